"""An .xlsx workbook, as the tab-separated text of each sheet."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

import openpyxl

from abr_edge.errors import InputError
from abr_edge.formats import limits
from abr_edge.formats.text import NotRecordingError, Text

# openpyxl holds every part but the sheets in memory, many times over.
_OTHER_PARTS_BYTES = 16 * 2**20
_ROW_BYTES = 2 * 2**20


def sheets(path: Path, data: bytes) -> list[Text]:
    try:
        _check_archive(path, data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            texts: list[Text] = []
            for sheet in book.worksheets:
                used = sum(len(text.utf8) for text in texts)
                texts.append(Text(path, _as_text(path, sheet, used), sheet=sheet.title))
    except InputError:
        raise
    except Exception:  # zipfile, the XML parser and openpyxl each have many of their own
        raise NotRecordingError(
            f"{path}: this is a damaged workbook, or another kind of archive; save it as CSV"
        ) from None
    return [text for text in texts if text.utf8.strip()]


def _check_archive(path: Path, data: bytes) -> None:
    """zipfile never unpacks more than a part declares."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = archive.infolist()
    if "microvolts.npy" in archive.namelist():
        raise NotRecordingError(f"{path}: this is a sweep file; give it to `abr-edge replay`")
    if not any(part.filename.startswith("xl/") for part in parts):
        raise NotRecordingError(f"{path}: this archive is no .xlsx workbook; unpack or export it")
    limits.check_bytes(f"{path}, unpacked", sum(part.file_size for part in parts))
    other = sum(part.file_size for part in parts if "worksheets/" not in part.filename)
    limits.check(str(path), other, _OTHER_PARTS_BYTES, "bytes outside the sheets")
    for part in (part for part in parts if "worksheets/" in part.filename):
        start = 0  # it holds a whole row too
        for end in re.finditer(rb"row>|\Z", archive.read(part)):
            limits.check(str(path), end.end() - start, _ROW_BYTES, "bytes in a row of a sheet")
            start = end.end()


def _as_text(path: Path, sheet: Any, used_bytes: int) -> bytes:
    sheet.reset_dimensions()  # the declared size may be wrong, or huge
    utf8 = io.BytesIO()
    target = io.TextIOWrapper(utf8, "utf-8", "replace", newline="", write_through=True)
    writer = csv.writer(target, delimiter="\t")
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        writer.writerow(map(_cell, values))
        limits.check(str(path), number, limits.LINES, "lines")
        limits.check_bytes(f"{path}, as text", used_bytes + utf8.tell())
    return utf8.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    return value
