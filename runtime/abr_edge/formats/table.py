"""The waveform table: a row for each waveform."""

import itertools
import operator
from collections import defaultdict
from dataclasses import dataclass, field

from abr_edge.formats import fields, wide
from abr_edge.formats.hints import Hints
from abr_edge.formats.spreadsheet import unprotect
from abr_edge.formats.text import Text
from abr_edge.series import NO_RESPONSE, WAVES, Series, Waveform

NAME = "a waveform table"
WAVE_COLUMNS = {wave: f"wave_{wave.lower()}_ms" for wave in WAVES}
WARNING_SEPARATOR = " | "
_DISTINCTIVE = {"level_db", "sample_rate_hz", "start_ms", "stimulus", "unit"}
_SHARED = ("subject", "session", "ear", "threshold_db", "species", "reviewed", "recording_warnings")
KNOWN = {"sweeps", "present", *_SHARED, *_DISTINCTIVE, *WAVE_COLUMNS.values()}
_TRUTH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_FREQUENCY_COLUMNS = ("freq_hz", "frequency_hz")
_SPECIES = {"mice": "mouse", "mus musculus": "mouse", "homo sapiens": "human"}


@dataclass
class _Group:
    """The rows of one series, and the values that they must agree on."""

    waveforms: list[Waveform] = field(default_factory=list)
    shared: dict[str, float | str] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)
    reviewed: bool = True

    def describe(self, entry: wide.Entry) -> None:
        self.reviewed &= bool(_truth(entry, "reviewed"))
        if label := entry.cells["threshold_db"]:
            value = NO_RESPONSE if label.upper() == "NR" else entry.number("threshold_db")
            self._agree(entry, "threshold_db", value)
        if species := unprotect(entry.cells["species"]).casefold():
            self._agree(entry, "species", _SPECIES.get(species, species))
        if warnings := unprotect(entry.cells["recording_warnings"]):
            self.warnings |= dict.fromkeys(warnings.split(WARNING_SEPARATOR))

    def _agree(self, entry: wide.Entry, column: str, value: float | str) -> None:
        if self.shared.setdefault(column, value) != value:
            raise entry.row.error(f"{column} differs from an earlier row of this series; use one")


def is_heading(keys: list[str]) -> bool:
    enough = len(KNOWN.intersection(keys)) >= 2 or ("level_db" in keys and "0" in keys)
    return enough and len(keys) >= 3 and not _DISTINCTIVE.isdisjoint(keys)


def read(text: Text, delimiter: str, hints: Hints) -> list[Series]:
    table = wide.Table(text, delimiter, is_heading)
    table.check_unique(KNOWN)
    if "level_db" not in table.names:
        raise table.heading.error("missing column level_db; add each waveform's level in dB")
    lacking = (key for key in ("sample_rate_hz", "unit") if key not in table.names)
    hints.require(table.heading.place, *lacking)
    extra = {key: name for key, name in table.names.items() if key not in KNOWN}
    stimulus = next(
        (key for key in ("stimulus", *_FREQUENCY_COLUMNS) if key in table.names), "stimulus"
    )
    groups: dict[tuple[str, str, str, str], _Group] = defaultdict(_Group)
    shared = operator.itemgetter(*_SHARED, stimulus)
    # Neighbouring rows mostly repeat what they say of their series, so that is read once.
    for _, run in itertools.groupby(table.entries(), lambda entry: shared(entry.cells)):
        first = next(run)
        subject, session, ear, tone = (unprotect(first.cells[k]) for k in (*_SHARED[:3], stimulus))
        tone = fields.stimulus(first.row.place, tone, stimulus)
        group = groups[subject, session, fields.ear(ear), tone]
        group.describe(first)
        group.waveforms += (_waveform(e, extra, hints) for e in itertools.chain([first], run))
    return [_series(text, identity, group) for identity, group in groups.items()]


def _series(text: Text, identity: tuple[str, str, str, str], group: _Group) -> Series:
    threshold_db = group.shared.get("threshold_db")
    return Series(
        tuple(group.waveforms),
        *identity,
        threshold_db=None if threshold_db is None else float(threshold_db),
        source=str(text.path),
        warnings=tuple(group.warnings),
        species=str(group.shared.get("species", "")),
        reviewed=group.reviewed,
    )


def _truth(entry: wide.Entry, column: str) -> bool | None:
    if not (cell := entry.cells[column]):
        return None
    word = cell.casefold().removesuffix(".0").removesuffix(",0")
    if word not in _TRUTH:
        raise entry.row.error(f"{column} is {cell[:40]!r}; write 1 or 0, or leave it empty")
    return _TRUTH[word]


def _waveform(entry: wide.Entry, extra: dict[str, str], hints: Hints) -> Waveform:
    row, cells = entry.row, entry.cells
    given_hz = None if cells["sample_rate_hz"] else hints.sample_rate_hz
    return Waveform(
        level_db=fields.level(row.place, entry.number("level_db"), "level_db"),
        samples=entry.samples,
        sample_rate_hz=given_hz or entry.number("sample_rate_hz"),
        start_ms=entry.number("start_ms") if cells["start_ms"] else 0.0,
        unit=fields.unit(row.place, cells["unit"] or hints.unit or ""),
        sweeps=row.whole(cells["sweeps"] or "0", "sweeps") or None,
        present=_truth(entry, "present"),
        latencies_ms={w: entry.number(key) for w, key in WAVE_COLUMNS.items() if cells.get(key)},
        extra={name: unprotect(cells[key]) for key, name in extra.items()},
        origin=row.place,
    )
