"""Building blocks. Tensors are (batch, channels, rows), as torch has them."""

from torch import Tensor, nn
from torch.nn import functional


class Conv(nn.Conv1d):
    """Conv1d by way of two dimensions, where torch keeps channels last and trains twice as fast."""

    def forward(self, x: Tensor) -> Tensor:
        stride, padding, dilation = self.stride[0], int(self.padding[0]), self.dilation[0]
        weight = self.weight.unsqueeze(2)
        y = functional.conv2d(
            x.unsqueeze(2), weight, self.bias, (1, stride), (0, padding), (1, dilation)
        )
        return y.squeeze(2)


class Norm(nn.BatchNorm2d):
    """BatchNorm1d, by the same route."""

    def forward(self, x: Tensor) -> Tensor:
        return super().forward(x.unsqueeze(2)).squeeze(2)


class MaxPool(nn.MaxPool1d):
    """MaxPool1d with no padding, by the same route."""

    def forward(self, x: Tensor) -> Tensor:
        window = (1, self.kernel_size)
        return functional.max_pool2d(x.unsqueeze(2), window, (1, self.stride)).squeeze(2)  # type: ignore[arg-type]


def conv(
    inputs: int, outputs: int, kernel: int, stride: int = 1, dilation: int = 1, relu: bool = True
) -> nn.Sequential:
    """With batch normalisation, which export folds away. Only the stride shortens the output."""
    padding = (dilation * (kernel - 1) + 2 - stride) // 2
    return nn.Sequential(
        Conv(inputs, outputs, kernel, stride, padding, dilation, bias=False),
        Norm(outputs),
        *([nn.ReLU()] if relu else []),
    )


class Unfold(nn.Module):
    """Trades channels for `factor` times the rows. On a device this moves no byte."""

    def __init__(self, factor: int) -> None:
        super().__init__()
        self.factor = factor

    def forward(self, x: Tensor) -> Tensor:
        batch, channels, rows = x.shape
        shape = (batch, rows * self.factor, channels // self.factor)
        return x.transpose(1, 2).reshape(shape).transpose(1, 2)
