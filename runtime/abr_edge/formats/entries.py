"""From the waveforms of a table, in any layout, to its series."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abr_edge.condition_cells import read_conditions
from abr_edge.formats import fields, splitting
from abr_edge.formats.hints import ONSET_ASSUMED, Hints
from abr_edge.formats.spreadsheet import unprotect
from abr_edge.formats.table_columns import (
    KNOWN,
    NAMES,
    OF_A_SERIES,
    SEPARATOR,
    SETTINGS,
    SIGNATURE,
    TROUGH_COLUMNS,
    WAVE_COLUMNS,
)
from abr_edge.formats.text import Row, Text, heading_key
from abr_edge.series import NO_RESPONSE, Series, Waveform

_TRUTH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_SPECIES = {"mice": "mouse", "mus musculus": "mouse", "homo sapiens": "human"}
_ONSET_HEADING = re.compile(r"(.*_)?(start|onset|delay|zero|offset|pre_?stim\w*|t0)(_.*)?")
_LONGEST_BASELINE_S = 0.02
# Earlier releases joined rows that differed in a condition, and a review was of their average.
_REVIEWED_AS_ONE = "it was reviewed while joined with another series; review it again"


class Entry(NamedTuple):
    """One waveform. `cells` are by column or heading key, and empty where there is none."""

    row: Row
    cells: defaultdict[str, str]
    samples: NDArray[np.float64]

    def number(self, key: str, name: str = "") -> float:
        return self.row.number(self.cells[key], name or key)

    def times_ms(self, columns: Mapping[str, str]) -> dict[str, float]:
        return {wave: self.number(key) for wave, key in columns.items() if self.cells.get(key)}


def to_series(
    text: Text, headings: Mapping[str, str], entries: Sequence[Entry], hints: Hints
) -> list[Series]:
    """`headings` are as typed, by the keys of the cells."""
    if not headings.keys() >= {*NAMES, *WAVE_COLUMNS.values()}:  # then abr-edge did not write it
        fill_down(text, headings, entries, (*NAMES, *SETTINGS))
    reader = _WaveformReader(headings, entries, hints)
    groups: dict[tuple[str, ...], list[Waveform]] = defaultdict(list)
    entry_of: dict[Waveform, Entry] = {}
    for entry in entries:
        waveform, key = reader.read(entry)
        groups[key].append(waveform)
        entry_of[waveform] = entry
    whole = [_unlabelled(text, key, waveforms) for key, waveforms in groups.items()]
    uncut = {series.waveforms[0]: len(series.waveforms) for series in whole}
    is_old_review = "model_sha256" in headings and "conditions" not in headings
    found = []
    for series in splitting.split(whole, hints):
        series = _labelled(series, [entry_of[waveform] for waveform in series.waveforms])
        is_cut = uncut.get(series.waveforms[0]) != len(series.waveforms)
        if series.reviewed and is_old_review and is_cut:
            warnings = (*series.warnings, _REVIEWED_AS_ONE)
            series = dataclasses.replace(series, reviewed=False, warnings=warnings)
        found.append(series)
    _say_what_onset_was_assumed(text, headings, entries, hints)
    return found


def fill_down(
    text: Text, headings: Mapping[str, str], entries: Sequence[Entry], columns: Sequence[str]
) -> None:
    filled = []
    for column in filter(headings.__contains__, columns):
        cells = [entry.cells[column] for entry in entries]
        if (values := fields.filled_down(cells)) != cells:
            filled.append(headings[column])
            for entry, value in zip(entries, values, strict=True):
                entry.cells[column] = value
    if filled:
        text.warnings.append(
            f"empty cells under {', '.join(filled)} were taken to repeat the cell above; fill "
            "them in to be sure"
        )


class _WaveformReader:
    def __init__(self, headings: Mapping[str, str], entries: Sequence[Entry], hints: Hints) -> None:
        self._hints, self._keys = hints, dict[tuple[str, ...], tuple[str, ...]]()
        self._stimulus_heading = headings.get("stimulus", "stimulus")
        self._heading_scale = fields.scale(headings.get("level_db", ""))
        # A user's own table may have a column of the same name, with free text.
        cells = {entry.cells["conditions"] for entry in entries}
        self._has_conditions = all(read_conditions(unprotect(c)) is not None for c in cells)
        own = KNOWN if self._has_conditions else KNOWN - {"conditions"}
        self._extra = {
            key: splitting.extra_name(heading, hints)
            for key, heading in headings.items()
            if key not in own
        }

    def read(self, entry: Entry) -> tuple[Waveform, tuple[str, ...]]:
        """And what the rows of its series share: the names, the scale and the conditions."""
        row, cells, hints = entry.row, entry.cells, self._hints
        level_cell, scale = fields.without_decibels(cells["level_db"])
        extra = {heading: unprotect(cells[key]) for key, heading in self._extra.items()}
        if duration := fields.stated_duration(cells["stimulus"]):
            extra["stimulus_duration"] = duration
        given_hz = None if cells["sample_rate_hz"] else hints.sample_rate_hz
        waveform = Waveform(
            level_db=fields.level(row.place, row.number(level_cell, "level_db"), "level_db"),
            samples=entry.samples,
            sample_rate_hz=given_hz or entry.number("sample_rate_hz"),
            start_ms=entry.number("start_ms") if cells["start_ms"] else 0.0,
            unit=fields.unit(row.place, cells["unit"] or hints.unit or ""),
            sweeps=row.whole(cells["sweeps"] or "0", "sweeps") or None,
            present=_truth(entry, "present"),
            latencies_ms=entry.times_ms(WAVE_COLUMNS),
            troughs_ms=entry.times_ms(TROUGH_COLUMNS),
            inconclusive=bool(_truth(entry, "review_inconclusive")),
            extra=extra,
            origin=row.place,
        )
        conditions = cells["conditions"] if self._has_conditions else ""
        typed = (*(cells[name] for name in NAMES), scale or cells["level_scale"], conditions)
        if typed not in self._keys:
            self._keys[typed] = self._key(row, *map(unprotect, typed))
        return waveform, self._keys[typed]

    def _key(
        self, row: Row, subject: str, session: str, ear: str, stimulus: str, scale: str, cell: str
    ) -> tuple[str, ...]:
        is_in_khz = heading_key(self._stimulus_heading).endswith("khz")
        if is_in_khz and stimulus[-1:].isdigit():
            stimulus += " kHz"
        stimulus = fields.stimulus(row.place, stimulus, heading_key(self._stimulus_heading))
        scale = fields.scale(scale) or scale or self._heading_scale
        return subject, session, fields.ear(ear), stimulus, scale, cell


def _unlabelled(text: Text, key: tuple[str, ...], waveforms: list[Waveform]) -> Series:
    subject, session, ear, stimulus, scale, conditions = key
    return Series(
        waveforms=tuple(waveforms),
        subject=subject,
        session=session,
        ear=ear,
        stimulus=stimulus,
        source=str(text.path),
        conditions=read_conditions(conditions) or {},
        level_scale=scale,
    )


def _labelled(series: Series, entries: Sequence[Entry]) -> Series:
    """With what its rows say of the series as a whole."""
    agreed: dict[str, float | str] = {}
    warnings, notes, reviewed = dict.fromkeys(series.warnings), dict[str, None](), True

    def agree(entry: Entry, column: str, value: float | str) -> None:
        if agreed.setdefault(column, value) != value:
            raise entry.row.error(f"{column} differs from an earlier row of this series; use one")

    # Rows mostly repeat one another, so each distinct set of cells is read once.
    distinct: dict[tuple[str | None, ...], Entry] = {}
    for entry in entries:
        distinct.setdefault(tuple(map(entry.cells.get, OF_A_SERIES)), entry)
    for entry in distinct.values():
        cells = entry.cells
        reviewed &= bool(_truth(entry, "reviewed"))
        if label := cells["threshold_db"]:
            level = fields.without_decibels(label)[0]
            value = (
                NO_RESPONSE if label.upper() == "NR" else entry.row.number(level, "threshold_db")
            )
            agree(entry, "threshold_db", value)
        if species := unprotect(cells["species"]).casefold():
            agree(entry, "species", _SPECIES.get(species, species))
        warnings |= dict.fromkeys(_items(cells["recording_warnings"]))
        notes |= dict.fromkeys(_items(cells["recording_notes"]))
    warnings |= dict.fromkeys(_timing_doubts(series, entries))
    threshold_db = agreed.get("threshold_db")
    reviewed_by, reviewed_at = (
        SEPARATOR.join(_stated_values(distinct.values(), column)) for column in SIGNATURE
    )
    return dataclasses.replace(
        series,
        threshold_db=None if threshold_db is None else float(threshold_db),
        warnings=tuple(warnings),
        notes=tuple(notes),
        species=str(agreed.get("species", "")),
        reviewed=reviewed,
        reviewed_by=reviewed_by,
        reviewed_at=reviewed_at,
    )


def _stated_values(entries: Iterable[Entry], column: str) -> Iterable[str]:
    return dict.fromkeys(unprotect(entry.cells[column]) for entry in entries if entry.cells[column])


def _items(cell: str) -> list[str]:
    return unprotect(cell).split(SEPARATOR) if cell else []


def _timing_doubts(series: Series, entries: Sequence[Entry]) -> Iterator[str]:
    starts_ms = {waveform.start_ms for waveform in series.waveforms} - {0}
    if starts_ms and not all(entry.cells["start_ms"] for entry in entries):
        yield "some rows have no start_ms, so they were taken to start at 0 ms; fill them in"
    # Under half a sample is no baseline, but a thousand times that is a usual one.
    half_a_sample_ms = 500 / max(series.waveforms[0].sample_rate_hz, 1)
    for start_ms in starts_ms:
        is_round = round(start_ms, 4) == start_ms
        if is_round and abs(start_ms) <= min(half_a_sample_ms, _LONGEST_BASELINE_S):
            yield f"start_ms is {start_ms:g}, which looks like seconds; write it in ms"
            return


def _say_what_onset_was_assumed(
    text: Text, headings: Mapping[str, str], entries: Sequence[Entry], hints: Hints
) -> None:
    if hints.has_time_zero or any(entry.cells["start_ms"] for entry in entries):
        return
    text.notes.append(ONSET_ASSUMED)
    for key, heading in headings.items():
        if key in KNOWN or key in hints.ignore_columns or not _ONSET_HEADING.fullmatch(key):
            continue
        if all(re.fullmatch(r"-?[\d.,]+", entry.cells[key]) for entry in entries):
            text.warnings.append(
                f"the column {heading} was not used; the time of the first sample from the "
                "stimulus goes under start_ms"
            )


def _truth(entry: Entry, column: str) -> bool | None:
    if not (cell := entry.cells.get(column)):
        return None
    word = cell.casefold().removesuffix(".0").removesuffix(",0")
    if word not in _TRUTH:
        raise entry.row.error(f"{column} is {cell[:40]!r}; write 1 or 0, or leave it empty")
    return _TRUTH[word]
