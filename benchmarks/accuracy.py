"""Every measure of `abr-edge evaluate` on unseen subjects, in int8 and in float, for any network.

ABR_EDGE_DATA=... python -m benchmarks.accuracy WORK_FOLDER --species mouse
"""

import argparse
import logging
from collections import defaultdict
from pathlib import Path

import numpy as np

from abr_edge import Analyzer
from abr_edge.evaluation import LATENCY_TOLERANCE_MS, score
from abr_edge.evaluation.observations import Pair
from abr_edge.evaluation.text import score_table
from abr_edge.review.labels import has_labels
from abr_edge_models.simulator import PHYSIOLOGY, random_series
from abr_edge_models.species import SPECIES
from abr_edge_models.training.recipe import STAGED_STEPS, Plan
from benchmarks.folds import FOLD_COUNTS, fold_model, held_out
from benchmarks.trials.recordings import read_recordings

SIMULATED_EARS = 500


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--species", choices=SPECIES, default="human")
    parser.add_argument("--architecture", default=Plan.architecture)
    parser.add_argument("--folds", type=int, default=FOLD_COUNTS["subjects"])
    parser.add_argument("--only", type=int, nargs="+", help="just these folds, from 0")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    plan, wave = Plan(args.species, args.architecture), SPECIES[args.species].key_wave
    recordings = read_recordings(plan.species)
    tables = {
        "labelled": [series for series in recordings.series if has_labels(series, wave)],
        "loud clicks": recordings.clicks,
        "noise": recordings.noise,
    }
    folds = list(held_out(plan.species, "subjects", args.folds).items())
    groups: dict[str, list[Pair]] = defaultdict(list)
    for name, subjects in (folds[index] for index in args.only or range(args.folds)):
        model = fold_model(plan, args.work, name, subjects)
        engine = "onnx" if plan.architecture in STAGED_STEPS else "native"
        analyzers = {
            "int8": Analyzer(engine=engine, model=model),
            "float": Analyzer(engine="onnx", model=model, precision="float"),
        }
        for title, study in tables.items():
            unseen = [series for series in study if series.subject in subjects]
            for precision, analyzer in analyzers.items():
                groups[f"{title}, {precision}"] += [(s, analyzer.analyze(s)) for s in unseen]
    rng = np.random.default_rng(2026)
    for _ in range(SIMULATED_EARS):  # with the last fold's model
        series = random_series(rng, species=PHYSIOLOGY[plan.species])
        groups["simulated, int8"].append((series, analyzers["int8"].analyze(series)))

    criteria = (wave, LATENCY_TOLERANCE_MS[plan.species])
    print(score_table({n: score(pairs, *criteria) for n, pairs in groups.items() if pairs}))
    for series, result in groups["labelled, int8"]:
        if series.threshold_db is not None:
            found = result.threshold
            doubts = "; ".join(warning.partition(";")[0] for warning in result.warnings)
            print(series.name, series.threshold_db, "->", found.status, found.level_db, doubts)


if __name__ == "__main__":
    main()
