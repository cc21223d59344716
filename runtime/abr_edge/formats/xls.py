"""An .xls workbook, of Excel 97 to 2003."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlrd

from abr_edge.errors import InputError
from abr_edge.formats.sheet import Merged, Sheet, as_texts
from abr_edge.formats.text import NotRecordingError, Text


def sheets(path: Path, data: bytes) -> list[Text]:
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),  # otherwise it prints its remarks among the results
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        return as_texts(path, _each_sheet(book))
    except InputError:
        raise
    except Exception:  # xlrd lets many kinds through
        raise NotRecordingError(
            f"{path}: this is a damaged workbook, or another kind of Office file; save it as CSV"
        ) from None


def _each_sheet(book: Any) -> Iterator[Sheet]:
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        yield Sheet(
            title=sheet.name,
            rows=([_value(book, cell) for cell in row] for row in sheet.get_rows()),
            is_hidden=bool(sheet.visibility),
            merged=[
                Merged(top + 1, end, left + 1, right)
                for top, end, left, right in sheet.merged_cells
            ],
            hidden_rows=[at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden],
            hidden_columns=[at + 1 for at, column in sheet.colinfo_map.items() if column.hidden],
        )
        book.unload_sheet(index)


def _value(book: Any, cell: Any) -> object:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR")
    if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
        return int(cell.value)
    return cell.value
