"""Walls and roofs cut into patches, each with a bound of its quotient, for the 3D view."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.exposure.case import ExposureCase
from geoemf.exposure.survey.surface import box_bounds
from geoemf.exposure.verdicts.building_solids import BuildingSolids

_LEAST_PATCH_M = 1.5
_PATCHES_IN_RANGE = 15
_MOST_PATCHES = 1500  # on one building


@dataclass(frozen=True)
class Facades:
    """`triangles_m` is [triangle, corner, east north and up], and `ids` are those of their buildings."""

    triangles_m: FloatArray
    ids: NDArray[np.object_]
    bounds: FloatArray


def facades(case: ExposureCase, solids: BuildingSolids, rows: NDArray[np.intp]) -> Facades:
    """A patch of a roof is bounded up to above_roof_m."""
    masts = shapely.multipoints(case.sources.positions_m[:, :2])
    pieces, tops_m, owners = [np.zeros((0, 3, 3))], [np.zeros(0)], [np.zeros(0, np.intp)]
    for row in rows:
        footprint, base_m, roof_m = (
            solids.footprints[row],
            solids.whole.solids.base_m[row],
            solids.roof_m[row],
        )
        area_m2 = footprint.area + footprint.length * (roof_m - base_m)
        step_m = max(
            _LEAST_PATCH_M, footprint.distance(masts) / _PATCHES_IN_RANGE, (area_m2 / _MOST_PATCHES) ** 0.5
        )
        walls, roof = _walls(footprint, base_m, roof_m, step_m), _roof(footprint, roof_m, step_m)
        pieces += [walls, roof]
        tops_m += [walls[..., 2].max(axis=1), np.full(len(roof), solids.whole.solids.top_m[row])]
        owners.append(np.full(len(walls) + len(roof), row))
    triangles_m, checked = np.concatenate(pieces), solids.whole[np.concatenate(owners)]
    low_m, high_m = triangles_m.min(axis=1), triangles_m.max(axis=1)
    ends_m = np.array([low_m[:, 2], np.concatenate(tops_m)])
    assert checked.owners is not None
    boxes = np.hstack([low_m[:, :2], high_m[:, :2]])
    return Facades(triangles_m, checked.owners, box_bounds(case, checked, boxes, ends_m))


def _walls(footprint: shapely.Geometry, base_m: float, roof_m: float, step_m: float) -> FloatArray:
    rings = shapely.get_rings(shapely.get_parts(footprint.segmentize(step_m)))
    corners, of_ring = shapely.get_coordinates(rings, return_index=True)
    edges = np.stack([corners[:-1], corners[1:]], axis=1)[of_ring[:-1] == of_ring[1:]]
    levels_m = np.linspace(base_m, roof_m, int(np.ceil((roof_m - base_m) / step_m)) + 1)
    ends, rises = np.array([(0, 1, 1), (0, 1, 0)]), np.array([(0, 0, 1), (0, 1, 1)])  # two triangles a patch
    triangles = np.empty((len(edges), len(levels_m) - 1, 2, 3, 3))
    triangles[..., :2] = edges[:, None, ends]
    triangles[..., 2] = levels_m[np.arange(len(levels_m) - 1)[:, None, None] + rises]
    return triangles.reshape(-1, 3, 3)


def _roof(footprint: shapely.Geometry, roof_m: float, step_m: float) -> FloatArray:
    west_m, south_m, east_m, north_m = footprint.bounds
    x_m, y_m = np.mgrid[west_m:east_m:step_m, south_m:north_m:step_m].reshape(2, -1)
    tiles = shapely.box(x_m, y_m, x_m + step_m, y_m + step_m)
    shapely.prepare(footprint)
    tiles = tiles[shapely.intersects(footprint, tiles)]
    is_cut = ~shapely.covers(footprint, tiles)
    tiles[is_cut] = shapely.intersection(tiles[is_cut], footprint)
    parts = shapely.get_parts(tiles)
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(parts[shapely.area(parts) > 0]))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    return np.concatenate([corners, np.full((len(corners), 3, 1), roof_m)], axis=2)
