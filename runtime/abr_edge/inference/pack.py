"""A model's settings, and the model pack's header (firmware_bridge/src/pack.h)."""

import ctypes
import zlib
from collections.abc import Sequence
from ctypes import LittleEndianStructure, c_char, c_float, c_uint32
from dataclasses import dataclass

from abr_edge.inference.library import SELFTEST_LEVELS, as_typed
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
_WORD_BYTES = 4

# By pack version.
_THRESHOLD_CHANNELS = {1: 12, 2: 16}
_LOGITS = {
    1: ("response", "inverted", "other_species"),
    2: ("response", "inverted", "other_species", "mistimed"),
}
_LEVEL_LOGITS = {1: ("response", "inverted"), 2: ("response", "inverted", "reversed")}


class _StoredSettings(LittleEndianStructure):
    _fields_ = (
        ("species", c_char * 16),
        ("length", c_uint32),
        ("heat_length", c_uint32),
        ("waves", c_uint32),
        ("key_wave", c_uint32),
        ("rate_hz", c_float),
        ("start_ms", c_float),
        ("min_end_ms", c_float),
        ("snap_ms", c_float),
        ("trough_ms", c_float * len(WAVES)),
        ("jitter_ms", c_float),
        ("sure_logit", c_float),
        ("close_db", c_float),
        ("min_uv", c_float),
        ("max_uv", c_float),
        ("noisy_uv", c_float),
        ("slow_ms", c_float),
    )


class _StoredAnswer(LittleEndianStructure):
    _fields_ = (
        ("samples_offset", c_uint32),
        ("sample_count", c_uint32),
        ("sample_rate_hz", c_float),
        ("digest", c_uint32),
    )


class Header(LittleEndianStructure):
    """abr_pack."""

    _fields_ = (
        ("magic", c_char * 4),
        ("version", c_uint32),
        ("size", c_uint32),
        ("checksum", c_uint32),
        ("settings", _StoredSettings),
        ("network_offsets", c_uint32 * len(NETWORKS)),
        ("known", _StoredAnswer),
    )


# These have the same name and meaning in Settings.
_FLOAT_SETTINGS = tuple(name for name, kind, *_ in _StoredSettings._fields_ if kind is c_float)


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
    content = bytearray(ctypes.sizeof(Header))

    def append(section: bytes) -> int:
        content.extend(bytes(-len(content) % SECTION_ALIGNMENT))
        offset = len(content) if section else 0
        content.extend(section)
        return offset

    network_offsets = tuple(map(append, networks))
    samples_offset = append(known.samples)
    content.extend(bytes(-len(content) % _WORD_BYTES))
    header = Header.from_buffer(content)
    header.magic, header.version, header.size = MAGIC, settings.version, len(content)
    header.settings = _stored(settings)
    header.network_offsets = network_offsets
    header.known = _StoredAnswer(
        samples_offset=samples_offset,
        sample_count=len(known.samples) // (SELFTEST_LEVELS * ctypes.sizeof(ctypes.c_int16)),
        sample_rate_hz=known.sample_rate_hz,
        digest=known.digest,
    )
    header.checksum = zlib.crc32(content[Header.settings.offset :])
    return bytes(content)


def read_settings(pack: bytes) -> Settings:
    """Of a pack that the C library has accepted."""
    header = Header.from_buffer_copy(pack)
    stored = header.settings
    return Settings(
        species=stored.species.decode("ascii", "replace"),
        length=stored.length,
        heat_length=stored.heat_length,
        waves=tuple(wave for bit, wave in enumerate(WAVES) if stored.waves >> bit & 1),
        key_wave=WAVES[stored.key_wave],
        trough_ms=tuple(map(as_typed, stored.trough_ms)),
        version=header.version,
        **{name: as_typed(getattr(stored, name)) for name in _FLOAT_SETTINGS},
    )


def has_networks(pack: bytes) -> bool:
    return all(Header.from_buffer_copy(pack).network_offsets)


def _stored(settings: Settings) -> _StoredSettings:
    return _StoredSettings(
        species=settings.species.encode("ascii"),
        length=settings.length,
        heat_length=settings.heat_length,
        waves=sum(1 << WAVES.index(wave) for wave in settings.waves),
        key_wave=WAVES.index(settings.key_wave),
        trough_ms=tuple(settings.trough_ms),
        **{name: getattr(settings, name) for name in _FLOAT_SETTINGS},
    )
