"""Labelled series of simulated ears. Needs NumPy only."""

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
from abr_edge_models.simulator.human import ADULT_WEEKS, HUMAN
from abr_edge_models.simulator.interference import RealNoise
from abr_edge_models.simulator.mouse import MOUSE
from abr_edge_models.simulator.physiology import CLEAR_RATIO, Ear, Physiology, Response
from abr_edge_models.simulator.recorder import Recorder, random_levels

__all__ = [
    "PHYSIOLOGY",
    "Ear",
    "RealNoise",
    "Recorder",
    "adult_series",
    "mouse_series",
    "random_series",
    "record",
]

PHYSIOLOGY = {"human": HUMAN, "mouse": MOUSE}
_PEAK_REACH_MS = 0.32
_LATEST_MS = 20.5
_BURIED_RATIO = 2.0


def adult_series(seed: int, threshold_db: float = 22, hearing: str = "cochlear") -> Series:
    """A plain case: an adult's clicks from 80 dB nHL down, in a quiet room."""
    ear = Ear(hearing, ADULT_WEEKS, "click", threshold_db)
    return record(np.random.default_rng(seed), ear, Recorder(), np.arange(80.0, -1, -10), 0.025)


def mouse_series(seed: int, threshold_db: float = 25) -> Series:
    """A plain case: a mouse's 16 kHz tones from 90 dB SPL down."""
    ear, recorder = Ear("cochlear", 12, "16000", threshold_db), Recorder(25_000, 0, 10, 300)
    levels_db = np.arange(90.0, 9, -5)
    return record(np.random.default_rng(seed), ear, recorder, levels_db, 0.06, species=MOUSE)


def random_series(
    rng: Rng, real: RealNoise | None = None, species: Physiology = HUMAN, repeats: int = 1
) -> Series:
    """Any ear, on any recorder, on any day."""
    ear, (low, high) = species.random_ear(rng), species.noise_uv
    noise_uv = log_uniform(rng, *((low / 6, high * 3) if chance(rng, 0.2) else (low, high)))
    levels_db = random_levels(rng, ear.threshold_db, fine=not species.defined_by_key_wave)
    return record(
        rng, ear, species.random_recorder(rng), levels_db, noise_uv, 1, real, species, repeats
    )


def record(
    rng: Rng,
    ear: Ear,
    recorder: Recorder,
    levels_db: Array,
    noise_uv: float,
    trouble: float = 0,
    real: RealNoise | None = None,
    species: Physiology = HUMAN,
    repeats: int = 1,
) -> Series:
    """`levels_db` run from loud to quiet. `trouble` scales the chance of each artefact.

    `noise_uv` is what remains once a level's `repeats` are averaged.
    """
    count, passband = len(levels_db), recorder.passband()
    response = species.respond(rng, ear, levels_db)
    clean = filtered(response.microvolts, passband)

    # Operators average for longer near the threshold, and subjects stir.
    spread = rng.lognormal(0, rng.uniform(0.05, 0.5), count)
    spread *= np.linspace(rng.uniform(1, 2) if chance(rng, 0.3) else 1, 1, count)
    spread *= np.where(rng.random(count) < 0.04 * trouble, rng.uniform(1.5, 4), 1)
    silent_from = (
        int(rng.integers(1, count)) if count > 1 and chance(rng, 0.15 * trouble) else count
    )
    clean[silent_from:] = 0  # not every response fades: noise can lie right under a large one
    spread[silent_from:] *= log_uniform(rng, 0.6, 3) if chance(rng, 0.5 * trouble) else 1
    noise = interference.eeg(rng, count, np.abs(passband), real or RealNoise(), species.pitch)
    deaf = ear.hearing == "deaf"
    artefacts = interference.artefacts(rng, levels_db, ear.stimulus, trouble, species.pitch)
    if deaf and chance(rng, 0.35 * trouble):
        artefacts += interference.impostor(rng, levels_db, ear.stimulus, species.pitch)
    noise = noise * spread[:, None] + (
        filtered(artefacts, passband) if chance(rng, 0.6) else artefacts
    )
    if deaf and chance(rng, 0.08 * trouble):
        noise += interference.oddity(rng, count)

    labels = _label(species, response, clean, noise_uv, recorder)
    if count > 2 and chance(rng, 0.02 * trouble):  # the sound fails for one level
        lost = rng.integers(1, count)
        clean[lost], labels[lost] = 0, None
    if repeats > 1:
        runs = interference.eeg(
            rng, count * repeats, np.abs(passband), real or RealNoise(), species.pitch
        )
        runs = runs.reshape(count, repeats, -1) * repeats**0.5 * spread[:, None, None]
        noise = (noise[:, None] + runs - runs.mean(1, keepdims=True)).reshape(count * repeats, -1)
    samples = recorder.sample(np.repeat(clean, repeats, 0) + noise_uv * noise)
    if chance(rng, 0.03 * trouble):  # some exports pad a short recording with a constant
        recorded_ms = rng.uniform(15, _LATEST_MS) - recorder.start_ms
        samples[:, int(recorded_ms * recorder.sample_rate_hz / 1000) :] = 0
    waveforms = []
    for level, marks in enumerate(labels):
        is_buried = marks is not None and _is_buried(
            species, clean[level], marks, noise_uv * spread[level]
        )
        waveforms += [
            Waveform(
                level_db=float(levels_db[level]),
                samples=row,
                sample_rate_hz=recorder.sample_rate_hz,
                start_ms=recorder.start_ms,
                present=None if is_buried else marks is not None,
                latencies_ms={} if is_buried or marks is None else marks,
            )
            for row in samples[level * repeats : (level + 1) * repeats]
        ]
    heard_db = [float(db) for db, marks in zip(levels_db, labels, strict=True) if marks is not None]
    threshold_db = min(heard_db, default=NO_RESPONSE)
    return Series(tuple(waveforms), "simulated", "", "right", ear.stimulus, threshold_db)


