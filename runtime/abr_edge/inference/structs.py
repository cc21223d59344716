"""The structs of abr_edge.h, field for field. The header explains each field."""

import ctypes
from ctypes import POINTER, Structure, c_char, c_float, c_uint32, c_uint64, c_void_p
from typing import Any

from abr_edge.series import WAVES

REJECTIONS = ("invalid", "flat", "artefact", "clipped", "unpaired")


class Sized(Structure):
    """A struct that begins with its own size. Fields that are not given are 0."""

    def __init__(self, **fields: Any) -> None:
        Structure.__init__(self, ctypes.sizeof(self), **fields)


def array_of(struct: type[Sized], count: int) -> Any:
    """For the library to fill. It reads the size of all from the first."""
    array = (struct * count)()
    array[0].struct_size = ctypes.sizeof(struct)
    return array


class Model(Structure):
    _fields_ = (("opaque", c_uint64 * 8),)


class ModelInfo(Sized):
    _fields_ = (
        ("struct_size", c_uint32),
        ("pack_version", c_uint32),
        ("checksum", c_uint32),
        ("waves", c_uint32),
        ("min_end_ms", c_float),
        ("species", c_char * 16),
        ("kernel", c_char * 16),
    )


class Waveform(Sized):
    _fields_ = (
        ("struct_size", c_uint32),
        ("sample_count", c_uint32),
        ("format", c_uint32),
        ("unit", c_uint32),
        ("scale", c_float),
        ("sample_rate_hz", c_float),
        ("start_ms", c_float),
        ("level_db", c_float),
        ("sweeps", c_uint32),
        ("reserved", c_uint32),
        ("samples", c_void_p),
    )


class Wave(Structure):
    _fields_ = (
        ("found", c_uint32),
        ("latency_ms", c_float),
        ("trough_ms", c_float),
        ("amplitude", c_float),
    )


class Level(Sized):
    _fields_ = (
        ("struct_size", c_uint32),
        ("level_db", c_float),
        ("present", c_uint32),
        ("probability", c_float),
        ("waves", Wave * len(WAVES)),
        ("decision", c_uint32),
        ("needs_review", c_uint32),
        ("p_value", c_float),
        ("noise_uv", c_float),
        ("likely_waves", Wave * len(WAVES)),
    )


class Threshold(Sized):
    _fields_ = (
        ("struct_size", c_uint32),
        ("status", c_uint32),
        ("level_db", c_float),
        ("needs_review", c_uint32),
        ("level_count", c_uint32),
        ("absent_db", c_float),
    )


class Protocol(Sized):
    _fields_ = (
        ("struct_size", c_uint32),
        ("sample_count", c_uint32),
        ("sample_rate_hz", c_float),
        ("start_ms", c_float),
        ("format", c_uint32),
        ("scale", c_float),
        ("sweeps_per_row", c_uint32),
        ("alternating", c_uint32),
        ("blank_ms", c_float),
        ("reject_uv", c_float),
        ("flat_uv", c_float),
        ("high_pass_hz", c_float),
        ("low_pass_hz", c_float),
        ("method", c_uint32),
        ("window_start_ms", c_float),
        ("window_end_ms", c_float),
        ("false_alarm_rate", c_float),
        ("quiet_uv", c_float),
        ("min_sweeps", c_uint32),
        ("max_sweeps", c_uint32),
        ("wang_lag_ms", c_float),
        ("least_rms_uv", c_float),
    )


class Progress(Sized):
    _fields_ = (
        ("struct_size", c_uint32),
        ("level_db", c_float),
        ("decision", c_uint32),
        ("needs_review", c_uint32),
        ("sweeps", c_uint32),
        ("rejected", c_uint32 * len(REJECTIONS)),
        ("looks", c_uint32),
        ("p_value", c_float),
        ("noise_uv", c_float),
        ("fsp", c_float),
        ("fmp", c_float),
        ("correlation", c_float),
    )


class Faults(Sized):
    _fields_ = (
        ("struct_size", c_uint32),
        ("repeated", c_uint32),
        ("lost", c_uint32),
        ("quiet", c_uint32),
        ("interrupted", c_uint32),
    )


class StreamSettings(Sized):
    _fields_ = (
        ("struct_size", c_uint32),
        ("buffer_samples", c_uint32),
        ("trigger_delay_ms", c_float),
        ("min_interval_ms", c_float),
    )


class Trigger(Structure):
    _fields_ = (("offset", c_uint32), ("polarity", c_uint32), ("level_db", c_float))


class StreamCounts(Sized):
    _fields_ = (
        ("struct_size", c_uint32),
        ("waiting", c_uint32),
        ("fed", c_uint32),
        ("other_level", c_uint32),
        ("lost", c_uint32),
        ("stale", c_uint32),
    )


class Search(Sized):
    _fields_ = (
        ("struct_size", c_uint32),
        ("strategy", c_uint32),
        ("start_db", c_float),
        ("reserved", c_uint32),
        ("level_count", c_uint32),
        ("outcome_count", c_uint32),
        ("levels_db", POINTER(c_float)),
        ("outcomes", POINTER(Progress)),
        ("networks", POINTER(Threshold)),
    )


class Advice(Sized):
    _fields_ = (
        ("struct_size", c_uint32),
        ("done", c_uint32),
        ("next_db", c_float),
        ("status", c_uint32),
        ("threshold_db", c_float),
        ("needs_review", c_uint32),
        ("absent_db", c_float),
    )
