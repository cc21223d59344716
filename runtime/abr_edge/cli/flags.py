"""The flags that several commands share."""

import argparse
import glob
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from abr_edge.inference.analyzer import Analyzer
from abr_edge.inference.engines import PRECISIONS

IMAGE_FORMATS = ("png", "svg", "pdf")
Number = TypeVar("Number", int, float)


class ExpandedPaths(argparse.Action):
    """Expands * and ?, which Windows' shells leave to the program."""

    def __call__(self, _: Any, args: argparse.Namespace, values: Any, flag: Any = None) -> None:
        setattr(args, self.dest, [path for given in values for path in _expand(given)])


def _expand(given: Path) -> list[Path]:
    if os.path.lexists(given):
        return [given]
    pattern = str(given).replace("[", "[[]")  # brackets are ordinary letters there
    return [Path(match) for match in sorted(glob.glob(pattern))] or [given]


def positive(kind: type[Number]) -> Callable[[str], Number]:
    def number(text: str) -> Number:
        value = kind(text)
        if not 0 < value < math.inf:
            raise argparse.ArgumentTypeError(f"{text} is not above 0")
        return value

    return number


def add_model_arguments(parser: argparse.ArgumentParser, species_default: str = "human") -> None:
    parser.add_argument("--species", help=f"whose model to use (default: {species_default})")
    parser.add_argument(
        "--model",
        metavar="NAME_OR_DIR",
        help="a released model, such as human-licensed, or a folder from train or export",
    )


def add_engine_arguments(parser: argparse.ArgumentParser, species_default: str = "human") -> None:
    add_model_arguments(parser, species_default)
    parser.add_argument("--engine", choices=PRECISIONS, default="native")
    parser.add_argument("--provider", help="such as avx2, cuda or xnnpack; `bench` lists them")
    parser.add_argument("--precision", choices=("int8", "float"), default="int8")
    parser.add_argument("--threads", type=positive(int), default=1, help="for onnx and tflite")


def add_train_on_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--train-on",
        nargs="+",
        action=ExpandedPaths,
        type=Path,
        default=[],
        metavar="TABLE",
        help="for methods that learn (default: cross-validate them by subject)",
    )


def add_force_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace existing output")


def add_format_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format", choices=IMAGE_FORMATS, default="png", help="of figures (default: %(default)s)"
    )


def open_analyzer(args: argparse.Namespace) -> Analyzer:
    return Analyzer(
        args.species,
        args.engine,
        model=args.model,
        provider=args.provider,
        precision=args.precision,
        threads=args.threads,
    )
