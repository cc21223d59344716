"""What a trial does to a recording. None of it is shared with training."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from abr_edge import Series, Waveform


def alone(waveform: Waveform, end_ms: float = np.inf) -> Series:
    return Series([replace(waveform, samples=waveform.samples[waveform.times_ms <= end_ms])])


def electrodes_swapped(series: Series) -> Series:
    return replace(series, waveforms=[replace(w, samples=-w.samples) for w in series.waveforms])


def phase_randomised(rng: np.random.Generator, waveform: Waveform) -> Waveform:
    spectrum = np.fft.rfft(waveform.samples - waveform.samples.mean())
    spectrum *= np.exp(2j * np.pi * rng.random(len(spectrum)))
    return replace(waveform, samples=np.fft.irfft(spectrum, len(waveform.samples)))


def noise_levels(
    rng: np.random.Generator, noise: Sequence[Waveform], top_db: float, step_db: float
) -> list[Waveform]:
    """Two to four different waveforms, each with a random sign, from `top_db` down."""
    picks = rng.choice(len(noise), rng.integers(2, 5), replace=False)
    return [
        replace(
            noise[pick],
            level_db=top_db - rank * step_db,
            samples=rng.choice([-1, 1]) * noise[pick].samples,
        )
        for rank, pick in enumerate(picks)
    ]


def pasted_twice(series: Series) -> Series:
    return Series([*series.waveforms, *series.waveforms])


def with_rounded_copy(series: Series) -> Series:
    """The copy keeps about two digits of a typical sample."""
    size = np.median([w.samples.std() for w in series.waveforms])
    decimals = 1 - int(np.floor(np.log10(size)))
    copies = [replace(w, samples=w.samples.round(decimals)) for w in series.waveforms]
    return Series([*series.waveforms, *copies])


def rows_reversed(series: Series) -> Series:
    return Series(series.waveforms[::-1])


def levels_reversed(series: Series) -> Series:
    return Series([replace(w, level_db=100 - w.level_db) for w in series.waveforms])


def mistimed(series: Series, error_ms: float) -> Series:
    return Series([replace(w, start_ms=w.start_ms + error_ms) for w in series.waveforms])


def rolled(series: Series, error_ms: float) -> Series:
    """The waves move and the window stays, so that it cannot give the error away."""
    return Series(
        [
            replace(w, samples=np.roll(w.samples, round(error_ms * w.sample_rate_hz / 1000)))
            for w in series.waveforms
        ]
    )
