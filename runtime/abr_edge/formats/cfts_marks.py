"""The marks that EPL's and Buran's peak analyses save beside a CFTS file."""

import dataclasses
import math
import re
from pathlib import Path

import numpy as np

from abr_edge.errors import InputError
from abr_edge.formats import cfts_study, fields
from abr_edge.formats.text import Row, decode, heading_key, heading_keys, read_bytes, rows
from abr_edge.series import NO_RESPONSE, WAVES, Series, Waveform

# What follows the recording's name. Buran's has the frequency and the rater too.
_SUFFIX = re.compile(r"(-([\d.]+kHz|click)(-.+)?)?-analyzed\.txt", re.IGNORECASE)
_INVERTED = "were placed on inverted traces; give --invert, or leave it out, as the rater did"
_Marks = dict[float, dict[str, tuple[float, float]]]
"""The latency and the amplitude of each wave, by level."""


def beside(recording: Path) -> list[Path]:
    return [
        recording.with_name(name)
        for name in cfts_study.names_beside(recording)
        if _SUFFIX.fullmatch(name.removeprefix(recording.name))
    ]


def is_heading(keys: list[str]) -> bool:
    return keys[0] == "level" and "p1_latency" in keys


def labelled(series: Series, recording: Path, is_inverted: bool) -> Series:
    if not (paths := beside(recording)):
        return series
    threshold_db, marks = _read(paths[0], series, recording)
    warnings, notes = series.warnings, series.notes
    if _agreement(series, marks) * (-1 if is_inverted else 1) < 0:
        warnings += (f"the marks in {paths[0].name} {_INVERTED}",)
    if len(paths) > 1:
        notes += (f"of {len(paths)} files of marks, the labels are those of {paths[0].name}",)
    waveforms = tuple(
        dataclasses.replace(
            waveform, latencies_ms={wave: ms for wave, (ms, _) in _own(marks, waveform).items()}
        )
        for waveform in series.waveforms
    )
    return dataclasses.replace(
        series, waveforms=waveforms, threshold_db=threshold_db, warnings=warnings, notes=notes
    )


def _own(marks: _Marks, waveform: Waveform) -> dict[str, tuple[float, float]]:
    return marks.get(round(waveform.level_db, 2), {})


def _agreement(series: Series, marks: _Marks) -> float:
    """Negative if the marks' amplitudes have the opposite sign to the file's samples."""
    return sum(
        amplitude
        * float(np.interp(ms, waveform.times_ms, waveform.samples - waveform.samples.mean()))
        for waveform in series.waveforms
        for ms, amplitude in _own(marks, waveform).values()
    )


def _read(path: Path, series: Series, recording: Path) -> tuple[float | None, _Marks]:
    threshold_db, heading = None, None
    marks: _Marks = {}
    levels = {round(waveform.level_db, 2) for waveform in series.waveforms}
    for row in rows(decode(path, read_bytes(path)), "\t"):
        name, _, value = " ".join(row.cells).partition(":")
        if heading:
            cells = dict(zip(heading, row.cells, strict=False))
            if (level_db := row.number(cells["level"], "Level")) not in levels:
                raise row.error(f"{recording.name} has no level {level_db:g}; move this file away")
            marks[level_db] = _peaks(row, cells)
        elif is_heading(keys := heading_keys(row.cells)):
            heading = keys
        elif heading_key(name).startswith("threshold_db"):
            threshold_db = _threshold_db(row, value.strip())
    if not heading:
        raise InputError(f"{path}: it has no P1 Latency column; save it again, or move it away")
    return threshold_db, marks


def _threshold_db(row: Row, cell: str) -> float | None:
    if cell.casefold() in ("none", "nan", "", str(-math.inf)):
        return None
    return NO_RESPONSE if cell.casefold() == "inf" else row.number(cell, "Threshold")


def _peaks(row: Row, cells: dict[str, str]) -> dict[str, tuple[float, float]]:
    """A negative latency means no peak."""
    found = {}
    for number, wave in enumerate(WAVES, 1):
        latency_ms, amplitude = (
            row.number(fields.stated(key, cells.get(key, "")) or "0", key)
            for key in (f"p{number}_latency", f"p{number}_amplitude")
        )
        if latency_ms > 0:
            found[wave] = latency_ms, amplitude
    return found
