"""Static int8 quantization, with scales that leave runtimes nothing to round differently.

Each channel's weight scale makes its requantization an exact power of two, and the tensors of a
sum share one scale. That costs half a bit of weight precision. In return TFLite's fixed-point
rounding and onnxruntime's float rounding both reduce to one shift, which is all the C engine does.
"""

from collections.abc import Callable, Iterable

import numpy as np
import torch
from numpy.typing import NDArray
from torch.nn import functional

from abr_edge import InputError
from abr_edge.inference.pack import INPUT_SCALE
from abr_edge_export.graph import INPUT, Graph, Int8Conv, Node, Quantization, Scale

MIN_SHIFT = 1
MAX_SHIFT = 11  # beyond it, float32 cannot tell a half from its neighbours (see writers/onnx.py)
_MAX_BIAS = 2**28
_CLIPPED_SHARE = 2e-5
_DECIDED_LOGIT = 16.0  # an output beyond this says nothing more, and would coarsen the rest
_POOLS: dict[str, Callable[..., torch.Tensor]] = {
    "max_pool": functional.max_pool1d,
    "average_pool": functional.avg_pool1d,
}
_KEEP_THEIR_SCALE = ("reshape", "concat", "mean", *_POOLS)

Range = tuple[float, float]


def quantize(graph: Graph, calibration: NDArray[np.int8]) -> Quantization:
    scales = _choose_scales(graph, _measure_ranges(graph, calibration))
    convs = {node.name: _conv(node, scales) for node in graph.nodes if node.operator == "conv"}
    return Quantization(scales, convs)


def _apply(node: Node, inputs: list[torch.Tensor]) -> torch.Tensor:
    x = inputs[0]
    if node.operator == "conv":
        weights = torch.from_numpy(node.weights.transpose(0, 2, 1)).float()
        padded = functional.pad(x.transpose(1, 2), node.padding)
        bias = torch.from_numpy(node.bias).float()
        x = functional.conv1d(padded, weights, bias, node.stride, 0, node.dilation).transpose(1, 2)
    elif node.operator == "add":
        x = x + inputs[1]
    elif node.operator == "concat":
        x = torch.cat(inputs, 1 if node.along_time else 2)
    elif node.operator in _POOLS:
        pool = _POOLS[node.operator]
        x = pool(x.transpose(1, 2), node.window, node.stride, node.padding[0]).transpose(1, 2)
    elif node.operator == "mean":
        x = x.mean(1, keepdim=True)
    x = x.reshape(len(x), *node.shape)
    return x.relu() if node.relu else x


def _measure_ranges(graph: Graph, calibration: NDArray[np.int8]) -> dict[str, Range]:
    """To two digits, so that float noise between machines does not change the files."""
    values = {INPUT: torch.from_numpy(calibration * np.float32(INPUT_SCALE))}
    ranges = {INPUT: (-128 * INPUT_SCALE, 127 * INPUT_SCALE)}
    for index, node in enumerate(graph.nodes):
        values[node.name] = _apply(node, [values[name] for name in node.inputs])
        low, high = np.quantile(values[node.name].numpy(), [_CLIPPED_SHARE, 1 - _CLIPPED_SHARE])
        ranges[node.name] = (float(f"{min(low, 0):.2g}"), float(f"{max(high, 1e-3):.2g}"))
        needed = {name for later in graph.nodes[index + 1 :] for name in later.inputs}
        values = {name: value for name, value in values.items() if name in needed}
    return ranges


def _groups(graph: Graph, operators: Iterable[str]) -> dict[str, frozenset[str]]:
    """For each tensor, all those that the operators join it to."""
    groups = {name: frozenset([name]) for name in graph.shapes}
    for node in graph.nodes:
        if node.operator in operators:
            joined = frozenset().union(*(groups[name] for name in (node.name, *node.inputs)))
            groups.update(dict.fromkeys(joined, joined))
    return groups


def _choose_scales(graph: Graph, measured: dict[str, Range]) -> dict[str, Scale]:
    copies = _groups(graph, _KEEP_THEIR_SCALE)
    sums = _groups(graph, (*_KEEP_THEIR_SCALE, "add"))
    ranges = {}
    for name, group in copies.items():
        limit = _DECIDED_LOGIT if group & set(graph.outputs.values()) else np.inf
        low, high = min(measured[n][0] for n in group), max(measured[n][1] for n in group)
        ranges[name] = (max(low, -limit), min(high, limit))
    steps = {
        name: INPUT_SCALE
        if INPUT in group
        else max(ranges[n][1] - ranges[n][0] for n in group) / 255
        for name, group in sums.items()
    }
    for node in graph.nodes:  # a channel that is nearly always silent may need a coarser output
        if node.operator == "conv" and INPUT not in sums[node.name]:
            least = steps[node.inputs[0]] * float(np.abs(node.weights).max()) / 126 * 2**MIN_SHIFT
            steps.update(dict.fromkeys(sums[node.name], max(steps[node.name], least)))
    return {
        name: Scale(
            float(np.float32(step)), 0 if INPUT in copies[name] else _zero(ranges[name], step)
        )
        for name, step in steps.items()
    }


def _zero(span: Range, step: float) -> int:
    return min(round(-span[0] / step) - 128, 127)


def _conv(node: Node, scales: dict[str, Scale]) -> Int8Conv:
    input_step, output_step = scales[node.inputs[0]].step, scales[node.name].step
    weights, bias = node.weights * (input_step / output_step), node.bias / output_step
    needed = np.maximum(np.abs(weights).max((1, 2)) / 127.49, np.abs(bias) / _MAX_BIAS)
    shifts = np.floor(-np.log2(np.maximum(needed, 2.0**-MAX_SHIFT))).astype(np.int32)
    if shifts.min() < MIN_SHIFT:
        raise InputError(
            f"cannot quantize the layer `{node.name}`: its weights are too large for its output's "
            "range; add batch normalisation or weight decay, and train it again"
        )
    return Int8Conv(
        np.rint(np.ldexp(weights, shifts[:, None, None])).astype(np.int8),
        np.rint(np.ldexp(bias, shifts)).astype(np.int32),
        shifts,
    )
