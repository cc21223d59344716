"""A cohort's rows, as CSV and for the terminal."""

import dataclasses
from collections.abc import Sequence

from abr_edge.cohort.comparison import LARGE_DELTA, SIGNIFICANT_P, Comparison, Summary
from abr_edge.cohort.thresholds import SubjectThreshold
from abr_edge.formats.spreadsheet import Cell, to_csv
from abr_edge.output.columns import align_records, printable
from abr_edge.series import NO_RESPONSE


def as_csv(rows: Sequence[SubjectThreshold | Summary | Comparison]) -> str:
    heading = [field.name for field in dataclasses.fields(rows[0])]
    return to_csv([heading, *([_cell(getattr(row, name)) for name in heading] for row in rows)])


def _cell(value: Cell) -> Cell:
    if isinstance(value, float):
        return "NR" if value == NO_RESPONSE else float(f"{value:.6g}")
    return int(value) if isinstance(value, bool) else value


def as_text(tests: Sequence[Comparison]) -> str:
    rows = [
        {
            "Group": printable(test.group),
            "Stimulus": printable(", ".join(filter(None, (test.stimulus, test.conditions)))),
            "n": str(test.subjects),
            "Median dB": _level(test.median_db),
            "Control n": str(test.control_subjects),
            "Control dB": _level(test.control_median_db),
            "Cliff's delta": f"{test.cliffs_delta:+.2f}",
            "p": f"{test.p_value:#.2g}",
            "Adjusted p": f"{test.p_adjusted:#.2g}",
            "": "*" * test.candidate,
        }
        for test in tests
    ]
    return (
        f"{align_records(rows, left=2)}\nWilcoxon rank-sum tests against "
        f"{printable(tests[0].control)}. * p < {SIGNIFICANT_P} and |delta| > {LARGE_DELTA}.\n"
    )


def _level(level_db: float) -> str:
    return "NR" if level_db == NO_RESPONSE else f"{level_db:g}"
