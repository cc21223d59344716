"""What each column holds, in a table with a row for each sample."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from abr_edge.errors import InputError
from abr_edge.formats import fields, limits
from abr_edge.formats.headings import Label, parse_label
from abr_edge.formats.hints import Hints
from abr_edge.formats.spreadsheet import unprotect
from abr_edge.formats.table_columns import known_keys
from abr_edge.formats.text import NotRecordingError, Row, Text, heading_key, heading_keys
from abr_edge.formats.time_axis import is_time_heading

_AMPLITUDE = re.compile(
    r"(amplitude|amp|voltage|value|potential|response|signal|average|avg|abr|eeg|y)(_\w+)?"
    r"|[munμ]?v|(micro|milli|nano)?volts?"
)
_INDEX = re.compile(r"(sample|point|index|row)(_?(no|nr|number|index))?|n|i")
_NUMBER = re.compile(r"\s*[-+\N{MINUS SIGN}]?[\d.,]+(e[-+]?\d+)?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Trace:
    """A column of samples, with the position of the column of their times."""

    at: int
    time_at: int
    heading: str
    label: Label


@dataclass(frozen=True)
class Heading:
    """`others` has the position of each column that holds neither times nor samples, by its key."""

    row: Row
    cells: list[str]
    traces: list[Trace]
    others: dict[str, int]


def is_heading(cells: list[str]) -> bool:
    if len(cells) < 2 or len(cells[0]) > limits.NAMED_COLUMNS:
        return False
    keys = heading_keys(cells)
    has_time = any(map(is_time_heading, cells)) or any(map(_INDEX.fullmatch, keys))
    if has_time and (
        "level_db" in known_keys(keys).values() or any(map(_AMPLITUDE.fullmatch, keys))
    ):
        return True
    first, *others = (cell.strip().strip('"') for cell in cells)
    levels = [cell for cell in others if parse_label(cell).level]
    in_decibels = sum("db" in cell.casefold() for cell in levels)
    return bool(has_time and levels) or (in_decibels > 1 and not parse_label(first).level)


def is_long_heading(cells: list[str]) -> bool:
    """A long table has a waveform table's columns too, so it must be recognised before that."""
    has_samples = sum(bool(_NUMBER.fullmatch(cell.strip('"'))) for cell in cells) > 1
    has_samples |= "samp_per" in heading_keys(cells)  # BioSig may leave its samples unheaded
    return not has_samples and len(cells) < limits.NAMED_COLUMNS // 4 and is_heading(cells)


def read_heading(text: Text, body: Iterator[Row], hints: Hints) -> tuple[Heading, Row]:
    """And the first row of samples."""
    above: list[Row] = []
    heading_at = None
    for row in body:
        if heading_at is not None and _holds_samples(row, above[heading_at]):
            return _heading(text, above, heading_at, hints), row
        if is_heading(row.cells[: limits.NAMED_COLUMNS]) and not _is_units(row):
            heading_at = len(above)
        above.append(row)
        if len(above) > limits.HEADER_LINES:
            break
    raise NotRecordingError(
        f"{text.place}: no rows of samples follow a heading of times and levels; export it again"
    )


def _holds_samples(row: Row, heading: Row) -> bool:
    """Even if its time is damaged. A second row of headings has no numbers but whole levels."""
    numbers = {at: cell for at, cell in enumerate(row.cells) if _NUMBER.fullmatch(cell)}
    if "level_db" in known_keys(heading_keys(heading.cells)).values():
        return bool(numbers)
    has_fractions = not all(cell.strip().isdecimal() for cell in numbers.values())
    return has_fractions or _time_columns(heading.cells)[0] in numbers


def _is_units(row: Row) -> bool:
    return all(fields.known_unit(heading_key(cell)) for cell in row.cells[1:])


