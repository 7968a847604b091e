"""The one way in for vector layers: any GDAL format, tiles, archives, city models and OpenStreetMap extracts."""

import functools
import unicodedata
from contextlib import closing
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import (
    Bounds,
    Geometries,
    beside,
    may_touch,
    mended,
    polygons_of,
    reproject,
    unwrapped,
)
from geoemf._core.locale.catalogue import some_of
from geoemf._core.run.provenance import notify
from geoemf._core.run.reuse import reused, reused_around
from geoemf.errors import InputError
from geoemf.readers.vector import files, formats, frames, gdal, geojson_lines, tiles
from geoemf.readers.vector.kind import Features, LayerKind, OsmSelection, match_columns
from geoemf.readers.vector.lengths import in_metres
from geoemf.site.tables.layer import LayerSource

Source = LayerSource | str | Path

OSM_BOUNDARIES = OsmSelection(areas={"boundary": ("administrative",)})

_NAMES = ("name", "név", "megnevezés", "ref")
_DRIVABLE = ("motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential")
_ROADS = LayerKind(
    "roads",
    {"name": _NAMES},
    ("road", "street", "highway", "utak"),
    OsmSelection(lines={"highway": (*_DRIVABLE, "living_street", "road")}),
)
_AREA_HINTS = {"border": ("border", "country", "hatar"), "target area": ("target", "tender", "korzet")}
_ANY_LAYER = LayerKind(columns={"name": _NAMES})


def as_source(source: Source) -> LayerSource:
    """A layer's description, from a bare path too."""
    return source if isinstance(source, LayerSource) else LayerSource(path=Path(source))


def read_layer(
    source: Source, bounds_deg: Bounds | None = None, kind: LayerKind = _ANY_LAYER
) -> gpd.GeoDataFrame:
    """The whole features that touch a window, in WGS 84, valid and flat, indexed by the file's feature ids.

    The columns are those of `kind` that the file has, and `condition`: "sound", "repaired", "partial" (an
    extract has cut it) or "lost". A lost feature has no geometry, and is returned whatever the window.
    """
    source = as_source(source)
    if source.features:
        layer = _as_layer(frames.read_features(source), source, kind, bounds_deg)
    else:
        read = []
        with closing(files.tiles_of(source, kind)) as each_tile:
            for tile in each_tile:
                features = _read_features(tile, kind, bounds_deg)
                read.append(
                    tiles.ReadTile(tile, _as_layer(features, tile.source, kind, bounds_deg), features.fields)
                )
        layer = tiles.joined(read, source, kind)
    if source.where and bounds_deg is None and layer.empty:
        raise InputError(f'{source.path}: no feature meets where = "{source.where}". Check the condition.')
    if len(repaired := layer.index[layer["condition"] == "repaired"]):
        notify("rings-repaired", file=source.path.name, count=len(repaired), ids=repaired)
    return layer


def read_area(source: Source, bounds_deg: Bounds | None = None, what: str = "area") -> Any:
    """A layer's polygons, or all that its lines enclose, as one polygon or multipolygon in WGS 84.

    Parts on either side of 180° are joined, so longitudes may pass it. With a window, only features that
    touch it are taken, and the result may be empty. `what` is "border", "target area", "sea" or the like.
    """
    source = as_source(source)
    read = functools.partial(_read_area, source, bounds_deg, what)
    if source.features or bounds_deg:
        return read()
    return reused(("area", repr(source), what), source.paths, read)


