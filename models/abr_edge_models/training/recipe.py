"""Training, in order: the waveform network on simulation, then with real recordings mixed in,
then the threshold network on what it makes of them."""

import copy
import dataclasses
import functools
import logging
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from abr_edge.inference.pack import Settings
from abr_edge_models.checkpoint import Checkpoint
from abr_edge_models.networks import darahem
from abr_edge_models.species import SPECIES
from abr_edge_models.training import losses, stages
from abr_edge_models.training.data import TrainingData
from abr_edge_models.training.datasets import Dataset, threshold_dataset, waveform_dataset
from abr_edge_models.training.examples import draw, with_single_levels
from abr_edge_models.training.loop import fit, predict

log = logging.getLogger(__name__)
_ALONE_SHARE = 0.15
# Steps in each of Darahem's first two stages. On one core these take 20 minutes, and an hour.
STAGED_STEPS = {"darahem": 800, "darahem2025": 4_200}


@dataclass(frozen=True)
class Plan:
    """`effort` scales every number of examples and steps. `loss` is for a regressed latency."""

    species: str = "human"
    architecture: str = "small"
    seed: int = 0
    effort: float = 1.0
    loss: str = "exponential"

    def scaled(self, count: int, least: int = 1) -> int:
        return max(round(count * self.effort), least)


def train(plan: Plan, data: TrainingData) -> Checkpoint:
    if plan.architecture in STAGED_STEPS:
        return _train_darahem(plan, data)
    return finish(plan, pretrain(plan), data)


def start(plan: Plan) -> Checkpoint:
    settings = SPECIES[plan.species]
    if plan.architecture in STAGED_STEPS:
        settings = darahem.adapt(settings)
    return Checkpoint.untrained(plan.architecture, settings)


def pretrain(plan: Plan) -> Checkpoint:
    """Sees nothing real, so one run can serve every fold of a cross-validation."""
    rng, checkpoint = _seed(plan, 0), start(plan)
    settings = checkpoint.settings
    log.info("Simulating ears")
    examples = draw(rng, settings, TrainingData(), plan.scaled(40_000, 50), repeat=False)
    dataset = waveform_dataset(settings, with_single_levels(rng, examples, _ALONE_SHARE))
    _fit_waveform("Waveform network, simulated", checkpoint, dataset, plan.scaled(18_000), 6e-3)
    return checkpoint


def finish(
    plan: Plan, pretrained: Checkpoint, data: TrainingData, rate_share: float = 1
) -> Checkpoint:
    rng, checkpoint = _seed(plan, 1), copy.deepcopy(pretrained)
    settings = checkpoint.settings
    log.info("Mixing %d real series with simulated ones", len(data.series))
    fresh = functools.partial(draw, rng, settings, data, plan.scaled(12_000, 50))
    dataset = waveform_dataset(settings, with_single_levels(rng, fresh(repeat=False), _ALONE_SHARE))
    _fit_waveform(
        "Waveform network, mixed", checkpoint, dataset, plan.scaled(2_500), 2e-3 * rate_share
    )
    run = functools.partial(predict, checkpoint.networks["waveform"])
    _fit_threshold(
        checkpoint,
        threshold_dataset(settings, with_single_levels(rng, fresh(), _ALONE_SHARE / 4), run),
        plan.scaled(3_500),
        8e-3 * rate_share,
    )
    return checkpoint


def fine_tune(plan: Plan, trained: Checkpoint, data: TrainingData) -> Checkpoint:
    """Briefly and gently, with simulation still mixed in, so that it forgets little."""
    return finish(
        dataclasses.replace(plan, effort=0.5 * plan.effort), trained, data, rate_share=0.25
    )


def _train_darahem(plan: Plan, data: TrainingData) -> Checkpoint:
    """At 500 times the arithmetic for each example, it gets through far fewer of them."""
    rng, checkpoint = _seed(plan, 0), start(plan)
    settings, network = checkpoint.settings, checkpoint.networks["waveform"]
    assert isinstance(network, stages.StagedNetwork)
    log.info("Mixing %d real series with simulated ones", len(data.series))
    examples = list(draw(rng, settings, data, plan.scaled(12_000, 10)))
    stages.train_in_stages(
        network,
        waveform_dataset(settings, with_single_levels(rng, examples, _ALONE_SHARE)),
        plan.loss,
        plan.scaled(STAGED_STEPS[plan.architecture]),
    )
    run = functools.partial(predict, network)
    dataset = threshold_dataset(settings, examples[: plan.scaled(3_000, 10)], run)
    _fit_threshold(checkpoint, dataset, plan.scaled(1_500), 8e-3)
    return checkpoint


def _seed(plan: Plan, stage: int) -> np.random.Generator:
    rng = np.random.default_rng([plan.seed, stage])
    torch.manual_seed(int(rng.integers(2**32)))
    return rng


def _fit_waveform(
    title: str, checkpoint: Checkpoint, dataset: Dataset, steps: int, rate: float
) -> None:
    network = checkpoint.networks["waveform"]
    loss = functools.partial(_waveform_loss, network, checkpoint.settings)
    log.info("%s: %d steps on %d waveforms", title, steps, len(dataset.inputs))
    fit(title, [network], loss, dataset, steps=steps, batch_size=256, peak_rate=rate)


def _waveform_loss(
    network: nn.Module, settings: Settings, inputs: Tensor, targets: Tensor, positions: Tensor
) -> Tensor:
    heat, logits = network(inputs)
    weights = torch.tensor([1.0 if wave == settings.key_wave else 0.25 for wave in settings.waves])
    shared, logits = len(settings.logits), logits[..., 0]
    return (
        3 * losses.classification_loss(logits[:, :1], targets[:, :1])
        + 3 * losses.classification_loss(logits[:, 1:shared], targets[:, 1:shared])
        + 0.3 * losses.classification_loss(logits[:, shared:], targets[:, shared:])
        + losses.heat_loss(heat, positions, weights)
    )


def _fit_threshold(checkpoint: Checkpoint, dataset: Dataset, steps: int, rate: float) -> None:
    network = checkpoint.networks["threshold"]

    def loss(inputs: Tensor, targets: Tensor, _: Tensor) -> Tensor:
        return losses.classification_loss(network(inputs)[0].transpose(1, 2), targets)

    log.info("Threshold network: %d steps on %d series", steps, len(dataset.inputs))
    fit("Threshold network", [network], loss, dataset, steps=steps, batch_size=128, peak_rate=rate)
