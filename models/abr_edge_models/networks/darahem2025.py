"""The dual-input network of Darahem et al. 2025 (Front. Med. 12:1693921), with its real layers.

The sizes are those of youssefdarahem/ABR_analysis_model at 7f5e556. Only the ends differ: it
takes our four input channels, which hold the authors' two, and gives our logits for their one.
A dense layer is written as a convolution as long as its input.
"""

import torch
from torch import Tensor, nn

from abr_edge.inference.pack import WAVEFORM_CHANNELS, Settings
from abr_edge_models.networks.layers import Conv, Norm, conv

_KERNEL = 5
_JOINED_ROWS = 39  # 15 from the classifier's branch and 63 from the first stage, pooled by 2


class Residual(nn.Module):
    def __init__(self, inputs: int, outputs: int, dilation: int) -> None:
        super().__init__()
        self.body = nn.Sequential(
            conv(inputs, outputs, _KERNEL, dilation=dilation),
            conv(outputs, outputs, _KERNEL, dilation=dilation, relu=False),
        )
        self.skip: nn.Module = nn.Identity()
        if inputs != outputs:
            self.skip = nn.Sequential(Conv(inputs, outputs, 1), Norm(outputs))

    def forward(self, x: Tensor) -> Tensor:
        total: Tensor = self.body(x) + self.skip(x)
        return total.relu()


def _stage(inputs: int, outputs: int, dilation: int) -> nn.Sequential:
    return nn.Sequential(Residual(inputs, outputs, dilation), Residual(outputs, outputs, dilation))


def _dense(inputs: int, outputs: int, rows: int = 1) -> nn.Sequential:
    return nn.Sequential(nn.Conv1d(inputs, outputs, rows), nn.ReLU())


class Darahem2025Network(nn.Module):
    """The classifier shares the backbone and the regressor's first, low-level stage."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        waves = len(settings.waves)
        self.backbone = nn.Sequential(
            Conv(WAVEFORM_CHANNELS, 64, 7, stride=2, padding=3),
            Norm(64),
            nn.ReLU(),
            nn.MaxPool1d(3, stride=2, padding=1),
        )
        self.shared = _stage(64, 64, dilation=1)
        self.regressor = nn.Sequential(
            _stage(64, 128, dilation=2),
            _stage(128, 256, dilation=4),
            _stage(256, 256, dilation=8),
            nn.AdaptiveAvgPool1d(1),
            nn.Dropout(0.5),
            _dense(256, 256),
            _dense(256, 64),
            nn.Conv1d(64, waves, 1),
        )
        self.branch = nn.Sequential(
            Conv(64, 256, 3, padding=1),
            Norm(256),
            nn.ReLU(),
            nn.AvgPool1d(2),
            Conv(256, 128, 3, padding=1),
            nn.ReLU(),
            nn.AvgPool1d(2),
            Conv(128, 64, 3, padding=1),
            nn.ReLU(),
        )
        self.classifier = nn.Sequential(
            nn.AvgPool1d(2),
            _dense(64, 128, rows=_JOINED_ROWS),
            nn.Dropout(0.3),
            _dense(128, 64),
            _dense(64, 32),
            nn.Conv1d(32, len(settings.logits) + waves, 1),
        )

    def forward(self, pair: Tensor) -> tuple[Tensor, Tensor]:
        features = self.backbone(pair)
        shared = self.shared(features)
        return self.regressor(shared), self.classify(features, shared)

    def classify(self, features: Tensor, shared: Tensor) -> Tensor:
        joined_along_time = torch.cat([self.branch(features), shared], 2)
        logits: Tensor = self.classifier(joined_along_time)
        return logits
