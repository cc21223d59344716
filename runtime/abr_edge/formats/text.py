"""Text files as people save them. Every reader decodes and splits here, and nowhere else."""

import codecs
import csv
import io
import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from abr_edge.errors import InputError
from abr_edge.formats import limits

DELIMITERS = ",;\t|"
GUESSED_ENCODING = (
    "the file is not UTF-8, so names were read as Windows-1252; give --encoding if wrong"
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]+)?")
_CHUNK_BYTES = 2**20
_SNIFFED = 4096
_LARGEST = 1e30


class NotRecordingError(InputError):
    """The file is something else, rather than a recording with a fault."""


class CompanionError(NotRecordingError):
    """A known kind of file that lies beside recordings. In a folder, it is only skipped."""


@dataclass(frozen=True)
class Text:
    """A file or a worksheet. It stays as bytes, which take a quarter of the worst case's room.

    A reader adds to `left_out` whatever it passes over, so that the user is told. `warnings`
    and `notes` go to each of its series. `refusals` are errors only if it proves to be a
    recording. `is_named` says that the user gave this file, not its folder.
    """

    path: Path
    utf8: bytes
    guessed_encoding: bool = False
    sheet: str = ""
    is_named: bool = True
    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    @property
    def stem(self) -> str:
        return normal_form(self.path.stem)

    @property
    def place(self) -> str:
        return f"{self.path}, sheet {self.sheet}" if self.sheet else str(self.path)


class Row(NamedTuple):
    """`cells` stop at the last with content. `cut_at` counts them all, if no line end follows.

    `tail` holds the numbers that follow `cells`, if they were read in one go.
    """

    place: str
    cells: list[str]
    decimal_comma: bool = True
    cut_at: int | None = None
    tail: NDArray[np.float64] | None = None

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")

    def number(self, cell: str, name: str) -> float:
        if _PLAIN.fullmatch(cell):
            return float(cell)
        plain = cell.strip().replace("\N{MINUS SIGN}", "-")
        # Between commas, a quoted "1,234" is as likely to be a thousand.
        decimal = self.decimal_comma or not _GROUPED.fullmatch(plain.lstrip("-"))
        try:
            value = float((plain.replace(",", ".") if decimal else plain).replace("_", "?"))
        except ValueError:
            shown = repr(cell.strip()[:40]) if plain else "empty"
            raise self.error(f"{name} is {shown}; write a plain number there") from None
        if not math.isfinite(value) or abs(value) > _LARGEST:
            raise self.error(
                f"{name} is {plain[:40]}; NaN, infinite and huge values cannot be used"
            )
        return value

    def whole(self, cell: str, name: str) -> int:
        value = self.number(cell, name)
        if _GROUPED.fullmatch(cell.strip()) or not value.is_integer() or not 0 <= value < 2**32:
            raise self.error(
                f"{name} is {cell.strip()[:40]!r}; write a whole number with no separator"
            )
        return int(value)

    def plain_numbers(self, cells: Sequence[str]) -> list[float] | None:
        """The quick way for a short row. None leaves it to `numbers`, which says what is wrong."""
        joined = "\0".join(cells)
        if self.decimal_comma and "." not in joined:
            cells = joined.replace(",", ".").split("\0")
        try:
            values = list(map(float, cells))
        except ValueError:
            return None
        return values if "_" not in joined and sum(map(abs, values)) <= _LARGEST else None

    def numbers(self, cells: Sequence[str], name: Callable[[int], str]) -> NDArray[np.float64]:
        if not cells:
            return np.zeros(0)
        if (values := _plain_numbers(cells)) is not None:
            return values
        joined = "\0".join(cells)
        if "," in joined and "." in joined:
            at = next(at for at, cell in enumerate(cells) if "," in cell)
            raise self.error(
                f"{name(at)} is {cells[at].strip()[:40]!r}, but the row has decimal points too; "
                "use one decimal mark, and no thousands separator"
            )
        if self.decimal_comma or any("0," in cell[:3] for cell in cells):
            cells = joined.replace(",", ".").split("\0")
            if (values := _plain_numbers(cells)) is not None:
                return values
        return np.array([self.number(cell, name(index)) for index, cell in enumerate(cells)])


def _plain_numbers(cells: Sequence[str]) -> NDArray[np.float64] | None:
    if "_" in "".join(cells):  # Python alone reads 1_0 as ten
        return None
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return _usable(values)


def _comma_separated(cells: str) -> NDArray[np.float64] | None:
    """Most samples are written as JSON's numbers are, and orjson reads those four times as fast."""
    if "u" in cells or "l" in cells:  # true, false and null
        return None
    try:
        numbers = orjson.loads(f"[{cells}]")
        return _usable(np.fromiter(numbers, np.float64, len(numbers)))
    except (ValueError, TypeError):
        return None


def _usable(values: NDArray[np.float64]) -> NDArray[np.float64] | None:
    return values if len(values) and np.abs(values).max() <= _LARGEST else None


