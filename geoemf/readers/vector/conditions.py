"""A layer's `where` condition, for the formats that GDAL does not read for us."""

import re
import sqlite3
from contextlib import closing

import pandas as pd

from geoemf.errors import InputError
from geoemf.site.tables.layer import LayerSource

_KEYWORDS = {"and", "or", "not", "in", "is", "null", "like", "between"}


def names_in(where: str | None) -> list[str]:
    """Every word of a condition that could name a column or a tag."""
    words = re.findall(r'"([^"]+)"|\b([^\W\d]\w*)', re.sub(r"'[^']*'", "", where or ""))
    return [quoted or bare for quoted, bare in words if bare.lower() not in _KEYWORDS]


def rows_where(table: pd.DataFrame, source: LayerSource) -> list[int]:
    """The positions of the rows that meet the condition. Text that is a number compares as one."""
    if not source.where or table.empty:
        return list(range(len(table)))
    with closing(sqlite3.connect(":memory:")) as database:
        try:
            table.to_sql("features", database, index=False, dtype=dict.fromkeys(table.columns, "NUMERIC"))
            return [
                row for (row,) in database.execute(f"SELECT rowid - 1 FROM features WHERE {source.where}")
            ]
        except (sqlite3.Error, ValueError) as error:
            raise InputError(
                f'{source.path}: where = "{source.where}" is not understood ({error}). '
                "Write a condition such as \"name = 'Eger'\"."
            ) from error
