"""Check a model's checksum and known answer on every kernel of this CPU."""

import argparse

from abr_edge.cli import flags
from abr_edge.inference import library
from abr_edge.inference.analyzer import Analyzer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_model_arguments(parser)


def run(args: argparse.Namespace) -> int:
    for kernel in library.kernels():
        analyzer = Analyzer(args.species, model=args.model, provider=kernel)  # opening tests it
        print(f"{analyzer.species} {analyzer.sha256[:12]} on {kernel}: passed")
    return 0
