"""Check a model's checksum and known answer on every kernel of this CPU."""

import argparse

from abr_edge import commands, library
from abr_edge.analyzer import Analyzer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    commands.add_model_arguments(parser)


def run(args: argparse.Namespace) -> int:
    for kernel in library.kernels():
        analyzer = Analyzer(args.species, model=args.model, provider=kernel)  # opening tests it
        print(f"{analyzer.species} {analyzer.sha256[:12]} on {kernel}: passed")
    return 0
