"""The cells of a CSV file or a spreadsheet, before anything is known of their meaning."""

import csv
import io
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from geoemf._core.run import size_limits
from geoemf._core.text_files import decode, is_spreadsheet, read_bytes
from geoemf.errors import InputError
from geoemf.readers.tables.workbooks import read_workbook

Cells = Sequence[object]
NumberedRow = tuple[int, Cells]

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
        return [_worksheet(name, cells, path) for name, cells in read_workbook(content, path).items()]
    text = decode(content, path, encoding)
    size_limits.TABLE_ROWS.check(text.count("\n") - _OPENING_ROWS, path)
    return [_delimited(text, delimiter, path) for delimiter in ",;\t|"]


def _filled(rows: Iterable[NumberedRow], path: Path) -> Iterator[NumberedRow]:
    cell_count = 0
    for number, cells in rows:
        cell_count += len(cells)
        size_limits.TABLE_COLUMNS.check(len(cells), path)
        size_limits.TABLE_CELLS.check(cell_count, path)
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


def _worksheet(name: str, cells: Sequence[Cells], path: Path) -> Sheet:
    size_limits.TABLE_ROWS.check(len(cells) - _OPENING_ROWS, path)
    rows = list(_filled(enumerate(cells, 1), path))
    return Sheet(name, None, rows[:_OPENING_ROWS], lambda: iter(rows))
