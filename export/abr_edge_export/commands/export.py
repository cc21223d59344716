"""Turn a checkpoint into ONNX, TFLite, a model pack and a C array."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from abr_edge import Series
from abr_edge.cli import flags, terminal
from abr_edge.review.labels import read_labelled
from abr_edge_export.commands import require_train_extra

if TYPE_CHECKING:
    from abr_edge_models.checkpoint import Checkpoint


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("checkpoint", type=Path, help="weights.safetensors, or its folder")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", required=True)
    parser.add_argument(
        "--data",
        type=Path,
        nargs="+",
        action=flags.ExpandedPaths,
        default=[],
        metavar="TABLE",
        help="labelled, to score on",
    )
    parser.add_argument("--architecture", metavar="MODULE:CALLABLE", help="your own network")
    flags.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    require_train_extra()
    from abr_edge_models.checkpoint import load_checkpoint

    checkpoint = load_checkpoint(args.checkpoint, args.architecture)
    wave = checkpoint.settings.key_wave
    labelled = [series for table in args.data for series in read_labelled(table, wave)]
    export_and_print(checkpoint, args.output, labelled, args.force)
    return 0


def export_and_print(
    checkpoint: "Checkpoint", folder: Path, labelled: Sequence[Series], overwrite: bool
) -> None:
    from abr_edge_export.check import check_table
    from abr_edge_export.folder import ToleranceError, export

    try:
        exported = export(checkpoint, folder, labelled, overwrite)
    except ToleranceError as error:
        print(check_table(error.checks))
        raise
    print(check_table(exported.checks))
    for text in exported.notes:
        terminal.note(text)
