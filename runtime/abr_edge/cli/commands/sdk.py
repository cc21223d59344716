"""Write the C library as one .c and one .h file, with the model as an array."""

import argparse
from pathlib import Path

from abr_edge.cli import flags
from abr_edge.deploy.sdk import amalgamate
from abr_edge.inference.analyzer import Analyzer
from abr_edge.output.files import write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    flags.add_model_arguments(parser)
    flags.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    files = amalgamate(Analyzer(args.species, model=args.model).files[0].read_bytes())
    write_files(args.folder, files, args.force)
    print(*(args.folder / name for name in files), sep="\n")
    return 0
