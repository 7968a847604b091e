"""Heights at fractional cells of a lattice, through a bounded cache of blocks."""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import WGS84, transformer
from geoemf._core.run.provenance import notify, record_input
from geoemf._core.units import FloatArray
from geoemf.terrain.cells import Pair
from geoemf.terrain.lattice import Block, Lattice
from geoemf.terrain.rasters.datums import notify_of_datums
from geoemf.terrain.sampling import sample_block
from geoemf.terrain.sources import Source

DOUBTFUL_DEPTH_M = 10.0  # polders lie up to 7 m below the sea

_CACHED_BLOCKS = 96  # of about 1 MB
_FEW_BLOCKS = 6


IsSea = Callable[[FloatArray, FloatArray], NDArray[np.bool_]]  # of latitudes and longitudes


@dataclass
class Usage:
    """What went into some heights: the rasters, the filled void cells, and what is in doubt."""

    sources: dict[str, Source] = field(default_factory=dict)
    voids: set[tuple[int, int, int]] = field(default_factory=set)
    padded: set[str] = field(default_factory=set)
    doubtful: set[str] = field(default_factory=set)
    has_gaps: bool = False
    has_zeros_on_land: bool = False
    has_depths_on_land: bool = False

    def enter(self, block: Block) -> None:
        self.sources.update({source.uri: source for source in block.sources})
        self.padded.update(Path(source.uri).name for source in block.padded)
        if block.has_doubtful_zeros:
            self.doubtful.update(Path(source.uri).name for source in block.sources)

    def report(self) -> None:
        """Enter them in the journal."""
        for source in self.sources.values():
            if source.file:
                record_input(source.file)
        notify_of_datums(self.sources.values())
        if count := len(self.voids):
            notify("terrain-voids-filled", count=count)
        for name in sorted(self.padded) if self.has_gaps else ():
            notify("terrain-padded-with-zeros", file=name)
        for name in sorted(self.doubtful) if self.has_zeros_on_land else ():
            notify("terrain-drops-to-zeros", file=name)
        if self.has_depths_on_land:
            notify("terrain-below-sea-level", depth_m=DOUBTFUL_DEPTH_M)


@functools.lru_cache(maxsize=_CACHED_BLOCKS)
def _block(lattice: Lattice, corner: Pair, size: int, merge: Pair) -> Block | None:
    return lattice.read_block(corner, size, merge)


@functools.lru_cache(maxsize=_CACHED_BLOCKS // 2)
def _without_sea_floor(lattice: Lattice, corner: Pair, size: int, merge: Pair, is_sea: IsSea) -> Block:
    """Waves travel over the water. Cells are raised before they are interpolated, or the shore would sink."""
    block = _block(lattice, corner, size, merge)
    assert block
    rows, columns = np.nonzero(block.heights_m < 0)
    x, y = lattice.to_coordinates((rows + corner[0] - 0.5) * merge[0], (columns + corner[1] - 0.5) * merge[1])
    lon, lat = np.array(transformer(lattice.first.crs, WGS84).transform(x.tolist(), y.tolist()))
    is_floor = is_sea(lat, lon)
    heights_m = block.heights_m.copy()
    heights_m[rows[is_floor], columns[is_floor]] = 0
    return replace(block, heights_m=heights_m)


class LatticeReader:
    """Reads one lattice at one resolution. Blocks lie on fixed bounds, so a height never depends on the query."""

    def __init__(
        self, lattice: Lattice, resolution_m: float, usage: Usage, is_sea: IsSea | None = None
    ) -> None:
        self.lattice = lattice
        self._is_sea = is_sea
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
        if self._is_sea and block.lowest_m < 0:
            block = _without_sea_floor(self.lattice, corner, self._size, self._merge, self._is_sea)
        voids = block.filled.copy()
        sample_block(block.heights_m, *corner, rows, columns, heights_m, voids)
        self._usage.enter(block)
        used = np.argwhere(voids == 2) + corner
        self._usage.voids.update([(id(self.lattice), row, column) for row, column in used.tolist()])


def _overlaps(cells: FloatArray, first: int, last: int) -> bool:
    return bool(np.fmin.reduce(cells, axis=None) <= last and np.fmax.reduce(cells, axis=None) >= first)
