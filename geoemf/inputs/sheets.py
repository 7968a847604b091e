"""The cells of a CSV file or a spreadsheet, before anything is known of their meaning."""

import csv
import io
import itertools
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from geoemf import ceilings
from geoemf.errors import InputError
from geoemf.inputs.text import decode, is_spreadsheet, read_bytes

Cells = Sequence[object]
NumberedRow = tuple[int, Cells]

_FILLED_XLSX_CELL = re.compile(rb'<(?:\w+:)?c(?: [^<>]*?)? r="([A-Z]+)(\d+)"[^<>]*(?<!/)>')
_ODS_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_ODS_REPEATS = re.compile(rb'-repeated="(\d+)"')
_OPENING_ROWS = 50


class Sheet(NamedTuple):
    """One way to read a file: a worksheet, or the text split at one delimiter."""

    name: str | None
    delimiter: str | None
    opening: list[NumberedRow]
    rows: Callable[[], Iterator[NumberedRow]]


def read_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """Every way to read the file. Rows are numbered as the user sees them, and empty ones are left out."""
    content = read_bytes(path, "table")
    if is_spreadsheet(content):
        return _worksheets(content, path)
    text = decode(content, path, encoding)
    ceilings.TABLE_ROWS.check(text.count("\n") - _OPENING_ROWS, path)
    return [_delimited(text, delimiter, path) for delimiter in ",;\t|"]


def _filled(rows: Iterable[NumberedRow], path: Path) -> Iterator[NumberedRow]:
    cell_count = 0
    for number, cells in rows:
        cell_count += len(cells)
        ceilings.TABLE_COLUMNS.check(len(cells), path)
        ceilings.TABLE_CELLS.check(cell_count, path)
        stripped = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
        if any(cell != "" for cell in stripped):
            yield number, stripped


def _delimited(text: str, delimiter: str, path: Path) -> Sheet:
    def split(*, strict: bool) -> Iterator[NumberedRow]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        first_line = 1
        try:
            for cells in reader:
                # A quote left open swallows the rows below it, delimiters and all.
                if strict and any("\n" in c and c.count(delimiter) >= max(len(cells) - 1, 2) for c in cells):
                    raise csv.Error("a quote is left open")
                yield first_line, cells
                first_line = reader.line_num + 1
        except csv.Error as error:
            if strict:
                raise InputError(f"{path}, row {first_line}: {error}. Check its quotes.") from error

    opening = list(itertools.islice(_filled(split(strict=False), path), _OPENING_ROWS))
    return Sheet(None, delimiter, opening, lambda: _filled(split(strict=True), path))


def _check_spreadsheet_size(content: bytes, path: Path) -> None:
    """The reader fills the whole rectangle of a sheet, so one stray cell far away can cost gigabytes."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        ceilings.SPREADSHEET_BYTES.check(sum(member.file_size for member in archive.infolist()), path)
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                ceilings.TABLE_CELLS.check(_xlsx_cells(archive.read(name)), path)
            elif name == "content.xml":
                ceilings.TABLE_CELLS.check(_ods_cells(archive.read(name)), path)


def _xlsx_cells(sheet: bytes) -> int:
    rows, last_column = 0, b""
    for cell in _FILLED_XLSX_CELL.finditer(sheet):
        rows = max(rows, int(cell[2]))
        last_column = max(last_column, cell[1].rjust(3, b"@"))
    return rows * sum((letter - 64) * 26**place for place, letter in enumerate(last_column[::-1]))


def _ods_cells(content: bytes) -> int:
    """Up to the last filled row and column, in all sheets. Runs of like rows or cells are stored once."""
    earlier = row = column = rows = columns = 0
    for part in _ODS_PART.finditer(content):
        count = int(repeats[1]) if (repeats := _ODS_REPEATS.search(part[2])) else 1
        if part[1] == b"table":
            earlier, row, rows, columns = earlier + rows * columns, 0, 0, 0
        elif part[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in part[2]:
                rows, columns = row, max(columns, column)
    return earlier + rows * columns


def _worksheets(content: bytes, path: Path) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    def sheet(name: str, cells: Sequence[Cells]) -> Sheet:
        ceilings.TABLE_ROWS.check(len(cells) - _OPENING_ROWS, path)
        rows = list(_filled(enumerate(cells, 1), path))
        return Sheet(name, None, rows[:_OPENING_ROWS], lambda: iter(rows))

    try:
        if content.startswith(b"PK"):
            _check_spreadsheet_size(content, path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            sheet(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in book.sheet_names
        ]
    except BaseException as error:
        unreadable = (
            CalamineError,
            zipfile.BadZipFile,
            zlib.error,
            RuntimeError,
            EOFError,
            OSError,
            ValueError,
        )
        is_panic = type(error).__name__ == "PanicException"  # Rust's, which cannot be imported
        if isinstance(error, InputError) or not (is_panic or isinstance(error, unreadable)):
            raise
        raise InputError(
            f"{path} cannot be read as a spreadsheet ({error}). Save it again as XLSX, ODS or CSV, "
            "with no password."
        ) from error
