"""The tensors that the shipped C code makes of examples, and what the networks should answer."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abr_edge import Series
from abr_edge.inference.core import Core
from abr_edge.inference.pack import THRESHOLD_ROWS, Settings, build_pack
from abr_edge_models.simulator import PHYSIOLOGY
from abr_edge_models.training.examples import Example

Inputs = NDArray[np.int8]
Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Dataset:
    """Targets are NaN where nothing is known. `positions` are on the network's grid."""

    inputs: Inputs
    logits: Floats
    positions: Floats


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


def _logit_targets(example: Example, settings: Settings) -> dict[str, Floats]:
    """For each level, by the logit's name. A mistake shows only where there is a response."""
    present = np.array([w.present for w in example.levels], dtype=np.float32)
    never = np.zeros_like(present)
    targets = dict.fromkeys(("inverted", "other_species", "mistimed", "reversed"), never)
    targets["response"] = present
    if example.mistake in ("other_species", "mistimed"):
        unknown_if_present = np.where(present == 0, never, np.nan)
        targets = dict.fromkeys(targets, unknown_if_present) | {example.mistake: present}
    elif example.mistake == "inverted":
        targets["inverted"] = present
        if PHYSIOLOGY[settings.species].defined_by_key_wave:
            targets["response"] = 0 * present  # upside down, there is no key wave
    elif example.mistake == "reversed":
        targets["reversed"] = never + (present == 1).any()
    return targets


def _columns(targets: Mapping[str, Floats], names: Sequence[str]) -> Floats:
    return np.column_stack([targets[name] for name in names])


def _waveform_targets(example: Example, settings: Settings) -> tuple[Floats, Floats]:
    """For each level: the logits, and each wave's position."""
    marks_ms = np.array(
        [[w.latencies_ms.get(wave, np.nan) for wave in settings.waves] for w in example.levels]
    )
    positions = (marks_ms - settings.start_ms) * settings.rate_hz / 1000
    positions[(positions < 0) | (positions > settings.length - 1) | bool(example.mistake)] = np.nan
    unmarked = 0.0 if example.complete and not example.mistake else np.nan
    found = np.where(np.isnan(positions), unmarked, 1.0)
    found[[not w.present for w in example.levels]] = np.nan
    logits = np.hstack([_columns(_logit_targets(example, settings), settings.logits), found])
    return logits.astype(np.float32), positions.astype(np.float32)


def _level_targets(example: Example, settings: Settings) -> Floats:
    targets = _logit_targets(example, settings)
    response = targets["response"]
    # A level that is too noisy to read still responds, if a quieter one does.
    is_above_response = np.cumsum((response == 1)[::-1])[::-1] > 0
    targets["response"] = np.where(np.isnan(response) & is_above_response, 1, response)
    if example.mistake == "reversed":  # such a series has no threshold to learn
        targets["response"] = np.where(targets["reversed"] == 1, np.nan, response)
    return _columns(targets, settings.level_logits)[:THRESHOLD_ROWS]


def _with_inputs(core: Core, examples: Iterable[Example]) -> Iterator[tuple[Example, list[Inputs]]]:
    for example in examples:
        inputs = _capture(core, example.series, "waveform")
        if len(inputs) == len(example.levels):  # the core leaves out flat waveforms and copies
            yield example, inputs


def waveform_dataset(settings: Settings, examples: Iterable[Example]) -> Dataset:
    parts = [
        (np.array(inputs), *_waveform_targets(example, settings))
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
    tensors = np.empty((len(kept), *settings.input_shape("threshold")), np.int8)
    logits = np.full((len(kept), THRESHOLD_ROWS, len(settings.level_logits)), np.nan, np.float32)
    for index, (example, inputs) in enumerate(kept):
        own = [next(outputs) for _ in inputs]
        tensors[index] = _capture(core, example.series, "threshold", own)[0]
        logits[index, : len(inputs)] = _level_targets(example, settings)
    return Dataset(tensors, logits, np.empty((len(kept), 0), np.float32))
