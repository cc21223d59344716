"""The sample rate and the first time that a row or a column of times stands for."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError
from abr_edge.formats.hints import Hints
from abr_edge.formats.text import heading_key

_UNITS = {
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|milliseconds?",
    "\N{MICRO SIGN}s": r"[u\N{GREEK SMALL LETTER MU}]s(ec)?|microseconds?",
}
_MS_PER_UNIT = dict(zip(_UNITS, (1e3, 1.0, 1e-3), strict=True))
_WORDS = r"t|times?|zeit|temps|tiempo|tempo|tijd|tid|czas|aika|zaman|время|时间|時間|시간|latency"
_ANY_UNIT = "|".join(_UNITS.values())
_TIME_HEADING = re.compile(rf"({_WORDS})(_?(in_)?({_ANY_UNIT}))?(_\d+)?|{_ANY_UNIT}")
# Wider than the rates that can be analysed. It spans under 1000, so that only one unit fits.
_SHORTEST_STEP_MS, _LONGEST_STEP_MS = 0.002, 0.5
# Times are often rounded. A missing row doubles a step, and bends the whole axis.
_STEP_TOLERANCE, _DRIFT_TOLERANCE = 0.65, 0.6
_DIGITS = 9


class TimeAxis(NamedTuple):
    """`guessed_unit` is empty if the file states the unit."""

    sample_rate_hz: float
    start_ms: float
    guessed_unit: str


def is_time_heading(heading: str) -> bool:
    return bool(_TIME_HEADING.fullmatch(heading_key(heading)))


def time_axis(place: str, times: NDArray[np.float64], heading: str, hints: Hints) -> TimeAxis:
    """`times` are in rising order. `heading` may hold their unit."""
    if len(times) < 2 or times[-1] <= times[0]:
        raise InputError(f"{place}: the times do not rise; give each sample its own time")
    step = float(times[-1] - times[0]) / (len(times) - 1)
    steps, drift = np.diff(times) - step, times - times[0] - step * np.arange(len(times))
    if max(abs(steps)) > _STEP_TOLERANCE * step or max(abs(drift)) > _DRIFT_TOLERANCE * step:
        raise InputError(
            f"{place}: the times do not step evenly after {times[abs(steps).argmax()]:g}; look "
            "for missing or repeated samples, or export the times with more decimals"
        )
    stated = _stated_unit(heading)
    if step == 1 and not stated:
        if hints.sample_rate_hz is None:
            raise InputError(f"{place}: the samples are numbered, not timed; give --sample-rate-hz")
        return TimeAxis(hints.sample_rate_hz, 0.0, "")
    fitting = (
        unit
        for unit, ms in _MS_PER_UNIT.items()
        if _SHORTEST_STEP_MS <= step * ms <= _LONGEST_STEP_MS and stated in ("", unit)
    )
    if not (unit := next(fitting, "")):
        raise InputError(
            f"{place}: the times step by {f'{step:g} {stated}'.strip()}, which fits no sample "
            "rate; check their unit, and write it in the heading as in `Time (ms)`"
        )
    return TimeAxis(
        sample_rate_hz=float(f"{1000 / (step * _MS_PER_UNIT[unit]):.{_DIGITS}g}"),
        start_ms=round(float(times[0]) * _MS_PER_UNIT[unit], _DIGITS),
        guessed_unit="" if stated else unit,
    )


def _stated_unit(heading: str) -> str:
    words = re.sub(rf"^({_WORDS})(?=({_ANY_UNIT})$)(?!s$)", "", heading_key(heading)).split("_")
    found = (unit for unit, names in _UNITS.items() for w in words if re.fullmatch(names, w))
    return next(found, "")
