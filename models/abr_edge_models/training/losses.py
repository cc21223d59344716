"""Every loss skips the targets that are NaN."""

from collections.abc import Callable

import torch
from torch import Tensor
from torch.nn import functional

HEAT_WIDTH = 0.8  # of the target, in grid points

# Darahem et al. 2025, equations 1 to 5, with m = 3 and k = 0.5, on the absolute error in samples.
# The paper prints the weighted ones over squared error, but describes and plots them over absolute.
REGRESSION_LOSSES: dict[str, Callable[[Tensor], Tensor]] = {
    "mse": lambda error: error**2,
    "mae": lambda error: error,
    "sigmoid": lambda error: error * (1 + torch.sigmoid(error.detach() - 3)),
    "exponential": lambda error: error * (1 + torch.exp(-0.5 * (error.detach() - 3))),
}


def _mean(losses: Tensor, weights: Tensor) -> Tensor:
    return (losses * weights).sum() / weights.sum().clamp(min=1)


def classification_loss(logits: Tensor, targets: Tensor, weights: Tensor | float = 1.0) -> Tensor:
    losses = functional.binary_cross_entropy_with_logits(
        logits, targets.nan_to_num(), reduction="none"
    )
    # Holding the logits in keeps their int8 step fine where decisions are made.
    losses = losses + 0.01 * (logits.abs() - 9).relu() ** 2
    return _mean(losses, ~targets.isnan() * weights)


def heat_loss(heat: Tensor, positions: Tensor, weights: Tensor) -> Tensor:
    """Cross-entropy over time against a narrow Gaussian at each mark."""
    offsets = torch.arange(heat.shape[-1]) - positions.nan_to_num()[..., None]
    target = (-0.5 * (offsets / HEAT_WIDTH) ** 2).clamp(min=-30).softmax(-1)
    total = heat.logsumexp(-1)
    # The second term makes the map a log probability, so that int8 needs to cover just one range.
    losses = total - (target * heat).sum(-1) + 0.01 * total**2
    return _mean(losses, ~positions.isnan() * weights)


def regression_loss(name: str, shares: Tensor, positions: Tensor, length: int) -> Tensor:
    """`shares` are of the window, from its middle."""
    error = ((shares[..., 0] + 0.5) * length - positions.nan_to_num()).abs()
    return _mean(REGRESSION_LOSSES[name](error), ~positions.isnan())
