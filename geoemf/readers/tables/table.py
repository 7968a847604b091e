"""The one way in for tables: finds the header, names the columns, and reads cells with their place."""

import difflib
import functools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from geoemf._core import notation
from geoemf._core.geo.geodesy import EOV, is_eov, parse_crs, projected_to_lat_lon
from geoemf._core.run.provenance import notify
from geoemf.errors import InputError
from geoemf.readers.tables import number_forms
from geoemf.readers.tables.column_names import USUAL_NAMES, plain_name
from geoemf.readers.tables.sheets import Cells, NumberedRow, Sheet, read_sheets
from geoemf.readers.tables.sum_rows import sum_label
from geoemf.readers.tables.workbooks import UNCALCULATED

_POSITION_COLUMNS = ("lat", "lon", "eov_y", "eov_x", "x", "y", "crs")
_POSITION_PAIRS = (("lat", "lon"), ("eov_y", "eov_x"), ("x", "y"))
_DIGIT = re.compile(r"\d")
_FORMULA_ERROR = re.compile(r"#(N/A|HIÁNYZIK|[A-ZÁÉÍÓÖŐÚÜŰ/0]{3,12}[!?])")  # also in a CSV that was exported


def read_table(path: Path, columns: Mapping[str, Iterable[str]], encoding: str | None = None) -> "InputTable":
    """Read a CSV, XLSX or ODS file. `columns` maps each wanted column to further names that it may have."""
    names = _names_to_columns(columns)

    def known_count(row: NumberedRow) -> int:
        return len({names.get(plain_name(str(cell))) for cell in row[1]} - {None})

    candidates = [(sheet, row) for sheet in read_sheets(path, encoding) for row in sheet.opening]
    if not candidates:
        raise InputError(f"{path} is empty. It needs a header row and a row for each entry.")
    sheet, header = max(candidates, key=lambda candidate: known_count(candidate[1]))
    if not known_count(header):
        raise InputError(
            f"{path} has no header row. Add one with columns such as {', '.join(list(columns)[:6])}."
        )
    rivals = [
        s.name for s, row in candidates if s.name != sheet.name and known_count(row) == known_count(header)
    ]
    if rivals:
        notify("other-sheet-not-read", file=path, sheet=sheet.name, other=rivals[0])
    return InputTable(path, sheet, header, names)


