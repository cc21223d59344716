"""Files and folders in, series out."""

import os
import warnings
from collections.abc import Mapping

from abr_edge.errors import InputError
from abr_edge.readers.folders import list_files
from abr_edge.readers.formats import read_file
from abr_edge.readers.hints import make_hints
from abr_edge.readers.parts import Parts
from abr_edge.series import Series, check_time_zero


def read(
    path: str | os.PathLike[str],
    *,
    sample_rate_hz: float | None = None,
    unit: str | None = None,
    calibration_db: float | Mapping[str, float] | None = None,
    encoding: str | None = None,
    time_zero_ms: float = 0.0,
) -> list[Series]:
    """Every series in a file, or in a folder and those inside it. Raises InputError.

    The options fill in what a file lacks. `calibration_db` is the level at no attenuation: one
    number, or one for each stimulus. `time_zero_ms` corrects a file's times: it is when the
    stimulus came, on the file's own axis. Whatever is skipped is named in a warning.
    """
    hints = make_hints(sample_rate_hz, unit, calibration_db, encoding)
    check_time_zero(time_zero_ms)
    listing = list_files([path])
    if listing.errors:
        raise InputError(listing.errors[0])
    found: list[Series] = []
    for folder in listing.folders:
        parts = Parts()
        for file, named in folder.items():
            content = read_file(file, hints, named)
            if content.errors:
                raise InputError(content.errors[0])
            found += content.series
            parts.add(file, content)
            listing.skipped += content.skipped
        found += parts.joined()
    if not found:
        raise InputError(f"{path}: the folder has no recordings; check the path")
    for skipped in listing.skipped:
        warnings.warn(f"skipped {skipped}", stacklevel=2)
    return [series.with_time_zero(time_zero_ms) for series in found]
