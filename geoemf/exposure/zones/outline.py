"""Footprints, slices and sections. Each polygon holds all of the zone that it stands for."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.grid import Grid
from geoemf._core.units import FloatArray
from geoemf.exposure.field.sources import seen_along
from geoemf.exposure.ground import Ground
from geoemf.exposure.zones.probe import Box, Probe

Window = tuple[float, float, float, float]  # least u, least v, greatest u, greatest v
# The boxes of some cells of a window, from the cells' centres in u and v and their half sizes.
Boxes = Callable[[FloatArray, FloatArray, float, float], FloatArray]

_FIRST_CELLS = 32
_TERRAIN_CELLS = 256
_SPLITS = 16
_SMOOTHING_CELLS = 0.75


def _columns(*values: FloatArray | float) -> FloatArray:
    return np.column_stack(np.broadcast_arrays(*values))


def _rim(is_kept: NDArray[np.bool_]) -> NDArray[np.bool_]:
    framed = np.pad(is_kept, 1)
    return is_kept & ~(framed[:-2, 1:-1] & framed[2:, 1:-1] & framed[1:-1, :-2] & framed[1:-1, 2:])


def _cells_across(probe: Probe) -> int:
    """Finer where bounds are cheap. A coarser outline only lies a little farther out."""
    return 1024 if probe.cost <= 4 else 256 if probe.is_costly else 512


def _trace(probe: Probe, window: Window, boxes: Boxes, cells: int) -> shapely.Geometry:
    """Start from everything, and peel off the cells on the rim that are proved to be outside the zone."""
    from rasterio.features import shapes

    is_kept = np.ones((_FIRST_CELLS, _FIRST_CELLS), bool)
    is_asked = is_kept.copy()
    while True:
        step_u, step_v = (window[2] - window[0]) / len(is_kept), (window[3] - window[1]) / len(is_kept)
        is_tested = np.zeros_like(is_kept)
        while is_asked.any():
            rows, columns = np.nonzero(is_asked)
            u, v = window[0] + (columns + 0.5) * step_u, window[1] + (rows + 0.5) * step_v
            is_kept[rows, columns] = probe.bounds(boxes(u, v, step_u / 2, step_v / 2), _SPLITS) > 1
            is_tested |= is_asked
            is_asked = _rim(is_kept) & ~is_tested
        if len(is_kept) >= cells or not is_kept.any():
            break
        is_kept = is_kept.repeat(2, 0).repeat(2, 1)
        is_asked = _rim(is_kept)
    pieces = [shapely.geometry.shape(piece) for piece, _ in shapes(is_kept.view(np.uint8), mask=is_kept)]
    smooth = shapely.buffer(
        shapely.simplify(pieces, _SMOOTHING_CELLS), _SMOOTHING_CELLS, join_style="mitre", mitre_limit=1.5
    )
    return shapely.transform(shapely.union_all(smooth), lambda xy: xy * (step_u, step_v) + window[:2])


def _joined(pieces: list[shapely.Geometry]) -> shapely.MultiPolygon:
    return shapely.MultiPolygon(
        [part for part in shapely.get_parts(shapely.union_all(pieces)) if not part.is_empty]
    )


def _between(probe: Probe, box: Box, low_m: float, high_m: float) -> shapely.Geometry:
    def boxes(east_m: FloatArray, north_m: FloatArray, half_east_m: float, half_north_m: float) -> FloatArray:
        return _columns(
            east_m, north_m, (high_m + low_m) / 2, half_east_m, half_north_m, (high_m - low_m) / 2
        )

    return _trace(probe, (*box.low_m[:2], *box.high_m[:2]), boxes, _cells_across(probe))


def footprint(probe: Probe, parts: list[Box]) -> shapely.MultiPolygon:
    """Where the zone lies at any height."""
    return _joined([_between(probe, box, box.low_m[2], box.high_m[2]) for box in parts])


def level_slice(probe: Probe, parts: list[Box], height_m: float) -> shapely.MultiPolygon:
    met = [box for box in parts if box.low_m[2] <= height_m <= box.high_m[2]]
    return _joined([_between(probe, box, height_m, height_m) for box in met])


def ground_slice(probe: Probe, parts: list[Box], ground: Ground, above_m: float) -> shapely.MultiPolygon:
    """The zone at a height above the terrain. Where that is missing, at any height."""
    if ground.terrain is None:
        return level_slice(probe, parts, ground.site_m + above_m)
    return _joined([_over_terrain(probe, box, ground, above_m) for box in parts])


def _over_terrain(probe: Probe, box: Box, ground: Ground, above_m: float) -> shapely.Geometry:
    (west_m, south_m), side_m = box.low_m[:2], float(box.size_m[:2].max())
    grid = Grid(
        ground.frame.crs, west_m, south_m + side_m, side_m / _TERRAIN_CELLS, _TERRAIN_CELLS, _TERRAIN_CELLS
    )
    lowest_m, highest_m = (heights_m[::-1] + above_m for heights_m in ground.range_in_cells_m(grid))
    lowest_m[np.isnan(lowest_m)], highest_m[np.isnan(highest_m)] = box.low_m[2], box.high_m[2]

    def boxes(east_m: FloatArray, north_m: FloatArray, half_m: float, _: float) -> FloatArray:
        cells = round(side_m / half_m / 2)
        rows = ((north_m - south_m) / half_m / 2).astype(int)
        columns = ((east_m - west_m) / half_m / 2).astype(int)
        blocks = (cells, _TERRAIN_CELLS // cells) * 2
        low_m = lowest_m.reshape(blocks)[rows, :, columns].min(axis=(1, 2))
        high_m = highest_m.reshape(blocks)[rows, :, columns].max(axis=(1, 2))
        return _columns(east_m, north_m, (high_m + low_m) / 2, half_m, half_m, (high_m - low_m) / 2)

    return _trace(probe, (west_m, south_m, west_m + side_m, south_m + side_m), boxes, _TERRAIN_CELLS)


def vertical_cut(
    probe: Probe, parts: list[Box], through_m: FloatArray, azimuth_deg: float
) -> shapely.MultiPolygon:
    """The zone in an upright plane: x along the azimuth from a point (east, north), and y the height."""
    turned = replace(probe, field=seen_along(probe.field, azimuth_deg))
    sine, cosine = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    along, across = np.array([sine, cosine]), np.array([cosine, -sine])
    start_m, aside_m = float(along @ through_m), float(across @ through_m)

    def boxes(
        distance_m: FloatArray, height_m: FloatArray, half_along_m: float, half_up_m: float
    ) -> FloatArray:
        return _columns(aside_m, start_m + distance_m, height_m, 0.0, half_along_m, half_up_m)

    pieces = []
    for box in parts:
        middle_m, half_m = along @ box.centre_m[:2] - start_m, np.abs(along) @ box.size_m[:2] / 2
        window = (middle_m - half_m, box.low_m[2], middle_m + half_m, box.high_m[2])
        pieces.append(_trace(turned, window, boxes, max(_cells_across(probe) // 2, 256)))
    return _joined(pieces)
