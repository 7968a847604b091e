"""What an antenna sees of the terrain around it."""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from geoemf._core.geo.grid import Raster
from geoemf._core.jit.kernel import kernel
from geoemf._core.units import EARTH_RADIUS_M
from geoemf.errors import InputError

STANDARD_EARTH_FACTOR = 4 / 3


class Sight(IntEnum):
    """The values of a viewshed. UNKNOWN is its nodata."""

    HIDDEN = 0
    VISIBLE = 1
    UNKNOWN = 255


def viewshed(
    ground: Raster, *, tx_asl_m: float, rx_height_m: float = 10.0, earth_factor: float = STANDARD_EARTH_FACTOR
) -> Raster:
    """The `Sight` (uint8) of a receiver above each cell, from an antenna above the middle one.

    `ground` lies on a `Grid.around` the antenna. A cell that lacks terrain (NaN) is unknown, and so is all
    that lies behind it.
    """
    grid = ground.grid
    if grid.rows != grid.columns or grid.rows % 2 == 0:
        raise InputError(
            f"A viewshed needs a square grid with a middle cell, not {grid.rows} × {grid.columns}."
        )
    if not (math.isfinite(tx_asl_m) and 0 <= rx_height_m < math.inf and earth_factor > 0):
        raise InputError(
            f"tx_asl_m = {tx_asl_m}, rx_height_m = {rx_height_m}, earth_factor = {earth_factor}: "
            "give finite heights, a receiver on or above the ground and a positive factor."
        )
    heights_m = np.ascontiguousarray(ground.values, dtype=np.float32)
    sight = np.empty(grid.shape, np.uint8)
    drop_m = grid.resolution_m**2 / (2 * earth_factor * EARTH_RADIUS_M)
    middle = grid.rows // 2
    centre = middle * grid.columns + middle
    for outward, sideways in ((grid.columns, 1), (-grid.columns, 1), (1, grid.columns), (-1, grid.columns)):
        strides = (centre, outward, sideways)
        _scan_quarter(
            heights_m.ravel(), sight.ravel(), strides, (float(tx_asl_m), float(rx_height_m), drop_m)
        )
    sight[middle, middle] = Sight.UNKNOWN if np.isnan(heights_m[middle, middle]) else Sight.VISIBLE
    return Raster(grid, sight)


@kernel
def _scan_quarter(
    ground_m: NDArray[np.float32],
    sight: NDArray[np.uint8],
    strides: tuple[int, int, int],
    heights_m: tuple[float, float, float],
) -> None:
    """Move a line of cells outward between two diagonals, carrying the horizon of one ray to each edge cell.

    `strides` are the flat index of the middle cell and its steps outward and sideways. `heights_m` are the
    antenna's, the receiver's, and the earth's drop one cell away. A horizon is a rise per line.
    """
    centre, outward, sideways = strides
    tx_asl_m, rx_height_m, drop_m = heights_m
    half = int(math.sqrt(ground_m.size)) // 2
    horizon = np.full(2 * half + 2, -1e30, np.float32)
    rise = np.zeros(2 * half + 2, np.float32)
    for line in range(1, half + 1):
        first = centre + line * outward - line * sideways
        rays_per_cell, per_line = half / line, 1 / line
        for cell in range(2 * line + 1):
            below_m = tx_asl_m + drop_m * (line**2 + (cell - line) ** 2)
            rise[cell] = (ground_m[first + cell * sideways] - below_m) * per_line
            clearance = rise[cell] + rx_height_m * per_line - horizon[np.uint32(cell * rays_per_cell + 0.5)]
            seen = np.uint8(clearance >= 0)
            sight[first + cell * sideways] = np.uint8(Sight.UNKNOWN.value) if math.isnan(clearance) else seen
        rise[2 * line + 1] = rise[2 * line]
        cells_per_ray = np.float32(line / half)
        for ray in range(2 * half + 1):
            place = np.float32(ray) * cells_per_ray
            left = np.uint32(place)
            crossing = rise[left] + (place - np.float32(left)) * (rise[left + np.uint32(1)] - rise[left])
            horizon[ray] = np.maximum(horizon[ray], crossing)  # keeps NaN
