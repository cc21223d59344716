"""Which group each series is in: by a table of subjects, by a condition, or by both."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from abr_edge.errors import InputError
from abr_edge.formats import fields
from abr_edge.formats.conditions import condition_name, condition_value
from abr_edge.formats.named_table import read_records
from abr_edge.formats.text import (
    heading_key,
    read_bytes,
)
from abr_edge.series import Series

_COLUMNS = ("subject", "group", "session", "ear")
_CONTROL_NAMES = ("control", "controls", "wildtype", "wild type", "wild-type", "wt")


@dataclass(frozen=True)
class Member:
    """One row. An empty session or ear stands for any. `conditions` are its other cells."""

    subject: str
    group: str
    session: str
    ear: str
    place: str
    conditions: Mapping[str, str]

    def covers(self, series: Series) -> bool:
        """A column that is no condition of the series, such as the sex, chooses nothing."""
        is_its_visit = self.session in ("", series.session) and self.ear in ("", series.ear)
        return is_its_visit and all(
            condition_value(name, series.conditions.get(name, value))
            == condition_value(name, value)
            for name, value in self.conditions.items()
        )


@dataclass(frozen=True)
class Groups:
    """`path` is the table, or what stands for it in messages."""

    path: Path | str
    by_subject: dict[str, list[Member]]
    guessed_encoding: bool
    grouped_by: str = ""

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(m.group for rows in self.by_subject.values() for m in rows))

    def find(self, series: Series) -> Member | None:
        found = [one for one in self.by_subject.get(series.subject, ()) if one.covers(series)]
        if self.grouped_by:
            value = _description(series).get(self.grouped_by)
            found = [member for member in found if member.conditions[self.grouped_by] == value]
        if other := next((member for member in found if member.group != found[0].group), None):
            raise InputError(f"{other.place}: {series.name} is in two groups; keep one row")
        return max(found, key=lambda member: bool(member.session), default=None)

    def control(self, wanted: str | None) -> str:
        names = self.names
        found = [name for name in names if name == wanted]
        for spellings in [[wanted.casefold()]] if wanted else [_CONTROL_NAMES, ["baseline"]]:
            found = found or [name for name in names if name.casefold() in spellings]
        if len(found) != 1:
            raise InputError(f"{self.path}: name the control with --control: {', '.join(names)}")
        return found[0]


def read_groups(path: Path, encoding: str | None = None) -> Groups:
    by_subject: dict[str, list[Member]] = {}
    spellings: dict[str, str] = {}
    text, records = read_records(path, read_bytes(path), _COLUMNS[:2], _COLUMNS, encoding)
    for row, cells in records:
        subject, group, session, ear = (cells.pop(key, "") for key in _COLUMNS)
        if not (subject and group):
            raise row.error("the subject or the group is empty; fill it in, or remove the row")
        if (earlier := spellings.setdefault(" ".join(group.casefold().split()), group)) != group:
            raise row.error(f"group {group!r} is also spelled {earlier!r}; use one spelling")
        conditions = {condition_name(key) or key: cell for key, cell in cells.items()}
        member = Member(subject, group, session, fields.ear(ear), row.place, conditions)
        by_subject.setdefault(subject, []).append(member)
    if len(spellings) < 2:
        raise InputError(f"{path}: it has fewer than two groups; add a control and another")
    return Groups(path, by_subject, text.guessed_encoding)


def by_condition(name: str, recordings: Iterable[Series], table: Groups | None) -> Groups:
    """A group for each value of a condition or column; with a table, within each of its groups."""
    key = condition_name(name) or heading_key(name)
    place, offered = f"--group-by {name}", set[str]()
    by_subject: dict[str, list[Member]] = {}
    for series in recordings:
        described = _description(series)
        offered |= described.keys()
        listed = table.find(series) if table else None
        if (value := described.get(key)) and (listed or not table):
            member = Member(
                subject=series.subject,
                group=f"{listed.group}, {value}" if listed else value,
                session=series.session if key == "session" else listed.session if listed else "",
                ear=series.ear if key == "ear" else listed.ear if listed else "",
                place=listed.place if listed else place,
                conditions={**(listed.conditions if listed else {}), key: value},
            )
            if member not in by_subject.setdefault(series.subject, []):
                by_subject[series.subject].append(member)
    groups = Groups(place, by_subject, bool(table and table.guessed_encoding), key)
    if len(groups.names) < 2:
        known = ", ".join(sorted(offered)) or "none"
        raise InputError(f"{place}: it gives fewer than two groups; the recordings have: {known}")
    return groups


def _description(series: Series) -> dict[str, str]:
    """Its names, its conditions, and the other columns that all its rows agree in."""
    first, *others = (waveform.extra for waveform in series.waveforms)
    columns = {
        heading_key(heading): cell
        for heading, cell in first.items()
        if all(other.get(heading) == cell for other in others)
    }
    described = {**columns, **series.conditions, "session": series.session, "ear": series.ear}
    return {key: value for key, value in described.items() if value}
