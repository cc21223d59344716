"""One real series, recorded again as if in another person on another rig."""

import dataclasses

import numpy as np

from abr_edge import Series, Waveform
from abr_edge.labels import is_present
from abr_edge.pack import Settings
from abr_edge_models.simulator import PHYSIOLOGY, RealNoise, interference
from abr_edge_models.simulator.grid import TIMES_MS, Array, Rng, chance, log_uniform
from abr_edge_models.simulator.physiology import CLEAR_RATIO
from abr_edge_models.training.harvest import onset_ms


def augment(rng: Rng, series: Series, settings: Settings, real: RealNoise) -> Series:
    waveforms = _some_levels(rng, series, settings.key_wave)
    stretch, shift_ms = log_uniform(rng, 0.85, 1.18), rng.uniform(-0.7, 0.9)
    species = PHYSIOLOGY[settings.species]
    if settings.species == "mouse":  # rigs put wave I anywhere from 1 to 3.5 ms
        loudest = max(series.waveforms, key=lambda w: w.level_db)
        stretch = log_uniform(rng, 0.8, 1.15)
        moved_ms = rng.uniform(1, 3.3) - stretch * onset_ms(loudest)
        shift_ms = moved_ms if chance(rng, 0.6) else rng.uniform(-0.1, 0.3)
    recorder = species.random_recorder(rng)
    high_pass_hz = log_uniform(rng, 20, 200) if chance(rng, 0.4) else 0
    waveforms = [
        _high_passed(_retimed(w, stretch, shift_ms, recorder.end_ms, settings), high_pass_hz)
        for w in waveforms
    ]

    sizes = np.array(
        [
            species.size(w.samples, w.times_ms, w.latencies_ms.get(settings.key_wave, np.nan))
            for w in waveforms
        ]
    )
    fade = np.linspace(1, log_uniform(rng, 0.2, 1) if chance(rng, 0.4) else 1, len(waveforms))
    noise_rms = sizes.max() * (
        log_uniform(rng, 0.01, 0.25) if chance(rng, 0.7 / species.pitch) else 0
    )
    noise = interference.eeg(rng, len(waveforms), np.abs(recorder.passband()), real, species.pitch)
    levels_db = np.array([w.level_db for w in waveforms])
    noise += interference.artefacts(rng, levels_db, "click", 0.5, species.pitch)

    changed, heard = [], True
    for w, size, gain, row in zip(waveforms, sizes, fade, noise, strict=True):
        mark_ms = w.latencies_ms.get(settings.key_wave, 0)
        heard &= not w.present or (
            size * gain >= CLEAR_RATIO * noise_rms and mark_ms < w.times_ms[-1] - 0.4
        )
        # Only added noise is the same at every level, so nothing fades without it.
        samples = w.samples * (gain if noise_rms else 1)
        samples = samples + noise_rms * np.interp(w.times_ms, TIMES_MS, row)
        present = w.present if heard else False
        if present and not w.latencies_ms and w.times_ms[-1] < 11 / species.pitch:
            present = None  # an unmarked wave may have been cropped away
        marks = w.latencies_ms if present else {}
        changed.append(dataclasses.replace(w, samples=samples, present=present, latencies_ms=marks))
    return Series(changed)


def _some_levels(rng: Rng, series: Series, key_wave: str) -> list[Waveform]:
    """Loudest first, one repeat of each. The length of a series must not give its label away."""
    usable = [w for w in series.waveforms if np.ptp(w.samples) > 0]
    chosen = {usable[i].level_db: usable[i] for i in rng.permutation(len(usable))}
    waveforms = [
        dataclasses.replace(w, present=is_present(series, w, key_wave), unit="arbitrary")
        for _, w in sorted(chosen.items(), key=lambda item: -item[0])
    ]
    if chance(rng, 0.4):
        waveforms = waveforms[rng.integers(len(waveforms)) :]
    if chance(rng, 0.25):
        waveforms = waveforms[: rng.integers(len(waveforms)) + 1]
    return [w for i, w in enumerate(waveforms) if i == 0 or chance(rng, 0.85)]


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
