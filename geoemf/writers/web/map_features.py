"""Vector layers for map.html, as flat arrays: a tenth of the size of GeoJSON."""

from typing import Any

import numpy as np
import shapely

from geoemf._core.geo.shapes import Geometries
from geoemf.writers import placement
from geoemf.writers.bundle import VectorLayer
from geoemf.writers.language import names
from geoemf.writers.web.page import described, packed

_DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
_MOST_VERTICES = 150_000


def _thinned(geometries: Geometries, step_deg: float) -> Geometries:
    tolerance_deg = step_deg
    while shapely.get_num_coordinates(geometries).sum() > _MOST_VERTICES and tolerance_deg < 100 * step_deg:
        geometries = shapely.simplify(geometries, tolerance_deg)
        tolerance_deg *= 4
    return geometries


def _labels(layer: VectorLayer, geometries: Geometries) -> list[tuple[str, float, float]]:
    """Text, latitude and longitude, the most important first."""
    style = layer.style
    if not style.label_column or not len(geometries):
        return []
    if layer.kind == "line":
        spots = shapely.line_interpolate_point(geometries, 0.7, normalized=True)
    else:
        spots = shapely.point_on_surface(geometries)
    if style.label_rank_column:
        ranks = layer.features[style.label_rank_column].to_numpy(dtype=float, na_value=np.nan)
    else:
        ranks = shapely.area(geometries)
    texts, (lon, lat, _, _) = names(layer.features, style.label_column), shapely.bounds(spots).T
    return [
        (texts[index], round(lat[index], 6), round(lon[index], 6))
        for index in np.argsort(-ranks, kind="stable")
        if texts[index] and np.isfinite(lat[index])
    ]


def layer_data(layer: VectorLayer, meridian: float, step_deg: float, language: str) -> dict[str, Any]:
    """Vertices are whole steps from the meridian and the equator. A path is a point, a line or a ring."""
    geometries = _thinned(placement.in_degrees_near(layer, meridian), step_deg)
    paths, owners = shapely.get_parts(geometries, return_index=True)
    is_drawn = (shapely.get_dimensions(paths) == _DIMENSIONS[layer.kind]) & ~shapely.is_empty(paths)
    paths, owners = paths[is_drawn], owners[is_drawn]
    if layer.kind == "polygon":
        paths, polygons = shapely.get_rings(paths, return_index=True)
        owners = owners[polygons]
    lon, lat = shapely.get_coordinates(paths).T
    return {
        **described(layer, language),
        "owners": packed(owners),
        "lengths": packed(shapely.get_num_coordinates(paths)),
        "lon": packed(np.rint((lon - meridian) / step_deg)),
        "lat": packed(np.rint(lat / step_deg)),
        "labels": _labels(layer, geometries),
    }
