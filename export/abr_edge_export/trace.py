"""From a torch module to a graph, folding each batch normalisation and ReLU into its layer."""

import dataclasses
import math
import operator
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import fx, nn
from torch.nn import functional

from abr_edge import InputError
from abr_edge_export.graph import INPUT, Graph, Node, Shape
from abr_edge_models.networks.layers import Conv, Norm, Unfold

SUPPORTED = (
    "Conv1d, BatchNorm1d after a convolution, ReLU after a convolution or a sum, +, Unfold, "
    "torch.cat, MaxPool1d, AvgPool1d and AdaptiveAvgPool1d(1)"
)
_RELUS = (torch.relu, functional.relu, "relu")
_ADDS = (operator.add, operator.iadd, torch.add)


class _Tracer(fx.Tracer):
    def is_leaf_module(self, module: nn.Module, name: str) -> bool:
        return isinstance(module, Conv | Norm | Unfold) or super().is_leaf_module(module, name)


def trace(network: nn.Module, input_shape: Shape, output_shapes: dict[str, Shape]) -> Graph:
    try:
        steps = _Tracer().trace(network.eval()).nodes
    except fx.proxy.TraceError as error:
        raise InputError(f"cannot export {type(network).__name__}: {error}") from None
    builder = _Builder(input_shape)
    for step in steps:
        if step.op == "placeholder":
            builder.tensors[step] = INPUT
        elif step.op != "output":
            module = network.get_submodule(str(step.target)) if step.op == "call_module" else None
            builder.add(step, module)
    results = [builder.tensors[result] for result in _flat(step.args[0])]
    shapes = [builder.shape(result) for result in results]
    if shapes != list(output_shapes.values()):
        raise InputError(
            f"the network gives (rows, channels) {shapes}; it must give {output_shapes}"
        )
    return Graph(
        input_shape, (*builder.nodes.values(),), dict(zip(output_shapes, results, strict=True))
    )


def _flat(value: Any) -> list[Any]:
    return list(value) if isinstance(value, tuple | list) else [value]


def _array(tensor: torch.Tensor | None, default: float = 0) -> NDArray[np.float64]:
    return np.array(default, float) if tensor is None else tensor.detach().double().numpy()


