"""tables.xlsx: the summary and every table, with numbers as numbers and text as text."""

import io
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from geoemf.outputs.bundle import Bundle
from geoemf.outputs.markup import legal
from geoemf.outputs.summary import summary_document
from geoemf.outputs.tables import columns_of

_SHEET_ROWS = 1_048_575  # the format's limit, less the header
_SHEET_NAME_LENGTH = 31
_WIDEST_COLUMN = 70


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, entry in value.items():
            yield from _flattened(entry, f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        for number, entry in enumerate(value, 1):
            yield from _flattened(entry, f"{key}.{number}")
    else:
        yield key, value


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, float) and math.isinf(value):
        value = str(value)
    elif isinstance(value, list | dict) or (isinstance(value, int) and abs(value) >= 10**15):
        value = str(value)  # a spreadsheet keeps 15 digits of a number, too few for some identifiers
    if not isinstance(value, str):
        return value
    if not value.startswith(("=", "#")):
        return legal(value)
    cell = WriteOnlyCell(sheet, legal(value))
    cell.data_type = "s"  # else it is a formula or an error code
    return cell


def _add_sheet(book: Workbook, name: str, headers: Sequence[str], columns: Sequence[Sequence[Any]]) -> None:
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    head = []
    for number, (header, column) in enumerate(zip(headers, columns, strict=True), 1):
        lengths = (len(value) if isinstance(value, str) else 9 for value in column[:500])
        width = max(len(header) + 4, max(lengths, default=0) + 2)
        sheet.column_dimensions[get_column_letter(number)].width = min(width, _WIDEST_COLUMN)
        cell = WriteOnlyCell(sheet, legal(header))
        cell.data_type, cell.font, cell.alignment = "s", Font(bold=True), Alignment(horizontal="left")
        cell.fill = PatternFill("solid", fgColor="DDE6EE")
        head.append(cell)
    if headers:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(headers))}{len(columns[0]) + 1}"
    sheet.append(head)
    for row in zip(*columns, strict=True):
        sheet.append([_cell(sheet, value) for value in row])


def write_workbook(path: Path, bundle: Bundle) -> None:
    book = Workbook(write_only=True)
    book.properties.creator = "geoemf"
    _add_sheet(
        book, "summary", ["key", "value"], list(zip(*_flattened(summary_document(bundle)), strict=True))
    )
    for name, table in bundle.tables.items():
        for part, start in enumerate(range(0, max(len(table), 1), _SHEET_ROWS), 1):
            suffix = f"_{part}" if part > 1 else ""
            columns = columns_of(table.iloc[start : start + _SHEET_ROWS])
            _add_sheet(
                book, name[: _SHEET_NAME_LENGTH - len(suffix)] + suffix, list(map(str, table)), columns
            )
    memory = io.BytesIO()
    book.save(memory)
    path.write_bytes(memory.getbuffer())
