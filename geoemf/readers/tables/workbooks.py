"""The cells of XLSX, XLS and ODS files, as their user sees them."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from geoemf._core.run import size_limits
from geoemf.errors import InputError

UNCALCULATED = "#UNCALCULATED"  # stands in a cell whose formula was saved with no result

# The first and last row of a merged cell, and its first column, counted from 0.
_Merge = tuple[int, int, int]

_FILLED_XLSX_CELL = re.compile(rb'<(?:\w+:)?c(?: [^<>]*?)? r="([A-Z]+)(\d+)"[^<>]*(?<!/)>')
_XLSX_ERROR = re.compile(rb' t="e"(?=[^<>]*>)')
_XLSX_BARE_FORMULA = re.compile(
    rb'<c (?![^<>]*t="str")[^<>]*?\b(r="\w+")[^<>]*><f\b[^<>]*(?:/>|>[^<>]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ODS_ERROR = re.compile(rb'(?:office:[\w-]+="[^"]*" ){0,3}calcext:value-type="error"')
_ODS_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_ODS_REPEATS = re.compile(rb'-repeated="(\d+)"')
_ODS_ROWS_SPANNED = re.compile(rb'number-rows-spanned="(\d+)"')
_UNREADABLE = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError)


def read_workbook(content: bytes, path: Path) -> dict[str, list[list[Any]]]:
    """The rows of each sheet. An empty cell stands for a default, so no other cell may come out empty."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        ods_merges: dict[int, list[_Merge]] = {}
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                parts = _sheet_parts(archive, path)
                ods_merges = _ods_merges(parts.get("content.xml", b""))
                content = _with_errors_as_text(archive, parts) or content
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}
        for number, name in enumerate(book.sheet_names):
            sheet = book.get_sheet_by_name(name)
            merges = [(top, bottom, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()]
            sheets[name] = sheet.to_python(skip_empty_area=False)
            _fill_down(sheets[name], ods_merges.get(number, merges))
        return sheets
    except BaseException as error:
        is_panic = type(error).__name__ == "PanicException"  # Rust's, which cannot be imported
        if isinstance(error, InputError) or not (
            is_panic or isinstance(error, (CalamineError, *_UNREADABLE))
        ):
            raise
        raise InputError(
            f"{path} cannot be read as a spreadsheet ({error}). Save it again as XLSX, ODS or CSV, "
            "with no password."
        ) from error


def _sheet_parts(archive: zipfile.ZipFile, path: Path) -> dict[str, bytes]:
    """The reader fills the whole rectangle of a sheet, so one stray cell far away can cost gigabytes."""
    size_limits.SPREADSHEET_BYTES.check(sum(member.file_size for member in archive.infolist()), path)
    names = (
        name for name in archive.namelist() if name.startswith("xl/worksheets/") or name == "content.xml"
    )
    parts = {name: archive.read(name) for name in names}
    for name, part in parts.items():
        size_limits.TABLE_CELLS.check(_ods_size(part) if name == "content.xml" else _xlsx_size(part), path)
    return parts


def _xlsx_size(sheet: bytes) -> int:
    rows, last_column = 0, b""
    for cell in _FILLED_XLSX_CELL.finditer(sheet):
        rows = max(rows, int(cell[2]))
        last_column = max(last_column, cell[1].rjust(3, b"@"))
    return rows * sum((letter - 64) * 26**place for place, letter in enumerate(last_column[::-1]))


def _ods_filled_cells(content: bytes) -> Iterator[tuple[int, int, int, bytes]]:
    """Sheet, row and column from 0, and attributes. A run of like rows or cells is given by its last."""
    sheet = row = column = -1
    for part in _ODS_PART.finditer(content):
        count = int(repeats[1]) if (repeats := _ODS_REPEATS.search(part[2])) else 1
        if part[1] == b"table":
            sheet, row = sheet + 1, -1
        elif part[1] == b"table-row":
            row, column = row + count, -1
        else:
            column += count
            if b"value-type" in part[2]:
                yield sheet, row, column, part[2]


def _ods_size(content: bytes) -> int:
    """Up to the last filled row and column, in all sheets."""
    sizes: dict[int, tuple[int, int]] = {}
    for sheet, row, column, _ in _ods_filled_cells(content):
        sizes[sheet] = row + 1, max(column + 1, sizes.get(sheet, (0, 0))[1])
    return sum(rows * columns for rows, columns in sizes.values())


def _ods_merges(content: bytes) -> dict[int, list[_Merge]]:
    merges: dict[int, list[_Merge]] = {}
    if _ODS_ROWS_SPANNED.search(content):
        for sheet, row, column, attributes in _ods_filled_cells(content):
            if spanned := _ODS_ROWS_SPANNED.search(attributes):
                merges.setdefault(sheet, []).append((row, row + int(spanned[1]) - 1, column))
    return merges


def _with_errors_as_text(archive: zipfile.ZipFile, parts: dict[str, bytes]) -> bytes | None:
    """The library reads #N/A, and a formula with no result, as empty. None if the file has neither."""
    mended = {}
    for name, part in parts.items():
        if name == "content.xml":
            mended[name] = _ODS_ERROR.sub(b'office:value-type="string" office:string-value="#ERROR!"', part)
        else:
            marked = rb'<c \1 t="str"><v>%s</v></c>' % UNCALCULATED.encode()
            text = _XLSX_BARE_FORMULA.sub(marked, part) if b"<f" in part else part
            mended[name] = _XLSX_ERROR.sub(b' t="str"', text)
    if mended == parts:
        return None
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as rewritten:
        for name in dict.fromkeys(archive.namelist()):
            rewritten.writestr(name, mended.get(name) or archive.read(name))
    return copy.getvalue()


def _fill_down(rows: list[list[Any]], merges: Iterable[_Merge]) -> None:
    """A cell merged over several rows holds for each of them that has anything else."""
    for top, bottom, column in merges:
        for row in rows[top + 1 : bottom + 1]:
            if column < len(row) and any(cell != "" for cell in row):
                row[column] = rows[top][column]
