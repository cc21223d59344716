"""An .xlsx workbook, as the tab-separated text of each sheet."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from abr_edge.errors import InputError
from abr_edge.formats import limits
from abr_edge.formats.sheet import Merged, Sheet, as_texts
from abr_edge.formats.text import NotRecordingError, Text

# openpyxl holds every part but the sheets in memory, many times over.
_OTHER_PARTS_BYTES = 16 * 2**20
_ROW_BYTES = 2 * 2**20
_COLUMNS_OF_A_SHEET = 2**14
# When it streams a sheet, openpyxl gives only the cells' values.
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)(?=\s[^<>]*?hidden=["'](?:1|true))([^<>]*)""")
_UNCOMPUTED = re.compile(
    rb"<(?:\w+:)?c(\s[^<>]*)>\s*<(?:\w+:)?f(?:\s[^<>]*)?(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></|</(?:\w+:)?c>)"
)
_ATTRIBUTE = re.compile(r"""(?<=\s)(\w{1,9})=["']([^"']*)""")


def sheets(path: Path, data: bytes) -> list[Text]:
    try:
        _check_archive(path, data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return as_texts(path, (_sheet(path, sheet) for sheet in book.worksheets))
    except InputError:
        raise
    except Exception:  # zipfile, the XML parser and openpyxl each have many of their own
        raise NotRecordingError(
            f"{path}: this is a damaged workbook, or another kind of archive; save it as CSV"
        ) from None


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


def _sheet(path: Path, worksheet: Any) -> Sheet:
    worksheet.reset_dimensions()  # the declared size may be wrong, or huge
    rows = worksheet.iter_rows(values_only=True)
    sheet = Sheet(worksheet.title, rows, is_hidden=worksheet.sheet_state != "visible")
    with worksheet._get_source() as source:
        xml = source.read()
    for match in _MERGED.finditer(xml):
        left, top, right, bottom = range_boundaries(match[1].decode())
        sheet.merged.append(Merged(top, bottom, left, right))
        limits.check(str(path), len(sheet.merged), limits.WAVEFORMS, "merged ranges")
    hidden_columns: set[int] = set()
    for match in _HIDDEN.finditer(xml):
        stated = _attributes(match[2])
        if match[1] == b"row":
            sheet.hidden_rows.append(int(stated.get("r", 0)))
        else:
            last = min(int(stated["max"]), _COLUMNS_OF_A_SHEET)
            hidden_columns.update(range(max(int(stated["min"]), 1), last + 1))
    sheet.hidden_columns = sorted(hidden_columns)
    # A formula that gave empty text is stored with no value too, but with its type.
    formulas = (_attributes(match[1]) for match in _UNCOMPUTED.finditer(xml))
    sheet.uncomputed_cell = next((f.get("r", "?") for f in formulas if f.get("t") != "str"), "")
    return sheet


def _attributes(tag: bytes) -> dict[str, str]:
    return dict(_ATTRIBUTE.findall(tag.decode(errors="replace")))
