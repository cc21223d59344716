"""The C core's marks and decisions, with the networks replaced by a script."""

import dataclasses

import numpy as np
import pytest

from abr_edge import InputError, Series
from abr_edge.inference.core import Core
from abr_edge.inference.pack import build_pack
from abr_edge_models.species import SPECIES
from tests import drawn

SETTINGS = SPECIES["human"]
GRID_MS = 0.5 + np.arange(160) / 8
LEVELS_DB = (80, 70, 60, 50, 40)


def analyze(series, logits, heats=None, alone=None, **mistakes):
    """`heats` has, for each level, the log odds of Wave V at each of some times.

    The waveform network gives `alone` for every level, or else agrees with `logits`.
    """
    own_logits = iter([logit if alone is None else alone for logit in logits])
    heats = iter(heats or [{drawn.wave_v_ms(w.level_db): 0} for w in series.waveforms])
    firsts = iter([0, *range(16, 256, 16)])

    def script(network, _):
        if network == "threshold":
            responses = np.pad(np.array(logits, float), (0, 32))[next(firsts) :][:32]
            others = (np.full(32, mistakes.get(name, -9)) for name in SETTINGS.level_logits[1:])
            return np.stack([responses, *others], 1)
        heat = np.max([odds - 32 * (GRID_MS - at) ** 2 for at, odds in next(heats).items()], 0)
        others = [mistakes.get(name, -9) for name in SETTINGS.logits[1:]]
        return np.r_[np.repeat(heat.clip(-20), 3), next(own_logits), others, -9, -9, 9]

    return Core(build_pack(SETTINGS)).analyze(series, script)


def recorded(responds, levels_db=LEVELS_DB, **recording):
    """`responds` has an `r` for each level with a response."""
    heard_db = [level_db for level_db, mark in zip(levels_db, responds, strict=True) if mark == "r"]
    return drawn.draw(lambda t, db: drawn.human(t, db) * (db in heard_db), levels_db, **recording)


def decisions(result):
    return "".join(level.decision[0] for level in result.levels)


@pytest.mark.parametrize(
    ("responds", "logits", "decided", "threshold", "doubt"),
    [
        ("rrr--", [9, 9, 9, -9, -9], "rrraa", ("found", 60, 50), None),
        ("rrrrr", [9, 9, 9, 9, 9], "rrrrr", ("at_or_below_lowest", 40, None), None),
        ("-----", [-9, -9, -9, -9, -9], "aaaaa", ("no_response", None, 80), None),
        ("rr---", [2, 2, -9, -9, -9], "iiaaa", ("inconclusive", None, None), "weak"),
        ("-----", [-2, -9, -9, -9, -9], "aaaaa", ("no_response", None, 80), "weak"),
        ("-----", [-0.2, -9, -9, -9, -9], "iaaaa", ("inconclusive", None, None), "weak"),
        ("--r--", [-9, -9, 4, -9, -9], "iiiii", ("inconclusive", None, None), "weak"),
        ("rr--r", [9, 9, -9, -9, 4], "rraai", ("found", 70, 60), "louder one does not"),
        ("r-r--", [9, -4, 9, -9, -9], "riraa", ("found", 60, 50), "louder one does not"),
        ("rr---", [9, -9, -9, -9, -9], "riaaa", ("found", 80, 60), "only one level"),
        ("rrr--", [9, 9, 9, -0.2, -9], "rrria", ("found", 60, 40), None),
        ("rr---", [9, 9, -0.2, -0.2, -9], "rriia", ("found", 70, 40), "weak"),
    ],
)
def test_the_networks_propose_a_threshold(responds, logits, decided, threshold, doubt):
    result = analyze(recorded(responds, noise_uv=0.04), logits)
    found = result.threshold
    assert (decisions(result), (found.status, found.level_db, found.absent_db)) == (
        decided,
        threshold,
    )
    assert found.needs_review == bool(doubt)
    assert any(doubt in warning for warning in result.warnings) if doubt else not result.warnings
    for level, logit in zip(result.levels, logits, strict=True):
        assert level.probability == pytest.approx(1 / (1 + np.exp(-logit)), rel=1e-4)
        assert bool(level.waves) == level.present == (level.decision == "response")
        assert bool(level.likely_waves) == bool(level.reasons) == (level.decision == "inconclusive")


def test_noise_does_not_inherit_the_confidence_of_the_levels_above_it():
    results = [analyze(recorded("rrr--", seed=seed), [9, 9, 9, 1.5, 1]) for seed in range(200)]
    assert np.mean([result.threshold.level_db == 60 for result in results]) > 0.9
    assert all("a" not in decisions(result) for result in results)


def test_a_trace_far_smaller_than_the_response_is_absent_on_less():
    logits = [9, 9, 9, -0.2, -9]
    assert decisions(analyze(recorded("rrr--", noise_uv=0.005), logits)) == "rrraa"


def test_noise_much_larger_than_the_responses_is_never_the_threshold():
    for seed in range(50):
        *heard, noise = recorded("rrr-", LEVELS_DB[:4], seed=seed).waveforms
        series = Series([*heard, dataclasses.replace(noise, samples=40 * noise.samples)])
        result = analyze(series, [9] * 4)
        assert (decisions(result), result.threshold.needs_review) == ("rrri", True)


