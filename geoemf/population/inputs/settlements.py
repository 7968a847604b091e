"""Settlements with their populations, and all of a site's population data put together."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import Bounds, beside, may_touch, polygons_of, unwrapped, widened
from geoemf._core.run.provenance import notify
from geoemf.errors import InputError
from geoemf.population.inputs import gazetteer
from geoemf.population.inputs.place_tables import read_place_table
from geoemf.population.model import Population
from geoemf.population.overlaps import without_double_counts
from geoemf.readers.buildings.heights import LEVEL_HEIGHT_M
from geoemf.readers.vector.kind import LayerKind, OsmSelection
from geoemf.readers.vector.layer import (
    OSM_BOUNDARIES,
    Source,
    as_source,
    read_layer,
    texts,
    without_boundary_pieces,
)
from geoemf.site.model import Site
from geoemf.site.tables.layer import LayerSource

# Enough to see a town's districts and islands, and the points that tell of the land at a window's edge.
_SURROUNDINGS_M = 30_000.0
_SETTLEMENTS = LayerKind(
    "settlements",
    {
        "name": gazetteer.NAME_COLUMNS,
        "population": gazetteer.POPULATION_COLUMNS,
        "code": gazetteer.CODE_COLUMNS,
        "kind": ("place", "fclass", "feature_code"),
    },
    ("settlement", "town", "place", "municipal", "telepules"),
    OsmSelection(points={"place": ("city", "town", "village")}),
)
# OpenStreetMap's and GeoNames' kinds of place whose people belong to other places too.
_PARTS_AND_REGIONS = {"suburb", "borough", "quarter", "neighbourhood", "city_block", "pplx", "pplh", "pplq"}
_PARTS_AND_REGIONS |= {"continent", "country", "state", "region", "province", "county", "district", "island"}


def site_population(site: Site, bounds_deg: Bounds) -> Population | None:
    """Who lives in a window, from all that the site file gives. None if it gives no population data."""
    data = site.data
    source = data.settlements or (
        LayerSource(path=data.gazetteer, encoding=data.encoding) if data.gazetteer else None
    )
    if source is None and data.population_grid is None:
        return None
    settlements = _no_settlements()
    if source:
        settlements = _read(source, bounds_deg)
        if data.settlements and data.gazetteer:
            entries = gazetteer.read_gazetteer(data.gazetteer, data.encoding)
            settlements = gazetteer.with_gazetteer(settlements, entries, data.gazetteer)
        elif not settlements.attrs["has_population"] and not data.population_grid:
            raise InputError(
                f"{source.path}: the settlements have no population column. Name it, as in "
                '{ path = "…", columns = { population = "…" } }, or give a gazetteer or a population_grid.'
            )
        settlements = _finished(settlements, source, bounds_deg)
    return _with_density(site, settlements, _whole_extent(settlements, bounds_deg))


def read_settlements(source: Source, bounds_deg: Bounds | None = None) -> gpd.GeoDataFrame:
    """`name`, `population` (NaN if unknown) and polygons or points in WGS 84, with nobody in two of them."""
    source = as_source(source)
    return _finished(_read(source, bounds_deg), source, bounds_deg)


def _with_density(site: Site, settlements: gpd.GeoDataFrame, extent_deg: Bounds) -> Population:
    data = site.data
    if data.population_spread == "buildings" and not data.buildings:
        raise InputError(f'{site.source}: population_spread = "buildings" needs buildings under [data].')
    if data.population_spread == "area" and len(settlements):
        return Population(settlements)
    if data.population_grid and not (data.population_spread == "buildings" and len(settlements)):
        from geoemf.population.inputs.population_grid import read_population_grid

        return Population(settlements, grid=read_population_grid(data.population_grid, extent_deg))
    if data.buildings and len(settlements):
        homes = _homes(data.buildings, extent_deg)
        if data.population_spread == "buildings":  # the user vouches that the layer is whole
            return Population(settlements, buildings=homes, least_floor_m2_per_head=0)
        return Population(settlements, buildings=homes)
    return Population(settlements)


def _no_settlements() -> gpd.GeoDataFrame:
    columns = {"name": pd.Series(dtype=str), "population": pd.Series(dtype=float)}
    return gpd.GeoDataFrame(columns, geometry=[], crs=WGS84)


def _read(source: LayerSource, bounds_deg: Bounds | None) -> gpd.GeoDataFrame:
    """`name`, `code` and `population` of the places in and around the window."""
    around_deg = widened(bounds_deg, _SURROUNDINGS_M) if bounds_deg else None
    layer = read_place_table(source, _SETTLEMENTS, around_deg)
    if layer is None:
        by_boundary = "admin_level" in (source.where or "")
        kind = replace(_SETTLEMENTS, osm=OSM_BOUNDARIES) if by_boundary else _SETTLEMENTS
        layer = read_layer(source, around_deg, kind)
        layer = _usable(without_boundary_pieces(layer) if by_boundary else layer, source)
    is_part = texts(layer, "kind").str.lower().isin(_PARTS_AND_REGIONS)
    if is_part.any() and not is_part.all():
        notify("districts-and-regions-left-out", file=source.path.name, names=texts(layer, "name")[is_part])
        layer = layer[~is_part]
    population = _populations(layer, source)
    # Gazetteers of points write 0 where they do not know.
    population[(population == 0) & (shapely.get_dimensions(layer.geometry.to_numpy()) == 0)] = np.nan
    columns = {"name": texts(layer, "name"), "code": texts(layer, "code"), "population": population}
    settlements = gpd.GeoDataFrame(columns, geometry=layer.geometry)
    settlements.attrs["has_population"] = "population" in layer or layer.empty
    return settlements


def _usable(layer: gpd.GeoDataFrame, source: LayerSource) -> gpd.GeoDataFrame:
    """Polygons and points. Of a repaired polygon, the parts that have area."""
    shapes = layer.geometry.to_numpy().copy()
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        shapes[row] = shapely.union_all(polygons_of(shapes[row]))
    is_usable = np.isin(shapely.get_dimensions(shapes), (0, 2)) & ~shapely.is_empty(shapes)
    is_usable &= (layer["condition"] != "partial").to_numpy()
    if not is_usable.all():
        names = texts(layer, "name").where(lambda name: name != "", layer.index.astype(str))[~is_usable]
        notify("settlements-without-shape", file=source.path.name, count=len(names), names=names)
    return layer.set_geometry(shapes, crs=WGS84)[is_usable]


def _populations(layer: gpd.GeoDataFrame, source: LayerSource) -> np.ndarray:
    written = texts(layer, "population")
    population = gazetteer.populations_of(layer)
    is_unread = np.isnan(population) & (written != "").to_numpy()
    if is_unread.any():
        cases = (
            f"{name}: '{text[:20]}'"
            for name, text in zip(texts(layer, "name")[is_unread], written[is_unread], strict=True)
        )
        notify("populations-unreadable", file=source.path.name, cases=list(cases))
    return population


def _finished(
    settlements: gpd.GeoDataFrame, source: LayerSource, bounds_deg: Bounds | None
) -> gpd.GeoDataFrame:
    """Named, counted once, and cut to the window. Points around it stay, as they tell of the land in it."""
    fallback = settlements["code"].where(settlements["code"] != "", "#" + settlements.index.astype(str))
    named = settlements.assign(name=settlements["name"].where(settlements["name"] != "", fallback))
    named = without_double_counts(named[["name", "population", "geometry"]], source.path.name)
    if bounds_deg:
        shapes = named.geometry.to_numpy()
        named = named[may_touch(shapes, bounds_deg) | (shapely.get_dimensions(shapes) == 0)]
    if named.empty:
        notify("no-settlement-in-area", file=source.path.name)
    return named.reset_index(drop=True)


def _whole_extent(settlements: gpd.GeoDataFrame, bounds_deg: Bounds) -> Bounds:
    """The window, grown to hold each of its settlements whole: a share needs its denominator."""
    west, south, east, north = unwrapped(bounds_deg)
    parts = beside(shapely.get_parts(settlements.geometry.to_numpy()), (west + east) / 2)
    return tuple(shapely.total_bounds([*parts, shapely.box(west, south, east, north)]))


def _homes(source: LayerSource, extent_deg: Bounds) -> gpd.GeoDataFrame:
    """Residential footprints with their `floors`. Those of unknown height get the median of the others."""
    from geoemf.readers.buildings.layer import read_buildings

    buildings = read_buildings(source, extent_deg)
    homes = buildings[buildings["residential"] & (buildings["footprint"] != "none")]
    floors = homes["levels"].fillna((homes["height_m"] // LEVEL_HEIGHT_M).clip(lower=1))
    return homes.assign(floors=floors.fillna(floors.median() if floors.notna().any() else 1.0))
