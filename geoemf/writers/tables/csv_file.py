"""Tables as CSV: UTF-8, commas, decimal points, and an empty cell where there is no result."""

from __future__ import annotations

import csv
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoemf._core.plain import plain

if TYPE_CHECKING:
    from pandas import DataFrame, Series

_FORMULA_STARTS = ("=", "+", "-", "@")


def cells(column: Series) -> list[Any]:
    """A column as Python numbers, text, truth values and None. Infinity stays: it is a result."""
    if column.dtype == "float32":
        column = column.astype(str).astype(float)  # 0.1, not 0.10000000149
    if column.dtype == "float64":  # the bulk of every table
        return [None if math.isnan(value) else value for value in column.tolist()]
    return [
        value if isinstance(value, float) and math.isinf(value) else plain(value) for value in column.tolist()
    ]


def columns_of(table: DataFrame) -> list[list[Any]]:
    return [cells(table.iloc[:, index]) for index in range(table.shape[1])]


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return "'" + value  # quoting alone does not stop a spreadsheet from running it
    return value


def write_csv(path: Path, table: DataFrame) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_csv_cell, table.columns))
        writer.writerows(zip(*(map(_csv_cell, column) for column in columns_of(table)), strict=True))
