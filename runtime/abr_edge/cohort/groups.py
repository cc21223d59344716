"""The table that says which group each subject is in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from abr_edge.errors import InputError
from abr_edge.formats import fields
from abr_edge.formats.conditions import condition_name, condition_value
from abr_edge.formats.reading import texts_in
from abr_edge.formats.spreadsheet import unprotect
from abr_edge.formats.text import DELIMITERS, Row, Text, first_lines, heading_keys, read_bytes, rows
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
    path: Path
    by_subject: dict[str, list[Member]]
    guessed_encoding: bool

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(m.group for rows in self.by_subject.values() for m in rows))

    def find(self, series: Series) -> Member | None:
        found = [one for one in self.by_subject.get(series.subject, ()) if one.covers(series)]
        if other := next((member for member in found if member.group != found[0].group), None):
            raise InputError(f"{other.place}: {series.name} is in two groups; keep one row")
        return max(found, key=lambda member: bool(member.session), default=None)

    def control(self, wanted: str | None) -> str:
        names = self.names
        found = [n for n in names if (n == wanted if wanted else n.casefold() in _CONTROL_NAMES)]
        if len(found) != 1:
            raise InputError(f"{self.path}: name the control with --control: {', '.join(names)}")
        return found[0]


def read_groups(path: Path, encoding: str | None = None) -> Groups:
    by_subject: dict[str, list[Member]] = {}
    spellings: dict[str, str] = {}
    text, heading, body = _find_table(path, encoding)
    keys = heading_keys(heading.cells)
    if repeated := [key for key in _COLUMNS if keys.count(key) > 1]:
        raise heading.error(f"column {repeated[0]} appears twice; keep one")
    for row in body:
        if row.cells == heading.cells:
            continue
        if len(row.cells) > len(keys):
            raise row.error("the row has more cells than the heading; quote text with commas")
        cells = dict(zip(keys, row.cells, strict=False))
        subject, group, session, ear = (unprotect(cells.get(key, "").strip()) for key in _COLUMNS)
        if not (subject and group):
            raise row.error("the subject or the group is empty; fill it in, or remove the row")
        if (earlier := spellings.setdefault(" ".join(group.casefold().split()), group)) != group:
            raise row.error(f"group {group!r} is also spelled {earlier!r}; use one spelling")
        conditions = {
            condition_name(key) or key: unprotect(cell.strip())
            for key, cell in cells.items()
            if key not in _COLUMNS and cell.strip()
        }
        member = Member(subject, group, session, fields.ear(ear), row.place, conditions)
        by_subject.setdefault(subject, []).append(member)
    if len(spellings) < 2:
        raise InputError(f"{path}: it has fewer than two groups; add a control and another")
    return Groups(path, by_subject, text.guessed_encoding)


def _find_table(path: Path, encoding: str | None) -> tuple[Text, Row, Iterator[Row]]:
    def is_heading(cells: list[str]) -> bool:
        return {"subject", "group"} <= set(heading_keys(cells))

    for text in texts_in(path, read_bytes(path), encoding):
        for delimiter in DELIMITERS:
            if any(is_heading(line.split(delimiter)) for line in first_lines(text)):
                body = rows(text, delimiter)
                if heading := next((row for row in body if is_heading(row.cells)), None):
                    return text, heading, body
    raise InputError(f"{path}: missing column subject or group; the table needs both")
