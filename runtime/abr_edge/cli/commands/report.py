"""Write one HTML file in which to see, correct and print the results, or a patient's report."""

import argparse
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from abr_edge.cli import flags, terminal
from abr_edge.cli.inputs import Inputs, add_analysis_arguments
from abr_edge.errors import InputError, require_extra
from abr_edge.formats.text import normal_form, read_bytes
from abr_edge.output.files import write_file
from abr_edge.results import Analysis
from abr_edge.review.corrections import CorrectionTable, read_corrections
from abr_edge.review.html import as_html
from abr_edge.review.labelled import with_labels
from abr_edge.review.norms import NORMS
from abr_edge.review.page_data import Data, Room, make_sheet, page_data

_MOST_SUBJECTS_NAMED = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_analysis_arguments(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("report.html"),
        metavar="FILE",
        help="(default: %(default)s)",
    )
    add_clinic_arguments(parser)
    group = parser.add_argument_group("for one patient's report")
    group.add_argument("--patient", metavar="SUBJECT", help="write it, in place of the review page")
    group.add_argument("--conclusion", metavar="TEXT", help="(default: that of the review)")
    group.add_argument("--tester", metavar="NAME", help="whose conclusion it is")
    parser.add_argument("--figures", type=Path, metavar="DIR", help="also a figure for each series")
    flags.add_format_argument(parser)
    flags.add_force_argument(parser)


def add_clinic_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--norms",
        choices=(*NORMS, "none"),
        default="adult",
        help="whose normal latencies to show for human clicks (default: %(default)s)",
    )
    parser.add_argument(
        "--corrections", type=Path, metavar="TABLE", help="the clinic's own, from dB nHL to dB eHL"
    )


def correction_table(path: Path | None) -> CorrectionTable | None:
    return read_corrections(path, read_bytes(path)) if path else None


def run(args: argparse.Namespace) -> int:
    if args.output.suffix.lower().lstrip(".") in flags.IMAGE_FORMATS:
        raise InputError(
            f"{args.output}: the report is HTML; for images add --figures DIR --format"
        )
    if args.figures:
        require_extra("report", "--figures", "matplotlib")
    if (args.conclusion or args.tester) and args.patient is None:
        raise InputError("--conclusion and --tester are for one patient; add --patient SUBJECT")
    if args.conclusion and not args.tester:
        raise InputError("a conclusion needs its author; add --tester NAME")
    inputs, table = Inputs(args), correction_table(args.corrections)
    inputs.check_target(args.output, *filter(None, [args.corrections]))
    analyses = _collect(inputs, args.patient)
    if not analyses:
        return inputs.status
    labelled = [with_labels(analysis) for analysis in analyses]
    if args.figures:
        _write_figures(args, inputs, labelled)
    sheets = [make_sheet(one, inputs.choice, inputs.hints.corrections) for one in analyses]
    data = page_data(sheets, args.norms, [*inputs.errors, *inputs.skipped], table)
    if args.patient is not None:
        data |= _for_one_patient(args, len(inputs.errors))
    write_file(args.output, as_html(data).encode(), args.force)
    inputs.tell_assumptions()
    doubtful = sum(analysis.result.threshold.needs_review for analysis in labelled)
    species = " and ".join(sorted({analysis.model.species for analysis in analyses}))
    terminal.note(f"wrote {args.output}: {len(analyses)} {species} series, {doubtful} to review")
    return inputs.status


def _collect(inputs: Inputs, patient: str | None) -> list[Analysis]:
    analyses, room, others = [], Room(), set()
    for analysis in inputs.analyses():
        if patient is None or analysis.series.subject == normal_form(patient):
            room.take(analysis.series)
            analyses.append(analysis)
        else:
            others.add(repr(analysis.series.subject))
    if others and not analyses:
        listed = ", ".join(sorted(others)[:_MOST_SUBJECTS_NAMED])
        raise InputError(f"no recording is of {patient!r}; give --patient one such as {listed}")
    if patient == "" and len({analysis.series.source for analysis in analyses}) > 1:
        raise InputError("unnamed files may be of different people; name them with --subject")
    return analyses


def _for_one_patient(args: argparse.Namespace, error_count: int) -> Data:
    """Messages about other files could name other people, so they are only counted."""
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    signed = {"by": args.tester, "at": now} if args.tester else {}
    text = {"text": args.conclusion} if args.conclusion else {}
    return {"left_out": [], "patient_report": {"unread": error_count, **signed, **text}}


def _write_figures(args: argparse.Namespace, inputs: Inputs, analyses: Sequence[Analysis]) -> None:
    from abr_edge.review import figures

    paths = [args.figures / name for name in figures.file_names(analyses, args.format)]
    for path in paths:
        inputs.check_target(path)
    images = terminal.progress(
        figures.images(analyses, args.format, args.norms), len(paths), "figure"
    )
    for path, image in zip(paths, images, strict=True):
        write_file(path, image, args.force)
