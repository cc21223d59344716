"""Sound Level Regression (Thalmeier et al. 2022), which needs no labels.

A forest guesses each waveform's level. Under the threshold it cannot, so its guesses go flat there.
"""

import math
import warnings
from collections.abc import Sequence

import numpy as np
from scipy import stats
from sklearn.ensemble import RandomForestRegressor
from sklearn.isotonic import IsotonicRegression
from sklearn.linear_model import ElasticNetCV
from sklearn.model_selection import LeaveOneOut

from abr_edge import InputError, Result, Series
from abr_edge_models.methods.stack import Stack
from abr_edge_models.simulator.grid import Array

_FOLDS = 5
_LEAST_SUBJECTS = 3
_RISE_DB = 4
_NODE_BYTES = 16
_FREQUENCY_BINS = 100
_LEAST_LEVELS = 5
_SHORTEST_RUN = 4
_SIGNIFICANCE = 0.05
_DEGREE = 4


class SoundLevelRegression:
    needs_labels = False

    def __init__(self, seed: int = 0) -> None:
        self.seed = seed
        self.known: list[Stack] = []
        self.nodes: dict[str, int] = {}

    def fit(self, training: Sequence[Series]) -> None:
        self.known = [Stack.of(series) for series in training]

    def analyze(self, study: Sequence[Series]) -> list[Result]:
        """No subject's levels are guessed by a forest that has seen that subject."""
        stacks, results = [Stack.of(series) for series in study], {}
        subjects = sorted({series.subject for series in study})
        folds = 1 if _subjects(self.known) >= _LEAST_SUBJECTS else _FOLDS
        for fold in range(folds):
            held_out = [stack for stack in stacks if stack.series.subject in subjects[fold::folds]]
            others = [
                s for s in self.known + stacks if s.series.subject not in subjects[fold::folds]
            ]
            for stimulus in {stack.series.stimulus for stack in held_out}:
                forest = self._forest(others, stimulus)
                for stack in (s for s in held_out if s.series.stimulus == stimulus):
                    guesses_db = forest.predict(_spectra(stack))
                    results[id(stack)] = stack.result(knee(stack.levels_db[::-1], guesses_db[::-1]))
        return [results[id(stack)] for stack in stacks]

    def size_bytes(self) -> int:
        return _NODE_BYTES * sum(self.nodes.values())

    def _forest(self, stacks: list[Stack], stimulus: str) -> RandomForestRegressor:
        same = [stack for stack in stacks if stack.series.stimulus == stimulus]
        chosen = same if _subjects(same) >= _LEAST_SUBJECTS else stacks
        if _subjects(chosen) < _LEAST_SUBJECTS:
            raise InputError(
                f"it needs recordings of more than {_LEAST_SUBJECTS} subjects; add some"
            )
        forest = RandomForestRegressor(
            n_estimators=500, max_depth=10, max_features=10, max_samples=0.1, random_state=self.seed
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # that a tenth of the rows is few
            forest.fit(
                np.vstack([_spectra(s) for s in chosen]), np.hstack([s.levels_db for s in chosen])
            )
        self.nodes[stimulus] = sum(tree.tree_.node_count for tree in forest.estimators_)
        return forest


def _subjects(stacks: Sequence[Stack]) -> int:
    return len({stack.series.subject for stack in stacks})


def _spectra(stack: Stack) -> Array:
    # Trees work in single precision and merge values closer than 1e-7, hence the logarithm.
    return np.asarray(np.log(np.abs(np.fft.rfft(stack.microvolts)[:, :_FREQUENCY_BINS]) + 1e-30))


def knee(levels_db: Array, guesses_db: Array) -> float:
    """Where a constant-then-quartic fit has risen 4 dB. The levels ascend."""
    if len(levels_db) < _LEAST_LEVELS:
        return math.nan
    rising = np.flatnonzero(np.diff(IsotonicRegression().fit_transform(levels_db, guesses_db)) > 0)
    if not len(rising):
        return math.inf
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of constant guesses, and of fits to a handful of points
        last = max(rising[0], _first_proven_rise(levels_db, guesses_db))
        _, best_db, _ = min(
            _fit(levels_db, guesses_db, at) for at in levels_db[rising[0] : last + 1]
        )
        _, _, rise_db = min(_fit(levels_db, guesses_db, best_db + step) for step in (-0.5, 0, 0.5))
    return float(min(levels_db[np.array(rise_db) > _RISE_DB], default=math.inf))


def _first_proven_rise(levels_db: Array, guesses_db: Array) -> int:
    """The upper bound: the end of the first run of quietest levels whose guesses rise."""
    lengths = range(_SHORTEST_RUN, len(levels_db) + 1)
    for length in lengths:
        test = stats.pearsonr(levels_db[:length], guesses_db[:length], alternative="greater")
        if test.pvalue * len(lengths) <= _SIGNIFICANCE:
            return length - 1
    return len(levels_db) - 1


def _fit(levels_db: Array, guesses_db: Array, break_db: float) -> tuple[float, float, list[float]]:
    """Its cross-validation error, its breakpoint, and its rise at each level."""
    above = np.maximum(levels_db - break_db, 0) / np.ptp(levels_db)
    powers = above[:, None] ** np.arange(_DEGREE + 1)  # the constant is penalised too
    net = ElasticNetCV(l1_ratio=[0.5, 0.99], alphas=10, fit_intercept=False, cv=LeaveOneOut())
    net.fit(powers, stats.zscore(guesses_db))
    rise_db = powers[:, 1:] @ net.coef_[1:] * guesses_db.std()
    return float(net.mse_path_.mean(-1).min()), break_db, rise_db.tolist()
