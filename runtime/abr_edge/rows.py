"""A result as rows of a tidy table: one for the series, for each level or for each wave."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from abr_edge.arguments import wrong_type
from abr_edge.measures import HasLevels
from abr_edge.rounded import level_document, slopes_document
from abr_edge.series import WAVES

Row = dict[str, Any]
SEPARATOR = " | "

# The columns are the same for every species, so that one table can hold them all.
_PAIRS = list(itertools.combinations(WAVES, 2))
_SLOPES = ("latency_ms_per_db", "amplitude_uv_per_db")
_LEADING = (
    "subject",
    "session",
    "ear",
    "stimulus",
    "threshold_status",
    "threshold_db",
    "needs_review",
)
_TRAILING = ("warnings", "source", "species", "decided_by", "model_sha256", "absent_db")
_OF_THE_RECORDING = ("conditions", "level_scale", "notes")


@dataclass(frozen=True)
class _Form:
    """Programs read columns by position, so a new one goes after all the others."""

    own_rows: Callable[[HasLevels], Iterator[Row]]
    own_columns: tuple[str, ...]
    last_columns: tuple[str, ...] = ()


def columns(row_for: str) -> tuple[str, ...]:
    if not isinstance(row_for, str) or row_for not in _FORMS:
        raise wrong_type("row_for", row_for, "'level', 'wave' or 'series'")
    form = _FORMS[row_for]
    return (*_LEADING, *form.own_columns, *_TRAILING, *form.last_columns, *_OF_THE_RECORDING)


def make_rows(result: HasLevels, row_for: str, shared: Mapping[str, Any]) -> list[Row]:
    """`shared` has the cells that all rows of the series repeat. An empty cell is None."""
    empty = dict.fromkeys(columns(row_for))
    return [{**empty, **shared, **row} for row in _FORMS[row_for].own_rows(result)]


def _series_rows(result: HasLevels) -> Iterator[Row]:
    row: Row = {}
    if result.levels:
        row["lowest_level_db"] = level_document(result.levels[-1])["level_db"]
        row["highest_level_db"] = level_document(result.levels[0])["level_db"]
    for wave, slopes in slopes_document(result).items():
        row |= {_of_wave(wave, name): value for name, value in slopes.items()}
    yield row


def _level_rows(result: HasLevels) -> Iterator[Row]:
    copied = ("level_db", "present", "probability", "decision", "p_value", "noise_uv")
    for level in map(level_document, result.levels):
        row = {name: level[name] for name in copied}
        row["reasons"] = SEPARATOR.join(level["reasons"])
        for name, wave in level["likely_waves"].items():
            row[f"likely_{_of_wave(name, 'ms')}"] = wave["latency_ms"]
        for name, wave in level["waves"].items():
            row[_of_wave(name, "ms")] = wave["latency_ms"]
            row[_of_wave(name, "uv")] = wave["amplitude_uv"]
        for early, late in _PAIRS:
            row[_interval(early, late)] = level["intervals_ms"].get(f"{early}-{late}")
            row[_ratio(early, late)] = level["amplitude_ratios"].get(f"{late}/{early}")
        yield row


def _wave_rows(result: HasLevels) -> Iterator[Row]:
    for level in map(level_document, result.levels):
        for name, wave in level["waves"].items():
            yield {"level_db": level["level_db"], "wave": name, **wave}


def _of_wave(wave: str, measure: str) -> str:
    return f"wave_{wave.lower()}_{measure}"


def _interval(early: str, late: str) -> str:
    return f"interval_{early}_{late}_ms".lower()


def _ratio(early: str, late: str) -> str:
    return f"ratio_{late}_{early}".lower()


_FORMS = {
    "series": _Form(
        own_rows=_series_rows,
        own_columns=(
            "lowest_level_db",
            "highest_level_db",
            *(_of_wave(wave, name) for wave in WAVES for name in _SLOPES),
        ),
    ),
    "level": _Form(
        own_rows=_level_rows,
        own_columns=(
            "level_db",
            "present",
            "probability",
            *(_of_wave(wave, unit) for wave in WAVES for unit in ("ms", "uv")),
            *itertools.starmap(_interval, _PAIRS),
            *itertools.starmap(_ratio, _PAIRS),
        ),
        last_columns=(
            "decision",
            "p_value",
            "noise_uv",
            "reasons",
            *(f"likely_{_of_wave(wave, 'ms')}" for wave in WAVES),
        ),
    ),
    "wave": _Form(
        own_rows=_wave_rows,
        own_columns=("level_db", "wave", "latency_ms", "amplitude_uv", "trough_ms"),
    ),
}
