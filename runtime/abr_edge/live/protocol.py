"""How to average and when to stop: abr_protocol, in abr_edge.h."""

import ctypes
import struct
from dataclasses import astuple, dataclass, fields
from typing import Any

from abr_edge.errors import InputError
from abr_edge.inference import library

METHODS = ("hotelling", "wang")
_FORMAT_AT, _METHOD_AT = 4, 13  # among abr_protocol's fields
_RANGES = (
    "the limits are 16,384 samples, 1 to 1,000 sweeps_per_row, flat_uv <= reject_uv <= 10,000, "
    "high_pass_hz under low_pass_hz and 0.4 of the rate, 0 < false_alarm_rate <= 0.2, "
    "quiet_uv >= 0.001, 1 <= min_sweeps <= max_sweeps <= 100,000, and wang_lag_ms <= 1"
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

    @classmethod
    def preset(
        cls, species: str, sample_count: int, sample_rate_hz: float, **changes: Any
    ) -> "Protocol":
        """For `human` or `mouse`, with any fields changed."""
        raw = library.sized(library.PROTOCOL)
        if library.load().abr_protocol_preset(species.encode(errors="replace"), raw):
            raise InputError(f"there is no live preset for {species!r}; use human or mouse")
        values: list[Any] = [
            float(f"{value:.7g}") if isinstance(value, float) else value
            for value in library.PROTOCOL.unpack(raw)
        ]
        values[_METHOD_AT] = METHODS[values[_METHOD_AT]]
        names = (field.name for field in fields(cls))
        preset = dict(zip(names, values[1:_FORMAT_AT] + values[_FORMAT_AT + 2 :], strict=True))
        if unknown := changes.keys() - preset.keys():
            raise InputError(f"no setting {min(unknown)!r}; use {', '.join(preset)}")
        preset.update(sample_count=sample_count, sample_rate_hz=sample_rate_hz, alternating=False)
        return cls(**preset | changes)

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"no method {self.method!r}; use {' or '.join(METHODS)}")
        state_size(self)


def packed(protocol: Protocol, number_format: int = 0, scale: float = 1.0) -> bytes:
    values = [library.PROTOCOL.size, *astuple(protocol)]
    values[_FORMAT_AT:_FORMAT_AT] = number_format, scale
    values[_METHOD_AT] = METHODS.index(protocol.method)
    try:
        return library.PROTOCOL.pack(*values)
    except (struct.error, OverflowError):
        raise InputError(f"a setting is not a number of the right kind; {_RANGES}") from None


def state_size(p: Protocol) -> int:
    size = ctypes.c_uint32()
    status = library.load().abr_averager_size(packed(p), ctypes.byref(size))
    if status == library.ERROR_ARGUMENT:
        raise InputError(f"a setting is out of range; {_RANGES}")
    if status == library.ERROR_SAMPLE_RATE:
        raise InputError(f"sample_rate_hz is {p.sample_rate_hz:g}; give 5,000 to 200,000 Hz")
    if status == library.ERROR_WINDOW:
        end_ms = p.start_ms + 1000 * p.sample_count / p.sample_rate_hz
        raise InputError(
            f"the sweeps cover {p.start_ms:g} to {end_ms:.3g} ms, blanked until {p.blank_ms:g} ms; "
            f"they must cover the first half, and 18 samples, of the window from "
            f"{p.window_start_ms:g} to {p.window_end_ms:g} ms"
        )
    library.check(status)
    return size.value
