"""The three training stages of Darahem et al. 2025."""

import dataclasses
import functools

import numpy as np
import torch
from torch import Tensor

from abr_edge_models.networks.darahem import DarahemNetwork
from abr_edge_models.networks.darahem2025 import Darahem2025Network
from abr_edge_models.training.datasets import Dataset
from abr_edge_models.training.loop import fit
from abr_edge_models.training.losses import classification_loss, regression_loss

CLASSIFICATION_WEIGHT = 2.0
StagedNetwork = DarahemNetwork | Darahem2025Network


def train_in_stages(network: StagedNetwork, dataset: Dataset, loss: str, steps: int) -> None:
    """Latency first; then the classifier on frozen features; then everything together."""

    def latency_loss(inputs: Tensor, _: Tensor, positions: Tensor) -> Tensor:
        shares = network.regressor(network.shared(network.backbone(inputs)))
        return regression_loss(loss, shares, positions, inputs.shape[-1])

    def presence_loss(inputs: Tensor, targets: Tensor, _: Tensor) -> Tensor:
        with torch.no_grad():
            features = network.backbone(inputs)
            shared = network.shared(features)
        return classification_loss(network.classify(features, shared)[..., 0], targets)

    def joint_loss(inputs: Tensor, targets: Tensor, positions: Tensor) -> Tensor:
        shares, logits = network(inputs)
        presence = classification_loss(logits[..., 0], targets)
        latency = regression_loss(loss, shares, positions, inputs.shape[-1])
        return CLASSIFICATION_WEIGHT * presence + latency

    has_mark = ~np.isnan(dataset.positions).all(1)
    marked = Dataset(*(getattr(dataset, f.name)[has_mark] for f in dataclasses.fields(dataset)))
    stage = functools.partial(fit, steps=steps, batch_size=32)
    regressor = [network.backbone, network.shared, network.regressor]
    stage("Latency", regressor, latency_loss, marked, peak_rate=6e-4)
    stage("Presence", [network.branch, network.classifier], presence_loss, dataset, peak_rate=1e-3)
    stage("Both", [network], joint_loss, dataset, peak_rate=2e-4, steps=max(steps // 2, 1))
