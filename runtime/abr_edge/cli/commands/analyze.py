"""Find the waves and the threshold in recordings."""

import argparse
import codecs
import dataclasses
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from abr_edge.batch import read
from abr_edge.cli import flags, terminal
from abr_edge.cli.inputs import Inputs, add_analysis_arguments
from abr_edge.errors import InputError
from abr_edge.methods import OURS, method_note, run_method
from abr_edge.output.csv_rows import csv_pieces
from abr_edge.output.document import json_pieces
from abr_edge.output.files import write_stream
from abr_edge.output.text import text_pieces
from abr_edge.results import Analysis, Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_analysis_arguments(parser)
    parser.add_argument("--method", default=OURS, help=f"{OURS}, or a published one")
    flags.add_train_on_argument(parser)
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="write the JSON document")
    form.add_argument("--csv", action="store_true", help="write CSV")
    parser.add_argument(
        "--rows",
        choices=("series", "level", "wave"),
        help="write CSV with a row for each of these (default: level)",
    )
    parser.add_argument(
        "--use-labels",
        action="store_true",
        help="give a review's or a recorder's marks and thresholds in place of the model's",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write here; .csv and .json set the form"
    )
    flags.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    inputs, form = Inputs(args), _form(args)
    if args.output:
        inputs.check_target(args.output, *args.train_on)
    analyses: Iterable[Analysis] = inputs.analyses()
    if args.method != OURS:
        analyses = _by_method(args.method, analyses, args.train_on)
    elif args.train_on:
        raise InputError("--train-on is for --method; to adapt the model, see `abr-edge train`")
    if args.use_labels:
        from abr_edge.review.labelled import with_labels

        analyses = map(with_labels, analyses)
    counts: Counter[str] = Counter()
    results = _counted(analyses, counts)
    if form == "json":
        pieces = json_pieces(results, inputs.errors, inputs.skipped)
    elif form == "csv":
        pieces = csv_pieces(results, args.rows or "level")
    else:
        pieces = text_pieces(results)

    if args.output:  # the byte-order mark tells Excel that a CSV is UTF-8
        encoded = codecs.iterencode(pieces, "utf-8-sig" if form == "csv" else "utf-8", "replace")
        write_stream(args.output, (p for p in encoded if p != codecs.BOM_UTF8), args.force)
    elif form == "csv":
        terminal.write_csv(pieces)
    else:
        sys.stdout.writelines(pieces)
    if args.output or form in ("csv", "json"):  # a table for reading shows them already
        inputs.tell_assumptions()
    if counts["doubtful"]:
        terminal.note(f"{counts['doubtful']} of {counts['all']} series to review")
    if counts["reviewed"] and not args.use_labels:
        terminal.note(
            f"these are not the reviewed values; add --use-labels for those of "
            f"{counts['reviewed']} reviewed series"
        )
    return inputs.status


def _form(args: argparse.Namespace) -> str:
    suffix = args.output.suffix.lower().lstrip(".") if args.output else ""
    if args.json and args.rows:
        raise InputError("--rows is for CSV; leave out either it or --json")
    if suffix in ("html", "pdf", "xlsx"):
        raise InputError(
            f"{args.output}: analyze writes .txt, .csv or .json; see `abr-edge report`"
        )
    return "json" if args.json else "csv" if args.csv or args.rows else suffix


def _by_method(name: str, ours: Iterable[Analysis], tables: list[Path]) -> Iterator[Analysis]:
    """The model has run first, so every waveform is known to be usable."""
    if note := method_note(name):  # this also refuses a wrong name before any reading
        terminal.note(note)
    training = [series for table in tables for series in read(table)]
    study = list(ours)
    found = run_method(name, [analysis.series for analysis in study], training) if study else []
    for analysis, result in zip(study, found, strict=True):
        series, model = analysis.series, analysis.model
        warnings = (*series.warnings, *result.warnings)
        if model.species != "mouse":
            warnings += (f"the method {name} was made for mice",)
        threshold = dataclasses.replace(result.threshold, needs_review=bool(warnings))
        model = dataclasses.replace(model, sha256="", engine=name, provider="", precision="")
        result = dataclasses.replace(
            result, warnings=warnings, threshold=threshold, model=model, decided_by=name
        )
        yield Analysis(series, result)


def _counted(analyses: Iterable[Analysis], counts: Counter[str]) -> Iterator[Result]:
    for analysis in analyses:
        counts["all"] += 1
        counts["doubtful"] += analysis.result.threshold.needs_review
        counts["reviewed"] += analysis.series.reviewed
        yield analysis.result
