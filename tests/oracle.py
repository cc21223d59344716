"""The C core's preprocessing, in NumPy and double precision."""

import numpy as np


def filter_weights(x):
    return (1 - x**2) * (1 - x**2 / 4) * np.maximum(1 - x**2 / 9, 0) ** 5


def trace(settings, waveform):
    """On a grid at twice the network's rate; NaN where nothing was recorded."""
    period_ms, step_ms = 1000 / waveform.sample_rate_hz, 500 / settings.rate_hz
    grid_ms = settings.start_ms + np.arange(2 * settings.length) * step_ms
    used = waveform.times_ms > settings.start_ms - 0.99 * period_ms
    times_ms, samples = waveform.times_ms[used], waveform.samples[used]
    covered = (grid_ms >= times_ms[0] - 0.02 * period_ms) & (
        grid_ms <= times_ms[-1] + 0.02 * period_ms
    )
    weights = filter_weights((times_ms - grid_ms[covered, None]) / max(period_ms, step_ms))
    values = np.full(len(grid_ms), np.nan)
    values[covered] = weights @ samples / weights.sum(1)
    return values


def shape(values):
    """Detrended, low-passed and halved in rate."""
    points = np.flatnonzero(~np.isnan(values))
    level = values[points] - np.polyval(np.polyfit(points, values[points], 1), points)
    taps = filter_weights(np.arange(-11, 12) / 4)
    smooth = values.copy()
    smooth[points] = np.convolve(np.pad(level, 11, "reflect"), taps / taps.sum(), "valid")
    return smooth[::2]


def fast_part(settings, values):
    reach = round(settings.slow_ms * settings.rate_hz / 2000)
    fast = values.copy()
    for i in np.flatnonzero(~np.isnan(values)) if reach else ():
        fast[i] -= np.nanmean(values[max(i - reach, 0) : i + reach + 1])
    return fast


def filtered(settings, waveform):
    """In the waveform's unit."""
    return fast_part(settings, shape(trace(settings, waveform)))


def counts(settings, waveform):
    values = filtered(settings, waveform)
    full_scale = min(np.nanmax(np.abs(values)), 7 * np.nanmean(np.abs(values)))
    return 127 * np.clip(values / full_scale, -1, 1)


def waveform_inputs(settings, waveforms):
    """For waveforms that are loudest first."""
    shapes = [counts(settings, waveform) for waveform in waveforms]
    inputs = []
    for index, own in enumerate(shapes):
        ramp = np.where(np.isnan(own), -64, 127 * np.arange(settings.length) / settings.length)
        louder = (shapes[0], shapes[index - 1]) if index else (0 * own, 0 * own)
        inputs.append(np.stack([own, *louder, ramp], 1))
    return np.nan_to_num(inputs)
