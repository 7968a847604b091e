"""From the bounds of square blocks to the cells of a raster. A row of `blocks` is first row, first column and size."""

import math

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.exposure.kernels.search import nearest_on_outline


@kernel(refcounts=False)
def paint_roofs(
    blocks: NDArray[np.int64],
    bounds: FloatArray,
    footprints: tuple[FloatArray, NDArray[np.int64]],
    corner_m: tuple[float, float, float],
    out: tuple[NDArray[np.float32], NDArray[np.bool_]],
) -> None:
    """Raise each cell that a block's footprint touches to the block's bound, and mark those that it covers.

    `footprints` are outlines and each block's range of them. `corner_m` is west, north and the size of a cell.
    """
    (outlines, ranges), (west_m, north_m, cell_m), (values, is_covered) = footprints, corner_m, out
    corner = cell_m * math.sqrt(0.5)
    for index in range(len(blocks)):
        outline, size = outlines[ranges[index, 0] : ranges[index, 1]], blocks[index, 2]
        for row in range(blocks[index, 0], blocks[index, 0] + size):
            north = north_m - (row + 0.5) * cell_m
            sure_m, is_inside, distance_m = 0.0, False, 0.0
            for column in range(blocks[index, 1], blocks[index, 1] + size):
                sure_m -= cell_m  # well away from the outline, the next cells are on the same side
                if sure_m <= corner:
                    _, _, distance_m, is_inside = nearest_on_outline(
                        outline, west_m + (column + 0.5) * cell_m, north
                    )
                    sure_m = distance_m
                if is_inside or distance_m <= corner:
                    values[row, column] = max(values[row, column], bounds[index])
                    is_covered[row, column] |= is_inside and distance_m > corner
