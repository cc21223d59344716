"""The three outcomes and the bracket in each output, whoever has decided them."""

import csv
import dataclasses
import io
import json

import pytest

from abr_edge import NO_RESPONSE, Level, Result, Threshold, Wave
from abr_edge.methods import run_method
from abr_edge.output.csv_rows import csv_pieces
from abr_edge.output.document import json_pieces
from abr_edge.output.text import text_pieces, verdict
from abr_edge.results import Analysis
from abr_edge.review.labelled import with_labels
from abr_edge.review.labels import as_result
from tests import drawn, recorders

SERIES = drawn.draw(levels_db=(60, 40, 30, 20))
WAVE, NOISY = Wave(7.4, 0.25, 8.5), "too noisy"
LEVELS = (
    Level(60, True, 0.99, {"V": WAVE}, "response", 1e-7, 0.02),
    Level(40, True, 0.9, {"V": WAVE}, "response", 0.01, 0.03),
    Level(30, False, 0.6, {}, "inconclusive", 0.2, 0.05, {"V": WAVE}, (NOISY, "too short")),
    Level(20, False, 0.1, {}, "absent", 0.7, None),
)
RESULT = Result("A", "", "", "click", "", (), Threshold("found", 40.0, False, 20.0), LEVELS)


@pytest.fixture
def analysis(analyzer):
    levels = tuple(dataclasses.replace(one, level_db=float(one.level_db)) for one in LEVELS)
    return Analysis(SERIES, dataclasses.replace(RESULT, levels=levels, model=analyzer.model))


def csv_rows(analysis, row_for):
    return list(csv.DictReader(io.StringIO("".join(csv_pieces([analysis.result], row_for)))))


def labelled(series, present=None, **fields):
    """`present` holds labels by level."""
    waveforms = [
        dataclasses.replace(w, present=(present or {}).get(w.level_db)) for w in series.waveforms
    ]
    return dataclasses.replace(series, waveforms=waveforms, **fields)


def decisions(result):
    return [level.decision for level in result.levels]


def test_json(analysis):
    (series,) = json.loads("".join(json_pieces([analysis.result], [], [])))["series"]
    assert series["threshold"]["absent_db"] == 20
    keys = ("decision", "present", "p_value", "noise_uv", "reasons", "likely_waves")
    likely = {"V": {"latency_ms": 7.4, "amplitude_uv": 0.25, "trough_ms": 8.5}}
    assert [[level[key] for key in keys] for level in series["levels"]] == [
        ["response", True, 1e-7, 0.02, [], {}],
        ["response", True, 0.01, 0.03, [], {}],
        ["inconclusive", False, 0.2, 0.05, [NOISY, "too short"], likely],
        ["absent", False, 0.7, None, [], {}],
    ]


def test_csv_keeps_likely_marks_apart(analysis):
    row = csv_rows(analysis, "level")[2]
    assert (row["decision"], row["p_value"], row["noise_uv"]) == ("inconclusive", "0.2", "0.05")
    assert (row["wave_v_ms"], row["likely_wave_v_ms"]) == ("", "7.4")
    assert row["reasons"] == "too noisy | too short"
    assert [row["level_db"] for row in csv_rows(analysis, "wave")] == ["60", "40"]


@pytest.mark.parametrize(("row_for", "old_width"), [("series", 24), ("level", 45), ("wave", 17)])
def test_csv_has_the_bracket_after_the_columns_of_release_0_1(analysis, row_for, old_width):
    rows = csv_rows(analysis, row_for)
    assert list(rows[0])[old_width - 1 : old_width + 1] == ["model_sha256", "absent_db"]
    assert {row["absent_db"] for row in rows} == {"20"}


def test_the_table(analysis):
    lines = "".join(text_pieces([analysis.result])).splitlines()
    assert [" ".join(line.split()) for line in lines[2:8]] == [
        "60 response 0.99 <0.001 0.020 - - 7.40 0.250",
        "40 response 0.90 0.010 0.030 - - 7.40 0.250",
        "30 inconclusive 0.60 0.200 0.050 - - (7.40) (0.250)",
        "20 absent 0.10 0.700 - - - - -",
        "Threshold: 40 dB (absent at 20 dB)",
        "Inconclusive at 30 dB: too noisy",
    ]


