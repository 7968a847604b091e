"""Settlements from a table with positions, such as a GeoNames list."""

import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from geoemf._core import archives
from geoemf._core.geo.geodesy import WGS84, parse_crs, projected_to_lat_lon
from geoemf._core.geo.shapes import Bounds, may_touch
from geoemf.errors import InputError
from geoemf.population.inputs.gazetteer import MOST_PEOPLE
from geoemf.readers.tables.sheets import SUFFIXES
from geoemf.readers.tables.table import InputTable, Row, read_table
from geoemf.readers.vector.conditions import names_in, rows_where
from geoemf.readers.vector.formats import as_ascii
from geoemf.readers.vector.kind import LayerKind, folded, wanted_names
from geoemf.site.tables.layer import LayerSource


def read_place_table(
    source: LayerSource, kind: LayerKind, bounds_deg: Bounds | None
) -> gpd.GeoDataFrame | None:
    """Points with the kind's columns, indexed by row. None for a file that is a layer and not such a table."""
    if source.features or not all(map(_is_table, source.paths)):
        return None
    read = (_places(source.of_file(path), kind) for path in source.paths)
    tables = [table for table in read if table is not None]
    if len(tables) < len(source.paths):
        return None
    points = tables[0] if len(tables) == 1 else pd.concat(tables, ignore_index=True)
    return points[may_touch(points.geometry.to_numpy(), bounds_deg)] if bounds_deg else points


def _is_table(path: Path) -> bool:
    """GeoJSON is also published under the name of a table."""
    if path.suffix.lower() == ".zip" and path.is_file():
        with archives.plain_errors(path), zipfile.ZipFile(path) as archive:
            suffixes = {name.suffix.lower() for name in archives.members_of(archive)}
        return bool(suffixes & set(SUFFIXES)) and suffixes <= {*SUFFIXES, ".pdf", ".md", ".html", ""}
    if archives.inner_suffix(path) not in SUFFIXES:
        return False
    if not path.is_file():
        return True
    with archives.unpacking(path) as stream:
        return not as_ascii(stream.read(100)).startswith(b"{")


def _places(source: LayerSource, kind: LayerKind) -> gpd.GeoDataFrame | None:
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
    return gpd.GeoDataFrame(places, geometry=gpd.points_from_xy(lon, lat), crs=WGS84)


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