def _names_to_columns(columns: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """Later entries prevail: usual names, then the caller's, then the columns' own."""
    names = {name: c for c in (*_POSITION_COLUMNS, *columns) for name in (c, *USUAL_NAMES.get(c, "").split())}
    names |= {plain_name(name): column for column, aliases in columns.items() for name in aliases}
    return names | {plain_name(column): column for column in columns}


class InputTable:
    """Rows under a recognised header."""

    def __init__(self, path: Path, sheet: Sheet, header: NumberedRow, names: Mapping[str, str]) -> None:
        self.path = path
        self.place = f"{path}, sheet '{sheet.name}'" if sheet.name else str(path)
        self.label = f"{path} [{sheet.name}]" if sheet.name else str(path)  # the same in every language
        self.delimiter = sheet.delimiter
        self.headers = [str(cell) for cell in header[1]]
        self.width = max(index for index, text in enumerate(self.headers) if text) + 1
        self.indices = self._match_headers(names)
        self.rows = [Row(self, number, cells) for number, cells in sheet.rows() if number > header[0]]
        self._marks: dict[str, notation.DecimalMark | None] = {}
        self._grouped_columns: set[str] = set()
        if self.has_position:
            self._pass_over_sums()

    def _pass_over_sums(self) -> None:
        """Rows that are labelled as sums, and have no position or hold all the other rows' people."""
        columns = [*(column for pair in _POSITION_PAIRS for column in pair), "east_m", "north_m"]
        places = [self.indices[column] for column in columns if self.has(column)]

        def is_placed(cells: Cells) -> bool:
            return any(_DIGIT.search(str(cells[index])) for index in places if index < len(cells))

        ends = {row.line for row in self.rows[:1] + self.rows[-1:]}
        sums = set()
        for row in self.rows:
            has_place = is_placed(row.cells)
            label = sum_label(row.cells) if row.line in ends or not has_place else None
            if label and (not has_place or self._holds_all_others(row)):
                notify("sum-row-passed-over", table=self.label, row=row.line, label=label[:40])
                sums.add(row.line)
        self.rows = [row for row in self.rows if row.line not in sums]

    def _holds_all_others(self, row: "Row") -> bool:
        with suppress(InputError):
            everyone = sum(each.optional_number("population") or 0 for each in self.rows)
            return len(self.rows) > 2 and 2 * row.number("population") == everyone
        return False

    def _match_headers(self, names: Mapping[str, str]) -> dict[str, int]:
        """Of several headers for a column, the one whose name comes first in its list of names is taken."""
        plain = [plain_name(header) for header in self.headers]
        indices: dict[str, int] = {}
        for name, column in sorted(names.items(), key=lambda pair: pair[0] != plain_name(pair[1])):
            if plain.count(name) > 1 and column not in indices:
                raise InputError(f"{self.place} has two columns named '{name}'. Remove or rename one.")
            if name in plain:
                indices.setdefault(column, plain.index(name))
        absent = {name: column for name, column in names.items() if column not in indices}
        for header, name in zip(self.headers, plain, strict=True):
            if name not in names and (near := difflib.get_close_matches(name, absent, 1, 0.85)):
                notify("column-not-used", table=self.label, column=header, nearest=absent[near[0]])
        return indices

    def has(self, column: str) -> bool:
        return column in self.indices

    @property
    def unused_headers(self) -> list[str]:
        used = set(self.indices.values())
        return [header for index, header in enumerate(self.headers) if header and index not in used]

    @property
    def has_position(self) -> bool:
        return any(self.has(first) and self.has(second) for first, second in _POSITION_PAIRS)

    def require(self, *columns: str) -> None:
        """Refuse a table that lacks any of the columns. Projected coordinates serve for lat and lon."""
        wanted = [c for c in columns if not (self.has(c) or (c in ("lat", "lon") and self.has_position))]
        if wanted:
            raise InputError(
                f"{self.place} has no column {', '.join(map(repr, wanted))}. Its columns are "
                f"{', '.join(filter(None, self.headers[:30]))}: add it, or rename the one that holds it."
            )

    def _texts(self, column: str) -> list[str]:
        index = self.indices[column]
        cells = (row.cells[index] for row in self.rows if index < len(row.cells))
        texts = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
        return [number_forms.without_unit(text, column) for text in texts]

    @functools.cached_property
    def _marks_shown(self) -> dict[str, set[notation.DecimalMark | None]]:
        return {
            column: {number_forms.decimal_mark_shown(text, column) for text in self._texts(column)} - {None}
            for column in self.indices
        }

    @functools.cached_property
    def _columns_with_grouped_decimals(self) -> set[str]:
        return {c for c in self.indices if any(map(number_forms.proves_grouped_decimals, self._texts(c)))}

    def groups_decimals(self, text: str, column: str) -> bool | None:
        """Whether a cell like 9.772,372 has a decimal point. None if the table does not settle it."""
        if column in self._columns_with_grouped_decimals:
            return True
        if not number_forms.has_two_readings(text, column):
            return False
        if mark := self.decimal_mark(column):
            return mark == "."
        marks = set().union(*self._marks_shown.values())
        return False if marks == {","} or (not marks and self.delimiter == ";") else None

    def note_grouped_decimals(self, text: str, column: str, value: float) -> None:
        """Once for each column."""
        if column not in self._grouped_columns:
            self._grouped_columns.add(column)
            header = self.headers[self.indices[column]]
            notify("decimals-grouped", table=self.label, column=header, typed=text, value=value)

    def decimal_mark(self, column: str) -> notation.DecimalMark | None:
        """The mark that settles a cell like 217.000, if the table gives enough evidence of one."""
        if column not in self._marks:
            self._marks[column] = self._infer_decimal_mark(column)
        return self._marks[column]

    def _infer_decimal_mark(self, column: str) -> notation.DecimalMark | None:
        marks = self._marks_shown[column]
        if not marks and (not _runs_to_thousands(column) or self._pads_to_three_decimals()):
            marks = set().union(*self._marks_shown.values()) or ({"."} if self.delimiter == "," else set())
        return next(iter(marks)) if len(marks) == 1 else None

    def _pads_to_three_decimals(self) -> bool:
        others = (column for column in self.indices if not _runs_to_thousands(column))
        return any(
            notation.is_ambiguous(t) and t.endswith("0") for column in others for t in self._texts(column)
        )


def _runs_to_thousands(column: str) -> bool:
    """People group the digits of these, even in a table whose other numbers have decimal points."""
    return column == "population" or column.endswith("_w")


@dataclass(frozen=True, slots=True)
class Row:
    """One row. A fault is raised when a cell is read, so a caller can report it and go on."""

    table: InputTable
    line: int
    cells: Cells

    @property
    def place(self) -> str:
        return f"{self.table.place}, row {self.line}"

    def error(self, column: str, problem: str) -> InputError:
        """An error that names this row and the column, by the user's own header."""
        header = self.table.headers[self.table.indices[column]] if self.table.has(column) else column
        return InputError(f"{self.place}, column '{header}': {problem}")

    @contextmanager
    def _blaming(self, column: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(column, str(error)) from None

    def _cell(self, column: str) -> object:
        if (
            len(self.cells) > self.table.width
            and self.table.delimiter
            and any(self.cells[self.table.width :])
        ):
            raise InputError(
                f"{self.place} has more cells than the header. Put quotes round any value that holds "
                f"{self.table.delimiter!r}."
            )
        index = self.table.indices.get(column)
        cell = self.cells[index] if index is not None and index < len(self.cells) else ""
        if isinstance(cell, str) and cell.startswith("#"):
            if cell == UNCALCULATED:
                raise self.error(column, "the formula has no result yet. Open the spreadsheet, and save it.")
            if _FORMULA_ERROR.fullmatch(cell):
                raise self.error(column, f"the formula gives {cell}. Mend it, or type the value.")
        return cell

    def text(self, column: str) -> str:
        """The cell's text: empty if the cell is, or if there is no such column."""
        cell = self._cell(column)
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)

    def path(self, column: str) -> Path | None:
        """A path relative to the table's folder."""
        text = self.text(column)
        with self._blaming(column):
            return notation.locate_path(text, self.table.path.parent) if text else None

    def number(self, column: str, low: float = -math.inf, high: float = math.inf) -> float:
        """A finite number from `low` to `high`."""
        value = self.optional_number(column, low, high)
        if value is None:
            raise self.error(column, "the cell is empty. Give a number.")
        return value

    def optional_number(self, column: str, low: float = -math.inf, high: float = math.inf) -> float | None:
        """As `number`, but None for an empty cell."""
        cell = self._cell(column)
        if cell == "":
            return None
        if isinstance(cell, str):
            try:
                value = self._parse(cell, column, low, high)
            except InputError as error:
                raise self.error(column, str(error)) from None
        elif isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
            value = float(cell)
        else:
            raise self.error(
                column, f"'{cell}' is not a number. Format the cell as a number and type it again."
            )
        if not low <= value <= high:
            allowed = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
            fault = "is negative" if value < 0 <= low else "is out of range"
            raise self.error(column, f"{value:g} {fault}. Give a value {allowed}.")
        return value

    def _parse(self, text: str, column: str, low: float, high: float) -> float:
        if notation.SIMPLE_NUMBER.fullmatch(text):
            return float(text)
        text = number_forms.without_unit(text, column)
        if (small := number_forms.as_grouped_decimals(text)) is not None:
            return self._with_both_marks(text, column, small)
        if not notation.is_ambiguous(text):
            return notation.parse_number(text)
        decimal = notation.parse_number(text, "." if "." in text else ",")
        if low <= decimal <= high and not low <= decimal * 1000 <= high:
            return decimal
        return notation.parse_number(text, self.table.decimal_mark(column))

    def _with_both_marks(self, text: str, column: str, small: float) -> float:
        is_small = self.table.groups_decimals(text, column)
        if is_small:
            self.table.note_grouped_decimals(text, column, small)
            return small
        large = notation.parse_number(text)
        if is_small is None:
            raise InputError(f"'{text}' can mean {small:.10g} or {large:.10g}. Write it with one mark only.")
        return large

    def position(self) -> tuple[float, float]:
        """WGS 84 latitude and longitude, from degrees, EOV, or x and y with a crs column."""
        if self.text("lat") or self.text("lon"):
            lat, lon = self._cell("lat"), self._cell("lon")
            with self._blaming("lat"):
                lat_deg = notation.parse_latitude(lat)
            with self._blaming("lon"):
                return lat_deg, notation.parse_longitude(lon)
        if self.text("eov_y") or self.text("eov_x"):
            east, north = self._projected("eov_y"), self._projected("eov_x")
            with self._blaming("eov_y"):
                return projected_to_lat_lon(east, north, parse_crs(EOV))
        if not (self.text("x") or self.text("y")):
            raise InputError(f"{self.place} has no position. Give lat and lon, or eov_y and eov_x.")
        if code := self.text("crs"):
            x, y = self.number("x"), self.number("y")
            with self._blaming("x"):
                return projected_to_lat_lon(x, y, parse_crs(int(code) if code.isdecimal() else code))
        with suppress(InputError):
            north, east = sorted((self.number("x"), self.number("y")))  # EOV's ranges tell the axes apart
            if is_eov(east, north):
                notify("xy-taken-as-eov", table=self.table.label)
                return projected_to_lat_lon(east, north, parse_crs(EOV))
        raise self.error("x", "x and y need a crs column, such as EPSG:23700. Or give lat and lon.")

    def _projected(self, column: str) -> float:
        """An EOV coordinate is never under 1,000, so its one mark groups thousands."""
        text = self.text(column)
        return (
            float(text.replace(".", "").replace(",", ""))
            if text[:1].isdigit() and notation.is_ambiguous(text)
            else self.number(column)
        )
