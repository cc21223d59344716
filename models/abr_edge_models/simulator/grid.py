"""The time base that every part of the simulator draws on, and small helpers for drawing."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Rng = np.random.Generator

RATE_HZ = 16_000
TIMES_MS = np.arange(512) * (1000 / RATE_HZ) - 4
FREQUENCIES_HZ = np.fft.rfftfreq(len(TIMES_MS), 1 / RATE_HZ)


def bump(centre_ms: Array | float, width_ms: Array | float) -> Array:
    """Gaussians of height 1, a row for each centre."""
    offset = (TIMES_MS - np.reshape(centre_ms, (-1, 1))) / np.reshape(width_ms, (-1, 1))
    # Single precision and a floor keep the exponential, the simulator's main cost, fast.
    return np.asarray(np.exp(np.maximum(-0.5 * offset * offset, -30).astype(np.float32)), float)


def filtered(rows: Array, response: NDArray[np.complex128] | Array) -> Array:
    return np.fft.irfft(np.fft.rfft(rows) * response)


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def chance(rng: Rng, probability: float) -> bool:
    return bool(rng.random() < probability)
