"""ABRA (Erra et al. 2026): a network for wave I with its refinement, and one for the threshold."""

from collections.abc import Sequence

import numpy as np
from scipy import interpolate, ndimage, signal, special
from torch.nn import functional

from abr_edge import Result, Series
from abr_edge_models.methods import cnn
from abr_edge_models.methods.abra_baselines import two_consecutive
from abr_edge_models.methods.stack import PERIOD_MS, TIMES_MS, Stack, graded_stacks, presence
from abr_edge_models.simulator.grid import Array, Rng

_POINTS = np.arange(len(TIMES_MS))
_TYPICAL_PEAK, _PEAK_SPREAD = 50, 10  # in samples; they scale the regression's target


class Abra:
    needs_labels = True

    def __init__(self) -> None:
        self.classifier = cnn.build(len(TIMES_MS), (16, 32, 32), 7, 64, 1)
        self.regressor = cnn.build(len(TIMES_MS), (16, 32), 7, 64, 1)
        self.knows_peaks = False

    def fit(self, training: Sequence[Series]) -> None:
        stacks, rng = graded_stacks(training), np.random.default_rng(0)
        rows = np.concatenate([stack.normalised() for stack in stacks])
        subjects = [stack.series.subject for stack in stacks for _ in stack.labels]
        rows = np.concatenate([rows, [_augmented(rng, row) for row in rows]])
        targets = np.tile(presence(stacks), 2)[:, None]
        cnn.fit(
            self.classifier,
            functional.binary_cross_entropy_with_logits,
            rows,
            targets,
            subjects * 2,
        )

        marked = [
            (row, label.latencies_ms["I"] / PERIOD_MS, stack.series.subject)
            for stack in map(Stack.of, training)
            for row, label in zip(stack.normalised(), stack.labels, strict=True)
            if "I" in label.latencies_ms
        ]
        self.knows_peaks = bool(marked)
        if marked:
            traces, peaks, names = zip(*marked, strict=True)
            targets = (np.array(peaks)[:, None] - _TYPICAL_PEAK) / _PEAK_SPREAD
            cnn.fit(self.regressor, functional.mse_loss, np.array(traces), targets, names)

    def analyze(self, study: Sequence[Series]) -> list[Result]:
        return [self._analyze(Stack.of(series)) for series in study]

    def size_bytes(self) -> int:
        return cnn.size_bytes(self.classifier, self.regressor)

    def _analyze(self, stack: Stack) -> Result:
        rows = stack.normalised()
        probabilities = special.expit(cnn.run(self.classifier, rows)[:, 0])
        guesses = cnn.run(self.regressor, rows)[:, 0] * _PEAK_SPREAD + _TYPICAL_PEAK
        waves = [
            [stack.wave(row, *points) for points in refine(stack.microvolts[row], guess)]
            for row, guess in enumerate(guesses if self.knows_peaks else ())
        ]
        return stack.result(two_consecutive(stack.levels_db, probabilities), probabilities, waves)


def refine(trace: Array, guess: float) -> list[tuple[int, int]]:
    """The peak and trough of up to five waves, from the network's guess at the first."""
    start = int(np.clip(round(guess) - 10, 0, len(trace) - 3))
    smooth = ndimage.gaussian_filter1d(trace, 1)
    peaks = start + signal.find_peaks(smooth[start:], distance=16)[0]
    troughs = start + signal.find_peaks(-smooth[start:], distance=7)[0]
    if not len(peaks):
        return []
    # The window widens by 0.25 ms until it holds a peak; then the highest one in it wins.
    windows = np.maximum(np.ceil(np.abs(peaks - guess) * PERIOD_MS / 0.25), 1)
    nearest = peaks[windows == windows.min()]
    first = nearest[smooth[nearest].argmax()]
    later = sorted(peaks[peaks > first], key=lambda peak: -smooth[peak])[:4]
    return [
        (int(peak), int(min(troughs[troughs > peak], default=len(trace) - 1)))
        for peak in (first, *sorted(later))
    ]


def _augmented(rng: Rng, row: Array) -> Array:
    """Noise of 4%, an elastic warp of 3 samples and a shift of up to 18."""
    knots = np.linspace(0, len(row) - 1, 8)
    warp = interpolate.CubicSpline(knots, rng.normal(0, 3, len(knots)))(_POINTS)
    moved = np.interp(_POINTS + warp + rng.integers(-18, 19), _POINTS, row, row[0], row[0])
    return np.asarray(moved + rng.normal(0, 0.04 * np.ptp(row), len(row)))
