"""The least attenuation of a pattern over the angles that a box spans."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf.exposure.kernels.records import NEAREST_M, Cell, Record

_ON_AXIS_M = 0.001  # straight above and below there is no azimuth, so the worst one counts
_MOST_STEPS = 3
_PER_PI = 1 / math.pi
_TAN_EIGHTH = math.tan(math.pi / 8)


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


@kernel(inline=True, refcounts=False)
def _angle_rad(y: float, x: float) -> float:
    """atan2 to 1e-11, at a third of the library's cost: the series, after folding into a sixteenth of a turn."""
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y), 1e-300)
    is_folded = small > _TAN_EIGHTH * large
    t = (small - large if is_folded else small) / (small + large if is_folded else large)
    t2 = t * t
    t4 = t2 * t2
    even = 1 + t4 * (1 / 5 + t4 * (1 / 9 + t4 * (1 / 13 + t4 * (1 / 17 + t4 * (1 / 21)))))
    odd = 1 / 3 + t4 * (1 / 7 + t4 * (1 / 11 + t4 * (1 / 15 + t4 * (1 / 19 + t4 * (1 / 23)))))
    angle = t * (even - t2 * odd) + (math.pi / 4 if is_folded else 0.0)
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    return math.copysign(math.pi - angle if x < 0 else angle, y)


@kernel(inline=True, refcounts=False)
def half_extent_m(cell: Cell, east: float, north: float, up: float) -> float:
    """How far a box reaches from its centre along a unit vector."""
    return abs(east) * cell[3] + abs(north) * cell[4] + abs(up) * cell[5]


@kernel(inline=True, refcounts=False)
def squared_gap_m2(radiator: Record, cell: Cell, sign: float) -> float:
    """The squared distance to the nearest point of a box (sign -1) or its farthest (sign 1)."""
    east = max(abs(cell[0] - radiator.position_m[0]) + sign * cell[3], 0.0)
    north = max(abs(cell[1] - radiator.position_m[1]) + sign * cell[4], 0.0)
    up = max(abs(cell[2] - radiator.position_m[2]) + sign * cell[5], 0.0)
    return east * east + north * north + up * up


@kernel(inline=True, refcounts=False)
def view_of(radiator: Record, cell: Cell) -> View:
    """Encloses the box in one that is aligned with the radiator's axis and the direction to the box."""
    turn, position = radiator.rotation, radiator.position_m
    east, north, up = cell[0] - position[0], cell[1] - position[1], cell[2] - position[2]
    right = turn[0, 0] * east + turn[0, 1] * north + turn[0, 2] * up
    forward = turn[1, 0] * east + turn[1, 1] * north + turn[1, 2] * up
    along = turn[2, 0] * east + turn[2, 1] * north + turn[2, 2] * up
    level = math.sqrt(right * right + forward * forward)
    azimuth_rad = _angle_rad(right, forward)
    if cell[3] == 0 and cell[4] == 0 and cell[5] == 0:
        range_m = math.sqrt(east * east + north * north + up * up)
        return View(
            range_m, range_m, level, level, along, along, azimuth_rad, 0.0 if level > _ON_AXIS_M else math.pi
        )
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
        azimuth_rad,
        min(width / inner, math.pi / 2) if inner > _ON_AXIS_M else math.pi,  # a tangent exceeds its angle
    )


@kernel(inline=True, refcounts=False)
def from_any_part(view: View, radius_m: float, half_length_m: float) -> View:
    """The view of the same box from all points of a cylinder round the radiator's axis."""
    inner, low, high = (
        max(view.inner_m - radius_m, 0.0),
        view.low_m - half_length_m,
        view.high_m + half_length_m,
    )
    corner_m = math.sqrt(radius_m**2 + half_length_m**2)
    return View(
        max(math.sqrt(inner**2 + max(low, -high, 0.0) ** 2), view.nearest_m - corner_m),
        view.farthest_m + corner_m,
        inner,
        view.outer_m + radius_m,
        low,
        high,
        view.azimuth_rad,
        min(view.half_width_rad + radius_m / inner, math.pi) if inner > _ON_AXIS_M else math.pi,
    )


