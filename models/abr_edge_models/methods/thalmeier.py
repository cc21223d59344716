"""Thalmeier et al. 2022: one network calls each waveform, and a second reads all the calls."""

import math
from collections.abc import Sequence

import numpy as np
import torch
from scipy import special
from torch import Tensor
from torch.nn import functional

from abr_edge import Result, Series
from abr_edge_models.methods import cnn, thalmeier_networks
from abr_edge_models.methods.stack import TIMES_MS, Stack, graded_stacks, presence, tone_hz
from abr_edge_models.simulator.grid import Array

# An epoch of ours has far fewer steps than the authors', so the first network waits for more.
WAVEFORM_SCHEDULE = cnn.Schedule(
    rate=1e-3, batch_size=32, patience=25, max_examples=20_000, halve_rate_after=10
)
THRESHOLD_SCHEDULE = cnn.Schedule(
    rate=1e-3, batch_size=128, patience=61, max_examples=40_000, halve_rate_after=10
)

_LEVELS_DB = np.arange(0.0, 100, 5)
_CLASSES_DB = np.r_[_LEVELS_DB, np.inf]
_STIMULUS_CLASSES = 6  # the click, and five bands of tones
_BAND_EDGES_HZ = (9_000, 15_000, 21_000, 27_000)  # between the authors' 6, 12, 18, 24 and 30 kHz
_SIDE_WEIGHT = 0.2 / 0.8  # of the stimulus and level heads, against the main one
# The authors have thousands of series for their 21 classes. With dozens, each is also shifted.
_SHIFTS_DB = range(-30, 31, 5)


class Thalmeier:
    needs_labels = True

    def __init__(self, seed: int = 0) -> None:
        torch.manual_seed(seed)
        self.first = thalmeier_networks.waveform_network(
            len(TIMES_MS), outputs=1 + _STIMULUS_CLASSES + len(_LEVELS_DB)
        )
        self.second = thalmeier_networks.threshold_network(
            len(_LEVELS_DB), outputs=len(_CLASSES_DB) + _STIMULUS_CLASSES
        )

    def fit(self, training: Sequence[Series]) -> None:
        stacks = graded_stacks(training)
        self._fit_first(stacks)
        self._fit_second(stacks)

    def analyze(self, study: Sequence[Series]) -> list[Result]:
        results = []
        for stack in map(Stack.of, study):
            calls = self._calls(stack)
            logits = cnn.run(self.second, _on_levels(stack.levels_db, calls)[None])[0]
            heard_db = _CLASSES_DB[logits[: len(_CLASSES_DB)] > 0]
            results.append(stack.result(min(heard_db, default=math.inf), calls))
        return results

    def size_bytes(self) -> int:
        return cnn.size_bytes(self.first, self.second)

    def _fit_first(self, stacks: Sequence[Stack]) -> None:
        owners = [stack.series for stack in stacks for _ in stack.labels]
        levels_db = np.concatenate([stack.levels_db for stack in stacks])
        level_classes = np.abs(levels_db[:, None] - _LEVELS_DB).argmin(1)
        stimulus_classes = [_stimulus_class(series) for series in owners]
        examples = cnn.Examples(
            inputs=np.concatenate([_scaled(stack) for stack in stacks]),
            targets=np.column_stack([presence(stacks), stimulus_classes, level_classes]),
        )
        training, validation = cnn.split(examples, [series.subject for series in owners])
        cnn.fit(
            self.first,
            _response_loss,
            training,
            validation,
            WAVEFORM_SCHEDULE,
            _stimulus_and_level_loss,
        )

    def _fit_second(self, stacks: Sequence[Stack]) -> None:
        inputs, targets, subjects = [], [], []
        for stack in stacks:
            heard_db = [label.level_db for label in stack.labels if label.present]
            threshold_db, calls = min(heard_db, default=math.inf), self._calls(stack)
            for shift_db in _SHIFTS_DB:
                inputs.append(_on_levels(stack.levels_db + shift_db, calls))
                is_heard = threshold_db + shift_db <= _CLASSES_DB
                targets.append([*is_heard, _stimulus_class(stack.series)])
                subjects.append(stack.series.subject)
        examples = cnn.Examples(np.array(inputs), np.array(targets, float))
        training, validation = cnn.split(examples, subjects)
        cnn.fit(
            self.second, _threshold_loss, training, validation, THRESHOLD_SCHEDULE, _stimulus_loss
        )

    def _calls(self, stack: Stack) -> Array:
        return np.asarray(special.expit(cnn.run(self.first, _scaled(stack))[:, 0]))


def _response_loss(outputs: Tensor, targets: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(outputs[:, 0], targets[:, 0])


def _stimulus_and_level_loss(outputs: Tensor, targets: Tensor) -> Tensor:
    _, stimulus, level = outputs.tensor_split([1, 1 + _STIMULUS_CLASSES], dim=1)
    _, stimulus_class, level_class = targets.long().unbind(1)
    of_stimulus = functional.cross_entropy(stimulus, stimulus_class)
    return _SIDE_WEIGHT * (of_stimulus + functional.cross_entropy(level, level_class))


def _threshold_loss(outputs: Tensor, targets: Tensor) -> Tensor:
    heard, is_heard = outputs[:, : len(_CLASSES_DB)], targets[:, : len(_CLASSES_DB)]
    return functional.binary_cross_entropy_with_logits(heard, is_heard)


def _stimulus_loss(outputs: Tensor, targets: Tensor) -> Tensor:
    stimulus, stimulus_class = outputs[:, len(_CLASSES_DB) :], targets[:, -1].long()
    return _SIDE_WEIGHT * functional.cross_entropy(stimulus, stimulus_class)


def _stimulus_class(series: Series) -> int:
    frequency_hz = tone_hz(series.stimulus)
    return 0 if frequency_hz is None else 1 + int(np.searchsorted(_BAND_EDGES_HZ, frequency_hz))


def _scaled(stack: Stack) -> Array:
    """The authors have one calibrated rig; here each series is scaled by its quietest waveform."""
    rows = stack.microvolts - stack.microvolts.mean(1, keepdims=True)
    spreads = rows.std(1)
    return np.asarray(rows / min(spreads[spreads > 0], default=1))


def _on_levels(levels_db: Array, calls: Array) -> Array:
    return np.asarray(np.interp(_LEVELS_DB, levels_db[::-1], calls[::-1]))
