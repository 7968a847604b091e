"""How low the zone hangs over each spot."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from geoemf._core.geo.grid import Grid, Raster
from geoemf.exposure.ground import Ground
from geoemf.exposure.zones.probe import Box, Probe

_MOST_CELLS_ACROSS = 2000
_SPLITS = 300
_DOWN = np.array([0.0, 0.0, -1.0])


@dataclass(frozen=True)
class Underside:
    """`clearance` is from the highest ground in each cell up to the lowest of the zone there, at least 0.

    It is NaN where no zone is overhead, and where the terrain is missing: then `lacks_terrain` is set.
    """

    clearance: Raster
    lacks_terrain: bool
    least_m: float | None
    least_at_m: tuple[float, float] | None


def _round_resolution_m(least_m: float) -> float:
    power = 10 ** math.floor(math.log10(least_m))
    return next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= least_m)


def underside(probe: Probe, parts: list[Box], footprint: shapely.Geometry, ground: Ground) -> Underside:
    west_m, south_m, east_m, north_m = footprint.bounds
    part_m = max(float(box.size_m[:2].max()) for box in parts)
    detail_m = part_m / (80 if probe.is_costly else 160)
    across_m = max(east_m - west_m, north_m - south_m)
    step_m = _round_resolution_m(max(detail_m, across_m / _MOST_CELLS_ACROSS))
    grid = Grid.covering(ground.frame.crs, footprint.bounds, step_m)
    x_m, y_m = np.meshgrid(grid.x_m, grid.y_m)
    lowest_m = np.full(grid.shape, np.inf)
    for box in parts:
        is_near = (abs(x_m - box.centre_m[0]) <= (box.size_m[0] + step_m) / 2) & (
            abs(y_m - box.centre_m[1]) <= (box.size_m[1] + step_m) / 2
        )
        cells = np.tile(box.cell, (is_near.sum(), 1))
        cells[:, 0], cells[:, 1], cells[:, 3:5] = x_m[is_near], y_m[is_near], step_m / 2
        found_m = -probe.reaches_m(cells, _DOWN, detail_m / 2, _SPLITS)
        lowest_m[is_near] = np.minimum(lowest_m[is_near], np.maximum(found_m, box.low_m[2]))
    is_overhead = np.isfinite(lowest_m)
    clearance_m = np.where(is_overhead, np.maximum(lowest_m - ground.range_in_cells_m(grid)[1], 0), np.nan)
    raster, lacks_terrain = Raster(grid, clearance_m), bool(np.isnan(clearance_m[is_overhead]).any())
    if lacks_terrain or not is_overhead.any():
        return Underside(raster, lacks_terrain, None, None)
    least_m = float(np.nanmin(clearance_m))
    spots_m = np.column_stack([x_m[clearance_m == least_m], y_m[clearance_m == least_m]])
    east_m, north_m = spots_m[np.argmin(np.hypot(*(spots_m - spots_m.mean(axis=0)).T))]
    return Underside(raster, False, least_m, (float(east_m), float(north_m)))
