"""The marks that EPL's peak analysis saves beside a CFTS file, as `<name>-analyzed.txt`."""

import dataclasses
import math
from pathlib import Path

from abr_edge.errors import InputError
from abr_edge.formats.text import Row, decode, heading_key, heading_keys, read_bytes, rows
from abr_edge.series import NO_RESPONSE, WAVES, Series

SUFFIX = "-analyzed.txt"


def beside(recording: Path) -> Path:
    return recording.with_name(recording.name + SUFFIX)


def is_heading(keys: list[str]) -> bool:
    return keys[0] == "level" and "p1_latency" in keys


def labelled(series: Series, recording: Path) -> Series:
    if not (path := beside(recording)).is_file():
        return series
    threshold_db, heading = None, None
    marks: dict[float, dict[str, float]] = {}
    levels = {round(waveform.level_db, 2) for waveform in series.waveforms}
    for row in rows(decode(path, read_bytes(path)), "\t"):
        name, _, value = " ".join(row.cells).partition(":")
        if heading:
            cells = dict(zip(heading, row.cells, strict=False))
            if (level_db := row.number(cells["level"], "Level")) not in levels:
                raise row.error(f"{recording.name} has no level {level_db:g}; move this file away")
            marks[level_db] = _latencies_ms(row, cells)
        elif is_heading(keys := heading_keys(row.cells)):
            heading = keys
        elif heading_key(name).startswith("threshold_db"):
            threshold_db = _threshold_db(row, value.strip())
    if not heading:
        raise InputError(f"{path}: it has no P1 Latency column; save it again, or move it away")
    waveforms = tuple(
        dataclasses.replace(waveform, latencies_ms=marks.get(round(waveform.level_db, 2), {}))
        for waveform in series.waveforms
    )
    return dataclasses.replace(series, waveforms=waveforms, threshold_db=threshold_db)


def _threshold_db(row: Row, cell: str) -> float | None:
    if cell.casefold() in ("none", "nan", "", str(-math.inf)):
        return None
    return NO_RESPONSE if cell.casefold() == "inf" else row.number(cell, "Threshold")


def _latencies_ms(row: Row, cells: dict[str, str]) -> dict[str, float]:
    """A negative latency means no peak."""
    columns = {wave: f"p{number}_latency" for number, wave in enumerate(WAVES, 1)}
    found = {wave: row.number(cells[key], key) for wave, key in columns.items() if key in cells}
    return {wave: latency_ms for wave, latency_ms in found.items() if latency_ms > 0}
