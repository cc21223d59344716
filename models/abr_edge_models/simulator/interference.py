"""Everything in a recording that is not the ear's response."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from abr_edge_models.simulator.grid import (
    FREQUENCIES_HZ,
    TIMES_MS,
    Array,
    Rng,
    bump,
    chance,
    filtered,
    log_uniform,
)
from abr_edge_models.simulator.surrogate import phase_randomised

Source = Callable[[Rng, Array, float, float], Array]
"""Of the growth with level, the tone in kHz (0 for none), and the species' pitch."""


@dataclass(frozen=True)
class RealNoise:
    """Measured EEG spectra, and recordings with no response grouped by subject, on the grid."""

    spectra: list[Array] = field(default_factory=list)
    recordings: list[Array] = field(default_factory=list)


def masking_rms(rows: Array, pitch: float = 1) -> float:
    """The size of the noise in the band where it can hide a response."""
    hertz = np.maximum(FREQUENCIES_HZ, 1)
    band = (
        (1 + (100 * pitch**1.4 / hertz) ** 4) * (1 + (hertz / (1800 * pitch**0.6)) ** 8)
    ) ** -0.5
    return float(filtered(rows, band).std())


def eeg(rng: Rng, count: int, passband: Array, real: RealNoise, pitch: float = 1) -> Array:
    """Rows of residual noise with a masking RMS of about 1."""
    if real.recordings and chance(rng, 0.4):
        recordings = real.recordings[rng.integers(len(real.recordings))]
        pairs = recordings[rng.integers(len(recordings), size=(2, count))]
        angle = rng.uniform(0, 2 * np.pi, (count, 1))
        rows = np.cos(angle) * pairs[0] + np.sin(angle) * pairs[1, :, ::-1]
        # A few recordings must not repeat from level to level, as only a response does.
        if chance(rng, 0.5):
            rows = phase_randomised(rng, rows)
        else:
            rows = np.array([np.roll(row, rng.integers(len(row))) for row in rows])
        if chance(rng, 0.5):
            rows = filtered(rows, passband)
    else:
        use_real = real.spectra and chance(rng, 0.25)
        spectrum = (
            real.spectra[rng.integers(len(real.spectra))] if use_real else _spectrum(rng, pitch)
        )
        rows = filtered(rng.standard_normal((count, len(TIMES_MS))), spectrum * passband)
    return np.asarray(rows / masking_rms(rows, pitch))


def _spectrum(rng: Rng, pitch: float) -> Array:
    """A falling EEG spectrum on an amplifier's floor, often with a hump from muscle or filters."""
    if chance(rng, 0.08):
        return np.ones_like(FREQUENCIES_HZ)
    falling = (1 + (FREQUENCIES_HZ / log_uniform(rng, 40, 500 * pitch)) ** 2) ** -rng.uniform(
        0.25, 0.9
    )
    octaves = np.log2(np.maximum(FREQUENCIES_HZ, 1) / log_uniform(rng, 120, 1200 * pitch**0.5))
    hump = np.exp(-0.5 * (octaves / rng.uniform(0.2, 0.8)) ** 2)
    height = log_uniform(rng, 0.3, 8) if chance(rng, 0.45) else 0
    return np.asarray(falling * (1 + height * hump) + log_uniform(rng, 0.002, 0.1))


def artefacts(
    rng: Rng, levels_db: Array, stimulus: str, likelihood: float, pitch: float = 1
) -> Array:
    """Unfiltered rows, in multiples of the noise. None of them moves in time with level."""
    rows = np.zeros((len(levels_db), len(TIMES_MS)))
    for source, probability in _SOURCES:
        if chance(rng, probability * likelihood):
            rows += _draw(rng, source, levels_db, stimulus, pitch)
    return rows


def impostor(rng: Rng, levels_db: Array, stimulus: str, pitch: float) -> Array:
    """One plain artefact, standing well above the noise: what makes a deaf ear look hearing."""
    source = (_buzz, _buzz, _stimulus_artefact, _cochlear_microphonic, _cochlear_microphonic)[
        rng.integers(5)
    ]
    return log_uniform(rng, 1, 8) * _draw(rng, source, levels_db, stimulus, pitch)


def _draw(rng: Rng, source: Source, levels_db: Array, stimulus: str, pitch: float) -> Array:
    tone_khz = float(stimulus) / 1000 if stimulus.isdigit() else 0
    if tone_khz > 4:  # far above the recorder's band; but aliasing can fold it in anywhere
        tone_khz = log_uniform(rng, 0.8, 4) if chance(rng, 0.4) else 0
    growth = 10 ** ((levels_db - levels_db.max())[:, None] / log_uniform(rng, 18, 120))
    return np.asarray(rng.choice([-1, 1]) * source(rng, growth, tone_khz, pitch))


