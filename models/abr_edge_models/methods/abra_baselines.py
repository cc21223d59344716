"""ABRA's baselines (Erra et al. 2026), and the rule that turns its calls into a threshold."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.linear_model import LogisticRegression

from abr_edge import Result, Series
from abr_edge_models.methods.stack import Stack, graded_stacks, presence
from abr_edge_models.simulator.grid import Array

_MAX_WARP = 24  # samples


def two_consecutive(levels_db: Array, probabilities: Array) -> float:
    """The lowest level that is called a response together with the next louder one."""
    heard = probabilities > 0.5
    return float(min(levels_db[1:][heard[1:] & heard[:-1]], default=math.inf))


def align(rows: Array) -> Array:
    """Warps each row onto the stack's mean, by dynamic programming on square-root slopes."""
    count, length = rows.shape
    slopes = np.gradient(np.vstack([rows, rows.mean(0)]), axis=1)
    roots = np.sign(slopes) * np.sqrt(np.abs(slopes))
    offsets = np.arange(-_MAX_WARP, _MAX_WARP + 1)
    sources = np.clip(np.arange(length)[:, None] + offsets, 0, length - 1)
    mismatch = (roots[:-1][:, sources] - roots[-1][:, None]) ** 2
    turning = 0.5 * mismatch.mean((1, 2))[:, None] * np.array([1, 0, 1])[:, None, None]
    costs = np.where(offsets == 0, 0, np.inf) * np.ones((count, 1))
    steps = np.empty((length, count, len(offsets)), int)
    for point in range(length):  # the offset changes by at most one, so time never runs backwards
        padded = np.pad(costs, ((0, 0), (1, 1)), constant_values=np.inf)
        options = np.array([padded[:, :-2], costs, padded[:, 2:]]) + turning
        steps[point], costs = options.argmin(0) - 1, options.min(0) + mismatch[:, point]
    aligned, each, state = np.empty_like(rows), np.arange(count), np.full(count, _MAX_WARP)
    for point in reversed(range(length)):
        aligned[:, point] = rows[each, sources[point, state]]
        state = state + steps[point, each, state]
    return aligned


class Logistic:
    needs_labels = True
    aligned = False
    note = "this baseline is abr-edge's own; Erra et al. align the waveforms first"

    def __init__(self) -> None:
        self.model: Any = LogisticRegression(max_iter=2000)

    def fit(self, training: Sequence[Series]) -> None:
        stacks = graded_stacks(training)
        self.model.fit(
            np.concatenate([self._features(stack) for stack in stacks]), presence(stacks)
        )

    def analyze(self, study: Sequence[Series]) -> list[Result]:
        results = []
        for stack in map(Stack.of, study):
            probabilities = self.model.predict_proba(self._features(stack))[:, 1]
            results.append(
                stack.result(two_consecutive(stack.levels_db, probabilities), probabilities)
            )
        return results

    def size_bytes(self) -> int:
        return int(4 * (self.model.coef_.size + 1))

    def _features(self, stack: Stack) -> Array:
        return align(stack.normalised()) if self.aligned else stack.normalised()


class AlignedLogistic(Logistic):
    aligned = True
    note = ""


class Boosted(AlignedLogistic):
    def __init__(self) -> None:
        from xgboost import XGBClassifier

        self.model = XGBClassifier(n_jobs=1, random_state=0)

    def size_bytes(self) -> int:
        return len(self.model.get_booster().save_raw())
