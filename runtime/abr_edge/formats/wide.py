"""Tables with a row for each waveform, and its samples under 0, 1, 2, ... or under their times."""

import functools
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator, Mapping, Sequence

import numpy as np

from abr_edge.errors import InputError
from abr_edge.formats import fields, limits
from abr_edge.formats.entries import Entry
from abr_edge.formats.hints import Hints
from abr_edge.formats.spreadsheet import unprotect
from abr_edge.formats.text import NotRecordingError, Row, Text, heading_keys, lines, rows
from abr_edge.formats.time_axis import time_axis

# R writes 0 as X0 and -1 as X.1. MATLAB and others number their columns from 1, after a word.
_SAMPLE = re.compile(
    r"(?P<word>x\.?|v|var|[st]|(?:sample|samples|data|point)[ _.]?)?"
    r"(?P<number>[-+]?\d{1,8}(?:[.,]\d{1,20})?(?:e[-+]?\d{1,2})?) ?(?P<unit>ms|s)?",
    re.IGNORECASE,
)
_BIOSIG_MARKER = re.compile(r"data_.?v")
_DAMAGED_ZERO = re.compile(r"#.*|-?inf|(.*\s)?0\W*|o", re.IGNORECASE)
_RATE_TOLERANCE = 0.01


def sample_headings(cells: Sequence[str]) -> dict[int, float]:
    """The number in each sample's heading, by its position."""
    by_word: dict[str, dict[int, float]] = defaultdict(dict)
    for at, cell in enumerate(cells):
        if match := _SAMPLE.fullmatch(cell.strip().replace("\N{MINUS SIGN}", "-")):
            word, number = (
                (match["word"] or "").casefold(),
                float(match["number"].replace(",", ".")),
            )
            by_word[word.removesuffix(".")][at] = -number if word == "x." else number
    return max(by_word.values(), key=len, default={})


