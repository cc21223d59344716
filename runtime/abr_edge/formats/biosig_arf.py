"""TDT BioSig's own .arf file: little-endian and packed, with tables of offsets at its start."""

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
_FILE_TYPE = b"\x01\x00"
_LARGEST_GAP_BYTES = 64
_HEADER = np.dtype(
    [
        ("file_type", "<i2"),
        ("group_count", "<i2"),
        ("record_count", "<i2"),
        ("group_offsets", "<i4", _MOST_GROUPS),
        ("record_offsets", "<i4", _MOST_RECORDS),
    ]
)
_CURSOR = np.dtype([("time_ms", "<f4"), ("volts", "V4"), ("name", "S20"), ("display", "V8")])


class _Layout:
    """BioSigRZ and BioSigRP differ only in the width of their time stamps.

    Fields of raw bytes, `V`, are not used.
    """

    def __init__(self, stamp_bytes: int) -> None:
        self.group = np.dtype(
            [
                ("numbers", "V4"),
                ("record_count", "<i2"),
                ("subject", "S16"),
                ("reference_1", "S16"),
                ("reference_2", "S16"),
                ("memo", "S50"),
                ("start_and_end", f"V{2 * stamp_bytes}"),
                ("stimulus_files", "V200"),
                ("variable_names", "S15", _SLOTS),
                ("variable_units", "S5", _SLOTS),
                ("rest", "V106"),
            ]
        )
        self.record = np.dtype(
            [
                ("numbers", "V4"),
                ("group_start", f"V{stamp_bytes}"),
                ("flags", "V4"),
                ("channel", "u1"),
                ("record_type", "V1"),
                ("sample_count", "<u2"),
                ("delay_ms", "<f4"),
                ("duration", "V4"),
                ("period_us", "<f4"),
                ("amplifier", "V10"),
                ("sweeps", "<u2"),
                ("rejected", "V2"),
                ("start_and_end", f"V{2 * stamp_bytes}"),
                ("variables", "<f4", _SLOTS),
                ("cursors", _CURSOR, _SLOTS),
            ]
        )


_LAYOUTS = {layout.group.itemsize: layout for layout in (_Layout(8), _Layout(4))}


def is_arf(data: bytes) -> bool:
    """There is no magic number: the file type is 1, and the first group follows the tables."""
    if not data.startswith(_FILE_TYPE):
        return False
    header = np.frombuffer(data[: _HEADER.itemsize].ljust(_HEADER.itemsize, b"\0"), _HEADER)[0]
    return 0 <= int(header["group_offsets"][0]) - _HEADER.itemsize < _LARGEST_GAP_BYTES


def read(path: Path, data: bytes, hints: Hints) -> list[Series]:
    return biosig.to_series(path, _records(path, data), hints)


def _records(path: Path, data: bytes) -> Iterator[biosig.Record]:
    header = _unpack(path, _HEADER, data, 0)
    group_count, record_count = int(header["group_count"]), int(header["record_count"])
    if not (0 < group_count <= _MOST_GROUPS and 0 < record_count <= _MOST_RECORDS):
        raise _damaged(path, f"its header claims {group_count} groups, {record_count} records")
    groups = header["group_offsets"][:group_count].tolist()
    records = header["record_offsets"][:record_count].tolist()
    # Empty groups may come first, so measure from the last one before the first record.
    group_bytes = records[0] - max((at for at in groups if at < records[0]), default=0)
    if not (layout := _LAYOUTS.get(group_bytes)):
        raise _damaged(path, "its groups are laid out neither as BioSigRZ's nor as BioSigRP's")
    owners = []
    for offset in groups:
        group = _unpack(path, layout.group, data, offset)
        owners += [group] * min(int(group["record_count"]), record_count + 1)
    if len(owners) != record_count:
        raise _damaged(path, "its groups and its header disagree on the number of records")
    end = total = 0
    for number, (group, offset) in enumerate(zip(owners, records, strict=True), 1):
        place = f"{path}, record {number}"
        if offset < end:
            raise _damaged(place, "it overlaps the record before it")
        record, end = _record(place, data, offset, layout, group)
        total += len(record.waveform.samples)
        limits.check_samples(place, 0, total)
        yield record


def _record(
    place: str, data: bytes, offset: int, layout: _Layout, group: Any
) -> tuple[biosig.Record, int]:
    """And the offset of its end."""
    stored = _unpack(place, layout.record, data, offset)
    count, start = int(stored["sample_count"]), offset + layout.record.itemsize
    end = start + count * np.dtype("<f4").itemsize
    if end > len(data):
        raise _damaged(place, f"the file ends before its {count} samples do")
    with np.errstate(invalid="ignore"):
        volts = np.frombuffer(data, "<f4", count, start).astype(np.float64)
    delay_ms, period_us = _as_typed(stored["delay_ms"]), _as_typed(stored["period_us"])
    if not (count and period_us > 0 and np.isfinite([period_us, delay_ms, *volts]).all()):
        raise _damaged(place, "its samples or their timing are missing, NaN or infinite")
    names, units = map(_text, group["variable_names"]), map(_text, group["variable_units"])
    variables = {
        f"{name}({unit})": _as_typed(value)
        for name, unit, value in zip(names, units, stored["variables"], strict=True)
        if name.strip(".")
    }
    waveform = Waveform(
        level_db=0,
        # To the picovolt, as BioSig exports them, so that both forms give the same results.
        samples=(1e6 * volts).round(6),
        sample_rate_hz=1e6 / period_us,
        start_ms=delay_ms,
        sweeps=int(stored["sweeps"]) or None,
        origin=place,
    )
    cursors = stored["cursors"]
    waveform = biosig.with_cursors(
        waveform, cursors["time_ms"].tolist(), [_text(name) for name in cursors["name"]]
    )
    notes = tuple(_text(group[name]) for name in ("reference_1", "reference_2", "memo"))
    subject, channel = _text(group["subject"]), int(stored["channel"])
    return biosig.Record(waveform, variables, subject, notes, channel), end


def _unpack(place: object, layout: np.dtype[np.void], data: bytes, offset: int) -> Any:
    if not 0 <= offset <= len(data) - layout.itemsize:
        raise _damaged(place, "an offset points outside the file")
    return np.frombuffer(data, layout, 1, offset)[0]


def _as_typed(value: np.float32) -> float:
    """Seven digits give back the value that was typed, as the text exports have it."""
    return float(f"{value:.7g}")


def _text(raw: bytes) -> str:
    return raw.partition(b"\0")[0].decode("cp1252", "replace").strip()


def _damaged(place: object, sign: str) -> InputError:
    return InputError(f"{place}: the .arf is truncated or damaged, since {sign}; copy it again")
