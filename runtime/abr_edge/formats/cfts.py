"""EPL's CFTS: a header, then a row for each sample and a column for each level, in microvolts.

The classic header has `:NAME: value` fields. That of version 3 (.tsv) has `Name=value` lines.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError
from abr_edge.formats import cfts_marks, fields, limits
from abr_edge.formats.hints import Hints
from abr_edge.formats.text import Row, Text, heading_key, heading_keys, lines
from abr_edge.series import Series, Waveform

NAME = "EPL CFTS"
_FIELD = re.compile(r":?([^:=]+)[:=](.*)")
_DATE = re.compile(r"\b\d{1,4}[/.-]\d{1,2}[/.-]\d{1,4}\b")
_SUBJECT = re.compile(r"(?:(.+)-)?ABR-(.+?)-[^-]+", re.IGNORECASE)
_SILENT = "-inf"


class _Header:
    def __init__(self, text: Text, body: Iterator[Row]) -> None:
        self.place, self.date = text.place, ""
        self.fields: dict[str, tuple[Row, str]] = {}
        for count, row in enumerate(body):
            limits.check(row.place, count, limits.HEADER_LINES, "header lines")
            if heading_key(row.cells[0]) == "data":
                self.is_classic = row.cells[0].startswith(":")
                return
            if heading_key(row.cells[0]).startswith(("run_", "date_")):
                self.date = "".join(_DATE.findall(" ".join(row.cells))[:1])
            for match in filter(None, map(_FIELD.fullmatch, row.cells)):
                # The micro sign comes in many encodings.
                key = re.sub(r"^sample_.*sec$", "sample_usec", heading_key(match[1]))
                self.fields.setdefault(key, (row, match[2].strip()))
        raise InputError(f"{text.place}: there is no DATA line; the file is truncated")

    def text(self, name: str) -> str:
        return self.fields[key][1] if (key := heading_key(name)) in self.fields else ""

    def row(self, name: str) -> Row:
        if not self.text(name):
            raise InputError(f"{self.place}: the header has no {name}; export it again in full")
        return self.fields[heading_key(name)][0]

    def items(self, name: str) -> list[str]:
        return [item.strip() for item in self.text(name).split(";") if item.strip()]

    def positive(self, name: str) -> float:
        if (value := self.row(name).number(self.text(name), name)) <= 0:
            raise self.row(name).error(f"{name} must be positive; export the recording again")
        return value

    def stimulus(self, name: str) -> str:
        place, cell = self.row(name).place, self.text(name)
        return fields.stimulus(place, f"{cell} kHz" if cell[-1].isdigit() else cell, name)


def is_heading(keys: list[str]) -> bool:
    return keys[0] in ("fast_abr", "standard_abr") or keys[0].startswith("sw_ear_")


def read(text: Text, delimiter: str, hints: Hints) -> list[Series]:
    body = _rows(text)
    header = _Header(text, body)
    levels_row, levels = header.row("Levels"), header.items("Levels")
    limits.check_samples(levels_row.place, 0, 0, len(levels))
    if header.is_classic:
        rate_hz, start_ms = 1e6 / header.positive("SAMPLE (usec)"), 0.0
        ear, stimulus = header.text("SW EAR"), header.stimulus("SW FREQ")
        microvolts = _response_block(text, _samples(text, body, len(levels)))
    else:
        rate_hz = header.positive("Response.Fs (Hz)")
        ear, stimulus = header.text("Stimulus.Destination"), header.stimulus("Frequency (kHz)")
        start_ms, microvolts = _neural_columns(text, body, levels, rate_hz)
    usual = header.text("# AVERAGES") or "0"
    counts = header.items("Avgs") or [usual] * len(levels)
    if len(counts) != len(levels):
        raise header.row("Avgs").error(f"{len(counts)} counts for {len(levels)} levels; correct it")
    # CFTS computes this threshold itself, so it is no label.
    extra = {"recorder_threshold_db": header.text("Threshold")} if header.text("Threshold") else {}
    waveforms = [
        Waveform(
            level_db=fields.level(levels_row.place, levels_row.number(level, "a level"), "LEVELS"),
            samples=samples,
            sample_rate_hz=rate_hz,
            start_ms=start_ms,
            sweeps=levels_row.whole(count, "the number of averages") or None,
            extra=extra,
            origin=f"{text.place}, level {level}",
        )
        for level, count, samples in zip(levels, counts, microvolts.T.copy(), strict=True)
        if level.casefold() != _SILENT
    ]
    if not waveforms:
        raise levels_row.error("every level is -Inf, a silent control; give a level series")
    if silent := len(levels) - len(waveforms):
        text.left_out.append(f"{text.place}: {silent} silent controls, at level -Inf")
    masker = header.text("MASKER dB")
    session = ", ".join(filter(None, (header.date, masker.strip("0.,") and f"masker {masker} dB")))
    identity = (_subject(text.path), session, fields.ear(ear), stimulus)
    series = Series(tuple(waveforms), *identity, source=str(text.path), species="mouse")
    return [cfts_marks.labelled(series, text.path)]


def _rows(text: Text) -> Iterator[Row]:
    for number, line in lines(text):
        if cells := [cell for raw in line.split("\t") if (cell := raw.strip().strip('"'))]:
            yield Row(f"{text.place}, line {number}", cells)


def _subject(path: Path) -> str:
    """The header names no animal; CFTS puts it in the name, as `ABR-<animal>-<run>`."""
    match = _SUBJECT.fullmatch(path.stem)
    return (match[1] or match[2]) if match else path.stem


def _samples(text: Text, body: Iterator[Row], width: int) -> NDArray[np.float64]:
    found = []
    for row in body:
        cells = " ".join(row.cells).split()
        if len(cells) != width:
            raise row.error(
                f"{len(cells)} columns instead of {width}; the file is truncated, or its levels "
                "were edited"
            )
        found.append(row.numbers(cells, lambda at: f"column {at + 1}"))
        limits.check_samples(row.place, len(found), len(found) * width)
    if len(found) < 2:
        raise InputError(f"{text.place}: no samples follow the DATA line; the file is truncated")
    return np.array(found)


def _response_block(text: Text, rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """The second half of the rows is the difference between the polarities, not a later time."""
    if len(rows) % 2:
        raise InputError(
            f"{text.place}: {len(rows)} rows cannot be two equal blocks; the file is truncated"
        )
    return rows[: len(rows) // 2]


def _neural_columns(
    text: Text, body: Iterator[Row], levels: list[str], rate_hz: float
) -> tuple[float, NDArray[np.float64]]:
    """The time of the first sample, and the responses without the cochlear microphonic."""
    heading = next(body, Row(text.place, [""]))
    keys = heading_keys(heading.cells)
    wanted = ["time_ms", *(heading_key(f"Neural_{level}") for level in levels)]
    if keys[: len(wanted)] != wanted:
        raise heading.error(
            "the columns are not Time (ms), then Neural_ for each level; export again"
        )
    rows = _samples(text, body, len(keys))
    if np.abs(np.diff(rows[:, 0]) * rate_hz / 1000 - 1).max() > 0.1:
        raise heading.error("Time (ms) does not step by Response.Fs; rows may be missing")
    return float(rows[0, 0]), rows[:, 1 : len(wanted)]
