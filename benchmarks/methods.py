"""Every method on the same folds of the mouse data, as Markdown tables.

ABR_EDGE_DATA=... python -m benchmarks.methods WORK_FOLDER    (as given to benchmarks.trials)

A method that learns tries each kind of training data with the first seed. The kind that puts most
thresholds within 5 dB is then used with the other seeds. Each run is kept in the folder.
"""

import argparse
import dataclasses
import functools
import inspect
import pickle
import statistics
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from abr_edge import NO_RESPONSE, Analyzer, Result, Series
from abr_edge.evaluation import LATENCY_TOLERANCE_MS, Scores, score
from abr_edge.evaluation.observations import Pair
from abr_edge.methods import OURS, Method, find_method
from abr_edge.output.files import write_file
from abr_edge.review.labels import has_labels
from abr_edge_models.simulator import PHYSIOLOGY, random_series
from abr_edge_models.training.data import source
from abr_edge_models.training.recipe import Plan
from benchmarks.folds import fold_model, held_out, load
from benchmarks.pages import table
from benchmarks.trials.recordings import read_recordings

SEEDS = (0, 1, 2)
PEAK_PICKERS = (OURS, "abra", "burke")
METHODS = (
    OURS,
    "abra",
    "abra-xgboost",
    "abra-logistic-aligned",
    "abra-logistic",
    "thalmeier",
    "slr",
    "correlation",
    "burke",
)
TRAINING_DATA = ("real", "real and noise", "real and simulated")
UNTRAINED = ("correlation", "burke")
THRESHOLD_COLUMNS = {
    "Exact": "threshold_exact",
    "Within 5 dB": "threshold_within_5_db",
    "Within 10 dB": "threshold_within_10_db",
}
MANOR_GAIN = 20
SIMULATED_MICE = 150


@dataclass(frozen=True)
class Run:
    """One method, seed and kind of training data, over all folds. In the order of `studies()`."""

    results: list[Result]
    size_bytes: int
    ms_per_series: float


class Ours:
    needs_labels = True

    def __init__(self, folder: Path) -> None:
        self.analyzer = Analyzer(model=folder)

    def fit(self, training: Sequence[Series]) -> None:
        """The fold's model is already trained."""

    def analyze(self, study: Sequence[Series]) -> list[Result]:
        return [self.analyzer.analyze(series) for series in study]

    def size_bytes(self) -> int:
        return self.analyzer.files[0].stat().st_size


def true_to_scale(series: Series) -> Series:
    """That rig stored amplitudes too small, which would defeat the methods that use volts."""
    gain = MANOR_GAIN if source(series) == "manor" else 1
    waveforms = [dataclasses.replace(w, samples=w.samples * gain) for w in series.waveforms]
    return dataclasses.replace(series, waveforms=waveforms)


def is_noise(series: Series) -> bool:
    return series.session.startswith("noise")


@functools.cache
def studies(marks_waves: bool) -> dict[str, list[Series]]:
    """The series that each fold is judged on."""
    recordings = read_recordings("mouse")
    judged = [
        true_to_scale(series)
        for series in (*recordings.series, *recordings.noise)
        if (has_labels(series, "I") if marks_waves else series.threshold_db is not None)
    ]
    return {
        fold: [series for series in judged if series.subject in subjects]
        for fold, subjects in held_out("mouse", "subjects").items()
    }


def training_series(kind: str, unseen: set[str], seed: int) -> list[Series]:
    recorded = map(true_to_scale, load("mouse").without(unseen).series)
    training = [series for series in recorded if kind == "real and noise" or not is_noise(series)]
    rng = np.random.default_rng(seed)
    for number in range(SIMULATED_MICE if kind == "real and simulated" else 0):
        mouse = random_series(rng, species=PHYSIOLOGY["mouse"])
        training.append(dataclasses.replace(mouse, subject=f"simulated {number}"))
    return training


def takes_seed(name: str) -> bool:
    return name == OURS or "seed" in inspect.signature(type(find_method(name))).parameters


def build(name: str, seed: int, work: Path, fold: str, unseen: set[str]) -> Method:
    if name == OURS:
        # The seeds share one pretraining on simulation, which takes most of the time.
        folder_name = f"{fold}-seed{seed}" if seed else fold
        return Ours(fold_model(Plan("mouse", seed=seed), work, folder_name, unseen))
    method = find_method(name)
    return type(method)(seed=seed) if takes_seed(name) else method