def _hum(rng: Rng, rows: int) -> Array:
    odd_only = chance(rng, 0.6)
    harmonics = 1 + (1 + odd_only) * np.arange(rng.integers(1, 6))
    heights = harmonics ** -rng.uniform(0.5, 2) * rng.uniform(0.5, 1.5, len(harmonics))
    phases = rng.uniform(0, 2 * np.pi, (len(harmonics), rows, 1))
    angles = 2e-3 * np.pi * rng.choice([50, 60]) * harmonics[:, None, None] * TIMES_MS
    return np.tensordot(heights, np.sin(angles + phases), 1)


def _mains_hum(rng: Rng, growth: Array, tone_khz: float, pitch: float) -> Array:
    locked = chance(rng, 0.4)  # to the stimulus, so that every level has the same phase
    return log_uniform(rng, 0.5, 6) * _hum(rng, 1 if locked else len(growth)) * np.ones_like(growth)


def _buzz(rng: Rng, growth: Array, tone_khz: float, pitch: float) -> Array:
    """Hum that comes in through the stimulus amplifier, and so grows with level."""
    return log_uniform(rng, 2, 15) * _hum(rng, 1 if chance(rng, 0.8) else len(growth)) * growth


def _stimulus_artefact(rng: Rng, growth: Array, tone_khz: float, pitch: float) -> Array:
    since_ms = np.maximum(TIMES_MS - rng.uniform(-0.9, 0.5), 0)
    if tone_khz:
        done = np.minimum(since_ms / (5 / tone_khz if chance(rng, 0.6) else rng.uniform(2.5, 5)), 1)
        envelope = np.minimum(np.sin(np.pi * done) * log_uniform(rng, 1, 4), 1) ** 2
        return np.asarray(
            _size(rng, 0.5, 6) * growth * envelope * np.sin(2 * np.pi * tone_khz * since_ms)
        )
    ringing = np.cos(2 * np.pi * since_ms * rng.uniform(0.3, 3)) if chance(rng, 0.5) else 1
    shape = (since_ms > 0) * np.exp(-since_ms / log_uniform(rng, 0.08, 1.2 / pitch)) * ringing
    return np.asarray(_size(rng, 3, 100) * growth * shape)


def _cochlear_microphonic(rng: Rng, growth: Array, tone_khz: float, pitch: float) -> Array:
    since_ms = np.maximum(TIMES_MS - rng.uniform(0, 1.2 / pitch**1.5), 0)
    kilohertz = tone_khz or log_uniform(rng, 0.4, 3.5)
    if chance(rng, 0.6):
        envelope = np.exp(-since_ms / log_uniform(rng, 0.5, 4))
    else:
        envelope = bump(rng.uniform(1, 5) / pitch, rng.uniform(0.6, 2.5) / pitch**0.5)
    shape = np.sin(2 * np.pi * kilohertz * since_ms) * envelope
    return np.asarray(_size(rng, 1, 10) * growth * shape)


def _drift(rng: Rng, growth: Array, tone_khz: float, pitch: float) -> Array:
    phases = rng.uniform(0, 2 * np.pi, growth.shape)
    return np.asarray(log_uniform(rng, 1, 8) * np.sin(TIMES_MS * rng.uniform(0.1, 0.4) + phases))


def _size(rng: Rng, low: float, high: float) -> float:
    """Now and then an artefact dwarfs the noise."""
    return log_uniform(rng, low, high) * (log_uniform(rng, 1, 10) if chance(rng, 0.05) else 1)


_SOURCES = (
    (_mains_hum, 0.12),
    (_stimulus_artefact, 0.25),
    (_cochlear_microphonic, 0.1),
    (_drift, 0.1),
)


def oddity(rng: Rng, count: int) -> Array:
    """What a broken lead or a test signal gives: a tone, a step or a pulse, and nothing else."""
    kind = rng.integers(3)
    locked = rng.random((1 if chance(rng, 0.6) else count, 1))
    if kind == 0:
        rows = np.sin(2 * np.pi * (log_uniform(rng, 0.03, 2) * TIMES_MS + locked))
    elif kind == 1:
        rows = 1.0 * (18 * locked < TIMES_MS)
    else:
        rows = bump(18 * locked, log_uniform(rng, 0.03, 0.12))
    growth = np.linspace(1, rng.uniform(0, 1), count)[:, None]
    return np.asarray(rng.choice([-1, 1]) * log_uniform(rng, 5, 200) * rows * growth)
