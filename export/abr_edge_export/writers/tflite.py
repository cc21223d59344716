"""TFLite, in float or full-integer int8, written straight to the flatbuffer.

Tensors are (1, 1, rows, channels). Dilation is CONV_2D's own: the SPACE_TO_BATCH form that
converters make of a dilated 1-D convolution goes wrong on TFLite Micro.
"""

from typing import Any

import flatbuffers
import numpy as np
from ai_edge_litert import schema_py_generated as schema
from numpy.typing import NDArray

from abr_edge_export.graph import INPUT, Graph, Node, Quantization, Shape

_TYPES = {"float32": "FLOAT32", "int8": "INT8", "int32": "INT32"}
_INT8_VERSIONS = {
    "CONV_2D": 3,
    "ADD": 2,
    "CONCATENATION": 2,
    "AVERAGE_POOL_2D": 2,
    "MAX_POOL_2D": 2,
    "PAD": 2,
}
_POOLS = {"mean": "AVERAGE_POOL_2D", "average_pool": "AVERAGE_POOL_2D", "max_pool": "MAX_POOL_2D"}


def write_tflite(graph: Graph, int8: Quantization | None, metadata: str) -> bytes:
    writer = _Writer(graph, int8)
    for node in graph.nodes:
        writer.layer(node)
    outputs = {public: writer.indices[name] for public, name in graph.outputs.items()}
    subgraph = _table("SubGraph", name="main", tensors=writer.tensors, operators=writer.operators)
    subgraph.inputs, subgraph.outputs = [0], list(outputs.values())
    signature = _table(
        "SignatureDef",
        signatureKey="serving_default",
        inputs=[_table("TensorMap", name=INPUT, tensorIndex=0)],
        outputs=[_table("TensorMap", name=n, tensorIndex=index) for n, index in outputs.items()],
    )
    model = _table(
        "Model",
        version=3,
        description="abr-edge",
        subgraphs=[subgraph],
        operatorCodes=[_operator_code(name, bool(int8)) for name in writer.codes],
        metadata=[_table("Metadata", name="abr_edge", buffer=writer.buffer(metadata.encode()))],
        signatureDefs=[signature],
        buffers=writer.buffers,
    )
    builder = flatbuffers.Builder()
    builder.Finish(model.Pack(builder), file_identifier=b"TFL3")
    return bytes(builder.Output())


def _table(kind: str, **fields: Any) -> Any:
    table = getattr(schema, f"{kind}T")()
    for name, value in fields.items():
        getattr(table, name)  # a misspelt field must not be dropped in silence
        setattr(table, name, value)
    return table


def _operator_code(name: str, int8: bool) -> Any:
    code, version = (
        getattr(schema.BuiltinOperator, name),
        _INT8_VERSIONS.get(name, 1) if int8 else 1,
    )
    return _table("OperatorCode", builtinCode=code, deprecatedBuiltinCode=code, version=version)


def _just_under(steps: NDArray[np.float64]) -> NDArray[np.float32]:
    """With a multiplier just under a power of two, TFLite's first rounding changes nothing.

    At or just over it, TFLite halves the accumulator and rounds, then shifts and rounds again.
    """
    nearest = steps.astype(np.float32)
    return np.where(nearest < steps * (1 - 2.0**-30), nearest, np.nextafter(nearest, np.float32(0)))


class _Buffer:
    """As schema.BufferT, but aligned: microcontrollers read constants where they lie."""

    def __init__(self, data: bytes) -> None:
        self.data = data

    def Pack(self, builder: Any) -> Any:  # noqa: N802
        builder.Prep(16, len(self.data))
        vector = builder.CreateByteVector(self.data) if self.data else None
        schema.BufferStart(builder)
        if vector:
            schema.BufferAddData(builder, vector)
        return schema.BufferEnd(builder)


