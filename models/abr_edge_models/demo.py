"""Analyse a simulated ear."""

import argparse
from pathlib import Path

from abr_edge import Analyzer
from abr_edge.cli import flags
from abr_edge.formats.table_writer import as_table
from abr_edge.output.document import json_pieces
from abr_edge.output.files import write_file
from abr_edge.output.text import text_pieces
from abr_edge_models.simulator import adult_series


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=flags.positive(int), default=4, help="for another ear")
    parser.add_argument("--json", action="store_true", help="write the JSON document")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="save its waveform table")
    flags.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    series, analyzer = adult_series(args.seed), Analyzer()
    if args.output:
        write_file(args.output, as_table([series]).encode(), args.force)
    found = [analyzer.analyze(series)]
    if args.json:
        print("".join(json_pieces(found)), end="")
    else:
        print(f"This ear is simulated, with a threshold of {series.threshold_db:g} dB.\n")
        print("".join(text_pieces(found)), end="")
    return 0
