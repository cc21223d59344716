"""How to average and when to stop: abr_protocol, in abr_edge.h."""

import ctypes
from dataclasses import asdict, dataclass, fields
from typing import Any

from abr_edge import arguments
from abr_edge.errors import InputError
from abr_edge.inference import library, structs

METHODS = ("hotelling", "wang")
_RANGES = (
    "the limits are 16,384 samples, 1 to 1,000 sweeps_per_row, flat_uv <= reject_uv <= 10,000, "
    "high_pass_hz under low_pass_hz and 0.4 of the rate, 0 < false_alarm_rate <= 0.2, "
    "quiet_uv >= 0.001, 1 <= min_sweeps <= max_sweeps <= 100,000, max_sweeps of a row or a pair "
    "at least, wang_lag_ms <= 1, and least_rms_uv >= 0"
)


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """Start from `preset`. docs/live.md explains each field."""

    sample_count: int
    sample_rate_hz: float
    start_ms: float
    sweeps_per_row: int
    alternating: bool
    blank_ms: float
    reject_uv: float
    flat_uv: float
    high_pass_hz: float
    low_pass_hz: float
    method: str
    window_start_ms: float
    window_end_ms: float
    false_alarm_rate: float
    quiet_uv: float
    min_sweeps: int
    max_sweeps: int
    wang_lag_ms: float
    least_rms_uv: float = 0.5

    @classmethod
    def preset(
        cls, species: str, sample_count: int, sample_rate_hz: float, **changes: Any
    ) -> "Protocol":
        """For `human` or `mouse`, with any fields changed."""
        arguments.instance("species", species, str, "'human' or 'mouse'")
        raw = structs.Protocol()
        if library.load().abr_protocol_preset(species.encode(errors="replace"), raw):
            raise InputError(f"there is no live preset for {species!r}; use human or mouse")
        preset = {field.name: getattr(raw, field.name) for field in fields(cls)}
        preset |= {
            name: library.as_typed(value)
            for name, value in preset.items()
            if isinstance(value, float)
        }
        preset["method"] = METHODS[raw.method]
        if unknown := changes.keys() - preset.keys():
            raise InputError(f"no setting {min(unknown)!r}; use {', '.join(preset)}")
        preset.update(sample_count=sample_count, sample_rate_hz=sample_rate_hz, alternating=False)
        return cls(**preset | changes)

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"no method {self.method!r}; use {' or '.join(METHODS)}")
        state_size(self)


def as_struct(protocol: Protocol, number_format: int = 0, scale: float = 1.0) -> structs.Protocol:
    settings = asdict(protocol) | {"method": METHODS.index(protocol.method)}
    try:
        struct = structs.Protocol(format=number_format, scale=scale, **settings)
    except (TypeError, OverflowError):
        raise InputError(f"a setting is not a number of the right kind; {_RANGES}") from None
    for name, value in settings.items():
        stored = getattr(struct, name)
        if isinstance(stored, int) and stored != value:  # ctypes wraps it around in silence
            raise InputError(f"{name} is out of range; {_RANGES}")
    return struct


def state_size(protocol: Protocol) -> int:
    size = ctypes.c_uint32()
    status = library.load().abr_averager_size(as_struct(protocol), size)
    if status == library.ERROR_ARGUMENT:
        raise InputError(f"a setting is out of range; {_RANGES}")
    if status == library.ERROR_SAMPLE_RATE:
        raise InputError(f"sample_rate_hz is {protocol.sample_rate_hz:g}; give 5,000 to 200,000 Hz")
    if status == library.ERROR_WINDOW:
        end_ms = protocol.start_ms + 1000 * protocol.sample_count / protocol.sample_rate_hz
        raise InputError(
            f"the sweeps cover {protocol.start_ms:g} to {end_ms:.3g} ms, blanked until "
            f"{protocol.blank_ms:g} ms; they must cover the first half, and 18 samples, of the "
            f"window from {protocol.window_start_ms:g} to {protocol.window_end_ms:g} ms"
        )
    library.check(status)
    return size.value
