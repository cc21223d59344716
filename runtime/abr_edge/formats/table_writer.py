"""Recordings and their labels, as a waveform table."""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from abr_edge.condition_cells import write_conditions
from abr_edge.formats.spreadsheet import Cell, csv_line
from abr_edge.formats.table_columns import KNOWN, SEPARATOR, SIGNATURE, TROUGH_COLUMNS, WAVE_COLUMNS
from abr_edge.formats.text import heading_key
from abr_edge.formats.wide import sample_headings
from abr_edge.series import NO_RESPONSE, Series, Waveform

_OPTIONAL = (
    "species",
    "reviewed",
    "recording_warnings",
    "conditions",
    "level_scale",
    "recording_notes",
    *SIGNATURE,
    "review_inconclusive",
    *TROUGH_COLUMNS.values(),
)


def as_table(recordings: Sequence[Series]) -> str:
    """Reading it again gives the same series, to the last bit."""
    return "".join(table_lines(recordings))


def table_lines(recordings: Sequence[Series]) -> Iterator[str]:
    rows = [(w, named_cells(s, w)) for s in recordings for w in s.waveforms]
    names = list(dict.fromkeys(name for _, cells in rows for name in cells))
    names = [n for n in names if n not in _OPTIONAL or any(cells[n] for _, cells in rows)]
    width = max(len(waveform.samples) for waveform, _ in rows)
    yield csv_line([*names, *range(width)])
    for waveform, cells in rows:
        samples = ",".join(map(repr, waveform.samples.tolist()))
        padding = "," * (width - len(waveform.samples))
        yield f"{csv_line(map(cells.get, names))[:-1]},{samples}{padding}\n"


def named_cells(series: Series, waveform: Waveform) -> dict[str, Cell]:
    """A row's cells but for its samples, by column."""
    return {
        **dict(zip(("subject", "session", "ear", "stimulus"), series.identity, strict=True)),
        "level_db": waveform.level_db,
        "sample_rate_hz": waveform.sample_rate_hz,
        "start_ms": waveform.start_ms,
        "unit": waveform.unit,
        "sweeps": waveform.sweeps,
        "threshold_db": "NR" if series.threshold_db == NO_RESPONSE else series.threshold_db,
        "present": None if waveform.present is None else int(waveform.present),
        **{column: waveform.latencies_ms.get(wave) for wave, column in WAVE_COLUMNS.items()},
        "species": series.species,
        "reviewed": 1 if series.reviewed else None,
        "recording_warnings": SEPARATOR.join(series.warnings),
        "conditions": write_conditions(series.conditions),
        "level_scale": series.level_scale,
        "recording_notes": SEPARATOR.join(series.notes),
        "reviewed_by": series.reviewed_by,
        "reviewed_at": series.reviewed_at,
        "review_inconclusive": 1 if waveform.inconclusive else None,
        **{column: waveform.troughs_ms.get(wave) for wave, column in TROUGH_COLUMNS.items()},
        **{_free_name(name): value for name, value in waveform.extra.items()},
    }


def _free_name(name: str) -> str:
    """Another format's column must not be taken for one of the table's own."""
    is_a_number = not name[:1].isalpha() and bool(sample_headings([name]))
    return f"recorder_{name}" if is_a_number or heading_key(name) in KNOWN else name


def kept_apart(recordings: Sequence[Series]) -> list[Series]:
    """In one table, series of the same name would become one; their sessions get their files'."""
    counts = Counter(series.key for series in recordings)
    taken, found = set(counts), []
    for series in recordings:
        if counts[series.key] > 1:
            session = ", ".join(filter(None, (series.session, PurePath(series.source).name)))
            series, number = dataclasses.replace(series, session=session), 1
            while series.key in taken:
                number += 1
                series = dataclasses.replace(series, session=f"{session} ({number})".strip())
            taken.add(series.key)
        found.append(series)
    return found
