"""The streaming average and its stop rule, against NumPy and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from abr_edge import InputError
from abr_edge.live import Averager, Protocol

COUNT, RATE_HZ = 320, 20_000
TIMES_MS = 1000 * np.arange(COUNT) / RATE_HZ
WAVE = np.exp(-0.5 * ((TIMES_MS - 7) / 0.4) ** 2)
WINDOW = slice(80, 320)
UNFILTERED = {"high_pass_hz": 0, "low_pass_hz": 0}


def noise(rows, rms_uv=1.0, seed=0):
    return rms_uv * np.random.default_rng(seed).standard_normal((rows, COUNT))


def averaged(rows, **changes):
    averager = Averager(Protocol.preset("human", COUNT, RATE_HZ, **changes), 50)
    averager.add(rows)
    return averager


def centred(rows):
    return rows - rows.mean(-1, keepdims=True)


def test_steady_sweeps_give_the_plain_means():
    rows = noise(401) + WAVE + 500  # an electrode's offset is no artefact
    averager = averaged(rows, **UNFILTERED, quiet_uv=0.1)
    waveforms = averager.average, *averager.replicates
    for waveform, part in zip(waveforms, (rows, rows[::2], rows[1::2]), strict=True):
        assert waveform.samples == pytest.approx(centred(part.mean(0)), abs=1e-4)
        assert (waveform.sweeps, waveform.level_db, waveform.unit) == (len(part), 50, "uV")


def test_the_measures_follow_their_definitions():
    rows = noise(400) + 0.5 * WAVE
    progress, part = averaged(rows, **UNFILTERED, quiet_uv=0.1).progress, centred(rows[:, WINDOW])
    signal, variances = part.mean(0).var(), part.var(0, ddof=1) / len(part)
    assert progress.noise_uv == pytest.approx(variances.mean() ** 0.5, rel=1e-3)
    assert progress.fmp == pytest.approx(signal / variances.mean(), rel=1e-3)
    assert progress.fsp == pytest.approx(signal / variances[120], rel=1e-3)
    halves = part[::2].mean(0), part[1::2].mean(0)
    assert progress.correlation == pytest.approx(np.corrcoef(*halves)[0, 1], abs=1e-3)


@pytest.mark.parametrize("size_uv", [0, 0.05, 0.1])
def test_the_p_value_is_hotellings(size_uv):
    """The bins of a centred window sum to 0, so one adds nothing; the rule still counts 18."""
    rows = noise(500) + size_uv * WAVE
    edges = np.arange(18) * 240 // 18
    bins = np.add.reduceat(centred(rows[:, WINDOW]), edges, axis=1)[:, 1:]
    t_squared = 500 * bins.mean(0) @ np.linalg.solve(np.cov(bins.T), bins.mean(0))
    expected = stats.f.sf(t_squared * (500 - 18) / (18 * 499), 18, 500 - 18)
    progress = averaged(rows, **UNFILTERED, quiet_uv=0.1).progress
    assert progress.looks == 1 and progress.p_value == pytest.approx(expected, rel=0.01)


def test_the_size_of_the_blocks_changes_nothing():
    rows = noise(1200) + 0.1 * WAVE
    whole, parts = averaged(rows, alternating=True), averaged(rows[0], alternating=True)
    for block in np.split(rows[1:], [1, 8, 333]):
        parts.add(block)
    assert parts.progress == whole.progress
    assert np.array_equal(parts.average.samples, whole.average.samples)


@pytest.mark.parametrize("start_ms", [0, -2])
@pytest.mark.parametrize("band_hz", [(100, 3000), (30, 700), (300, 1500)])
def test_the_filter_moves_no_peak(band_hz, start_ms):
    high, low = band_hz
    average = averaged(
        10 * WAVE + noise(1, 1e-4), high_pass_hz=high, low_pass_hz=low, start_ms=start_ms
    ).average
    assert average.samples.argmax() == WAVE.argmax() and average.start_ms == start_ms


@pytest.mark.parametrize(("hertz", "gain"), [(60, 0.09), (300, 0.7), (950, 0.92), (3000, 0.7)])
def test_the_corners_are_3_db_down(hertz, gain):
    """The other gains are those of the analogue filter that it stands for."""
    protocol = Protocol.preset("human", 8000, RATE_HZ, high_pass_hz=300)
    averager = Averager(protocol, 0)
    averager.add(np.sin(2 * np.pi * hertz * 1.0001 * np.arange(8000) / RATE_HZ + 0.3))
    assert averager.average.samples[2000:6000].std() * 2**0.5 == pytest.approx(gain, abs=0.02)


def test_weighting_beats_the_plain_mean_under_bursts():
    rows = noise(1000)
    rows[200:500] *= 8
    weighted = averaged(rows, **UNFILTERED)
    assert weighted.average.samples.std() < 0.4 * rows.mean(0).std()
    assert weighted.progress.noise_uv == pytest.approx(weighted.average.samples.std(), rel=0.15)


def test_a_nearly_dead_electrode_does_not_take_over_the_average():
    rows = noise(1000, 2) + WAVE
    rows[500:520] = noise(20, 0.03)
    assert averaged(rows, **UNFILTERED).average.samples.max() > 0.8


def test_rejection_does_not_unbalance_the_polarities():
    microphonic = 5 * np.sin(2 * np.pi * TIMES_MS)
    rows = noise(900, 0.3) + microphonic * (-1) ** np.arange(900)[:, None]
    rows[::6] = np.nan  # of one polarity only
    averager = averaged(rows, alternating=True)
    assert np.abs(averager.average.samples).max() < 0.05
    assert averager.progress.sweeps + sum(averager.progress.rejected.values()) in (899, 900)
    assert averager.progress.decision != "response"


def spiked(microvolts):
    return noise(1, seed=1)[0] + microvolts * (np.arange(COUNT) == 100)


BAD_SWEEPS = {
    "a NaN": ("invalid", spiked(0) + np.where(np.arange(COUNT) == 9, np.nan, 0)),
    "an infinity": ("invalid", np.where(np.arange(COUNT) == 0, -np.inf, 0)),
    "beyond float32": ("invalid", spiked(1e300)),
    "zeros": ("flat", np.zeros(COUNT)),
    "on the rail": ("flat", np.full(COUNT, 3276.7)),
    "a positive spike": ("artefact", spiked(100)),
    "a negative spike": ("artefact", spiked(-100)),
    "clipped above": ("clipped", (4 * spiked(0)).clip(None, 5)),
    "clipped below": ("clipped", (4 * spiked(0)).clip(-5, None)),
}


@pytest.mark.parametrize("method", ["hotelling", "wang"])
@pytest.mark.parametrize(("reason", "sweep"), BAD_SWEEPS.values(), ids=BAD_SWEEPS)
def test_a_bad_sweep_is_counted_and_spoils_nothing(reason, sweep, method):
    rows, settings = noise(900) + 0.3 * WAVE, {"reject_uv": 20, "method": method}
    clean = averaged(rows, **settings)
    spoilt = averaged(np.insert(rows, [0, 250, 499], sweep, axis=0), **settings)
    assert spoilt.progress == replace(
        clean.progress, rejected=clean.progress.rejected | {reason: 3}
    )
    assert np.array_equal(spoilt.average.samples, clean.average.samples)


@pytest.mark.parametrize(("rms_counts", "swell_counts"), [(1, 0), (5, 0), (0.3, 10)])
def test_coarse_counts_are_not_taken_for_clipping(rms_counts, swell_counts):
    swell = swell_counts * np.sin(0.3 * TIMES_MS + np.arange(1000)[:, None])
    assert averaged(np.round(noise(1000, rms_counts) + swell)).progress.sweeps > 980


def test_a_blanked_stimulus_artefact_rejects_nothing():
    rows = noise(50) + 500 * (TIMES_MS < 0.5)
    assert (averaged(rows).progress.sweeps, averaged(rows, blank_ms=1).progress.sweeps) == (0, 50)


def test_an_electrode_that_stays_off_ends_inconclusive():
    progress = averaged(np.zeros((6000, COUNT))).progress
    assert progress.decision == "inconclusive" and "electrodes" in progress.warnings[0]


@pytest.mark.parametrize("method", ["hotelling", "wang"])
@pytest.mark.parametrize(
    ("size_uv", "rms_uv", "decision"),
    [(0.5, 1, "response"), (0, 1, "no_response"), (0, 9, "inconclusive")],
)
def test_no_response_needs_a_quiet_average(size_uv, rms_uv, decision, method):
    rows = noise(6100, rms_uv) + size_uv * WAVE
    assert averaged(rows[:400], method=method).progress.decision == "continue"
    assert averaged(rows, method=method).progress.decision == decision


def test_a_decision_is_final():
    averager = averaged(noise(6000))
    assert (
        averager.add(noise(3000, seed=1) + WAVE) == "no_response"
        and averager.progress.sweeps == 9000
    )


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"reject": 5}, "no setting 'reject'"),
        ({"method": "guess"}, "hotelling or wang"),
        ({"false_alarm_rate": 0.5}, "false_alarm_rate"),
        ({"max_sweeps": -1}, "max_sweeps"),
        ({"quiet_uv": np.nan}, "quiet_uv"),
        ({"start_ms": -12}, "cover"),
    ],
)
def test_a_bad_setting_is_named(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        Protocol.preset("human", COUNT, RATE_HZ, **changes)


@pytest.mark.parametrize(
    "rows", [np.zeros(5), np.zeros((2, 2, COUNT)), "text", [[1], [1, 2]], None]
)
def test_what_is_not_a_sweep_is_refused(rows):
    with pytest.raises(InputError, match=f"rows of {COUNT}"):
        averaged(rows)
