"""Recordings and their labels, as a waveform table."""

from collections.abc import Sequence

from abr_edge.output.spreadsheet import Cell, to_csv
from abr_edge.series import NO_RESPONSE, WAVES, Series, Waveform


def as_table(recordings: Sequence[Series]) -> str:
    """Reading it again gives the same series, to the last bit."""
    rows = [(series, waveform) for series in recordings for waveform in series.waveforms]
    extra = list(dict.fromkeys(name for _, waveform in rows for name in waveform.extra))
    width = max(len(waveform.samples) for _, waveform in rows)
    heading = [
        *("subject", "session", "ear", "stimulus", "level_db", "sample_rate_hz", "start_ms"),
        *("unit", "sweeps", "threshold_db", "present"),
        *(f"wave_{wave.lower()}_ms" for wave in WAVES),
        *(*extra, *range(width)),
    ]
    return to_csv([heading, *(_row(series, waveform, extra, width) for series, waveform in rows)])


def _row(series: Series, w: Waveform, extra: list[str], width: int) -> list[Cell]:
    return [
        *(series.subject, series.session, series.ear, series.stimulus),
        *(w.level_db, w.sample_rate_hz, w.start_ms, w.unit, w.sweeps),
        "NR" if series.threshold_db == NO_RESPONSE else series.threshold_db,
        None if w.present is None else int(w.present),
        *(w.latencies_ms.get(wave) for wave in WAVES),
        *(w.extra.get(name) for name in extra),
        *w.samples.tolist(),
        *[None] * (width - len(w.samples)),
    ]
