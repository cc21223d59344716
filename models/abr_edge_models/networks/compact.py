"""The released networks: plain strided convolutions, in widths that fill vector registers."""

from torch import Tensor, nn

from abr_edge.inference.pack import WAVEFORM_CHANNELS, Settings
from abr_edge_models.networks.layers import Conv, Norm, Unfold, conv


class WaveformNetwork(nn.Module):
    """A small U-net: the coarse scale decides which peak is which, the fine one places it."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        waves = len(settings.waves)
        self.fine = nn.Sequential(
            conv(WAVEFORM_CHANNELS, 16, 8, 2), conv(16, 32, 4, 2), conv(32, 32, 3)
        )
        self.coarse = conv(32, 32, 4, 2)
        self.context = nn.Sequential(conv(32, 32, 5), conv(32, 32, 5, relu=False))
        self.up = nn.Sequential(conv(32, 32, 3, relu=False), Unfold(2))
        self.across = conv(32, 16, 1, relu=False)
        self.heat = nn.Sequential(Conv(16, 4 * waves, 5, padding=2), Unfold(4))
        self.logits = nn.Sequential(
            conv(32, 32, 4, 2),
            Conv(32, 32, settings.length // 16, bias=False),
            Norm(32),
            nn.ReLU(),
            Conv(32, len(settings.logits) + waves, 1),
        )

    def forward(self, pair: Tensor) -> tuple[Tensor, Tensor]:
        fine = self.fine(pair)
        coarse = self.coarse(fine)
        coarse = (coarse + self.context(coarse)).relu()
        return self.heat((self.up(coarse) + self.across(fine)).relu()), self.logits(coarse)


class SmallNetwork(nn.Module):
    """Half the arithmetic: narrower where it is fine, and one scale deeper for its context."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        waves = len(settings.waves)
        self.fine = nn.Sequential(
            conv(WAVEFORM_CHANNELS, 16, 8, 2), conv(16, 16, 4, 2), conv(16, 16, 3)
        )
        self.coarse = conv(16, 32, 4, 2)
        self.deep = nn.Sequential(conv(32, 32, 4, 2), conv(32, 32, 5))
        self.up_to_coarse = nn.Sequential(conv(32, 64, 1, relu=False), Unfold(2))
        self.up_to_fine = nn.Sequential(conv(32, 32, 3, relu=False), Unfold(2))
        self.heat = nn.Sequential(Conv(16, 4 * waves, 3, padding=1), Unfold(4))
        self.logits = nn.Sequential(
            Conv(32, 32, settings.length // 16, bias=False),
            Norm(32),
            nn.ReLU(),
            Conv(32, len(settings.logits) + waves, 1),
        )

    def forward(self, levels: Tensor) -> tuple[Tensor, Tensor]:
        fine = self.fine(levels)
        coarse = self.coarse(fine)
        deep = self.deep(coarse)
        coarse = (coarse + self.up_to_coarse(deep)).relu()
        return self.heat((fine + self.up_to_fine(coarse)).relu()), self.logits(deep)


class ThresholdNetwork(nn.Module):
    """Runs along the levels, loudest first. It sees 7 to each side; the C core allows 8."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            conv(settings.input_shape("threshold")[1], 16, 3),
            *(conv(16, 16, 5) for _ in range(3)),
            Conv(16, len(settings.level_logits), 1),
        )

    def forward(self, levels: Tensor) -> tuple[Tensor]:
        return (self.layers(levels),)
