"""Loops over boxes, a row of `cells` each."""

import numpy as np

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.exposure.kernels.density import cell_at, quotient_bound
from geoemf.exposure.kernels.records import Goal, SourceField
from geoemf.exposure.kernels.search import QUEUE_COLUMNS, farthest, greatest


@kernel
def fill_bounds(field: SourceField, cells: FloatArray, splits: int, out: FloatArray) -> None:
    """Each box's bound, after up to `splits` halvings that try to settle whether the quotient passes 1."""
    queue, no_outline = np.empty((splits + 1, QUEUE_COLUMNS)), np.empty((0, 3))
    goal = Goal(1.0, 1.0, splits, 1.0, 1.0)
    for row in range(len(cells)):
        cell = cell_at(cells, row)
        out[row] = quotient_bound(field, cell)
        if splits and out[row] > 1:
            found = quotient_bound(field, (cell[0], cell[1], cell[2], 0.0, 0.0, 0.0))
            if found <= 1:
                start = (found, (cell[0], cell[1], cell[2]))
                out[row] = greatest(field, (cell, no_outline), start, goal, 1.0, queue)[2]


@kernel
def fill_reaches_m(
    field: SourceField, rows: FloatArray, tolerance_m: float, splits: int, out: FloatArray
) -> None:
    """How far the zone reaches in each box. A row is a cell followed by the unit vector to measure along."""
    queue = np.empty((splits + 1, QUEUE_COLUMNS))
    for row in range(len(rows)):
        toward = (rows[row, 6], rows[row, 7], rows[row, 8])
        out[row] = farthest(field, cell_at(rows, row), toward, tolerance_m, queue)
