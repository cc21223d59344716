import dataclasses
import functools

import numpy as np
import pytest

from abr_edge import InputError, methods
from abr_edge.formats.table_writer import as_table
from abr_edge.review.labels import as_result
from abr_edge_models.methods import (
    abra,
    abra_baselines,
    abra_networks,
    burke,
    cnn,
    correlation,
    thalmeier_networks,
)
from abr_edge_models.methods.sound_level_regression import knee
from abr_edge_models.methods.stack import PERIOD_MS, TIMES_MS
from tests import drawn

LEVELS_DB = tuple(range(80, 9, -5))
NAMES = [
    "abra",
    "abra-logistic",
    "abra-logistic-aligned",
    "abra-xgboost",
    "thalmeier",
    "slr",
    "correlation",
    "burke",
]


def mouse(number, threshold_db):
    def signal(t, level_db):
        return 4 * drawn.mouse(t, level_db, threshold_db)

    series = drawn.draw(signal, LEVELS_DB, 25_000, end_ms=10, noise_uv=0.015, seed=number)
    waveforms = [
        dataclasses.replace(w, latencies_ms={"I": drawn.mouse_waves_ms(w.level_db)[0]})
        if w.level_db >= threshold_db
        else w
        for w in series.waveforms
    ]
    return dataclasses.replace(
        series, subject=f"m{number}", threshold_db=threshold_db, waveforms=waveforms
    )


@functools.cache
def colony():
    return [mouse(number, 25 + 5 * (number % 6)) for number in range(12)]


@pytest.mark.parametrize("name", NAMES)
def test_each_method_reads_a_clear_unseen_mouse(name, monkeypatch):
    fit = cnn.fit

    def briefly(network, loss, training, validation, schedule, *side_loss):
        brief = dataclasses.replace(schedule, max_examples=schedule.max_examples // 8)
        fit(network, loss, training, validation, brief, *side_loss)

    monkeypatch.setattr(cnn, "fit", briefly)
    (result,) = methods.run_method(name, [mouse(99, 40)], colony())
    # A linear model has nothing to square with, so it misses small responses. This response
    # starts so suddenly that the correlation rule refuses its sigmoid, and fits a power law.
    slack_db = 20 if "logistic" in name else 10 if name == "correlation" else 5
    assert result.threshold.level_db == pytest.approx(40, abs=slack_db)
    if name in ("abra", "burke"):
        found = [wave.latency_ms for wave in result.levels[0].waves.values()]
        assert found == pytest.approx(drawn.mouse_waves_ms(80), abs=0.07)


def test_no_method_learns_from_a_subject_that_it_analyses(monkeypatch):
    class Spy:
        needs_labels = True

        def fit(self, training):
            self.seen = {series.subject for series in training}

        def analyze(self, study):
            calls.extend((s.subject, s.subject in self.seen, len(self.seen)) for s in study)
            return [as_result(series, "I") for series in study]

    calls = []
    monkeypatch.setattr(methods, "find_method", lambda _: Spy())
    results = methods.run_method("spy", colony(), [])
    assert [result.subject for result in results] == [f"m{n}" for n in range(12)]
    assert sorted(calls) == sorted((f"m{n}", False, 9) for n in range(12))
    methods.run_method("spy", colony()[:1], colony())
    assert calls[12:] == [("m0", False, 11)]


@pytest.mark.parametrize(
    ("name", "remedy"), [("abra", "--train-on"), ("slr", "more than 3"), ("x", "burke")]
)
def test_a_method_that_cannot_run_says_why(name, remedy):
    with pytest.raises(InputError, match=remedy):
        methods.run_method(name, colony()[:1], [])


@pytest.mark.parametrize(
    ("build", "published"),
    [
        (abra_networks.threshold_network, 379_201),
        (abra_networks.peak_network, 263_265),
        (lambda: thalmeier_networks.threshold_network(levels=20, outputs=21 + 6), 60_141),
    ],
)
def test_a_network_has_as_many_weights_as_its_authors(build, published):
    assert sum(weights.numel() for weights in build().parameters()) == published


def test_abras_marks_end_on_the_raw_traces_extremes():
    trace = drawn.peak(TIMES_MS, 50 * PERIOD_MS, 0.3) - drawn.peak(TIMES_MS, 70 * PERIOD_MS, 0.3)
    trace[[51, 69]] += 0.02, -0.02  # too narrow to move the smoothed trace's extremes
    assert abra.refine(trace, 50)[0] == (51, 69)


def test_a_rule_of_ours_is_not_credited_to_an_author(cli, tmp_path):
    path = tmp_path / "mice.csv"
    path.write_text(as_table(colony()[:2]))
    for command in ("analyze", "evaluate"):
        status, _, notes = cli(command, path, "--species", "mouse", "--method", "burke")
        assert status == 0 and "the threshold rule is abr-edge's own" in notes


def test_the_correlation_threshold_is_the_crossing_between_levels():
    (result,) = methods.run_method("correlation", [mouse(99, 40)], [])
    quietest_response_db = min(level.level_db for level in result.levels if level.present)
    assert result.threshold.absent_db < result.threshold.level_db < quietest_response_db


def test_abras_own_example_of_two_consecutive_levels():
    levels_db, calls = np.array([55, 50, 45, 40, 35, 30.0]), np.array([1, 1, 1, 0, 1, 0.0])
    assert abra_baselines.two_consecutive(levels_db, calls) == 45


def test_abras_refinement_climbs_from_a_near_miss_to_the_peak():
    (peak, trough), *_ = abra.refine(drawn.mouse(TIMES_MS, 80), 1.7 / PERIOD_MS)
    assert (TIMES_MS[peak], TIMES_MS[trough]) == pytest.approx((1.5, 1.95), abs=0.05)


def test_alignment_brings_shifted_peaks_together():
    rows = np.array([drawn.peak(TIMES_MS, 4 + shift_ms, 0.4) for shift_ms in (-0.3, 0, 0.3)])
    assert np.ptp(abra_baselines.align(rows).argmax(1)) <= 3 < np.ptp(rows.argmax(1))


def test_the_correlation_crossing_of_a_known_sigmoid():
    levels_db = np.arange(80.0, 9, -5)
    assert correlation.crossing(
        levels_db, 0.7 / (1 + np.exp((42 - levels_db) / 4))
    ) == pytest.approx(42, abs=0.3)
    assert correlation.crossing(levels_db, 0.1 + 0 * levels_db) == np.inf


def test_the_knee_of_flat_then_rising_guesses():
    levels_db = np.arange(0.0, 91, 5)
    guesses_db = (
        20 + 1.5 * np.maximum(levels_db - 40, 0) + np.random.default_rng(0).normal(0, 0.5, 19)
    )
    assert knee(levels_db, guesses_db) == 45


def test_burkes_trigger_is_the_papers_and_halves_at_most():
    assert [burke.trigger_nv(s, 90) for s in ("8000", "42000", "click")] == pytest.approx(
        [400, 250, 650]
    )
    assert burke.trigger_nv("8000", 45) == pytest.approx(200)
    assert burke.trigger_nv("click", 45) == 650
    wave = drawn.peak(TIMES_MS, 2, 0.2) - drawn.peak(TIMES_MS, 3, 0.2)
    assert (len(burke.pick(110 * wave, 400)), len(burke.pick(90 * wave, 400))) == (1, 0)
