"""95% intervals. Each function takes one array of observations for each subject."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
_RESAMPLES = 1000
_Z = statistics.NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Rate:
    """For F1, `count` is the responses found and `total` adds the misses and the false ones."""

    count: int
    total: int
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Estimate:
    """There is no interval with a single subject."""

    total: int
    value: float
    low: float | None
    high: float | None


def estimate(subjects: Sequence[Values], statistic: Callable[[Values], Any]) -> Estimate:
    """By a bootstrap over subjects, since one subject's waveforms are not independent."""
    everything = np.concatenate(subjects)
    low = high = None
    if len(subjects) > 1:
        draws = np.random.default_rng(0).integers(len(subjects), size=(_RESAMPLES, len(subjects)))
        values = [statistic(np.concatenate([subjects[i] for i in draw])) for draw in draws.tolist()]
        low, high = (float(bound) for bound in np.nanquantile(values, [0.025, 0.975]))
    return Estimate(len(everything), float(statistic(everything)), low, high)


def rate(subjects: Sequence[Values]) -> Rate:
    """The bootstrap collapses with few subjects or no errors, so Wilson's interval is its floor."""
    mean = estimate(subjects, np.mean)
    count, total = round(mean.value * mean.total), mean.total
    centre = (count + _Z**2 / 2) / (total + _Z**2)
    half = _Z * math.sqrt(count * (total - count) / total + _Z**2 / 4) / (total + _Z**2)
    bounds = [centre - half, centre + half, *(b for b in (mean.low, mean.high) if b is not None)]
    return Rate(count, total, mean.value, max(min(bounds), 0.0), min(max(bounds), 1.0))
