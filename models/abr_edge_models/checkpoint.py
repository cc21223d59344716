"""Both float networks and their settings in one safetensors file, which holds no code."""

import dataclasses
import json
from dataclasses import dataclass
from pathlib import Path

import safetensors
import safetensors.torch
import torch
from torch import nn

from abr_edge import InputError
from abr_edge.inference.core import Core
from abr_edge.inference.pack import WAVEFORM_CHANNELS, Settings, build_pack
from abr_edge_models.networks import ARCHITECTURES, find_architecture
from abr_edge_models.networks.compact import ThresholdNetwork

CHECKPOINT_FILE = "weights.safetensors"
VERSION = 2
"""Version 2 adds the pack's version to the settings. Without it, that is 1."""


@dataclass(frozen=True)
class Checkpoint:
    """`networks` holds `waveform` and `threshold`."""

    architecture: str
    settings: Settings
    networks: nn.ModuleDict

    @classmethod
    def untrained(cls, architecture: str, settings: Settings) -> "Checkpoint":
        waveform = find_architecture(architecture)(settings)
        if architecture not in ARCHITECTURES:
            settings = _settings_that_fit(waveform, settings)
        networks = nn.ModuleDict({"waveform": waveform, "threshold": ThresholdNetwork(settings)})
        return cls(architecture, settings, networks.eval())

    def to_bytes(self) -> bytes:
        header = {
            "version": VERSION,
            "architecture": self.architecture,
            "settings": dataclasses.asdict(self.settings),
        }
        tensors = {name: value.contiguous() for name, value in self.networks.state_dict().items()}
        # One key, because safetensors writes several in no fixed order.
        return safetensors.torch.save(tensors, {"abr_edge": json.dumps(header)})


def _settings_that_fit(network: nn.Module, settings: Settings) -> Settings:
    """A user's network that has the logits of pack version 1 gets that version's inputs."""
    first = dataclasses.replace(settings, version=1)
    try:
        with torch.no_grad():
            _, logits = network.eval()(torch.zeros(1, WAVEFORM_CHANNELS, settings.length))
        return (
            first if logits.shape[1] == first.output_shapes("waveform")["logits"][1] else settings
        )
    except Exception:  # export's own check of the network says what is wrong with it
        return settings


def load_checkpoint(path: Path, architecture: str | None = None) -> Checkpoint:
    """A file never chooses code to import: a user's own `architecture` must be named again."""
    path = path / CHECKPOINT_FILE if path.is_dir() else path
    try:
        with safetensors.safe_open(path, "pt") as file:
            header = json.loads((file.metadata() or {})["abr_edge"])
        if header["version"] not in range(1, VERSION + 1):
            raise InputError(f"its format is version {header['version']}; upgrade abr-edge")
        if not architecture and header["architecture"] not in ARCHITECTURES:
            raise InputError(
                f"it holds the network {header['architecture']!r}; "
                "if you trust that code, name it with --architecture"
            )
        fields = header["settings"].items()
        settings = Settings(**{k: tuple(v) if isinstance(v, list) else v for k, v in fields})  # type: ignore[arg-type]
        Core(build_pack(settings))  # refuses absurd sizes before anything is built from them
        checkpoint = Checkpoint.untrained(architecture or header["architecture"], settings)
        tensors = safetensors.torch.load_file(path)
        if not all(tensor.isfinite().all() for tensor in tensors.values()):
            raise InputError("some weights are NaN or infinite; train it again")
        checkpoint.networks.load_state_dict(tensors)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # safetensors, json, struct and torch each have their own
        reason = " ".join(str(error).split())[:200]
        raise InputError(
            f"{path}: this is not a checkpoint that fits ({reason}); give the {CHECKPOINT_FILE} "
            "that `abr-edge train` wrote. Pickled files (.pt, .pth) are never opened"
        ) from None
    return checkpoint
