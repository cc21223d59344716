"""A mouse ear's noise-free response, on rigs that differ in delay, electrodes and filters."""

import dataclasses

import numpy as np

from abr_edge.series import WAVES
from abr_edge_models.simulator import recorder
from abr_edge_models.simulator.grid import TIMES_MS, Array, Rng, bump, chance, log_uniform
from abr_edge_models.simulator.physiology import CLEAR_RATIO, Ear, Physiology, Response

# From each peak to the next: waves I to V come about a millisecond apart (Burke et al. 2023).
_INTERVALS_MS = np.array([0.93, 0.88, 1.12, 1.25, 1.3, 1.4])
_HEIGHTS = ((0.1, 1.8), (0.3, 1.4), (0.15, 1.8), (0.2, 1.3), (0.1, 0.8), (0.02, 0.4), (0.01, 0.25))
_RESPONSE_MS = 5.5
_SLOW_MS = 2.5
_CLEAR_RMS = 0.7  # raters accept a response whose RMS is this share of the noise's


def random_ear(rng: Rng) -> Ear:
    stimulus = "click" if chance(rng, 0.25) else str(rng.choice([4, 8, 16, 24, 32]) * 1000)
    if chance(rng, 0.21):
        return Ear("deaf", 12, stimulus, 200)
    return Ear(
        "cochlear", 12, stimulus, rng.uniform(0, 40) if chance(rng, 0.6) else rng.uniform(30, 88)
    )


def growth(rng: Rng, sensation_db: Array) -> Array:
    """From 0 at the threshold to about 1 at 50 dB above it; some ears start with a jump."""
    power, rise_db = rng.uniform(0.6, 1.5), log_uniform(rng, 15, 150)
    curve = (np.tanh(sensation_db / rise_db) / np.tanh(50 / rise_db)) ** power
    onset = rng.uniform(0, 0.15) if chance(rng, 0.4) else 0
    return np.asarray(onset * (sensation_db > 0) + curve)


def slow_wave(rng: Rng, wave_i_ms: Array) -> Array:
    """Where the high-pass filter lets it through, it can dwarf the waves near the threshold."""
    swell = bump(wave_i_ms + rng.uniform(1, 3), rng.uniform(0.8, 1.8))
    trough = bump(wave_i_ms + rng.uniform(4.3, 6), rng.uniform(0.7, 1.6))
    late = bump(wave_i_ms + rng.uniform(7.5, 10), rng.uniform(1.2, 2.5))
    parts = rng.uniform(0, 1) * swell - rng.uniform(0.2, 1) * trough + rng.uniform(0, 0.8) * late
    return log_uniform(rng, 0.15, 3) * parts


def respond(rng: Rng, ear: Ear, levels_db: Array) -> Response:
    sensation_db = np.maximum(levels_db - ear.threshold_db, 0)
    faint = np.exp(-sensation_db / rng.uniform(20, 60))
    # The speaker's distance and the rig's own delay put a loud wave I between 1 and 3.5 ms.
    wave_i_ms = 0.95 + 2.3 * rng.random() ** 1.4 + rng.uniform(0.2, 1.1) * faint
    tempo = rng.uniform(0.8, 1.25)
    offsets_ms = np.cumsum([0, *(tempo * _INTERVALS_MS * rng.uniform(0.85, 1.15, 6))])
    stretch = 1 + rng.uniform(0, 0.15) * faint
    width_ms = tempo * rng.uniform(0.13, 0.25) * (1 + rng.uniform(0, 0.4) * faint)
    size_uv = log_uniform(rng, 0.5, 2.5) * growth(rng, sensation_db)
    size_uv *= rng.lognormal(0, 0.08, len(levels_db))

    shape = slow_wave(rng, wave_i_ms) * (1 + rng.uniform(0, 1.5) * faint[:, None])
    summating = rng.uniform(0, 0.25) * (
        1 - faint[:, None]
    )  # the hair cells' shoulder before wave I
    troughs = rng.uniform(0.2, 1.2)
    latencies_ms, heights_uv = {}, {}
    for index, (offset_ms, heights) in enumerate(zip(offsets_ms, _HEIGHTS, strict=True)):
        at_ms = wave_i_ms + offset_ms * stretch + rng.normal(0, 0.015 * (1 + index), len(levels_db))
        own_ms = width_ms * (1 + 0.12 * index) * rng.uniform(0.85, 1.15)
        # The nerve's wave grows with level more than the brainstem's do.
        height = log_uniform(rng, *heights) * np.exp(rng.normal(-0.4 * (index == 0), 0.5) * faint)
        depth = troughs * rng.uniform(0.5, 1.5) * (rng.uniform(1, 1.8) if index == 0 else 1)
        wave = bump(at_ms, own_ms) - depth * bump(
            at_ms + tempo * rng.uniform(0.38, 0.6), own_ms * 1.1
        )
        if index == 0:
            wave += summating * bump(at_ms - rng.uniform(0.35, 0.6), own_ms)
        shape += height[:, None] * wave
        if index < len(WAVES):
            latencies_ms[WAVES[index]] = at_ms
            heights_uv[WAVES[index]] = height * size_uv * (1 + depth)
    quirk = rng.uniform(0, 0.2)
    for _ in range(4):
        at_ms = wave_i_ms + rng.uniform(0.8, 7) * stretch
        shape += rng.normal(0, quirk) * bump(at_ms, rng.uniform(0.12, 0.5))
    return Response(shape * size_uv[:, None] * (TIMES_MS > 0), latencies_ms, heights_uv)


def random_recorder(rng: Rng) -> recorder.Recorder:
    return dataclasses.replace(
        recorder.random_recorder(rng),
        sample_rate_hz=float(rng.choice([12_207, 20_000, 24_414, 24_414, 25_000, 32_000, 48_828])),
        start_ms=float(rng.choice([0, 0, 0, -1])),
        end_ms=float(rng.choice([8, 8.5, 10, 10, 10, 12, 16])),
        high_pass_hz=float(rng.choice([10, 30, 100, 100, 300, 300, 300, 500])),
        low_pass_hz=float(rng.choice([1500, 2000, 3000, 3000, 3000, 5000])),
    )


def fast_part(samples: Array, times_ms: Array) -> Array:
    """The waves without the slow swell under them."""
    points = 2 * round(_SLOW_MS / 2 / (times_ms[1] - times_ms[0])) + 1
    sums = np.cumsum(np.pad(samples, (points // 2 + 1, points // 2), "reflect"))
    return np.asarray(samples - (sums[points:] - sums[:-points]) / points)


def size(samples: Array, times_ms: Array, wave_i_ms: float) -> float:
    """Any of the waves can show a response, so it is their RMS that counts."""
    from_ms = 1.5 if np.isnan(wave_i_ms) else wave_i_ms - 0.3
    during = (times_ms > from_ms) & (times_ms < from_ms + _RESPONSE_MS)
    return CLEAR_RATIO / _CLEAR_RMS * float(fast_part(samples, times_ms)[during].std())


MOUSE = Physiology(random_ear, respond, random_recorder, size, "I", False, 2.2, (0.03, 0.25))
