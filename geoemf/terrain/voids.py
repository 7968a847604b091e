"""Small holes in a terrain model are filled from their rims. Large ones stay missing."""

import math

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel

LONGEST_VOID_CELLS = 48
_DEEPEST_VOID_CELLS = 6
_DEEPEST_VOID_M = 500.0


def fill_small_voids(heights_m: NDArray[np.float32], cell_m: tuple[float, float]) -> NDArray[np.bool_]:
    """Fill in place, and return where. A void that touches the array's edge may be large, and is left."""
    labels = np.zeros(heights_m.shape, np.int32)
    filled = np.zeros(heights_m.shape, bool)
    queue = np.empty((heights_m.size, 2), np.int32)
    label = 0
    for row, column in np.argwhere(_void_tops(heights_m)):
        if labels[row, column]:
            continue
        label += 1
        void = queue[: _flood(heights_m, labels, label, row, column, queue)]
        if len(void) > LONGEST_VOID_CELLS**2:  # spares measuring the huge one beyond the tiles
            continue
        first, last = void.min(axis=0), void.max(axis=0)
        if (
            (first == 0).any()
            or (last + 1 == heights_m.shape).any()
            or (last - first >= LONGEST_VOID_CELLS).any()
        ):
            continue
        rim = np.unique((void[:, None] + np.argwhere(np.ones((3, 3))) - 1).reshape(-1, 2), axis=0)
        rim = rim[labels[*rim.T] != label]
        distances_m = np.linalg.norm((void[:, None] - rim) * cell_m, axis=2)
        if distances_m.min(axis=1).max() <= min(_DEEPEST_VOID_M, _DEEPEST_VOID_CELLS * max(cell_m)):
            weights = distances_m**-3  # cubed, so that the near rim decides
            heights_m[*void.T] = (weights * heights_m[*rim.T]).sum(axis=1) / weights.sum(axis=1)
            filled[*void.T] = True
    return filled


def _void_tops(heights_m: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Void cells whose neighbour in the row above is measured. Every enclosed void has one."""
    is_void = np.isnan(heights_m)
    return is_void & ~np.roll(is_void, 1, axis=0)


@kernel
def _flood(
    heights_m: NDArray[np.float32],
    labels: NDArray[np.int32],
    label: int,
    row: int,
    column: int,
    queue: NDArray[np.int32],
) -> int:
    """Label the void that holds a cell, list its cells in the queue, and count them.

    scipy.ndimage can do this, but importing it takes longer than reading a site's terrain.
    """
    labels[row, column], queue[0, 0], queue[0, 1] = label, row, column
    done, count = 0, 1
    while done < count:
        row, column = queue[done, 0], queue[done, 1]
        done += 1
        for i in range(max(row - 1, 0), min(row + 2, labels.shape[0])):
            for j in range(max(column - 1, 0), min(column + 2, labels.shape[1])):
                if labels[i, j] == 0 and math.isnan(heights_m[i, j]):
                    labels[i, j], queue[count, 0], queue[count, 1] = label, i, j
                    count += 1
    return count
