"""A small table that the user types, such as of groups: a few named columns, and no samples."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from abr_edge.errors import InputError
from abr_edge.formats.reading import texts_in
from abr_edge.formats.spreadsheet import unprotect
from abr_edge.formats.text import DELIMITERS, Row, Text, first_lines, heading_keys, rows

Record = tuple[Row, dict[str, str]]


def read_records(
    path: Path, data: bytes, required: Sequence[str], unique: Collection[str], encoding: str | None
) -> tuple[Text, Iterator[Record]]:
    """Each row, with its filled cells by the keys of their headings."""

    def is_heading(cells: list[str]) -> bool:
        return set(required) <= set(heading_keys(cells))

    for text in texts_in(path, data, encoding):
        for delimiter in DELIMITERS:
            if any(is_heading(line.split(delimiter)) for line in first_lines(text)):
                body = rows(text, delimiter)
                if heading := next((row for row in body if is_heading(row.cells)), None):
                    return text, _records(heading, body, unique)
    raise InputError(f"{path}: missing column {' or '.join(required)}; the table needs both")


def _records(heading: Row, body: Iterator[Row], unique: Collection[str]) -> Iterator[Record]:
    keys = heading_keys(heading.cells)
    if repeated := [key for key in unique if keys.count(key) > 1]:
        raise heading.error(f"column {repeated[0]} appears twice; keep one")
    for row in body:
        if len(row.cells) > len(keys):
            raise row.error("the row has more cells than the heading; quote text with commas")
        if row.cells != heading.cells:
            cells = zip(keys, map(str.strip, row.cells), strict=False)
            yield row, {key: unprotect(cell) for key, cell in cells if cell}
