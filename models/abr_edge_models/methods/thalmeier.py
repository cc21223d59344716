"""Thalmeier et al. 2022: one network calls each waveform, and a second reads all the calls."""

from collections.abc import Sequence

import numpy as np
from scipy import special
from torch.nn import functional

from abr_edge import Result, Series
from abr_edge_models.methods import cnn
from abr_edge_models.methods.stack import TIMES_MS, Stack, graded_stacks, presence
from abr_edge_models.simulator.grid import Array

_LEVELS_DB = np.arange(0.0, 100, 5)
_CLASSES_DB = np.r_[_LEVELS_DB, np.inf]


class Thalmeier:
    needs_labels = True

    def __init__(self) -> None:
        self.first = cnn.build(len(TIMES_MS), (16, 32, 32), 9, 32, 1)
        self.second = cnn.build(len(_LEVELS_DB), (32,), 5, 64, len(_CLASSES_DB))

    def fit(self, training: Sequence[Series]) -> None:
        stacks = graded_stacks(training)
        rows = np.concatenate([_scaled(stack) for stack in stacks])
        subjects = [stack.series.subject for stack in stacks for _ in stack.labels]
        loss = functional.binary_cross_entropy_with_logits
        cnn.fit(self.first, loss, rows, presence(stacks)[:, None], subjects)

        # The paper has thousands of series for its 21 classes. With dozens, each is also shifted.
        scores, classes, names = [], [], []
        for stack in stacks:
            heard_db = [label.level_db for label in stack.labels if label.present]
            calls = self._calls(stack)
            for shift_db in range(-30, 31, 5):
                scores.append(_on_levels(stack.levels_db + shift_db, calls))
                classes.append(
                    np.searchsorted(_LEVELS_DB, min(heard_db, default=np.inf) + shift_db)
                )
                names.append(stack.series.subject)
        targets = np.eye(len(_CLASSES_DB))[classes]
        cnn.fit(self.second, functional.cross_entropy, np.array(scores), targets, names)

    def analyze(self, study: Sequence[Series]) -> list[Result]:
        results = []
        for stack in map(Stack.of, study):
            calls = self._calls(stack)
            best = cnn.run(self.second, _on_levels(stack.levels_db, calls)[None]).argmax()
            results.append(stack.result(_CLASSES_DB[best], calls))
        return results

    def size_bytes(self) -> int:
        return cnn.size_bytes(self.first, self.second)

    def _calls(self, stack: Stack) -> Array:
        return np.asarray(special.expit(cnn.run(self.first, _scaled(stack))[:, 0]))


def _scaled(stack: Stack) -> Array:
    """The paper's rigs are calibrated; here each series is scaled by its quietest waveform."""
    rows = stack.microvolts - stack.microvolts.mean(1, keepdims=True)
    spreads = rows.std(1)
    return np.asarray(rows / min(spreads[spreads > 0], default=1) / 4)


def _on_levels(levels_db: Array, calls: Array) -> Array:
    return np.asarray(np.interp(_LEVELS_DB, levels_db[::-1], calls[::-1]))
