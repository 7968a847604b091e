"""Where water runs on a grid of heights. Cells are numbered row by row."""

import heapq
import math

import numpy as np

from geoemf._core.jit.kernel import kernel


@kernel
def route(heights, is_outlet, whim):
    """Each cell's receiver, and all cells from the outlets upstream. Pits drain over their lowest rim.

    `whim` weights each step at random, or rivers would follow the grid's eight directions.
    """
    size = heights.shape[0]
    level = heights.ravel().copy()
    receiver = np.arange(size * size)
    order = np.empty(size * size, np.int64)
    state = is_outlet.ravel().astype(np.int8)  # 0 not reached, 1 queued, 2 routed
    queue = [(level[cell], cell) for cell in np.flatnonzero(state)]
    heapq.heapify(queue)
    for done in range(size * size):
        height, cell = heapq.heappop(queue)
        order[done], state[cell] = cell, 2
        row, column = divmod(cell, size)
        steepest = -1.0
        for near_row in range(max(row - 1, 0), min(row + 2, size)):
            for near_column in range(max(column - 1, 0), min(column + 2, size)):
                near = near_row * size + near_column
                if state[near] == 0:
                    state[near] = 1
                    level[near] = max(level[near], height + 1e-4 * whim[near] ** 8)
                    heapq.heappush(queue, (level[near], near))
                elif state[near] == 2 and near != cell and not is_outlet[row, column]:
                    run = math.hypot(near_row - row, near_column - column)
                    slope = (height - level[near]) / run * whim[(cell * 7 + near * 13) % whim.size]
                    if slope > steepest:
                        steepest, receiver[cell] = slope, near
    return receiver, order


@kernel
def upstream_cells(receiver, order):
    cells = np.ones(receiver.size)
    for cell in order[::-1]:
        if receiver[cell] != cell:
            cells[receiver[cell]] += cells[cell]
    return cells


@kernel
def summed_upstream(receiver, order, rise):
    """The sum of `rise` along the river from its outlet to each cell."""
    total = np.zeros(receiver.size)
    for cell in order:
        if receiver[cell] != cell:
            total[cell] = total[receiver[cell]] + rise[cell]
    return total
