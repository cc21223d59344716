"""CSV in which users' text stays text: a spreadsheet would run `=1+1` as a formula."""

import re
from collections.abc import Iterable

# Text that already starts with apostrophes gets one more, so that reading can undo it exactly.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
# Other locales split at semicolons and tabs.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')

Cell = str | float | None


def protect(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def unprotect(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_cell(cell: Cell) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else str(cell).removesuffix(".0")
    text = protect(cell)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def csv_line(cells: Iterable[Cell]) -> str:
    return ",".join(map(csv_cell, cells)) + "\n"


def to_csv(rows: Iterable[Iterable[Cell]]) -> str:
    return "".join(map(csv_line, rows))
