"""A recorder's filters, rate and window, and the levels that its operator tries."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abr_edge_models.simulator.grid import (
    FREQUENCIES_HZ,
    RATE_HZ,
    TIMES_MS,
    Array,
    Rng,
    chance,
    log_uniform,
)


@dataclass(frozen=True)
class Recorder:
    """Butterworth filters; `order` is 1 or 2, and an analogue one also shifts the phase.

    `time_error_ms` is how much too late a wrong time zero makes everything seem.
    """

    sample_rate_hz: float = 20_000
    start_ms: float = -1
    end_ms: float = 15
    high_pass_hz: float = 100
    low_pass_hz: float = 3000
    order: int = 1
    analogue: bool = True
    time_error_ms: float = 0

    def passband(self) -> NDArray[np.complex128]:
        s = 1j * np.maximum(FREQUENCIES_HZ, 1e-3)
        response = np.ones_like(s)
        for x in (self.high_pass_hz / s, s / self.low_pass_hz):
            response /= 1 + x if self.order == 1 else 1 + 2**0.5 * x + x * x
        return np.asarray(response if self.analogue else np.abs(response), complex)

    def sample(self, rows: Array) -> Array:
        count = round((self.end_ms - self.start_ms) * self.sample_rate_hz / 1000)
        at = (self.start_ms - self.time_error_ms - TIMES_MS[0]) * RATE_HZ / 1000
        at = at + np.arange(count) * (RATE_HZ / self.sample_rate_hz)
        index = np.floor(at).astype(int)
        before, after = (rows.take(index + step, 1, mode="wrap") for step in (0, 1))
        return np.asarray(before + (after - before) * (at - index))


def random_recorder(rng: Rng) -> Recorder:
    rate_hz = float(rng.choice([5000, 10_000, 15_000, 16_000, 20_000, 24_414, 32_000, 44_100]))
    start_ms = rng.uniform(1, 2.3) if chance(rng, 0.03) else float(rng.choice([0, 0, -1, -2]))
    end_ms = float(rng.choice([8, 8.2, 10, 10, 12, 12.8, 15, 15, 20, 21, 25, 25]))
    return Recorder(
        sample_rate_hz=rate_hz,
        start_ms=start_ms,
        end_ms=rng.uniform(8, 21) if chance(rng, 0.3) else end_ms,
        high_pass_hz=log_uniform(rng, 10, 300) if chance(rng, 0.3) else rng.choice([30, 100]),
        low_pass_hz=min(rng.choice([1000, 1500, 1500, 2000, 3000, 3000, 5000]), 0.3 * rate_hz),
        order=int(rng.integers(1, 3)),
        analogue=chance(rng, 0.6),
    )


def random_levels(rng: Rng, threshold_db: float, fine: bool) -> Array:
    """Loudest first. Where a series ends must say nothing about where the threshold is.

    `fine` is a laboratory's habit of small, even steps.
    """
    top_db = float(rng.choice([60, 70, 80, 80, 90, 100]))
    if threshold_db < 100 and chance(rng, 0.15):
        top_db = 5 * round((threshold_db + rng.uniform(0, 35)) / 5)
    steps_db = [[5], [10], [20], [5, 10, 10, 15, 20, 30], [2]][
        rng.choice(5, p=[0.62, 0.24, 0.02, 0.1, 0.02] if fine else [0.33, 0.37, 0.07, 0.21, 0.02])
    ]
    levels_db = top_db - np.cumsum([0, *rng.choice(steps_db, 22)])
    levels_db = levels_db[levels_db >= min(rng.choice([-10, 0, 0, 10]), top_db)]
    if chance(rng, 0.4):
        levels_db = levels_db[: int(log_uniform(rng, 1, len(levels_db) + 1))]
    return np.asarray(levels_db, dtype=np.float64)
