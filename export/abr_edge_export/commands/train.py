"""Train both networks, or adapt a model to your own labels, and export the result."""

import argparse
import logging
import os
import random
from pathlib import Path
from typing import TYPE_CHECKING

from abr_edge import Analyzer, InputError, Series
from abr_edge.cli import flags, terminal
from abr_edge.evaluation import LATENCY_TOLERANCE_MS, score
from abr_edge.evaluation.text import score_table
from abr_edge.inference.pack import NETWORKS, PACK_FILE, Settings
from abr_edge.inference.resources import find_model, released_model
from abr_edge.output.columns import printable
from abr_edge.output.files import check_target, write_file
from abr_edge.review.labels import has_labels
from abr_edge_export.commands import require_train_extra
from abr_edge_export.commands.export import export_and_print
from abr_edge_models.species import SPECIES

if TYPE_CHECKING:
    from abr_edge_models.checkpoint import Checkpoint
    from abr_edge_models.training.data import TrainingData


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", required=True)
    parser.add_argument("--species", choices=SPECIES, help="default: human")
    parser.add_argument(
        "--from", dest="start", metavar="NAME_OR_DIR", help="adapt this model to --data"
    )
    parser.add_argument(
        "--licensed-only",
        nargs="*",
        metavar="SOURCE",
        help="use only the public sources with a stated licence, and any that you name",
    )
    parser.add_argument(
        "--data",
        type=Path,
        nargs="+",
        action=flags.ExpandedPaths,
        metavar="TABLE",
        help="labelled waveform tables (default: those in ABR_EDGE_DATA)",
    )
    parser.add_argument(
        "--architecture",
        help="small (the default), compact, darahem2025, darahem or module:callable",
    )
    parser.add_argument(
        "--loss",
        choices=("mse", "mae", "sigmoid", "exponential"),
        default="exponential",
        help="darahem's latency loss (default: %(default)s)",
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--effort", type=flags.positive(float), default=1.0, help="scales examples and steps"
    )
    parser.add_argument(
        "--threads",
        type=flags.positive(int),
        default=1,
        help="a seed repeats only with the same number",
    )
    flags.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    require_train_extra()
    import torch

    from abr_edge_models.checkpoint import CHECKPOINT_FILE

    if args.seed < 0:
        raise InputError(f"--seed is {args.seed}; use 0 or more")
    for name in (CHECKPOINT_FILE, PACK_FILE):
        check_target(args.output / name, args.force)
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    torch.set_num_threads(args.threads)
    if args.start:
        _fine_tune(args)
    else:
        _save(_train(args), args)
    return 0


def _train(args: argparse.Namespace) -> "Checkpoint":
    from abr_edge_export.trace import trace
    from abr_edge_models.training import recipe
    from abr_edge_models.training.data import standard_files

    plan = recipe.Plan(
        species=args.species or "human",
        architecture=args.architecture or recipe.Plan.architecture,
        seed=args.seed,
        effort=args.effort,
        loss=args.loss,
    )
    untrained = recipe.start(plan)
    settings = untrained.settings
    for name in NETWORKS:  # a layer that cannot be exported is refused before the long wait
        trace(untrained.networks[name], settings.input_shape(name), settings.output_shapes(name))
    tables, eeg_models = args.data or [], None
    if not tables and (folder := os.environ.get("ABR_EDGE_DATA")):
        tables, eeg_models = standard_files(Path(folder), plan.species)
    if not tables:
        terminal.note("no --data and no ABR_EDGE_DATA: training on simulation alone")
    return recipe.train(plan, _load(args, settings, tables, eeg_models))


def _fine_tune(args: argparse.Namespace) -> None:
    from abr_edge_models.checkpoint import load_checkpoint
    from abr_edge_models.networks import ARCHITECTURES
    from abr_edge_models.training import recipe

    if not args.data:
        raise InputError("--from needs your own labels; give their table after --data")
    if args.licensed_only is not None and args.start in SPECIES:
        raise InputError(
            f"the model {args.start} has learnt from sources that state no licence; start "
            "--from human-licensed, or from a folder that was trained with --licensed-only"
        )
    folder = released_model(args.start) if args.start in SPECIES else find_model(args.start)
    before = Analyzer(args.species, model=folder)
    if args.output.resolve() == before.files[0].parent.resolve():
        raise InputError(f"{args.output}: this is the model being adapted; choose a new folder")
    own = None if args.architecture in ARCHITECTURES else args.architecture
    checkpoint, wave = load_checkpoint(folder, own), before.settings.key_wave
    data = _load(args, checkpoint.settings, args.data, None)
    labelled = [series for series in data.series if has_labels(series, wave)]
    if len({series.subject for series in labelled}) < 2:
        raise InputError(
            f"{args.data[0]}: labels of at least two subjects are needed, so that one can be "
            "left out to test on; fill in the subject column, or add recordings"
        )
    held_out = _left_out(labelled, args.seed)
    plan = recipe.Plan(before.species, checkpoint.architecture, args.seed, args.effort)
    _save(recipe.fine_tune(plan, checkpoint, data.without(held_out)), args)

    test = [series for series in labelled if series.subject in held_out]
    scores = {
        title: score(
            [(s, analyzer.analyze(s)) for s in test], wave, LATENCY_TOLERANCE_MS[plan.species]
        )
        for title, analyzer in (("Before", before), ("After", Analyzer(model=args.output)))
    }
    print(f"\nLeft out of this training: {printable(', '.join(sorted(held_out)))}\n")
    print(score_table(scores), end="")


def _left_out(labelled: list[Series], seed: int) -> list[str]:
    """A quarter of the subjects with a threshold, and of those with marks alone."""
    subjects = sorted({series.subject for series in labelled})
    rated = {series.subject for series in labelled if series.threshold_db is not None}
    random.Random(seed).shuffle(subjects)
    return sorted(subjects, key=lambda subject: subject not in rated)[1::4]


def _load(
    args: argparse.Namespace, settings: Settings, tables: list[Path], eeg_models: Path | None
) -> "TrainingData":
    from abr_edge_models.training.data import load_data, source

    data = load_data(settings, tables, eeg_models)
    if args.licensed_only is None:
        return data
    licensed = data.licensed(args.licensed_only)
    if left_out := set(map(source, data.series)) - set(map(source, licensed.series)):
        names = ", ".join(sorted(name or "rows with no source" for name in left_out))
        remedy = "name a source of your own, as its table's `source` column has it, after the flag"
        if args.data and not licensed.series:
            raise InputError(
                f"{tables[0]}: --licensed-only leaves out all of it ({names}); {remedy}"
            )
        terminal.note(f"--licensed-only leaves out {names}; to keep one, {remedy}")
    return licensed


def _save(checkpoint: "Checkpoint", args: argparse.Namespace) -> None:
    """The checkpoint first, so that a failed export does not lose the training."""
    from abr_edge_models.checkpoint import CHECKPOINT_FILE

    write_file(args.output / CHECKPOINT_FILE, checkpoint.to_bytes(), args.force)
    export_and_print(checkpoint, args.output, (), args.force)
