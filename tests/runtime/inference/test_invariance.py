"""What must not matter does not, on the real human series. `-s` shows the figures."""

import dataclasses
import fractions

import numpy as np
import pytest
from scipy import signal

from abr_edge import Series
from tests import drawn


def resampled(series, rate_hz):
    def again(w):
        ratio = fractions.Fraction(rate_hz / w.sample_rate_hz).limit_denominator(1000)
        samples = signal.resample_poly(w.samples, *ratio.as_integer_ratio(), padtype="line")
        return dataclasses.replace(w, samples=samples, sample_rate_hz=rate_hz)

    return Series([again(w) for w in series.waveforms])


def shuffled(series):
    order = np.random.default_rng(0).permutation(len(series.waveforms))
    return Series([series.waveforms[i] for i in order])


CHANGES = {
    **{f"{r} Hz": lambda s, r=r: resampled(s, r) for r in (5_000, 11_025, 24_000, 48_000, 200_000)},
    "volts": lambda s: drawn.changed(s, lambda x: x * 1e-6, unit="V"),
    "gain": lambda s: drawn.changed(s, lambda x: x * 37.3),
    "offset": lambda s: drawn.changed(s, lambda x: x + 250),
    "shuffled": shuffled,
}


def step(result):
    return sum(level.level_db >= (result.threshold.level_db or 0) for level in result.levels) * (
        result.threshold.level_db is not None
    )


@pytest.mark.parametrize("name", CHANGES)
def test_thresholds_move_a_step_at_most_and_latencies_hardly(analyzer, real_series, name):
    moves_ms, steps = [], []
    for series in real_series:
        before, after = analyzer.analyze(series), analyzer.analyze(CHANGES[name](series))
        steps.append(abs(step(before) - step(after)))
        old, new = drawn.latencies(before), drawn.latencies(after)
        moves_ms += [abs(old[level_db] - new[level_db]) for level_db in old.keys() & new.keys()]
    close = np.array(moves_ms) <= 0.05
    print(f"{name}: {np.count_nonzero(steps)}/{len(steps)} moved, {close.sum()}/{len(close)}")
    assert max(steps) <= 1
    assert len(close) > 100
    assert close.mean() >= 0.95
