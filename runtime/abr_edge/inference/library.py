"""abr_edge.h, as ctypes sees it."""

import ctypes
import functools
import struct
from ctypes import c_char_p, c_float, c_int32, c_uint32, c_void_p
from typing import Any

from abr_edge.errors import InputError
from abr_edge.inference.resources import installed

MAX_LEVELS = 256
MAX_SAMPLES = 1_000_000
SELFTEST_LEVELS = 2
REVIEW_UNCERTAIN = 1
ERROR_PACK_VERSION = 8
ERROR_ARGUMENT, ERROR_SAMPLE_RATE, ERROR_WINDOW, ERROR_SAMPLES = 4, 10, 11, 12
ERROR_MIXED_UNITS, ERROR_FULL, ERROR_RUNNER = 13, 14, 16

# Packing bytes is several times faster than filling ctypes structures.
MODEL_WORDS = 8
MODEL_INFO = struct.Struct("4If16s16s")
WAVEFORM = struct.Struct("4I4f2IP")
WAVE = struct.Struct("I3f")
LEVEL = struct.Struct(f"IfIf{5 * WAVE.size}s2I2f{5 * WAVE.size}s")
THRESHOLD = struct.Struct("2If2If")
PROTOCOL = struct.Struct("2I2fIf2I5fI4f2If")
PROGRESS = struct.Struct("If3I5II5f")
SEARCH = struct.Struct("2If3I3P")
ADVICE = struct.Struct("2IfIfIf")
RUNNER = ctypes.CFUNCTYPE(c_int32, c_void_p, c_uint32, c_void_p, c_uint32, c_void_p, c_uint32)

_CACHE_LINE = 64
_POINTER, _COUNT = c_void_p, c_uint32
_CALLS = {
    "abr_status_text": (c_char_p, [c_int32]),
    "abr_review_text": (c_char_p, [_COUNT]),
    "abr_version_text": (c_char_p, []),
    "abr_kernel_name": (c_char_p, [_COUNT]),
    "abr_model_open": (c_int32, [_POINTER, _POINTER, _COUNT]),
    "abr_model_describe": (c_int32, [_POINTER, _POINTER]),
    "abr_model_selftest": (c_int32, [_POINTER, _POINTER, _COUNT]),
    "abr_model_use_kernel": (c_int32, [_POINTER, c_char_p]),
    "abr_model_use_runner": (c_int32, [_POINTER, RUNNER, _POINTER]),
    "abr_series_size": (c_int32, [_POINTER, _COUNT, _POINTER]),
    "abr_series_init": (c_int32, [_POINTER, _COUNT, _POINTER, _COUNT, _POINTER]),
    "abr_series_analyze": (
        c_int32,
        [_POINTER, _POINTER, _COUNT, _POINTER, _POINTER, _COUNT, _POINTER],
    ),
    "abr_series_run_network": (c_int32, [_POINTER, _COUNT, _POINTER, _COUNT, _POINTER, _COUNT]),
    "abr_protocol_preset": (c_int32, [c_char_p, _POINTER]),
    "abr_averager_size": (c_int32, [_POINTER, _POINTER]),
    "abr_averager_init": (c_int32, [_POINTER, c_float, _POINTER, _COUNT, _POINTER]),
    "abr_averager_add": (c_int32, [_POINTER, _POINTER, _COUNT, _COUNT, _POINTER]),
    "abr_averager_progress": (c_int32, [_POINTER, _POINTER]),
    "abr_averager_read": (c_int32, [_POINTER, _COUNT, _POINTER]),
    "abr_search_advise": (c_int32, [_POINTER, _POINTER]),
}


@functools.cache
def load() -> ctypes.CDLL:
    path = installed("libabr_edge.so", "libabr_edge.dylib", "abr_edge.dll")
    library = ctypes.CDLL(str(path))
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


def sized(layout: struct.Struct, count: int = 1) -> Any:
    """Room for `count` structs, the first with its struct_size set."""
    return (c_uint32 * (layout.size // 4 * count))(layout.size)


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
