"""Rows that share a name become one series only if nothing else tells them apart."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from abr_edge.formats import fields
from abr_edge.formats.conditions import MASKING, POLARITY, condition_name, condition_value
from abr_edge.formats.hints import Hints
from abr_edge.formats.text import heading_key
from abr_edge.formats.unknown_columns import IGNORED_PREFIX, Division, Verdict, judge
from abr_edge.series import Series, Waveform

Columns = dict[str, list[str]]
"""A value for each waveform, by heading or by the name of a condition."""

# Repeats may differ in these. Two whole series that do were probably recorded apart.
_SETTINGS = ("sample_rate_hz", "start_ms", "unit")


def split(found: Sequence[Series], hints: Hints) -> list[Series]:
    """By the columns in each waveform's `extra`. The waveforms themselves are not replaced."""
    dividers: set[str] = set()
    divided = [
        piece
        for series in found
        for part in _divide(series, _stated_conditions(series, hints))
        for piece in _divide_by_unknown(part, dividers)
    ]
    return [_with_doubts(_described(series, dividers), hints) for series in divided]


def extra_name(heading: str, hints: Hints) -> str:
    """An ignored column is renamed, so that it stays ignored in a table that is written."""
    is_ignored = {heading_key(heading), condition_name(heading)} & hints.ignore_columns
    return IGNORED_PREFIX + heading if is_ignored else heading


def _columns(waveforms: Sequence[Waveform]) -> Columns:
    headings = dict.fromkeys(heading for waveform in waveforms for heading in waveform.extra)
    return {
        heading: [_cell(waveform.extra.get(heading, "")) for waveform in waveforms]
        for heading in headings
    }


def _cell(cell: str) -> str:
    return "" if fields.is_missing(cell) else cell


def _levels(series: Series) -> list[float]:
    return [waveform.level_db for waveform in series.waveforms]


def _unknown_name(heading: str) -> str:
    return heading_key(heading) or heading


def _stated_conditions(series: Series, hints: Hints) -> Columns:
    stated: Columns = {}
    for heading, cells in _columns(series.waveforms).items():
        name = condition_name(heading)
        is_asked_for = bool({heading_key(heading), name} & hints.split_on)
        if name and name not in stated:
            values = [condition_value(name, cell) for cell in fields.filled_down(cells)]
            if name == MASKING and not is_asked_for:
                values = _masked_or_not(values, _levels(series))
            if name != POLARITY or is_asked_for or len(set(values)) == 1:
                stated[name] = values
        elif name or is_asked_for:
            stated[_unknown_name(heading)] = fields.filled_down(cells)
    for name in hints.split_on.intersection((*_SETTINGS, "sweeps")):
        stated[name] = _setting(series, name)
    return stated


def _setting(series: Series, name: str) -> list[str]:
    return [str(getattr(waveform, name) or 0).removesuffix(".0") for waveform in series.waveforms]


def _masked_or_not(values: list[str], levels_db: list[float]) -> list[str]:
    """A masker is often kept a fixed step under the stimulus, which is one condition."""
    pairs = {(value, level_db) for value, level_db in zip(values, levels_db, strict=True) if value}
    masker_count, level_count = (len({pair[side] for pair in pairs}) for side in (0, 1))
    follows_level = len(pairs) == level_count and masker_count > max(1, level_count / 2)
    return ["on" if value else "" for value in values] if follows_level else values


def _divide(series: Series, columns: Columns) -> list[Series]:
    if not columns:
        return [series]
    groups = defaultdict(list)
    for waveform, *values in zip(series.waveforms, *columns.values(), strict=True):
        groups[tuple(values)].append(waveform)
    return [
        _with_conditions(series, dict(zip(columns, values, strict=True)), tuple(waveforms))
        for values, waveforms in groups.items()
    ]


def _with_conditions(
    series: Series, conditions: Mapping[str, str], waveforms: Sequence[Waveform]
) -> Series:
    stated = {name: value for name, value in conditions.items() if value}
    return dataclasses.replace(
        series, waveforms=waveforms, conditions={**series.conditions, **stated}
    )


def _divide_by_unknown(series: Series, dividers: set[str]) -> list[Series]:
    """Adds the headings that it used to `dividers`."""
    levels_db, dividing = _levels(series), {}
    for heading, values in _varying(series).items():
        if (filled := fields.filled_down(values)) != values and (
            Division(filled, levels_db).is_parallel
        ):
            values = filled
        if not condition_name(heading) and judge(heading, values, levels_db) is Verdict.SPLIT:
            dividing[_unknown_name(heading)] = values
            dividers.add(heading)
    if len(parts := _divide(series, dividing)) == 1:
        return parts
    return [piece for part in parts for piece in _divide_by_unknown(part, dividers)]


def _varying(series: Series) -> Columns:
    columns = _columns(series.waveforms).items()
    return {heading: values for heading, values in columns if len(set(values)) > 1}


def _described(series: Series, dividers: set[str]) -> Series:
    """A column that splits one series of a file is a condition of the others too."""
    if not dividers:
        return series
    constant = {
        _unknown_name(heading): values[0]
        for heading, values in _columns(series.waveforms).items()
        if heading in dividers and len(set(values)) == 1
    }
    return _with_conditions(series, constant, series.waveforms)


def _with_doubts(series: Series, hints: Hints) -> Series:
    doubts = [doubt for doubt in _doubts(series, hints) if doubt not in series.warnings]
    return dataclasses.replace(series, warnings=(*series.warnings, *doubts)) if doubts else series


def _doubts(series: Series, hints: Hints) -> Iterator[str]:
    levels_db = _levels(series)
    for heading, values in _varying(series).items():
        name = condition_name(heading)
        if name == POLARITY and POLARITY not in series.conditions:
            yield (
                f"rows that differ in {heading} were joined, which can hide a cochlear "
                "microphonic; compare them in the report, or give --split-on polarity"
            )
        elif not name and judge(heading, values, levels_db) is not Verdict.IGNORE:
            yield _joined(heading)
    if len(set(levels_db)) < len(levels_db):
        for name in _SETTINGS:
            is_parallel = Division(_setting(series, name), levels_db).is_parallel
            if is_parallel and name not in hints.ignore_columns:
                yield _joined(name)
    headings = {heading for waveform in series.waveforms for heading in waveform.extra}
    present = {*map(heading_key, headings), *map(condition_name, headings), *series.conditions}
    for name in sorted(hints.split_on - present - fields.IDENTITY):
        yield f"there is no column {name} to split on; check its spelling"


def _joined(heading: str) -> str:
    return (
        f"rows that differ in {heading} were joined; give --split-on or --ignore-column with "
        "that column's name"
    )
