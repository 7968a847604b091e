"""Nobody is counted twice: repeated settlements are joined, and a town is not added to its own districts."""

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.shapes import Geometries
from geoemf._core.run.provenance import notify
from geoemf.population.distribution import on_sphere_m

_SAME_PLACE_M = 30_000.0
_NESTED_SHARE = 0.9
_TOWN_PEOPLE_PER_M2 = 3000e-6  # a whole city's density, which gives a point its likely radius


def without_double_counts(settlements: gpd.GeoDataFrame, place: str) -> gpd.GeoDataFrame:
    """Settlements with `name` and `population`, less what others hold too. Every change or doubt is told."""
    settlements = _joined_repeats(settlements.reset_index(drop=True), place)
    is_dropped = _nested_polygons(settlements, place)
    settlements = settlements[~is_dropped].reset_index(drop=True)
    return settlements[~_nested_points(settlements, place)].reset_index(drop=True)


def _named(
    settlements: gpd.GeoDataFrame, rows: NDArray[np.intp] | NDArray[np.bool_] | list[int]
) -> list[str]:
    return settlements.iloc[rows].sort_values("population", ascending=False)["name"].tolist()


def _joined_repeats(settlements: gpd.GeoDataFrame, place: str) -> gpd.GeoDataFrame:
    """One name with one population, nearby: a row for each postcode or each island."""
    shapes = settlements.geometry.to_numpy().copy()
    keys = ["name", "population"]
    repeats = settlements[settlements.duplicated(keys, keep=False) & (settlements["population"] > 0)]
    is_kept, joined = np.ones(len(shapes), dtype=bool), []
    for labels in repeats.groupby(keys).groups.values():
        rows = np.asarray(labels)
        while len(rows) > 1:
            centres = on_sphere_m(shapes[rows])
            is_near = np.linalg.norm(centres - centres[0], axis=1) < _SAME_PLACE_M
            same, rows = rows[is_near], rows[~is_near]
            areas = shapes[same][shapely.get_dimensions(shapes[same]) == 2]
            if len(areas):
                shapes[same[0]] = shapely.union_all(areas)
            is_kept[same[1:]] = False
            joined += [same[0]] * (len(same) > 1)
    if joined:
        notify("settlements-repeated", file=place, names=_named(settlements, joined))
    return settlements.set_geometry(shapes, crs=settlements.crs)[is_kept].reset_index(drop=True)


def _inside_polygons(shapes: Geometries) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Pairs of a polygon and a smaller polygon or a point that lies in it."""
    areas = shapely.area(shapes)
    outer, inner = shapely.STRtree(shapely.point_on_surface(shapes)).query(shapes, predicate="contains")
    is_pair = (areas[outer] > areas[inner]) | ((areas[outer] == areas[inner]) & (outer < inner))
    is_pair &= areas[outer] > 0
    outer, inner = outer[is_pair], inner[is_pair]
    shared = shapely.area(shapely.intersection(shapes[outer], shapes[inner]))
    is_nested = shared >= _NESTED_SHARE * areas[inner]
    return outer[is_nested], inner[is_nested]


def _nested_polygons(settlements: gpd.GeoDataFrame, place: str) -> NDArray[np.bool_]:
    """Districts prevail where they fill their town, or it has no figure; otherwise the town does."""
    shapes, population = settlements.geometry.to_numpy(), settlements["population"].to_numpy()
    outer, inner = _inside_polygons(shapes)
    is_dropped = np.zeros(len(shapes), dtype=bool)
    for whole in sorted(set(outer), key=lambda row: -shapes[row].area):
        parts = inner[(outer == whole) & ~is_dropped[inner]]
        if is_dropped[whole] or not len(parts):
            continue
        known = parts[~np.isnan(population[parts])]
        is_filled = shapely.union_all(shapes[known]).area > _NESTED_SHARE * shapes[whole].area
        if is_filled or (np.isnan(population[whole]) and len(known)):
            is_dropped[whole] = True
        else:
            is_dropped[parts] = True
    if is_dropped.any():
        notify("settlements-nested", file=place, names=_named(settlements, is_dropped))
    return is_dropped


def _nested_points(settlements: gpd.GeoDataFrame, place: str) -> NDArray[np.bool_]:
    """A point within a larger town's likely radius may be its district; it is one if it bears its name."""
    is_dropped = np.zeros(len(settlements), dtype=bool)
    population, names = settlements["population"].to_numpy(), settlements["name"].to_numpy()
    rows = np.flatnonzero((shapely.get_dimensions(settlements.geometry.to_numpy()) == 0) & (population > 0))
    if len(rows) < 2:
        return is_dropped
    from scipy.spatial import KDTree

    places = on_sphere_m(settlements.geometry.to_numpy()[rows])
    radii_m = np.sqrt(population[rows] / (np.pi * _TOWN_PEOPLE_PER_M2))
    doubtful = set()
    for town, radius_m, centre, near in zip(
        rows, radii_m, places, KDTree(places).query_ball_point(places, 2 * radii_m), strict=True
    ):
        for index in near:
            if population[rows[index]] >= population[town]:
                continue
            if names[rows[index]].startswith((f"{names[town]} ", f"{names[town]}-", f"{names[town]},")):
                is_dropped[rows[index]] = True
            elif np.linalg.norm(places[index] - centre) < radius_m:
                doubtful.add(rows[index])
    if is_dropped.any():
        notify("districts-left-out", file=place, names=_named(settlements, is_dropped))
    if left := sorted(row for row in doubtful if not is_dropped[row]):
        notify(
            "settlements-may-overlap",
            file=place,
            people=population[left].sum(),
            names=_named(settlements, left),
        )
    return is_dropped
