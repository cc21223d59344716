"""Networks as the C engine reads them (firmware_bridge/src/network.h), and the whole pack."""

import dataclasses
import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from abr_edge import InputError, Series, Waveform
from abr_edge.inference.core import Core
from abr_edge.inference.pack import SECTION_ALIGNMENT, KnownAnswer, Settings, build_pack
from abr_edge_export.graph import INPUT, Graph, Node, Quantization
from abr_edge_export.writers.arena import plan_arena
from abr_edge_models.simulator import adult_series

_NETWORK = struct.Struct("<4I" + "3If" * 2)
_LAYER = struct.Struct("<14I")
_KINDS = {"conv": 1, "add": 2}
_LANES = 16
_UNSIGNED = 128  # the engine stores each int8 value plus this


def foreign_layer(graph: Graph) -> Node | None:
    """The first layer that the C engine has no code for."""
    return next((node for node in graph.nodes if node.operator not in (*_KINDS, "reshape")), None)


def write_network(graph: Graph, int8: Quantization) -> bytes:
    if node := foreign_layer(graph):
        raise InputError(f"the native engine cannot run the layer `{node.name}` ({node.operator})")
    places, arena_size = plan_arena(graph)
    nodes = [node for node in graph.nodes if node.operator in _KINDS]
    data = bytearray(_NETWORK.size + len(nodes) * _LAYER.size)
    data += bytes(-len(data) % SECTION_ALIGNMENT)
    for index, node in enumerate(nodes):
        rows, channels = graph.shapes[node.inputs[0]]
        conv, zero = node.operator == "conv", int8.scales[node.name].zero + _UNSIGNED
        _LAYER.pack_into(
            *(data, _NETWORK.size + index * _LAYER.size),
            *(_KINDS[node.operator], places[node.inputs[0]], places[node.name]),
            len(data) if conv else places[node.inputs[1]],
            *(rows * channels, node.padding[0] * channels, node.padding[1] * channels),
            *(*node.shape, node.stride * channels, -(-node.reach * channels // 4) if conv else 0),
            sum(int8.scales[name].zero + _UNSIGNED for name in node.inputs),
            *(zero, zero if node.relu else 0),
        )
        data += _blocks(node, int8) if conv else b""
    outputs: list[float] = []
    for name in graph.outputs.values():
        (rows, channels), scale = graph.shapes[name], int8.scales[name]
        outputs += [places[name], rows * channels, scale.zero + _UNSIGNED, scale.step]
    header = (arena_size, len(nodes), places[INPUT], graph.input_shape[0] * graph.input_shape[1])
    _NETWORK.pack_into(data, 0, *header, *outputs, *[0] * (8 - len(outputs)))
    return bytes(data)


def _blocks(node: Node, int8: Quantization) -> bytes:
    """abr_block after abr_block. Dilation becomes zero weights between the taps."""
    conv, zero = int8.convs[node.name], int8.scales[node.inputs[0]].zero
    channels, _, depth = conv.weights.shape
    spread = np.zeros((channels, node.reach, depth), np.int8)
    spread[:, :: node.dilation] = conv.weights
    weights = spread.reshape(channels, -1)
    spare = -channels % _LANES
    weights = np.pad(weights, ((0, spare), (0, -weights.shape[1] % 4)))
    totals, bias = weights.sum(1, np.int64), np.pad(conv.bias, (0, spare))
    shifts = np.pad(conv.shifts, (0, spare), constant_values=1)
    heads = np.array([bias - (zero + _UNSIGNED) * totals, bias - zero * totals, shifts], "<i4")
    return b"".join(
        heads[:, first : first + _LANES].tobytes()
        + weights[first : first + _LANES].reshape(_LANES, -1, 4).transpose(1, 0, 2).tobytes()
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