def test_a_likely_mark_follows_the_responses_above_it():
    heats = [{drawn.wave_v_ms(level_db): 0} for level_db in LEVELS_DB]
    heats[3] = {drawn.wave_v_ms(50): -2, 3.0: 0}
    level = analyze(recorded("rrrr-"), [9, 9, 9, -0.5, -9], heats).levels[3]
    assert level.likely_waves["V"].latency_ms == pytest.approx(drawn.wave_v_ms(50), abs=0.1)


@pytest.mark.parametrize(
    ("sign", "cause"),
    [
        ({"alone": 8.0}, "weak"),
        ({"inverted": 5.0}, "upside down"),
        ({"other_species": 5.0}, "species"),
        ({"mistimed": 5.0}, "time zero"),
        ({"reversed": 5.0}, "attenuations"),
    ],
)
def test_no_response_is_not_claimed_against_other_evidence(sign, cause):
    result = analyze(recorded("--", (80, 70)), [-9, -9], **sign)
    assert (result.threshold.status, decisions(result)) == ("inconclusive", "ii")
    assert cause in result.warnings[0]


def test_levels_that_agree_are_not_absent_whatever_the_networks_say():
    result = analyze(recorded("rrrrr"), [-9] * 5)
    assert (result.threshold.status, decisions(result)) == ("inconclusive", "iiiii")
    assert "unlike both noise" in result.warnings[0]


@pytest.mark.parametrize(("start_ms", "error_ms"), [(-10, -10), (0, 20), (3, 50)])
def test_waves_outside_the_window_or_a_late_start_point_to_time_zero(start_ms, error_ms):
    def signal(times_ms, level_db):
        return drawn.human(times_ms - error_ms, level_db)

    result = analyze(drawn.draw(signal, (80, 70), start_ms=start_ms, end_ms=35), [-9, -9])
    assert result.threshold.status == "inconclusive"
    assert "too early or too late" in result.warnings[0]


def test_a_long_series_is_decided_across_the_threshold_networks_pieces():
    levels_db = tuple(range(100, 20, -1))
    result = analyze(drawn.draw(levels_db=levels_db), [9] * 57 + [-9] * 23)
    assert result.threshold.level_db == levels_db[56]
    assert [level.present for level in result.levels] == [True] * 57 + [False] * 23


@pytest.mark.parametrize("peak_ms", [6.0, 6.02, 6.045, 6.09])
def test_a_mark_snaps_to_the_peak_between_samples_and_measures_to_the_trough(peak_ms):
    def wave(t, _):
        return 0.3 * drawn.peak(t, peak_ms, 0.25) - 0.2 * drawn.peak(t, peak_ms + 1.5, 0.25)

    series = drawn.draw(wave, (80,), noise_uv=0)
    found = analyze(series, [9], [{peak_ms + 0.1: 0}]).levels[0].waves["V"]
    assert found.latency_ms == pytest.approx(peak_ms, abs=0.003)
    assert found.trough_ms == pytest.approx(peak_ms + 1.5, abs=0.04)
    assert found.amplitude_uv == pytest.approx(0.5, rel=0.015)


@pytest.mark.parametrize("stray", [0, 1, 3])
@pytest.mark.parametrize(("odds", "follows"), [(-2, True), (-30, False)])
def test_a_mark_follows_the_wave_unless_its_level_is_sure(stray, odds, follows):
    levels_db = (80, 70, 60, 50)
    heats = [{drawn.wave_v_ms(level_db): 0} for level_db in levels_db]
    true_ms = drawn.wave_v_ms(levels_db[stray])
    heats[stray] = {true_ms: odds, true_ms + (2 if stray == 0 else -1.9): 0}
    result = analyze(drawn.draw(levels_db=levels_db), [9] * 4, heats)
    assert (abs(result.levels[stray].waves["V"].latency_ms - true_ms) < 0.1) == follows
    assert any("wrong peak" in warning for warning in result.warnings) != follows


@pytest.mark.parametrize(("delay_ms", "doubted"), [(0.5, False), (2.0, True)])
def test_marks_that_leap_to_a_later_peak_need_review(delay_ms, doubted):
    levels_db = (80, 70, 60, 50)
    heats = [{drawn.wave_v_ms(db) + delay_ms * (db < 65): 0} for db in levels_db]
    result = analyze(drawn.draw(levels_db=levels_db), [9] * 4, heats)
    assert any("wrong peak" in warning for warning in result.warnings) == doubted


def test_an_absence_needs_a_quiet_trace_a_long_window_and_a_second_waveform():
    def doubts(**recording):
        result = analyze(recorded("-", (20,), **recording), [-9])
        return decisions(result), " ".join(result.warnings)

    for recording, decided, doubt in [
        ({"noise_uv": 0.5}, "i", "noise is high"),
        ({"end_ms": 8}, "i", "window"),
        ({}, "a", "rests on one waveform"),
    ]:
        assert doubts(**recording)[0] == decided
        assert doubt in doubts(**recording)[1]


def test_an_engine_that_gives_nan_is_an_error_not_a_result():
    with pytest.raises(InputError, match="runner failed"):
        analyze(drawn.draw(levels_db=(80,)), [np.nan])


def test_a_response_that_is_largest_at_the_quietest_levels_is_not_a_deaf_ear():
    backwards = drawn.draw(lambda t, level_db: drawn.human(t, 80 - level_db))
    threshold = analyze(backwards, [-9] * 9).threshold
    assert (threshold.status, threshold.needs_review) == ("inconclusive", True)
