"""Suthakar and Liberman 2019: where the correlation of adjacent levels climbs through 0.35."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, signal, special

from abr_edge import Result, Series
from abr_edge_models.methods.stack import PERIOD_MS, TIMES_MS, Stack
from abr_edge_models.simulator.grid import Array

CRITERION = 0.35
_BAND = signal.butter(1, (200, 10_000), "bandpass", fs=1000 / PERIOD_MS, output="sos")
_WINDOW = TIMES_MS < 8.5
_STEP_DB = 0.1
_PARAMETERS_OF_A_SIGMOID = 4
# The limits by which the authors' program accepts a fit.
_LEAST_SLOPE_PER_DB, _GREATEST_SLOPE_PER_DB = 0.005, 0.999
_LEAST_ADJUSTED_R2 = 0.7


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
    return stack.result(crossing(stack.levels_db[1:], correlations), stated, between_levels=True)


def crossing(levels_db: Array, correlations: Array) -> float:
    """Where the chosen curve reaches the criterion for good. Infinite if it does not."""
    count = round(np.ptp(levels_db) / _STEP_DB) + 1
    grid_db = np.linspace(levels_db.min(), levels_db.max(), count)
    if len(levels_db) <= _PARAMETERS_OF_A_SIGMOID:  # too few for a fit; joining them is our rule
        curve = np.interp(grid_db, levels_db[::-1], correlations[::-1])
    elif fit := _choose_fit(levels_db, correlations):
        curve = fit.model(grid_db, *fit.parameters)
    else:
        return math.inf
    return float(grid_db[curve >= CRITERION].min()) if curve[-1] >= CRITERION else math.inf


@dataclass(frozen=True)
class _Fit:
    model: Callable[..., Array]
    parameters: Array
    squared_error: float


def _choose_fit(levels_db: Array, correlations: Array) -> _Fit | None:
    low, high = correlations.min(), correlations.max()
    sigmoid = _fit(_sigmoid, levels_db, correlations, guess=(low, high, levels_db.mean(), 0.1))
    gain = (high - low) / max(levels_db.max(), 1)
    power = _fit(_power_law, levels_db, correlations, guess=(low, gain, 1))
    if sigmoid and (not power or sigmoid.squared_error < power.squared_error):
        low, high, _, slope_per_db = sigmoid.parameters
        if low < CRITERION < high and _LEAST_SLOPE_PER_DB < slope_per_db < _GREATEST_SLOPE_PER_DB:
            return sigmoid
    if power and (correlations.max() > CRITERION or _fits_well(power, correlations)):
        return power
    return None


def _fits_well(fit: _Fit, correlations: Array) -> bool:
    residual_variance = fit.squared_error / (len(correlations) - len(fit.parameters))
    return bool(residual_variance < (1 - _LEAST_ADJUSTED_R2) * correlations.var(ddof=1))


def _sigmoid(
    levels_db: Array, low: float, high: float, middle_db: float, slope_per_db: float
) -> Array:
    rise = special.expit(math.log(10) * slope_per_db * (levels_db - middle_db))
    return np.asarray(low + (high - low) * rise)


def _power_law(levels_db: Array, offset: float, gain: float, power: float) -> Array:
    return np.asarray(offset + gain * np.maximum(levels_db, _STEP_DB) ** power)


def _fit(
    model: Callable[..., Array], levels_db: Array, correlations: Array, guess: tuple[float, ...]
) -> _Fit | None:
    """By least squares, with no bounds. A fit that is still improving at the end counts."""

    def errors(parameters: Array) -> Array:
        return model(levels_db, *parameters) - correlations

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of overflow at a trial step
        found = optimize.least_squares(errors, guess, method="lm")
    return _Fit(model, found.x, 2 * found.cost) if math.isfinite(found.cost) else None
