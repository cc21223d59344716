"""Analyse a simulated ear."""

import argparse
from pathlib import Path

from abr_edge import Analyzer, commands
from abr_edge.files import write_file
from abr_edge.output import results
from abr_edge.output.table import as_table
from abr_edge_models.simulator import adult_series


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=commands.positive(int), default=4, help="for another ear")
    parser.add_argument("--json", action="store_true", help="write the JSON document")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="save its waveform table")
    commands.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    series, analyzer = adult_series(args.seed), Analyzer()
    if args.output:
        write_file(args.output, as_table([series]).encode(), args.force)
    found = [analyzer.analyze(series)]
    if args.json:
        print(results.as_json(analyzer, found), end="")
    else:
        print(f"This ear is simulated, with a threshold of {series.threshold_db:g} dB.\n")
        print(results.as_text(analyzer, found), end="")
    return 0
