"""Networks as the C engine reads them (firmware_bridge/src/network.h), and the whole pack."""

import ctypes
import dataclasses
import math
import zlib
from ctypes import LittleEndianStructure, c_float, c_uint32

import numpy as np
from numpy.typing import NDArray

from abr_edge import InputError, Series, Waveform
from abr_edge.inference.core import Core
from abr_edge.inference.pack import SECTION_ALIGNMENT, KnownAnswer, Settings, build_pack
from abr_edge_export.graph import INPUT, Graph, Node, Quantization
from abr_edge_export.writers.arena import plan_arena
from abr_edge_models.simulator import adult_series

GROUP_INPUTS = 4
_MAX_OUTPUTS = 2
_KINDS = {"conv": 1, "add": 2}
_LANES = 16
_UNSIGNED = 128  # the engine stores each int8 value plus this


class Layer(LittleEndianStructure):
    _fields_ = (
        ("kind", c_uint32),
        ("input", c_uint32),
        ("output", c_uint32),
        ("operand", c_uint32),
        ("input_size", c_uint32),
        ("pad_before", c_uint32),
        ("pad_after", c_uint32),
        ("rows", c_uint32),
        ("channels", c_uint32),
        ("row_step", c_uint32),
        ("groups", c_uint32),
        ("input_zero", c_uint32),
        ("output_zero", c_uint32),
        ("output_floor", c_uint32),
    )


class Output(LittleEndianStructure):
    _fields_ = (("place", c_uint32), ("count", c_uint32), ("zero", c_uint32), ("scale", c_float))


class Network(LittleEndianStructure):
    _fields_ = (
        ("arena_size", c_uint32),
        ("layer_count", c_uint32),
        ("input", c_uint32),
        ("input_count", c_uint32),
        ("outputs", Output * _MAX_OUTPUTS),
    )


def foreign_layer(graph: Graph) -> Node | None:
    """The first layer that the C engine has no code for."""
    return next((node for node in graph.nodes if node.operator not in (*_KINDS, "reshape")), None)


def write_network(graph: Graph, int8: Quantization) -> bytes:
    if node := foreign_layer(graph):
        raise InputError(f"the native engine cannot run the layer `{node.name}` ({node.operator})")
    places, arena_size = plan_arena(graph)
    nodes = [node for node in graph.nodes if node.operator in _KINDS]
    outputs = tuple(
        Output(
            place=places[name],
            count=math.prod(graph.shapes[name]),
            zero=int8.scales[name].zero + _UNSIGNED,
            scale=int8.scales[name].step,
        )
        for name in graph.outputs.values()
    )
    network = Network(
        arena_size=arena_size,
        layer_count=len(nodes),
        input=places[INPUT],
        input_count=math.prod(graph.input_shape),
        outputs=outputs,
    )
    layers = [_layer(node, graph, int8, places) for node in nodes]
    head_bytes = ctypes.sizeof(Network) + len(layers) * ctypes.sizeof(Layer)
    weights = bytearray(-head_bytes % SECTION_ALIGNMENT)
    for node, layer in zip(nodes, layers, strict=True):
        if node.operator == "conv":
            layer.operand = head_bytes + len(weights)
            weights += _blocks(node, int8)
    return b"".join([bytes(network), *map(bytes, layers), weights])


def _layer(node: Node, graph: Graph, int8: Quantization, places: dict[str, int]) -> Layer:
    """A convolution's operand is left for the caller, who places its weights."""
    is_conv = node.operator == "conv"
    input_rows, depth = graph.shapes[node.inputs[0]]
    (rows, channels), (rows_before, rows_after) = node.shape, node.padding
    output_zero = int8.scales[node.name].zero + _UNSIGNED
    return Layer(
        kind=_KINDS[node.operator],
        input=places[node.inputs[0]],
        output=places[node.name],
        operand=0 if is_conv else places[node.inputs[1]],
        input_size=input_rows * depth,
        pad_before=rows_before * depth,
        pad_after=rows_after * depth,
        rows=rows,
        channels=channels,
        row_step=node.stride * depth,
        groups=math.ceil(node.reach * depth / GROUP_INPUTS) if is_conv else 0,
        input_zero=sum(int8.scales[name].zero + _UNSIGNED for name in node.inputs),
        output_zero=output_zero,
        output_floor=output_zero if node.relu else 0,
    )


def _blocks(node: Node, int8: Quantization) -> bytes:
    """abr_block after abr_block. Dilation becomes zero weights between the taps."""
    conv, zero = int8.convs[node.name], int8.scales[node.inputs[0]].zero
    channels, _, depth = conv.weights.shape
    spread = np.zeros((channels, node.reach, depth), np.int8)
    spread[:, :: node.dilation] = conv.weights
    weights = spread.reshape(channels, -1)
    spare = -channels % _LANES
    weights = np.pad(weights, ((0, spare), (0, -weights.shape[1] % GROUP_INPUTS)))
    totals, bias = weights.sum(1, np.int64), np.pad(conv.bias, (0, spare))
    shifts = np.pad(conv.shifts, (0, spare), constant_values=1)
    heads = np.array([bias - (zero + _UNSIGNED) * totals, bias - zero * totals, shifts], "<i4")
    return b"".join(
        heads[:, first : first + _LANES].tobytes()
        + weights[first : first + _LANES]
        .reshape(_LANES, -1, GROUP_INPUTS)
        .transpose(1, 0, 2)
        .tobytes()
        for first in range(0, channels, _LANES)
    )


def write_pack(settings: Settings, networks: list[bytes]) -> bytes:
    """With the answer that the self-test must find (firmware_bridge/src/selftest.c)."""
    rate_hz, loud, quiet = 10_000, *adult_series(seed=0).waveforms[0:3:2]
    rows = [np.rint(10_000 * w.samples[w.times_ms >= 0][::2]) for w in (loud, quiet)]
    known = KnownAnswer(np.array(rows, "<i2").tobytes(), rate_hz)
    core, digest = Core(build_pack(settings, networks, known), "portable"), 0

    def run_and_digest(network: str, tensor: NDArray[np.int8]) -> NDArray[np.float32]:
        nonlocal digest
        output = core.run(network, tensor)
        digest = zlib.crc32(tensor.tobytes() + output.astype("<f4").tobytes(), digest)
        return output

    waveforms = [Waveform(-20 * i, row, rate_hz, unit="arbitrary") for i, row in enumerate(rows)]
    core.analyze(Series(waveforms), run_and_digest)
    return build_pack(settings, networks, dataclasses.replace(known, digest=digest))
