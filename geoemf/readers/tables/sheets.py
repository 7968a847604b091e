"""The cells of a CSV file or a spreadsheet, before anything is known of their meaning."""

import csv
import functools
import io
import itertools
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from geoemf._core import archives
from geoemf._core.locale.catalogue import some_of
from geoemf._core.run import size_limits
from geoemf._core.run.progress import check_cancel
from geoemf._core.text_files import decode, is_spreadsheet, read_bytes
from geoemf.errors import InputError
from geoemf.readers.tables.workbooks import read_workbook

Cells = Sequence[object]
NumberedRow = tuple[int, Cells]

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

_OPENING_ROWS = 50
_DELIMITERS = ",;\t|"
_LINE = re.compile(r".+\n?|\n")
_QUOTED = re.compile(rb'"[^"\n]*"')
_NOTE = re.compile(r"read.?me|licen[cs]e|metadata|olvass", re.IGNORECASE)


class Sheet(NamedTuple):
    """One way to read a file: a worksheet, or the text split at one delimiter."""

    name: str | None
    delimiter: str | None
    opening: list[NumberedRow]
    rows: Callable[[], Iterator[NumberedRow]]


def read_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """Every way to read the file. Rows are numbered as the user sees them, and empty ones are left out."""
    content = _unpacked(read_bytes(path, "table"), path)
    archives.refuse_web_page(content, path)
    if is_spreadsheet(content):
        return [_worksheet(name, cells, path) for name, cells in read_workbook(content, path).items()]
    _check_size(content, path)
    text = decode(content, path, encoding)
    return [_delimited(text, delimiter, path) for delimiter in _DELIMITERS]


def _unpacked(content: bytes, path: Path) -> bytes:
    """A compressed table, or the one table of a zip archive."""
    member = None
    if path.suffix.lower() == ".zip":
        with archives.plain_errors(path), zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archives.members_of(archive)
        names = [name for name in members if name.suffix.lower() in SUFFIXES]
        names = [name for name in names if not _NOTE.search(name.name)] or names
        if len(names) != 1:
            found = f"{len(names)} tables ({some_of(names)})" if names else "no table"
            raise InputError(f"{path} holds {found}. Unpack it, and name the one to read.")
        member = members[names[0]].filename
    elif path.suffix.lower() not in archives.STREAMS:
        return content
    with archives.unpacking(path, member) as stream:
        return b"".join(archives.chunks_of(stream, path, size_limits.TEXT_FILE_BYTES))


def _check_size(content: bytes, path: Path) -> None:
    """Count line ends and delimiters, which takes a hundredth of the time that splitting the text does."""
    rows = max(content.count(b"\n"), content.count(b"\r"))
    size_limits.TABLE_ROWS.check(rows - _OPENING_ROWS, path)
    if len(content) <= size_limits.TABLE_CELLS.most:
        return
    # The header has no decimal commas, so it shows the delimiter.
    opening = _QUOTED.sub(b"", content[: 2**20]).splitlines()[:_OPENING_ROWS]
    named = [line for line in opening if re.search(rb"[A-Za-z]", line)][:1] + opening[-1:]
    delimiter = max(
        _DELIMITERS.encode(), key=lambda mark: (min(line.count(mark) for line in named), content.count(mark))
    )
    cells = content.count(delimiter) + rows
    if cells > size_limits.TABLE_CELLS.most and b'"' in content:
        blocks = iter(functools.partial(io.BytesIO(content).readlines, 2**22), [])
        cells = sum(b"".join(b"".join(block).split(b'"')[::2]).count(delimiter) for block in blocks) + rows
    size_limits.TABLE_CELLS.check(cells, path)


def _filled(rows: Iterable[NumberedRow], path: Path) -> Iterator[NumberedRow]:
    cell_count = 0
    for number, cells in rows:
        cell_count += len(cells)
        check_cancel()
        size_limits.TABLE_COLUMNS.check(len(cells), path)
        size_limits.TABLE_CELLS.check(cell_count, path)
        stripped = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
        if any(cell != "" for cell in stripped):
            yield number, stripped


def _delimited(text: str, delimiter: str, path: Path) -> Sheet:
    def split(*, strict: bool) -> Iterator[NumberedRow]:
        reader = csv.reader(
            (line[0] for line in _LINE.finditer(text)), delimiter=delimiter, skipinitialspace=True
        )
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
