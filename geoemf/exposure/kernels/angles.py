"""The least attenuation of a pattern over the angles that a box spans."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoemf.exposure.kernels.records import NEAREST_M, Cell, Record
from geoemf.kernel import kernel

_ON_AXIS_M = 0.001  # straight above and below there is no azimuth, so the worst one counts
_MOST_STEPS = 3


class View(NamedTuple):
    """Ranges that hold a box in a radiator's frame: from its centre, from its axis, and along that axis."""

    nearest_m: float
    farthest_m: float
    inner_m: float
    outer_m: float
    low_m: float
    high_m: float
    azimuth_rad: float
    half_width_rad: float


@kernel(inline=True)
def half_extent_m(cell: Cell, east: float, north: float, up: float) -> float:
    """How far a box reaches from its centre along a unit vector."""
    return abs(east) * cell[3] + abs(north) * cell[4] + abs(up) * cell[5]


@kernel(inline=True)
def squared_gap_m2(radiator: Record, cell: Cell, sign: float) -> float:
    """The squared distance to the nearest point of a box (sign -1) or its farthest (sign 1)."""
    east = max(abs(cell[0] - radiator.position_m[0]) + sign * cell[3], 0.0)
    north = max(abs(cell[1] - radiator.position_m[1]) + sign * cell[4], 0.0)
    up = max(abs(cell[2] - radiator.position_m[2]) + sign * cell[5], 0.0)
    return east * east + north * north + up * up


@kernel(inline=True)
def view_of(radiator: Record, cell: Cell) -> View:
    """Encloses the box in one that is aligned with the radiator's axis and the direction to the box."""
    turn, position = radiator.rotation, radiator.position_m
    east, north, up = cell[0] - position[0], cell[1] - position[1], cell[2] - position[2]
    right = turn[0, 0] * east + turn[0, 1] * north + turn[0, 2] * up
    forward = turn[1, 0] * east + turn[1, 1] * north + turn[1, 2] * up
    along = turn[2, 0] * east + turn[2, 1] * north + turn[2, 2] * up
    level = math.sqrt(right * right + forward * forward)
    sine, cosine = (right / level, forward / level) if level > 0 else (0.0, 1.0)
    depth = half_extent_m(
        cell,
        sine * turn[0, 0] + cosine * turn[1, 0],
        sine * turn[0, 1] + cosine * turn[1, 1],
        sine * turn[0, 2] + cosine * turn[1, 2],
    )
    width = half_extent_m(
        cell,
        cosine * turn[0, 0] - sine * turn[1, 0],
        cosine * turn[0, 1] - sine * turn[1, 1],
        cosine * turn[0, 2] - sine * turn[1, 2],
    )
    height = half_extent_m(cell, turn[2, 0], turn[2, 1], turn[2, 2])
    inner = max(level - depth, 0.0)
    return View(
        math.sqrt(squared_gap_m2(radiator, cell, -1.0)),
        math.sqrt(squared_gap_m2(radiator, cell, 1.0)),
        inner,
        math.sqrt((level + depth) ** 2 + width * width),
        along - height,
        along + height,
        math.atan2(right, forward),
        min(width / inner, math.pi / 2) if inner > _ON_AXIS_M else math.pi,  # a tangent exceeds its angle
    )


@kernel(inline=True)
def elevations_rad(view: View) -> tuple[float, float]:
    """The lowest and the highest in the view."""
    if view.nearest_m < NEAREST_M:
        return -math.pi / 2, math.pi / 2
    lowest = math.atan2(view.low_m, view.outer_m if view.low_m > 0 else view.inner_m)
    if view.nearest_m == view.farthest_m:
        return lowest, lowest
    return lowest, math.atan2(view.high_m, view.inner_m if view.high_m > 0 else view.outer_m)


@kernel(inline=True)
def _span(first: float, last: float, steps: int) -> tuple[float, float]:
    """A short range of nodes as it is; a long one as the few blocks of the pyramid that cover it."""
    first, last = min(max(first, 0.0), steps), min(max(last, 0.0), steps)
    if last - first <= _MOST_STEPS:
        return first, last
    low, high = int(first) >> 1, min(int(last), steps - 1) >> 1
    offset, blocks = steps + 1, (steps + 1) >> 1
    while high - low > _MOST_STEPS:
        low, high, offset, blocks = low >> 1, high >> 1, offset + blocks, (blocks + 1) >> 1
    return float(offset + low), float(offset + high)


@kernel(inline=True)
def _least_in(
    tables: NDArray[np.float32],
    start: int,
    stride: int,
    rows: tuple[float, float],
    columns: tuple[float, float],
) -> float:
    """A bilinear surface has its least at a corner of the window, or where that meets the lines of nodes."""
    least = math.inf
    y = rows[0]
    while True:
        row = int(y)
        x = columns[0]
        while True:
            column = int(x)
            at = np.uint64(start + row * stride + column)
            over, one = at + np.uint64(stride), np.uint64(1)
            below = float(tables[at]) + (x - column) * (float(tables[at + one]) - float(tables[at]))
            above = float(tables[over]) + (x - column) * (float(tables[over + one]) - float(tables[over]))
            least = min(least, below + (y - row) * (above - below))
            if not x < columns[1]:
                break
            x = min(column + 1.0, columns[1])
        if not y < rows[1]:
            return least
        y = min(row + 1.0, rows[1])


@kernel
def least_attenuation_db(
    radiator: Record, tables: NDArray[np.float32], start: int, view: View, elevations: tuple[float, float]
) -> float:
    """Over the view's azimuths and the given elevations, in the pyramid that begins at `start`."""
    stride, rows, columns = radiator.table[1], radiator.table[2], radiator.table[3]
    band = _span((elevations[0] / math.pi + 0.5) * rows, (elevations[1] / math.pi + 0.5) * rows, rows)
    turns = (view.azimuth_rad - view.half_width_rad) / (2 * math.pi)
    first = (turns - math.floor(turns)) * columns
    last = first + view.half_width_rad / math.pi * columns
    least = math.inf
    for _ in range(2):  # the second round takes the part beyond 360°
        least = min(least, _least_in(tables, start, stride, band, _span(first, last, columns)))
        if not last > columns:
            break
        first, last = 0.0, last - columns
    return least
