"""Burke et al. 2023: waves 1 to 5 as the first local peaks that fall far enough, in nanovolts."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from abr_edge import Result, Series
from abr_edge_models.methods.stack import Stack
from abr_edge_models.simulator.grid import Array

_START_BIN, _END_BIN, _END_STEP = 10, 200, 20
_NEIGHBOURS = 5
_WAVES = 5


class Burke:
    """The paper gives no threshold. Here it is the last level before one with no wave."""

    needs_labels = False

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
    """At 90 dB: 400 nV at 8 kHz, falling to 250 at 42 kHz; 650 for clicks."""
    at_90_db = (
        7400 / 17 - 3 / 680 * float(stimulus) if stimulus.replace(".", "", 1).isdecimal() else 650
    )
    return at_90_db * level_db / 90


def pick(nanovolts: Array, trigger: float) -> list[tuple[int, int]]:
    """Peaks and troughs. Short of five, the trigger drops to half, and then the window grows."""
    windows = sliding_window_view(np.pad(nanovolts, _NEIGHBOURS, "edge"), 2 * _NEIGHBOURS + 1)
    peaks, troughs = (np.flatnonzero(nanovolts == e) for e in (windows.max(1), windows.min(1)))
    pairs, free_from = [], _START_BIN
    for peak in peaks:
        if peak >= free_from and (troughs > peak).any():
            free_from = int(troughs[troughs > peak][0])
            pairs.append((int(peak), free_from))
    found: list[tuple[int, int]] = []
    for end in range(_END_BIN, len(nanovolts) + _END_STEP, _END_STEP):
        for share in np.linspace(1, 0.5, 11):
            found = [
                (p, t)
                for p, t in pairs
                if t < end and nanovolts[p] - nanovolts[t] > max(share * trigger, 0)
            ]
            if len(found) >= _WAVES:
                return found[:_WAVES]
    return found