@kernel(inline=True, refcounts=False)
def from_any_place(cell: Cell, source: Record) -> Cell:
    """To move the source about by its doubt is to stretch the box by as much."""
    doubt_m = source.place_doubt_m
    return cell[0], cell[1], cell[2], cell[3] + doubt_m[0], cell[4] + doubt_m[1], cell[5] + doubt_m[2]


@kernel(inline=True, refcounts=False)
def elevations_rad(view: View) -> tuple[float, float]:
    """The lowest and the highest in the view."""
    if view.nearest_m < NEAREST_M:
        return -math.pi / 2, math.pi / 2
    lowest = _angle_rad(view.low_m, view.outer_m if view.low_m > 0 else view.inner_m)
    if view.low_m == view.high_m and view.inner_m == view.outer_m:
        return lowest, lowest
    return lowest, _angle_rad(view.high_m, view.inner_m if view.high_m > 0 else view.outer_m)


@kernel(inline=True, refcounts=False)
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


@kernel(inline=True, refcounts=False)
def _bilinear(tables: NDArray[np.float32], start: int, stride: int, y: float, x: float) -> float:
    row, column = int(y), int(x)
    at, one = np.uint64(start + row * stride + column), np.uint64(1)  # unsigned indices are not wrapped
    over = at + np.uint64(stride)
    below = np.float64(tables[at]) + (x - column) * (np.float64(tables[at + one]) - tables[at])
    above = np.float64(tables[over]) + (x - column) * (np.float64(tables[over + one]) - tables[over])
    return below + (y - row) * (above - below)


@kernel(inline=True, refcounts=False)
def _least_in(
    tables: NDArray[np.float32],
    start: int,
    stride: int,
    rows: tuple[float, float],
    columns: tuple[float, float],
) -> float:
    """A bilinear surface has its least at a corner of the window, or where that meets the lines of nodes."""
    least = math.inf
    if rows[0] == int(rows[0]) and rows[1] == int(rows[1]):  # as a pyramid's blocks are
        first, last = int(columns[0]), int(columns[1])
        for row in range(int(rows[0]), int(rows[1]) + 1):
            at = np.uint64(start + row * stride)
            for x, column in ((columns[0], first), (columns[1], last)):
                left = np.float64(tables[at + np.uint64(column)])
                least = min(least, left + (x - column) * (tables[at + np.uint64(column + 1)] - left))
            for column in range(first + 1, last + 1):
                least = min(least, np.float64(tables[at + np.uint64(column)]))
        return least
    y = rows[0]
    while True:
        x = columns[0]
        while True:
            least = min(least, _bilinear(tables, start, stride, y, x))
            if not x < columns[1]:
                break
            x = min(int(x) + 1.0, columns[1])
        if not y < rows[1]:
            return least
        y = min(int(y) + 1.0, rows[1])


@kernel(refcounts=False)
def least_attenuation_db(
    radiator: Record, tables: NDArray[np.float32], start: int, view: View, elevations: tuple[float, float]
) -> float:
    """Over the view's azimuths and the given elevations, in the pyramid that begins at `start`."""
    stride, rows, columns = radiator.table[1], radiator.table[2], radiator.table[3]
    lowest, highest = (elevations[0] * _PER_PI + 0.5) * rows, (elevations[1] * _PER_PI + 0.5) * rows
    turns = (view.azimuth_rad - view.half_width_rad) * (_PER_PI / 2)
    first = (turns - np.floor(turns)) * columns
    last = first + view.half_width_rad * _PER_PI * columns
    if first == last and lowest == highest:
        return _bilinear(tables, start, stride, min(max(lowest, 0.0), rows), first)
    band = _span(lowest, highest, rows)
    least = math.inf
    for _ in range(2):  # the second round takes the part beyond 360°
        least = min(least, _least_in(tables, start, stride, band, _span(first, last, columns)))
        if not last > columns:
            break
        first, last = 0.0, last - columns
    return least
