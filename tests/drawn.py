"""Series drawn from formulas: their answers are known, and the simulator had no part in them."""

import dataclasses

import numpy as np

from abr_edge import Series, Waveform

LEVELS_DB = (80, 70, 60, 50, 40, 30, 20, 10, 0)


def peak(times_ms, at_ms, width_ms):
    return np.exp(-0.5 * ((times_ms - at_ms) / width_ms) ** 2)


def wave_v_ms(level_db):
    """An adult's, by Gorga's model."""
    return 4.89 + 5.31 * np.exp(-0.0251 * level_db)


def human(times_ms, level_db, threshold_db=30):
    if level_db < threshold_db:
        return 0 * times_ms
    t, above_db = times_ms - wave_v_ms(level_db), level_db - threshold_db
    early = above_db / 80 * (0.6 * peak(t, -4, 0.2) + peak(t, -1.9, 0.25))
    late = peak(t, 0, 0.3) + 0.4 * peak(t, -0.8, 1.2) - 0.7 * peak(t, 1.3, 0.6)
    return (0.15 + 0.003 * above_db) * (early + late)


def mouse_waves_ms(level_db):
    return 1.5 + 0.006 * (80 - level_db) + np.array([0, 0.9, 1.8, 2.9, 4.1])


def mouse(times_ms, level_db, threshold_db=30):
    if level_db < threshold_db:
        return 0 * times_ms
    waves = zip(mouse_waves_ms(level_db), (1, 0.8, 0.9, 0.6, 0.35), strict=True)
    shape = sum(
        h * (peak(times_ms, at, 0.17) - 0.8 * peak(times_ms, at + 0.45, 0.2)) for at, h in waves
    )
    return (0.15 + 0.03 * (level_db - threshold_db)) * shape


def noise(times_ms, seed):
    """RMS 1, from 100 to 1500 Hz, and a function of time: every rate and window sees the same."""
    rng = np.random.default_rng(seed)
    kilohertz, phases = 0.1 * 15 ** rng.random((60, 1)), rng.uniform(0, 2 * np.pi, (60, 1))
    return np.sin(2 * np.pi * kilohertz * times_ms + phases).sum(0) / np.sqrt(30)


def draw(
    signal=human, levels_db=LEVELS_DB, rate_hz=20_000, start_ms=0, end_ms=15, noise_uv=0.012, seed=0
):
    times_ms = start_ms + np.arange(round((end_ms - start_ms) * rate_hz / 1000)) * 1000 / rate_hz
    rows = [
        signal(times_ms, db) + noise_uv * noise(times_ms, [seed, i])
        for i, db in enumerate(levels_db)
    ]
    waveforms = [
        Waveform(db, row, rate_hz, start_ms) for db, row in zip(levels_db, rows, strict=True)
    ]
    return Series(waveforms, "drawn", stimulus="click")


def with_a_gap():
    """Responses down to 40 dB, noise that would hide one at 30 dB, and a quiet trace at 0 dB."""
    series = draw(lambda times_ms, db: human(times_ms, db, 35), (80, 70, 60, 50, 40, 30, 0))
    *heard, lost, quiet = series.waveforms
    noisy = dataclasses.replace(lost, samples=40 * lost.samples)
    return dataclasses.replace(series, waveforms=[*heard, noisy, quiet])


def changed(series, samples=lambda values: values, **fields):
    waveforms = [
        dataclasses.replace(w, samples=samples(w.samples), **fields) for w in series.waveforms
    ]
    return dataclasses.replace(series, waveforms=waveforms)


def latencies(result, wave="V"):
    return {lv.level_db: lv.waves[wave].latency_ms for lv in result.levels if wave in lv.waves}
