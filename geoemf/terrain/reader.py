"""Heights at fractional cells of a lattice, through a bounded cache of blocks."""

import functools
import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from geoemf._core.run.provenance import record_input, warn
from geoemf._core.units import FloatArray
from geoemf.terrain.cells import Pair
from geoemf.terrain.lattice import Block, Lattice
from geoemf.terrain.sampling import sample_block
from geoemf.terrain.sources import Source

_CACHED_BLOCKS = 96  # of about 1 MB
_FEW_BLOCKS = 6


@dataclass
class Usage:
    """The rasters and the filled void cells that went into some heights."""

    sources: dict[str, Source] = field(default_factory=dict)
    voids: set[tuple[int, int, int]] = field(default_factory=set)

    def report(self) -> None:
        """Enter them in the journal."""
        for source in self.sources.values():
            if source.file:
                record_input(source.file)
        if count := len(self.voids):
            cells = (
                "1 void cell of the terrain was"
                if count == 1
                else f"{count:,} void cells of the terrain were"
            )
            warn(f"{cells} filled from the neighbours.")


@functools.lru_cache(maxsize=_CACHED_BLOCKS)
def _block(lattice: Lattice, corner: Pair, size: int, merge: Pair) -> Block | None:
    return lattice.read_block(corner, size, merge)


class LatticeReader:
    """Reads one lattice at one resolution. Blocks lie on fixed bounds, so a height never depends on the query."""

    def __init__(self, lattice: Lattice, resolution_m: float, usage: Usage) -> None:
        self.lattice = lattice
        self._usage = usage
        self._merge = lattice.coarsening(resolution_m)
        self._size = min(512, max(32, 2048 // max(self._merge)))
        self._extent = lattice.extent

    def cells(self, x: FloatArray, y: FloatArray) -> list[tuple[FloatArray, FloatArray]]:
        """Rows and columns in merged cells, for each turn of the globe in which the points meet the lattice."""
        (first_row, last_row), (first_column, last_column) = self._extent
        found = []
        for turn_deg in (0, 360, -360) if self.lattice.first.crs.is_geographic else (0,):
            with np.errstate(invalid="ignore"):  # a projection gives infinity far from its area
                rows, columns = self.lattice.to_cells(x + turn_deg, y)
            if _overlaps(rows, first_row, last_row) and _overlaps(columns, first_column, last_column):
                found.append((rows / self._merge[0], columns / self._merge[1]))
        return found

    def fill(self, rows: FloatArray, columns: FloatArray, heights_m: FloatArray) -> None:
        """Set the heights that are still NaN, where the lattice has one."""
        row_range, column_range = self._block_range(rows, 0), self._block_range(columns, 1)
        if len(row_range) * len(column_range) <= _FEW_BLOCKS:
            for index in itertools.product(row_range, column_range):
                self._sample(index, rows, columns, heights_m)
            return
        # Scattered points: read only the blocks that hold some.
        block_rows, block_columns = np.floor(rows / self._size), np.floor(columns / self._size)
        points = np.flatnonzero(
            np.isnan(heights_m)
            & (block_rows >= row_range.start)
            & (block_rows < row_range.stop)
            & (block_columns >= column_range.start)
            & (block_columns < column_range.stop)
        )
        keys = block_rows[points] * len(column_range) + block_columns[points]
        order = np.argsort(keys, kind="stable")
        for group in np.split(points[order], np.flatnonzero(np.diff(keys[order])) + 1) if points.size else ():
            part_m = heights_m[group]
            index = int(block_rows[group[0]]), int(block_columns[group[0]])
            self._sample(index, rows[group], columns[group], part_m)
            heights_m[group] = part_m

    def _block_range(self, cells: FloatArray, axis: int) -> range:
        first, last = (edge / self._merge[axis] for edge in self._extent[axis])
        low, high = max(first, np.fmin.reduce(cells)), min(last, np.fmax.reduce(cells))
        return (
            range(math.floor(low / self._size), math.floor(high / self._size) + 1)
            if low <= high
            else range(0)
        )

    def _sample(self, index: Pair, rows: FloatArray, columns: FloatArray, heights_m: FloatArray) -> None:
        corner = index[0] * self._size, index[1] * self._size
        block = _block(self.lattice, corner, self._size, self._merge)
        if block is None:
            return
        voids = block.filled.copy()
        sample_block(block.heights_m, *corner, rows, columns, heights_m, voids)
        self._usage.sources.update({source.uri: source for source in block.sources})
        used = np.argwhere(voids == 2) + corner
        self._usage.voids.update([(id(self.lattice), row, column) for row, column in used.tolist()])


def _overlaps(cells: FloatArray, first: int, last: int) -> bool:
    return bool(np.fmin.reduce(cells, axis=None) <= last and np.fmax.reduce(cells, axis=None) >= first)