def _read_area(source: LayerSource, bounds_deg: Bounds | None, what: str) -> Any:
    # An extract holds boundaries of every level, so it gives an area only with a condition that picks one.
    kind = LayerKind(what, hints=_AREA_HINTS.get(what, (what,)), osm=OSM_BOUNDARIES if source.where else None)
    layer = read_layer(source, bounds_deg, kind)
    if bounds_deg and (layer.geom_type.str.contains("Line")).any():
        layer = read_layer(source, None, kind)  # lines close only all together
    layer = without_boundary_pieces(layer)
    if len(broken := layer.index[layer["condition"].isin(["partial", "lost"])]):
        raise InputError(
            f"{source.path}: the {what} has features whose geometry is missing or cut ({some_of(broken)}). "
            'Give a whole outline, or pick features with { path = "…", where = "…" }.'
        )
    parts = shapely.get_parts(shapely.get_parts(layer.geometry.to_numpy()))
    if len(parts):
        parts = beside(parts, _middle_lon(parts, bounds_deg))
    polygons = [*polygons_of(parts), *_enclosed(parts[shapely.get_dimensions(parts) == 1], source, what)]
    if not polygons and (len(parts) or bounds_deg is None):
        raise InputError(f"{source.path}: the {what} needs polygons or closed lines, and the layer has none.")
    if what == "border" and (count := layer.geom_type.str.contains("Polygon").sum()) > 1:
        notify("border-of-several-polygons", file=source.path.name, count=count)
    return shapely.union_all(polygons) if polygons else shapely.MultiPolygon()


def read_roads(source: Source, bounds_deg: Bounds | None = None) -> gpd.GeoDataFrame:
    """Lines with a `name`, which may be empty. Of an OpenStreetMap extract, the roads that a car can use."""
    source = as_source(source)
    layer = read_layer(source, bounds_deg, _ROADS)
    layer = layer[layer["condition"].isin(["sound", "repaired"])]
    dimensions = shapely.get_dimensions(layer.geometry.to_numpy())
    if len(layer) and not (dimensions == 1).any():
        raise InputError(f"{source.path}: roads must be lines, and the layer has none. Check the layer.")
    if not len(layer):
        notify("no-road-in-area", file=source.path.name)
    roads = layer[dimensions == 1]
    return gpd.GeoDataFrame({"name": texts(roads, "name")}, geometry=roads.geometry).reset_index(drop=True)


def without_boundary_pieces(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """In OpenStreetMap the ways that make up a boundary often repeat its tags."""
    return layer[~(layer.index.astype(str).str.fullmatch(r"w-?\d+(#\d+)?") & (layer.geom_type != "Polygon"))]


def texts(layer: pd.DataFrame, column: str) -> pd.Series:
    """A column as trimmed text, empty where it has no value or the layer lacks it. 7.0 becomes "7"."""
    if column not in layer:
        return pd.Series("", index=layer.index, dtype=object)
    codes, distinct = pd.factorize(layer[column])
    written = [
        str(int(v) if isinstance(v, float) and v.is_integer() else v).strip() for v in distinct.tolist()
    ]
    written = [text if text.isascii() else unicodedata.normalize("NFC", text) for text in written]
    return pd.Series(np.array([*written, ""], dtype=object)[codes], index=layer.index, dtype=object)


def _read_features(tile: files.Tile, kind: LayerKind, bounds_deg: Bounds | None) -> Features:
    path, source, opening = tile.path, tile.source, formats.opening_of(tile.path)
    match file_format := formats.format_of(opening, path.suffix.lower()):
        case None:
            read = functools.partial(gdal.read_features, path, source, kind)
            if tile.archive_depth:  # unpacked anew for each job
                return read(bounds_deg)
            return reused_around(("features", path, repr(source), repr(kind)), [path], bounds_deg, read)
        case "geojson-lines":
            return geojson_lines.read_features(path, source, bounds_deg)
        case "citygml" | "cityjson":
            from geoemf.readers.vector.city import features as city

            if bounds_deg and tile.has_siblings and city.lies_elsewhere(opening, source, bounds_deg):
                return Features.none(source)
            return city.read_features(path, file_format, source, kind)
        case _:
            from geoemf.readers.vector import osm  # loads libosmium

            return osm.read_features(path, file_format, source, kind, bounds_deg)


def _as_layer(
    features: Features, source: LayerSource, kind: LayerKind, bounds_deg: Bounds | None
) -> gpd.GeoDataFrame:
    matches = match_columns(source, kind, list(features.table.columns))
    rows, geometries, condition = _placed(features, source, bounds_deg)
    columns, own = {}, features.table.iloc[rows]
    for column, fields in matches.items():
        values = own[fields]
        if column in kind.lengths:
            values = pd.DataFrame({name: in_metres(own[name], source, CRS(features.crs)) for name in fields})
        columns[column] = _first_given(values)
    table = pd.DataFrame(columns, index=own.index).assign(condition=condition)
    return gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(geometries, crs=WGS84))


