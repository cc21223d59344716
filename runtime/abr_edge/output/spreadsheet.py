"""CSV in which users' text stays text: a spreadsheet would run `=1+1` as a formula."""

import csv
import io
import re
from collections.abc import Iterable

# Text that already starts with apostrophes gets one more, so that reading can undo it exactly.
_FORMULA = re.compile(r"'*\s*[=+\-@]")

Cell = str | float | None


def protect(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unprotect(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def to_csv(rows: Iterable[Iterable[Cell]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in rows:
        writer.writerow(protect(cell) if isinstance(cell, str) else cell for cell in row)
    return buffer.getvalue()