class _Writer:
    def __init__(self, graph: Graph, int8: Quantization | None) -> None:
        self.shapes, self.int8 = graph.shapes, int8
        self.public = {name: public for public, name in graph.outputs.items()}
        self.tensors: list[Any] = []
        self.operators: list[Any] = []
        self.codes: list[str] = []
        self.buffers = [_Buffer(b"")]
        self.indices = {INPUT: self.activation(INPUT, INPUT, graph.input_shape)}

    def buffer(self, data: bytes) -> int:
        self.buffers.append(_Buffer(data))
        return len(self.buffers) - 1

    def tensor(self, dtype: str, steps: Any = None, zero: int = 0, **fields: Any) -> int:
        tensor = _table("Tensor", type=getattr(schema.TensorType, _TYPES[dtype]), **fields)
        if steps is not None:
            scales = np.atleast_1d(steps).astype(np.float32)
            zeros = np.full(len(scales), zero, np.int64)
            tensor.quantization = _table("QuantizationParameters", scale=scales, zeroPoint=zeros)
        self.tensors.append(tensor)
        return len(self.tensors) - 1

    def constant(self, value: Any, dtype: str, steps: Any = None) -> int:
        array = np.asarray(value, dtype)
        name, buffer = f"constant{len(self.buffers)}", self.buffer(array.tobytes())
        return self.tensor(dtype, steps, name=name, shape=list(array.shape), buffer=buffer)

    def activation(self, name: str, scaled_as: str, shape: Shape) -> int:
        fields: dict[str, Any] = {"name": self.public.get(name, name), "shape": [1, 1, *shape]}
        if not self.int8:
            return self.tensor("float32", **fields)
        scale = self.int8.scales[scaled_as]
        return self.tensor("int8", scale.step, scale.zero, **fields)

    def emit(self, code: str, inputs: list[int], output: int, kind: str, **options: Any) -> None:
        if code not in self.codes:
            self.codes.append(code)
        operator = _table("Operator", opcodeIndex=self.codes.index(code), inputs=inputs)
        operator.outputs, operator.builtinOptions = [output], _table(f"{kind}Options", **options)
        operator.builtinOptionsType = getattr(schema.BuiltinOptions, f"{kind}Options")
        self.operators.append(operator)

    def layer(self, node: Node) -> None:
        inputs = [self.indices[name] for name in node.inputs]
        output = self.indices[node.name] = self.activation(node.name, node.name, node.shape)
        relu = schema.ActivationFunctionType.RELU if node.relu else 0
        if node.operator == "conv":
            source, padding = self.padded(node)
            self.emit(
                code="CONV_2D",
                inputs=[source, *self.parameters(node)],
                output=output,
                kind="Conv2D",
                padding=padding,
                strideH=1,
                strideW=node.stride,
                dilationWFactor=node.dilation,
                fusedActivationFunction=relu,
            )
        elif node.operator == "add":
            self.emit("ADD", inputs, output, "Add", fusedActivationFunction=relu)
        elif node.operator == "concat":
            self.emit(
                "CONCATENATION", inputs, output, "Concatenation", axis=2 if node.along_time else 3
            )
        elif node.operator in _POOLS:
            self.emit(
                code=_POOLS[node.operator],
                inputs=inputs,
                output=output,
                kind="Pool2D",
                filterHeight=1,
                filterWidth=node.window or self.shapes[node.inputs[0]][0],
                strideH=1,
                strideW=node.stride,
                padding=schema.Padding.SAME if any(node.padding) else schema.Padding.VALID,
            )
        else:
            shape = [1, 1, *node.shape]
            inputs.append(self.constant(shape, "int32"))
            self.emit("RESHAPE", inputs, output, "Reshape", newShape=shape)

    def padded(self, node: Node) -> tuple[int, int]:
        """The convolution's input and padding mode, with a PAD where neither mode fits."""
        source = node.inputs[0]
        (rows, channels), total = self.shapes[source], sum(node.padding)
        if total == 0:
            return self.indices[source], schema.Padding.VALID
        same = max((-(-rows // node.stride) - 1) * node.stride + node.reach - rows, 0)
        if node.shape[0] == -(-rows // node.stride) and node.padding[0] == same // 2:
            return self.indices[source], schema.Padding.SAME
        padded = self.activation(f"{node.name}_padded", source, (rows + total, channels))
        amounts = self.constant([(0, 0), (0, 0), node.padding, (0, 0)], "int32")
        self.emit("PAD", [self.indices[source], amounts], padded, "Pad")
        return padded, schema.Padding.VALID

    def parameters(self, node: Node) -> list[int]:
        if not self.int8:
            return [self.constant(p, "float32") for p in (node.weights[:, None], node.bias)]
        conv, steps = self.int8.convs[node.name], _just_under(self.int8.weight_steps(node))
        bias_steps = steps * self.int8.scales[node.inputs[0]].step
        return [
            self.constant(conv.weights[:, None], "int8", steps),
            self.constant(conv.bias, "int32", bias_steps),
        ]
