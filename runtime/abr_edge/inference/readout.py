"""The C library's results as Python's.

Written plainly, this takes longer than the network. So it reads many fields in one call and
fills the frozen classes' slots directly.
"""

import ctypes
import dataclasses
import math
import struct
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from abr_edge.inference import library, structs
from abr_edge.levels import Decision, Level, Status, Threshold, Wave
from abr_edge.series import WAVES

STATUSES: tuple[Status, ...] = ("inconclusive", "no_response", "found", "at_or_below_lowest")
DECISIONS: dict[int, Decision] = {1: "response", 2: "absent", 3: "inconclusive"}

_Frozen = TypeVar("_Frozen")
# structs.Wave, and structs.Level with its two arrays of waves left packed.
_WAVE = struct.Struct("Ifff")
_WAVES = f"{len(WAVES) * _WAVE.size}s"
_LEVEL = struct.Struct(f"4xfIf{_WAVES}IIff{_WAVES}")


def read_threshold(threshold: structs.Threshold, needs_review: bool) -> Threshold:
    return Threshold(
        status=STATUSES[threshold.status],
        level_db=known_level(threshold.level_db),
        needs_review=needs_review,
        absent_db=known_level(threshold.absent_db),
    )


def read_levels(levels: "ctypes.Array[structs.Level]", calibrated: bool) -> Iterator[Level]:
    for fields in _LEVEL.iter_unpack(levels):
        level_db, present, probability, waves, decision, reasons, p_value, noise_uv, likely = fields
        yield _new_level(
            _rounded(level_db),
            bool(present),
            probability,
            _read_waves(waves, calibrated) if present else {},
            DECISIONS[decision],
            p_value,
            None if math.isnan(noise_uv) else noise_uv,
            _read_waves(likely, calibrated) if reasons else {},
            library.review_texts(reasons),
        )


def known_level(level_db: float) -> float | None:
    """A level from the C library, which says "none" with NaN."""
    return None if math.isnan(level_db) else _rounded(level_db)


def _rounded(level_db: float) -> float:
    return level_db if level_db.is_integer() else round(level_db, 3)  # round() is slow


def _read_waves(packed: bytes, calibrated: bool) -> dict[str, Wave]:
    waves = {}
    for name, fields in zip(WAVES, _WAVE.iter_unpack(packed)):  # noqa: B905 (strict is slow)
        found, latency_ms, trough_ms, amplitude = fields
        if found:
            waves[name] = _new_wave(latency_ms, amplitude if calibrated else None, trough_ms)
    return waves


def _quick_maker(frozen: type[_Frozen]) -> Callable[..., _Frozen]:
    """Takes every field in order. A twin that is not frozen is filled, then changes its class."""

    def change_class(twin: Any) -> None:
        twin.__class__ = frozen

    names = [field.name for field in dataclasses.fields(frozen)]  # type: ignore[arg-type]
    return dataclasses.make_dataclass(
        frozen.__name__,
        names,
        namespace={"__post_init__": change_class},
        slots=True,
        repr=False,
        eq=False,
    )


_new_wave, _new_level = _quick_maker(Wave), _quick_maker(Level)
