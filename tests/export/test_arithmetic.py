"""The native engine, LiteRT, TFLite Micro and onnxruntime give the same bits."""

import dataclasses

import numpy as np
import pytest
import torch
from torch import nn

import abr_edge
from abr_edge import Analyzer
from abr_edge.inference import engines, library
from abr_edge.inference.core import Core
from abr_edge.inference.pack import NETWORKS, build_pack
from abr_edge.inference.resources import released_model
from abr_edge_export.graph import INPUT, Graph, Int8Conv, Node, Quantization, Scale
from abr_edge_export.quantize import quantize
from abr_edge_export.trace import trace
from abr_edge_export.writers.native import write_network
from abr_edge_export.writers.onnx import write_onnx
from abr_edge_export.writers.tflite import write_tflite
from abr_edge_models.species import SPECIES
from abr_edge_models.training.loop import predict

LENGTH = 64
# The graphs here have four logits, as pack version 1 has for one wave.
SETTINGS = dataclasses.replace(
    SPECIES["human"], length=LENGTH, heat_length=LENGTH, waves=("V",), version=1
)


def micro(content, outputs):
    runtime = pytest.importorskip("tflite_micro.python.tflite_micro.runtime")
    interpreter = runtime.Interpreter.from_bytes(content, arena_size=2**20)

    def real(index):
        grid = interpreter.get_output_details(index)["quantization_parameters"]
        counts = interpreter.get_output(index).astype("f") - np.float32(grid["zero_points"][0])
        return counts * grid["scales"][0]

    def run(tensor):
        interpreter.set_input(tensor[None, None], 0)
        interpreter.invoke()
        return np.concatenate([real(index) for index in range(outputs)], axis=None)

    return run


def hard_inputs(shape, count=6):
    rng = np.random.default_rng(0)
    tensors = [*rng.integers(-128, 128, (count, *shape)), *rng.choice([-128, 127], (count, *shape))]
    return np.array([*tensors, *(np.full(shape, value) for value in (-128, 0, 127))], np.int8)


def run_everywhere(graph, int8, tensors):
    """Checks that all agree, and gives what they agree on."""
    tflite, pack = (
        write_tflite(graph, int8, ""),
        build_pack(SETTINGS, [write_network(graph, int8), b""]),
    )
    runners = {
        "litert": engines.load("tflite").open_network(tflite, "reference", 1),
        "onnx": engines.load("onnx").open_network(write_onnx(graph, int8, ""), "cpu", 1),
    }
    for kernel in library.kernels():
        runners[kernel] = lambda tensor, core=Core(pack, kernel): core.run("waveform", tensor)  # noqa: B008
    expected = np.array(list(map(micro(tflite, 2), tensors)))
    for name, run in runners.items():
        np.testing.assert_array_equal([run(tensor) for tensor in tensors], expected, name)
    return expected


