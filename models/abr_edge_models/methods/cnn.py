"""Training and running the convolutional networks of ABRA and Thalmeier."""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from abr_edge_models.simulator.grid import Array

Loss = Callable[[Tensor, Tensor], Tensor]
"""Of a batch's outputs and targets."""
_BYTES_PER_WEIGHT = 4


@dataclass(frozen=True)
class Examples:
    """One row of each for every example."""

    inputs: Array
    targets: Array

    def where(self, chosen: NDArray[np.bool_]) -> "Examples":
        return Examples(self.inputs[chosen], self.targets[chosen])


@dataclass(frozen=True)
class Schedule:
    """Adam, until `patience` epochs bring no better validation loss, or until `max_examples`
    have been seen. That limit is ours: it keeps one fit to a minute or two of one core."""

    rate: float
    batch_size: int
    patience: int
    max_examples: int
    weight_decay: float = 0.0
    halve_rate_after: int = 1000
    """Epochs with no better validation loss."""


def split(examples: Examples, subjects: Sequence[str]) -> tuple[Examples, Examples]:
    """Training and validation. A fifth of the subjects validate, as in both papers."""
    validating = np.isin(subjects, sorted(set(subjects))[2::5])
    training = examples.where(~validating)
    return training, examples.where(validating) if validating.any() else training


def fit(
    network: nn.Module,
    loss: Loss,
    training: Examples,
    validation: Examples,
    schedule: Schedule,
    side_loss: Loss | None = None,
) -> None:
    """Leaves the network with the weights of its best epoch.

    `side_loss` is learnt too, but does not choose the epoch: with few labels it soon overfits.
    """
    inputs, targets = _tensor(training.inputs), _tensor(training.targets)
    optimiser = torch.optim.Adam(
        network.parameters(), schedule.rate, weight_decay=schedule.weight_decay, fused=True
    )
    plateau = torch.optim.lr_scheduler.ReduceLROnPlateau(
        optimiser, factor=0.5, patience=schedule.halve_rate_after
    )
    batch_count = math.ceil(len(inputs) / schedule.batch_size)
    best_loss, best_epoch, best_weights = math.inf, 0, network.state_dict()
    for epoch in range(math.ceil(schedule.max_examples / len(inputs))):
        network.train()
        # Even batches, because batch normalisation cannot learn from a last batch of one.
        for batch in torch.randperm(len(inputs)).tensor_split(batch_count):
            optimiser.zero_grad()
            outputs = network(inputs[batch])
            total = loss(outputs, targets[batch])
            if side_loss:
                total = total + side_loss(outputs, targets[batch])
            total.backward()  # type: ignore[no-untyped-call]
            optimiser.step()
        current = float(loss(_tensor(run(network, validation.inputs)), _tensor(validation.targets)))
        plateau.step(current)
        if current < best_loss:
            best_loss, best_epoch = current, epoch
            best_weights = copy.deepcopy(network.state_dict())
        elif epoch - best_epoch >= schedule.patience:
            break
    network.load_state_dict(best_weights)


def run(network: nn.Module, inputs: Array) -> Array:
    with torch.no_grad():
        return np.asarray(network.eval()(_tensor(inputs)), float)


def size_bytes(*networks: nn.Module) -> int:
    count = sum(weights.numel() for network in networks for weights in network.parameters())
    return _BYTES_PER_WEIGHT * count


def _tensor(values: Array) -> Tensor:
    return torch.from_numpy(values).float()