def _is_buried(species: Physiology, clean: Array, marks: dict[str, float], noise_uv: float) -> bool:
    """Whether this level's own noise hides its response, so that it is neither seen nor absent."""
    size_uv = species.size(clean, TIMES_MS, marks.get(species.key_wave, np.nan))
    return size_uv < _BURIED_RATIO * noise_uv


def _label(
    species: Physiology, response: Response, clean: Array, noise_uv: float, recorder: Recorder
) -> list[dict[str, float] | None]:
    """The waves that an expert could mark at each level; None from where the response is lost."""
    labels: list[dict[str, float] | None] = [None] * len(clean)
    key, heights_uv = species.key_wave, response.heights_uv
    earliest_ms = max(recorder.start_ms + 0.15, 0.75)
    latest_ms = min(recorder.end_ms, _LATEST_MS) - 0.4
    for level, row in enumerate(clean):
        if heights_uv[key][level] == 0:
            break
        marks = {w: _peak_near(row, at[level], species) for w, at in response.latencies_ms.items()}
        if (
            marks[key] > latest_ms
            or species.size(row, TIMES_MS, marks[key]) < CLEAR_RATIO * noise_uv
        ):
            break
        least_uv = 0.8 * CLEAR_RATIO * noise_uv
        if species.defined_by_key_wave:
            least_uv = max(CLEAR_RATIO * noise_uv, 0.2 * heights_uv[key][level])
        labels[level] = {
            wave: at_ms
            for wave, at_ms in marks.items()
            if (wave == key and species.defined_by_key_wave)
            or (heights_uv[wave][level] > least_uv and earliest_ms < at_ms < latest_ms)
        }
    return labels


def _peak_near(row: Array, nominal_ms: float, species: Physiology) -> float:
    """Filters and neighbours move a peak; where they leave only a shoulder, the time stands."""
    reach = round(_PEAK_REACH_MS / species.pitch**0.4 * RATE_HZ / 1000)
    centre = int(np.searchsorted(TIMES_MS[: -2 * reach], nominal_ms))
    near = row[centre - reach : centre + reach + 1]
    top = int(near.argmax())
    if np.isnan(nominal_ms) or not 0 < top < 2 * reach:
        return float(nominal_ms)
    before, here, after = near[top - 1 : top + 2]
    offset = top - reach + 0.5 * (after - before) / (2 * here - before - after)
    return float(TIMES_MS[centre] + offset * 1000 / RATE_HZ)
