"""The functions and constants of abr_edge.h, as ctypes sees them."""

import ctypes
import functools
from ctypes import POINTER, c_char_p, c_float, c_int32, c_uint32, c_void_p
from pathlib import Path
from typing import Any

from abr_edge.errors import InputError
from abr_edge.inference import structs
from abr_edge.inference.resources import installed

MAX_LEVELS = 256
MAX_SAMPLES = 1_000_000
SELFTEST_LEVELS = 2
REVIEW_UNCERTAIN = 1 << 0
REVIEW_OTHER_SPECIES = 1 << 10
ERROR_ARGUMENT = 4
ERROR_PACK_VERSION = 8
ERROR_SAMPLE_RATE = 10
ERROR_WINDOW = 11
ERROR_SAMPLES = 12
ERROR_MIXED_UNITS = 13
ERROR_FULL = 14
RUNNER = ctypes.CFUNCTYPE(c_int32, c_void_p, c_uint32, c_void_p, c_uint32, c_void_p, c_uint32)

_CACHE_LINE = 64
_STATUS, _COUNT = c_int32, c_uint32
_MEMORY = _STATE = c_void_p
_NEW_STATE, _NEW_COUNT = POINTER(c_void_p), POINTER(c_uint32)
_MODEL, _PROTOCOL = POINTER(structs.Model), POINTER(structs.Protocol)
_WAVEFORM, _LEVEL = POINTER(structs.Waveform), POINTER(structs.Level)
_THRESHOLD, _SETTINGS = POINTER(structs.Threshold), POINTER(structs.StreamSettings)
_CALLS: dict[str, tuple[Any, list[Any]]] = {
    "abr_status_text": (c_char_p, [_STATUS]),
    "abr_review_text": (c_char_p, [_COUNT]),
    "abr_version_text": (c_char_p, []),
    "abr_kernel_name": (c_char_p, [_COUNT]),
    "abr_model_open": (_STATUS, [_MODEL, _MEMORY, _COUNT]),
    "abr_model_describe": (_STATUS, [_MODEL, POINTER(structs.ModelInfo)]),
    "abr_model_selftest": (_STATUS, [_MODEL, _MEMORY, _COUNT]),
    "abr_model_use_kernel": (_STATUS, [_MODEL, c_char_p]),
    "abr_model_use_runner": (_STATUS, [_MODEL, RUNNER, c_void_p]),
    "abr_series_size": (_STATUS, [_MODEL, _COUNT, _NEW_COUNT]),
    "abr_series_init": (_STATUS, [_MODEL, _COUNT, _MEMORY, _COUNT, _NEW_STATE]),
    "abr_series_add": (_STATUS, [_STATE, _WAVEFORM, _LEVEL]),
    "abr_series_step": (_STATUS, [_STATE, _NEW_COUNT]),
    "abr_series_threshold": (_STATUS, [_STATE, _THRESHOLD]),
    "abr_series_level": (_STATUS, [_STATE, _COUNT, _LEVEL]),
    "abr_series_analyze": (
        _STATUS,
        [_STATE, _WAVEFORM, _COUNT, _NEW_COUNT, _LEVEL, _COUNT, _THRESHOLD],
    ),
    "abr_series_run_network": (_STATUS, [_STATE, _COUNT, _MEMORY, _COUNT, _MEMORY, _COUNT]),
    "abr_protocol_preset": (_STATUS, [c_char_p, _PROTOCOL]),
    "abr_averager_size": (_STATUS, [_PROTOCOL, _NEW_COUNT]),
    "abr_averager_init": (_STATUS, [_PROTOCOL, c_float, _MEMORY, _COUNT, _NEW_STATE]),
    "abr_averager_add": (_STATUS, [_STATE, _MEMORY, _COUNT, _COUNT, _NEW_COUNT]),
    "abr_averager_progress": (_STATUS, [_STATE, POINTER(structs.Progress)]),
    "abr_averager_read": (_STATUS, [_STATE, _COUNT, _WAVEFORM]),
    "abr_averager_faults": (_STATUS, [_STATE, POINTER(structs.Faults)]),
    "abr_stream_size": (_STATUS, [_PROTOCOL, _SETTINGS, _NEW_COUNT]),
    "abr_stream_init": (_STATUS, [_PROTOCOL, _SETTINGS, _MEMORY, _COUNT, _NEW_STATE]),
    "abr_stream_push": (_STATUS, [_STATE, _MEMORY, _COUNT, _MEMORY, _COUNT]),
    "abr_stream_mark_gap": (_STATUS, [_STATE]),
    "abr_stream_feed": (_STATUS, [_STATE, _STATE, _COUNT, _NEW_COUNT]),
    "abr_stream_count": (_STATUS, [_STATE, POINTER(structs.StreamCounts)]),
    "abr_search_advise": (_STATUS, [POINTER(structs.Search), POINTER(structs.Advice)]),
}


def path() -> Path:
    return installed("libabr_edge.so", "libabr_edge.dylib", "abr_edge.dll")


@functools.cache
def load() -> ctypes.CDLL:
    library = ctypes.CDLL(str(path()))
    for name, (returns, takes) in _CALLS.items():
        call = getattr(library, name)
        call.restype, call.argtypes = returns, takes
    return library


def check(status: int) -> None:
    if status:
        raise InputError(status_text(status))


def memory(size: int) -> Any:
    """Zeroed, and aligned for a state."""
    return (ctypes.c_uint64 * -(-size // 8))()


def aligned(content: bytes) -> Any:
    """A copy that starts on a cache line, so that no vector of weights straddles two."""
    room = (ctypes.c_char * (len(content) + _CACHE_LINE))()
    copy = (ctypes.c_char * len(content)).from_buffer(room, -ctypes.addressof(room) % _CACHE_LINE)
    copy.raw = content
    return copy


def as_typed(value: float) -> float:
    """A float32 as the decimal that it was made from: 0.1, not 0.10000000149."""
    return float(f"{value:.7g}")


def version() -> str:
    return str(load().abr_version_text().decode())


def status_text(status: int) -> str:
    return str(load().abr_status_text(status).decode())


@functools.lru_cache(maxsize=256)
def review_texts(reasons: int) -> tuple[str, ...]:
    bits = (1 << bit for bit in range(reasons.bit_length()))
    return tuple(load().abr_review_text(bit).decode() for bit in bits if reasons & bit)


def review_reasons(texts: tuple[str, ...]) -> int:
    return sum(1 << bit for bit in range(32) if review_texts(1 << bit)[0] in texts)


@functools.cache
def kernels() -> tuple[str, ...]:
    """Those that this CPU can run, fastest first."""
    names: list[str] = []
    while name := load().abr_kernel_name(len(names)):
        names.append(name.decode())
    return tuple(names)
