"""Burke et al. 2023: waves 1 to 5 as the first local peaks that fall far enough, in nanovolts.

Where the paper and the authors' program differ, this follows the program.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from abr_edge import Result, Series
from abr_edge_models.methods.stack import Stack, tone_hz
from abr_edge_models.simulator.grid import Array

_START_BIN, _END_BIN = 10, 200
_BINS_ADDED_BY_A_RETRY = 10
_TRIGGER_SHARES = np.linspace(1, 0.5, 11)  # each retry takes off 5%
_CLICK_TRIGGER_NV = 650
_NEIGHBOURS = 5
_WAVES = 5


class Burke:
    needs_labels = False
    note = (
        "Burke et al. give waves only; the threshold rule is abr-edge's own: the last level "
        "before one with no wave"
    )

    def fit(self, training: Sequence[Series]) -> None:
        """There is nothing to learn."""

    def analyze(self, study: Sequence[Series]) -> list[Result]:
        return [_analyze(Stack.of(series)) for series in study]

    def size_bytes(self) -> int:
        return 0


def _analyze(stack: Stack) -> Result:
    waves = [
        [
            stack.wave(row, *points)
            for points in pick(1000 * trace, trigger_nv(stack.series.stimulus, level_db))
        ]
        for row, (trace, level_db) in enumerate(zip(stack.microvolts, stack.levels_db, strict=True))
    ]
    unbroken = np.cumprod([bool(found) for found in waves]) > 0
    return stack.result(min(stack.levels_db[unbroken], default=math.inf), None, waves)


def trigger_nv(stimulus: str, level_db: float) -> float:
    """For tones, 400 nV at 8 kHz and 250 at 42 kHz at 90 dB, in proportion to the level."""
    frequency_hz = tone_hz(stimulus)
    if frequency_hz is None:
        return _CLICK_TRIGGER_NV
    return (7400 / 17 - 3 / 680 * frequency_hz) * level_db / 90


def pick(nanovolts: Array, trigger: float) -> list[tuple[int, int]]:
    """Peaks and troughs. Short of five, each retry lowers the trigger and widens the window."""
    candidates = list(_peaks_and_troughs(nanovolts))
    found: list[tuple[int, int]] = []
    for retry, share in enumerate(_TRIGGER_SHARES):
        end, least_nv = _END_BIN + retry * _BINS_ADDED_BY_A_RETRY, max(share * trigger, 0)
        found = [
            (peak, trough)
            for peak, trough in candidates
            if trough < end and nanovolts[peak] - nanovolts[trough] > least_nv
        ]
        if len(found) >= _WAVES:
            break
    return found[:_WAVES]


def _peaks_and_troughs(nanovolts: Array) -> Iterator[tuple[int, int]]:
    """Each trough, with the highest peak since the trough before it."""
    peak = None
    for point in range(_START_BIN, len(nanovolts) - _NEIGHBOURS):
        value, before = nanovolts[point], nanovolts[point - _NEIGHBOURS]
        following = nanovolts[point + 1 : point + _NEIGHBOURS + 1]
        around = (before + following[-1]) / 2
        if value >= before and value > around:
            peak = point if peak is None or value > nanovolts[peak] else peak
        elif peak is not None and value < around and value < following.min():
            yield peak, point
            peak = None
