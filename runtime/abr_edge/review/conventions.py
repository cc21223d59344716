"""What the page and the figures must agree on: colours, the time window, norms and the caveat."""

from dataclasses import dataclass

from abr_edge.results import Analysis
from abr_edge.series import Waveform

EAR_COLOURS = {"right": "#c62828", "left": "#1565c0", "": "#263238"}
WAVE_COLOURS = {"I": "#00796b", "II": "#b26a00", "III": "#7b4fa3", "IV": "#7d8b93", "V": "#1d262b"}
LIMITS = (
    "Not clinically validated, and not a certified medical device. The model has seen few real "
    "recordings and can be wrong without warning: a qualified person must check every result. "
    "Levels are on the recorder's own dB scale."
)
_EARLIEST_MS = -1.0


@dataclass(frozen=True)
class Norm:
    """Wave V for clicks, against dB nHL."""

    title: str
    levels_db: tuple[float, ...]
    latencies_ms: tuple[float, ...]
    spread_ms: float


# Means: Gorga et al. 1989. The spread is twice the SD at one loud level, so it is too narrow at
# quiet ones. The SD is 0.25 ms in adults (Elberling et al. 2010) and 0.38 ms at term
# (Arq Neuropsiquiatr 2003, 61:906).
NORMS = {
    "adult": Norm("adults", (20, 40, 60, 80), (7.91, 6.67, 5.93, 5.55), 0.5),
    "newborn": Norm("term newborns", (20, 40, 60, 80), (9.37, 8.09, 7.28, 6.79), 0.76),
}


def has_norms(analysis: Analysis) -> bool:
    return analysis.model.species == "human" and analysis.series.stimulus == "click"


def window_ms(analysis: Analysis, traces: dict[float, Waveform]) -> tuple[float, float]:
    """From just before the stimulus to the end of what the model reads, or the last mark."""
    marks_ms = [w.latency_ms + 1 for level in analysis.result.levels for w in level.waves.values()]
    start_ms = min(trace.start_ms for trace in traces.values())
    end_ms = max(float(trace.times_ms[-1]) for trace in traces.values())
    return max(start_ms, _EARLIEST_MS), min(end_ms, max([analysis.model.end_ms, *marks_ms]))
