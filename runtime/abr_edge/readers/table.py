"""The waveform table: a row for each waveform."""

import itertools
from collections import Counter, defaultdict
from dataclasses import dataclass

from abr_edge.errors import InputError
from abr_edge.output.spreadsheet import unprotect
from abr_edge.readers import fields
from abr_edge.readers.text import Row, Text, heading_key, rows
from abr_edge.series import NO_RESPONSE, WAVES, Series, Waveform

NAME = "a waveform table"
IDENTITY = ("subject", "session", "ear", "stimulus")
REQUIRED = ("level_db", "sample_rate_hz", "unit")
WAVE_COLUMNS = {wave: f"wave_{wave.lower()}_ms" for wave in WAVES}
KNOWN = {*IDENTITY, *REQUIRED, "start_ms", "sweeps", "threshold_db", "present"} | {
    *WAVE_COLUMNS.values()
}
_TRUTH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


@dataclass(frozen=True)
class _Columns:
    known: dict[str, int]
    extra: dict[str, int]
    samples: list[int]
    width: int


def is_heading(keys: list[str]) -> bool:
    return len(KNOWN.intersection(keys)) >= 2 and len(keys) >= 3


def read(text: Text, delimiter: str) -> list[Series]:
    body = itertools.dropwhile(
        lambda row: not is_heading([heading_key(cell) for cell in row.cells]), rows(text, delimiter)
    )
    heading = next(body, None)
    if heading is None:
        raise InputError(f"{text.path}: the heading is inside a quoted cell; close the quote")
    columns = _find_columns(heading)
    groups: dict[tuple[str, ...], list[Waveform]] = defaultdict(list)
    thresholds: dict[tuple[str, ...], float] = {}
    row = heading
    for row in body:
        if row.cells == heading.cells:  # tables joined end to end repeat their heading
            continue
        if len(row.cells) < columns.width and _is_cut_short(text, row):
            raise row.error("the file ends in the middle of this row; it is truncated")
        if any(cell.strip() for cell in row.cells[columns.width :]):
            raise row.error("the row has more cells than the heading; quote text that has commas")
        row.cells.extend([""] * (columns.width - len(row.cells)))
        cells = defaultdict(str, {key: row.cells[at].strip() for key, at in columns.known.items()})
        identity = (
            unprotect(cells["subject"]),
            unprotect(cells["session"]),
            fields.ear(unprotect(cells["ear"])),
            fields.stimulus(row, unprotect(cells["stimulus"])),
        )
        groups[identity].append(_waveform(row, cells, columns))
        if label := cells["threshold_db"]:
            value = NO_RESPONSE if label.upper() == "NR" else row.number(label, "threshold_db")
            if thresholds.setdefault(identity, value) != value:
                raise row.error("threshold_db differs from an earlier row of this series; use one")
    if not groups:
        raise row.error("the table has a heading but no waveforms; export it again")
    return [
        Series(tuple(waveforms), *key, thresholds.get(key), str(text.path), _doubts(text, key))  # type: ignore[arg-type, call-arg]
        for key, waveforms in groups.items()
    ]


def _is_cut_short(text: Text, row: Row) -> bool:
    content = text.content
    line_ends = content.count("\n") + content.count("\r") - content.count("\r\n")
    return row.line > line_ends


def _doubts(text: Text, identity: tuple[str, ...]) -> tuple[str, ...]:
    if text.guessed_encoding and not "".join(identity).isascii():
        return ("the file is not UTF-8, so names were read as Windows-1252; save it as UTF-8",)
    return ()


def _find_columns(heading: Row) -> _Columns:
    names = [cell.strip() for cell in heading.cells]
    keys = [heading_key(name) for name in names]
    numbered = {
        at: int(name) for at, name in enumerate(names) if name.isdecimal() and len(name) < 9
    }
    for key, count in Counter(keys).items():
        if count > 1 and (key in KNOWN or key.isdecimal()):
            raise heading.error(f"column {key} appears {count} times; keep one")
    if missing := [key for key in REQUIRED if key not in keys]:
        raise heading.error(
            f"missing column {', '.join(missing)}; a waveform table needs "
            f"{', '.join(REQUIRED)} and samples under 0, 1, 2, ..."
        )
    numbers = set(numbered.values())
    gap = next(number for number in itertools.count() if number not in numbers)
    if not numbered or gap != len(numbered):
        raise heading.error(f"missing column {gap}; put the samples under 0, 1, 2, ... with no gap")
    known = {key: at for at, key in enumerate(keys) if key in KNOWN}
    extra = {
        unprotect(name): at
        for at, name in enumerate(names)
        if name and at not in numbered and keys[at] not in KNOWN
    }
    width = max(at for at, name in enumerate(names) if name) + 1
    return _Columns(known, extra, sorted(numbered, key=numbered.__getitem__), width)


def _waveform(row: Row, cells: dict[str, str], columns: _Columns) -> Waveform:
    samples = [row.cells[at] for at in columns.samples]
    while samples and not samples[-1].strip():
        samples.pop()
    present = cells["present"].casefold().removesuffix(".0").removesuffix(",0")
    if present and present not in _TRUTH:
        raise row.error(f"present is {cells['present'][:40]!r}; write 1 or 0, or leave it empty")
    return Waveform(
        level_db=row.number(cells["level_db"], "level_db"),
        samples=row.numbers(samples, "sample {}".format),
        sample_rate_hz=row.number(cells["sample_rate_hz"], "sample_rate_hz"),
        start_ms=row.number(cells["start_ms"] or "0", "start_ms"),
        unit=fields.unit(row, cells["unit"]),
        sweeps=row.count(cells["sweeps"] or "0", "sweeps") or None,
        present=_TRUTH.get(present),
        latencies_ms={
            wave: row.number(cells[key], key) for wave, key in WAVE_COLUMNS.items() if cells[key]
        },
        extra={name: unprotect(row.cells[at]) for name, at in columns.extra.items()},
        origin=row.place,
    )
