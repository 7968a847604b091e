"""tables.xlsx: the summary and every table, with numbers as numbers and text as text."""

import io
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from geoemf.outputs.bundle import Bundle
from geoemf.outputs.markup import legal
from geoemf.outputs.summary import summary_document
from geoemf.outputs.tables import columns_of

_SHEET_ROWS = 1_048_575  # the format's limit, less the header
_SHEET_NAME_LENGTH = 31
_WIDEST_COLUMN = 70
_LONGEST_NUMBER = 10**15  # a spreadsheet keeps 15 digits, too few for some identifiers


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, entry in value.items():
            yield from _flattened(entry, f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        for number, entry in enumerate(value, 1):
            yield from _flattened(entry, f"{key}.{number}")
    else:
        yield key, value


def _write_text(sheet: Any, row: int, column: int, text: str, *look: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, "<", "r", legal(text[2:]), *look)
    else:
        sheet.write_string(row, column, legal(text), *look)


def _write_column(sheet: Any, column: int, values: Sequence[Any]) -> None:
    for row, value in enumerate(values, 1):
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif (isinstance(value, float) and math.isfinite(value)) or (
            isinstance(value, int) and abs(value) < _LONGEST_NUMBER
        ):
            sheet.write_number(row, column, value)
        elif value not in (None, ""):
            _write_text(sheet, row, column, str(value))


def _add_sheet(book: Workbook, name: str, headers: Sequence[str], columns: Sequence[Sequence[Any]]) -> None:
    sheet, heading = book.add_worksheet(name), book.add_format({"bold": True, "bg_color": "#dde6ee"})
    sheet.freeze_panes(1, 0)
    for column, (header, values) in enumerate(zip(headers, columns, strict=True)):
        lengths = (len(value) if isinstance(value, str) else 9 for value in values[:500])
        sheet.set_column(column, column, min(max(len(header) + 2, 0, *lengths) + 2, _WIDEST_COLUMN))
        _write_text(sheet, 0, column, header, heading)
        _write_column(sheet, column, values)
    if headers:
        sheet.autofilter(0, 0, len(columns[0]), len(headers) - 1)


def write_workbook(path: Path, bundle: Bundle) -> None:
    memory = io.BytesIO()
    with Workbook(memory, {"in_memory": True}) as book:
        keys_and_values = list(zip(*_flattened(summary_document(bundle)), strict=True))
        _add_sheet(book, "summary", ["key", "value"], keys_and_values)
        for name, table in bundle.tables.items():
            for part, start in enumerate(range(0, max(len(table), 1), _SHEET_ROWS), 1):
                suffix = f"_{part}" if part > 1 else ""
                columns = columns_of(table.iloc[start : start + _SHEET_ROWS])
                _add_sheet(
                    book, name[: _SHEET_NAME_LENGTH - len(suffix)] + suffix, list(map(str, table)), columns
                )
    path.write_bytes(memory.getbuffer())