def read_bytes(path: Path) -> bytes:
    try:
        limits.check_bytes(str(path), path.stat().st_size)
        with path.open("rb") as file:  # in pieces, since a pipe or a device has no size
            content = io.BytesIO()
            while chunk := file.read(_CHUNK_BYTES):
                limits.check_bytes(str(path), content.tell() + len(chunk))
                content.write(chunk)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    return content.getvalue()


def decode(path: Path, data: bytes, encoding: str | None = None) -> Text:
    """`encoding` is for a file that neither declares one nor is UTF-8."""
    declared = _declared_encoding(data)
    guessed = False
    try:
        utf8 = data if not declared and data.isascii() else _recode(path, data, declared or "utf-8")
    except UnicodeError:
        if declared:
            raise NotRecordingError(
                f"{path}: this is a binary file, or its text is cut short; export it again as text"
            ) from None
        utf8, guessed = _recode(path, data, encoding or "cp1252", "replace"), not encoding
    if b"\0" in utf8 or _CONTROL.search(utf8, 0, _SNIFFED):
        raise NotRecordingError(
            f"{path}: this is a binary or damaged file; export it as text, CSV or .xlsx"
        )
    utf8 = utf8.removesuffix(b"\x1a")
    if not utf8 or utf8.isspace():
        raise NotRecordingError(f"{path}: the file is empty; export the recording again")
    limits.check(str(path), max(utf8.count(b"\n"), utf8.count(b"\r")), limits.LINES, "lines")
    return Text(path, utf8, guessed)


def _declared_encoding(data: bytes) -> str | None:
    head = data[:400]
    if marked := next((name for mark, name in _MARKS if head.startswith(mark)), None):
        return marked
    if head.count(0) > 0.4 * len(head) and any(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _recode(path: Path, data: bytes, encoding: str, errors: str = "strict") -> bytes:
    chunks = (data[at : at + _CHUNK_BYTES] for at in range(0, len(data), _CHUNK_BYTES))
    utf8 = io.BytesIO()
    for piece in codecs.iterdecode(chunks, encoding, errors):
        utf8.write(piece.replace("\ufeff", "").encode())  # joined files have a mark in the middle
        limits.check_bytes(str(path), utf8.tell())
    return utf8.getvalue()


def normal_form(text: str) -> str:
    """An accented letter can be one code point or two, and macOS prefers two."""
    return unicodedata.normalize("NFC", text)


def heading_key(cell: str) -> str:
    """`Level dB`, `level-db` and `LEVEL_DB:` are one heading."""
    return re.sub(r"[\W_]+", "_", cell.casefold()).strip("_")


def heading_keys(cells: Sequence[str]) -> list[str]:
    return [heading_key(cell) for cell in cells]


def lines(text: Text) -> Iterator[tuple[int, str]]:
    """Numbered from 1, each with its line end."""
    source = io.TextIOWrapper(io.BytesIO(text.utf8), "utf-8", newline="")
    for number, line in enumerate(iter(lambda: source.readline(limits.LINE_CHARACTERS + 1), ""), 1):
        if len(line) > limits.LINE_CHARACTERS:
            place = f"{text.place}, line {number}"
            limits.check(place, len(line), limits.LINE_CHARACTERS, "characters in a line")
        yield number, line if line.isascii() else normal_form(line)


def first_lines(text: Text) -> Iterator[str]:
    """Enough of the file to tell its format."""
    filled = (line[:_SNIFFED] for _, line in lines(text) if line.strip(f"{DELIMITERS} \r\n"))
    return itertools.islice(filled, limits.HEADER_LINES)


def rows(
    text: Text, delimiter: str, rest: Iterator[tuple[int, str]] | None = None, tail_from: int = 0
) -> Iterator[Row]:
    """Those that are not blank, of all lines or the `rest`. Cells from `tail_from` are numbers."""
    numbered, place, blank = rest or lines(text), text.place, f"{delimiter} \t\r\n"
    for number, line in numbered:
        here = f"{place}, line {number}"
        cut_at = None if line.endswith(("\r", "\n")) else line.count(delimiter) + 1
        if tail_from and delimiter == "," and '"' not in line:
            *cells, last = line.rstrip(blank).split(",", tail_from)
            if len(cells) == tail_from and (tail := _comma_separated(last)) is not None:
                yield Row(here, cells, False, cut_at, tail)
                continue
        if '"' in line:
            cells = _quoted_cells(here, line, numbered, delimiter)
        else:  # several times faster
            cells = line.rstrip(blank).split(delimiter)
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield Row(here, cells, delimiter != ",", cut_at)


def _quoted_cells(
    place: str, line: str, rest: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    def continued() -> Iterator[str]:
        yield line
        length = len(line)
        for _, more in rest:
            length += len(more)
            if length > limits.LINE_CHARACTERS:
                break
            yield more
        raise csv.Error("a quote is never closed")

    try:
        return next(csv.reader(continued(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{place}: {error}; look for an unclosed quote") from None
