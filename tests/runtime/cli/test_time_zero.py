"""A recording whose stimulus came at 6 ms on its own time axis."""

import dataclasses
import json
import math

import pytest

import abr_edge
from abr_edge.batch import analyze_files
from abr_edge.formats.table_writer import as_table
from tests import drawn, recorders

TRUE = drawn.changed(drawn.draw(start_ms=-6), latencies_ms={"V": 5.6})
LATE = drawn.changed(TRUE, start_ms=0, latencies_ms={"V": 11.6})


@pytest.fixture
def late(save):
    return save(as_table([LATE]), "late.csv")


def times(series):
    return [(w.start_ms, w.latencies_ms) for w in series.waveforms]


def test_python_moves_the_samples_and_the_labels(late, analyzer):
    assert times(LATE.with_time_zero(6)) == times(TRUE)
    assert times(TRUE.with_time_zero(-6)) == times(LATE)
    assert times(*abr_edge.read(late, time_zero_ms=6)) == times(TRUE)
    (outcome,) = analyze_files([late], time_zero_ms=6)
    assert outcome.analyses[0].result.levels == analyzer.analyze(TRUE).levels


def test_analyze_gives_the_true_result(late, save, cli):
    levels = [
        json.loads(cli("analyze", "--json", *arguments)[1])["series"][0]["levels"]
        for arguments in ([save(as_table([TRUE]))], [late, "--time-zero-ms", 6], [late])
    ]
    assert levels[0] == levels[1] != levels[2]


def test_convert_writes_the_corrected_times(late, cli, tmp_path):
    assert cli("convert", late, "--time-zero-ms", 6, "-o", tmp_path / "true.csv")[0] == 0
    assert times(*abr_edge.read(tmp_path / "true.csv")) == times(TRUE)


def test_a_report_holds_the_corrected_times_for_its_review(late, cli, tmp_path):
    assert cli("report", late, "--time-zero-ms", 6, "-o", tmp_path / "r.html")[0] == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    data, _ = json.JSONDecoder().raw_decode(page[page.index('{"version"') :])
    cells = [row["cells"] for row in json.loads(data["series"][0]["rows_json"])]
    assert {(row["start_ms"], row["wave_v_ms"]) for row in cells} == {(-6, 5.6)}


@pytest.mark.parametrize("form", recorders.WRITERS)
def test_any_format(form, read):
    content = recorders.WRITERS[form](recorders.ear())
    hints = {"sample_rate_hz": 20_000, "unit": "uV"}
    (plain,), (moved,) = read(content, **hints), read(content, **hints, time_zero_ms=-0.5)
    assert moved.waveforms[0].start_ms == pytest.approx(plain.waveforms[0].start_ms + 0.5)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -6000, "6"])
def test_a_bad_value_is_refused_before_any_reading(bad):
    for call in (
        lambda: LATE.with_time_zero(bad),
        lambda: abr_edge.read("nowhere", time_zero_ms=bad),
        lambda: next(analyze_files(["nowhere"], time_zero_ms=bad)),
    ):
        with pytest.raises(abr_edge.InputError, match=r"time zero is .*number of ms"):
            call()


@pytest.mark.parametrize("command", ["analyze", "convert"])
def test_a_stimulus_after_the_recording_stops_no_other_series(command, save, cli):
    short = dataclasses.replace(drawn.draw(end_ms=5), subject="short")
    path = save(as_table([short, LATE]))
    status, out, err = cli(command, path, "--time-zero-ms", 6)
    assert status == 2 and "has ended by then" in err and "drawn" in out and "short" not in out
    status, out, err = cli(command, path, "--time-zero-ms", "nan")
    assert (status, out, err.count("time zero is nan")) == (2, "", 1)
