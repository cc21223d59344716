"""Models trained as the released ones are, but without the subjects that they are judged on.

ABR_EDGE_DATA=... python -m benchmarks.folds WORK_FOLDER --species mouse

Each is trained when it is first needed, and kept. This command trains them ahead of time, so that
several can run side by side.
"""

import argparse
import dataclasses
import functools
import logging
import os
import time
from collections.abc import Callable
from pathlib import Path

import torch

from abr_edge import Analyzer, Series
from abr_edge.inference.pack import PACK_FILE
from abr_edge.output.files import write_file
from abr_edge.review.labels import has_labels
from abr_edge_export.folder import export
from abr_edge_models.checkpoint import CHECKPOINT_FILE, Checkpoint, load_checkpoint
from abr_edge_models.species import SPECIES
from abr_edge_models.training import recipe
from abr_edge_models.training.data import TrainingData, load_data, source, standard_files

SCHEMES = ("subjects", "sources", "licensed")
FOLD_COUNTS = {"subjects": 4, "licensed": 2}
# Sources are left out a few at a time, to save training. earndb and earh share a rig.
SOURCE_GROUPS = {
    "human": (("uheal", "wang"), ("earndb", "earh", "paniks"), ("darahem", "yonsei")),
    "mouse": (("manor",), ("epl", "wang")),
}


@functools.cache
def load(species: str) -> TrainingData:
    return load_data(SPECIES[species], *standard_files(Path(os.environ["ABR_EDGE_DATA"]), species))


def deal(study: list[Series], folds: int) -> list[set[str]]:
    """In turn, so that thresholds and sources are spread evenly over the folds."""
    rated = {series.subject for series in study if series.threshold_db is not None}
    order = sorted({(s.subject not in rated, source(s), s.subject) for s in study})
    return [{subject for *_, subject in order[fold::folds]} for fold in range(folds)]


def held_out(species: str, scheme: str, count: int | None = None) -> dict[str, set[str]]:
    """The subjects that each fold leaves out, by the fold's name."""
    study = load(species).series
    if scheme == "sources":
        return {
            f"without-{'-'.join(group)}": {s.subject for s in study if source(s) in group}
            for group in SOURCE_GROUPS[species]
        }
    labelled = [series for series in study if has_labels(series, SPECIES[species].key_wave)]
    dealt = deal(labelled, count or FOLD_COUNTS[scheme])
    return {f"{scheme}-{fold}of{len(dealt)}": subjects for fold, subjects in enumerate(dealt)}


def train(plan: recipe.Plan, data: TrainingData, work: Path) -> Checkpoint:
    if plan.architecture in recipe.STAGED_STEPS:
        return recipe.train(plan, data)
    pretrained = work / "pretrained.safetensors"
    if not pretrained.exists():
        write_file(pretrained, recipe.pretrain(dataclasses.replace(plan, seed=0)).to_bytes())
    return recipe.finish(plan, load_checkpoint(pretrained), data)


def fold_model(plan: recipe.Plan, work: Path, name: str, subjects: set[str]) -> Path:
    folder = work / f"{plan.species}-{plan.architecture}" / name
    if not (folder / CHECKPOINT_FILE).exists():
        torch.set_num_threads(1)
        data, start = load(plan.species).without(subjects), time.process_time()
        data = data.licensed() if name.startswith("licensed") else data
        write_file(folder / CHECKPOINT_FILE, train(plan, data, folder.parent).to_bytes())
        print(f"{name}: trained in {(time.process_time() - start) / 60:.1f} CPU minutes")
    if not (folder / PACK_FILE).exists():
        export(load_checkpoint(folder), folder, overwrite=True)
    return folder


def unseen_models(work: Path, species: str, scheme: str) -> Callable[[str], Analyzer]:
    """From a subject to a model that never saw it."""
    by_subject = {}
    for name, subjects in held_out(species, scheme).items():
        analyzer = Analyzer(model=fold_model(recipe.Plan(species), work, name, subjects))
        by_subject |= dict.fromkeys(subjects, analyzer)
    return lambda subject: by_subject.get(subject, analyzer)  # the rest are of another species


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--species", choices=SPECIES, default="human")
    parser.add_argument("--scheme", choices=SCHEMES, default="subjects")
    parser.add_argument("--only", type=int, nargs="+", help="just these folds, from 0")
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    for index, (name, subjects) in enumerate(held_out(args.species, args.scheme).items()):
        if not args.only or index in args.only:
            fold_model(recipe.Plan(args.species), args.work, name, subjects)


if __name__ == "__main__":
    main()
