"""What the page and the figures must agree on: colours, the time window, lines and the caveat."""

import json
import re
from collections import defaultdict
from collections.abc import Sequence

from abr_edge.formats.conditions import condition_name, is_bone
from abr_edge.results import Analysis
from abr_edge.series import Series, Waveform

EAR_COLOURS = {"right": "#c62828", "left": "#1565c0", "": "#263238"}
WAVE_COLOURS = {"I": "#00796b", "II": "#b26a00", "III": "#7b4fa3", "IV": "#7d8b93", "V": "#1d262b"}
LIMITS = (
    "Not clinically validated, and not a certified medical device. The model has seen few real "
    "recordings and can be wrong without warning: a qualified person must check every result. "
    "Levels are on the recorder's own dB scale."
)
_SETTING = re.compile(r"$|(masking|masker) ", re.IGNORECASE)  # some readers put it in the session
_EARLIEST_MS = -1.0


def has_norms(analysis: Analysis) -> bool:
    """The norms are for clicks in dB nHL, by air."""
    series = analysis.series
    is_comparable = series.level_scale in ("", "nHL") and not is_by_bone(series)
    return analysis.model.species == "human" and series.stimulus == "click" and is_comparable


def window_ms(analysis: Analysis, traces: dict[float, Waveform]) -> tuple[float, float]:
    """From just before the stimulus to the end of what the model reads, or the last mark."""
    marks_ms = [w.latency_ms + 1 for level in analysis.result.levels for w in level.waves.values()]
    start_ms = min(trace.start_ms for trace in traces.values())
    end_ms = max(float(trace.times_ms[-1]) for trace in traces.values())
    return max(start_ms, _EARLIEST_MS), min(end_ms, max([analysis.model.end_ms, *marks_ms]))


def is_by_bone(series: Series) -> bool:
    return is_bone(series.conditions.get("transducer", ""))


def patient_key(series: Series) -> str:
    """Unnamed series of different files may be of different people."""
    return series.subject or series.source


def audiogram_key(series: Series) -> str:
    """Series share an audiogram if they differ only in ear, stimulus and recorder's settings."""
    own = {name: value for name, value in series.conditions.items() if not condition_name(name)}
    visit = [part for part in series.session.split(", ") if not _SETTING.match(part)]
    return json.dumps([patient_key(series), visit, series.level_scale, sorted(own.items())])


def audiogram_lines(visit: Sequence[Series]) -> list[str]:
    """A name for each one's line. A condition parts lines if it varies for one ear and stimulus."""
    repeats = defaultdict(list)
    for series in visit:
        repeats[series.ear, series.stimulus, is_by_bone(series)].append(series.conditions)
    dividing = {
        name
        for first, *others in repeats.values()
        for other in others
        for name, _ in first.items() ^ other.items()
    }
    return [
        json.dumps([one.ear, is_by_bone(one), *map(one.conditions.get, sorted(dividing))])
        for one in visit
    ]
