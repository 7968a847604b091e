"""Polygons around the cells of a raster, and the arcs of its rim."""

import contourpy
import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.grid import Grid
from geoemf._core.units import FloatArray

Mask = NDArray[np.bool_]

RIM_POINTS = 1440

_LONGEST_RUN_CELLS = 16  # so that usual outlines go into another system as they are


def outline(mask: Mask, grid: Grid) -> shapely.MultiPolygon:
    """Halfway between the centres of the true cells and of the others: cell edges with cut corners."""
    rows, columns = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
    if not rows.size:
        return shapely.MultiPolygon()
    window = np.pad(mask[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], 1)
    generator = contourpy.contour_generator(z=window, fill_type=contourpy.FillType.ChunkCombinedOffsetOffset)
    (points,), (ring_starts,), (polygon_starts,) = generator.filled(0.5, 2)  # type: ignore[misc]
    points, ring_starts = _without_straight_runs(points, ring_starts)  # type: ignore[arg-type]
    points = (points - 1 + (columns[0], rows[0])) * (grid.resolution_m, -grid.resolution_m) + (
        grid.x_m[0],
        grid.y_m[0],
    )
    offsets = ring_starts, np.asarray(polygon_starts, np.int64), np.array([0, len(polygon_starts) - 1])  # type: ignore[arg-type]
    return shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)[0]


def _without_straight_runs(
    points: FloatArray, ring_starts: NDArray[np.uint32]
) -> tuple[FloatArray, NDArray[np.int64]]:
    steps = np.diff(points, axis=0)
    is_kept = np.ones(len(points), bool)
    is_kept[1:-1] = (steps[1:, 0] != steps[:-1, 0]) | (steps[1:, 1] != steps[:-1, 1])
    is_kept[::_LONGEST_RUN_CELLS] = True
    is_kept[ring_starts[:-1]] = is_kept[ring_starts[1:] - 1] = True
    return points[is_kept], np.append(0, np.cumsum(is_kept))[ring_starts]


def circle(radius_m: float) -> FloatArray:
    """A closed ring around the origin, as [point, x and y], clockwise from north."""
    angles = np.linspace(0, 2 * np.pi, RIM_POINTS + 1)
    return radius_m * np.column_stack([np.sin(angles), np.cos(angles)])


def on_rim(mask: Mask, grid: Grid, radius_m: float) -> Mask:
    """The mask in the last cell under each piece of the `circle`. The grid is centred on the origin."""
    ring = circle(radius_m - 0.71 * grid.resolution_m)  # so that the nearest centre lies within the radius
    columns, rows = np.rint((ring[1:] + ring[:-1]) / 2 / grid.resolution_m).astype(int).T
    return mask[grid.rows // 2 - rows, grid.columns // 2 + columns]


def arcs(is_chosen: Mask, radius_m: float) -> shapely.MultiLineString:
    """The chosen pieces of the `circle`, joined where they meet."""
    ring = circle(radius_m)
    starts, ends = np.flatnonzero(np.diff(is_chosen, prepend=False, append=False)).reshape(-1, 2).T
    return shapely.MultiLineString([ring[start : end + 1] for start, end in zip(starts, ends, strict=True)])


def touches(mask: Mask, other: Mask) -> bool:
    """Whether a cell of one mask shares an edge with a cell of the other."""
    pairs = (
        (mask[1:], other[:-1]),
        (mask[:-1], other[1:]),
        (mask[:, 1:], other[:, :-1]),
        (mask[:, :-1], other[:, 1:]),
    )
    return any((first & second).any() for first, second in pairs)
