"""tables.xlsx: the summary and every table, with numbers as numbers and text as text.

The XML is written here: for a city's buildings, XlsxWriter takes four times as long, and longer than the whole check.
"""

import functools
import html
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from geoemf.writers.bundle import Bundle
from geoemf.writers.markup import legal
from geoemf.writers.summary import summary_document
from geoemf.writers.tables.csv_file import columns_of

_SHEET_ROWS = 1_048_575  # the format's limit, less the header
_SHEET_NAME_LENGTH = 31
_TEXT_LENGTH = 32_767
_WIDEST_COLUMN = 70
_LONGEST_NUMBER = 10**15  # a spreadsheet keeps 15 digits, too few for some identifiers
_ESCAPE_LIKE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # the format reads _x0041_ as A

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_FONT = '<sz val="11"/><name val="Calibri"/>'
_STYLES = (  # style 0 is plain, and style 1 a heading
    f'<styleSheet xmlns="{_MAIN}"><fonts count="2"><font>{_FONT}</font><font><b/>{_FONT}</font></fonts>'
    '<fills count="3"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '<fill><patternFill patternType="solid"><fgColor rgb="FFDDE6EE"/></patternFill></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="0" fontId="1" fillId="2" borderId="0" xfId="0" applyFont="1" applyFill="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)

Columns = Sequence[Sequence[Any]]


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, entry in value.items():
            yield from _flattened(entry, f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        for number, entry in enumerate(value, 1):
            yield from _flattened(entry, f"{key}.{number}")
    else:
        yield key, value


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@functools.lru_cache(maxsize=1024)  # verdicts and sources repeat down their columns
def _escaped(text: str) -> str:
    return _ESCAPE_LIKE.sub("_x005F_", html.escape(legal(text[:_TEXT_LENGTH]), quote=False))


def _cell(place: str, value: Any, style: str = "") -> str:
    kind = type(value)
    if (kind is float and math.isfinite(value)) or (kind is int and abs(value) < _LONGEST_NUMBER):
        return f'<c r="{place}"><v>{value}</v></c>'
    if kind is bool:
        return f'<c r="{place}" t="b"><v>{value:d}</v></c>'
    if value is None or value == "":
        return ""
    text = _escaped(str(value))
    return f'<c r="{place}"{style} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _width(header: str, values: Sequence[Any]) -> int:
    lengths = (len(value) if isinstance(value, str) else 9 for value in values[:500])
    return min(max(len(header) + 2, 0, *lengths) + 2, _WIDEST_COLUMN)


def _sheet(headers: Sequence[str], columns: Columns) -> Iterator[str]:
    """The sheet's XML in pieces, with a header that stays in view and filters."""
    letters = [_letters(column) for column in range(len(headers))]
    widths = (
        f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
        for number, width in enumerate(map(_width, headers, columns), 1)
    )
    area = f"A1:{letters[-1]}{len(columns[0]) + 1}"
    yield (
        f'<worksheet xmlns="{_MAIN}"><dimension ref="{area}"/><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f'<cols>{"".join(widths)}</cols><sheetData><row r="1">'
    )
    yield "".join(
        _cell(f"{letter}1", header, ' s="1"') for letter, header in zip(letters, headers, strict=True)
    )
    for number, row in enumerate(zip(*columns, strict=True), 2):
        cells = (_cell(f"{letter}{number}", value) for letter, value in zip(letters, row, strict=True))
        yield f'</row><row r="{number}">{"".join(cells)}'
    yield f'</row></sheetData><autoFilter ref="{area}"/></worksheet>'


def _sheets(bundle: Bundle) -> Iterator[tuple[str, Sequence[str], Columns]]:
    yield "summary", ["key", "value"], list(zip(*_flattened(summary_document(bundle)), strict=True))
    for name, table in bundle.tables.items():
        for part, start in enumerate(range(0, max(len(table), 1), _SHEET_ROWS), 1):
            suffix = f"_{part}" if part > 1 else ""
            if columns := columns_of(table.iloc[start : start + _SHEET_ROWS]):
                yield name[: _SHEET_NAME_LENGTH - len(suffix)] + suffix, list(map(str, table)), columns


def _links(targets: dict[str, str]) -> str:
    links = (
        f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(links)}</Relationships>'


def _package(sheet_files: dict[str, str]) -> dict[str, str]:
    """The files that tie the sheets into a workbook."""
    parts = dict.fromkeys(sheet_files.values(), "worksheet") | {"styles.xml": "styles"}
    types = (
        f'<Override PartName="/xl/{file}" ContentType="{_CONTENT}.{kind}+xml"/>'
        for file, kind in (parts | {"workbook.xml": "sheet.main"}).items()
    )
    listed = (
        f'<sheet name="{html.escape(name)}" sheetId="{number}" r:id="rId{number}"/>'
        for number, name in enumerate(sheet_files, 1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{"".join(types)}</Types>',
        "_rels/.rels": _links({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{''.join(listed)}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _links(parts),
        "xl/styles.xml": _STYLES,
    }


def write_workbook(path: Path, bundle: Bundle) -> None:
    sheets = {name: _sheet(headers, columns) for name, headers, columns in _sheets(bundle)}
    files = {name: f"worksheets/sheet{number}.xml" for number, name in enumerate(sheets, 1)}
    declaration = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    members: dict[str, Iterable[str]] = {file: [text] for file, text in _package(files).items()}
    members |= {f"xl/{files[name]}": pieces for name, pieces in sheets.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for file, pieces in members.items():  # undated, so that equal results are equal files
            archive.writestr(zipfile.ZipInfo(file), declaration + "".join(pieces), zipfile.ZIP_DEFLATED, 2)
