"""The recordings that a command was given: its flags for them, its progress and its messages."""

import argparse
import contextlib
import functools
import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from abr_edge import batch
from abr_edge.cli import flags, terminal
from abr_edge.errors import InputError
from abr_edge.formats import cfts_marks
from abr_edge.formats.folders import list_files
from abr_edge.formats.hints import ANY_STIMULUS, NAMES, make_hints
from abr_edge.formats.reading import read_file
from abr_edge.output.files import check_target
from abr_edge.results import Analysis
from abr_edge.series import Series

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Item = TypeVar("_Item")
# Under this, starting the workers takes longer than they save.
_BYTES_FOR_A_POOL = 16 * 2**20
SPECIES_BY_FORMAT = "mouse for TDT, EPL and ABRA files, otherwise human"
_NAME_EXAMPLES = {
    "subject": "in place of the file's name",
    "ear": "right or left",
    "stimulus": "such as click or 4kHz",
    "transducer": "such as insert or bone",
    "level_scale": "such as nHL or SPL",
}


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        action=flags.ExpandedPaths,
        metavar="PATH",
        help="files or folders",
    )
    group = parser.add_argument_group("for what a file does not say")
    group.add_argument("--sample-rate-hz", type=flags.positive(float), metavar="HZ")
    group.add_argument("--unit", help="V, mV, uV, nV or arbitrary")
    group.add_argument(
        "--calibration-db",
        type=_calibration,
        action="append",
        default=[],
        metavar="[STIMULUS=]DB",
        help="the level at 0 dB attenuation; repeat it for each stimulus",
    )
    group.add_argument("--encoding", help="of text that is not Unicode, such as cp1250 or gbk")
    for name in NAMES:
        group.add_argument(f"--{name.replace('_', '-')}", help=_NAME_EXAMPLES[name])
    group.add_argument("--invert", action="store_true", help="for vertex-negative-up recordings")
    group.add_argument(
        "--time-zero-ms",
        type=float,
        metavar="MS",
        help="when the stimulus came, on the file's own time axis (default: 0)",
    )
    for flag, meaning in (("--split-on", "do"), ("--ignore-column", "do not")):
        group.add_argument(
            flag,
            action="append",
            default=[],
            metavar="COLUMN",
            help=f"a column whose values {meaning} tell series apart; repeat it for each",
        )


def add_analysis_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    flags.add_engine_arguments(parser, species_default=SPECIES_BY_FORMAT)
    parser.add_argument(
        "--jobs", type=flags.positive(int), help="processes (default: all cores, if it helps)"
    )


def model_choice(args: argparse.Namespace) -> batch.ModelChoice:
    names = ("engine", "model", "provider", "precision", "threads")
    return batch.ModelChoice(args.species, tuple((name, getattr(args, name)) for name in names))


def _calibration(text: str) -> tuple[str, float]:
    stimulus, _, level_db = text.rpartition("=")
    try:
        return stimulus or ANY_STIMULUS, float(level_db)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 100 or 8000=95") from None


class Inputs:
    """Carries on past a bad file. Each error and skip is printed at once, and kept."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args
        self.hints = make_hints(
            sample_rate_hz=args.sample_rate_hz,
            unit=args.unit,
            calibration_db=dict(args.calibration_db),
            encoding=args.encoding,
            invert=args.invert,
            time_zero_ms=args.time_zero_ms,
            split_on=args.split_on,
            ignore_columns=args.ignore_column,
            names={name: getattr(args, name) for name in NAMES},
        )
        self._listing = list_files(args.paths)
        self._files = [file for folder in self._listing.folders for file in folder]
        self.errors: list[str] = []
        self.skipped: list[str] = []
        self._notes: Counter[str] = Counter()

    @property
    def status(self) -> int:
        return terminal.BAD_INPUT if self.errors else 0

    @functools.cached_property
    def choice(self) -> batch.ModelChoice:
        return model_choice(self._args)

    def check_target(self, path: Path, *other_inputs: Path) -> None:
        """An earlier output that lies in an input folder is no input, unless it can be read."""
        inputs = list(other_inputs)
        for folder in self._listing.folders if os.path.exists(path) else ():
            for file, named in folder.items():
                inputs += cfts_marks.beside(file)
                if os.path.exists(file) and file.samefile(path):
                    content = read_file(file, self.hints, named)
                    inputs += [file] if content.series or content.parts or content.errors else []
        check_target(path, self._args.force, inputs)

    def series(self) -> Iterator[Series]:
        return self._some(self._read())

    def analyses(self) -> Iterator[Analysis]:
        return self._some(self._analyze())

    def tell_assumptions(self) -> None:
        """Each note of the readers once, however many series have it."""
        for note, count in self._notes.items():
            terminal.note(f"in {count} series, {note}")

    def _some(self, items: Iterable[_Item]) -> Iterator[_Item]:
        count = 0
        for item in items:
            count += 1
            yield item
        if len(self.skipped) > 1:
            terminal.note(f"{len(self.skipped)} skipped in all")
        if not count and not self.errors:
            paths = ", ".join(map(str, self._args.paths))
            self._tell([f"{paths}: there is no recording here; check the path"], [])

    def _read(self) -> Iterator[Series]:
        for content in batch.contents(self._listing, self.hints):
            self._tell(content.errors, content.skipped)
            self._notes.update(note for series in content.series for note in series.notes)
            yield from content.series

    def _analyze(self) -> Iterator[Analysis]:
        progress = functools.partial(terminal.progress, total=len(self._files), unit="file")
        with self._pool() as pool:
            for outcome in batch.outcomes(self._listing, self.hints, self.choice, pool, progress):
                self._tell(outcome.errors, outcome.skipped)
                self._notes.update(note for one in outcome.analyses for note in one.series.notes)
                yield from outcome.analyses

    def _pool(self) -> "contextlib.AbstractContextManager[Executor | None]":
        count = min(self._args.jobs or self._worthwhile_jobs(), len(self._files))
        if count < 2:
            return contextlib.nullcontext()
        from abr_edge.cli.workers import process_pool  # multiprocessing is slow to import

        return process_pool(count)

    def _worthwhile_jobs(self) -> int:
        if sum(os.path.getsize(f) for f in self._files if os.path.isfile(f)) < _BYTES_FOR_A_POOL:
            return 1
        return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1

    def _tell(self, errors: Iterable[str], skipped: Iterable[str]) -> None:
        for message in skipped:
            terminal.note(f"skipped {message}")
            self.skipped.append(message)
        for message in errors:
            terminal.complain(InputError(message))
            self.errors.append(message)
