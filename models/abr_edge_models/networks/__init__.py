"""The architectures of the waveform network, by name."""

import importlib
from collections.abc import Callable

from torch import nn

from abr_edge import InputError
from abr_edge.inference.pack import Settings
from abr_edge_models.networks.compact import SmallNetwork, WaveformNetwork
from abr_edge_models.networks.darahem import DarahemNetwork
from abr_edge_models.networks.darahem2025 import Darahem2025Network

Builder = Callable[[Settings], nn.Module]

# Stored checkpoints name these: change a network's layers only under a new name.
ARCHITECTURES: dict[str, Builder] = {
    "compact": WaveformNetwork,
    "darahem": DarahemNetwork,
    "darahem2025": Darahem2025Network,
    "small": SmallNetwork,
}


def find_architecture(name: str) -> Builder:
    """One of ours, or `module:callable` for a network of the user's own."""
    if name in ARCHITECTURES:
        return ARCHITECTURES[name]
    module, _, attribute = name.partition(":")
    if not module or not attribute:
        raise InputError(
            f"no architecture {name!r}; use {', '.join(ARCHITECTURES)} or module:callable"
        )
    try:
        builder: Builder = getattr(importlib.import_module(module), attribute)
    except (ImportError, AttributeError) as error:
        raise InputError(f"architecture {name}: {error}; put its folder on PYTHONPATH") from None
    return builder
