"""Cross-validates by subject: trains without each fold's subjects, exports, and scores on them.

ABR_EDGE_DATA=... python benchmarks/accuracy.py WORK_FOLDER

Finished steps are kept in WORK_FOLDER and not repeated, so `--only` can spread folds over cores.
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
from abr_edge import Analyzer, Result, Series
from abr_edge.evaluation import score
from abr_edge.files import write_file
from abr_edge.output.scores import score_table
from abr_edge_export.folder import export
from abr_edge_models.checkpoint import CHECKPOINT_FILE, Checkpoint, load_checkpoint
from abr_edge_models.simulator import random_series
from abr_edge_models.species import SPECIES
from abr_edge_models.training import recipe
from abr_edge_models.training.data import TrainingData, load_data, standard_files

Pairs = list[tuple[Series, Result]]
SIMULATED_EARS = 500


def source(series: Series) -> str:
    return series.waveforms[0].extra["source"]


def deal(data: TrainingData, folds: int) -> list[set[str]]:
    """In turn, in order of source and name, so that each source is spread over the folds."""
    subjects = [subject for _, subject in sorted({(source(s), s.subject) for s in data.series})]
    return [set(subjects[fold::folds]) for fold in range(folds)]


def train_fold(plan: recipe.Plan, data: TrainingData, work: Path) -> Checkpoint:
    if plan.architecture == "darahem":
        return recipe.train(plan, data)
    pretrained = work / "pretrained.safetensors"
    if not pretrained.exists():
        write_file(pretrained, recipe.pretrain(plan, data).to_bytes())
    return recipe.finish(plan, load_checkpoint(pretrained), data)


def fold_model(plan: recipe.Plan, data: TrainingData, folder: Path) -> Path:
    if not (folder / CHECKPOINT_FILE).exists():
        start = time.monotonic()
        write_file(folder / CHECKPOINT_FILE, train_fold(plan, data, folder.parent).to_bytes())
        print(f"{folder.name}: trained in {(time.monotonic() - start) / 60:.1f} minutes")
    export(load_checkpoint(folder), folder, overwrite=True)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--architecture", default="compact")
    parser.add_argument("--effort", type=float, default=1.0)
    parser.add_argument("--folds", type=int, default=4)
    parser.add_argument("--only", type=int, nargs="+", help="just these folds, from 0")
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    torch.set_num_threads(1)

    plan = recipe.Plan(architecture=args.architecture, effort=args.effort)
    settings = SPECIES[plan.species]
    tables, eeg_models = standard_files(Path(os.environ["ABR_EDGE_DATA"]), plan.species)
    data = load_data(settings, tables, eeg_models)
    labelled, noise = (abr_edge.read(table) for table in tables)
    engine = "onnx" if plan.architecture == "darahem" else "native"

    overall: dict[str, Pairs] = defaultdict(list)
    by_source: dict[str, Pairs] = defaultdict(list)
    for fold in args.only or range(args.folds):
        held_out = deal(data, args.folds)[fold]
        folder = args.work / f"fold{fold}of{args.folds}"
        model = fold_model(plan, data.without(held_out), folder)
        int8 = Analyzer(engine=engine, model=model)
        real = Analyzer(engine="onnx", model=model, precision="float")
        for series in labelled:
            if series.subject in held_out:
                overall["labelled"].append((series, int8.analyze(series)))
                overall["labelled, float"].append((series, real.analyze(series)))
                by_source[source(series)].append(overall["labelled"][-1])
        overall["noise"] += [(s, int8.analyze(s)) for s in noise if s.subject in held_out]

    rng = np.random.default_rng(2026)
    for series in (random_series(rng) for _ in range(SIMULATED_EARS)):
        overall["simulated"].append((series, int8.analyze(series)))
        overall["simulated, float"].append((series, real.analyze(series)))
    for groups in (overall, by_source):
        print(score_table({n: score(p, settings.key_wave) for n, p in groups.items() if p}))
    for series, result in overall["labelled"]:
        print(f"{series.name}: label {series.threshold_db}, {result.threshold}")


if __name__ == "__main__":
    main()
