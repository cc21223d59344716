"""One module for each command, and what they share."""

import argparse
import importlib.util
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from abr_edge.analyzer import Analyzer
from abr_edge.engines import PRECISIONS
from abr_edge.errors import InputError
from abr_edge.output.columns import printable

BAD_INPUT = 2
IMAGE_FORMATS = ("png", "svg", "pdf")
Number = TypeVar("Number", int, float)
Item = TypeVar("Item")


def complain(error: InputError) -> None:
    print(f"abr-edge: error: {printable(str(error))}", file=sys.stderr)


def note(text: str) -> None:
    print(f"abr-edge: {printable(text)}", file=sys.stderr)


def progress(items: Iterable[Item], total: int, unit: str) -> Iterator[Item]:
    """With a bar on a terminal. It is hidden while the caller has an item, and may print."""
    if total < 2 or not sys.stderr.isatty():
        yield from items
        return
    from tqdm import tqdm  # slow to import

    with tqdm(total=total, unit=unit, leave=False) as bar:
        for item in items:
            bar.clear()
            yield item
            bar.update()
            bar.refresh()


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


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Call it before the slow work."""
    if missing := [module for module in modules if not importlib.util.find_spec(module)]:
        raise InputError(
            f"{purpose} needs {', '.join(missing)}; install abr-edge with its `{extra}` extra: "
            f'run `pip install ".[{extra}]"` in the folder of its source'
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
