"""Noise is never hearing, and a mistake is never deafness: with the released models."""

import dataclasses
import functools

import numpy as np
import pytest

import abr_edge
from abr_edge import Analyzer, Series
from tests import drawn

MODELS = ("human", "human-licensed", "mouse")


@pytest.fixture(params=MODELS)
def model(request):
    return Analyzer(model=request.param)


@pytest.fixture
def signal(model):
    return getattr(drawn, model.species)


def says(result, words):
    return result.threshold.needs_review and any(words in text for text in result.warnings)


@pytest.mark.parametrize("last_db", [70, 50])
def test_noise_right_under_a_large_response_is_not_heard(model, signal, last_db):
    """Pitfall 22."""

    def ends_abruptly(times_ms, level_db):
        return signal(times_ms, level_db) * (level_db >= last_db)

    found_db = [
        model.analyze(drawn.draw(ends_abruptly, noise_uv=0.04, seed=seed)).threshold.level_db
        for seed in range(100)
    ]
    assert found_db.count(last_db) >= 94


@pytest.mark.parametrize("end_ms", [8, 10, 15])
def test_one_loud_waveform_is_a_response_with_its_marks(model, signal, end_ms):
    """Pitfall 23."""
    (level,) = model.analyze(drawn.draw(signal, (80,), end_ms=end_ms)).levels
    true_ms = drawn.wave_v_ms(80) if model.species == "human" else drawn.mouse_waves_ms(80)[0]
    assert (level.decision, level.present, level.likely_waves) == ("response", True, {})
    assert level.waves[model.settings.key_wave].latency_ms == pytest.approx(true_ms, abs=0.1)


@pytest.mark.parametrize("error_ms", [-6, -3, 3, 6])
def test_a_wrong_time_zero_is_named(model, signal, error_ms):
    """Pitfall 24."""
    series = drawn.draw(lambda t, level_db: signal(t - error_ms, level_db), end_ms=20)
    assert says(model.analyze(series), "time zero")


@pytest.mark.parametrize("levels_db", [drawn.LEVELS_DB, (80, 70, 60, 50, 40), (60, 40, 20)])
def test_attenuations_given_as_levels_are_named_and_give_no_threshold(model, signal, levels_db):
    """Pitfall 24."""
    series = drawn.draw(signal, levels_db)
    backwards = [dataclasses.replace(w, level_db=80 - w.level_db) for w in series.waveforms]
    result = model.analyze(Series(backwards))
    assert result.threshold.status == "inconclusive"
    assert says(result, "attenuations")
    assert {level.decision for level in result.levels} == {"inconclusive"}


def test_a_threshold_is_a_bracket(model, signal):
    """Pitfall 25."""
    results = [model.analyze(drawn.draw(signal, (60, 40, 0), seed=seed)) for seed in range(40)]
    brackets = [(result.threshold.level_db, result.threshold.absent_db) for result in results]
    assert brackets.count((40, 0)) >= 38
    for result, bracket in zip(results, brackets, strict=True):
        assert says(result, "may be lower") == (bracket == (40, 0))


@pytest.mark.parametrize("noisy_db", [60, 40, 30])
def test_one_noisy_level_leaves_the_threshold_or_a_flag(model, signal, noisy_db):
    """Pitfall 26."""
    for seed in range(10):

        def disturbed(times_ms, level_db, seed=seed):
            burst = 8 * signal(times_ms, noisy_db).std() * drawn.noise(times_ms, [99, seed])
            return signal(times_ms, level_db) + burst * (level_db == noisy_db)

        result = model.analyze(drawn.draw(disturbed, seed=seed))
        (noisy,) = (level for level in result.levels if level.level_db == noisy_db)
        assert noisy.decision != "absent"
        assert result.threshold.level_db == 30 or result.threshold.needs_review


@pytest.mark.parametrize("corner_hz", [60, 100])
def test_a_high_pass_leaves_the_threshold(model, signal, corner_hz):
    """Pitfall 26."""

    def high_passed(samples):
        s = 1j * np.fft.rfftfreq(4 * len(samples), 1 / 20_000) / corner_hz
        return np.fft.irfft(np.fft.rfft(samples, 4 * len(samples)) * s / (1 + s))[: len(samples)]

    assert model.analyze(drawn.changed(drawn.draw(signal), high_passed)).threshold.level_db == 30


def test_a_mouse_given_to_a_human_model_is_named(analyzer):
    """Pitfall 27."""
    result = analyzer.analyze(drawn.draw(drawn.mouse, end_ms=10))
    assert result.threshold.status != "no_response"
    assert says(result, "species")


def test_a_deaf_ear_is_a_finding_only_with_quiet_traces_and_a_long_window(analyzer):
    deaf = functools.partial(drawn.draw, lambda t, _: 0 * t, (90, 80, 70))
    quiet = [analyzer.analyze(deaf(seed=seed)).threshold for seed in range(50)]
    assert {threshold.level_db for threshold in quiet} == {None}
    assert sum((t.status, t.absent_db) == ("no_response", 90) for t in quiet) >= 40
    assert sum(threshold.needs_review for threshold in quiet) <= 25
    for recording, reason in (({"noise_uv": 0.3}, "noise is high"), ({"end_ms": 8}, "window")):
        result = analyzer.analyze(deaf(**recording))
        assert (result.threshold.status, result.threshold.absent_db) == ("inconclusive", None)
        assert says(result, reason)
        assert all(any(reason in text for text in lv.reasons) for lv in result.levels)
    assert says(analyzer.analyze(drawn.changed(deaf(), unit="arbitrary")), "arbitrary unit")


def test_the_failing_input_with_attenuations(analyzer, data):
    (series,) = abr_edge.read(data.parent / "faults/02_attenuation_as_level.csv")
    result = analyzer.analyze(series)
    assert result.threshold.status == "inconclusive"
    assert says(result, "grows as the level falls")


def test_the_failing_input_with_a_short_window(analyzer, data):
    (series,) = abr_edge.read(data.parent / "faults/03_window_9ms.csv")
    result = analyzer.analyze(series)
    assert result.threshold.level_db == 30 or says(result, "window")


def test_the_order_of_real_repeats_changes_nothing(analyzer, data):
    """Pitfall 43."""
    for series in abr_edge.read(data / "human/tone_bursts.csv"):
        backwards = dataclasses.replace(series, waveforms=series.waveforms[::-1])
        assert analyzer.analyze(backwards) == analyzer.analyze(series)
