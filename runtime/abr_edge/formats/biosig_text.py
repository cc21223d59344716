"""BioSig's text export: named lines for each group and record, then a sample a line, in volts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from abr_edge.formats import biosig, limits
from abr_edge.formats.hints import Hints
from abr_edge.formats.text import Row, Text, heading_key, lines
from abr_edge.series import Series, Waveform

NAME = "BioSig text"
_GROUP, _RECORD = "abr_group_header", "record_number"
_NAMED = re.compile(r"([^:=]*)([:=])\s*(.*)")
_NOTES = ("reference_1", "reference_2", "memo")


@dataclass
class _Block:
    """The lines of one group header or record."""

    first: Row
    named: dict[str, str] = field(default_factory=dict)
    variables: dict[str, float] = field(default_factory=dict)
    samples: list[float] = field(default_factory=list)

    def number(self, name: str) -> float:
        return self.first.number(self.named.get(heading_key(name), "").partition(" ")[0], name)


def is_heading(cells: list[str]) -> bool:
    return heading_key(cells[0]).startswith((_GROUP, _RECORD))


def read(text: Text, delimiter: str, hints: Hints) -> list[Series]:
    group = _Block(Row(text.place, []))
    records: list[biosig.Record] = []
    expected, total = 0.0, 0
    for block in _blocks(text):
        if _GROUP in block.named:
            group = block
            expected += block.number("Records")
            continue
        records.append(_record(group, block))
        total += len(block.samples)
        limits.check_samples(block.first.place, 0, total, len(records))
    if len(records) < max(expected, 1):
        raise group.first.error(
            f"{len(records)} records follow, not {expected:g}; the file is truncated"
        )
    return biosig.to_series(text.path, records, hints)


def _blocks(text: Text) -> Iterator[_Block]:
    block, place = None, text.place
    for number, raw in lines(text):
        if not (line := raw.strip().strip('",;').strip()).strip("-"):
            continue
        row = Row(f"{place}, line {number}", [line])
        match = _NAMED.fullmatch(line)
        key = heading_key(match[1]) if match else ""
        if key in (_GROUP, _RECORD):
            yield from [block] if block else []
            block = _Block(row)
        if block is None:  # a title
            continue
        if not match:
            block.samples.append(row.number(line, "the sample"))
            limits.check_samples(row.place, len(block.samples), 0)
        elif match[2] == "=" and key != _GROUP:
            value, _, unit = match[3].partition(" ")
            block.variables[f"{match[1].strip()}({unit.strip()})"] = row.number(value, key)
        else:
            block.named[key] = match[3]
        count = len(block.named) + len(block.variables)
        limits.check(row.place, count, limits.HEADER_LINES, "named lines in a record")
    yield from [block] if block else []


def _record(group: _Block, block: _Block) -> biosig.Record:
    first, count = block.first, len(block.samples)
    if (declared := block.number("No. Points")) != count or not count:
        raise first.error(f"{count} samples follow, not {declared:g}; the file is truncated")
    if (duration_ms := block.number("Aqu. Duration")) <= 0:
        raise first.error("Aqu. Duration must be positive; export the recording again")
    waveform = Waveform(
        level_db=0,
        samples=np.array(block.samples),
        sample_rate_hz=1000 * count / duration_ms,
        start_ms=block.number("Onset Delay"),
        unit="V",
        sweeps=first.whole(block.named.get("no_averages", "0"), "No. Averages") or None,
        origin=first.place,
    )
    notes = tuple(group.named.get(key, "") for key in _NOTES)
    return biosig.Record(waveform, block.variables, group.named.get("subject_id", ""), notes)
