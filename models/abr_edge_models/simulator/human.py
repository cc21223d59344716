"""A human ear's noise-free response. Ranges are wider than the norms, to cover unseen clinics."""

import numpy as np

from abr_edge_models.simulator.grid import TIMES_MS, Array, Rng, bump, chance, log_uniform
from abr_edge_models.simulator.landmarks import click_shape
from abr_edge_models.simulator.physiology import CLEAR_RATIO, Ear, Physiology, Response
from abr_edge_models.simulator.recorder import random_recorder

HEARING = {"normal": 0.42, "conductive": 0.10, "cochlear": 0.22, "neural": 0.06, "deaf": 0.20}
STIMULI = {"click": 0.6, "chirp": 0.08, "500": 0.06, "1000": 0.09, "2000": 0.07, "4000": 0.1}
ADULT_WEEKS = 1500.0
_SIZES = {"click": 1.0, "chirp": 1.5}
_TONE_SIZE = 0.6
_CLEAR_SWING = 2.5  # experts accept a Wave V that falls by about this many times the noise's RMS


def random_ear(rng: Rng) -> Ear:
    hearing = str(rng.choice(list(HEARING), p=list(HEARING.values())))
    stimulus = str(rng.choice(list(STIMULI), p=list(STIMULI.values())))
    age_weeks = ADULT_WEEKS if chance(rng, 0.55) else 33 + log_uniform(rng, 2, 150)
    low, high = {"normal": (-5, 20), "conductive": (15, 55), "neural": (5, 50)}.get(
        hearing, (20, 90)
    )
    return Ear(hearing, age_weeks, stimulus, 200 if hearing == "deaf" else rng.uniform(low, high))


def respond(rng: Rng, ear: Ear, levels_db: Array) -> Response:
    sensation_db = np.maximum(levels_db - ear.threshold_db, 0)
    immaturity_ms = 4.46 * np.exp(-0.0318 * ear.age_weeks)  # Gorga et al. 1989
    wave_v_ms = _wave_v_latency(rng, ear, levels_db, sensation_db) + immaturity_ms
    # I-V is about 4.0 ms in adults and 5.0 ms at term (Kelly 1996; Chhajed et al. 2021).
    interval_ms = 4.0 + 0.75 * immaturity_ms + rng.normal(0, 0.2)
    if ear.hearing == "neural":
        delay_ms = rng.uniform(0.4, 1.8)
        interval_ms, wave_v_ms = interval_ms + delay_ms, wave_v_ms + delay_ms
    wave_iii = -interval_ms * rng.uniform(0.42, 0.51)
    wave_ii = -interval_ms + (wave_iii + interval_ms) * rng.uniform(0.42, 0.58)

    tone_khz = float(ear.stimulus) / 1000 if ear.stimulus.isdigit() else 8.0
    blur = 1 + rng.uniform(0.2, 0.9) / tone_khz  # low tones fire the nerve less in step
    width_ms = rng.uniform(0.19, 0.34) * (1 + 0.2 * immaturity_ms) * blur
    width_ms = width_ms * (1 + rng.uniform(0.1, 0.8) * np.exp(-sensation_db / 25))
    # Wave V is 0.26, 0.37 and 0.41 uV at 20, 40 and 60 dB nHL (Elberling et al. 2010).
    full_uv = log_uniform(rng, 0.1, 0.4) * _SIZES.get(ear.stimulus, _TONE_SIZE)
    size_uv = full_uv * _growth(rng, ear, sensation_db) * rng.lognormal(0, 0.08, len(levels_db))

    def early(height: float, onset_db: float) -> Array:
        return np.asarray(height / blur**3 / (1 + np.exp((onset_db - sensation_db) / 9)))

    neural = rng.uniform(1, 2.5) if ear.hearing == "neural" else 1
    peaks = {  # offset from Wave V, height and width relative to it
        "I": (-interval_ms, early(neural * log_uniform(rng, 0.2, 2.0), rng.uniform(30, 60)), 0.85),
        "II": (wave_ii, early(rng.uniform(0, 0.5), rng.uniform(35, 65)), 0.8),
        "III": (wave_iii, early(log_uniform(rng, 0.3, 2.0), rng.uniform(0, 45)), 1.05),
        "IV": (-rng.uniform(0.55, 1.05), early(rng.uniform(0, 1) ** 2, rng.uniform(20, 60)), 0.85),
        "V": (0.0, np.ones(len(levels_db)), 1.0),
        "VI": (rng.uniform(1.2, 1.9), early(rng.uniform(0, 0.7), rng.uniform(0, 50)), 1.1),
        "VII": (rng.uniform(2.9, 3.7), early(rng.uniform(0, 0.35), rng.uniform(10, 60)), 1.3),
    }
    slow = _slow_wave(rng, wave_v_ms, blur)
    shape = slow.copy()
    troughs = rng.uniform(0, 0.8) / blur
    # A tone's response can be little more than the slow wave.
    sharpness = rng.uniform(0.35, 1) if ear.stimulus.isdigit() and np.ptp(slow) > 0.7 else 1
    latencies_ms, heights_uv = {}, {}
    for wave, (offset_ms, height, width) in peaks.items():
        at_ms = wave_v_ms + offset_ms + rng.normal(0, 0.04, len(levels_db))
        own_ms = width_ms * width * rng.uniform(0.85, 1.2)
        trough = bump(at_ms + own_ms * rng.uniform(2, 3.2), own_ms * rng.uniform(1, 1.5))
        depth = (0.15 + troughs if wave == "V" else troughs) * rng.uniform(0.4, 1.3)
        shape += sharpness * height[:, None] * (bump(at_ms, own_ms) - depth * trough)
        if wave in ("I", "III", "V"):
            latencies_ms[wave], heights_uv[wave] = at_ms, height * size_uv * (1 + depth)
    shape += _quirks(rng, wave_v_ms)
    if not ear.stimulus.isdigit() and chance(rng, 0.55):
        loud = 1 / (1 + np.exp((rng.uniform(20, 45) - sensation_db) / 8))
        measured = 1.8 * click_shape(rng, *latencies_ms.values()) + rng.random() ** 2 * slow
        shape += loud[:, None] * (measured - shape)
        for wave in ("I", "III"):
            heights_uv[wave] = heights_uv[wave] + loud * (size_uv - heights_uv[wave])
    microvolts = shape * size_uv[:, None] * (TIMES_MS > 0)
    if chance(rng, 0.12):
        microvolts += _post_auricular_muscle(rng, sensation_db)
    return Response(microvolts, latencies_ms, heights_uv)


