"""The optimiser's loop, and running a network on the C core's tensors."""

from collections.abc import Callable, Iterable

import numpy as np
import torch
from torch import Tensor, nn
from tqdm import trange

from abr_edge.inference.pack import INPUT_SCALE
from abr_edge_models.training.datasets import Dataset, Floats, Inputs

Loss = Callable[[Tensor, Tensor, Tensor], Tensor]
"""Of a batch's inputs, logit targets and position targets."""


def as_batch(inputs: Inputs) -> Tensor:
    """From int8 rows of channels to real values, channels first."""
    return torch.from_numpy(inputs * np.float32(INPUT_SCALE)).transpose(1, 2)


def predict(network: nn.Module, inputs: Inputs) -> Floats:
    """Each input's outputs end to end, as the C core reads them."""
    with torch.no_grad():
        batches = (network(as_batch(inputs[at : at + 256])) for at in range(0, len(inputs), 256))
        rows = [torch.cat([x.transpose(1, 2).flatten(1) for x in batch], 1) for batch in batches]
    return torch.cat(rows).numpy()


def fit(
    title: str,
    modules: Iterable[nn.Module],
    loss: Loss,
    dataset: Dataset,
    *,
    steps: int,
    batch_size: int,
    peak_rate: float,
) -> None:
    """Trains `modules` alone; the rest of the network stays as it is, statistics included."""
    trained = nn.ModuleList(modules).train()
    optimiser = torch.optim.AdamW(trained.parameters(), weight_decay=0.03, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, peak_rate, steps + 20, pct_start=0.1)
    for _ in trange(steps, desc=title, unit="step", disable=None):
        batch = torch.randint(len(dataset.inputs), (batch_size,)).numpy()
        targets = (
            torch.from_numpy(dataset.logits[batch]),
            torch.from_numpy(dataset.positions[batch]),
        )
        optimiser.zero_grad()
        loss(as_batch(dataset.inputs[batch]), *targets).backward()  # type: ignore[no-untyped-call]
        nn.utils.clip_grad_norm_(trained.parameters(), 2.0)
        optimiser.step()
        schedule.step()
    trained.eval()
