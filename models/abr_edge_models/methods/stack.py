"""What the published methods share: a series as a matrix, and a matrix of calls as a result."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abr_edge import InputError, Level, Result, Series, Threshold, Wave
from abr_edge.review.labels import LabelledLevel, is_graded, labelled_levels
from abr_edge.series import MICROVOLTS_PER_UNIT, WAVES
from abr_edge_models.simulator.grid import Array

PERIOD_MS = 0.04096
TIMES_MS = np.arange(244) * PERIOD_MS
"""The grid of a TDT recorder, which ABRA and Burke's program both assume."""


@dataclass(frozen=True)
class Stack:
    """Loudest first, with repeats averaged. A short window is held at its last value."""

    series: Series
    levels_db: Array
    microvolts: Array
    labels: list[LabelledLevel]

    @classmethod
    def of(cls, series: Series) -> "Stack":
        repeats = defaultdict(list)
        for w in series.waveforms:
            row = np.interp(TIMES_MS, w.times_ms, w.samples) * MICROVOLTS_PER_UNIT[w.unit]
            repeats[w.level_db].append((row, w.sweeps or 1))
        labels = labelled_levels(series, "I")
        groups = (list(zip(*repeats[label.level_db], strict=True)) for label in labels)
        rows = [np.average(rows, 0, weights) for rows, weights in groups]
        return cls(series, np.array([label.level_db for label in labels]), np.array(rows), labels)

    def normalised(self) -> Array:
        """The whole stack spans 0 to 1."""
        return np.asarray(
            (self.microvolts - self.microvolts.min()) / (np.ptp(self.microvolts) or 1)
        )

    def each_normalised(self) -> Array:
        """Each waveform spans 0 to 1."""
        spans = np.ptp(self.microvolts, axis=1, keepdims=True)
        lowest = self.microvolts.min(axis=1, keepdims=True)
        return np.asarray((self.microvolts - lowest) / np.where(spans > 0, spans, 1))

    def wave(self, row: int, peak: int, trough: int) -> Wave:
        amplitude_uv = float(self.microvolts[row, peak] - self.microvolts[row, trough])
        calibrated = self.series.waveforms[0].unit != "arbitrary"
        return Wave(
            float(TIMES_MS[peak]), amplitude_uv if calibrated else None, float(TIMES_MS[trough])
        )

    def result(
        self,
        threshold_db: float,
        probabilities: Array | None = None,
        waves: Sequence[Sequence[Wave]] = (),
        between_levels: bool = False,
    ) -> Result:
        """The threshold rounds up to a level, unless it may lie `between_levels`.

        Infinite is no response, and NaN is inconclusive.
        """
        present = self.levels_db >= threshold_db - 1e-6
        if present.any():
            level_db = float(self.levels_db[present].min())
            if between_levels and not present.all():
                level_db = round(threshold_db, 1)
            threshold = Threshold(
                "at_or_below_lowest" if present.all() else "found", level_db, False
            )
        elif math.isnan(threshold_db):
            threshold = Threshold("inconclusive", None, True)
        else:
            threshold = Threshold("no_response", None, False)
        stated = present if probabilities is None else probabilities
        levels = tuple(
            Level(
                level_db=float(self.levels_db[row]),
                present=bool(present[row]),
                probability=float(stated[row]),
                waves=dict(zip(WAVES, waves[row], strict=False)) if waves else {},
            )
            for row in range(len(present))
        )
        warnings = ("the method could not decide",) if threshold.needs_review else ()
        return Result.of(self.series, threshold, levels, warnings)


def graded_stacks(training: Sequence[Series]) -> list[Stack]:
    """Those with every level labelled."""
    stacks = [Stack.of(series) for series in training if is_graded(series)]
    stacks = [s for s in stacks if all(label.present is not None for label in s.labels)]
    if len({label.present for stack in stacks for label in stack.labels}) < 2:
        raise InputError(
            "it must learn from other subjects' levels with and without a response; "
            "give a table with threshold_db after --train-on"
        )
    return stacks


def tone_hz(stimulus: str) -> float | None:
    """None for a click, or any other stimulus with no frequency."""
    return float(stimulus) if stimulus.replace(".", "", 1).isdecimal() else None


def presence(stacks: Sequence[Stack]) -> Array:
    return np.array([label.present for stack in stacks for label in stack.labels], float)
