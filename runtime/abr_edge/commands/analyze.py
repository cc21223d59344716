"""Find the waves and the threshold in recordings."""

import argparse
import dataclasses
import sys
from pathlib import Path

from abr_edge import commands
from abr_edge.errors import InputError
from abr_edge.files import check_target, write_file
from abr_edge.output import results as output
from abr_edge.readers import read_all, recordings_in
from abr_edge.series import Series


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="files or folders")
    commands.add_engine_arguments(parser)
    parser.add_argument("--invert", action="store_true", help="for vertex-negative-up recordings")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="write the JSON document")
    form.add_argument("--csv", action="store_true", help="write CSV, a row for each level")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write here; .csv and .json set the form"
    )
    commands.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    if args.output:
        inputs = (file for path in args.paths for file in recordings_in(path))
        check_target(args.output, args.force, inputs)
    analyzer, results, errors = commands.open_analyzer(args), [], []

    def report(error: InputError) -> None:
        commands.complain(error)
        errors.append(str(error))

    for series in read_all(args.paths, report):
        try:
            results.append(analyzer.analyze(_inverted(series) if args.invert else series))
        except InputError as error:
            report(error)
    if not results:
        return commands.BAD_INPUT

    form = _form(args)
    if form == "json":
        text = output.as_json(analyzer, results, errors)
    else:
        text = (output.as_csv if form == "csv" else output.as_text)(analyzer, results)
    if args.output:  # the byte-order mark tells Excel that a CSV is UTF-8
        encoding = "utf-8-sig" if form == "csv" else "utf-8"
        write_file(args.output, text.encode(encoding, "backslashreplace"), args.force)
    else:
        sys.stdout.write(text)
    if doubtful := sum(result.threshold.needs_review for result in results):
        commands.note(f"{doubtful} of {len(results)} series to review")
    return commands.BAD_INPUT if errors else 0


def _form(args: argparse.Namespace) -> str:
    suffix = args.output.suffix.lower().lstrip(".") if args.output else ""
    return "json" if args.json else "csv" if args.csv else suffix


def _inverted(series: Series) -> Series:
    waveforms = [dataclasses.replace(w, samples=-w.samples) for w in series.waveforms]
    return dataclasses.replace(series, waveforms=waveforms)
