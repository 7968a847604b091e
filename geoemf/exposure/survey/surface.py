"""The walkable surface: a bound of the quotient from each roof or piece of ground up to the height of a head.

Cells are bounded in square blocks, which grow with their distance from the antennas.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.units import FloatArray
from geoemf.exposure.case import CheckedSolids, ExposureCase
from geoemf.exposure.ground import HEAD_HEIGHT_M
from geoemf.exposure.kernels.paint import paint_roofs
from geoemf.exposure.zones.probe import Probe

CELL_M = 0.5
MOST_CELLS = 4_000_000

_LARGEST_BLOCK = 16  # cells along a side
_BLOCKS_IN_RANGE = 30  # so a block's bound is within 10 % of its cells' own, but for the pattern
_SPLITS = 24
_STEPS_AN_OCTAVE = 128  # bounds are rounded up to these, so that the raster packs well


@dataclass(frozen=True)
class Roofs:
    """`slabs` hold all the space in which people on each can be. `is_lost` marks those outside the DTM."""

    slabs: CheckedSolids
    footprints: NDArray[np.object_]
    is_lost: NDArray[np.bool_]


@dataclass(frozen=True)
class Blocks:
    """A row of `cells` is first row, first column and size. `lowest_m` and `highest_m` are of the ground.

    `roof_rows` and `block_rows` pair each roof with each block that it touches.
    """

    grid: Grid
    cells: NDArray[np.int64]
    boxes: FloatArray  # west, south, east, north
    lowest_m: FloatArray
    highest_m: FloatArray
    roof_rows: NDArray[np.intp]
    block_rows: NDArray[np.intp]


def surface_grid(case: ExposureCase, radius_m: float) -> Grid:
    """Centred on the site. Its cells grow only to keep their number down."""
    most_across = (math.isqrt(MOST_CELLS - 1) // (2 * _LARGEST_BLOCK)) * 2 * _LARGEST_BLOCK
    cell_m = max(CELL_M if radius_m > 60 else CELL_M / 2, math.ceil(200 * radius_m / most_across) / 100)
    half = math.ceil(radius_m / cell_m / _LARGEST_BLOCK) * _LARGEST_BLOCK
    return Grid(case.ground.frame.crs, -half * cell_m, half * cell_m, cell_m, 2 * half, 2 * half)


def blocks_of(case: ExposureCase, grid: Grid, roofs: Roofs) -> Blocks:
    masts_m, cell_m = np.unique(case.sources.positions_m[:, :2], axis=0), grid.resolution_m
    low_m, high_m = case.ground.range_in_cells_m(grid)
    levels = {1: (low_m, high_m)}
    while (size := max(levels)) < _LARGEST_BLOCK:  # NaN spreads to every block that holds it
        levels[2 * size] = _halved(levels[size][0], np.minimum), _halved(levels[size][1], np.maximum)
    corners = np.mgrid[0 : grid.rows : size, 0 : grid.columns : size].reshape(2, -1).T
    cells, grounds_m = [], []
    while size:
        middles_m = (grid.west_m, grid.north_m) + (corners[:, ::-1] + size / 2) * (cell_m, -cell_m)
        range_m = np.min([np.hypot(*(middles_m - mast_m).T) for mast_m in masts_m], axis=0, initial=np.inf)
        is_kept = (size == 1) | (range_m >= _BLOCKS_IN_RANGE * size * cell_m)
        cells.append(np.column_stack([corners[is_kept], np.full(is_kept.sum(), size)]))
        grounds_m.append(np.column_stack([each[*(corners[is_kept] // size).T] for each in levels[size]]))
        size //= 2
        corners = (corners[~is_kept, None] + size * np.array([(0, 0), (0, 1), (1, 0), (1, 1)])).reshape(-1, 2)
    rows, columns, sizes = np.concatenate(cells).T
    west_m, north_m = grid.west_m + columns * cell_m, grid.north_m - rows * cell_m
    boxes = np.column_stack([west_m, north_m - sizes * cell_m, west_m + sizes * cell_m, north_m])
    pairs = shapely.STRtree(shapely.box(*boxes.T)).query(roofs.footprints, "intersects")
    return Blocks(grid, np.concatenate(cells), boxes, *np.concatenate(grounds_m).T, *pairs)


def _halved(values: FloatArray, join: np.ufunc) -> FloatArray:
    return join(join(values[::2, ::2], values[::2, 1::2]), join(values[1::2, ::2], values[1::2, 1::2]))


def _cells(boxes: FloatArray, low_m: FloatArray, high_m: FloatArray) -> FloatArray:
    """Level boxes between two heights, as centres and half sizes."""
    low, high = np.column_stack([boxes[:, :2], low_m]), np.column_stack([boxes[:, 2:], high_m])
    return np.hstack([(high + low) / 2, (high - low) / 2])


def box_bounds(
    case: ExposureCase, checked: CheckedSolids, boxes: FloatArray, ends_m: FloatArray
) -> FloatArray:
    """Of level boxes between two heights, each in the worst field of the solid in its row."""
    cells, bounds = _cells(boxes, *ends_m), np.zeros(len(boxes))
    for own, field in case.worst.groups(checked):
        bounds[own] = Probe(field, case.threads).bounds(cells[own], _SPLITS)
    return bounds


def block_bounds(
    case: ExposureCase, class_name: str, blocks: Blocks, roofs: Roofs, within_m: float = math.inf
) -> tuple[FloatArray, FloatArray]:
    """On the ground of each block, and on the roof of each pair. Blocks beyond a range of the site get 0."""
    is_near = np.hypot(*np.clip(0, blocks.boxes[:, :2], blocks.boxes[:, 2:]).T) <= within_m
    on_ground, rows = np.where(np.isnan(blocks.lowest_m), np.nan, 0), is_near & ~np.isnan(blocks.lowest_m)
    cells = _cells(blocks.boxes[rows], blocks.lowest_m[rows], blocks.highest_m[rows] + HEAD_HEIGHT_M)
    on_ground[rows] = Probe(case.worst.fields[class_name], case.threads).bounds(cells, _SPLITS)
    on_roofs, pairs = np.zeros(len(blocks.roof_rows)), is_near[blocks.block_rows]
    slabs = roofs.slabs[blocks.roof_rows[pairs]].under(class_name)
    ends_m = np.array([slabs.solids.base_m, slabs.solids.top_m])
    on_roofs[pairs] = box_bounds(case, slabs, blocks.boxes[blocks.block_rows[pairs]], ends_m)
    return on_ground, np.where(roofs.is_lost[blocks.roof_rows], np.inf, on_roofs)


def surface_raster(blocks: Blocks, roofs: Roofs, on_ground: FloatArray, on_roofs: FloatArray) -> Raster:
    """A cell on a roof's edge holds the greater of the roof's bound and the ground's. It is NaN off the DTM."""
    grid, solids = blocks.grid, roofs.slabs.solids
    values, is_covered = np.zeros(grid.shape, np.float32), np.zeros(grid.shape, bool)
    footprints = solids.outlines, solids.rows[blocks.roof_rows]
    corner_m = float(grid.west_m), float(grid.north_m), float(grid.resolution_m)
    paint_roofs(
        blocks.cells[blocks.block_rows], _rounded_up(on_roofs), footprints, corner_m, (values, is_covered)
    )
    ground, on_ground = np.zeros((grid.rows // _LARGEST_BLOCK,) * 2, np.float32), _rounded_up(on_ground)
    for size in _LARGEST_BLOCK >> np.arange(_LARGEST_BLOCK.bit_length()):
        is_of_size = blocks.cells[:, 2] == size
        ground[*(blocks.cells[is_of_size, :2] // size).T] = on_ground[is_of_size]
        ground = ground.repeat(2, 0).repeat(2, 1) if size > 1 else ground
    np.maximum(values, ground, out=values, where=~is_covered)
    values[np.isinf(values)] = np.nan
    return Raster(grid, values)


def _rounded_up(bounds: FloatArray) -> FloatArray:
    """To numbers that float32 holds exactly, 1 among them."""
    fractions, exponents = np.frexp(bounds)
    return np.ldexp(np.ceil(fractions * 2 * _STEPS_AN_OCTAVE) / (2 * _STEPS_AN_OCTAVE), exponents)
