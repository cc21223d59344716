"""The traces of the Steel and Marcotti laboratories: a section of named lines for each trace."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError
from abr_edge.formats import fields, limits
from abr_edge.formats.hints import Hints
from abr_edge.formats.text import Row, Text, heading_key, lines
from abr_edge.series import Series, Waveform

NAME = "Steel and Marcotti traces"
_CLICK_CODE_HZ = 100
_SEPARATOR = re.compile(r"[,\t]")


@dataclass
class _Section:
    first: Row
    name: str
    lines: dict[str, Row] = field(default_factory=dict)
    samples: list[NDArray[np.float64]] = field(default_factory=list)

    def line(self, name: str, cell_count: int) -> Row:
        row = self.lines.get(heading_key(name))
        if not row or len(row.cells) < cell_count:
            raise self.first.error(f"the trace has no whole {name} line; the file is truncated")
        return row


def is_heading(cells: list[str]) -> bool:
    return bool(
        re.fullmatch(r"\[(experimentinfo|trace_\d+)\]", cells[0].strip('" \r\n').casefold())
    )


def read(text: Text, delimiter: str, hints: Hints) -> list[Series]:
    groups: dict[tuple[str, str], list[Waveform]] = defaultdict(list)
    animal, others, count, sample_count = "", 0, 0, 0
    for section in _sections(text, delimiter):
        if not section.name.startswith("trace"):
            animal = (
                " ".join(section.lines["animal_id"].cells)
                if "animal_id" in section.lines
                else animal
            )
            continue
        name, counts = section.line("TraceName", 1), section.line("Counts", 2)
        subject, _, kind = name.cells[0].rpartition(" ")
        sweeps = counts.whole(counts.cells[1], "the number of sweeps")
        if kind.casefold() != "abr" or sweeps == 1:
            others += 1
            continue
        waveform, stimulus = _trace(section, sweeps)
        count, sample_count = count + 1, sample_count + len(waveform.samples)
        limits.check_samples(name.place, len(waveform.samples), sample_count, count)
        groups[subject.strip() or animal or text.stem, stimulus].append(waveform)
    if not groups:
        raise InputError(f"{text.place}: none of its traces is an ABR; export the recording again")
    if others:
        text.left_out.append(
            f"{text.place}: {others} traces that are no ABR, such as the heartbeat"
        )
    return [
        Series(tuple(found), subject, stimulus=stimulus, source=str(text.path), species="mouse")
        for (subject, stimulus), found in groups.items()
    ]


def _sections(text: Text, delimiter: str) -> Iterator[_Section]:
    section = None
    for number, raw in lines(text):
        line, place = raw.replace('"', "").strip(",;\t \r\n"), f"{text.place}, line {number}"
        if line.startswith("["):
            yield from [section] if section else []
            section = _Section(Row(place, []), heading_key(line))
        elif section and "=" in line:
            name, _, values = line.partition("=")
            # A spreadsheet that saves it with semicolons also writes decimal commas.
            cells = values.split(";") if ";" in values else _SEPARATOR.split(values)
            row = Row(place, [cell.strip() for cell in cells], decimal_comma=";" in values)
            if heading_key(name).startswith("tracedata"):
                section.samples.append(row.numbers(row.cells, lambda at: f"sample {at + 1}"))
                limits.check(place, len(section.samples), limits.WAVEFORM_SAMPLES, "data lines")
            else:
                section.lines[heading_key(name)] = row
                limits.check(place, len(section.lines), limits.HEADER_LINES, "named lines")
    yield from [section] if section else []


def _trace(section: _Section, sweeps: int) -> tuple[Waveform, str]:
    """And its stimulus."""
    name, info = section.line("TraceName", 3), section.line("TraceInfo", 5)
    _, hertz_cell, level_cell = name.cells[:3]
    _, unit, declared, start, period = info.cells[:5]
    samples = np.concatenate([np.zeros(0), *section.samples])
    if len(samples) != info.whole(declared, "the number of samples") or not len(samples):
        raise info.error(f"{len(samples)} samples follow, not {declared}; the file is truncated")
    if (period_ms := info.number(period, "the time of a sample")) <= 0:
        raise info.error("the time of a sample must be positive; export the recording again")
    hertz = name.number(hertz_cell, "the frequency")
    waveform = Waveform(
        level_db=fields.level(name.place, name.number(level_cell, "the level"), "the level"),
        samples=samples,
        sample_rate_hz=1000 / period_ms,
        start_ms=info.number(start, "the start"),
        unit=fields.unit(info.place, unit.partition("/")[0]),
        sweeps=sweeps or None,
        origin=name.place,
    )
    return waveform, fields.tone(
        name.place, 0 if hertz == _CLICK_CODE_HZ else hertz, "the frequency"
    )
