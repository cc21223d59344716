"""The layers of ABRA's two networks, with the sizes of ucsdmanorlab/abranalysis at fbe025c."""

from torch import nn

from abr_edge_models.methods.stack import TIMES_MS
from abr_edge_models.networks.layers import Conv, MaxPool, Norm


def threshold_network() -> nn.Module:
    """From a waveform to the logit of a response."""

    def block(inputs: int, outputs: int) -> nn.Module:
        return nn.Sequential(
            Conv(inputs, outputs, 7), nn.ReLU(), Norm(outputs), MaxPool(2), nn.Dropout(0.5)
        )

    return nn.Sequential(
        nn.Unflatten(1, (1, len(TIMES_MS))),
        block(1, 128),
        block(128, 128),
        block(128, 64),
        nn.Flatten(),
        nn.Linear(1600, 128),
        nn.ReLU(),
        nn.BatchNorm1d(128),
        nn.Dropout(0.4),
        nn.Linear(128, 1),
    )


def peak_network() -> nn.Module:
    """From a waveform to the index of wave I's sample."""

    def block(inputs: int, outputs: int, dropout: float) -> nn.Module:
        return nn.Sequential(
            Conv(inputs, outputs, 3, padding=1),
            Norm(outputs),
            nn.ReLU(),
            MaxPool(2),
            nn.Dropout(dropout),
        )

    return nn.Sequential(
        nn.Unflatten(1, (1, len(TIMES_MS))),
        block(1, 128, dropout=0.5),
        block(128, 32, dropout=0.3),
        nn.Flatten(),
        nn.Linear(1952, 128),
        nn.ReLU(),
        nn.Dropout(0.1),
        nn.Linear(128, 1),
    )
