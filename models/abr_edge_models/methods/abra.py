"""ABRA (Erra et al. 2026): a network for wave I with its refinement, and one for the threshold."""

from collections.abc import Sequence

import numpy as np
import torch
from scipy import interpolate, ndimage, signal, special
from torch.nn import functional

from abr_edge import Result, Series
from abr_edge_models.methods import abra_networks, cnn
from abr_edge_models.methods.abra_baselines import two_consecutive
from abr_edge_models.methods.stack import PERIOD_MS, TIMES_MS, Stack, graded_stacks, presence
from abr_edge_models.simulator.grid import Array, Rng

# The authors' rate of 1e-4 and batches of 128 need more steps than these few labels give.
THRESHOLD_SCHEDULE = cnn.Schedule(
    rate=1e-3, batch_size=32, patience=25, max_examples=30_000, halve_rate_after=20
)
PEAK_SCHEDULE = cnn.Schedule(
    rate=1e-3, batch_size=16, patience=25, max_examples=30_000, weight_decay=1e-5
)

_POINTS = np.arange(len(TIMES_MS))
# The paper's augmentation. Times are in samples, and noise is a share of the sample's value.
_NOISE_SHARE = 0.04
_JITTER = 3
_LARGEST_SHIFT = 18
_GAP_NOISE_SHARE = 0.05
# The paper's refinement, in samples unless the name says otherwise.
_SEARCH_BEFORE_GUESS = 10
_PEAK_SPACING = 16
_TROUGH_SPACING = 7
_WINDOW_STEP_MS = 0.25
_LATER_WAVES = 4


class Abra:
    needs_labels = True

    def __init__(self, seed: int = 0) -> None:
        self.rng = np.random.default_rng(seed)
        torch.manual_seed(seed)
        self.classifier = abra_networks.threshold_network()
        self.regressor = abra_networks.peak_network()
        self.knows_peaks = False

    def fit(self, training: Sequence[Series]) -> None:
        self._fit_classifier(graded_stacks(training))
        self._fit_regressor([Stack.of(series) for series in training])

    def analyze(self, study: Sequence[Series]) -> list[Result]:
        return [self._analyze(Stack.of(series)) for series in study]

    def size_bytes(self) -> int:
        return cnn.size_bytes(self.classifier, self.regressor)

    def _fit_classifier(self, stacks: Sequence[Stack]) -> None:
        rows = np.concatenate([stack.normalised() for stack in stacks])
        subjects = [stack.series.subject for stack in stacks for _ in stack.labels]
        training, validation = cnn.split(cnn.Examples(rows, presence(stacks)[:, None]), subjects)
        doubled = cnn.Examples(
            inputs=np.concatenate([training.inputs, _augmented(self.rng, training.inputs)]),
            targets=np.concatenate([training.targets, training.targets]),
        )
        loss = functional.binary_cross_entropy_with_logits
        cnn.fit(self.classifier, loss, doubled, validation, THRESHOLD_SCHEDULE)

    def _fit_regressor(self, stacks: Sequence[Stack]) -> None:
        marked = [
            (row, label.latencies_ms["I"] / PERIOD_MS, stack.series.subject)
            for stack in stacks
            for row, label in zip(stack.each_normalised(), stack.labels, strict=True)
            if "I" in label.latencies_ms
        ]
        self.knows_peaks = bool(marked)
        if marked:
            rows, peaks, subjects = zip(*marked, strict=True)
            examples = cnn.Examples(np.array(rows), np.array(peaks)[:, None])
            training, validation = cnn.split(examples, subjects)
            cnn.fit(self.regressor, functional.mse_loss, training, validation, PEAK_SCHEDULE)

    def _analyze(self, stack: Stack) -> Result:
        probabilities = special.expit(cnn.run(self.classifier, stack.normalised())[:, 0])
        guesses = cnn.run(self.regressor, stack.each_normalised())[:, 0]
        waves = [
            [stack.wave(row, *points) for points in refine(stack.microvolts[row], guess)]
            for row, guess in enumerate(guesses if self.knows_peaks else ())
        ]
        return stack.result(two_consecutive(stack.levels_db, probabilities), probabilities, waves)


def refine(trace: Array, guess: float) -> list[tuple[int, int]]:
    """The peak and trough of up to five waves, from the network's guess at the first."""
    start = int(np.clip(round(guess) - _SEARCH_BEFORE_GUESS, 0, len(trace) - 3))
    smooth = ndimage.gaussian_filter1d(trace, sigma=1)
    peaks = start + signal.find_peaks(smooth[start:], distance=_PEAK_SPACING)[0]
    troughs = start + signal.find_peaks(-smooth[start:], distance=_TROUGH_SPACING)[0]
    if not len(peaks):
        return []
    # The window widens in steps until it holds a peak; then the highest one in it wins.
    windows = np.maximum(np.ceil(np.abs(peaks - guess) * PERIOD_MS / _WINDOW_STEP_MS), 1)
    nearest = peaks[windows == windows.min()]
    first = nearest[smooth[nearest].argmax()]
    later = sorted(peaks[peaks > first], key=lambda peak: -smooth[peak])[:_LATER_WAVES]
    chosen = [first, *sorted(later)]
    waves = []
    for peak, next_peak in zip(chosen, [*chosen[1:], len(trace)], strict=True):
        between = troughs[(troughs > peak) & (troughs < next_peak)]
        trough = between[0] if len(between) else peak + smooth[peak:next_peak].argmin()
        waves.append((_highest_near(trace, peak), _highest_near(-trace, trough)))
    return waves


def _highest_near(trace: Array, point: int) -> int:
    """The point or one of its two neighbours."""
    first = max(point - 1, 0)
    return int(first + trace[first : point + 2].argmax())


def _augmented(rng: Rng, rows: Array) -> Array:
    """Noise, then one jitter of time for all rows, then a shift for each."""
    noisy = rows * rng.normal(1, _NOISE_SHARE, rows.shape)
    jittered = np.sort(_POINTS + rng.normal(0, _JITTER, len(_POINTS))).clip(0, _POINTS[-1])
    warped = interpolate.CubicSpline(_POINTS, noisy, axis=1)(jittered)
    sources = _POINTS - rng.integers(-_LARGEST_SHIFT, _LARGEST_SHIFT, (len(rows), 1))
    shifted = np.take_along_axis(warped, sources.clip(0, _POINTS[-1]), axis=1)
    gap = warped[:, :1] * rng.normal(1, _GAP_NOISE_SHARE, rows.shape)
    return np.where(np.isin(sources, _POINTS), shifted, gap)
