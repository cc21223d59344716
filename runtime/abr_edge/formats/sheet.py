"""A worksheet as tab-separated text, with what a person sees and a plain reading would miss."""

import csv
import datetime
import io
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from abr_edge.formats import limits
from abr_edge.formats.text import Text, normal_form

_MOST_RANGES_NAMED = 6


class Merged(NamedTuple):
    """Rows and columns count from 1, and the last ones are included."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


@dataclass
class Sheet:
    """`uncomputed_cell` is the name of the first formula that has no stored value."""

    title: str
    rows: Iterable[Sequence[object]]
    is_hidden: bool = False
    merged: list[Merged] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    uncomputed_cell: str = ""


def as_texts(path: Path, sheets: Iterable[Sheet]) -> list[Text]:
    texts: list[Text] = []
    used_bytes = 0
    for sheet in sheets:
        text = Text(path, _as_utf8(path, sheet, used_bytes), sheet=normal_form(sheet.title))
        used_bytes += len(text.utf8)
        text.warnings.extend(_what_is_hidden(sheet))
        if sheet.uncomputed_cell:
            text.refusals.append(
                f"{text.place}, cell {sheet.uncomputed_cell}: the formula has no stored value; "
                "open the workbook in a spreadsheet program, and save it again"
            )
        if text.utf8.strip():
            texts.append(text)
    return texts


def _as_utf8(path: Path, sheet: Sheet, used_bytes: int) -> bytes:
    utf8 = io.BytesIO()
    target = io.TextIOWrapper(utf8, "utf-8", "replace", newline="", write_through=True)
    writer = csv.writer(target, delimiter="\t")
    for number, values in enumerate(_unmerged(path, sheet), 1):
        writer.writerow(map(_cell, values))
        limits.check(str(path), number, limits.LINES, "lines")
        limits.check_bytes(f"{path}, as text", used_bytes + utf8.tell())
    return utf8.getvalue()


def _unmerged(path: Path, sheet: Sheet) -> Iterator[Sequence[object]]:
    """A merged cell holds for all the cells that it covers."""
    starting = defaultdict(list)
    for merged in sheet.merged:
        starting[merged.first_row].append(merged)
    active: list[tuple[Merged, object]] = []
    filled_count = 0
    for number, given in enumerate(sheet.rows, 1):
        values = list(given)
        active = [(merged, value) for merged, value in active if merged.last_row >= number]
        for merged in starting.get(number, ()):
            if 0 < merged.first_column <= min(len(values), merged.last_column):
                active.append((merged, values[merged.first_column - 1]))
        for merged, value in active if any(cell not in (None, "") for cell in values) else ():
            width = merged.last_column - merged.first_column + 1
            filled_count += width
            limits.check(str(path), filled_count, limits.LINES, "merged cells")
            values += [None] * (merged.last_column - len(values))
            values[merged.first_column - 1 : merged.last_column] = [value] * width
        yield values


def _cell(value: object) -> object:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    return value


def _what_is_hidden(sheet: Sheet) -> Iterator[str]:
    remedy = "delete what should not count, or show it"
    if sheet.is_hidden:
        yield f"the sheet {sheet.title} is hidden, but was read; {remedy}"
    if sheet.hidden_rows:
        rows = _ranges(sheet.hidden_rows, str)
        yield f"the hidden rows {rows} of sheet {sheet.title} were read; {remedy}"
    if sheet.hidden_columns:
        columns = _ranges(sheet.hidden_columns, _column_letters)
        yield f"the hidden columns {columns} of sheet {sheet.title} were read; {remedy}"


def _ranges(numbers: list[int], name: Callable[[int], str]) -> str:
    runs = itertools.groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])
    spans = ([number for _, number in run] for _, run in runs)
    found = ["-".join(map(name, sorted({span[0], span[-1]}))) for span in spans]
    return ", ".join(found[:_MOST_RANGES_NAMED]) + " and more" * (len(found) > _MOST_RANGES_NAMED)


def _column_letters(number: int) -> str:
    higher, letter = divmod(number - 1, 26)
    return (_column_letters(higher) if higher > 0 else "") + chr(ord("A") + letter)
