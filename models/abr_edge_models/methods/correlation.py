"""Suthakar and Liberman 2019: where the correlation of adjacent levels climbs through 0.35."""

import math
import warnings
from collections.abc import Callable, Sequence

import numpy as np
from scipy import optimize, signal, special

from abr_edge import Result, Series
from abr_edge_models.methods.stack import PERIOD_MS, TIMES_MS, Stack
from abr_edge_models.simulator.grid import Array

CRITERION = 0.35
_BAND = signal.butter(1, (200, 10_000), "bandpass", fs=1000 / PERIOD_MS, output="sos")
_WINDOW = TIMES_MS < 8.5


class Correlation:
    needs_labels = False

    def fit(self, training: Sequence[Series]) -> None:
        """There is nothing to learn."""

    def analyze(self, study: Sequence[Series]) -> list[Result]:
        return [_analyze(Stack.of(series)) for series in study]

    def size_bytes(self) -> int:
        return 0


def _analyze(stack: Stack) -> Result:
    if len(stack.levels_db) < 2:
        return stack.result(math.nan)
    rows = signal.sosfiltfilt(_BAND, stack.microvolts)[:, _WINDOW]
    rows = rows - rows.mean(1, keepdims=True)
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-30)
    correlations = (rows[1:] * rows[:-1]).sum(1)  # each belongs to the quieter of its two levels
    stated = np.clip(np.r_[correlations[0], correlations], 0, 1)
    return stack.result(crossing(stack.levels_db[1:], correlations), stated)


def crossing(levels_db: Array, correlations: Array) -> float:
    """Of a sigmoid or, failing that, a power law; with too few levels for either, of the points."""
    grid_db = np.arange(levels_db.min(), levels_db.max() + 0.1, 0.25)
    curve = np.interp(grid_db, levels_db[::-1], correlations[::-1])
    if len(levels_db) > 4:
        x, fine = ((db - levels_db.min()) / np.ptp(levels_db) for db in (levels_db, grid_db))
        sigmoid = _fit(_sigmoid, x, correlations, ([-1, -1, 0, 1], [1, 1, 1, 60]))
        power = _fit(_power_law, x, correlations, ([-1, -2, 0.05], [1, 2, 10]))
        if sigmoid is not None and sigmoid[0] < CRITERION < sigmoid[1]:
            curve = _sigmoid(fine, *sigmoid)
        elif power is not None:
            curve = _power_law(fine, *power)
    return (
        float(min(grid_db[curve >= CRITERION], default=math.inf))
        if curve[-1] >= CRITERION
        else math.inf
    )


def _sigmoid(x: Array, low: float, high: float, middle: float, slope: float) -> Array:
    return np.asarray(low + (high - low) * special.expit(slope * (x - middle)))


def _power_law(x: Array, offset: float, gain: float, power: float) -> Array:
    return offset + gain * x**power


def _fit(
    model: Callable[..., Array], x: Array, y: Array, bounds: tuple[list[float], list[float]]
) -> Array | None:
    start = [0, 0.9, 0.5, 10] if model is _sigmoid else [0, 0.9, 1]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optimize.OptimizeWarning)
            return np.asarray(optimize.curve_fit(model, x, y, start, bounds=bounds)[0])
    except RuntimeError:  # it did not converge
        return None
