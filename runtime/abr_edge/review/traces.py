"""A series as it is drawn: one trace for each level."""

from collections import defaultdict

import numpy as np

from abr_edge.levels import level_key
from abr_edge.results import Wave
from abr_edge.series import MICROVOLTS_PER_UNIT, Series, Waveform


def level_traces(series: Series) -> dict[float, Waveform]:
    """Repeats are averaged as the analysis does it. The unit is uV, or arbitrary."""
    repeats = defaultdict(list)
    for waveform in series.waveforms:
        repeats[level_key(waveform.level_db)].append(waveform)
    return {level_db: _average(waveforms) for level_db, waveforms in repeats.items()}


def _average(repeats: list[Waveform]) -> Waveform:
    counted = all(waveform.sweeps for waveform in repeats)
    usable = [waveform for waveform in repeats if np.ptp(waveform.samples)] or repeats[:1]
    first = usable[0]
    times_ms = first.times_ms
    if len(usable) > 1:
        slack_ms = 500 / first.sample_rate_hz
        start_ms = max(waveform.start_ms for waveform in usable) - slack_ms
        end_ms = min(waveform.times_ms[-1] for waveform in usable) + slack_ms
        times_ms = times_ms[(times_ms >= start_ms) & (times_ms <= end_ms)]
    traces = [
        np.interp(times_ms, waveform.times_ms, waveform.samples)
        * MICROVOLTS_PER_UNIT[waveform.unit]
        for waveform in usable
    ]
    weights = [waveform.sweeps or 1 for waveform in usable] if counted else None
    return Waveform(
        level_db=first.level_db,
        samples=np.average(traces, axis=0, weights=weights),
        sample_rate_hz=first.sample_rate_hz,
        start_ms=float(times_ms[0]),
        unit="arbitrary" if first.unit == "arbitrary" else "uV",
        sweeps=min(sum(weights), 2**32 - 1) if weights else None,
    )


def measure(trace: Waveform, latency_ms: float, trough_within_ms: float) -> Wave:
    """A person's mark: from its sample to the lowest point that follows within the given time."""
    per_ms = trace.sample_rate_hz / 1000
    peak = int((latency_ms - trace.start_ms) * per_ms + 0.5)
    if not 0 <= peak < len(trace.samples):
        return Wave(latency_ms, None, latency_ms)
    following = trace.samples[peak : peak + int(trough_within_ms * per_ms + 0.5) + 1]
    amplitude_uv = None if trace.unit == "arbitrary" else float(following[0] - following.min())
    return Wave(
        latency_ms, amplitude_uv, trace.start_ms + (peak + int(following.argmin())) / per_ms
    )


def measure_between(trace: Waveform, latency_ms: float, trough_ms: float) -> Wave:
    """A mark whose trough a person has placed."""
    peak, trough = (
        trace.samples[np.abs(trace.times_ms - ms).argmin()] for ms in (latency_ms, trough_ms)
    )
    return Wave(latency_ms, None if trace.unit == "arbitrary" else float(peak - trough), trough_ms)
