"""Cross-validates by subject: trains without each fold's subjects, exports, and scores on them.

ABR_EDGE_DATA=... python -m benchmarks.accuracy WORK_FOLDER --species mouse

Trained models are kept in WORK_FOLDER and not trained again, so use one for each species and
architecture. `--only` can then spread the folds over cores.
"""

import argparse
import logging
import os
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import torch

import abr_edge
from abr_edge import Analyzer, Series
from abr_edge.evaluation import LATENCY_TOLERANCE_MS, score
from abr_edge.evaluation.observations import Pair
from abr_edge.files import write_file
from abr_edge.labels import has_labels
from abr_edge.output.scores import score_table
from abr_edge.pack import PACK_FILE
from abr_edge_export.folder import export
from abr_edge_models.checkpoint import CHECKPOINT_FILE, Checkpoint, load_checkpoint
from abr_edge_models.simulator import PHYSIOLOGY, random_series
from abr_edge_models.species import SPECIES
from abr_edge_models.training import recipe
from abr_edge_models.training.data import (
    UNLICENSED_SOURCES,
    TrainingData,
    load_data,
    source,
    standard_files,
)

SIMULATED_EARS = 500


def load(species: str) -> tuple[TrainingData, list[Series], list[Series]]:
    """Everything for training, then the labelled series and the noise to score on."""
    tables, eeg_models = standard_files(Path(os.environ["ABR_EDGE_DATA"]), species)
    labelled, noise = (abr_edge.read(table) for table in tables[:2])
    labelled = [series for series in labelled if has_labels(series, SPECIES[species].key_wave)]
    return load_data(SPECIES[species], tables, eeg_models), labelled, noise


def deal(labelled: list[Series], folds: int) -> list[set[str]]:
    """In turn, so that thresholds and sources are spread evenly over the folds."""
    rated = {series.subject for series in labelled if series.threshold_db is not None}
    order = sorted({(s.subject not in rated, source(s), s.subject) for s in labelled})
    return [{subject for *_, subject in order[fold::folds]} for fold in range(folds)]


def fold_name(fold: int, folds: int) -> str:
    return f"fold{fold}of{folds}"


def train(plan: recipe.Plan, data: TrainingData, work: Path) -> Checkpoint:
    if plan.architecture == "darahem":
        return recipe.train(plan, data)
    pretrained = work / "pretrained.safetensors"
    if not pretrained.exists():
        write_file(pretrained, recipe.pretrain(plan).to_bytes())
    return recipe.finish(plan, load_checkpoint(pretrained), data)


def fold_model(plan: recipe.Plan, data: TrainingData, folder: Path) -> Path:
    if not (folder / CHECKPOINT_FILE).exists():
        start = time.process_time()
        write_file(folder / CHECKPOINT_FILE, train(plan, data, folder.parent).to_bytes())
        print(f"{folder.name}: trained in {(time.process_time() - start) / 60:.1f} CPU minutes")
    if not (folder / PACK_FILE).exists():
        export(load_checkpoint(folder), folder, overwrite=True)
    return folder


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--species", choices=SPECIES, default="human")
    parser.add_argument("--architecture", default="compact")
    parser.add_argument("--folds", type=int, default=4)
    parser.add_argument("--only", type=int, nargs="+", help="just these folds, from 0")
    parser.add_argument("--licensed-only", action="store_true")
    parser.add_argument("--unseen", nargs="+", metavar="SOURCE", help="one fold: these sources")
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    torch.set_num_threads(1)
    plan = recipe.Plan(args.species, args.architecture)
    data, labelled, noise = load(plan.species)
    dealt = deal(labelled, args.folds)
    folds = {fold_name(n, args.folds): dealt[n] for n in args.only or range(args.folds)}
    if args.unseen:
        folds = {"-".join(args.unseen): {s.subject for s in labelled if source(s) in args.unseen}}
    if args.licensed_only:
        data = data.without_sources(UNLICENSED_SOURCES)
        folds = {f"{name}-licensed": held_out for name, held_out in folds.items()}

    groups: dict[str, list[Pair]] = defaultdict(list)
    for name, held_out in folds.items():
        model = fold_model(plan, data.without(held_out), args.work / name)
        int8 = Analyzer(engine="onnx" if plan.architecture == "darahem" else "native", model=model)
        real = Analyzer(engine="onnx", model=model, precision="float")
        for series in (series for series in labelled if series.subject in held_out):
            groups["labelled"].append((series, int8.analyze(series)))
            groups["labelled, float"].append((series, real.analyze(series)))
            groups[f"source {source(series)}"].append(groups["labelled"][-1])
        groups["noise"] += [(s, int8.analyze(s)) for s in noise if s.subject in held_out]
    rng = np.random.default_rng(2026)
    for _ in range(SIMULATED_EARS):  # with the last fold's model
        series = random_series(rng, species=PHYSIOLOGY[plan.species])
        groups["simulated"].append((series, int8.analyze(series)))
        groups["simulated, float"].append((series, real.analyze(series)))

    criteria = (SPECIES[plan.species].key_wave, LATENCY_TOLERANCE_MS[plan.species])
    print(score_table({n: score(pairs, *criteria) for n, pairs in sorted(groups.items()) if pairs}))
    for series, result in groups["labelled"]:
        if series.threshold_db is not None:
            found = result.threshold
            doubts = "; ".join(warning.partition(";")[0] for warning in result.warnings)
            print(series.name, series.threshold_db, "->", found.status, found.level_db, doubts)


if __name__ == "__main__":
    main()
