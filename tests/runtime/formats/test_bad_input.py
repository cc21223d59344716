"""Always a result or a message that names the file and the cause; never a traceback."""

import json
import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abr_edge
from abr_edge.batch import ModelChoice, analyze_files
from abr_edge.output.document import json_pieces
from abr_edge.review.html import as_html
from abr_edge.review.page_data import make_sheet, page_data
from tests import recorders
from tests.recorders import HINTS, WRITERS, ear, lines

EAR = ear()
MODELS = ModelChoice()
ROWS = list(recorders.table_rows(EAR))
FILES = {name: write(EAR) for name, write in WRITERS.items()}


def with_cell(column, cell):
    return lines([*ROWS[:2], [*ROWS[2][:column], cell, *ROWS[2][column + 1 :]], *ROWS[3:]])


def without(column):
    return lines([*row[:column], *row[column + 1 :]] for row in ROWS)


BAD = {
    "the file is empty": b"",
    "binary": random.Random(0).randbytes(5000),
    "truncated": FILES["table"][:-300],
    "no waveforms": lines(ROWS[:1]),
    "missing column level_db": without(4),
    "missing column sample_rate_hz": without(5),
    "missing column 3": without(12),
    "column ear appears 2 times": lines([row[2], *row] for row in ROWS),
    "line 3: sample 2 is NaN": with_cell(11, "NaN"),
    "line 3: sample 2 is -inf": with_cell(11, "-inf"),
    "line 3: sample 2 is 1e999": with_cell(11, "1e999"),
    "line 3: sample 2 is 1e300": with_cell(11, "1e300"),
    "line 3: sample 2 is empty": with_cell(11, ""),
    **{
        f"line 3: sample 2 is '{word}'": with_cell(11, word)
        for word in ("true", "false", "null", "[1]", "{}", "1_0", "#REF!")
    },
    "line 3: unit is 'dB'": with_cell(7, "dB"),
    "line 3: level_db is 'loud'": with_cell(4, "loud"),
    "it is 12.5 Hz": with_cell(5, 12.5),
    "it covers 0 to 4 ms": lines(row[:59] for row in ROWS),
    "the format is none of": "Dear colleague,\nthe recordings follow.\n",
    "damaged workbook": FILES["xlsx"][:-100],
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_named_and_the_batch_goes_on(cause, save, cli):
    bad, good = save(BAD[cause], "bad.csv"), save(FILES["table"], "good.csv")
    status, out, err = cli("analyze", bad)
    assert (status, out) == (2, "")
    assert err.startswith(f"abr-edge: error: {bad}") and cause in err and err.count("\n") == 1
    status, out, _ = cli("analyze", bad.parent, "--json")
    document = json.loads(out)
    assert (status, [series["source"] for series in document["series"]]) == (2, [str(good)])
    assert cause in document["errors"][0]


@pytest.mark.parametrize("command", ["analyze", "convert", "report"])
def test_a_missing_file_and_an_empty_folder_write_nothing(command, cli, tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        status, _, err = cli(command, path, "-o", tmp_path / "out")
        assert status == 2 and f"{path}: " in err and "check the path" in err
    assert not list(tmp_path.iterdir())


def check_outcome(folder, content):
    path = folder / "damaged"
    path.write_bytes(content)
    outcomes = list(analyze_files([path], **HINTS))
    analyses = [analysis for outcome in outcomes for analysis in outcome.analyses]
    errors = [message for outcome in outcomes for message in outcome.errors]
    assert analyses or errors
    for message in errors:
        assert message.startswith(str(path)) and "; " in message
    if analyses:
        results = [analysis.result for analysis in analyses]
        assert json.loads("".join(json_pieces(results, [], [])))["series"]
        sheets = [make_sheet(analysis, MODELS, "") for analysis in analyses]
        assert as_html(page_data(sheets, "adult", [], None))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


def places(content):
    """Headers are small, and most of what can go wrong is in them."""
    header = (8811, 9900) if content.startswith(b"\1\0") else (0, 900)
    return st.integers(0, len(content) - 1) | st.integers(*header) | st.integers(0, 12)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
class TestDamage:
    @given(data=st.data())
    def test_truncated(self, name, folder, data):
        check_outcome(folder, FILES[name][: data.draw(places(FILES[name]))])

    @settings(max_examples=100)
    @given(data=st.data())
    def test_corrupted(self, name, folder, data):
        content = bytearray(FILES[name])
        marks = st.sampled_from([b'"', b",", b"\n", b"\t", b"-", b"\xff\x7f", b"\xff\xff\xff\x7f"])
        for _ in range(data.draw(st.integers(1, 3))):
            at, new = data.draw(places(FILES[name])), data.draw(marks | st.binary(max_size=4))
            content[at : at + data.draw(st.sampled_from([len(new), 0, 40]))] = new
        check_outcome(folder, content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", recorders.TEXT_WRITERS)
@settings(max_examples=100)
@given(data=st.data())
def test_any_number_may_be_absurd(name, folder, data):
    numbers = list(re.finditer(rb"[\d.]+", FILES[name]))
    number = data.draw(st.sampled_from(numbers[:40] + numbers[125:190]))
    absurd = [b"0", b"-1", b"1e-320", b"1e29", b"-1e29", b"9" * 400, b"nan", b"", b"4294967295"]
    cell = data.draw(st.sampled_from(absurd))
    check_outcome(folder, FILES[name][: number.start()] + cell + FILES[name][number.end() :])


@pytest.mark.parametrize("name", ["arf_rz", "biosig_text", "xlsx"])
def test_a_format_that_declares_its_length_notices_a_cut(name, read):
    for length in range(20, len(FILES[name]) - 20, 97):
        with pytest.raises(abr_edge.InputError):
            read(FILES[name][:length])
