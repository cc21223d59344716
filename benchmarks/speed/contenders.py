"""Each runtime's cheapest way to run a network whose input is already in place."""

import ctypes
import functools
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx
import torch
from ai_edge_litert.interpreter import Interpreter
from onnx import numpy_helper

from abr_edge.inference import library, structs
from abr_edge.inference.engines.onnx import load_runtime
from abr_edge.inference.model_folder import network_file
from abr_edge.inference.pack import NETWORKS, PACK_FILE, read_settings
from abr_edge.inference.resources import released_model
from abr_edge_export.graph import Graph
from abr_edge_export.quantize import quantize
from abr_edge_export.trace import trace
from abr_edge_export.writers.onnx import write_onnx
from abr_edge_export.writers.tflite import write_tflite
from abr_edge_models.checkpoint import Checkpoint
from abr_edge_models.training import recipe
from benchmarks.speed.turns import Call

onnxruntime = load_runtime()


@dataclass(frozen=True)
class Contender:
    """`overhead` is the same call with next to nothing to compute."""

    run: Call
    overhead: Call


def graph_of(checkpoint: Checkpoint, network: str) -> Graph:
    shapes = checkpoint.settings.input_shape(network), checkpoint.settings.output_shapes(network)
    return trace(checkpoint.networks[network], *shapes)


def random_inputs(shape: tuple[int, ...]) -> np.ndarray:
    return np.random.default_rng(0).integers(-128, 128, shape, np.int8)


def native(species: str, network: str, kernel: str) -> Contender:
    c, content = library.load(), (released_model(species) / PACK_FILE).read_bytes()
    settings, model, size = read_settings(content), structs.Model(), ctypes.c_uint32()
    pack = library.aligned(content)
    library.check(c.abr_model_open(model, pack, len(content)))
    library.check(c.abr_model_use_kernel(model, kernel.encode()))
    library.check(c.abr_series_size(model, 1, ctypes.byref(size)))
    state = library.memory(size.value)
    library.check(c.abr_series_init(model, 1, state, size, ctypes.byref(ctypes.c_void_p())))
    tensor = random_inputs(settings.input_shape(network)).tobytes()
    output = (ctypes.c_float * settings.output_count(network))()

    def call(index: int) -> Call:
        run = functools.partial(
            c.abr_series_run_network, state, index, tensor, len(tensor), output, len(output)
        )
        run.pack = pack  # the library uses it in place
        return run

    run = call(NETWORKS.index(network))
    library.check(run())
    return Contender(run, call(len(NETWORKS)))  # no such network, so it returns at once


def litert(content: bytes) -> Call:
    interpreter = Interpreter(model_content=content, num_threads=1)
    interpreter.allocate_tensors()
    source = interpreter.get_input_details()[0]
    interpreter.set_tensor(source["index"], random_inputs(tuple(source["shape"])))
    assert any(op["op_name"] == "DELEGATE" for op in interpreter._get_ops_details())
    return interpreter.invoke


def onnx_runtime(content: bytes) -> Call:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.add_free_dimension_override_by_name("batch", 1)
    session = onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
    feed = {"input": random_inputs(tuple(session.get_inputs()[0].shape)) / np.float32(128)}
    binding, outputs = session.io_binding(), session.run(None, feed)
    binding.bind_cpu_input("input", feed["input"])
    for port, output in zip(session.get_outputs(), outputs, strict=True):
        binding.bind_ortvalue_output(port.name, onnxruntime.OrtValue.ortvalue_from_numpy(output))
    run = functools.partial(session.run_with_iobinding, binding)
    run.buffers = feed, outputs  # bound, not copied
    return run


def with_signed_weights(content: bytes) -> bytes:
    """The same values in onnxruntime's fastest form, which is exact only with VNNI."""
    model = onnx.load_from_string(content)
    for constant in model.graph.initializer:
        if constant.data_type == onnx.TensorProto.UINT8 and constant.dims:
            signed = (numpy_helper.to_array(constant) ^ 0x80).view(np.int8)
            constant.CopyFrom(numpy_helper.from_array(signed, constant.name))
    return model.SerializeToString()


def peers(species: str, network: str) -> dict[str, Contender]:
    least = trace(_Least(), (1, 4), {"output": (1, 4)})
    int8 = quantize(least, random_inputs((50, 1, 4)))
    tflite, unsigned = (
        (released_model(species) / network_file(network, "int8", engine)).read_bytes()
        for engine in ("tflite", "onnx")
    )
    idle = onnx_runtime(write_onnx(least, int8, ""))
    return {
        "LiteRT, XNNPACK": Contender(litert(tflite), litert(write_tflite(least, int8, ""))),
        "onnxruntime": Contender(onnx_runtime(unsigned), idle),
        "onnxruntime, signed weights": Contender(onnx_runtime(with_signed_weights(unsigned)), idle),
    }


class _Least(torch.nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.only = torch.nn.Conv1d(4, 4, 1)

    def forward(self, x: torch.Tensor) -> tuple[torch.Tensor]:
        return (self.only(x),)


def papers_network() -> dict[str, Call]:
    """Darahem's, with its real layers and untrained: its weights do not affect timing."""
    checkpoint = recipe.start(recipe.Plan(architecture="darahem2025"))
    module, graph = checkpoint.networks["waveform"].eval(), graph_of(checkpoint, "waveform")
    tensors = random_inputs((4, *graph.input_shape))
    int8 = with_signed_weights(write_onnx(graph, quantize(graph, tensors), ""))
    tensor = torch.from_numpy(tensors[:1] / np.float32(128)).transpose(1, 2)
    return {
        "onnxruntime, float": onnx_runtime(write_onnx(graph, None, "")),
        "onnxruntime, int8": onnx_runtime(int8),
        "torch, float": torch.inference_mode()(lambda: module(tensor)),
    }


def peak_loops() -> dict[str, Call]:
    """For each x86 kernel here. A call gives the multiply-accumulates that it did."""
    kernels = [name for name in library.kernels() if name.startswith("avx")]
    if not kernels:
        return {}
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("peak.c"), f"{folder}/peak.so"
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", built], check=True)
        loops = ctypes.CDLL(built)
    return {name: getattr(loops, name) for name in kernels}
