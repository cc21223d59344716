"""Compare the thresholds of groups of subjects with those of a control group."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from abr_edge.cli import flags, terminal
from abr_edge.cli.inputs import Inputs, add_analysis_arguments
from abr_edge.cohort.groups import Groups, by_condition, read_groups
from abr_edge.cohort.thresholds import gather
from abr_edge.errors import InputError, require_extra
from abr_edge.output.files import write_files
from abr_edge.results import Analysis
from abr_edge.review.labelled import with_labels

_TABLES = ("thresholds.csv", "audiograms.csv", "comparisons.csv")
_FIGURES = ("audiograms", "volcano")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_analysis_arguments(parser)
    parser.add_argument(
        "--groups", type=Path, metavar="TABLE", help="with columns subject and group"
    )
    parser.add_argument(
        "--group-by", metavar="CONDITION", help="a condition or column, such as timepoint or ear"
    )
    parser.add_argument(
        "--control", metavar="GROUP", help="(default: control, wildtype, WT or baseline)"
    )
    parser.add_argument(
        "--ignore-labels", action="store_true", help="use the model's thresholds even if reviewed"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="for tables and figures")
    flags.add_format_argument(parser)
    flags.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    require_extra("report", "cohort", "scipy", "matplotlib")
    from abr_edge.cohort import comparison, tables

    inputs = Inputs(args)
    names = [*_TABLES, *(f"{name}.{args.format}" for name in _FIGURES)]
    for name in names if args.output else ():
        inputs.check_target(args.output / name, *filter(None, [args.groups]))
    analyses, groups = _grouped(args, inputs.analyses())
    control = groups.control(args.control)
    cohort = gather(analyses if args.ignore_labels else map(with_labels, analyses), groups)
    inputs.tell_assumptions()
    for note in cohort.notes:
        terminal.note(note)
    points = comparison.summaries(cohort.thresholds)
    if not (tests := comparison.comparisons(cohort.thresholds, control)):
        raise InputError(
            f"{groups.path}: {control} and the other groups have no stimulus with thresholds in "
            "both; check the subjects' names"
        )
    if args.output:
        from abr_edge.cohort import figures

        texts = [tables.as_csv(cohort.thresholds), tables.as_csv(points), tables.as_csv(tests)]
        contents = [text.encode("utf-8-sig", "replace") for text in texts]
        contents.append(figures.audiograms(cohort, points, control, args.format))
        contents.append(figures.volcano(cohort, tests, args.format))
        write_files(args.output, dict(zip(names, contents, strict=True)), args.force)
        terminal.note(f"wrote {', '.join(names)} in {args.output}")
    print(tables.as_text(tests), end="")
    print(f"Model: {cohort.species} {cohort.model_sha256[:12]}. Not clinically validated.")
    return inputs.status


def _grouped(
    args: argparse.Namespace, analyses: Iterable[Analysis]
) -> tuple[Iterable[Analysis], Groups]:
    table = read_groups(args.groups, args.encoding) if args.groups else None
    if args.group_by:
        analyses = list(analyses)
        return analyses, by_condition(args.group_by, (one.series for one in analyses), table)
    if not table:
        raise InputError("no groups are given; add --groups TABLE or --group-by CONDITION")
    return analyses, table
