"""Tables with a row for each waveform, and its samples under 0, 1, 2, ..."""

import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError
from abr_edge.formats import limits
from abr_edge.formats.spreadsheet import unprotect
from abr_edge.formats.text import Row, Text, heading_keys, lines, rows


class Entry(NamedTuple):
    """One waveform's row. `cells` are by heading key, and empty where there is no such column."""

    row: Row
    cells: defaultdict[str, str]
    samples: NDArray[np.float64]

    def number(self, key: str, name: str = "") -> float:
        return self.row.number(self.cells[key], name or key)


class Table:
    """`names` has the heading of each column that is not a sample, by its key."""

    def __init__(self, text: Text, delimiter: str, is_heading: Callable[[list[str]], bool]) -> None:
        numbered_lines = lines(text)
        self._rows = functools.partial(rows, text, delimiter, numbered_lines)
        for heading in self._rows():
            if is_heading(heading_keys(heading.cells[: limits.NAMED_COLUMNS])):
                break
        else:
            raise InputError(f"{text.place}: the heading is inside a quoted cell; close the quote")
        self.heading = heading
        cells = [cell.strip() for cell in heading.cells]
        limits.check_samples(heading.place, len(cells) - limits.NAMED_COLUMNS, 0)
        numbers = enumerate(cell.removesuffix(".0") for cell in cells)
        self._samples = sorted((int(n), at) for at, n in numbers if n.isdecimal() and len(n) < 9)
        numbered = {at for _, at in self._samples}
        named = [at for at, cell in enumerate(cells) if cell and at not in numbered]
        limits.check(heading.place, len(named), limits.NAMED_COLUMNS, "columns besides samples")
        keys = heading_keys([cells[at] for at in named])
        self._repeated = {key: count for key, count in Counter(keys).items() if count > 1}
        self._positions: dict[str, int] = {}
        for key, at in zip(keys, named, strict=True):
            self._positions[f"{key} {at + 1}" if key in self._positions else key] = at
        self.names = {key: unprotect(cells[at]) for key, at in self._positions.items()}

    def check_unique(self, keys: Container[str]) -> None:
        for key, count in self._repeated.items():
            if key in keys:
                raise self.heading.error(f"column {key} appears {count} times; keep one")

    def entries(self) -> Iterator[Entry]:
        positions, width = self._sample_positions(), len(self.heading.cells)
        tail_from = positions[0] if positions == list(range(positions[0], width)) else 0
        headings = (self.heading.cells, self.heading.cells[:tail_from])
        count = total = 0
        for row in self._rows(tail_from):
            if row.cells in headings:  # tables joined end to end repeat their heading
                continue
            if row.cut_at is not None and row.cut_at < width:
                raise row.error("the file ends in the middle of this row; it is truncated")
            filled, samples = len(row.cells), row.tail
            if filled + (0 if samples is None else len(samples)) > width:
                raise row.error("the row has more cells than the heading; quote text with commas")
            if samples is None:
                picked = row.cells[tail_from:] if tail_from else _scattered(row.cells, positions)
                samples = row.numbers(picked, "sample {}".format)
            if not len(samples):
                raise row.error("the row has no samples; remove it, or export the table again")
            count, total = count + 1, total + len(samples)
            limits.check_samples(row.place, len(samples), total, count)
            cells = {
                key: row.cells[at].strip() for key, at in self._positions.items() if at < filled
            }
            yield Entry(row, defaultdict(str, cells), samples)
        if not count:
            raise self.heading.error("the table has a heading but no waveforms; export it again")

    def _sample_positions(self) -> list[int]:
        for expected, (number, _) in enumerate(self._samples or [(1, 0)]):
            if number != expected:
                problem = "missing column" if number > expected else "repeated column"
                raise self.heading.error(
                    f"{problem} {min(number, expected)}; put the samples under 0, 1, 2, ..."
                )
        return [at for _, at in self._samples]


def _scattered(cells: list[str], positions: list[int]) -> list[str]:
    picked = [cells[at] if at < len(cells) else "" for at in positions]
    while picked and not picked[-1].strip():
        picked.pop()
    return picked
