"""The small convolutional networks of ABRA and Thalmeier, and their training."""

import copy
from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from abr_edge_models.simulator.grid import Array

_BATCH = 32
_MAX_EPOCHS = 100
_PATIENCE = 25


def build(length: int, widths: Sequence[int], kernel: int, hidden: int, outputs: int) -> nn.Module:
    torch.manual_seed(0)
    layers: list[nn.Module] = [nn.Unflatten(1, (1, length))]
    for before, width in zip((1, *widths), widths, strict=False):
        layers += [nn.Conv1d(before, width, kernel, padding="same"), nn.BatchNorm1d(width)]
        layers += [nn.ReLU(), nn.MaxPool1d(2), nn.Dropout(0.1)]
    features = widths[-1] * (length >> len(widths))
    head = (nn.Linear(features, hidden), nn.ReLU(), nn.Linear(hidden, outputs))
    return nn.Sequential(*layers, nn.Flatten(), *head)


def fit(
    network: nn.Module,
    loss: Callable[[Tensor, Tensor], Tensor],
    inputs: Array,
    targets: Array,
    subjects: Sequence[str],
) -> None:
    """A fifth of the subjects decide when to stop, as in both papers."""
    names = sorted(set(subjects))
    aside = torch.tensor([subject in names[2::5] for subject in subjects])
    x, y = torch.from_numpy(inputs).float(), torch.from_numpy(targets).float()
    watched, rows = aside if aside.any() else ~aside, (~aside).nonzero()[:, 0]
    optimiser = torch.optim.Adam(network.parameters(), 1e-3, weight_decay=1e-5)
    best_loss, best_epoch, best = np.inf, 0, network.state_dict()
    for epoch in range(_MAX_EPOCHS):
        network.train()
        for batch in torch.split(rows[torch.randperm(len(rows))], _BATCH):
            optimiser.zero_grad()
            loss(network(x[batch]), y[batch]).backward()  # type: ignore[no-untyped-call]
            optimiser.step()
        with torch.no_grad():
            current = float(loss(network.eval()(x[watched]), y[watched]))
        if current < best_loss:
            best_loss, best_epoch, best = current, epoch, copy.deepcopy(network.state_dict())
        elif epoch - best_epoch >= _PATIENCE:
            break
    network.load_state_dict(best)


def run(network: nn.Module, inputs: Array) -> Array:
    with torch.no_grad():
        return np.asarray(network.eval()(torch.from_numpy(inputs).float()), float)


def size_bytes(*networks: nn.Module) -> int:
    return sum(4 * weights.numel() for network in networks for weights in network.parameters())
