"""Tables with a row for each sample: time down the page, and the long layout."""

import dataclasses
import itertools
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from abr_edge.formats import entries, fields, limits
from abr_edge.formats.entries import Entry
from abr_edge.formats.hints import UNIT_ASSUMED, Hints
from abr_edge.formats.table_columns import KNOWN
from abr_edge.formats.tall_heading import Heading, Trace, is_heading, read_heading
from abr_edge.formats.text import Row, Text, heading_key, rows
from abr_edge.formats.time_axis import time_axis
from abr_edge.series import Series

__all__ = ["NAME", "is_heading", "read"]

NAME = "a table with time down the page"
# A column that changes more often than this describes samples, not waveforms.
_FEWEST_SAMPLES = 24
_LABEL_COLUMNS = {
    "level_db": "level",
    "level_scale": "scale",
    "stimulus": "stimulus",
    "ear": "ear",
    "unit": "unit",
    "transducer": "transducer",
    "heading": "rest",
}
Indices = NDArray[np.intp]


class _Body:
    """All rows: times and samples as numbers, NaN where empty, and any other cell as a code."""

    def __init__(self, heading: Heading, body: Iterable[Row]) -> None:
        self.heading = heading
        numeric = sorted({at for trace in heading.traces for at in (trace.at, trace.time_at)})
        self.spellings: dict[str, dict[str, int]] = {key: {} for key in heading.others}
        codes = {key: array("i") for key in heading.others}
        numbers, width = array("d"), len(heading.cells)
        for row in body:
            if row.cells == heading.row.cells:  # tables joined end to end repeat their heading
                continue
            cells = self._checked_cells(row, width)
            numbers.extend(self._numbers(row, [cells[at] for at in numeric], numeric))
            limits.check(row.place, len(numbers), 2 * limits.FILE_SAMPLES, "numbers in a file")
            for key, at in heading.others.items():
                spellings = self.spellings[key]
                # A column with more values than a file has waveforms cannot tell those apart.
                cell = cells[at].strip() if len(spellings) <= limits.WAVEFORMS else ""
                codes[key].append(spellings.setdefault(cell, len(spellings)))
        matrix = np.frombuffer(numbers).reshape(-1, len(numeric))
        self.numbers = dict(zip(numeric, matrix.T, strict=True))
        self.codes = {key: np.frombuffer(column, np.intc) for key, column in codes.items()}
        self.count = len(matrix)

    @staticmethod
    def _checked_cells(row: Row, width: int) -> list[str]:
        if row.cut_at is not None and row.cut_at < width:
            raise row.error("the file ends in the middle of this row; it is truncated")
        if len(row.cells) > width:
            raise row.error("the row has more cells than the heading; give each column a heading")
        return row.cells + [""] * (width - len(row.cells))

    def _numbers(self, row: Row, cells: list[str], positions: list[int]) -> Iterable[float]:
        if (plain := row.plain_numbers(cells)) is not None:
            return plain
        filled = [at for at, cell in enumerate(cells) if not fields.is_missing(cell)]
        values = np.full(len(cells), np.nan)
        values[filled] = row.numbers(
            [cells[at] for at in filled], lambda at: f"column {positions[filled[at]] + 1}"
        )
        return values


def read(text: Text, delimiter: str, hints: Hints) -> list[Series]:
    lines = rows(text, delimiter)
    heading, first = read_heading(text, lines, hints)
    body = _Body(heading, itertools.chain([first], lines))
    describing, blocks = _blocks(body, hints)
    found: list[Entry] = []
    sample_count = 0
    for entry in _entries(text, body, describing, blocks, hints):
        found.append(entry)
        sample_count += len(entry.samples)
        limits.check_samples(entry.row.place, len(entry.samples), sample_count, len(found))
    if not found:
        raise heading.row.error("the table has a heading but no samples; export it again")
    headings = {key: heading.cells[heading.others[key]] or key for key in describing}
    for key in _LABEL_COLUMNS:
        if any(entry.cells[key] for entry in found):
            headings.setdefault(key, key)
    _fill_in_what_is_unstated(text, found, hints)
    series = entries.to_series(text, headings, found, hints)
    return [dataclasses.replace(one, subject=one.subject or text.stem) for one in series]


