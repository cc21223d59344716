"""The C core's marks and decisions, with the networks replaced by a script."""

import numpy as np
import pytest

from abr_edge import InputError
from abr_edge.core import Core
from abr_edge.pack import build_pack
from abr_edge_models.species import SPECIES
from tests import drawn

SETTINGS = SPECIES["human"]
GRID_MS = 1 + np.arange(160) / 8


def analyze(series, logits, heats=None, alone=0.0, inverted=-9.0):
    """`heats` has, for each level, the log odds of Wave V at each of some times."""
    heats = iter(heats or [{drawn.wave_v_ms(w.level_db): 0} for w in series.waveforms])
    firsts = iter([0, *range(16, 256, 16)])

    def script(network, _):
        if network == "threshold":
            responses = np.pad(np.array(logits, float), (0, 32))[next(firsts) :][:32]
            return np.stack([responses, np.full(32, inverted)], 1)
        heat = np.max([odds - 32 * (GRID_MS - at) ** 2 for at, odds in next(heats).items()], 0)
        return np.r_[np.repeat(heat.clip(-20), 3), alone, -9, -9, -9, -9, 9]

    return Core(build_pack(SETTINGS)).analyze(series, script)


@pytest.mark.parametrize(
    ("logits", "status", "level_db", "doubt"),
    [
        ([9, 9, 9, -9, -9], "found", 60, None),
        ([9, 9, 9, 9, 9], "at_or_below_lowest", 40, None),
        ([-9, -9, -9, -9, -9], "no_response", None, None),
        ([2, 2, -9, -9, -9], "inconclusive", None, "weak"),
        ([-1, -9, -9, -9, -9], "no_response", None, "weak"),
        ([-9, -9, 4, -9, -9], "inconclusive", None, "louder one does not"),
        ([9, 9, -9, -9, 4], "found", 70, "louder one does not"),
        ([9, -4, 9, -9, -9], "found", 60, "louder one does not"),
        ([9, -9, -9, -9, -9], "found", 80, "only one level"),
        ([9, 9, 0.1, -0.1, -0.1], "found", 60, "weak"),
    ],
)
def test_threshold_from_the_levels_logits(logits, status, level_db, doubt):
    result = analyze(drawn.draw(levels_db=(80, 70, 60, 50, 40)), logits)
    assert (result.threshold.status, result.threshold.level_db) == (status, level_db)
    assert result.threshold.needs_review == bool(doubt)
    assert any(doubt in warning for warning in result.warnings) if doubt else not result.warnings
    for level, logit in zip(result.levels, logits, strict=True):
        assert level.probability == pytest.approx(1 / (1 + np.exp(-logit)), rel=1e-4)
        assert level.present == (logit > 0 and level_db is not None and level.level_db >= level_db)
        assert bool(level.waves) == level.present


@pytest.mark.parametrize("doubt", [{"alone": 8.0}, {"inverted": 5.0}])
def test_no_response_is_not_claimed_against_other_evidence(doubt):
    threshold = analyze(drawn.draw(levels_db=(80, 70)), [-9, -9], **doubt).threshold
    assert (threshold.status, threshold.needs_review) == ("inconclusive", True)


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


def test_no_response_in_heavy_noise_or_a_short_window_needs_review():
    assert "noise is high" in analyze(drawn.draw(levels_db=(20,), noise_uv=0.5), [-9]).warnings[0]
    assert "window" in analyze(drawn.draw(levels_db=(20,), end_ms=8), [-9]).warnings[0]


def test_an_engine_that_gives_nan_is_an_error_not_a_result():
    with pytest.raises(InputError, match="runner failed"):
        analyze(drawn.draw(levels_db=(80,)), [np.nan])


def test_a_response_that_is_largest_at_the_quietest_levels_is_not_a_deaf_ear():
    backwards = drawn.draw(lambda t, level_db: drawn.human(t, 80 - level_db))
    threshold = analyze(backwards, [-9] * 9).threshold
    assert (threshold.status, threshold.needs_review) == ("inconclusive", True)
