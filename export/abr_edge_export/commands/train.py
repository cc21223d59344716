"""Train both networks on simulated and labelled ears, and export them."""

import argparse
import logging
import os
from pathlib import Path

from abr_edge import InputError, commands
from abr_edge.files import check_target, write_file
from abr_edge.pack import NETWORKS, PACK_FILE
from abr_edge_export.commands import require_train_extra
from abr_edge_export.commands.export import export_and_print
from abr_edge_models.species import SPECIES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", required=True)
    parser.add_argument("--species", choices=SPECIES, default="human")
    parser.add_argument(
        "--data",
        type=Path,
        nargs="+",
        metavar="TABLE",
        help="labelled waveform tables (default: those in ABR_EDGE_DATA)",
    )
    parser.add_argument(
        "--architecture", default="compact", help="compact, darahem or module:callable"
    )
    parser.add_argument(
        "--loss",
        choices=("mse", "mae", "sigmoid", "exponential"),
        default="exponential",
        help="darahem's latency loss (default: %(default)s)",
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--effort", type=commands.positive(float), default=1.0, help="scales examples and steps"
    )
    parser.add_argument("--threads", type=commands.positive(int), default=2)
    commands.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    require_train_extra()
    import torch

    from abr_edge_export.trace import trace
    from abr_edge_models.checkpoint import CHECKPOINT_FILE
    from abr_edge_models.training import recipe
    from abr_edge_models.training.data import load_data, standard_files

    if args.seed < 0:
        raise InputError(f"--seed is {args.seed}; use 0 or more")
    for name in (CHECKPOINT_FILE, PACK_FILE):
        check_target(args.output / name, args.force)
    plan = recipe.Plan(args.species, args.architecture, args.seed, args.effort, args.loss)
    untrained = recipe.start(plan)
    settings = untrained.settings
    for name in NETWORKS:  # a layer that cannot be exported is refused before the long wait
        trace(untrained.networks[name], settings.input_shape(name), settings.output_shapes(name))

    tables, eeg_models = args.data or [], None
    if not tables and (folder := os.environ.get("ABR_EDGE_DATA")):
        tables, eeg_models = standard_files(Path(folder), args.species)
    if not tables:
        commands.note("no --data and no ABR_EDGE_DATA: training on simulation alone")
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    torch.set_num_threads(args.threads)
    checkpoint = recipe.train(plan, load_data(settings, tables, eeg_models))
    # Saved first, so that a failed export does not lose the training.
    write_file(args.output / CHECKPOINT_FILE, checkpoint.to_bytes(), args.force)
    return export_and_print(checkpoint, args.output, (), args.force)
