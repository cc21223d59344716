"""A checkpoint in, a model folder out: written aside, checked, and only then put in place."""

import dataclasses
import functools
import json
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from abr_edge import InputError, Series
from abr_edge.deploy.sdk import model_source
from abr_edge.inference.model_folder import CHECKSUM_FILE, checksum_list, network_file
from abr_edge.inference.pack import INPUT_SCALE, NETWORKS, PACK_FILE, Settings, build_pack
from abr_edge.output.files import write_files
from abr_edge_export.check import Check, Traced, check_folder
from abr_edge_export.quantize import quantize
from abr_edge_export.trace import trace
from abr_edge_export.writers import native
from abr_edge_export.writers.onnx import write_onnx
from abr_edge_export.writers.tflite import write_tflite
from abr_edge_models.checkpoint import CHECKPOINT_FILE, Checkpoint
from abr_edge_models.training.data import TrainingData
from abr_edge_models.training.datasets import threshold_dataset, waveform_dataset
from abr_edge_models.training.examples import draw
from abr_edge_models.training.loop import predict

WRITERS = {"onnx": write_onnx, "tflite": write_tflite}
C_ARRAY_FILE = "abr_model_pack.c"
_MAC_BUDGET = 2e10  # for one set of examples, so that a large network exports in a minute


@dataclass(frozen=True)
class Exported:
    checks: list[Check]
    notes: list[str]


class ToleranceError(InputError):
    def __init__(self, checks: list[Check]) -> None:
        files = ", ".join(check.file for check in checks if not check.passed)
        super().__init__(
            f"{files}: outside tolerance, so nothing was written; train for longer, or add batch "
            "normalisation to keep each layer's range tight"
        )
        self.checks = checks


def export(
    checkpoint: Checkpoint, folder: Path, labelled: Sequence[Series] = (), overwrite: bool = False
) -> Exported:
    """Raises InputError, and writes nothing, if a layer cannot be written or a file is wrong."""
    settings = checkpoint.settings
    graphs = {
        name: trace(
            checkpoint.networks[name], settings.input_shape(name), settings.output_shapes(name)
        )
        for name in NETWORKS
    }
    series_count = int(np.clip(_MAC_BUDGET / (8 * graphs["waveform"].macs), 30, 500))
    calibration = _simulated_inputs(checkpoint, 0, series_count)
    unseen = _simulated_inputs(checkpoint, 1, series_count // 6)
    traced = {
        name: Traced(
            checkpoint.networks[name], graph, quantize(graph, calibration[name]), unseen[name]
        )
        for name, graph in graphs.items()
    }
    files, notes = _files(checkpoint, traced)
    with tempfile.TemporaryDirectory() as staging:
        write_files(Path(staging), files)
        checks = check_folder(Path(staging), traced, labelled)
    if not all(check.passed for check in checks):
        raise ToleranceError(checks)
    write_files(folder, files, overwrite)
    return Exported(checks, notes)


def _simulated_inputs(checkpoint: Checkpoint, seed: int, count: int) -> dict[str, NDArray[np.int8]]:
    """Simulated only, so that anyone with the checkpoint gets the same files."""
    settings = checkpoint.settings
    examples = list(draw(np.random.default_rng([2025, seed]), settings, TrainingData(), count))
    run = functools.partial(predict, checkpoint.networks["waveform"])
    return {
        "waveform": waveform_dataset(settings, examples).inputs,
        "threshold": threshold_dataset(settings, examples, run).inputs,
    }


def _files(checkpoint: Checkpoint, traced: dict[str, Traced]) -> tuple[dict[str, bytes], list[str]]:
    settings, files, notes = checkpoint.settings, {}, []
    for name, network in traced.items():
        for engine, write in WRITERS.items():
            for precision, int8 in (("float", None), ("int8", network.int8)):
                content = write(network.graph, int8, _metadata(settings, name))
                files[network_file(name, precision, engine)] = content
    if layer := native.foreign_layer(traced["waveform"].graph):
        files[PACK_FILE] = build_pack(settings)
        notes.append(
            f"the native engine cannot run the layer `{layer.name}` ({layer.operator}), so the "
            "pack holds settings only and there is no C array; use --engine onnx or tflite"
        )
    else:
        networks = [
            native.write_network(network.graph, network.int8) for network in traced.values()
        ]
        files[PACK_FILE] = native.write_pack(settings, networks)
    files[CHECKSUM_FILE] = checksum_list(files)
    if not layer:
        files[C_ARRAY_FILE] = model_source(files[PACK_FILE]).encode()
    return files | {CHECKPOINT_FILE: checkpoint.to_bytes()}, notes


def _metadata(settings: Settings, network: str) -> str:
    return json.dumps(
        {"network": network, "input_scale": INPUT_SCALE, **dataclasses.asdict(settings)}
    )
