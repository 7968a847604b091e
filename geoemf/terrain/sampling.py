"""Kernels that read heights between cells. Positions are in cells, from the array's outer corner."""

import math

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray


@kernel
def sample_block(
    block_m: NDArray[np.float32],
    first_row: int,
    first_column: int,
    rows: FloatArray,
    columns: FloatArray,
    heights_m: FloatArray,
    voids: NDArray[np.uint8],
) -> None:
    """Bilinear heights for the points that lie in a block and have none yet.

    The block has a rim of one cell. `voids` is empty, or 1 at filled cells: those used become 2.
    """
    for point in range(rows.size):
        row, column = rows[point] - first_row + 1, columns[point] - first_column + 1
        if not (1 <= row < block_m.shape[0] - 1 and 1 <= column < block_m.shape[1] - 1):
            continue
        if not math.isnan(heights_m[point]) or math.isnan(block_m[int(row), int(column)]):
            continue
        top, left = int(row - 0.5), int(column - 0.5)
        down, right = row - 0.5 - top, column - 0.5 - left
        total_m = total_weight = 0.0
        for i in range(2):
            for j in range(2):
                # In the outer half of an edge cell, the neighbours that exist share the weight.
                if not math.isnan(block_m[top + i, left + j]):
                    weight = (down if i else 1 - down) * (right if j else 1 - right)
                    total_m += weight * block_m[top + i, left + j]
                    total_weight += weight
                    if voids.size and voids[top + i, left + j] and weight > 0:
                        voids[top + i, left + j] = 2
        heights_m[point] = total_m / total_weight


@kernel
def refine_lattice(nodes: FloatArray, step: int, rows: int, columns: int) -> FloatArray:
    """A smooth quantity at every cell, row by row, from its values at every `step`-th."""
    values = np.empty(rows * columns)
    for row in range(rows):
        i, down = row // step, row % step / step
        for j in range((columns + step - 1) // step):
            west = nodes[i, j] + (nodes[i + 1, j] - nodes[i, j]) * down
            east = nodes[i, j + 1] + (nodes[i + 1, j + 1] - nodes[i, j + 1]) * down
            slope = (east - west) / step
            for k in range(min(step, columns - j * step)):
                values[row * columns + j * step + k] = west + slope * k
    return values
