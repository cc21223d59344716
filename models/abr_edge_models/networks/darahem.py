"""A network with the size and outline of Darahem et al. 2025, but with layers of our own.

Stored checkpoints name it. The authors' real layers are in darahem2025.py.
"""

import dataclasses

import torch
from torch import Tensor, nn

from abr_edge.inference.pack import WAVEFORM_CHANNELS, Settings
from abr_edge_models.networks.layers import conv


def adapt(settings: Settings) -> Settings:
    """The paper's 250 samples at 15 kHz from -1 ms, and a regressed latency that nothing moves."""
    return dataclasses.replace(
        settings,
        length=250,
        rate_hz=15_000,
        start_ms=-1.0,
        heat_length=1,
        waves=(settings.key_wave,),
        snap_ms=0.0,
    )


class Residual(nn.Module):
    def __init__(self, inputs: int, outputs: int, stride: int, dilation: int) -> None:
        super().__init__()
        self.body = nn.Sequential(
            conv(inputs, outputs, 3, stride, dilation),
            conv(outputs, outputs, 3, 1, dilation, relu=False),
        )
        same = inputs == outputs and stride == 1
        self.skip = nn.Identity() if same else conv(inputs, outputs, 1, stride, relu=False)

    def forward(self, x: Tensor) -> Tensor:
        total: Tensor = self.body(x) + self.skip(x)
        return total.relu()


def _stage(inputs: int, outputs: int, stride: int, dilation: int) -> nn.Sequential:
    return nn.Sequential(
        Residual(inputs, outputs, stride, dilation), Residual(outputs, outputs, 1, dilation)
    )


class DarahemNetwork(nn.Module):
    """The classifier shares the backbone and the regressor's first, low-level stage."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        waves = len(settings.waves)
        self.backbone = conv(WAVEFORM_CHANNELS, 64, 7)
        self.shared = _stage(64, 64, 1, 1)
        self.regressor = nn.Sequential(
            _stage(64, 128, 2, 2),
            _stage(128, 256, 2, 4),
            _stage(256, 464, 2, 8),
            nn.AdaptiveAvgPool1d(1),
            nn.Conv1d(464, waves, 1),
        )
        self.branch = conv(64, 64, 3)
        self.classifier = nn.Sequential(
            conv(64 + 64, 64, 3),
            conv(64, 128, 5),
            conv(128, 128, 5, 2),
            nn.AdaptiveAvgPool1d(1),
            nn.Conv1d(128, len(settings.logits) + waves, 1),
        )

    def forward(self, pair: Tensor) -> tuple[Tensor, Tensor]:
        features = self.backbone(pair)
        shared = self.shared(features)
        return self.regressor(shared), self.classify(features, shared)

    def classify(self, features: Tensor, shared: Tensor) -> Tensor:
        logits: Tensor = self.classifier(torch.cat([self.branch(features), shared], 1))
        return logits
