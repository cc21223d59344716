"""TDT BioSig's own .arf file: little-endian and packed, with tables of offsets at its start."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from abr_edge.errors import InputError
from abr_edge.formats import biosig, limits
from abr_edge.formats.hints import Hints
from abr_edge.series import Series, Waveform

NAME = "TDT BioSig .arf"
_MOST_GROUPS, _MOST_RECORDS, _SLOTS = 200, 2000, 10
_COUNTS = struct.Struct("<3h")
_OFFSETS = struct.Struct(f"<{_MOST_GROUPS}i{_MOST_RECORDS}i")
_CURSOR = struct.Struct("<f4x20s8x")


class _Layout:
    """BioSigRZ and BioSigRP differ only in the width of their time stamps."""

    def __init__(self, stamp_bytes: int) -> None:
        stamp, names, units = f"{stamp_bytes}x", "15s" * _SLOTS, "5s" * _SLOTS
        self.group = struct.Struct(f"<4xh16s16s16s50s{stamp}{stamp}200x{names}{units}106x")
        self.record = struct.Struct(f"<4x{stamp}4xBxHf4xf10xH2x{stamp}{stamp}{_SLOTS}f")


_LAYOUTS = {layout.group.size: layout for layout in (_Layout(8), _Layout(4))}


def is_arf(data: bytes) -> bool:
    """There is no magic number: the file type is 1, and the first group follows the tables."""
    if len(data) < _COUNTS.size + 4 or not data.startswith(b"\x01\x00"):
        return False
    first_group = int.from_bytes(data[_COUNTS.size : _COUNTS.size + 4], "little")
    return 0 <= first_group - (_COUNTS.size + _OFFSETS.size) < 64


def read(path: Path, data: bytes, hints: Hints) -> list[Series]:
    return biosig.to_series(path, _records(path, data), hints)


def _records(path: Path, data: bytes) -> Iterator[biosig.Record]:
    _, group_count, record_count = _COUNTS.unpack_from(data)
    if not (0 < group_count <= _MOST_GROUPS and 0 < record_count <= _MOST_RECORDS):
        raise _damaged(path, f"its header claims {group_count} groups, {record_count} records")
    offsets = _unpack(path, _OFFSETS, data, _COUNTS.size)
    groups, records = offsets[:group_count], offsets[_MOST_GROUPS:][:record_count]
    # Empty groups may come first, so measure from the last one before the first record.
    group_bytes = records[0] - max((at for at in groups if at < records[0]), default=0)
    if not (layout := _LAYOUTS.get(group_bytes)):
        raise _damaged(path, "its groups are laid out neither as BioSigRZ's nor as BioSigRP's")
    headers = [_unpack(path, layout.group, data, at) for at in groups]
    owners = [header for header in headers for _ in range(min(header[0], record_count + 1))]
    if len(owners) != record_count:
        raise _damaged(path, "its groups and its header disagree on the number of records")
    end = total = 0
    for number, (header, offset) in enumerate(zip(owners, records, strict=True), 1):
        place = f"{path}, record {number}"
        if offset < end:
            raise _damaged(place, "it overlaps the record before it")
        record, end = _record(place, data, offset, layout, [_text(raw) for raw in header[1:]])
        total += len(record.waveform.samples)
        limits.check_samples(place, 0, total)
        yield record


def _record(
    place: str, data: bytes, offset: int, layout: _Layout, texts: list[str]
) -> tuple[biosig.Record, int]:
    """And the offset of its end."""
    channel, count, *floats = _unpack(place, layout.record, data, offset)
    # Seven digits give back the value that was typed, as the text exports have it.
    delay_ms, period_us, sweeps, *values = (float(f"{value:.7g}") for value in floats)
    offset += layout.record.size
    cursors = [_unpack(place, _CURSOR, data, offset + _CURSOR.size * at) for at in range(_SLOTS)]
    offset += _CURSOR.size * _SLOTS
    if offset + 4 * count > len(data):
        raise _damaged(place, f"the file ends before its {count} samples do")
    with np.errstate(invalid="ignore"):
        volts = np.frombuffer(data, "<f4", count, offset).astype(np.float64)
    if not (count and period_us > 0 and np.isfinite([period_us, delay_ms, *volts]).all()):
        raise _damaged(place, "its samples or their timing are missing, NaN or infinite")
    subject, *notes = texts[:4]
    names, units = texts[4 : 4 + _SLOTS], texts[4 + _SLOTS :]
    variables = {
        f"{name}({unit})": value
        for name, unit, value in zip(names, units, values, strict=True)
        if name.strip(".")
    }
    # To the picovolt, as BioSig exports them, so that both forms give the same results.
    microvolts, count_or_none = (1e6 * volts).round(6), int(sweeps) or None
    waveform = Waveform(0, microvolts, 1e6 / period_us, delay_ms, "uV", count_or_none, origin=place)
    waveform = biosig.with_cursors(
        waveform, [time_ms for time_ms, _ in cursors], [_text(name) for _, name in cursors]
    )
    return biosig.Record(waveform, variables, subject, tuple(notes), channel), offset + 4 * count


def _unpack(place: object, layout: struct.Struct, data: bytes, offset: int) -> tuple[Any, ...]:
    if not 0 <= offset <= len(data) - layout.size:
        raise _damaged(place, "an offset points outside the file")
    return layout.unpack_from(data, offset)


def _text(raw: bytes) -> str:
    return raw.partition(b"\0")[0].decode("cp1252", "replace").strip()


def _damaged(place: object, sign: str) -> InputError:
    return InputError(f"{place}: the .arf is truncated or damaged, since {sign}; copy it again")
