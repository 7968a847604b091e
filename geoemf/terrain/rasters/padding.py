"""Zeros that pad a raster beyond its data, told from a sea of zeros by how the land meets them.

A shore runs down to the sea. Padding cuts the land off at whatever height it has.
"""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from geoemf.terrain.cells import Pair, reading
from geoemf.terrain.sources import Source

_DOUBTFUL_DROP_M, _DOUBTFUL_SHARE = 20.0, 0.6
_SURE_DROP_M, _SURE_SHARE = 50.0, 0.9
_LEAST_EDGE_CELLS = 10
_LEAST_LAND_SHARE = 0.05  # less may be a rock in the sea
_REGION_CELLS = 8192  # a very large raster is judged in squares, so that it is never read whole
_SURVEY_CELLS = 200
_CROSSINGS = 40

Heights = NDArray[np.float32]


def drops_m(lines_m: Heights) -> Heights:
    """For each place along the rows where a run of zeros meets land: the sheer drop, or 0 for a slope.

    Resampling may have blurred the edge, so the drop may take one cell or two.
    """
    found = []
    for heights_m in (lines_m, lines_m[:, ::-1]):
        is_zero = heights_m == 0
        rows, at = np.nonzero(
            is_zero[:, :-5] & is_zero[:, 1:-4] & is_zero[:, 2:-3] & (heights_m[:, 3:-2] > 0)
        )
        first, second, third = (heights_m[rows, at + step] for step in (3, 4, 5))
        in_two = np.where(second > 5 * np.abs(third - second), second, 0)
        found.append(np.where(first > 3 * np.abs(second - first), first, in_two))
    return np.concatenate(found)


def has_doubtful_zeros(block_m: Heights) -> bool:
    """Whether the land in a block mostly ends in a sheer drop to exact zeros."""
    if not (block_m == 0).any():
        return False
    drops = np.append(drops_m(block_m), drops_m(block_m.T))
    return bool(len(drops) >= _LEAST_EDGE_CELLS and (drops >= _DOUBTFUL_DROP_M).mean() >= _DOUBTFUL_SHARE)


def is_padded(source: Source, cell: Pair) -> bool:
    """Whether the zeros of a raster are surely padding, in the region that holds a cell."""
    if source.declares_nodata or source.has_sea_of_zeros:
        return False
    return _is_padded(source, cell[0] // _REGION_CELLS, cell[1] // _REGION_CELLS)


@functools.lru_cache(maxsize=1024)
def _is_padded(source: Source, region_row: int, region_column: int) -> bool:
    spans = [
        (region * _REGION_CELLS, min((region + 1) * _REGION_CELLS, length))
        for region, length in ((region_row, source.rows), (region_column, source.columns))
    ]
    shape = [min(end - start, _SURVEY_CELLS) for start, end in spans]
    with reading(source, may_average=False) as read_m:
        is_zero = read_m((spans[0], spans[1]), (shape[0], shape[1])) == source.offset_m
        if (
            not (is_zero[[0, -1]].any() or is_zero[:, [0, -1]].any())
            or 1 - is_zero.mean() < _LEAST_LAND_SHARE
        ):
            return False
        crossings = [(axis, at) for axis in (0, 1) for at in np.argwhere(np.diff(is_zero, axis=axis))]
        drops = [np.zeros(0, np.float32)]
        for axis, at in crossings[:: math.ceil(len(crossings) / _CROSSINGS) or 1]:
            # The line of the raster's own cells between two cells of the survey, and a few more at each end.
            window = []
            for own, (start, end) in enumerate(spans):
                step = (end - start) / shape[own]
                first = start + int((at[own] + 0.5) * step)
                along = max(first - 4, start), min(first + math.ceil(step) + 5, end)
                window.append(along if own == axis else (first, first + 1))
            size = window[0][1] - window[0][0], window[1][1] - window[1][0]
            drops.append(drops_m(read_m((window[0], window[1]), size).reshape(1, -1) - source.offset_m))
    found = np.concatenate(drops)
    return bool(len(found) >= _LEAST_EDGE_CELLS and (found >= _SURE_DROP_M).mean() >= _SURE_SHARE)
