"""The declared sea, as a coast that paths can be measured against."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoemf._core.geo import shapes
from geoemf._core.units import FloatArray
from geoemf.plan.contours.sea_kernels import EDGES_A_LEAF, Coast
from geoemf.terrain.tiles import tile_corner

NO_COAST = Coast(np.empty((0, 6)), np.empty((0, 6)))

_REACH_M = 3_000_000.0  # to an affected station, on to its interferers, and some to spare
_WINDOW_STEP_DEG = 5.0  # so that nearby sites share one coast
_TOLERANCE_DEG = 0.0002
_LONGEST_EDGE_DEG = 0.1  # an edge that is straight in degrees is then within metres of a great circle
_BOX_MARGIN = 1e-12


def declared_sea(area: Any, tiles: Iterable[str]) -> Any:
    """The polygons of [data] sea and the tiles of open sea as one WGS 84 geometry. None if there are none."""
    boxes = [shapely.box(west, south, west + 1, south + 1) for south, west in map(tile_corner, sorted(tiles))]
    return shapely.union_all([area, *boxes]) if boxes else area


def unit_vectors(lat: ArrayLike, lon: ArrayLike) -> FloatArray:
    """The verticals of places, on a last axis of three."""
    phi, lam = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def coast_around(sea: Any, lat: float, lon: float) -> Coast:
    """The outline of a WGS 84 sea, as far from a place as any path of a plan can lie."""
    if sea is None:
        return NO_COAST
    lat, lon = (_WINDOW_STEP_DEG * round(angle / _WINDOW_STEP_DEG) for angle in (lat, lon))
    windows = [shapely.box(*turn) for turn in shapes.turns_of(shapes.bounds_around(lat, lon, _REACH_M))]
    nearby = shapes.polygons_of(shapely.intersection(shapely.simplify(sea, _TOLERANCE_DEG), windows))
    if not len(nearby):
        return NO_COAST
    rings = shapely.get_rings(shapely.segmentize(shapely.orient_polygons(nearby), _LONGEST_EDGE_DEG))
    corners_deg, ring = shapely.get_coordinates(rings, return_index=True)
    corners, tails = unit_vectors(corners_deg[:, 1], corners_deg[:, 0]), np.flatnonzero(np.diff(ring) == 0)
    tails = tails[_z_order(corners_deg[tails])]
    edges = np.hstack([corners[tails], corners[tails + 1]])
    return Coast(edges, _boxes(edges))


def _z_order(points: FloatArray) -> Any:
    """An order that keeps neighbours together, so that the tree's boxes are small."""
    cells = ((points - points.min(axis=0)) / np.ptp(points, axis=0).max() * 0xFFFF).astype(np.int64)
    keys = sum(((cells[:, axis] >> bit) & 1) << (2 * bit + axis) for bit in range(16) for axis in range(2))
    return np.argsort(keys, kind="stable")


def _boxes(edges: FloatArray) -> FloatArray:
    leaves = 1 << ((len(edges) - 1) // EDGES_A_LEAF).bit_length()
    padded = np.pad(edges, ((0, leaves * EDGES_A_LEAF - len(edges)), (0, 0)), mode="edge")
    levels = []
    for depth in range(leaves.bit_length()):
        corners = padded.reshape(1 << depth, -1, 3)
        low, high = corners.min(axis=1), corners.max(axis=1)
        levels.append(np.hstack([(low + high) / 2, (high - low) / 2 + _BOX_MARGIN]))
    return np.vstack([np.zeros((1, 6)), *levels])
