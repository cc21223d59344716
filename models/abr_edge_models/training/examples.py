"""Labelled series, and the tensors that the shipped C code makes of them."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abr_edge import Series, Waveform
from abr_edge.core import Core
from abr_edge.labels import has_labels, is_present
from abr_edge.pack import THRESHOLD_ROWS, Settings, build_pack
from abr_edge_models.simulator import PHYSIOLOGY, random_series
from abr_edge_models.simulator.grid import Rng, chance
from abr_edge_models.training import harvest
from abr_edge_models.training.augment import augment
from abr_edge_models.training.data import TrainingData

Inputs = NDArray[np.int8]
Floats = NDArray[np.float32]
_INVERTED_SHARE = 0.07
_FOREIGN_SHARE = 0.045
_REAL_SHARE = {"human": 0.25, "mouse": 0.33}
_DONOR_SHARE = 0.3
_REPEATED_SHARE = 0.25
_REPEATS = (2, 2, 2, 3, 3, 4, 6)


@dataclass(frozen=True)
class Example:
    """Loudest level first. In a `complete` one, an unmarked wave is absent.

    A `foreign` one is of another species.
    """

    series: Series
    inverted: bool = False
    complete: bool = False
    foreign: bool = False

    @property
    def levels(self) -> list[Waveform]:
        """One waveform for each level, for its labels."""
        return list({w.level_db: w for w in self.series.waveforms}.values())


@dataclass(frozen=True)
class Dataset:
    """Targets are NaN where nothing is known. `positions` are on the network's grid."""

    inputs: Inputs
    logits: Floats
    positions: Floats


def draw(
    rng: Rng, settings: Settings, data: TrainingData, count: int, repeat: bool = True
) -> Iterator[Example]:
    """Simulated series, with augmented real ones and transplanted responses where there are any.

    Only the threshold network learns anything from repeats, so they can be left out.
    """
    species, noise = PHYSIOLOGY[settings.species], harvest.real_noise(data, settings)
    others = [other for other in PHYSIOLOGY.values() if other is not species]
    labelled = [series for series in data.series if has_labels(series, settings.key_wave)]
    donors = list(harvest.donors(data.series)) if settings.species == "mouse" else []
    weights = _balance(labelled, settings.key_wave)
    # A handful of real series must not be learnt by heart.
    real_share = min(_REAL_SHARE[settings.species], 0.03 * len(labelled))
    donor_share = min(_DONOR_SHARE, 0.02 * len(donors)) / (1 - real_share)
    for _ in range(count):
        if chance(rng, _FOREIGN_SHARE):
            other = others[rng.integers(len(others))]
            if chance(rng, 0.4):  # so that the window alone does not give the species away
                other = dataclasses.replace(other, random_recorder=species.random_recorder)
            yield Example(random_series(rng, species=other), foreign=True)
            continue
        complete = False
        repeats = int(rng.choice(_REPEATS)) if repeat and chance(rng, _REPEATED_SHARE) else 1
        if chance(rng, real_share):
            series = augment(rng, labelled[rng.choice(len(labelled), p=weights)], settings, noise)
        elif chance(rng, donor_share):
            host = dataclasses.replace(species, respond=donors[rng.integers(len(donors))].respond)
            series = random_series(rng, noise, host, repeats)
        else:
            series, complete = random_series(rng, noise, species, repeats), True
        inverted = chance(rng, _INVERTED_SHARE)
        if inverted:
            series = Series([dataclasses.replace(w, samples=-w.samples) for w in series.waveforms])
        yield Example(series, inverted, complete)


def _balance(series: Sequence[Series], key_wave: str) -> NDArray[np.float64]:
    """A subject counts once for each kind of label, however often it was recorded."""

    def worth(one: Series) -> float:
        calls = {is_present(one, w, key_wave) for w in one.waveforms}
        return 0.25 if None in calls else 1.0 if True in calls else 0.4  # marks only; all; deaf

    keys = [(one.subject, worth(one)) for one in series]
    counts = Counter(keys)
    weights = np.array([key[1] / counts[key] for key in keys])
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
    waveforms = example.levels
    present = np.array([w.present for w in waveforms], dtype=np.float32)
    marks_ms = np.array(
        [[w.latencies_ms.get(wave, np.nan) for wave in settings.waves] for w in waveforms]
    )
    positions = (marks_ms - settings.start_ms) * settings.rate_hz / 1000
    unusable = example.inverted or example.foreign
    positions[(positions < 0) | (positions > settings.length - 1) | unusable] = np.nan
    unmarked = 0.0 if example.complete and not unusable else np.nan
    found = np.where(np.isnan(positions), unmarked, 1.0)
    found[present != 1] = np.nan
    response, inverted = present, present * example.inverted
    if example.foreign:
        response = inverted = np.where(present == 1, np.nan, 0)
    elif example.inverted and PHYSIOLOGY[settings.species].defined_by_key_wave:
        response = 0 * present  # upside down, there is no key wave
    # An unlabelled real waveform is still known to be upright and of this species.
    inverted = inverted if unusable else np.zeros_like(present)
    foreign = present if example.foreign else np.zeros_like(present)
    logits = np.column_stack([response, inverted, foreign, found])
    return logits.astype(np.float32), positions.astype(np.float32)


def _with_inputs(core: Core, examples: Iterable[Example]) -> Iterator[tuple[Example, list[Inputs]]]:
    for example in examples:
        inputs = _capture(core, example.series, "waveform")
        if len(inputs) == len(example.levels):  # the core skips flat waveforms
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
    rows = THRESHOLD_ROWS
    tensors = np.empty((len(kept), *settings.input_shape("threshold")), np.int8)
    logits = np.full((len(kept), rows, len(settings.level_logits)), np.nan, np.float32)
    for index, (example, inputs) in enumerate(kept):
        own = [next(outputs) for _ in inputs]
        tensors[index] = _capture(core, example.series, "threshold", own)[0]
        logits[index, : len(inputs)] = _targets(example, settings)[0][
            :rows, : len(settings.level_logits)
        ]
    return Dataset(tensors, logits, np.empty((len(kept), 0), np.float32))
