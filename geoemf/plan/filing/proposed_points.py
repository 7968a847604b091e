"""Reference points proposed where the planner gives none: in the target area first, and never abroad or at sea."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo import shapes
from geoemf._core.geo.geodesy import WGS84
from geoemf._core.units import FloatArray
from geoemf.plan.contours.contour import Contour
from geoemf.plan.contours.crossings import lies_in
from geoemf.plan.contours.shadow import Shadow
from geoemf.plan.filing.reference_points import LEAST_POINTS, ReferencePoint, Survey
from geoemf.services.station import between_radials
from geoemf.terrain.visibility import Sight

_PROPOSED_POINTS = 4
# Degrees apart as seen from the mast, or else apart by a share of the width of the ground; metres of clearance.
_DEMANDS = ((60, 1.0, 3.0), (60, 0.4, 3.0), (30, 0.25, 0.0), (10, 0.1, 0.0))
_LEAST_APART_M = 100.0
_MOST_CANDIDATES = 10_000
_MOST_TRIALS = 200
_LEAST_COVERED_SHARE = 0.25
_TYPICAL_SHARE_OF_RANGE = 0.55
_NEAREST_KM = 1.0  # nearer, the field follows the antenna's vertical pattern and not the curves
_NEAREST_SHARE_OF_RANGE = 0.25


@dataclass(frozen=True)
class _Candidates:
    """Places on whole seconds of arc, the best first. `width_m` is the side of a square as large as their ground."""

    lat: FloatArray
    lon: FloatArray
    east_m: FloatArray
    north_m: FloatArray
    roads: Any
    width_m: float

    def are_apart(self, point_m: FloatArray, least_deg: float, least_share: float) -> NDArray[np.bool_]:
        turn_deg = np.degrees(np.arctan2(self.east_m, self.north_m) - math.atan2(*point_m))
        apart_m = np.hypot(self.east_m - point_m[0], self.north_m - point_m[1])
        is_spread = (np.abs((turn_deg + 180) % 360 - 180) >= least_deg) | (
            apart_m >= least_share * self.width_m
        )
        return is_spread & (apart_m >= _LEAST_APART_M)


def propose_points(survey: Survey, shadow: Shadow, roads: Any, sea: Any) -> tuple[ReferencePoint, ...]:
    """From the served part of the target area; while there are too few, from the service and the Emin contour."""
    in_sight, served = _in_sight(shadow, roads), survey.service.polygon
    grounds = [(served, survey.service), (survey.emin.polygon, survey.emin)]
    if survey.target is not None:
        grounds.insert(0, (served.intersection(survey.target), survey.service))
    chosen: list[ReferencePoint] = []
    for ground, contour in grounds:
        most = LEAST_POINTS if chosen else _PROPOSED_POINTS  # poorer ground only makes up the number
        candidates = _candidates(survey, in_sight, ground, contour, sea)
        for demand in _DEMANDS:
            if len(chosen) < LEAST_POINTS:
                chosen = _with_more(chosen, survey, candidates, demand, most)
        if len(chosen) >= LEAST_POINTS:
            break
    clockwise = sorted(chosen, key=lambda point: point.azimuth_deg)
    return tuple(dataclasses.replace(p, name=f"R{number}") for number, p in enumerate(clockwise, 1))


def _with_more(
    chosen: list[ReferencePoint],
    survey: Survey,
    candidates: _Candidates,
    demand: tuple[float, float, float],
    most: int,
) -> list[ReferencePoint]:
    least_deg, least_share, least_clearance_m = demand

    def apart_from(point: ReferencePoint) -> NDArray[np.bool_]:
        point_m = np.array(survey.frame.to_local(point.lat, point.lon))
        return candidates.are_apart(point_m, least_deg, least_share)

    is_open = np.all([np.ones(len(candidates.lat), bool), *map(apart_from, chosen)], axis=0)
    for _ in range(_MOST_TRIALS):
        if len(chosen) >= most or not is_open.any():
            break
        best = is_open.argmax()
        is_open[best] = False
        place = candidates.lat[best], candidates.lon[best]
        point = survey.judge("", *place, is_proposed=True, road=candidates.roads[best])
        if point.is_sound and (point.clearance_m or 0) >= least_clearance_m:
            chosen, is_open = [*chosen, point], is_open & apart_from(point)
    return chosen


def _in_sight(shadow: Shadow, roads: Any) -> tuple[FloatArray, FloatArray, Any]:
    """Cells, or points of roads with their names, that are in sight together with the four cells beside them."""
    grid, seen = shadow.sight.grid, np.pad(shadow.sight.values == Sight.VISIBLE, 1)
    is_clear = seen[1:-1, 1:-1] & seen[:-2, 1:-1] & seen[2:, 1:-1] & seen[1:-1, :-2] & seen[1:-1, 2:]
    if roads is None:
        rows, columns = np.nonzero(is_clear)
        return grid.x_m[columns], grid.y_m[rows], np.full(len(rows), None)
    lines = shapely.segmentize(
        shapes.reproject(roads.geometry.to_numpy(), WGS84, grid.crs), 2 * grid.resolution_m
    )
    points_m, road = shapely.get_coordinates(lines, return_index=True)
    columns, rows = (((points_m - [grid.west_m, grid.north_m]) * [1, -1]) // grid.resolution_m).astype(int).T
    on_clear = (rows >= 0) & (rows < grid.rows) & (columns >= 0) & (columns < grid.columns)
    on_clear[on_clear] = is_clear[rows[on_clear], columns[on_clear]]
    return points_m[on_clear, 0], points_m[on_clear, 1], roads["name"].to_numpy(object)[road[on_clear]]


def _thinned(rows: Any, most: int) -> Any:
    return rows[:: len(rows) // most + 1]


def _candidates(
    survey: Survey, in_sight: tuple[FloatArray, FloatArray, Any], ground: Any, contour: Contour, sea: Any
) -> _Candidates:
    east_m, north_m, roads = in_sight
    west, south, east, north = ground.bounds
    shapely.prepare(ground)
    is_near = (east_m >= west) & (east_m <= east) & (north_m >= south) & (north_m <= north)
    rows = _thinned(np.flatnonzero(is_near), 10 * _MOST_CANDIDATES)
    rows = _thinned(rows[shapely.intersects_xy(ground, east_m[rows], north_m[rows])], _MOST_CANDIDATES)
    lat, lon = (
        np.round(angle * 3600) / 3600 for angle in survey.frame.to_lat_lon(east_m[rows], north_m[rows])
    )
    east_m, north_m = survey.frame.to_local(lat, lon)
    azimuth_deg, distance_km = np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m) / 1000
    nearest_km = _NEAREST_SHARE_OF_RANGE * between_radials(survey.emin.edges_km, azimuth_deg)
    is_fit = shapely.intersects_xy(ground, east_m, north_m) & (
        distance_km >= np.minimum(_NEAREST_KM, nearest_km)
    )
    is_fit &= (
        _seem_at_home(survey, east_m, north_m)
        if survey.country is None
        else lies_in(survey.country, lat, lon)
    )
    if sea is not None:
        is_fit &= ~lies_in(sea, lat, lon)
    range_km = np.maximum(between_radials(contour.edges_km, azimuth_deg), 0.001)
    merit = _settlement_merit(survey, east_m, north_m) - 5 * np.abs(
        distance_km / range_km - _TYPICAL_SHARE_OF_RANGE
    )
    if survey.terrain:
        merit -= 1000 * (survey.terrain.heights_m(lat, lon) == 0)  # probably the sea
    order = np.argsort(-merit, kind="stable")
    order = order[is_fit[order]]
    return _Candidates(
        lat[order], lon[order], east_m[order], north_m[order], roads[rows][order], math.sqrt(ground.area)
    )


def _settlement_merit(survey: Survey, east_m: FloatArray, north_m: FloatArray) -> FloatArray:
    """In km: close to the middle of a populous settlement."""
    if not (len(survey.settlements) and len(east_m)):
        return np.zeros(len(east_m))
    places = shapely.points(east_m, north_m)
    middles = shapely.STRtree(shapely.centroid(survey.settlements))
    (_, nearest), distance_m = middles.query_nearest(places, return_distance=True, all_matches=False)
    people = np.nan_to_num(survey.settlement_table["population"].to_numpy(float))[nearest]
    return np.log10(people + 1) - distance_m / 1000


def _seem_at_home(survey: Survey, east_m: FloatArray, north_m: FloatArray) -> NDArray[np.bool_]:
    """With no border given, settlements' boundaries that cover much of the ground show where the country ends."""
    is_held = np.zeros(len(east_m), bool)
    places = shapely.STRtree(shapely.points(east_m, north_m))
    is_held[places.query(survey.settlements, predicate="intersects")[1]] = True
    return is_held | (is_held.sum() < _LEAST_COVERED_SHARE * len(is_held))