def run(name: str, kind: str, seed: int, work: Path) -> Run:
    kept = work / "methods" / f"{name}, {kind}, {seed}.pickle"
    if not kept.exists():
        results, seconds = [], 0.0
        for fold, unseen in held_out("mouse", "subjects").items():
            method = build(name, seed, work, fold, unseen)
            method.fit(training_series(kind, unseen, seed))
            start = time.process_time()
            results += method.analyze(studies(name in PEAK_PICKERS)[fold])
            seconds += time.process_time() - start
        measured = (results, method.size_bytes(), 1000 * seconds / len(results))
        write_file(kept, pickle.dumps(measured))
    return Run(*pickle.loads(kept.read_bytes()))


def as_a_rater_states_it(name: str, series: Series, result: Result) -> Result:
    """Raters choose a recorded level, so a crossing counts as the nearest one. Where ABRA's rule
    finds no threshold, its authors give the loudest level."""
    threshold, levels_db = result.threshold, [level.level_db for level in result.levels]
    if threshold.level_db is not None:
        nearest_db = min(levels_db, key=lambda level_db: abs(level_db - threshold.level_db))
        threshold = dataclasses.replace(threshold, level_db=nearest_db)
    elif name.startswith("abra") and series.threshold_db != NO_RESPONSE:
        threshold = dataclasses.replace(threshold, status="found", level_db=max(levels_db))
    return dataclasses.replace(result, threshold=threshold)


def scores(name: str, one: Run, of_noise: bool = False) -> Scores:
    judged = [series for study in studies(name in PEAK_PICKERS).values() for series in study]
    pairs: list[Pair] = [
        (series, as_a_rater_states_it(name, series, result))
        for series, result in zip(judged, one.results, strict=True)
        if is_noise(series) == of_noise
    ]
    return score(pairs, "I", LATENCY_TOLERANCE_MS["mouse"])


def best_kind(name: str, work: Path) -> str:
    if name == OURS or name in UNTRAINED:
        return TRAINING_DATA[0]

    def within_5_db(kind: str) -> int:
        return scores(name, run(name, kind, SEEDS[0], work)).rates["threshold_within_5_db"].count

    return max(TRAINING_DATA, key=within_5_db)


def share(seeds: Sequence[Scores], measure: str) -> str:
    """The mean share and the mean of the seeds' intervals, then each seed's count."""
    rates = [one.rates[measure] for one in seeds]
    value, low, high = np.mean([(rate.value, rate.low, rate.high) for rate in rates], axis=0)
    counts = ", ".join(str(rate.count) for rate in rates)
    return f"{value:.0%} ({100 * low:.0f}-{100 * high:.0f}); {counts}"


def row(name: str, work: Path) -> dict[str, str]:
    kind = best_kind(name, work)
    runs = [run(name, kind, seed, work) for seed in (SEEDS if takes_seed(name) else SEEDS[:1])]
    real = [scores(name, one) for one in runs]
    false = [scores(name, one, of_noise=True).rates["deaf_given_threshold"] for one in runs]
    bias_db = statistics.fmean(one.estimates["threshold_bias_db"].value for one in real)
    of_thresholds = {title: share(real, measure) for title, measure in THRESHOLD_COLUMNS.items()}
    of_thresholds["Bias dB"] = f"{bias_db:+.1f}"
    of_thresholds["Noise given a threshold"] = ", ".join(str(rate.count) for rate in false)
    if name == "burke":  # its threshold rule is ours, not its authors'
        of_thresholds = dict.fromkeys(of_thresholds, "")
    of_waves = share(real, "marks_within_tolerance") if name in PEAK_PICKERS else ""
    return {
        "Method": f"`{name}`",
        "Trained on": "its recipe" if name == OURS else "" if name in UNTRAINED else kind,
        **of_thresholds,
        "Wave I within 0.05 ms": of_waves,
        "KiB": f"{runs[0].size_bytes / 1024:,.0f}",
        "ms per series": f"{min(one.ms_per_series for one in runs):,.1f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--only", nargs="+", choices=METHODS, default=METHODS)
    args = parser.parse_args()
    torch.set_num_threads(1)
    rows = [row(name, args.work) for name in args.only]
    print(table(list(rows[0]), *(list(cells.values()) for cells in rows)))


if __name__ == "__main__":
    main()
