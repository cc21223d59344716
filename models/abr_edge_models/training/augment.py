"""One real series, recorded again as if in another person on another rig."""

import dataclasses

import numpy as np

from abr_edge import Series, Waveform
from abr_edge.inference.pack import Settings
from abr_edge.review.labels import is_present
from abr_edge_models.simulator import PHYSIOLOGY, RealNoise, interference
from abr_edge_models.simulator.grid import TIMES_MS, Array, Rng, chance, log_uniform
from abr_edge_models.simulator.physiology import CLEAR_RATIO
from abr_edge_models.training.harvest import onset_ms


def augment(rng: Rng, series: Series, settings: Settings, real: RealNoise) -> Series:
    """Loudest first, with each level's repeats together."""
    species = PHYSIOLOGY[settings.species]
    recorder = species.random_recorder(rng)
    stretch, shift_ms = _timing(rng, series, settings.species)
    high_pass_hz = log_uniform(rng, 20, 200) if chance(rng, 0.4) else 0
    waveforms = [
        _high_passed(_retimed(w, stretch, shift_ms, recorder.end_ms, settings), high_pass_hz)
        for w in _some_levels(rng, series, settings.key_wave)
    ]
    levels_db = np.array([w.level_db for w in waveforms])
    noise = interference.eeg(rng, len(waveforms), np.abs(recorder.passband()), real, species.pitch)
    noise += interference.artefacts(rng, levels_db, "click", 0.5, species.pitch)
    rows = [np.interp(w.times_ms, TIMES_MS, row) for w, row in zip(waveforms, noise, strict=True)]

    sizes = np.array(
        [
            species.size(w.samples, w.times_ms, w.latencies_ms.get(settings.key_wave, np.nan))
            for w in waveforms
        ]
    )
    is_noisier = chance(rng, 0.6 / species.pitch)
    noise_rms = sizes.max() * log_uniform(rng, 0.01, 0.25) if is_noisier else 0
    # Only added noise is the same at every level, so nothing fades without it.
    last_gain = log_uniform(rng, 0.2, 1) if is_noisier and chance(rng, 0.4) else 1
    gains = np.linspace(1, last_gain, len(waveforms))
    silent_under_db = rng.choice(levels_db) if chance(rng, 0.2) else -np.inf
    silent_rms = max(noise_rms, sizes.min() * log_uniform(rng, 0.1, 0.8))

    changed, heard = [], True
    present: bool | None
    for w, size, gain, row in zip(waveforms, sizes, gains, rows, strict=True):
        if w.level_db < silent_under_db:
            samples, present = silent_rms * row, False
        else:
            mark_ms = w.latencies_ms.get(settings.key_wave, 0)
            heard &= not w.present or (
                size * gain >= CLEAR_RATIO * noise_rms and mark_ms < w.times_ms[-1] - 0.4
            )
            samples = gain * w.samples + noise_rms * row
            present = _still_present(w, heard, species.pitch)
        marks = w.latencies_ms if present else {}
        changed.append(dataclasses.replace(w, samples=samples, present=present, latencies_ms=marks))
    return Series(changed)


def _timing(rng: Rng, series: Series, species: str) -> tuple[float, float]:
    """A stretch, and then a shift in ms."""
    if species != "mouse":
        stretch = float(rng.lognormal(0.01, 0.06))
        return stretch, rng.normal(0.1, 0.25) + 2 * (1 - stretch)
    stretch = log_uniform(rng, 0.8, 1.15)
    if chance(rng, 0.45):
        return stretch, rng.uniform(-0.1, 0.3)
    loudest = max(series.waveforms, key=lambda w: w.level_db)
    return stretch, rng.uniform(1, 3.3) - stretch * onset_ms(loudest)  # as rigs differ


def _still_present(w: Waveform, heard: bool, pitch: float) -> bool | None:
    if not heard:
        return False
    may_be_cropped = w.present and not w.latencies_ms and w.times_ms[-1] < 11 / pitch
    return None if may_be_cropped else w.present


def _some_levels(rng: Rng, series: Series, key_wave: str) -> list[Waveform]:
    """The length of a series must not give its label away."""
    usable = [w for w in series.waveforms if np.ptp(w.samples) > 0]
    levels_db = sorted({w.level_db for w in usable}, reverse=True)
    if chance(rng, 0.4):
        levels_db = levels_db[rng.integers(len(levels_db)) :]
    if chance(rng, 0.25):
        levels_db = levels_db[: rng.integers(len(levels_db)) + 1]
    kept_db = [db for i, db in enumerate(levels_db) if i == 0 or chance(rng, 0.85)]
    return [
        dataclasses.replace(w, present=is_present(series, w, key_wave), unit="arbitrary")
        for level_db in kept_db
        for w in usable
        if w.level_db == level_db
    ]


def _retimed(
    w: Waveform, stretch: float, shift_ms: float, end_ms: float, settings: Settings
) -> Waveform:
    """Resampled at 20 kHz, which stays a legal rate however the original is stretched."""
    old_ms = w.times_ms * stretch + shift_ms
    start_ms = float(np.clip(old_ms[0], -1, 0))
    times_ms = np.arange(start_ms, max(min(end_ms, old_ms[-1]), settings.min_end_ms), 0.05)
    # Time that the original lacks is filled by mirroring it: a flat stretch would be a clue.
    lead_ms, last_ms = np.abs(times_ms - old_ms[0]) + old_ms[0], old_ms[-1]
    return dataclasses.replace(
        w,
        samples=np.interp(
            last_ms - np.abs(last_ms - lead_ms), old_ms, w.samples - np.median(w.samples)
        ),
        sample_rate_hz=20_000,
        start_ms=start_ms,
        latencies_ms={wave: at_ms * stretch + shift_ms for wave, at_ms in w.latencies_ms.items()},
    )


def _high_passed(w: Waveform, corner_hz: float) -> Waveform:
    """Without phase shift, so that the marks stay on their peaks."""
    if not corner_hz:
        return w
    mirrored = np.concatenate([w.samples, w.samples[::-1]])
    hertz = np.fft.rfftfreq(len(mirrored), 1 / w.sample_rate_hz)
    samples: Array = np.fft.irfft(np.fft.rfft(mirrored) * hertz / np.hypot(hertz, corner_hz))
    return dataclasses.replace(w, samples=samples[: len(w.samples)])
