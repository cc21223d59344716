"""The one description of a network that every writer reads. Tensors are rows of channels."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

INPUT = "input"
Operator = Literal["conv", "add", "reshape", "concat", "mean", "max_pool", "average_pool"]
Shape = tuple[int, int]


@dataclass(frozen=True)
class Node:
    """It makes the tensor called `name`. `weights` are (output channels, taps, input channels).

    `window` is a pool's, in rows. A `concat` joins channels, or rows if it is `along_time`.
    """

    operator: Operator
    name: str
    inputs: tuple[str, ...]
    shape: Shape
    relu: bool = False
    weights: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 0, 0)))
    bias: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    stride: int = 1
    dilation: int = 1
    padding: tuple[int, int] = (0, 0)
    window: int = 0
    along_time: bool = False

    @property
    def reach(self) -> int:
        """The input rows under one output row."""
        return self.window or int((self.weights.shape[1] - 1) * self.dilation + 1)


@dataclass(frozen=True)
class Graph:
    """`outputs` maps each output's public name to its tensor."""

    input_shape: Shape
    nodes: tuple[Node, ...]
    outputs: dict[str, str]

    @property
    def shapes(self) -> dict[str, Shape]:
        return {INPUT: self.input_shape} | {node.name: node.shape for node in self.nodes}

    @property
    def macs(self) -> int:
        return sum(node.weights.size * node.shape[0] for node in self.nodes)


@dataclass(frozen=True)
class Scale:
    """real value = step * (int8 value - zero)"""

    step: float
    zero: int


@dataclass(frozen=True)
class Int8Conv:
    """output = zero + (bias + sum of weights * (input - its zero)) / 2**shift, for each channel."""

    weights: NDArray[np.int8]
    bias: NDArray[np.int32]
    shifts: NDArray[np.int32]


@dataclass(frozen=True)
class Quantization:
    scales: dict[str, Scale]
    convs: dict[str, Int8Conv]

    def weight_steps(self, node: Node) -> NDArray[np.float64]:
        """The exact real value of one count of each channel's weights."""
        ratio = self.scales[node.name].step / self.scales[node.inputs[0]].step
        return np.asarray(np.ldexp(ratio, -self.convs[node.name].shifts))
