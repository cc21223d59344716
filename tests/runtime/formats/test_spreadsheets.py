"""Spreadsheets as people type them."""

import io
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abr_edge
from abr_edge import InputError
from tests import drawn, recorders
from tests.recorders import assert_same_waveforms, ear, lines, long_rows, table_rows, time_down_rows

EAR = ear(ear="left")
EARLY = drawn.changed(EAR, start_ms=-0.8)
FIRST_SAMPLE, LEVEL, START = 9, 4, 6  # columns of table_rows


def renamed(rows, **headings):
    heading, *body = rows
    return [[headings.get(cell, cell) for cell in heading], *body]


def samples_headed(name, series=EAR):
    heading, *body = table_rows(series)
    return [[*heading[:FIRST_SAMPLE], *map(name, heading[FIRST_SAMPLE:])], *body]


def edited_workbook(edit, series=EARLY):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in table_rows(series):
        book.active.append(row)
    edit(book.active)
    book.save(content)
    return content.getvalue()


LAYOUTS = {
    "wide": lambda: list(table_rows(EAR)),
    "R's headings": lambda: samples_headed("X{}".format),
    "numbered from 1": lambda: samples_headed(lambda at: f"V{at + 1}"),
    "times as headings": lambda: samples_headed(lambda at: round(at * 0.08, 2)),
    "time down": lambda: list(time_down_rows(EAR)),
    "time down, in seconds": lambda: list(time_down_rows(EAR, "8kHz{:g}dB".format, "t", 1e-3)),
    "bare levels": lambda: list(time_down_rows(EAR, "{:g}".format)),
    "long": lambda: list(long_rows(EAR)),
}


@given(
    layout=st.sampled_from(list(LAYOUTS)),
    form=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|.", "xlsx", "xls"]),
    shuffler=st.randoms(use_true_random=True),
)
def test_every_layout_gives_one_result(layout, form, shuffler, tmp_path_factory):
    heading, *body = LAYOUTS[layout]()
    shuffler.shuffle(body)
    if form.startswith("xls"):
        write = recorders.workbook if form == "xlsx" else recorders.old_workbook
        content = write([heading, *body])
    else:
        content = lines([heading, *body], form[0]).replace(".", form[1]).encode()
    path = tmp_path_factory.mktemp("layout") / "ear"
    path.write_bytes(content)
    (series,) = abr_edge.read(path, unit="uV")
    analyzer = abr_edge.Analyzer("mouse")
    found, expected = analyzer.analyze(series), analyzer.analyze(EAR)
    assert (found.threshold, found.levels) == (expected.threshold, expected.levels)


@pytest.mark.parametrize(
    ("heading", "stimulus", "side", "scale"),
    [
        ("8kHz{:g}dB", "8000", "", ""),
        ("{:g} dBSPL", "", "", "SPL"),
        ("{:g}dB nHL R", "", "right", "nHL"),
        ("Click_L_{:g} dB peSPL", "click", "left", "peSPL"),
    ],
)
def test_a_heading_says_more_than_its_level(heading, stimulus, side, scale, read):
    (series,) = read(lines(time_down_rows(EAR, heading.format)), unit="uV")
    assert (series.stimulus, series.ear, series.level_scale) == (stimulus, side, scale)
    assert_same_waveforms(series, EAR)


def test_repeats_share_a_heading_and_other_words_part_series(read):
    twice = ear(levels_db=(80, 60, 40) * 2)
    (series,) = read(lines(time_down_rows(twice)))
    assert len(series.waveforms) == 6 and not series.warnings
    words = iter(["pre"] * 3 + ["post"] * 3)
    found = read(lines(time_down_rows(twice, lambda db: f"{db:g} dB {next(words)}")))
    assert [list(series.conditions.values()) for series in found] == [["pre"], ["post"]]


def test_a_level_keeps_its_scale(read):
    (series,) = read(lines(renamed(table_rows(EAR), level_db="Level (dB nHL)")))
    assert series.level_scale == "nHL"
    heading, *body = table_rows(EAR, EAR)
    for at, row in enumerate(body):
        row[LEVEL] = f"{row[LEVEL]:g} dB {'SPL' if at < 4 else 'peSPL'}"
    found = read(lines([heading, *body]))
    assert [series.level_scale for series in found] == ["SPL", "peSPL"]
    assert_same_waveforms(found[1], EAR)


def test_missing_values_are_empty_cells_but_never_samples(read):
    heading, *body = table_rows(EAR)
    body[0][-3:], body[1][1], body[1][FIRST_SAMPLE - 1] = ["NaN"] * 3, "NA", "NA"
    (series,) = read(lines([heading, *body]))
    assert [(len(w.samples), w.sweeps) for w in series.waveforms[:2]] == [(122, 512), (125, None)]
    body[2][20] = "NaN"
    with pytest.raises(InputError, match="line 4: sample 11"):
        read(lines([heading, *body]))


def test_a_start_time_under_another_heading_is_used_or_named(read):
    (series,) = read(lines(renamed(table_rows(EARLY), start_ms="start_time_ms")))
    assert series.waveforms[0].start_ms == -0.8
    (series,) = read(lines(renamed(table_rows(EARLY), start_ms="Onset delay")))
    assert "Onset delay was not used" in series.warnings[0]
    (series,) = read(recorders.table(drawn.changed(EAR, start_ms=-0.002)))
    assert "looks like seconds" in series.warnings[0]


