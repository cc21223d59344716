"""Text files as people save them. Every reader decodes and splits here, and nowhere else."""

import codecs
import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError

MAX_FILE_BYTES = 128 * 2**20
DELIMITERS = ",;\t|"
_HEADING_WITHIN_LINES = 100
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_LINE = re.compile(r"[^\r\n]+")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Text:
    path: Path
    content: str
    guessed_encoding: bool


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    cells: list[str]
    decimal_comma: bool

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.line}"

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")

    def number(self, cell: str, name: str) -> float:
        plain = cell.strip().replace("\N{MINUS SIGN}", "-")
        try:
            value = float(plain.replace(",", ".") if self.decimal_comma else plain)
        except ValueError:
            shown = repr(cell.strip()[:40]) if plain else "empty"
            raise self.error(f"{name} is {shown}; write a plain number there") from None
        if not math.isfinite(value) or abs(value) > 1e30:
            raise self.error(f"{name} is {plain}; NaN, infinite and huge values cannot be used")
        return value

    def count(self, cell: str, name: str) -> int:
        value = self.number(cell, name)
        if _GROUPED.fullmatch(cell.strip()) or not value.is_integer() or not 0 <= value < 2**32:
            raise self.error(f"{name} is {cell.strip()!r}; write a whole number with no separator")
        return int(value)

    def numbers(self, cells: Sequence[str], name: Callable[[int], str]) -> NDArray[np.float64]:
        try:
            values = np.array(cells, dtype=np.float64)
            if (np.abs(values) <= 1e30).all():
                return values
        except ValueError:
            pass  # the slow way reads decimal commas, and names the bad cell
        return np.array([self.number(cell, name(index)) for index, cell in enumerate(cells)])


def load(path: Path) -> Text:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is over {MAX_FILE_BYTES >> 20} MiB; split it")
    content, guessed = _decode(path, data)
    if _CONTROL.search(content):
        raise InputError(f"{path}: this is a binary or damaged file; export it as text or CSV")
    content = content.lstrip("\ufeff").removesuffix("\x1a")
    if not content.strip():
        raise InputError(f"{path}: the file is empty; export the recording again")
    return Text(path, content, guessed)


def _decode(path: Path, data: bytes) -> tuple[str, bool]:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if not encoding and head.count(0) > 0.4 * len(head) and any(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"{path}: this is a binary file, or its text is cut short; export it again as text"
            ) from None
        return data.decode("cp1252", "replace"), True


def heading_key(cell: str) -> str:
    """`Level dB`, `level-db` and `LEVEL_DB:` are one heading."""
    return re.sub(r"[\W_]+", "_", cell.casefold()).strip("_")


def find_delimiter(text: Text, is_heading: Callable[[list[str]], bool]) -> str | None:
    """The delimiter that turns one of the first lines into the format's heading."""
    for _, line in zip(range(_HEADING_WITHIN_LINES), _LINE.finditer(text.content), strict=False):
        for delimiter in DELIMITERS:
            if is_heading([heading_key(cell) for cell in line[0].split(delimiter, 200)[:200]]):
                return delimiter
    return None


def rows(text: Text, delimiter: str) -> Iterator[Row]:
    """Those that are not blank."""
    source = io.StringIO(text.content, newline="")
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield Row(text.path, reader.line_num, cells, decimal_comma=delimiter != ",")
    except csv.Error as error:
        raise InputError(
            f"{text.path}, line {reader.line_num}: {error}; look for an unclosed quote"
        ) from None
