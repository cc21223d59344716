"""Trials of faulty hardware, on the real mouse sweeps."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from abr_edge.formats.sweep_file import SweepFile
from abr_edge.live import Averager
from abr_edge.live.replay import protocol_for
from benchmarks.live import recorded

AMPLIFIER_NOISE_UV = 0.3
_DELIVERED_ROWS = 1000
Rng = np.random.Generator


def _in_a_ring(rows: NDArray, buffer_count: int) -> NDArray:
    return rows[np.arange(_DELIVERED_ROWS) % buffer_count]


def _a_few_ten_times(rows: NDArray, rng: Rng) -> NDArray:
    return np.repeat(rows, np.where(rng.random(len(rows)) < 0.05, 10, 1), axis=0)


def _a_few_scattered(rows: NDArray, rng: Rng) -> NDArray:
    return rng.permutation(np.concatenate([rows[:400], np.repeat(rows[:5], 9, axis=0)]))


def _stuck_under_a_drift(rows: NDArray, rng: Rng) -> NDArray:
    stuck, each = _in_a_ring(rows, 2), (_DELIVERED_ROWS, 1)
    rounding = rng.uniform(-0.005, 0.005, stuck.shape)
    return stuck * rng.uniform(0.9, 1.1, each) + rng.normal(0, 5, each) + rounding


def _half_stale(rows: NDArray, _: Rng) -> NDArray:
    stale = rows[np.arange(len(rows)) % 2]
    return np.where(np.arange(rows.shape[1]) < rows.shape[1] // 2, stale, rows)


DELIVERIES: dict[str, Callable[[NDArray, Rng], NDArray]] = {
    "Two stuck buffers": lambda rows, _: _in_a_ring(rows, 2),
    "Every sweep twice": lambda rows, _: np.repeat(rows, 2, axis=0),
    "One sweep in 20, ten times": _a_few_ten_times,
    "Five sweeps ten times, scattered": _a_few_scattered,
    "Two stuck buffers, with changing gain, offset and rounding": _stuck_under_a_drift,
    "Half of each buffer stale": _half_stale,
    "A stuck ring of 130 buffers": lambda rows, _: _in_a_ring(rows, 130),
}


def heard(file: SweepFile, delivery: str, runs: int) -> list[bool]:
    rng, protocol = np.random.default_rng(0), protocol_for(file, "mouse")
    return [
        Averager(protocol, 0).add(DELIVERIES[delivery](rows, rng)) == "response"
        for rows in recorded.noise_runs(file, runs, rng)
    ]


def muted_start(
    file: SweepFile, experts_db: float, rng: Rng, noise_uv: float = AMPLIFIER_NOISE_UV
) -> recorded.Outcome:
    file = recorded.shuffled(file, rng)
    count = rng.integers(50, 201) // file.sweeps_per_row
    muted = rng.normal(0, noise_uv, (count, file.microvolts.shape[1]))
    level_db = np.full(count, experts_db + rng.choice([0, 5, 10, 15]))
    spoilt = replace(
        file,
        microvolts=np.concatenate([muted.astype(file.microvolts.dtype), file.microvolts]),
        level_db=np.concatenate([level_db, file.level_db]),
    )
    return recorded.run(spoilt, experts_db, "hotelling")


def is_wrong(outcome: recorded.Outcome) -> bool:
    return not (abs(outcome.error_db) <= 5 or outcome.needs_review)
