"""Labelled series, and the tensors that the shipped C code makes of them."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abr_edge import Series
from abr_edge.core import Core
from abr_edge.pack import LOGITS, THRESHOLD_SHAPE, Settings, build_pack
from abr_edge_models.simulator import random_series
from abr_edge_models.simulator.grid import Rng, chance
from abr_edge_models.training.augment import augment
from abr_edge_models.training.data import TrainingData

Inputs = NDArray[np.int8]
Floats = NDArray[np.float32]
_INVERTED_SHARE = 0.07


@dataclass(frozen=True)
class Example:
    """Loudest level first, with no repeats. In a `complete` one, an unmarked wave is absent."""

    series: Series
    inverted: bool
    complete: bool


@dataclass(frozen=True)
class Dataset:
    """Targets are NaN where nothing is known. `positions` are on the network's grid."""

    inputs: Inputs
    logits: Floats
    positions: Floats


def draw(
    rng: Rng, settings: Settings, data: TrainingData, count: int, real_share: float
) -> Iterator[Example]:
    noise, weights = data.noise(), _balance(data.series)
    for _ in range(count):
        real = bool(data.series) and chance(rng, real_share)
        if real:
            series = augment(rng, data.series[rng.choice(len(weights), p=weights)], settings, noise)
        else:
            series = random_series(rng, noise)
        inverted = chance(rng, _INVERTED_SHARE)
        if inverted:
            series = Series([dataclasses.replace(w, samples=-w.samples) for w in series.waveforms])
        yield Example(series, inverted, complete=not real)


def _balance(series: Sequence[Series]) -> NDArray[np.float64]:
    """Each subject counts once, however often recorded; hearing and deaf series separately."""
    keys = [(one.subject, any(w.present for w in one.waveforms)) for one in series]
    counts = Counter(keys)
    weights = np.array([(1 if key[1] else 0.4) / counts[key] for key in keys])
    return weights / weights.sum() if keys else weights


def _capture(
    core: Core, series: Series, network: str, waveform_outputs: Iterable[Floats] = ()
) -> list[Inputs]:
    """The inputs that the C core offers to one network while it analyses the series."""
    seen, outputs = [], iter(waveform_outputs)

    def record(name: str, tensor: Inputs) -> Floats:
        if name == network:
            seen.append(tensor)
        silence = np.zeros(core.settings.output_count(name), np.float32)
        return next(outputs, silence)

    core.analyze(series, record)
    return seen


def _targets(example: Example, settings: Settings) -> tuple[Floats, Floats]:
    """For each level: the waveform network's logits, and each wave's position."""
    waveforms = example.series.waveforms
    present = np.array([w.present for w in waveforms], dtype=np.float32)
    marks_ms = np.array(
        [[w.latencies_ms.get(wave, np.nan) for wave in settings.waves] for w in waveforms]
    )
    positions = (marks_ms - settings.start_ms) * settings.rate_hz / 1000
    positions[(positions < 0) | (positions > settings.length - 1) | example.inverted] = np.nan
    unmarked = 0.0 if example.complete and not example.inverted else np.nan
    found = np.where(np.isnan(positions), unmarked, 1.0)
    found[present != 1] = np.nan
    upright = present * (not example.inverted)
    logits = np.column_stack([upright, present - upright, found])
    return logits.astype(np.float32), positions.astype(np.float32)


def _with_inputs(core: Core, examples: Iterable[Example]) -> Iterator[tuple[Example, list[Inputs]]]:
    for example in examples:
        inputs = _capture(core, example.series, "waveform")
        if len(inputs) == len(example.series.waveforms):  # the core skips flat waveforms
            yield example, inputs


def waveform_dataset(settings: Settings, examples: Iterable[Example]) -> Dataset:
    parts = [
        (np.array(inputs), *_targets(example, settings))
        for example, inputs in _with_inputs(Core(build_pack(settings)), examples)
    ]
    return Dataset(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def threshold_dataset(
    settings: Settings, examples: Iterable[Example], predict: Callable[[Inputs], Floats]
) -> Dataset:
    """`predict` runs the trained waveform network on a batch."""
    core = Core(build_pack(settings))
    kept = list(_with_inputs(core, examples))
    outputs = iter(predict(np.array([tensor for _, inputs in kept for tensor in inputs])))
    rows = THRESHOLD_SHAPE[0]
    tensors = np.empty((len(kept), *THRESHOLD_SHAPE), np.int8)
    logits = np.full((len(kept), rows, len(LOGITS)), np.nan, np.float32)
    for index, (example, inputs) in enumerate(kept):
        own = [next(outputs) for _ in inputs]
        tensors[index] = _capture(core, example.series, "threshold", own)[0]
        logits[index, : len(inputs)] = _targets(example, settings)[0][:rows, : len(LOGITS)]
    return Dataset(tensors, logits, np.empty((len(kept), 0), np.float32))