@pytest.mark.parametrize(
    ("status", "level_db", "absent_db", "words"),
    [
        ("found", 40, 30, "40 dB (absent at 30 dB)"),
        ("found", 40, 15, "at most 40 dB and over 15 dB"),
        ("found", 40, None, "at most 40 dB, with no absent level under it"),
        ("at_or_below_lowest", 20, None, "at or below 20 dB, the lowest usable level"),
        ("no_response", None, 40, "no response up to 40 dB"),
        ("inconclusive", None, None, "inconclusive"),
    ],
)
def test_the_bracket_in_words(analysis, status, level_db, absent_db, words):
    result = dataclasses.replace(RESULT, threshold=Threshold(status, level_db, False, absent_db))
    assert verdict(result) == words


def test_levels_60_40_and_0_are_not_a_threshold_of_40(save, cli):
    out = cli("analyze", save(recorders.table(drawn.draw(levels_db=(60, 40, 0)))))[1]
    assert "Threshold: at most 40 dB and over 0 dB\n" in out


@pytest.mark.parametrize(
    ("labels", "expected", "absent_db"),
    [
        ({"threshold_db": 60}, "response absent absent absent", 40),
        ({"threshold_db": 30, "reviewed": True}, "response response response absent", 20),
        ({"threshold_db": NO_RESPONSE}, "absent absent absent absent", 60),
        ({"reviewed": True}, "inconclusive inconclusive inconclusive inconclusive", None),
        ({"present": {30: False}}, "response response absent absent", 30),
        ({"present": {30: True, 20: True}}, "response response response response", None),
    ],
)
def test_a_persons_decision_ends_the_models_doubts(analysis, labels, expected, absent_db):
    result = with_labels(dataclasses.replace(analysis, series=labelled(SERIES, **labels))).result
    assert (decisions(result), result.threshold.absent_db) == (expected.split(), absent_db)
    for level, own in zip(result.levels, LEVELS, strict=True):
        assert (level.p_value, level.noise_uv) == (own.p_value, own.noise_uv)
        assert not level.likely_waves and not level.reasons


def test_a_level_with_no_label_stays_the_models(analysis):
    series = labelled(SERIES, present={60: True})
    assert with_labels(dataclasses.replace(analysis, series=series)).result == analysis.result


def test_a_threshold_label_does_not_make_a_flat_trace_absent(analysis):
    waveforms = list(SERIES.waveforms)
    waveforms[2] = dataclasses.replace(waveforms[2], samples=0 * waveforms[2].samples)
    series = dataclasses.replace(SERIES, waveforms=waveforms, threshold_db=40, reviewed=True)
    reviewed = with_labels(dataclasses.replace(analysis, series=series))
    assert decisions(reviewed.result)[2] == "inconclusive"
    assert verdict(reviewed.result) == "40 dB (reviewed), absent at 20 dB"


def test_a_rater_has_three_outcomes():
    partly = as_result(labelled(SERIES, present={60: True, 20: False}), "V")
    assert decisions(partly) == ["response", "inconclusive", "inconclusive", "absent"]
    assert as_result(labelled(SERIES, threshold_db=40), "V").threshold.absent_db == 30


def test_under_a_published_methods_threshold_all_is_absent():
    study = [recorders.ear(levels_db=drawn.LEVELS_DB), recorders.ear(levels_db=(80,))]
    found, undecided = run_method("correlation", study, [])
    heard = [db >= found.threshold.level_db for db in drawn.LEVELS_DB]
    assert decisions(found) == ["response" if is_heard else "absent" for is_heard in heard]
    assert found.threshold.absent_db == drawn.LEVELS_DB[heard.index(False)]
    assert (decisions(undecided), undecided.threshold.absent_db) == (["inconclusive"], None)
