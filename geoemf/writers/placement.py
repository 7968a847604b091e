"""Where a bundle lies on the earth, and its geometries in the system of an output."""

import math
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from shapely.affinity import translate

from geoemf._core.geo import shapes
from geoemf._core.geo.geodesy import WGS84, LocalFrame, transformer, utm_crs
from geoemf._core.geo.shapes import Bounds, Geometries
from geoemf.errors import InputError
from geoemf.writers.bundle import Bundle, VectorLayer

_LEAST_VIEW_M = 60.0


def _boxes(bundle: Bundle, framing_only: bool) -> list[tuple[CRS, Bounds]]:
    boxes = [
        (layer.raster.grid.crs, layer.raster.grid.bounds)
        for layer in bundle.rasters
        if not (framing_only and layer.hidden)
    ]
    for layer in bundle.layers:
        if len(layer.features) and (not framing_only or (layer.frames_view and not layer.style.hidden)):
            bounds = shapely.bounds(layer.features.geometry.to_numpy())
            boxes += [(layer.features.crs, bounds[np.isfinite(bounds).all(axis=1)])]
    return [(crs, box) for crs, box in boxes if len(box)]


def _corners_deg(boxes: list[tuple[CRS, Any]]) -> tuple[Any, Any]:
    """Latitudes and longitudes of the corners of all boxes."""
    corners = [np.empty((2, 0))]
    for crs, box in boxes:
        west, south, east, north = np.atleast_2d(box).T
        x, y = np.concatenate([west, west, east, east]), np.concatenate([south, north, south, north])
        corners.append(np.array(transformer(crs, WGS84).transform(x, y)))
    lon, lat = np.concatenate(corners, axis=1)
    return lat, lon


def centre(bundle: Bundle) -> LocalFrame:
    """The site, or with no site the middle of the results."""
    if bundle.site:
        return bundle.site
    lat, lon = _corners_deg(_boxes(bundle, framing_only=False))
    if not len(lat):
        return LocalFrame(0.0, 0.0)
    lon = near_meridian(lon, lon[0])
    middle_lon = near_meridian((lon.min() + lon.max()) / 2, 0)
    return LocalFrame(float(lat.min() + lat.max()) / 2, float(middle_lon))


def near_meridian(lon: Any, meridian: float) -> Any:
    """Longitudes moved by whole turns to within 180° of a meridian."""
    return lon - 360 * np.round((lon - meridian) / 360)


def view_bounds_m(bundle: Bundle) -> Bounds:
    """What a first view should hold, in the frame of `centre`."""
    boxes = _boxes(bundle, framing_only=True) or _boxes(bundle, framing_only=False)
    east_m, north_m = centre(bundle).to_local(*_corners_deg(boxes))
    half_m = max(_LEAST_VIEW_M, bundle.scene.radius_m * 1.5 if bundle.scene else 0) / 2
    return (
        float(east_m.min(initial=-half_m)),
        float(north_m.min(initial=-half_m)),
        float(east_m.max(initial=half_m)),
        float(north_m.max(initial=half_m)),
    )


def bounds_near(bounds: Bounds, crs: CRS, meridian: float) -> Bounds:
    """A rectangle as a window in degrees, on the same turn of the earth as a meridian."""
    west, south, east, north = shapes.bounds_in_degrees(bounds, crs)
    turn = 360 * round((meridian - (west + east) / 2) / 360)
    return west + turn, south, east + turn, north


def output_crs(frame: LocalFrame, asked: CRS | None) -> CRS:
    """The user's system if it can hold the place; by default the UTM zone."""
    if asked is None:
        return utm_crs(frame.lat, frame.lon)
    there = transformer(WGS84, asked).transform(frame.lon, frame.lat)
    lon, lat = transformer(asked, WGS84).transform(*there)
    if not (math.isfinite(lon) and math.hypot(*frame.to_local(lat, lon)) < 10):
        raise InputError(
            f"--crs: {asked.name} cannot hold {frame.lat:.4f}, {frame.lon:.4f}. "
            "Give a system that is made for this place, or leave it out."
        )
    return asked


def geometries_in(layer: VectorLayer, crs: CRS | str) -> Geometries:
    """A layer's geometries in another system, with their heights."""
    geometries = np.array(layer.features.geometry.to_numpy(), dtype=object)
    if not len(geometries):
        return geometries
    if not shapely.has_z(geometries).any():
        return shapes.reproject(geometries, layer.features.crs, crs)
    move = transformer(layer.features.crs, crs).transform
    return shapely.transform(
        geometries, lambda x, y, *z: (*move(x, y), *z), include_z=None, interleaved=False
    )


def in_degrees_near(layer: VectorLayer, meridian: float) -> Geometries:
    """WGS 84 geometries that run on past 180° where they cross it."""
    return _run_on(geometries_in(layer, WGS84), meridian)


def _run_on(geometries: Geometries, meridian: float) -> Geometries:
    return shapely.transform(
        geometries, lambda x, *rest: (near_meridian(x, meridian), *rest), include_z=None, interleaved=False
    )


def for_file(layer: VectorLayer, crs: CRS, meridian: float) -> Geometries:
    """Geometries as a GIS expects them: solids stand on their base, and in degrees nothing crosses 180°."""
    geometries = geometries_in(layer, crs)
    if layer.style.extrusion and len(geometries):
        base_m = layer.features[layer.style.extrusion.base_column].to_numpy(dtype=float, na_value=np.nan)
        is_known = np.isfinite(base_m)
        geometries[is_known] = shapely.force_3d(geometries[is_known], base_m[is_known])
    if not crs.is_geographic:
        return geometries
    geometries = _run_on(geometries, meridian)
    west, _, east, _ = shapely.bounds(geometries).T
    for index in np.flatnonzero((west < -180) | (east > 180)):
        geometries[index] = _cut_at_180(geometries[index])
    return geometries


def _cut_at_180(geometry: Any) -> Any:
    whole, parts = shapely.make_valid(geometry), []
    for turn in (0, -360, 360):
        piece = translate(whole.intersection(shapely.box(turn - 180, -90, turn + 180, 90)), -turn)
        parts += [part for part in shapely.get_parts(piece) if not part.is_empty]
    dimension = shapely.get_dimensions(geometry)
    kept = [part for part in parts if shapely.get_dimensions(part) == dimension]
    gather = (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)[dimension]
    return kept[0] if len(kept) == 1 else gather(kept)
