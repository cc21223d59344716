"""Write one HTML file in which to see, correct and print the results."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from abr_edge.cli import flags, terminal
from abr_edge.cli.inputs import Inputs, add_analysis_arguments
from abr_edge.errors import InputError, require_extra
from abr_edge.formats import limits
from abr_edge.output.files import write_file
from abr_edge.results import Analysis
from abr_edge.review.conventions import NORMS
from abr_edge.review.html import as_html
from abr_edge.review.labelled import with_labels

# The saved review must be readable again, and a sample takes up to 25 bytes in it.
_MOST_SAMPLES = 5_000_000
_MOST_WAVEFORMS = limits.WAVEFORMS // 2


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
    parser.add_argument(
        "--norms",
        choices=(*NORMS, "none"),
        default="adult",
        help="whose normal range to draw for human clicks (default: %(default)s)",
    )
    parser.add_argument("--figures", type=Path, metavar="DIR", help="also a figure for each series")
    flags.add_format_argument(parser)
    flags.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    if args.output.suffix.lower().lstrip(".") in flags.IMAGE_FORMATS:
        raise InputError(
            f"{args.output}: the report is HTML; for images add --figures DIR --format"
        )
    if args.figures:
        require_extra("report", "--figures", "matplotlib")
    inputs = Inputs(args)
    inputs.check_target(args.output)
    analyses = _collect(inputs)
    if not analyses:
        return inputs.status
    labelled = [with_labels(analysis) for analysis in analyses]
    if args.figures:
        _write_figures(args, inputs, labelled)
    page = as_html(analyses, args.norms, [*inputs.errors, *inputs.skipped])
    write_file(args.output, page.encode(), args.force)
    inputs.tell_assumptions()
    doubtful = sum(analysis.result.threshold.needs_review for analysis in labelled)
    species = " and ".join(sorted({analysis.model.species for analysis in analyses}))
    terminal.note(f"wrote {args.output}: {len(analyses)} {species} series, {doubtful} to review")
    return inputs.status


def _collect(inputs: Inputs) -> list[Analysis]:
    analyses, samples, waveforms = [], 0, 0
    for analysis in inputs.analyses():
        analyses.append(analysis)
        waveforms += len(analysis.series.waveforms)
        samples += sum(len(waveform.samples) for waveform in analysis.series.waveforms)
        if samples > _MOST_SAMPLES or waveforms > _MOST_WAVEFORMS:
            raise InputError(
                f"{analysis.series.source}: over the limit of {_MOST_SAMPLES:,} samples or "
                f"{_MOST_WAVEFORMS:,} waveforms in a report; make several, each of fewer files"
            )
    return analyses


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
