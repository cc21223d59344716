"""Real noise and real responses, cut out of recordings for the simulator to use."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from abr_edge import NO_RESPONSE, Series, Waveform
from abr_edge.inference.pack import Settings
from abr_edge.review.traces import level_traces
from abr_edge_models.simulator import RealNoise, mouse
from abr_edge_models.simulator.grid import RATE_HZ, TIMES_MS, Array
from abr_edge_models.simulator.transplant import Donor
from abr_edge_models.training.data import TrainingData

_UNRELATED = 0.25  # the correlation with the next level under which a quiet level is noise
_RELATED = 0.75  # and over which a loud one is nearly all response
_LEAST_ROWS = 8
_REPLICATING = 0.5  # over which a person's level has a response, if its neighbour agrees
_HUMAN_RESPONSE_MS = np.arange(4.5, 16, 0.125)


def real_noise(data: TrainingData, settings: Settings) -> RealNoise:
    """Deaf ears' waveforms; for mice, also the quietest level where it is unlike its neighbour."""
    end_ms = 0.95 * 1000 * settings.length / settings.rate_hz + settings.start_ms
    subjects: dict[str, list[Array]] = defaultdict(list)
    for series in data.series:
        waveforms = _loudest_first(series)
        if series.threshold_db != NO_RESPONSE:
            quiet = settings.species == "mouse" and len(waveforms) > 3
            waveforms = waveforms[-1:] if quiet and _likeness(*waveforms[-2:]) < _UNRELATED else []
        long = (w for w in waveforms if w.times_ms[-1] >= 0.75 * end_ms)
        subjects[series.subject] += [_mirrored(w, settings.start_ms) for w in long]
    recordings = [np.array(rows) for rows in subjects.values() if len(rows) >= _LEAST_ROWS]
    few = [row for rows in subjects.values() if len(rows) < _LEAST_ROWS for row in rows]
    return RealNoise(
        list(data.eeg_spectra), recordings + [np.array(few)] * (len(few) >= _LEAST_ROWS)
    )


def donors(series: Sequence[Series]) -> Iterator[Donor]:
    """From each mouse series that starts with at least two clear levels."""
    for one in series:
        waveforms, count = _loudest_first(one), 1
        while count < len(waveforms) and _likeness(*waveforms[count - 1 : count + 1]) > _RELATED:
            count += 1
        if count >= 3 and one.threshold_db != NO_RESPONSE:
            clear = waveforms[: count - 1]
            marks_ms = np.array([w.latencies_ms.get("I", np.nan) for w in clear])
            yield Donor(np.array([_tapered(w) for w in clear]), marks_ms, onset_ms(clear[0]))


def clear_levels(series: Series) -> Series | None:
    """A person's unlabelled series, model-labelled: its loudest levels respond for as long as each
    agrees with the next. Nothing is said about the rest."""
    traces = sorted(level_traces(series).values(), key=lambda trace: -trace.level_db)
    if min(trace.times_ms[-1] for trace in traces) < _HUMAN_RESPONSE_MS[-1]:
        return None
    rows = [np.interp(_HUMAN_RESPONSE_MS, trace.times_ms, trace.samples) for trace in traces]
    slopes = [row[6:] - row[:-6] for row in rows]
    count = 0
    while count + 1 < len(slopes) and np.corrcoef(slopes[count : count + 2])[0, 1] > _REPLICATING:
        count += 1
    if count < 2:
        return None
    quietest_db = traces[count - 1].level_db
    waveforms = [
        dataclasses.replace(w, present=True) for w in series.waveforms if w.level_db >= quietest_db
    ]
    return dataclasses.replace(series, waveforms=waveforms)


def onset_ms(waveform: Waveform) -> float:
    """Wave I's mark, or else the time by which the waves have spent 4% of their energy."""
    energy = np.cumsum(np.diff(_fast(waveform), prepend=0) ** 2 * (TIMES_MS > 0.6))
    guess_ms = float(TIMES_MS[np.searchsorted(energy, 0.04 * energy[-1])])
    return waveform.latencies_ms.get("I", guess_ms)


def _loudest_first(series: Series) -> list[Waveform]:
    return sorted((w for w in series.waveforms if np.ptp(w.samples) > 0), key=lambda w: -w.level_db)


def _fast(waveform: Waveform) -> Array:
    fast = mouse.fast_part(waveform.samples, waveform.times_ms)
    return np.interp(TIMES_MS, waveform.times_ms, fast, left=0, right=0) * (TIMES_MS < 10)


def _likeness(louder: Waveform, quieter: Waveform) -> float:
    a, b = _fast(louder), _fast(quieter)
    return float(max(a @ np.roll(b, -lag) for lag in range(3)) / np.sqrt((a @ a) * (b @ b)))


def _tapered(waveform: Waveform) -> Array:
    times_ms = waveform.times_ms
    row = np.interp(TIMES_MS, times_ms, waveform.samples - waveform.samples.mean())
    taper = np.clip(np.minimum(TIMES_MS / 0.6, (times_ms[-1] - TIMES_MS) / 1.5), 0, 1)
    return np.asarray(row * taper / mouse.size(waveform.samples, times_ms, np.nan) * 1.5)


def _mirrored(waveform: Waveform, start_ms: float) -> Array:
    """Its part after the stimulus artefact, mirrored to fill the simulator's grid."""
    times_ms = np.arange(start_ms, waveform.times_ms[-1], 1000 / RATE_HZ)[: len(TIMES_MS)]
    part = np.interp(times_ms, waveform.times_ms, waveform.samples)
    part = part[: np.flatnonzero(np.diff(part)).max(initial=0) + 2]  # some exports are padded
    row = np.pad(part - part.mean(), (0, len(TIMES_MS) - len(part)), "reflect")
    return np.asarray(row / (row.std() or 1))