def _blocks(body: _Body, hints: Hints) -> tuple[list[str], list[Indices]]:
    """The columns that describe whole waveforms, and each set of rows that agree in them."""
    describing, block_of_row = [], np.zeros(body.count, np.int64)
    for key in sorted(body.codes, key=lambda key: key not in KNOWN):
        spellings = body.spellings[key]
        pairs = block_of_row * len(spellings) + body.codes[key]
        distinct, finer = np.unique(pairs, return_inverse=True)
        if key in KNOWN or len(distinct) == 1 or len(distinct) * _FEWEST_SAMPLES <= body.count:
            describing.append(key)
            block_of_row = finer
        else:
            _check_unused(body, key, hints)
    limits.check_samples(body.heading.row.place, 0, 0, int(block_of_row.max(initial=0)) + 1)
    order = np.argsort(block_of_row, kind="stable")
    blocks = np.split(order, np.flatnonzero(np.diff(block_of_row[order])) + 1)
    return describing, sorted(filter(len, blocks), key=lambda block: block[0])


def _check_unused(body: _Body, key: str, hints: Hints) -> None:
    """A column of row numbers may be passed over, but not what could be a waveform."""
    at = body.heading.others[key]
    name = body.heading.cells[at]
    is_a_count = all(cell.isdecimal() or not cell for cell in body.spellings[key])
    if not is_a_count and heading_key(name) not in hints.ignore_columns:
        raise body.heading.row.error(
            f"column {at + 1}, {name[:40]!r}, changes from sample to sample but names no level; "
            "head it as in `80 dB`, or leave it out with --ignore-column"
        )


def _entries(
    text: Text, body: _Body, describing: list[str], blocks: list[Indices], hints: Hints
) -> Iterator[Entry]:
    spellings = {key: list(body.spellings[key]) for key in describing}
    for block in blocks:
        shared = {
            key: fields.stated(key, spellings[key][body.codes[key][block[0]]]) for key in describing
        }
        for trace in body.heading.traces:
            place = f"{text.place}, column {trace.at + 1}"
            place += f", level {shared['level_db'][:40]}" if "level_db" in shared else ""
            row = Row(place, [], body.heading.row.decimal_comma)
            times, samples = body.numbers[trace.time_at][block], body.numbers[trace.at][block]
            for own_times, own_samples in _repeats(row, times, samples):
                axis = time_axis(place, own_times, body.heading.cells[trace.time_at], hints)
                if axis.guessed_unit:
                    text.note(f"the times were taken to be in {axis.guessed_unit}")
                cells = _cells(trace, shared, several=len(body.heading.traces) > 1)
                cells["sample_rate_hz"] = repr(axis.sample_rate_hz)
                # An axis that starts at 0 may count from the first sample, not from the stimulus.
                cells["start_ms"] = repr(axis.start_ms) if axis.start_ms else cells["start_ms"]
                yield Entry(row, cells, own_samples)


def _cells(trace: Trace, shared: dict[str, str], several: bool) -> defaultdict[str, str]:
    cells = defaultdict(str, shared)
    for key, field in _LABEL_COLUMNS.items():
        if (value := getattr(trace.label, field)) and (several or key != "heading"):
            cells[key] = value
    return cells


def _repeats(
    row: Row, times: NDArray[np.float64], samples: NDArray[np.float64]
) -> Iterator[tuple[NDArray[np.float64], NDArray[np.float64]]]:
    """Each waveform's times and samples. The second row with a time starts a second waveform."""
    if np.isnan(times[~np.isnan(samples)]).any():
        raise row.error("a sample has no time; fill it in, or remove the row")
    order = np.argsort(times, kind="stable")[: np.count_nonzero(~np.isnan(times))]
    times, samples = times[order], samples[order]
    turns = np.arange(len(times)) - np.searchsorted(times, times)
    if len(times) == 1:
        raise row.error(
            f"the row at time {times[0]:g} shares its names with no other; correct or remove it"
        )
    if len(times) and (turns.max() + 1) * 2 > len(times):
        raise row.error("the times do not rise; give each sample its own time")
    by_turn = np.argsort(turns, kind="stable")
    for own in np.split(by_turn, np.flatnonzero(np.diff(turns[by_turn])) + 1):
        if not len(filled := np.flatnonzero(~np.isnan(samples[own]))):
            continue
        own = own[filled[0] : filled[-1] + 1]
        if len(own) != len(filled):
            at = times[own][np.isnan(samples[own])][0]
            raise row.error(f"the sample at time {at:g} is empty; export the recording again")
        yield times[own], samples[own]


def _fill_in_what_is_unstated(text: Text, found: list[Entry], hints: Hints) -> None:
    if not hints.unit and not any(entry.cells["unit"] for entry in found):
        text.note(UNIT_ASSUMED)
        for entry in found:
            entry.cells["unit"] = "arbitrary"
    if any(entry.cells["start_ms"] for entry in found):
        for entry in found:
            entry.cells["start_ms"] = entry.cells["start_ms"] or "0"
