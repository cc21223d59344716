"""The layers of Thalmeier's two networks, after ExperimentalGenetics/ABR_thresholder at fecc1ba."""

from torch import nn

from abr_edge_models.networks.layers import Conv, Norm

_DROPOUT = 0.1


def waveform_network(length: int, outputs: int) -> nn.Module:
    """The authors' kernels, scaled from 1,000 samples to ours. Theirs has up to 256 filters, and
    takes 500 times the arithmetic."""
    return nn.Sequential(
        nn.Unflatten(1, (1, length)),
        Norm(1),
        _block(1, 32, kernel=63),
        _block(32, 16, kernel=31),
        nn.AvgPool1d(4),
        nn.Dropout(_DROPOUT),
        _block(16, 32, kernel=15),
        _block(32, 32, kernel=7),
        nn.AvgPool1d(2),
        nn.Dropout(_DROPOUT),
        _block(32, 16, kernel=5),
        _block(16, 8, kernel=3),
        nn.AvgPool1d(2),
        nn.Dropout(_DROPOUT),
        _block(8, 4, kernel=3),
        _block(4, 1, kernel=1),
        nn.Flatten(),
        nn.Linear(length // 16, 32),
        nn.SiLU(),
        nn.Linear(32, outputs),
    )


def threshold_network(levels: int, outputs: int) -> nn.Module:
    return nn.Sequential(
        nn.Unflatten(1, (1, levels)),
        Norm(1),
        _block(1, 128, kernel=6),
        _block(128, 64, kernel=5),
        nn.MaxPool1d(3),
        nn.Dropout(_DROPOUT),
        _block(64, 32, kernel=4),
        _block(32, 16, kernel=3),
        nn.Flatten(),
        nn.Linear(16 * (levels // 3), 64),
        nn.SiLU(),
        nn.Linear(64, outputs),
    )


def _block(inputs: int, outputs: int, kernel: int) -> nn.Module:
    keep_length = nn.ZeroPad1d(((kernel - 1) // 2, kernel // 2))
    return nn.Sequential(keep_length, Conv(inputs, outputs, kernel), Norm(outputs), nn.SiLU())