def _time_columns(cells: Sequence[str]) -> list[int]:
    timed = [at for at, cell in enumerate(cells) if is_time_heading(cell)]
    numbered = [at for at, key in enumerate(heading_keys(cells)) if _INDEX.fullmatch(key)]
    return timed or numbered[:1] or [0]


def _heading(text: Text, above: list[Row], heading_at: int, hints: Hints) -> Heading:
    row = above[heading_at]
    limits.check_samples(row.place, 0, 0, len(row.cells))
    times = _time_columns(row.cells)
    cells = [unprotect(cell.strip()) for cell in row.cells]
    keys = heading_keys(cells)
    known = known_keys(keys)
    is_long = "level_db" in known.values()
    labels = {
        at: parse_label(cell)
        for at, (cell, key) in enumerate(zip(cells, keys, strict=True))
        if at not in times and key not in known and key not in hints.ignore_columns
    }
    sampled = [] if is_long else [at for at, label in labels.items() if label.level]
    sampled = sampled or [at for at in labels if _AMPLITUDE.fullmatch(keys[at])]
    sampled = sampled or [at for at in labels if cells[at] and not _INDEX.fullmatch(keys[at])][-1:]
    if not sampled:
        raise NotRecordingError(f"{row.place}: no column holds samples; add one headed uV")
    _refuse_numbered_columns(row, [cells[at] for at in sampled])
    more = [_spread(other, sampled) for other in above[:heading_at] if _spans(other, sampled)]
    for other in above[heading_at + 1 :]:
        more.append(_spread(other, sampled))
        for at in filter(len(other.cells).__gt__, times):
            cells[at] += f" {other.cells[at]}"
    traces, time_at = [], times[0]
    for at in sorted({*sampled, *times}):
        if at in times:
            time_at = at
        else:
            label = _completed(labels[at], [words[at] for words in more], text, is_long)
            traces.append(Trace(at, time_at, cells[at], label))
    others: dict[str, int] = {}
    for at in sorted(set(range(len(cells))) - {*times, *sampled}):
        key = known.get(keys[at], keys[at]) or f"column {at + 1}"
        if key in others and key in known.values():
            raise row.error(f"column {key} appears twice; keep one")
        others[f"{key} {at + 1}" if key in others else key] = at
    limits.check(row.place, len(others), limits.NAMED_COLUMNS, "columns besides samples")
    return Heading(row, cells, traces, others)


def _refuse_numbered_columns(row: Row, headings: list[str]) -> None:
    counted = ([str(number + first) for number in range(len(headings))] for first in (0, 1))
    if len(headings) > 1 and headings in counted:
        raise row.error(
            "the columns are numbered, so their levels are unknown; head each as in `80 dB`"
        )


def _spans(row: Row, sampled: list[int]) -> bool:
    """Whether a row above the heading names groups of its columns, as a title does not."""
    return len({row.cells[at].strip() for at in sampled if at < len(row.cells)} - {""}) > 1


def _spread(row: Row, sampled: list[int]) -> dict[int, str]:
    """A cell stands for the empty ones to its right, as a merged one does."""
    found, last = {}, ""
    for at in sampled:
        last = found[at] = (row.cells[at].strip() if at < len(row.cells) else "") or last
    return found


def _completed(label: Label, other_rows: list[str], text: Text, is_long: bool) -> Label:
    for words in other_rows:
        more = parse_label(words)
        is_a_second_number = more.level and label.level
        rest = " ".join(filter(None, (label.rest, words if is_a_second_number else more.rest)))
        stated = {name: value for name, value in vars(label).items() if value}
        label = replace(more, **stated | {"rest": rest})
    if label.level or is_long:
        return label
    named = parse_label(text.sheet if parse_label(text.sheet).level else text.path.stem)
    if not named.level or "db" not in f"{text.sheet} {text.path.stem}".casefold():
        raise InputError(
            f"{text.place}: no level is stated; head each column as in `80 dB`, add a level_db "
            "column, or put the level in the file's name as in `80dB.csv`"
        )
    return replace(label, level=named.level, scale=named.scale)
