"""Kernels that sort the cells of any grid into sectors around the transmitter."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.coverage.sweep.warp import along_row, value_at
from geoemf.propagation.p1812.batch import BATCH_SIZE, Records
from geoemf.propagation.vector_math import arctan2

SECTOR_RAYS = 16  # a sector has one more, which it shares with the next

Integers = NDArray[np.int64]


class SectorGrid(NamedTuple):
    """A grid as the transmitter sees it."""

    warp: FloatArray  # from columns and rows, counted from the transmitter, to metres east and north
    tx_column: float
    tx_row: float
    columns: int
    window: tuple[int, int, int, int]  # first and past-the-last row, and column, around the circle
    radius_m: float
    sectors: int


@kernel(inline=True, relaxed=True)
def _turn(east_m: float, north_m: float) -> float:
    """The bearing, from 0 to 1."""
    turn = arctan2(east_m, north_m) / (2 * math.pi)
    return turn + 1 if turn < 0 else turn


@kernel(relaxed=True)
def find_runs(sector_grid: SectorGrid, first_row: int, last_row: int, runs: Integers) -> int:
    """List the runs of cells along rows that share a sector, as sector, row, column and length. Count them."""
    first_column, width = sector_grid.window[2], sector_grid.window[3] - sector_grid.window[2]
    sectors = np.full(width + 1, -1, np.int32)
    count = 0
    for row in range(first_row, last_row):
        east, north = (
            along_row(sector_grid.warp[0], row - sector_grid.tx_row),
            along_row(sector_grid.warp[1], row - sector_grid.tx_row),
        )
        for column in range(width):
            from_tx = first_column + column - sector_grid.tx_column
            east_m, north_m = value_at(east, from_tx), value_at(north, from_tx)
            sector = np.int32(min(_turn(east_m, north_m) * sector_grid.sectors, sector_grid.sectors - 1))
            sectors[column] = sector if east_m**2 + north_m**2 <= (sector_grid.radius_m + 1e-3) ** 2 else -1
        start = 0
        for column in range(width):
            if sectors[column + 1] != sectors[column]:
                if sectors[column] >= 0:
                    runs[count, 0], runs[count, 1] = sectors[column], row
                    runs[count, 2], runs[count, 3] = first_column + start, column + 1 - start
                    count += 1
                start = column + 1
    return count


@kernel(relaxed=True)
def list_cells(sector_grid: SectorGrid, runs: Integers, indices: Integers, offsets_m: FloatArray) -> None:
    """The flat index of each cell of some runs, and its metres east and north as [cell, axis]."""
    count = 0
    for run in range(len(runs)):
        row = runs[run, 1]
        east, north = (
            along_row(sector_grid.warp[0], row - sector_grid.tx_row),
            along_row(sector_grid.warp[1], row - sector_grid.tx_row),
        )
        for column in range(runs[run, 2], runs[run, 2] + runs[run, 3]):
            cell = np.uint64(count)
            indices[cell] = row * sector_grid.columns + column
            offsets_m[cell, 0] = value_at(east, column - sector_grid.tx_column)
            offsets_m[cell, 1] = value_at(north, column - sector_grid.tx_column)
            count += 1


@kernel(relaxed=True)
def fill_cells(offsets_m: FloatArray, step_m: float, sector: int, sectors: int, cells: Records) -> None:
    """Put receivers into batches, the last one repeated, and place them among the sector's rays."""
    last = len(offsets_m) - 1
    for batch in range(len(cells)):
        cell = cells[batch]
        for i in range(BATCH_SIZE):
            index = np.uint64(min(batch * BATCH_SIZE + i, last))
            cell.east_m[i], cell.north_m[i] = offsets_m[index, 0], offsets_m[index, 1]
        for i in range(BATCH_SIZE):
            east_m, north_m = cell.east_m[i], cell.north_m[i]
            distance_m = math.sqrt(east_m**2 + north_m**2)
            if distance_m < 1e-3:  # the transmitter's own cell has no path: take one of half a step northward
                east_m, north_m, distance_m = 0.0, step_m / 2, step_m / 2
            cell.east_m[i], cell.north_m[i], cell.distance_km[i] = east_m, north_m, distance_m / 1000
            cell.sample[i] = distance_m / step_m
            cell.steps[i] = max(np.ceil(distance_m / step_m - 1e-6), 2.0)
            from_middle = _turn(east_m, north_m) - (sector + 0.5) / sectors
            from_middle -= np.rint(from_middle)
            cell.ray[i] = min(max(from_middle * sectors + 0.5, 0.0), 1.0) * SECTOR_RAYS
