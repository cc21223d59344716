"""Every method on the same folds of the mouse data, as a Markdown table.

ABR_EDGE_DATA=... python -m benchmarks.methods WORK_FOLDER    (as given to benchmarks.trials)
"""

import argparse
import dataclasses
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import torch

from abr_edge import Analyzer, Result, Series
from abr_edge.evaluation import LATENCY_TOLERANCE_MS, score
from abr_edge.evaluation.observations import Pair
from abr_edge.labels import has_labels
from abr_edge.methods import OURS, Method, find_method
from abr_edge_models.training.data import source
from abr_edge_models.training.recipe import Plan
from benchmarks.folds import fold_model, held_out, load
from benchmarks.pages import table
from benchmarks.trials.recordings import read_recordings

PEAK_PICKERS = (OURS, "abra", "burke")
THRESHOLD_ONLY = ("abra-logistic", "abra-logistic-aligned", "abra-xgboost")
THRESHOLD_ONLY += ("thalmeier", "slr", "correlation")
COLUMNS = {
    "Exact": "threshold_exact",
    "Within 5 dB": "threshold_within_5_db",
    "Within 10 dB": "threshold_within_10_db",
    "Wave I within 0.05 ms": "marks_within_tolerance",
}
MANOR_GAIN = 20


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


def row(name: str, work: Path) -> list[str]:
    recordings = read_recordings("mouse")
    labelled = [series for series in recordings.series if has_labels(series, "I")]
    pairs: dict[str, list[Pair]] = defaultdict(list)
    seconds, count = 0.0, 0
    for fold, subjects in held_out("mouse", "subjects").items():
        training = load("mouse").without(subjects)
        method: Method = (
            Ours(fold_model(Plan("mouse"), work, fold, subjects))
            if name == OURS
            else find_method(name)
        )
        method.fit([true_to_scale(series) for series in training.series])
        study = [true_to_scale(s) for s in labelled + recordings.noise if s.subject in subjects]
        study = [s for s in study if name in PEAK_PICKERS or s.threshold_db is not None]
        start = time.process_time()
        results = method.analyze(study)
        seconds, count = seconds + time.process_time() - start, count + len(study)
        for series, result in zip(study, results, strict=True):
            pairs["noise" if series.session.startswith("noise") else "labelled"].append(
                (series, result)
            )

    real, quiet = (
        score(pairs[key], "I", LATENCY_TOLERANCE_MS["mouse"]) for key in ("labelled", "noise")
    )
    cells = [f"`{name}`"]
    for measure in COLUMNS.values():
        rate = real.rates.get(measure) if name in PEAK_PICKERS or "threshold" in measure else None
        cells.append(
            f"{rate.value:.0%} ({100 * rate.low:.0f}-{100 * rate.high:.0f})" if rate else ""
        )
    false = quiet.rates["deaf_given_threshold"]
    cells += [f"{real.estimates['threshold_bias_db'].value:+.1f}", f"{false.count}/{false.total}"]
    cells += [f"{method.size_bytes() / 1024:,.0f}", f"{1000 * seconds / count:.3g}"]
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--only", nargs="+", default=PEAK_PICKERS + THRESHOLD_ONLY)
    args = parser.parse_args()
    torch.set_num_threads(1)
    heading = ["Method", *COLUMNS, "Bias dB", "Noise given a threshold", "KiB", "ms per series"]
    print(table(heading, *(row(name, args.work) for name in args.only)))


if __name__ == "__main__":
    main()
