"""Windows in degrees, and geometries moved between coordinate systems, also across 180°."""

import math
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geoemf._core.geo.geodesy import GEOD, WGS84, destination, radial_azimuths_deg, transformer
from geoemf._core.geo.grid import Grid
from geoemf._core.units import FloatArray

Bounds = tuple[float, float, float, float]
"""West, south, east, north. Across 180°, east is either above 180 or less than west."""

Geometries = NDArray[np.object_]

LEAST_METRES_PER_DEG = 110_500.0  # of latitude, so that a margin is never short

# An edge is straight only in its own system. Pieces this short stay within 0.1 m of it in another.
_LONGEST_EDGE_DEG = 0.01
_LONGEST_EDGE_UNITS = 1000.0
_MOST_PIECES = 4000
_POLYGON_TYPES = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def bounds_around(lat: float, lon: float, radius_m: float) -> Bounds:
    """The window in degrees that holds a circle."""
    lats, lons = destination(lat, lon, radial_azimuths_deg(360), radius_m * 1.0001)
    south, north = float(lats.min()), float(lats.max())
    if GEOD.inv(lon, lat, lon, math.copysign(90, lat))[2] <= radius_m:
        return (-180, south, 180, 90) if lat > 0 else (-180, -90, 180, north)
    lons = lon + (lons - lon + 180) % 360 - 180
    return float(lons.min()), south, float(lons.max()), north


def bounds_in_degrees(bounds: Bounds, crs: CRS) -> Bounds:
    """The window in degrees that holds a rectangle of another system."""
    return unwrapped(transformer(crs, WGS84).transform_bounds(*bounds, densify_pts=51))


def grid_bounds_deg(grid: Grid) -> Bounds:
    """The window in degrees that holds a grid."""
    return bounds_in_degrees(grid.bounds, grid.crs)


def unwrapped(bounds_deg: Bounds) -> Bounds:
    """The same window with east above west."""
    west, south, east, north = map(float, bounds_deg)
    return west, south, east + 360 * (east < west), north


def widened(bounds_deg: Bounds, margin_m: float) -> Bounds:
    """A window with at least this margin on every side."""
    west, south, east, north = unwrapped(bounds_deg)
    margin_deg = margin_m / LEAST_METRES_PER_DEG
    south, north = max(south - margin_deg, -90), min(north + margin_deg, 90)
    margin_deg = min(margin_deg / math.cos(math.radians(max(-south, north))), 180 - (east - west) / 2)
    return west - margin_deg, south, east + margin_deg, north


def turns_of(bounds_deg: Bounds) -> list[Bounds]:
    """A window, and its copies a full turn away: data may count longitude from -180 or from 0."""
    west, south, east, north = unwrapped(bounds_deg)
    copies = [(west + turn, south, east + turn, north) for turn in (0, -360, 360)]
    return [copy for copy in copies if copy[2] >= -180 and copy[0] <= 360]


def halves_of(bounds_deg: Bounds) -> list[Bounds]:
    """A window, or its parts on either side of 180°, where a world projection is cut."""
    turns = turns_of(bounds_deg)
    return [(max(w, -180), s, min(e, 180), n) for w, s, e, n in turns if w < 180 and e > -180]


def may_touch(geometries: Geometries, bounds_deg: Bounds) -> NDArray[np.bool_]:
    """Which geometries in degrees have bounds that meet a window."""
    west, south, east, north = shapely.bounds(geometries).T
    meets = [(west <= e) & (east >= w) & (south <= n) & (north >= s) for w, s, e, n in turns_of(bounds_deg)]
    return np.any(meets, axis=0)


def reproject(geometries: Any, source: CRS | str, target: CRS | str) -> Any:
    """One geometry or an array of them in another system. One that crosses 180° stays in one piece."""
    source, target = CRS.from_user_input(source), CRS.from_user_input(target)
    if source.equals(target, ignore_axis_order=True):
        return geometries
    is_single = isinstance(geometries, shapely.Geometry)
    moved = _with_short_edges(np.array([geometries] if is_single else geometries, dtype=object), source)
    moved = shapely.transform(moved, transformer(source, target).transform, interleaved=False)
    if target.is_geographic and not source.is_geographic:
        west, _, east, _ = shapely.bounds(moved).T
        with np.errstate(invalid="ignore"):
            is_torn = east - west > 180
        moved[is_torn] = shapely.transform(moved[is_torn], _eastward, interleaved=False)
    return moved[0] if is_single else moved


def beside(geometries: Geometries, lon: float) -> Geometries:
    """Single-part geometries in degrees, each moved by whole turns to lie nearest to a meridian."""
    west, _, east, _ = shapely.bounds(geometries).T
    turns = np.round((lon - (west + east) / 2) / 360)
    moved = geometries.copy()
    for turn in (-1, 1):
        shift = np.array([360.0 * turn, 0])
        moved[turns == turn] = shapely.transform(moved[turns == turn], shift.__add__)
    return moved


def polygons_of(geometry: Any) -> Geometries:
    """The polygons among the parts of a geometry or an array of them."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]


def mended(geometries: Geometries) -> Geometries:
    """Valid geometries. Overlapping parts are joined, and a ring with no area becomes a line or a point."""
    valid = geometries.copy()
    is_broken = ~shapely.is_valid(valid)
    valid[is_broken] = shapely.make_valid(valid[is_broken], method="structure")
    return valid


def _eastward(lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
    return np.where(lon < 0, lon + 360, lon), lat


def _is_finely_drawn(geometries: Geometries, longest: float) -> NDArray[np.bool_]:
    """Polygons with no long edge. Those traced from a raster are many times quicker to test than to divide."""
    is_fine = np.isin(shapely.get_type_id(geometries), _POLYGON_TYPES)
    parts, owners = shapely.get_parts(geometries, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points, ring_of_point = shapely.get_coordinates(rings, return_index=True)
    is_long = (np.hypot(*np.diff(points, axis=0).T) > longest) & (np.diff(ring_of_point) == 0)
    is_fine[owners[part_of_ring[ring_of_point[1:][is_long]]]] = False
    return is_fine


def _with_short_edges(geometries: Geometries, crs: CRS) -> Geometries:
    longest = _LONGEST_EDGE_DEG if crs.is_geographic else _LONGEST_EDGE_UNITS
    west, south, east, north = shapely.bounds(geometries).T
    with np.errstate(invalid="ignore"):
        size = np.hypot(east - west, north - south)
    is_large = np.isfinite(size) & (size > longest)
    is_large[is_large] = ~_is_finely_drawn(geometries[is_large], longest)
    is_large[is_large] = shapely.is_valid(geometries[is_large])  # GEOS would mend the others its own way
    geometries[is_large] = shapely.segmentize(
        geometries[is_large], np.maximum(longest, size[is_large] / _MOST_PIECES)
    )
    return geometries