def _first_given(fields: pd.DataFrame) -> pd.Series:
    values = fields.iloc[:, 0]
    for column in range(1, fields.shape[1]):
        values = values.astype(object).where(values.notna() & (values != ""), fields.iloc[:, column])
    return values


def _placed(
    features: Features, source: LayerSource, bounds_deg: Bounds | None
) -> tuple[Any, Geometries, Any]:
    """The rows that touch the window or are lost, with their geometry in degrees and their condition."""
    geometries = features.geometries.copy()
    corners, owners = shapely.get_coordinates(geometries, return_index=True)
    geometries[owners[~np.isfinite(corners).all(axis=1)]] = None
    geometries[shapely.is_empty(geometries)] = None
    geometries = reproject(geometries, CRS.from_user_input(features.crs), WGS84)
    west, south, east, north = shapely.bounds(geometries).T
    is_lost = shapely.is_missing(geometries)
    is_off = ~is_lost & ~((west >= -360) & (east <= 360) & (south >= -90.001) & (north <= 90.001))
    if is_off.any():
        row = int(np.argmax(is_off))
        x, y = shapely.get_coordinates(features.geometries[row])[0]
        raise InputError(
            f"{source.path}: feature {features.table.index[row]} at {x:.10g}, {y:.10g} is not on the earth in "
            f"{CRS.from_user_input(features.crs).name}. Are x and y swapped? Or state the layer's coordinate "
            'system (CRS), as in { path = "…", crs = "EPSG:23700" } for EOV.'
        )
    rows = np.flatnonzero(is_lost | (bounds_deg is None or may_touch(geometries, bounds_deg)))
    valid = mended(geometries[rows])
    valid[shapely.is_empty(valid)] = None
    is_changed = np.fromiter(map(id, valid), np.uint64) != np.fromiter(map(id, geometries[rows]), np.uint64)
    is_changed[is_changed] = ~shapely.is_valid(
        features.geometries[rows][is_changed]
    )  # else our rounding broke it
    states = [shapely.is_missing(valid), features.is_partial[rows], features.is_repaired[rows] | is_changed]
    return rows, valid, np.select(states, ["lost", "partial", "repaired"], "sound").astype(object)


def _middle_lon(parts: Geometries, bounds_deg: Bounds | None) -> float:
    if bounds_deg:
        west, _, east, _ = unwrapped(bounds_deg)
    else:
        west, _, east, _ = parts[np.argmax(shapely.length(parts))].bounds
    return (west + east) / 2


def _enclosed(lines: Geometries, source: LayerSource, what: str) -> Geometries:
    """A ring inside another is a hole in it."""
    if not len(lines):
        return lines
    network = shapely.union_all(lines)
    faces, _, loose_ends, _ = shapely.polygonize_full(shapely.get_parts(network))
    if loose_ends.length > 0.01 * network.length or faces.is_empty:
        lon, lat = shapely.get_coordinates(network if loose_ends.is_empty else loose_ends)[0]
        raise InputError(
            f"{source.path}: the lines of the {what} do not close (near latitude {lat:.5f}, longitude "
            f"{lon:.5f}), so inside and outside cannot be told apart. Give it as a polygon."
        )
    return polygons_of(shapely.build_area(network))
