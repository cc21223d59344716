"""A series as read, with what the user says that its file lacks or has wrong."""

import dataclasses
from pathlib import Path

from abr_edge.formats.hints import NAMES, Hints
from abr_edge.series import Series


def is_named_by_file(series: Series) -> bool:
    return series.subject == Path(series.source).stem


def unstated(series: Series) -> list[str]:
    """Which of `NAMES` its file does not give."""
    stated = {
        "subject": "" if is_named_by_file(series) else series.subject,
        "transducer": series.conditions.get("transducer"),
    }
    return [key for key in NAMES if not (stated[key] if key in stated else getattr(series, key))]


def completed(series: Series, hints: Hints) -> Series:
    if hints.names:
        given = {key: hints.names[key] for key in unstated(series) if key in hints.names}
        conditions = {"transducer": given.pop("transducer", ""), **series.conditions}
        series = dataclasses.replace(series, conditions=conditions, **given)  # type: ignore[arg-type]
    if series.waveforms[0].extra.get("review_corrections") == hints.corrections:
        return series
    upright = series.inverted() if hints.invert else series
    return upright.with_time_zero(hints.time_zero_ms or 0.0)
