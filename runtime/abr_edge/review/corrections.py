"""A clinic's own table of what to add to dB nHL, to estimate the hearing level (dB eHL)."""

from dataclasses import dataclass
from pathlib import Path

from abr_edge.errors import InputError
from abr_edge.formats import fields
from abr_edge.formats.conditions import is_bone
from abr_edge.formats.named_table import read_records
from abr_edge.series import Series

_REQUIRED = ("stimulus", "correction_db")
_LARGEST_DB = 50


@dataclass(frozen=True)
class CorrectionTable:
    """`added_db` is by stimulus and transducer. `air` and `bone` stand for any of their kind."""

    name: str
    added_db: dict[tuple[str, str], float]

    def for_series(self, series: Series) -> float | None:
        """Only levels that are known to be in dB nHL are corrected."""
        transducer = series.conditions.get("transducer", "")
        if series.level_scale != "nHL":
            return None
        of_its_kind = self.added_db.get((series.stimulus, "bone" if is_bone(transducer) else "air"))
        return self.added_db.get((series.stimulus, transducer), of_its_kind)


def read_corrections(path: Path, data: bytes, encoding: str | None = None) -> CorrectionTable:
    added_db: dict[tuple[str, str], float] = {}
    _, records = read_records(path, data, _REQUIRED, (*_REQUIRED, "transducer"), encoding)
    for row, cells in records:
        stimulus = fields.stimulus(row.place, cells.get("stimulus", ""))
        key = stimulus, fields.plain_word(cells.get("transducer", "air"))
        cell = fields.without_decibels(cells.get("correction_db", ""))[0]
        correction_db = row.number(cell, "correction_db")
        if not stimulus or abs(correction_db) > _LARGEST_DB:
            raise row.error(f"give a stimulus, and a correction within {_LARGEST_DB} dB of 0")
        if added_db.setdefault(key, correction_db) != correction_db:
            raise row.error("an earlier row corrects this differently; keep one age in a table")
    if not added_db:
        raise InputError(f"{path}: the table has no rows; add one for each stimulus")
    return CorrectionTable(path.name, added_db)
