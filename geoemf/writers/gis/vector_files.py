"""Layers as GeoPackage, GeoJSON and shapefile."""

import errno
import io
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from geoemf._core.run.warning_filters import library_warnings_hidden
from geoemf.writers import placement
from geoemf.writers.bundle import VectorLayer
from geoemf.writers.gis import qml
from geoemf.writers.tables.csv_file import write_csv

_SINGLE_TYPES = {"point": "Point", "line": "LineString", "polygon": "Polygon"}
_SHAPEFILE_NAME_BYTES = 10
_UNDATED = "1980-01-01T00:00:00.000Z"  # so that equal results are equal files
_STYLE_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME)"""


@dataclass(frozen=True)
class _Prepared:
    frame: geopandas.GeoDataFrame
    geometry_type: str


def _attribute_names(layer: VectorLayer) -> list[str]:
    return [name for name in layer.features.columns if name != layer.features.geometry.name]


def _unique(wanted: str, taken: set[str], most_bytes: int = 250) -> str:
    """A name that differs from all taken ones in more than case. It is added to them."""
    number = 1
    while True:
        suffix = f"_{number}" if number > 1 else ""
        name = wanted.encode()[: most_bytes - len(suffix)].decode(errors="ignore") + suffix
        if name.lower() not in taken:
            taken.add(name.lower())
            return name
        number += 1


def stored_names(layer: VectorLayer, most_bytes: int = 250) -> dict[str, str]:
    """Each column's name in a file, where `name` and `Name` cannot stand side by side."""
    taken = {"geometry"}
    # Names that fit go first, so that none of them is displaced by a shortened one.
    order = sorted(_attribute_names(layer), key=lambda name: len(name.encode()) > most_bytes)
    stored = {name: _unique(name, taken, most_bytes) for name in order}
    return {name: stored[name] for name in _attribute_names(layer)}


def _prepare(layer: VectorLayer, crs: CRS, meridian: float, names: dict[str, str]) -> _Prepared:
    geometries = placement.for_file(layer, crs, meridian)
    table = pd.DataFrame(layer.features[list(names)]).rename(columns=names).reset_index(drop=True)
    for name in table.columns[table.dtypes == "object"]:
        table[name] = table[name].convert_dtypes()  # else numbers beside None become text
    is_multi = layer.kind == "polygon" or (shapely.get_type_id(geometries) >= 4).any()
    has_z = layer.style.extrusion is not None or shapely.has_z(geometries).any()
    kind = ("Multi" if is_multi else "") + _SINGLE_TYPES[layer.kind] + (" Z" if has_z else "")
    return _Prepared(geopandas.GeoDataFrame(table, geometry=geopandas.GeoSeries(geometries), crs=crs), kind)


def _write(target: Any, prepared: _Prepared, **options: Any) -> None:
    with library_warnings_hidden():
        pyogrio.write_dataframe(
            prepared.frame,
            target,
            geometry_type=prepared.geometry_type,
            promote_to_multi=prepared.geometry_type.startswith("Multi"),
            **options,
        )


def _unwritten(path: Path, reason: str) -> OSError:
    return OSError(errno.EIO, reason, str(path))


@contextmanager
def _target_for(path: Path) -> Iterator[Path]:
    """Where GDAL should write. pyogrio takes all before a ! for an archive, so such a folder gets a copy."""
    try:
        if "!" not in str(path):
            yield path
            return
        with tempfile.TemporaryDirectory() as scratch:
            yield Path(scratch, path.name)
            for part in Path(scratch).iterdir():
                shutil.copyfile(part, path.with_name(part.name))
    except (DataSourceError, DataLayerError, sqlite3.Error) as error:
        # The message may quote a whole statement of SQL, and ends with the reason.
        raise _unwritten(path, str(error).rpartition("failed: ")[2][-200:]) from error