def _wave_v_latency(rng: Rng, ear: Ear, levels_db: Array, sensation_db: Array) -> Array:
    """An adult's. A conductive loss turns the sound down; a cochlear one recovers with level."""
    loss_db = max(ear.threshold_db - 8, 0)
    if ear.hearing == "cochlear":
        lost_db = loss_db * rng.uniform(0.5, 1) * np.exp(-sensation_db / rng.uniform(10, 40))
    else:
        lost_db = np.full(len(levels_db), loss_db * rng.uniform(0.7, 1))
    heard_db = np.maximum(levels_db - lost_db, 0)
    latency_ms: Array = 4.89 + 5.31 * np.exp(-0.0251 * heard_db) * rng.uniform(0.65, 1.2)  # Gorga
    latency_ms += rng.normal(0, 0.25)
    if ear.stimulus.isdigit():  # Neely et al. 1988, relative to the click's 4 kHz place
        travel = (float(ear.stimulus) / 1000) ** -0.413 - 4**-0.413
        latency_ms += (0.4 + 12.9 * 5 ** (-(heard_db + 20) / 100) * travel) * rng.uniform(0.6, 1.2)
    elif ear.stimulus == "chirp":  # makers put time zero at different points of the chirp
        latency_ms += rng.uniform(1, 3) if chance(rng, 0.2) else rng.uniform(-1.2, 0.5)
    if chance(rng, 0.15):  # an insert earphone's tube, not corrected for
        latency_ms += rng.uniform(0.5, 1.0)
    return latency_ms


def _growth(rng: Rng, ear: Ear, sensation_db: Array) -> Array:
    rise_db = log_uniform(rng, 5, 25) if ear.hearing == "cochlear" else log_uniform(rng, 8, 45)
    onset = rng.uniform(0, 0.4) if chance(rng, 0.4) else 0
    saturating = onset * (sensation_db > 0) + (1 - onset) * (1 - np.exp(-sensation_db / rise_db))
    return np.asarray(saturating * (0.8 + rng.uniform(0, 0.012) * sensation_db))


def _slow_wave(rng: Rng, wave_v_ms: Array, blur: float) -> Array:
    """The swell that the waves ride on, the long trough after it (SN10) and the recovery."""
    spread = blur**0.5
    swell = bump(wave_v_ms - rng.uniform(0.1, 1.8), rng.uniform(0.8, 2.0) * spread)
    lag_ms = rng.uniform(1.2, 3.8) * spread
    trough = bump(wave_v_ms + lag_ms, lag_ms * rng.uniform(0.3, 0.6))
    recovery = bump(wave_v_ms + lag_ms + rng.uniform(3, 7), rng.uniform(1.5, 3))
    height = rng.uniform(0, 0.3) if chance(rng, 0.15) else log_uniform(rng, 0.4, 3.2)
    parts = rng.uniform(0.3, 1) * swell - rng.uniform(0.4, 1.2) * trough
    return height * (parts + rng.uniform(-0.1, 0.7) * recovery)


def _quirks(rng: Rng, wave_v_ms: Array) -> Array:
    """No two people's waves look alike: small bumps that follow the response down the levels."""
    spread = rng.uniform(0, 0.22)
    bumps = [
        rng.normal(0, spread) * bump(wave_v_ms + rng.uniform(-4, 9), rng.uniform(0.25, 0.8))
        for _ in range(5)
    ]
    return np.asarray(sum(bumps))


def _post_auricular_muscle(rng: Rng, sensation_db: Array) -> Array:
    at_ms = rng.uniform(10.5, 15) + 1.5 * np.exp(-sensation_db / 30)
    width_ms = rng.uniform(0.9, 1.7)
    rebound = bump(at_ms + width_ms * rng.uniform(2, 3), 1.3 * width_ms)
    shape = bump(at_ms, width_ms) - rng.uniform(0.4, 1.3) * rebound
    size_uv = rng.choice([-1, 1]) * log_uniform(rng, 0.2, 4)
    return np.asarray(size_uv * np.clip((sensation_db[:, None] - 25) / 50, 0, 1) ** 2 * shape)


def size(samples: Array, times_ms: Array, wave_v_ms: float) -> float:
    """From Wave V to the trough after it; with no mark, the whole swing."""
    after = samples[(times_ms >= wave_v_ms) & (times_ms < wave_v_ms + 4)]
    if len(after):
        return CLEAR_RATIO / _CLEAR_SWING * float(after[0] - after.min())
    return float(np.ptp(samples[(times_ms > 2) & (times_ms < 14)]))


# Residual noise is 16-72 nV in Wang et al. 2021; clinics see both better and worse.
HUMAN = Physiology(random_ear, respond, random_recorder, size, "V", True, 1.0, (0.012, 0.09))
