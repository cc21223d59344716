"""Files as people, Windows and spreadsheets save them."""

import re

import pytest

from abr_edge import InputError
from tests import recorders
from tests.recorders import HINTS, TEXT_WRITERS, assert_same_waveforms, ear, lines

EAR = ear("Zoë", ear="left")
ROWS = list(recorders.table_rows(EAR))


def line_ends(end):
    return lambda text: re.sub(r"\r\n?", end, text).encode()


def decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


def in_headings(change):
    headings = re.compile(r"^(subject|Freq|SGI|Data Pnt).*|^[^,]*:", re.MULTILINE)
    return lambda text: headings.sub(lambda match: change(match[0]), text).encode()


ANY_TEXT = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "LF": line_ends("\n"),
    "CR": line_ends("\r"),
    "empty lines": line_ends("\r\n\r\n"),
    "no last line end": lambda text: text.rstrip().encode(),
    "title": lambda text: f"Booth 2, exported today\r\n\r\n{text}".encode(),
    "end-of-file mark": lambda text: f"{text}\x1a".encode(),
}
CSV = {
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "semicolons": lambda text: text.replace(",", ";").encode(),
    "decimal commas": lambda text: decimal_commas(text.replace(",", ";")).encode(),
    "spaces": lambda text: text.replace(",", " , ").encode(),
    "quotes": lambda text: re.sub(r"[^,\r\n]+", r'"\g<0>"', text).encode(),
    "empty rows": lambda text: text.replace("\r\n", "\r\n,,,\r\n").encode(),
    "empty columns": lambda text: text.replace("\r\n", ",,\r\n").encode(),
    "capitals": in_headings(str.upper),
    "spaced headings": in_headings(lambda line: line.replace("_", " ").replace("(", " (")),
    "headings as decimals": in_headings(lambda line: re.sub(r"(?<=,)\d+", r"\g<0>.0", line)),
    "xlsx": lambda text: recorders.workbook(row.split(",") for row in text.splitlines()),
}
WAYS = ANY_TEXT | CSV | {"tabs and decimal commas": lambda text: decimal_commas(text).encode()}
CASES = [(name, way) for name in TEXT_WRITERS for way in ANY_TEXT]
CASES += [(name, way) for name in ("table", "abra", "biosig_csv", "smartep") for way in CSV]
CASES += [(name, "tabs and decimal commas") for name in ("cfts", "cfts_3", "biosig_text")]


@pytest.mark.parametrize(("name", "way"), CASES)
def test_the_result_is_that_of_the_clean_file(name, way, read):
    content = TEXT_WRITERS[name](EAR)
    (clean,) = read(content, **HINTS)
    (saved,) = read(WAYS[way](content.decode("latin-1" if name == "cfts" else "utf-8")), **HINTS)
    assert saved.identity == clean.identity
    assert_same_waveforms(saved, EAR)


def test_a_guessed_code_page_is_said_and_can_be_named(read):
    content = recorders.table(ear("Łódź")).decode().encode("cp1250")
    assert "--encoding" in read(content)[0].warnings[0]
    (series,) = read(content, encoding="cp1250")
    assert (series.subject, series.warnings) == ("Łódź", ())


def test_columns_in_any_order(read):
    assert_same_waveforms(read(lines(row[::-1] for row in ROWS))[0], EAR)


def test_tables_joined_end_to_end(read):
    content = b"".join(b"\xef\xbb\xbf" + recorders.table(ear(name)) for name in "AB")
    assert [(s.subject, len(s.waveforms)) for s in read(content)] == [("A", 4), ("B", 4)]


def test_every_sheet_is_read_or_named(read):
    content = recorders.workbook([["notes"]], ROWS, recorders.table_rows(ear("B")))
    with pytest.warns(UserWarning, match="sheet Sheet: not a recording"):
        assert [series.subject for series in read(content)] == ["Zoë", "B"]


@pytest.mark.parametrize(
    ("delimiter", "column", "cell", "message"),
    [
        (",", 3, '"4,000"', "stimulus is '4,000'"),
        (",", 5, '"12,500"', "sample_rate_hz is '12,500'"),
        (";", 8, "2.000", "sweeps is '2.000'"),
        (";", 12, "1,5", "sample 3 is '1,5', but the row has decimal points"),
        (",", 0, "Smith, J", "more cells than the heading"),
        (",", 0, '"Smith', "unclosed quote"),
    ],
)
def test_what_is_ambiguous_is_named(delimiter, column, cell, message, read):
    changed = [*ROWS[2][:column], cell, *ROWS[2][column + 1 :]]
    with pytest.raises(InputError, match=f"line 3: .*{message}"):
        read(lines([*ROWS[:2], changed, *ROWS[3:]], delimiter))
