"""How much of a path is over sea, from its crossings of the coast. Places are unit vectors.

The great circle from a path's start is followed to the antipode, which must be land. Where it leaves the sea the
distance so far is added, and where it enters the sea it is taken off, both at most the path's length. So the
crossings need no order, and a start that lies on the coast needs no special case.
"""

import math
from typing import NamedTuple

import numpy as np

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import EARTH_RADIUS_M, FloatArray

EDGES_A_LEAF = 8
# Every mast stands on some land, so without this allowance no path would be an all-sea path.
SHORE_M = 250.0

Vector = tuple[float, float, float]


class Coast(NamedTuple):
    """The outline of the sea. Each row of `edges` is a start and an end, with the sea on the left.

    Each row of `boxes` is the centre and half size of a node of a binary tree over the edges. Row 1 is the root,
    and the children of row n are 2n and 2n + 1.
    """

    edges: FloatArray
    boxes: FloatArray


@kernel(inline=True)
def vector(row: FloatArray, column: int) -> Vector:
    return row[column], row[column + 1], row[column + 2]


@kernel(inline=True)
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel(inline=True)
def mix(a: Vector, a_weight: float, b: Vector, b_weight: float) -> Vector:
    return (
        a[0] * a_weight + b[0] * b_weight,
        a[1] * a_weight + b[1] * b_weight,
        a[2] * a_weight + b[2] * b_weight,
    )


@kernel(inline=True)
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel(inline=True)
def _at(rows: FloatArray, row: int, column: int) -> Vector:
    return rows[row, column], rows[row, column + 1], rows[row, column + 2]


@kernel(inline=True)
def _reach(half_size: Vector, direction: Vector) -> float:
    return dot(half_size, (abs(direction[0]), abs(direction[1]), abs(direction[2])))


@kernel
def sea_share(coast: Coast, start: Vector, end: Vector) -> float:
    """From 0 for a land path to 1 for a sea path."""
    edges, boxes = coast
    left = _cross(start, end)
    sine = math.sqrt(dot(left, left))
    if len(edges) == 0 or not sine > 1e-9:
        return 0.0
    left = mix(left, 1 / sine, left, 0.0)
    ahead, length = _cross(left, start), math.atan2(sine, dot(start, end))
    first_leaf, node, sea = len(boxes) // 2, 1, 0.0
    while node:
        centre, half_size = _at(boxes, node, 0), _at(boxes, node, 3)
        is_met = abs(dot(centre, left)) <= _reach(half_size, left)
        if is_met and dot(centre, ahead) >= -_reach(half_size, ahead):
            if node < first_leaf:
                node *= 2
                continue
            first = (node - first_leaf) * EDGES_A_LEAF
            for edge in range(first, min(first + EDGES_A_LEAF, len(edges))):
                tail, head = _at(edges, edge, 0), _at(edges, edge, 3)
                tail_side, head_side = dot(tail, left), dot(head, left)
                if (tail_side > 0) != (head_side > 0):
                    crossing = mix(tail, abs(head_side), head, abs(tail_side))
                    along = min(max(math.atan2(dot(crossing, ahead), dot(crossing, start)), 0.0), length)
                    sea += along if head_side > 0 else -along
        while node % 2:
            node //= 2
        node += node > 0
    if sea < 1e-6 * length:
        return 0.0
    return 1.0 if length - sea < min(SHORE_M / EARTH_RADIUS_M, sea) else sea / length


@kernel
def sea_shares(coast: Coast, start: FloatArray, ends: FloatArray) -> FloatArray:
    """For the paths from one place to each row of `ends`."""
    shares = np.empty(len(ends))
    for row in range(len(ends)):
        shares[row] = sea_share(coast, vector(start, 0), _at(ends, row, 0))
    return shares
