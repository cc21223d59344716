"""Results as tidy CSV: a row for each series, each level or each wave."""

from collections.abc import Iterable, Iterator

from abr_edge.formats.spreadsheet import csv_line
from abr_edge.results import Result
from abr_edge.rows import columns


def csv_pieces(results: Iterable[Result], row_for: str) -> Iterator[str]:
    """Nothing, not even the heading, if there is no series."""
    for count, result in enumerate(results):
        if count == 0:
            yield csv_line(columns(row_for))
        yield "".join(
            csv_line(int(cell) if isinstance(cell, bool) else cell for cell in row.values())
            for row in result.rows(row_for)
        )