def test_names_on_the_first_row_alone_hold_for_the_rows_under_it(read):
    heading, *body = table_rows(ear("A"), ear("B"))
    for row in body[1:4] + body[5:]:
        row[0] = ""
    found = read(lines([heading, *body]))
    assert [(series.subject, len(series.waveforms)) for series in found] == [("A", 4), ("B", 4)]
    assert "empty cells under subject" in found[0].warnings[0]


@pytest.mark.parametrize(
    ("side", "stimulus", "expected"),
    [
        ("AD", "Tone 500Hz", ("right", "500")),
        ("AS", "100us click", ("left", "click")),
        ("Lt.", "Click.", ("left", "click")),
    ],
)
def test_clinics_spellings(side, stimulus, expected, read):
    (series,) = read(recorders.table(ear(ear=side, stimulus=stimulus)))
    assert (series.ear, series.stimulus) == expected


def test_a_merged_cell_holds_for_all_its_rows(read):
    (series,) = read(edited_workbook(lambda sheet: sheet.merge_cells("G2:G5")))
    assert [w.start_ms for w in series.waveforms] == [-0.8] * 4 and not series.warnings


def test_a_formula_with_no_value_is_refused(read):
    with pytest.raises(InputError, match="cell G3: the formula has no stored value"):
        read(edited_workbook(lambda sheet: sheet.cell(3, START + 1, "=G2")))


def test_what_is_hidden_is_named(read):
    def hide(sheet):
        sheet.row_dimensions[4].hidden = sheet.row_dimensions[5].hidden = True
        sheet.parent.copy_worksheet(sheet).sheet_state = "hidden"

    shown, copy = read(edited_workbook(hide))
    assert "hidden rows 4-5 of sheet Sheet" in shown.warnings[0]
    assert "sheet Sheet Copy is hidden" in copy.warnings[0] and shown.name != copy.name


@pytest.mark.parametrize(
    ("titles", "names"),
    [
        (("Right ear", "Left"), ["M7, right, 8000 Hz", "M7, left, 8000 Hz"]),
        (("Air", "Bone"), ["M7, 8000 Hz, air", "M7, 8000 Hz, bone"]),
        (("März", "April"), ["M7, 8000 Hz, sheet März", "M7, 8000 Hz, sheet April"]),
    ],
)
def test_each_sheet_names_its_series(titles, names, read):
    def copy(sheet):
        sheet.title, sheet.parent.copy_worksheet(sheet).title = titles

    assert [series.name for series in read(edited_workbook(copy, ear()))] == names


@pytest.mark.parametrize("rows", [table_rows, time_down_rows, long_rows])
def test_a_file_for_each_level_is_one_series(rows, save, tmp_path):
    for subject in ("A", "B"):
        for level_db in (80, 60, 40):
            save(lines(rows(ear(subject, levels_db=(level_db,)))), f"{subject}_{level_db}dB.csv")
    found = abr_edge.read(tmp_path)
    assert [(series.subject, len(series.waveforms)) for series in found] == [("A", 3), ("B", 3)]


def test_what_is_assumed_is_said(save, cli):
    path = save(lines(time_down_rows(EAR)))
    for form, stream in (([], 1), (["--json"], 2), (["--csv"], 2)):
        said = cli("analyze", path, *form)[stream]
        assert "no unit" in said and "no stimulus onset" in said
    assert "states no" not in cli("analyze", path, "--unit", "uV", "--time-zero-ms", 0)[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows[:30] + rows[31:], "do not step evenly after 2.24"),
        (lambda rows: [["Time", 0, 1, 2, 3], *rows[1:]], "head each as in `80 dB`"),
        (lambda rows: renamed(rows, **{"20 dB": "spare"}), "column 5, 'spare'.*--ignore-column"),
        (
            lambda rows: [["sample", *rows[0][1:]]] + [[n, *r[1:]] for n, r in enumerate(rows[1:])],
            "--sample-rate-hz",
        ),
    ],
)
def test_an_ambiguous_table_is_refused_with_the_remedy(change, message, read):
    with pytest.raises(InputError, match=f"recording.*{message}"):
        read(lines(change(list(time_down_rows(EAR)))))


def test_another_kind_of_file_is_named_and_stops_no_other(save, cli, tmp_path):
    np.save(tmp_path / "ear.npy", np.zeros(3))
    save(b"MATLAB 5.0 MAT-file" + bytes(200), "ear.mat")
    save(b"0".ljust(168) + b"01.02.2410.00.00" + bytes(200), "ear.edf")
    save(recorders.table(EAR), "ear.csv")
    _, out, err = cli("analyze", tmp_path)
    assert "Threshold" in out
    assert re.findall(r"this is an? (\w+).*Series.from_array", err) == ["EDF", "MATLAB", "NumPy"]
    assert cli("analyze", tmp_path / "ear.mat")[0] == 2


@pytest.mark.parametrize("damage", ["", "NaN", "#DIV/0!"])
@pytest.mark.parametrize(
    ("layout", "row", "column"), [("time down", 1, 0), ("long", 1, 4), ("wide", 0, FIRST_SAMPLE)]
)
def test_a_damaged_first_time_is_refused(layout, row, column, damage, read):
    rows = LAYOUTS[layout]()
    rows[row][column] = damage
    with pytest.raises(InputError, match=r"no time|column"):
        read(lines(rows))


def test_a_row_of_only_missing_values_is_passed_over(read):
    (series,) = read(lines([*time_down_rows(EAR), ["NA"] * 5], ";"), unit="uV")
    assert_same_waveforms(series, EAR)
