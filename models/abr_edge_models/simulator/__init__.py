"""Labelled series of simulated human ears. Needs NumPy only."""

import numpy as np

from abr_edge import NO_RESPONSE, Series, Waveform
from abr_edge_models.simulator import interference
from abr_edge_models.simulator.grid import (
    RATE_HZ,
    TIMES_MS,
    Array,
    Rng,
    chance,
    filtered,
    log_uniform,
)
from abr_edge_models.simulator.human import ADULT_WEEKS, Ear, Response, random_ear, respond
from abr_edge_models.simulator.interference import RealNoise
from abr_edge_models.simulator.recorder import Recorder, random_levels, random_recorder

__all__ = ["CLEAR_RATIO", "Ear", "RealNoise", "Recorder", "adult_series", "random_series", "record"]

CLEAR_RATIO = 3.0
"""A response counts once its peak-to-trough size is this many times the noise's RMS."""
_TROUGH_POINTS = 4 * RATE_HZ // 1000
_PEAK_POINTS = 5


def adult_series(seed: int, threshold_db: float = 22, hearing: str = "cochlear") -> Series:
    """A plain case: an adult's clicks from 80 dB nHL down, in a quiet room."""
    ear = Ear(hearing, ADULT_WEEKS, "click", threshold_db)
    return record(np.random.default_rng(seed), ear, Recorder(), np.arange(80.0, -1, -10), 0.025)


def random_series(rng: Rng, real: RealNoise | None = None) -> Series:
    """Any ear, on any recorder, on any day."""
    ear = random_ear(rng)
    # Residual noise is 16-72 nV in Wang et al. 2021; clinics see both better and worse.
    noise_uv = log_uniform(rng, 0.002, 0.3) if chance(rng, 0.2) else log_uniform(rng, 0.012, 0.09)
    levels_db = random_levels(rng, ear.threshold_db)
    return record(rng, ear, random_recorder(rng), levels_db, noise_uv, trouble=1, real=real)


def record(
    rng: Rng,
    ear: Ear,
    recorder: Recorder,
    levels_db: Array,
    noise_uv: float,
    trouble: float = 0,
    real: RealNoise | None = None,
) -> Series:
    """`levels_db` run from loud to quiet. `trouble` scales the chance of each artefact."""
    count, passband = len(levels_db), recorder.passband()
    response = respond(rng, ear, levels_db)
    clean = filtered(response.microvolts, passband)

    # Operators average for longer near the threshold, and patients stir.
    spread = rng.lognormal(0, rng.uniform(0.05, 0.5), count)
    spread *= np.linspace(rng.uniform(1, 2) if chance(rng, 0.3) else 1, 1, count)
    spread *= np.where(rng.random(count) < 0.03 * trouble, rng.uniform(1.5, 4), 1)
    noise = interference.eeg(rng, count, np.abs(passband), real or RealNoise()) * spread[:, None]
    deaf = ear.hearing == "deaf"
    artefacts = interference.artefacts(rng, levels_db, ear.stimulus, trouble * (2 if deaf else 1))
    noise += filtered(artefacts, passband) if chance(rng, 0.6) else artefacts
    if deaf and chance(rng, 0.08 * trouble):
        noise += interference.oddity(rng, count)

    labels = _label(response, clean, noise_uv, recorder)
    if count > 2 and chance(rng, 0.04 * trouble):  # the earphone slips out for one level
        lost = rng.integers(1, count)
        clean[lost], labels[lost] = 0, {}
    samples = recorder.sample(clean + noise_uv * noise)
    if chance(rng, 0.03 * trouble):  # some exports pad a short recording with a constant
        recorded = int((rng.uniform(15, 21) - recorder.start_ms) * recorder.sample_rate_hz / 1000)
        samples[:, recorded:] = 0
    waveforms = tuple(
        Waveform(
            *(float(level_db), row, recorder.sample_rate_hz, recorder.start_ms),
            present=bool(marks),
            latencies_ms=marks,
        )
        for level_db, row, marks in zip(levels_db, samples, labels, strict=True)
    )
    threshold_db = min((w.level_db for w in waveforms if w.present), default=NO_RESPONSE)
    return Series(waveforms, "simulated", "", "right", ear.stimulus, threshold_db)


def _label(
    response: Response, clean: Array, noise_uv: float, recorder: Recorder
) -> list[dict[str, float]]:
    """The waves that an expert could mark at each level, down to the first where V is lost."""
    labels: list[dict[str, float]] = [{} for _ in clean]
    earliest_ms = max(recorder.start_ms, 1) + 0.15
    for level, row in enumerate(clean):
        marks = {wave: _peak_near(row, at[level]) for wave, at in response.latencies_ms.items()}
        if marks["V"] > min(recorder.end_ms, 21) - 0.4 or response.heights_uv["V"][level] == 0:
            break
        after = row[int(np.searchsorted(TIMES_MS, marks["V"])) :][:_TROUGH_POINTS]
        if after[0] - after.min() < CLEAR_RATIO * noise_uv:
            break
        least_uv = max(CLEAR_RATIO * noise_uv, 0.2 * response.heights_uv["V"][level])
        labels[level] = {
            wave: at_ms
            for wave, at_ms in marks.items()
            if wave == "V" or (response.heights_uv[wave][level] > least_uv and at_ms > earliest_ms)
        }
    return labels


def _peak_near(row: Array, nominal_ms: float) -> float:
    """Filters and neighbours move a peak; where they leave only a shoulder, the time stands."""
    centre = int(np.searchsorted(TIMES_MS[: -2 * _PEAK_POINTS], nominal_ms))
    near = row[centre - _PEAK_POINTS : centre + _PEAK_POINTS + 1]
    top = int(near.argmax())
    if not 0 < top < 2 * _PEAK_POINTS:
        return float(nominal_ms)
    before, here, after = near[top - 1 : top + 2]
    offset = top - _PEAK_POINTS + 0.5 * (after - before) / (2 * here - before - after)
    return float(TIMES_MS[centre] + offset * 1000 / RATE_HZ)
