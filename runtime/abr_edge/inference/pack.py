"""A model's settings, and the model pack's header (firmware_bridge/src/pack.h)."""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from abr_edge.series import WAVES

MAGIC = b"ABRP"
VERSION = 2
PACK_FILE = "model.abrpack"
NETWORKS = ("waveform", "threshold")
INPUT_SCALE = 1 / 64
"""The real value of one count of either network's int8 input."""
WAVEFORM_CHANNELS = 4
THRESHOLD_ROWS = 32
SECTION_ALIGNMENT = 64

# By pack version.
_THRESHOLD_CHANNELS = {1: 12, 2: 16}
_LOGITS = {
    1: ("response", "inverted", "other_species"),
    2: ("response", "inverted", "other_species", "mistimed"),
}
_LEVEL_LOGITS = {1: ("response", "inverted"), 2: ("response", "inverted", "reversed")}

_PREFIX = struct.Struct("<4s3I")
_SETTINGS = struct.Struct("<16s4I16f")
_CONTENTS = struct.Struct("<4IfI")


@dataclass(frozen=True)
class Settings:
    """How a model prepares waveforms and reads its networks. pack.h explains each field.

    `version` is the pack's, and fixes the networks' inputs and outputs.
    """

    species: str
    length: int
    heat_length: int
    waves: tuple[str, ...]
    key_wave: str
    rate_hz: float
    start_ms: float
    min_end_ms: float
    snap_ms: float
    trough_ms: tuple[float, ...]
    jitter_ms: float
    sure_logit: float
    close_db: float
    min_uv: float
    max_uv: float
    noisy_uv: float
    slow_ms: float = 0.0
    version: int = 1

    @property
    def logits(self) -> tuple[str, ...]:
        """The waveform network's, which one for each wave follows."""
        return _LOGITS[self.version]

    @property
    def level_logits(self) -> tuple[str, ...]:
        """The threshold network's, for each level."""
        return _LEVEL_LOGITS[self.version]

    def input_shape(self, network: str) -> tuple[int, int]:
        """Rows and channels."""
        if network == "waveform":
            return self.length, WAVEFORM_CHANNELS
        return THRESHOLD_ROWS, _THRESHOLD_CHANNELS[self.version]

    def output_shapes(self, network: str) -> dict[str, tuple[int, int]]:
        """Rows and channels of each output, by name, in order."""
        if network == "threshold":
            return {"logits": (THRESHOLD_ROWS, len(self.level_logits))}
        marks = "heat" if self.heat_length > 1 else "position"
        return {
            marks: (self.heat_length, len(self.waves)),
            "logits": (1, len(self.logits) + len(self.waves)),
        }

    def output_count(self, network: str) -> int:
        return sum(rows * channels for rows, channels in self.output_shapes(network).values())


@dataclass(frozen=True)
class KnownAnswer:
    """Two int16 waveforms end to end, and the CRC-32 of the tensors that they must give."""

    samples: bytes = b""
    sample_rate_hz: float = 0.0
    digest: int = 0


def build_pack(
    settings: Settings, networks: Sequence[bytes] = (b"", b""), known: KnownAnswer | None = None
) -> bytes:
    """A pack without networks serves engines other than the native one, and training."""
    known = known or KnownAnswer()
    sections = bytearray(_PREFIX.size + _SETTINGS.size + _CONTENTS.size)
    offsets = []
    for section in (*networks, known.samples):
        sections += bytes(-len(sections) % SECTION_ALIGNMENT)
        offsets.append(len(sections) if section else 0)
        sections += section
    sections += bytes(-len(sections) % 4)
    _SETTINGS.pack_into(sections, _PREFIX.size, *_settings_fields(settings))
    contents = (*offsets, len(known.samples) // 4, known.sample_rate_hz, known.digest)
    _CONTENTS.pack_into(sections, _PREFIX.size + _SETTINGS.size, *contents)
    checksum = zlib.crc32(sections[_PREFIX.size :])
    _PREFIX.pack_into(sections, 0, MAGIC, settings.version, len(sections), checksum)
    return bytes(sections)


def read_settings(pack: bytes) -> Settings:
    """Of a pack that the C library has accepted."""
    species, length, heat_length, waves, key_wave, *stored = _SETTINGS.unpack_from(
        pack, _PREFIX.size
    )
    floats: list[Any] = [float(f"{value:.7g}") for value in stored]
    floats[4:9] = [tuple(floats[4:9])]
    settings = Settings(
        species.rstrip(b"\0").decode("ascii", "replace"),
        length,
        heat_length,
        tuple(wave for bit, wave in enumerate(WAVES) if waves >> bit & 1),
        WAVES[key_wave],
        *floats,
    )
    return replace(settings, version=_PREFIX.unpack_from(pack)[1])


def has_networks(pack: bytes) -> bool:
    return all(_CONTENTS.unpack_from(pack, _PREFIX.size + _SETTINGS.size)[: len(NETWORKS)])


def _settings_fields(s: Settings) -> tuple[bytes | float, ...]:
    waves = sum(1 << WAVES.index(wave) for wave in s.waves)
    return (
        *(s.species.encode("ascii"), s.length, s.heat_length, waves, WAVES.index(s.key_wave)),
        *(s.rate_hz, s.start_ms, s.min_end_ms, s.snap_ms, *s.trough_ms),
        *(s.jitter_ms, s.sure_logit, s.close_db, s.min_uv, s.max_uv, s.noisy_uv, s.slow_ms),
    )
