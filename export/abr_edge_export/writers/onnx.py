"""ONNX, in float or as static int8 in the QuantizeLinear / DequantizeLinear form.

Both take and give real values, as (batch, rows, channels). Weights and activations are unsigned:
on AVX2 without VNNI, onnxruntime's unsigned-by-signed product saturates.
"""

from typing import Any

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from abr_edge_export.graph import INPUT, Graph, Node, Quantization

OPSET, IR_VERSION = 13, 7
# ONNX rounds halves to even and TFLite away from zero. Scales this much too large move every
# half outwards, and nothing else past a half, so that ONNX gives TFLite's bits.
_OUTWARDS = 1 + 2.0**-20
_SWAP = [0, 2, 1]
_POOLS = {"max_pool": "MaxPool", "average_pool": "AveragePool"}


def write_onnx(graph: Graph, int8: Quantization | None, metadata: str) -> bytes:
    writer = _Writer(int8)
    tensors = {INPUT: writer.swap(writer.settle(INPUT, INPUT), INPUT)}
    for node in graph.nodes:
        tensors[node.name] = writer.layer(node, [tensors[name] for name in node.inputs])
    for public, name in graph.outputs.items():
        writer.nodes.append(helper.make_node("Transpose", [tensors[name]], [public], perm=_SWAP))

    def port(public: str, name: str) -> onnx.ValueInfoProto:
        return helper.make_tensor_value_info(
            public, TensorProto.FLOAT, ["batch", *graph.shapes[name]]
        )

    outputs = [port(public, name) for public, name in graph.outputs.items()]
    model = helper.make_model(
        helper.make_graph(
            writer.nodes, "abr_edge", [port(INPUT, INPUT)], outputs, writer.constants
        ),
        opset_imports=[helper.make_opsetid("", OPSET)],
        ir_version=IR_VERSION,
        producer_name="abr-edge",
    )
    helper.set_model_props(model, {"abr_edge": metadata})
    onnx.checker.check_model(model, full_check=True)
    return bytes(model.SerializeToString(deterministic=True))


class _Writer:
    """Inside the file, tensors are (batch, channels, rows), as ONNX's Conv wants them."""

    def __init__(self, int8: Quantization | None) -> None:
        self.int8 = int8
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[TensorProto] = []

    def constant(self, value: Any, dtype: type) -> str:
        name = f"constant{len(self.constants)}"
        self.constants.append(numpy_helper.from_array(np.asarray(value, dtype), name))
        return name

    def emit(self, operator: str, *inputs: str, **attributes: Any) -> str:
        name = f"{operator}{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, inputs, [name], name, **attributes))
        return name

    def settle(self, value: str, tensor: str) -> str:
        """Rounds a value to the int8 grid of the graph's `tensor`."""
        if not self.int8:
            return value
        scale = self.int8.scales[tensor]
        grid = self.constant(scale.step, np.float32), self.constant(scale.zero + 128, np.uint8)
        return self.emit("DequantizeLinear", self.emit("QuantizeLinear", value, *grid), *grid)

    def swap(self, value: str, tensor: str) -> str:
        return self.settle(self.emit("Transpose", value, perm=_SWAP), tensor)

    def layer(self, node: Node, inputs: list[str]) -> str:
        if node.operator == "reshape":
            shape = self.constant([0, *node.shape], np.int64)
            value = self.emit("Reshape", self.swap(inputs[0], node.name), shape)
            return self.swap(self.settle(value, node.name), node.name)
        if node.operator == "conv":
            geometry = {
                "strides": [node.stride],
                "dilations": [node.dilation],
                "pads": node.padding,
            }
            value = self.emit("Conv", inputs[0], *self.parameters(node), **geometry)
        elif node.operator == "concat":
            value = self.emit("Concat", *inputs, axis=2 if node.along_time else 1)
        elif node.operator in _POOLS:
            geometry = {"kernel_shape": [node.window], "strides": [node.stride]}
            value = self.emit(_POOLS[node.operator], *inputs, pads=node.padding, **geometry)
        else:
            value = self.emit({"add": "Add", "mean": "GlobalAveragePool"}[node.operator], *inputs)
        return self.settle(self.emit("Relu", value) if node.relu else value, node.name)

    def parameters(self, node: Node) -> list[str]:
        if not self.int8:
            return [
                self.constant(p, np.float32) for p in (node.weights.transpose(_SWAP), node.bias)
            ]
        conv = self.int8.convs[node.name]
        steps = (self.int8.weight_steps(node) * _OUTWARDS).astype(np.float32)
        weights = (
            self.constant(conv.weights.transpose(_SWAP).astype(int) + 128, np.uint8),
            self.constant(steps, np.float32),
            self.constant(np.full(len(steps), 128), np.uint8),
        )
        bias = (
            self.constant(conv.bias, np.int32),
            self.constant(steps * np.float32(self.int8.scales[node.inputs[0]].step), np.float32),
        )
        return [self.emit("DequantizeLinear", *parts, axis=0) for parts in (weights, bias)]
