"""Curves that compare methods. `calls` has a row for each level: its label, and a probability."""

import math
from collections.abc import Sequence

import numpy as np

from abr_edge.evaluation.intervals import Values
from abr_edge.evaluation.observations import Pair
from abr_edge.series import MICROVOLTS_PER_UNIT

_BINS = 10
_CURVE_TIMES_MS = np.linspace(1, 8, 176)


def roc(calls: Values) -> tuple[Values, Values]:
    """The false and the true positive rate, from the strictest criterion to the laxest."""
    true, false = _tallies(calls)
    return np.r_[0, false] / false[-1], np.r_[0, true] / true[-1]


def precision_recall(calls: Values) -> tuple[Values, Values]:
    """Recall, then precision."""
    true, false = _tallies(calls)
    return true / true[-1], true / (true + false)


def _tallies(calls: Values) -> tuple[Values, Values]:
    labels, probabilities = calls[np.argsort(-calls[:, 1])].T
    last_of_ties = np.r_[np.diff(probabilities) != 0, True]
    return np.cumsum(labels)[last_of_ties], np.cumsum(1 - labels)[last_of_ties]


def roc_area(calls: Values) -> float:
    if np.ptp(calls[:, 0]) == 0:
        return math.nan
    false, true = roc(calls)
    return float(np.diff(false) @ (true[1:] + true[:-1]) / 2)


def average_precision(calls: Values) -> float:
    if not calls[:, 0].any():
        return math.nan
    recall, precision = precision_recall(calls)
    return float(np.diff(recall, prepend=0) @ precision)


def reliability(calls: Values) -> tuple[Values, Values, Values]:
    """For each tenth of probability in use: its mean, the share labelled present, and the count."""
    bins = np.minimum(calls[:, 1] * _BINS, _BINS - 1).astype(int)
    counts = np.bincount(bins).astype(float)
    observed, stated = (
        np.bincount(bins, column)[counts > 0] / counts[counts > 0] for column in calls.T
    )
    return stated, observed, counts[counts > 0]


def calibration_error(calls: Values) -> float:
    stated, observed, counts = reliability(calls)
    return float(np.average(np.abs(stated - observed), weights=counts))


def evaluation_curve(pairs: Sequence[Pair]) -> tuple[Values, Values]:
    """Thalmeier et al. 2022, for one stimulus, with no labels.

    Waveforms join an average in order of level relative to their threshold. Its variance stays near
    zero for as long as they hold no response, so the better method's curve rises later. Gives the
    share of waveforms averaged, and the variance as a share of the final one. The order is by the
    difference in dB, where the paper takes a ratio, which fails at and under 0 dB.
    """
    rows, order = [], []
    for series, result in pairs:
        threshold_db = result.threshold.level_db
        for waveform in series.waveforms:
            scale = MICROVOLTS_PER_UNIT[waveform.unit]
            rows.append(np.interp(_CURVE_TIMES_MS, waveform.times_ms, waveform.samples * scale))
            above_db = result.levels[0].level_db + 5 if threshold_db is None else threshold_db
            order.append(waveform.level_db - above_db)
    counts = np.arange(1, len(rows) + 1)
    sums = np.cumsum(np.array(rows)[np.argsort(order, kind="stable")], 0)
    variance = (sums / counts[:, None]).var(1)
    return counts / len(rows), variance / (variance[-1] or 1)
