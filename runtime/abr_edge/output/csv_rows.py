"""Results as tidy CSV: a row for each series, each level or each wave."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from abr_edge.formats.spreadsheet import Cell, csv_line
from abr_edge.output.document import result_document
from abr_edge.results import Result
from abr_edge.series import WAVES

Document = dict[str, Any]
Rows = Iterator[dict[str, Cell]]

# The columns are the same for every species, so that one table can hold them all.
_PAIRS = list(itertools.combinations(WAVES, 2))
_LEADING = (
    *("subject", "session", "ear", "stimulus"),
    *("threshold_status", "threshold_db", "needs_review"),
)
_TRAILING = ("warnings", "source", "species", "decided_by", "model_sha256")
# Programs read columns by position, so those added in 0.2 come after all the others.
_ADDED = ("absent_db",)
_ADDED_TO_LEVELS = (
    *("decision", "p_value", "noise_uv", "reasons"),
    *(f"likely_wave_{wave.lower()}_ms" for wave in WAVES),
)
_SLOPES = ("latency_ms_per_db", "amplitude_uv_per_db")


def _series_rows(series: Document) -> Rows:
    levels = [level["level_db"] for level in series["levels"]]
    yield {
        "lowest_level_db": levels[-1],
        "highest_level_db": levels[0],
        **{
            f"wave_{wave.lower()}_{name}": value
            for wave, slopes in series["slopes"].items()
            for name, value in slopes.items()
        },
    }


def _level_rows(series: Document) -> Rows:
    for level in series["levels"]:
        row = {"level_db": level["level_db"], "present": int(level["present"])}
        row |= {name: level[name] for name in ("probability", "decision", "p_value", "noise_uv")}
        row["reasons"] = " | ".join(level["reasons"])
        for name, wave in level["likely_waves"].items():
            row[f"likely_wave_{name.lower()}_ms"] = wave["latency_ms"]
        for name, wave in level["waves"].items():
            row[f"wave_{name.lower()}_ms"] = wave["latency_ms"]
            row[f"wave_{name.lower()}_uv"] = wave["amplitude_uv"]
        for early, late in _PAIRS:
            row[_interval(early, late)] = level["intervals_ms"].get(f"{early}-{late}")
            row[_ratio(early, late)] = level["amplitude_ratios"].get(f"{late}/{early}")
        yield row


def _wave_rows(series: Document) -> Rows:
    for level in series["levels"]:
        for name, wave in level["waves"].items():
            yield {"level_db": level["level_db"], "wave": name, **wave}


def _interval(early: str, late: str) -> str:
    return f"interval_{early}_{late}_ms".lower()


def _ratio(early: str, late: str) -> str:
    return f"ratio_{late}_{early}".lower()


_FORMS: dict[str, tuple[Callable[[Document], Rows], list[str]]] = {
    "series": (
        _series_rows,
        [
            *("lowest_level_db", "highest_level_db"),
            *(f"wave_{wave.lower()}_{name}" for wave in WAVES for name in _SLOPES),
        ],
    ),
    "level": (
        _level_rows,
        [
            *("level_db", "present", "probability"),
            *(f"wave_{wave.lower()}_{unit}" for wave in WAVES for unit in ("ms", "uv")),
            *itertools.starmap(_interval, _PAIRS),
            *itertools.starmap(_ratio, _PAIRS),
        ],
    ),
    "wave": (_wave_rows, ["level_db", "wave", "latency_ms", "amplitude_uv", "trough_ms"]),
}


def csv_pieces(results: Iterable[Result], row_for: str) -> Iterator[str]:
    """Nothing, not even the heading, if there is no series."""
    make_rows, own = _FORMS[row_for]
    columns = (
        *_LEADING,
        *own,
        *_TRAILING,
        *_ADDED,
        *(_ADDED_TO_LEVELS if row_for == "level" else ()),
    )
    for count, result in enumerate(results):
        if count == 0:
            yield csv_line(columns)
        series = result_document(result)
        shared = series | {
            "threshold_status": series["threshold"]["status"],
            "threshold_db": series["threshold"]["level_db"],
            "absent_db": series["threshold"]["absent_db"],
            "needs_review": int(series["threshold"]["needs_review"]),
            "warnings": " | ".join(series["warnings"]),
            "model_sha256": result.model.sha256[:12],
        }
        yield "".join(csv_line(map((shared | row).get, columns)) for row in make_rows(series))
