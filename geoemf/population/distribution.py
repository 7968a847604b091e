"""Where within each settlement its people are taken to live."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import Geometries, beside
from geoemf._core.run.provenance import notify
from geoemf._core.units import EARTH_RADIUS_M, FloatArray
from geoemf.population.people_areas import PeopleAreas
from geoemf.population.people_grid import PeopleGrid

LEAST_FLOOR_M2_PER_HEAD = 15.0

_LEAST_REACH_M = 5000.0
_METRES_PER_DEG = np.radians(EARTH_RADIUS_M)


@dataclass(frozen=True)
class Homes:
    """Points in degrees, each holding a share of one settlement's people."""

    lon: FloatArray
    lat: FloatArray
    settlement: NDArray[np.intp]
    share: FloatArray


@dataclass(frozen=True)
class Distribution:
    """`settlements` has `name`, `population` (NaN if unknown), `method` and a geometry in WGS 84.

    Those of the methods "points" and "buildings" live in `homes`. `grid_totals` are the grid's people in each.
    """

    settlements: gpd.GeoDataFrame
    homes: Homes
    grid: PeopleGrid | PeopleAreas | None
    grid_totals: FloatArray
    reach_m: float


def distribute(
    settlements: gpd.GeoDataFrame,
    grid: PeopleGrid | PeopleAreas | None,
    buildings: gpd.GeoDataFrame | None,
    least_m2_per_head: float,
) -> Distribution:
    """Give each settlement the finest method that its data allows: grid, buildings, then area or point."""
    shapes = settlements.geometry.to_numpy()
    population = settlements["population"].to_numpy(dtype=float, copy=True)
    is_point = shapely.get_dimensions(shapes) == 0
    method = np.where(is_point, "points", "area").astype(object)
    reach_m = _reach_m(shapes[is_point])
    totals = np.zeros(len(shapes))
    if grid is not None:
        sums = grid.sums(shapes[~is_point], WGS84)
        totals[~is_point] = np.where((sums.covered_share > 0.99) & (sums.people >= 0.5), sums.people, 0)
        method[totals > 0] = "grid"
        _fill_from_grid(population, totals, method)
    homes = (
        _homes_in_buildings(settlements, buildings, reach_m, least_m2_per_head)
        if buildings is not None
        else _no_homes()
    )
    method[homes.settlement] = "buildings"
    lone = np.flatnonzero(method == "points")
    lon, lat = shapely.get_coordinates(shapely.centroid(shapes[lone])).T
    homes = Homes(
        np.append(homes.lon, lon),
        np.append(homes.lat, lat),
        np.append(homes.settlement, lone),
        np.append(homes.share, np.ones(len(lone))),
    )
    table = settlements[["name", "geometry"]].assign(population=population, method=method)
    return Distribution(table.reset_index(drop=True), homes, grid, totals, reach_m)


def on_sphere_m(points: Geometries) -> FloatArray:
    """Points in degrees as x, y and z, between which short distances are true anywhere."""
    lon, lat = np.radians(shapely.get_coordinates(shapely.centroid(points))).T
    return EARTH_RADIUS_M * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )


def _reach_m(points: Geometries) -> float:
    """How far around itself a point tells of the land: twice the usual distance to the next."""
    if len(points) < 2:
        return _LEAST_REACH_M
    from scipy.spatial import KDTree

    places = on_sphere_m(points)
    return max(_LEAST_REACH_M, 2 * float(np.median(KDTree(places).query(places, k=2)[0][:, 1])))


def _fill_from_grid(population: FloatArray, totals: FloatArray, method: NDArray[np.object_]) -> None:
    is_filled = np.isnan(population) & (totals > 0)
    population[is_filled] = np.round(totals[is_filled])
    if is_filled.any():
        notify("population-from-grid", count=is_filled.sum())
    if count := ((method == "area") & (population > 0)).sum():
        notify("population-grid-empty-in-settlements", count=count)
    if len(method) and (method == "points").all():
        notify("totals-from-population-grid")


def _no_homes() -> Homes:
    return Homes(np.zeros(0), np.zeros(0), np.zeros(0, dtype=np.intp), np.zeros(0))


def _homes_in_buildings(
    settlements: gpd.GeoDataFrame, buildings: gpd.GeoDataFrame, reach_m: float, least_m2_per_head: float
) -> Homes:
    """By floor area, in the settlements whose homes could hold their people. `floors` must be known."""
    footprints = buildings.geometry.to_numpy()
    if not len(footprints) or not len(settlements):
        return _no_homes()
    centres = shapely.centroid(footprints)
    lon, lat = shapely.get_coordinates(centres).T
    floor_m2 = shapely.area(footprints) * _METRES_PER_DEG**2 * np.cos(np.radians(lat))
    floor_m2 *= buildings["floors"].to_numpy()
    owner = _owners(settlements.geometry.to_numpy(), centres, reach_m)
    totals_m2 = np.bincount(owner[owner >= 0], floor_m2[owner >= 0], len(settlements))
    # A layer cut out around the mast would otherwise put a whole town into a few streets.
    is_housed = (totals_m2 > 0) & (totals_m2 >= least_m2_per_head * settlements["population"].to_numpy())
    if is_housed.any():
        notify("people-in-buildings", count=is_housed.sum(), total=len(settlements))
    kept = (owner >= 0) & is_housed[owner]
    return Homes(lon[kept], lat[kept], owner[kept], floor_m2[kept] / totals_m2[owner[kept]])


def _owners(shapes: Geometries, centres: Geometries, reach_m: float) -> NDArray[np.intp]:
    """The settlement around each centre, or else the nearest point within reach, or else -1."""
    owner = np.full(len(centres), -1, dtype=np.intp)
    is_point = shapely.get_dimensions(shapes) == 0
    if is_point.any():
        from scipy.spatial import KDTree

        nearest = KDTree(on_sphere_m(shapes[is_point])).query(
            on_sphere_m(centres), distance_upper_bound=reach_m
        )
        owner = np.append(np.flatnonzero(is_point), -1)[nearest[1]]
    lon = shapely.get_x(centres[0])
    parts, part_owner = shapely.get_parts(shapes[~is_point], return_index=True)
    part, centre = shapely.STRtree(beside(centres, lon)).query(beside(parts, lon), predicate="intersects")
    owner[centre] = np.flatnonzero(~is_point)[part_owner[part]]
    return owner
