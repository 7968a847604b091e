"""Settlements from a table with positions, such as a GeoNames list."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geoemf._core.geo.geodesy import WGS84, parse_crs, projected_to_lat_lon
from geoemf._core.geo.shapes import Bounds, may_touch
from geoemf.errors import InputError
from geoemf.population.inputs.gazetteer import MOST_PEOPLE
from geoemf.readers.tables.table import InputTable, Row, read_table
from geoemf.readers.vector.conditions import names_in, rows_where
from geoemf.readers.vector.kind import LayerKind, folded, wanted_names
from geoemf.site.tables.layer import LayerSource

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def read_place_table(
    source: LayerSource, kind: LayerKind, bounds_deg: Bounds | None
) -> gpd.GeoDataFrame | None:
    """Points with the kind's columns, indexed by row. None for a file that is a layer and not such a table."""
    if source.path.suffix.lower() not in _SUFFIXES:
        return None
    table = read_table(source.path, wanted_names(source, kind), source.encoding)
    if not table.has_position:
        if "wkt" in map(folded, table.headers):
            return None
        raise InputError(
            f"{source.path}: the table has no positions. Add the columns lat and lon, or give it as [data] "
            "gazetteer together with [data] settlements, which has the boundaries or points."
        )
    _take_mapped_columns(table, source)
    rows = [table.rows[row] for row in rows_where(_condition_columns(table, source), source)]
    columns = {name: [row.text(name) for row in rows] for name in kind.columns if table.has(name)}
    places = pd.DataFrame(columns, index=[row.line for row in rows])
    if table.has("population"):
        populations = [row.optional_number("population", low=0, high=MOST_PEOPLE) for row in rows]
        places["population"] = np.array(populations, dtype=float)
    lat, lon = np.array([_position(row, source) for row in rows]).reshape(-1, 2).T
    points = gpd.GeoDataFrame(places, geometry=gpd.points_from_xy(lon, lat), crs=WGS84)
    return points[may_touch(points.geometry.to_numpy(), bounds_deg)] if bounds_deg else points


def _header_index(table: InputTable, name: str, source: LayerSource) -> int:
    headers = [folded(header) for header in table.headers]
    if folded(name) not in headers:
        raise InputError(
            f"{source.path}: there is no column '{name}'. Use one of: {', '.join(table.headers[:30])}."
        )
    return headers.index(folded(name))


def _take_mapped_columns(table: InputTable, source: LayerSource) -> None:
    """The user's choice prevails over a column that bears the usual name."""
    for column, name in source.columns.items():
        table.indices[column] = _header_index(table, name, source)


def _condition_columns(table: InputTable, source: LayerSource) -> pd.DataFrame:
    indices = {name: _header_index(table, name, source) for name in names_in(source.where)}
    columns = {
        name: [row.cells[index] if index < len(row.cells) else "" for row in table.rows]
        for name, index in indices.items()
    }
    return pd.DataFrame(columns, index=range(len(table.rows)))


def _position(row: Row, source: LayerSource) -> tuple[float, float]:
    if not (source.crs and row.text("x")):
        return row.position()
    x, y, crs = row.number("x"), row.number("y"), parse_crs(source.crs, f"{source.path}: crs")
    try:
        return projected_to_lat_lon(x, y, crs)
    except InputError as error:
        raise row.error("x", str(error)) from None
