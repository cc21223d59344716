"""Each level's noise and its own test, and copies. The expected values come from how the series
were drawn."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abr_edge import Analyzer, Series
from tests import drawn, oracle


def silence(times_ms, _):
    return 0 * times_ms


def true_noise_uv(analyzer, **recording):
    """The RMS of drawn noise in the band that the model looks at."""
    rows = drawn.draw(silence, range(40), **recording).waveforms
    return np.sqrt(np.nanmean([oracle.filtered(analyzer.settings, w) ** 2 for w in rows]))


@pytest.mark.parametrize(
    ("recording", "repeats"),
    [({}, 2), ({}, 5), ({"start_ms": -8}, 1), ({"end_ms": 30}, 1), ({"end_ms": 20}, 1)],
    ids=["two repeats", "five repeats", "before the stimulus", "after the window", "the trace"],
)
@pytest.mark.parametrize("level_db", [80, 0])
def test_noise_is_measured_with_and_without_a_response(analyzer, recording, repeats, level_db):
    def measured_uv(seed):
        runs = drawn.draw(levels_db=[level_db] * repeats, noise_uv=0.03, seed=seed, **recording)
        return analyzer.analyze(runs).levels[0].noise_uv

    expected_uv = true_noise_uv(analyzer, noise_uv=0.03, **recording) / repeats**0.5
    assert np.median([measured_uv(seed) for seed in range(40)]) == pytest.approx(expected_uv, 0.35)


def test_a_short_baseline_measures_the_noise_where_a_response_fills_the_window(analyzer):
    recording = {"start_ms": -2, "end_ms": 8, "noise_uv": 0.008}
    loud = (drawn.draw(levels_db=(80,), seed=seed, **recording) for seed in range(40))
    measured_uv = np.median([analyzer.analyze(series).levels[0].noise_uv for series in loud])
    assert measured_uv == pytest.approx(true_noise_uv(analyzer, **recording), 0.35)


@pytest.mark.parametrize("sweeps", [(1, 1), (3000, 1000), (500, 2000, 1000, 4000)])
def test_the_noise_of_repeats_is_their_weighted_scatter(analyzer, sweeps):
    runs = drawn.draw(levels_db=[40] * len(sweeps), noise_uv=0.08).waveforms
    runs = [dataclasses.replace(w, sweeps=count) for w, count in zip(runs, sweeps, strict=True)]
    shapes = np.array([oracle.filtered(analyzer.settings, w) for w in runs])
    scatter = np.average((shapes - np.average(shapes, 0, sweeps)) ** 2, 0, sweeps)
    expected_uv = np.sqrt(np.nanmean(scatter) / (len(sweeps) - 1))
    assert analyzer.analyze(Series(runs)).levels[0].noise_uv == pytest.approx(expected_uv, 0.002)


def test_an_arbitrary_unit_has_no_noise_in_microvolts_and_the_same_tests(analyzer):
    series = drawn.draw()
    real = analyzer.analyze(series)
    arbitrary = analyzer.analyze(drawn.changed(series, lambda x: 64 * x, unit="arbitrary"))
    assert {level.noise_uv for level in arbitrary.levels} == {None}
    assert [(lv.p_value, lv.decision) for lv in arbitrary.levels] == [
        (lv.p_value, lv.decision) for lv in real.levels
    ]


@pytest.mark.parametrize("species", ["human", "mouse"])
@pytest.mark.parametrize("levels_db", [(50, 40, 0), (50, 40, 20, 20), (0, 0)])
def test_noise_passes_its_test_no_more_often_than_the_p_value_says(species, levels_db):
    analyzer, signal = Analyzer(species), getattr(drawn, species)
    results = [analyzer.analyze(drawn.draw(signal, levels_db, seed=seed)) for seed in range(300)]
    p_values = np.array([result.levels[-1].p_value for result in results])
    assert np.mean(p_values <= 0.05) <= 0.08
    assert np.mean(p_values <= 0.5) >= 0.25


@pytest.mark.parametrize("species", ["human", "mouse"])
def test_every_plain_response_passes_its_test(species):
    result = Analyzer(species).analyze(drawn.draw(getattr(drawn, species), (70, 60, 50, 40)))
    assert max(level.p_value for level in result.levels) < 0.05


def test_one_waveform_has_nothing_to_be_tested_against(analyzer):
    assert analyzer.analyze(drawn.draw(levels_db=(80,))).levels[0].p_value == 1


REPEATED_DB = (60, 60, 40, 40, 40, 30, 30, 20, 20, 10)


@pytest.mark.parametrize("decimals", [12, 3, 2])
@given(seed=st.integers(0, 1000), order=st.permutations(range(2 * len(REPEATED_DB))))
def test_copies_and_the_order_of_rows_change_nothing(analyzer, decimals, seed, order):
    """Pitfalls 42 and 43."""
    series = drawn.draw(levels_db=REPEATED_DB, noise_uv=0.04, seed=seed)
    rows = [*series.waveforms, *drawn.changed(series, lambda x: x.round(decimals)).waveforms]
    pasted = dataclasses.replace(series, waveforms=[rows[index] for index in order])
    found, expected = analyzer.analyze(pasted), analyzer.analyze(series)
    assert found.threshold == expected.threshold
    assert [lv.p_value for lv in found.levels] == pytest.approx(
        [v.p_value for v in expected.levels], rel=0.05
    )


def test_a_copy_with_a_shorter_window_is_no_replicate(analyzer):
    (noise,) = drawn.draw(levels_db=(0,)).waveforms
    shorter = dataclasses.replace(noise, samples=noise.samples[:200])
    assert analyzer.analyze(Series([noise, shorter])) == analyzer.analyze(Series([noise]))


def test_true_replicates_of_a_large_response_are_no_copies(analyzer):
    for seed in range(50):
        pair = drawn.draw(levels_db=(80, 80), noise_uv=0.01, seed=seed)
        assert analyzer.analyze(pair).levels[0].p_value < 0.001


@pytest.mark.parametrize("order", [1, -1])
def test_noise_copied_to_other_levels_is_no_evidence(analyzer, order):
    for seed in range(30):
        (noise,) = drawn.draw(levels_db=(0,), seed=seed).waveforms
        copies = [dataclasses.replace(noise, level_db=level_db) for level_db in (80, 70, 60)]
        result, alone = (analyzer.analyze(Series(rows)) for rows in (copies[::order], copies[:1]))
        assert result.levels[0] == alone.levels[0]
        assert all("copy" in level.reasons[0] for level in result.levels[1:])
        assert any("copy" in warning for warning in result.warnings)