def _add_styles(database: sqlite3.Connection, styles: Iterable[tuple[str, str, str]]) -> None:
    database.execute("PRAGMA secure_delete = ON")  # leaves no trace of the times that are replaced
    database.execute(_STYLE_TABLE)
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
        "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
    )
    database.execute("UPDATE gpkg_contents SET last_change = ?", [_UNDATED])
    database.executemany(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName,"
        " styleQML, styleSLD, useAsDefault, description) VALUES ('', '', ?1, ?2, ?1, ?3, '', 1, 'geoemf')",
        styles,
    )


def write_geopackage(path: Path, layers: Sequence[VectorLayer], crs: CRS, meridian: float) -> None:
    """Version 1.3, which older QGIS opens with no warning, and a default style for each layer."""
    styles = []
    with _target_for(path) as target:
        for layer in layers:
            names = stored_names(layer)
            taken = {name.lower() for name in names.values()}
            own = {"FID": _unique("fid", taken), "GEOMETRY_NAME": _unique("geom", taken)}
            _write(
                target,
                _prepare(layer, crs, meridian, names),
                driver="GPKG",
                layer=layer.name,
                dataset_options={"VERSION": "1.3"},
                layer_options={**own, "DESCRIPTION": layer.title},
            )
            styles.append((layer.name, own["GEOMETRY_NAME"], qml.vector_document(layer, names)))
        with closing(sqlite3.connect(target)) as database, database:
            # GDAL does not report every failed commit.
            for layer in layers:
                quoted = layer.name.replace('"', '""')
                if database.execute(f'SELECT count(*) FROM "{quoted}"').fetchone()[0] != len(layer.features):
                    raise _unwritten(path, f"the layer {layer.name} is incomplete")
            _add_styles(database, styles)


def write_geojson(path: Path, layer: VectorLayer, meridian: float) -> None:
    """RFC 7946: always WGS 84, and cut at 180°."""
    prepared = _prepare(layer, CRS.from_epsg(4326), meridian, stored_names(layer))
    memory = io.BytesIO()
    _write(memory, prepared, driver="GeoJSON", layer=layer.name, layer_options={"RFC7946": "YES"})
    path.write_bytes(memory.getbuffer())


def write_shapefiles(folder: Path, layers: Sequence[VectorLayer], crs: CRS, meridian: float) -> None:
    """A shapefile for each layer, and a table of the column names that the format cut short."""
    shortened = []
    for layer in layers:
        path, names = folder / f"{layer.name}.shp", stored_names(layer, _SHAPEFILE_NAME_BYTES)
        with _target_for(path) as target:
            _write(target, _prepare(layer, crs, meridian, names), driver="ESRI Shapefile", encoding="UTF-8")
        _check_shapefile(path, len(layer.features))
        shortened += [(layer.name, short, name) for name, short in names.items() if short != name]
    write_csv(folder / "shapefile_columns.csv", pd.DataFrame(shortened, columns=["layer", "short", "column"]))


def _check_shapefile(path: Path, count: int) -> None:
    """GDAL does not report a failure of the last flush, so hold each part against its own header."""
    try:
        shp, shx, dbf, prj, cpg = (
            path.with_suffix(suffix).read_bytes() for suffix in (".shp", ".shx", ".dbf", ".prj", ".cpg")
        )
    except FileNotFoundError as error:
        raise _unwritten(path, "a part is missing") from error
    table_bytes = int.from_bytes(dbf[8:10], "little") + count * int.from_bytes(dbf[10:12], "little")
    if not (
        len(shp) == 2 * int.from_bytes(shp[24:28], "big") >= 100 + 12 * count
        and len(shx) == 100 + 8 * count
        and len(dbf) >= max(table_bytes, 32)
        and int.from_bytes(dbf[4:8], "little") == count
        and prj.rstrip().endswith(b"]")
        and prj.count(b"[") == prj.count(b"]")
        and cpg.strip() == b"UTF-8"
    ):
        raise _unwritten(path, "a part is cut short")