class Table:
    """`names` has the heading of each column that is not a sample, by its key.

    `timing` has the cells that the samples' headings stand for, if those are times.
    """

    def __init__(
        self,
        text: Text,
        delimiter: str,
        is_heading: Callable[[list[str]], bool],
        hints: Hints,
        rename: Callable[[list[str]], Mapping[str, str]] = lambda _: {},
    ) -> None:
        self._text, self._hints = text, hints
        self._rows = functools.partial(rows, text, delimiter, lines(text))
        for heading in self._rows():
            if is_heading(heading.cells[: limits.NAMED_COLUMNS]):
                break
        else:
            raise InputError(f"{text.place}: the heading is inside a quoted cell; close the quote")
        self.heading = heading
        cells = [cell.strip() for cell in heading.cells]
        limits.check_samples(heading.place, len(cells) - limits.NAMED_COLUMNS, 0)
        numbers = sample_headings(cells)
        named = [at for at, cell in enumerate(cells) if cell and at not in numbers]
        if len(named) > limits.NAMED_COLUMNS:
            raise heading.error(
                f"over the limit of {limits.NAMED_COLUMNS} columns besides samples; put the "
                "samples under 0, 1, 2, ... or under their times"
            )
        typed = heading_keys([cells[at] for at in named])
        renamed = rename(typed)
        keys = [renamed.get(key, key) for key in typed]
        self._repeated = {key: count for key, count in Counter(keys).items() if count > 1}
        self._positions: dict[str, int] = {}
        for key, at in zip(keys, named, strict=True):
            self._positions[f"{key} {at + 1}" if key in self._positions else key] = at
        self.names = {key: unprotect(cells[at]) for key, at in self._positions.items()}
        self.timing: dict[str, str] = {}
        self._samples = sorted(numbers, key=numbers.__getitem__)
        self._is_open_ended = not numbers and bool(_BIOSIG_MARKER.fullmatch(keys[-1]))
        if not self._is_open_ended:
            self._read_sample_headings([numbers[at] for at in self._samples])

    def check_unique(self, keys: Container[str]) -> None:
        for key, count in self._repeated.items():
            if key in keys:
                raise self.heading.error(f"column {key} appears {count} times; keep one")

    def entries(self) -> Iterator[Entry]:
        width = len(self.heading.cells)
        first = width if self._is_open_ended else self._samples[0]
        tail_from = first if self._samples == list(range(first, width)) else 0
        headings = (self.heading.cells, self.heading.cells[:tail_from])
        count = total = 0
        for row in self._rows(0 if self._is_open_ended else tail_from):
            if row.cells in headings:  # tables joined end to end repeat their heading
                continue
            if row.cut_at is not None and row.cut_at < width:
                raise row.error("the file ends in the middle of this row; it is truncated")
            length = len(row.cells) + (0 if row.tail is None else len(row.tail))
            if length > width and not self._is_open_ended:
                raise row.error("the row has more cells than the heading; quote text with commas")
            samples = row.tail
            if samples is None:
                samples = row.numbers(self._sample_cells(row, tail_from), "sample {}".format)
            if not len(samples):
                raise row.error("the row has no samples; remove it, or export the table again")
            count, total = count + 1, total + len(samples)
            limits.check_samples(row.place, len(samples), total, count)
            # The row's cells are dropped, since entries are kept until the table ends.
            yield Entry(Row(row.place, [], row.decimal_comma), self._named_cells(row), samples)
        if not count:
            raise self.heading.error("the table has a heading but no waveforms; export it again")

    def _read_sample_headings(self, numbers: list[float]) -> None:
        remedy = "put the samples under 0, 1, 2, ... or under their times"
        if not numbers:
            raise NotRecordingError(f"{self.heading.place}: missing column 0; {remedy}")
        steps = np.diff(numbers)
        if len(numbers) > 2 and np.median(steps) != 1:
            unit = (
                self.heading.cells[self._samples[0]].strip().lstrip("XxTt").lstrip("-+.,0123456789")
            )
            axis = time_axis(self.heading.place, np.array(numbers), unit, self._hints)
            self.timing = {"sample_rate_hz": repr(axis.sample_rate_hz)}
            self.timing["start_ms"] = repr(axis.start_ms)
            if axis.guessed_unit and "start_ms" not in self.names:
                self._text.notes.append(f"the headings were taken as times in {axis.guessed_unit}")
            return
        # Counting may start at 1, but not if the heading before it could be a damaged 0.
        before = self.heading.cells[self._samples[0] - 1].strip()
        has_lost_zero = fields.is_missing(before) or bool(_DAMAGED_ZERO.fullmatch(before))
        first = 1 if numbers[0] == 1 and not has_lost_zero else 0
        for expected, number in enumerate(numbers, start=first):
            if number != expected:
                problem = "missing column" if number > expected else "repeated column"
                raise self.heading.error(f"{problem} {min(number, expected):g}; {remedy}")

    def _sample_cells(self, row: Row, tail_from: int) -> list[str]:
        if self._is_open_ended:  # the samples start under the marker, or just after it
            cells = row.cells[tail_from - 1 :]
            cells = cells[1:] if cells and not cells[0].strip() else cells
        elif tail_from:
            cells = row.cells[tail_from:]
        else:
            cells = [row.cells[at] if at < len(row.cells) else "" for at in self._samples]
        return fields.without_padding(cells)

    def _named_cells(self, row: Row) -> defaultdict[str, str]:
        filled = len(row.cells)
        cells = defaultdict(str)
        for key, at in self._positions.items():
            if at < filled:
                cells[key] = fields.stated(key, row.cells[at].strip())
        if self.timing:
            self._check_timing(row, cells)
        return cells

    def _check_timing(self, row: Row, cells: defaultdict[str, str]) -> None:
        rate_hz = float(self.timing["sample_rate_hz"])
        tolerances = {"sample_rate_hz": _RATE_TOLERANCE * rate_hz, "start_ms": 1000 / rate_hz}
        for key, by_headings in self.timing.items():
            cells[key] = cells[key] or by_headings
            if abs(row.number(cells[key], key) - float(by_headings)) > tolerances[key]:
                raise row.error(
                    f"{key} is {cells[key]}, but the times in the heading give "
                    f"{float(by_headings):g}; correct one, or empty the cell"
                )