def random_graph(rng):
    nodes, shapes = [], {INPUT: (LENGTH, 4)}

    def add(operator, inputs, shape, **fields):
        nodes.append(Node(operator, f"n{len(nodes)}", inputs, shape, **fields))
        shapes[nodes[-1].name] = shape
        return nodes[-1].name

    def conv(source, channels, stride=1, whole=False):
        rows, depth = shapes[source]
        taps = rows if whole else int(rng.integers(stride, 8))
        dilation = int(rng.integers(1, 4)) if stride == 1 and not whole else 1
        spare = 0 if whole else (taps - 1) * dilation + 1 - stride
        before = int(rng.choice([spare // 2, rng.integers(spare + 1)]))
        gains = rng.lognormal(0, 0.7, (channels, 1, 1)) / np.sqrt(taps * depth)
        return add(
            "conv",
            inputs=(source,),
            shape=(1 if whole else rows // stride, channels),
            relu=bool(rng.integers(2)),
            weights=rng.normal(size=(channels, taps, depth)) * gains,
            bias=rng.normal(0.2, 0.4, channels),
            stride=stride,
            dilation=dilation,
            padding=(before, spare - before),
        )

    x = INPUT
    for _ in range(rng.integers(1, 7)):
        (rows, channels), kind = shapes[x], rng.integers(4)
        if kind == 0:
            x = add("add", (x, conv(x, channels)), shapes[x], relu=bool(rng.integers(2)))
        elif kind == 1 and rows < LENGTH and channels % 2 == 0:
            x = add("reshape", (x,), (rows * 2, channels // 2))
        else:
            x = conv(x, int(rng.integers(2, 52)), int(rng.integers(1, 3)) if rows > 2 else 1)
    heat = add("reshape", (conv(x, LENGTH // shapes[x][0]),), (LENGTH, 1))
    logits = conv(x, SETTINGS.output_shapes("waveform")["logits"][1], whole=True)
    return Graph(shapes[INPUT], tuple(nodes), {"heat": heat, "logits": logits})


@pytest.mark.parametrize("seed", range(60))
def test_random_graphs(seed):
    graph, tensors = random_graph(np.random.default_rng(seed)), hard_inputs((LENGTH, 4))
    outputs = run_everywhere(graph, quantize(graph, tensors[:6]), tensors)
    assert len(np.unique(outputs)) > 8


def by_hand(weights, shift, step):
    """One tap on the first channels, with integers chosen and not calibrated."""
    heat = Node("conv", "heat", (INPUT,), (LENGTH, 1), weights=np.zeros((1, 1, 4)))
    logits = Node("conv", "logits", (INPUT,), (1, 4), weights=np.zeros((4, LENGTH, 4)))
    convs = {
        "heat": Int8Conv(np.int8([[weights]]), np.int32([0]), np.int32([shift])),
        "logits": Int8Conv(
            np.full((4, LENGTH, 4), 127, np.int8), np.zeros(4, np.int32), np.full(4, 11, np.int32)
        ),
    }
    scales = {INPUT: Scale(1 / 64, 0), "heat": Scale(step, 0), "logits": Scale(1.0, 0)}
    return Graph((LENGTH, 4), (heat, logits), {"heat": "heat", "logits": "logits"}), Quantization(
        scales, convs
    )


@pytest.mark.parametrize("shift", range(1, 8))
@pytest.mark.parametrize("step", [1.0, float(np.float32(0.0371))])
def test_halves_round_away_from_zero(shift, step):
    values = np.arange(-128, 128).reshape(4, LENGTH)
    tensors = np.repeat(values[..., None], 4, 2).astype(np.int8)
    outputs = run_everywhere(*by_hand([1, 0, 0, 0], shift, step), tensors)[:, :LENGTH]
    expected = np.sign(values) * np.floor(np.abs(values) / 2**shift + 0.5)
    np.testing.assert_array_equal(np.rint(outputs / step), expected)


def test_the_largest_products_do_not_saturate():
    tensors = np.full((1, LENGTH, 4), 127, np.int8)
    outputs = run_everywhere(*by_hand([127] * 4, 10, 1.0), tensors)
    assert outputs[0, 0] == round(4 * 127 * 127 / 2**10)


@pytest.mark.parametrize("dilation", [2, 4, 8])
def test_a_dilated_torch_convolution_is_right_on_tflite_micro(dilation):
    class Dilated(nn.Module):
        def __init__(self):
            super().__init__()
            self.heat = nn.Conv1d(4, 1, 3, padding=dilation, dilation=dilation)
            self.logits = nn.Conv1d(4, 4, LENGTH)

        def forward(self, x):
            return self.heat(x), self.logits(x)

    torch.manual_seed(dilation)
    network, tensors = Dilated(), hard_inputs((LENGTH, 4))
    graph = trace(network, (LENGTH, 4), SETTINGS.output_shapes("waveform"))
    outputs = run_everywhere(graph, quantize(graph, tensors), tensors)
    np.testing.assert_allclose(outputs, predict(network, tensors), atol=0.06)


def assert_released_files_agree(species, inputs):
    native, litert = Analyzer(species), Analyzer(species, "tflite")
    for network, tensors in inputs.items():
        content = (released_model(species) / f"{network}.int8.tflite").read_bytes()
        run = micro(content, len(native.settings.output_shapes(network)))
        for tensor in tensors:
            expected = run(tensor)
            assert (native.run_network(network, tensor) == expected).all()
            assert (litert.run_network(network, tensor) == expected).all()


@pytest.mark.parametrize("species", SPECIES)
def test_released_networks_on_random_and_extreme_inputs(species):
    shapes = {network: SPECIES[species].input_shape(network) for network in NETWORKS}
    assert_released_files_agree(species, {n: hard_inputs(shape, 50) for n, shape in shapes.items()})


@pytest.mark.parametrize("species", SPECIES)
def test_released_networks_on_every_real_waveform(species, data, real_series):
    mice = (series for table in (data / "mouse").glob("*.csv") for series in abr_edge.read(table))
    analyzer = Analyzer(species)
    inputs = [analyzer.network_inputs(s) for s in (real_series if species == "human" else mice)]
    joined = {network: np.concatenate([one[network] for one in inputs]) for network in NETWORKS}
    print({network: len(tensors) for network, tensors in joined.items()})
    assert_released_files_agree(species, joined)
