"""Branch and bound: the box with the highest bound is halved, until the bound meets what was found."""

import math

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.exposure.kernels.angles import half_extent_m
from geoemf.exposure.kernels.density import cell_at, quotient_bound
from geoemf.exposure.kernels.records import Cell, Goal, SourceField

Point = tuple[float, float, float]

# A queue is a binary heap with a row for each box: the six numbers of its cell, then its priority.
QUEUE_COLUMNS = 7
_PRIORITY = 6
_SMALLEST_HALF_M = 2e-5
_HEIGHT_WEIGHT = 2.0  # beams are mostly narrower in elevation than in azimuth


@kernel(inline=True, refcounts=False)
def _push(queue: FloatArray, size: int, cell: Cell, priority: float) -> int:
    row = size
    while row > 0 and queue[(row - 1) >> 1, _PRIORITY] < priority:
        for column in range(QUEUE_COLUMNS):
            queue[row, column] = queue[(row - 1) >> 1, column]
        row = (row - 1) >> 1
    for column in range(_PRIORITY):
        queue[row, column] = cell[column]
    queue[row, _PRIORITY] = priority
    return size + 1


@kernel(inline=True, refcounts=False)
def _drop_first(queue: FloatArray, size: int) -> int:
    size, row = size - 1, 0
    while 2 * row + 1 < size:
        child = 2 * row + 1
        if child + 1 < size and queue[child + 1, _PRIORITY] > queue[child, _PRIORITY]:
            child += 1
        if queue[child, _PRIORITY] <= queue[size, _PRIORITY]:
            break
        for column in range(QUEUE_COLUMNS):
            queue[row, column] = queue[child, column]
        row = child
    for column in range(QUEUE_COLUMNS):
        queue[row, column] = queue[size, column]
    return size


@kernel(inline=True, refcounts=False)
def _half(cell: Cell, side: float) -> Cell:
    """One half of a box that is cut across its longest edge."""
    east, north, up, half_east, half_north, half_up = cell
    if half_up * _HEIGHT_WEIGHT >= max(half_east, half_north):
        return east, north, up + side * half_up / 2, half_east, half_north, half_up / 2
    if half_east >= half_north:
        return east + side * half_east / 2, north, up, half_east / 2, half_north, half_up
    return east, north + side * half_north / 2, up, half_east, half_north / 2, half_up


@kernel(refcounts=False)
def nearest_on_outline(outline: FloatArray, east: float, north: float) -> tuple[float, float, float, bool]:
    """The nearest point of a footprint's outline, its distance, and whether the given point lies inside.

    A row of `outline` is east, north, and 1 if an edge leads on to the next row.
    """
    best_east, best_north = outline[0, 0], outline[0, 1]
    best_m2 = (best_east - east) ** 2 + (best_north - north) ** 2
    is_inside = False
    for row in range(len(outline) - 1):
        if not outline[row, 2]:
            continue
        x, y = outline[row, 0] - east, outline[row, 1] - north
        run, rise = outline[row + 1, 0] - outline[row, 0], outline[row + 1, 1] - outline[row, 1]
        if (outline[row, 1] > north) != (outline[row + 1, 1] > north) and (x * rise > y * run) == (rise > 0):
            is_inside = not is_inside
        part = min(max(-(x * run + y * rise) / max(run * run + rise * rise, 1e-300), 0.0), 1.0)
        x, y = x + part * run, y + part * rise
        if x * x + y * y < best_m2:
            best_east, best_north, best_m2 = east + x, north + y, x * x + y * y
    return best_east, best_north, math.sqrt(best_m2), is_inside


@kernel(inline=True, refcounts=False)
def _sample(outline: FloatArray, cell: Cell, top_m: float) -> tuple[bool, Point]:
    """Whether a box may meet the solid, and a point of the solid there: on a wall or the top, if near."""
    up = top_m if cell[2] + cell[5] >= top_m - 1e-9 else cell[2]
    if len(outline) == 0:
        return True, (cell[0], cell[1], cell[2])
    east, north, distance_m, is_inside = nearest_on_outline(outline, cell[0], cell[1])
    if distance_m <= math.sqrt(cell[3] ** 2 + cell[4] ** 2) + 1e-9:
        return True, (east, north, up)
    return is_inside, (cell[0], cell[1], up)


@kernel(inline=True, refcounts=False)
def is_settled(goal: Goal, found: float, bound: float, allowance: float) -> bool:
    """Whether the verdict is certain and the figures close. `allowance` is 1 less what others may add."""
    if found > goal.settle_above:
        return True
    if found <= 1 < bound or found <= allowance < bound:
        return False
    tolerance = goal.fine_slack if bound > 0.1 else goal.slack if bound > 0.01 else 1.5
    return bound <= max(goal.settle_below, found * tolerance)


@kernel(refcounts=False)
def greatest(
    field: SourceField,
    solid: tuple[Cell, FloatArray],
    start: tuple[float, Point],
    goal: Goal,
    allowance: float,
    queue: FloatArray,
) -> tuple[float, Point, float]:
    """The greatest quotient found in a solid, its point, and a bound that no point of the solid passes.

    The solid is a box, cut to an outline unless that is empty. `start` is the best known so far.
    """
    box, outline = solid
    found, best = start
    top_m = box[2] + box[5]
    size = _push(queue, 0, box, quotient_bound(field, box))
    unsplit = 0.0  # the highest bound of the boxes that are too small to halve
    for _ in range(min(goal.most_splits, len(queue) - 1)):
        if size == 0 or is_settled(goal, found, queue[0, _PRIORITY], allowance):
            break
        cell, parent_bound = cell_at(queue, 0), queue[0, _PRIORITY]
        size = _drop_first(queue, size)
        if max(cell[3], cell[4], cell[5]) < _SMALLEST_HALF_M:
            unsplit = max(unsplit, parent_bound)
            continue
        for side in (-1.0, 1.0):
            child = _half(cell, side)
            meets, point = _sample(outline, child, top_m)
            bound = min(quotient_bound(field, child), parent_bound) if meets else 0.0
            if bound <= found:
                continue
            size = _push(queue, size, child, bound)
            if bound > goal.settle_below:
                value = quotient_bound(field, (point[0], point[1], point[2], 0.0, 0.0, 0.0))
                if value > found:
                    found, best = value, point
    return found, best, max(found, unsplit, queue[0, _PRIORITY] if size else 0.0)


@kernel(refcounts=False)
def farthest(field: SourceField, box: Cell, toward: Point, tolerance_m: float, queue: FloatArray) -> float:
    """How far along a unit vector the zone can reach within a box; minus infinity if it is not in the box."""
    east, north, up = toward
    size, cell = 0, box
    for split in range(len(queue) - 1):
        for side in (-1.0, 1.0):
            child = _half(cell, side)
            if quotient_bound(field, child) > 1:
                reach_m = east * child[0] + north * child[1] + up * child[2]
                # Of boxes that reach equally far the smallest comes first, so that the search dives.
                reach_m += (
                    half_extent_m(child, east, north, up) + 1e-6 * max(child[3], child[4], child[5]) ** -0.1
                )
                size = _push(queue, size, child, reach_m)
        if size == 0:
            return -math.inf
        cell = cell_at(queue, 0)
        if max(cell[3], cell[4], cell[5]) <= tolerance_m or split == len(queue) - 2:
            break
        size = _drop_first(queue, size)
    return queue[0, _PRIORITY]