class _Builder:
    def __init__(self, input_shape: Shape) -> None:
        self.input_shape = input_shape
        self.nodes: dict[str, Node] = {}
        self.tensors: dict[fx.Node, str] = {}

    def shape(self, tensor: str) -> Shape:
        return self.input_shape if tensor == INPUT else self.nodes[tensor].shape

    def add(self, step: fx.Node, module: nn.Module | None) -> None:
        arguments = step.args if step.target in _ADDS else _flat(step.args[:1] and step.args[0])
        inputs = tuple(self.tensors[a] for a in arguments if isinstance(a, fx.Node))
        if isinstance(module, nn.Identity | nn.Dropout | nn.Dropout1d):
            self.tensors[step] = inputs[0]
            return
        node = self._convert(step, module, inputs) if inputs else None
        if node is None:
            target = getattr(step.target, "__name__", step.target)
            kind = f" ({module})" if module else ""
            raise InputError(f"cannot export the layer `{target}`{kind}; use only {SUPPORTED}")
        self.nodes[node.name] = node
        self.tensors[step] = node.name

    def _convert(self, step: fx.Node, module: Any, inputs: tuple[str, ...]) -> Node | None:
        """None for what cannot be written. A folded layer gives its host again, changed."""
        shapes = [self.shape(tensor) for tensor in inputs]
        rows, channels = shapes[0]
        if isinstance(module, nn.Conv1d):
            return _conv(step.name, module, inputs, rows)
        if isinstance(module, nn.BatchNorm1d | Norm):
            host = self._sole_source(step, inputs[0], ("conv",))
            return _normalised(host, module) if host and not host.relu else None
        if isinstance(module, nn.ReLU) or (module is None and step.target in _RELUS):
            host = self._sole_source(step, inputs[0], ("conv", "add"))
            return dataclasses.replace(host, relu=True) if host else None
        if isinstance(module, Unfold):
            return Node(
                "reshape", step.name, inputs, (rows * module.factor, channels // module.factor)
            )
        if isinstance(module, nn.AdaptiveAvgPool1d) and module.output_size in (1, (1,)):
            return Node("mean", step.name, inputs, (1, channels))
        if step.target in _ADDS and shapes == [shapes[0]] * 2 and not step.kwargs:
            return Node("add", step.name, inputs, shapes[0])
        if type(module) in (nn.MaxPool1d, nn.AvgPool1d):
            return _pool(step.name, module, inputs, shapes[0])
        if step.target is torch.cat:
            return _concat(step, inputs, shapes)
        return None

    def _sole_source(self, step: fx.Node, tensor: str, operators: tuple[str, ...]) -> Node | None:
        """The node that made `tensor`, if nothing but `step` reads it."""
        aliases = [alias for alias, name in self.tensors.items() if name == tensor]
        readers = {user for alias in aliases for user in alias.users}
        node = self.nodes.get(tensor)
        return node if node and node.operator in operators and readers <= {step, *aliases} else None


def _conv(name: str, module: nn.Conv1d, inputs: tuple[str, ...], rows: int) -> Node | None:
    if module.groups != 1 or module.padding_mode != "zeros":
        return None
    stride, dilation = module.stride[0], module.dilation[0]
    spread = (module.kernel_size[0] - 1) * dilation
    if isinstance(module.padding, str):
        before, after = (spread // 2, spread - spread // 2) if module.padding == "same" else (0, 0)
    else:
        before = after = module.padding[0]
    output_rows = (before + rows + after - spread - 1) // stride + 1
    after = max((output_rows - 1) * stride + spread + 1 - before - rows, 0)  # only what is read
    return Node(
        operator="conv",
        name=name,
        inputs=inputs,
        shape=(output_rows, module.out_channels),
        weights=_array(module.weight).transpose(0, 2, 1),
        bias=np.zeros(module.out_channels) + _array(module.bias),
        stride=stride,
        dilation=dilation,
        padding=(before, after),
    )


def _pool(
    name: str, module: nn.MaxPool1d | nn.AvgPool1d, inputs: tuple[str, ...], shape: Shape
) -> Node | None:
    """TFLite can pad a maximum only as its SAME mode does, and an average not as torch does."""
    rows, channels = shape
    sizes = (module.kernel_size, module.stride, module.padding)
    window, stride, before = (int(np.asarray(size).item()) for size in sizes)
    output_rows = (rows + 2 * before - window) // stride + 1
    after = max((output_rows - 1) * stride + window - before - rows, 0)
    is_maximum = isinstance(module, nn.MaxPool1d)
    is_same = output_rows == math.ceil(rows / stride) and before == (before + after) // 2
    is_dilated = np.asarray(getattr(module, "dilation", 1)).item() != 1
    if module.ceil_mode or is_dilated or (before and not (is_maximum and is_same)):
        return None
    return Node(
        operator="max_pool" if is_maximum else "average_pool",
        name=name,
        inputs=inputs,
        shape=(output_rows, channels),
        stride=stride,
        padding=(before, after),
        window=window,
    )


def _concat(step: fx.Node, inputs: tuple[str, ...], shapes: list[Shape]) -> Node | None:
    dimension = step.args[1] if len(step.args) > 1 else step.kwargs.get("dim")
    rows, channels = zip(*shapes, strict=True)
    if dimension in (1, -2):
        return Node("concat", step.name, inputs, (rows[0], sum(channels)))
    if dimension in (2, -1):
        return Node("concat", step.name, inputs, (sum(rows), channels[0]), along_time=True)
    return None


def _normalised(node: Node, norm: nn.BatchNorm1d | Norm) -> Node | None:
    if norm.running_var is None:
        return None
    gain = _array(norm.weight, 1) / np.sqrt(_array(norm.running_var) + norm.eps)
    bias = (node.bias - _array(norm.running_mean)) * gain + _array(norm.bias)
    return dataclasses.replace(node, weights=node.weights * gain[:, None, None], bias=bias)
