"""Wilcoxon's rank-sum test. Thresholds come in steps of 5 or 10 dB, so ties are the rule."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import stats

_MOST_ADDITIONS = 3e8  # about a second


def rank_sum_p_value(values: Sequence[float], controls: Sequence[float]) -> float:
    """The share of all ways to divide the subjects whose rank sum is as far from its mean.

    SciPy's exact method ignores ties. Only very large groups get the normal approximation.
    """
    smaller, larger = sorted((values, controls), key=len)
    size, total = len(smaller), len(smaller) + len(larger)
    ranks = (2 * stats.rankdata([*smaller, *larger])).astype(int)  # doubled, to be whole
    tied_ranks, tie_counts = np.unique(ranks, return_counts=True)
    sum_count = 2 * total * size + 1
    if float(np.minimum(tie_counts, size).sum()) * size * sum_count > _MOST_ADDITIONS:
        return float(stats.mannwhitneyu(values, controls).pvalue) if len(tied_ranks) > 1 else 1.0
    ways = np.zeros((size + 1, sum_count))  # to choose so many subjects, with such a rank sum
    ways[0, 0] = 1
    for rank, tie_count in zip(tied_ranks.tolist(), tie_counts.tolist(), strict=True):
        before = ways.copy()
        for chosen in range(1, min(tie_count, size) + 1):
            added, choices = chosen * rank, float(math.comb(tie_count, chosen))
            ways[chosen:, added:] += choices * before[:-chosen, :-added]
    mean = size * (total + 1)
    is_as_far = np.abs(np.arange(sum_count) - mean) >= abs(ranks[:size].sum() - mean)
    return min(1.0, float(ways[size, is_as_far].sum() / ways[size].sum()))
