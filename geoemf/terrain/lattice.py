"""Rasters that share one lattice of cells, read as a single image in blocks."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.terrain.cells import Pair, reading
from geoemf.terrain.rasters import padding
from geoemf.terrain.sources import Source
from geoemf.terrain.voids import LONGEST_VOID_CELLS, fill_small_voids


@dataclass(frozen=True)
class Block:
    """Heights with a rim of one cell, where voids were filled, and the rasters read.

    `padded` are those whose zeros were taken as missing. Other zeros may be in doubt.
    """

    heights_m: NDArray[np.float32]
    filled: NDArray[np.uint8]
    sources: tuple[Source, ...]
    padded: tuple[Source, ...]
    has_doubtful_zeros: bool
    lowest_m: float


@dataclass(eq=False)
class Lattice:
    """Each source stands at a whole number of cells from the first, whose corner is the origin."""

    first: Source
    placed: list[tuple[Source, Pair]] = field(default_factory=list)

    def admit(self, source: Source) -> bool:
        """Add the source if its cells line up with ours."""
        if source.crs is not self.first.crs and source.crs != self.first.crs:
            return False
        ends_x, ends_y = _apply(
            source.transform, np.array([0, source.columns, 0]), np.array([0, 0, source.rows])
        )
        rows, columns = self.to_cells(ends_x, ends_y)
        row, column = round(rows[0]), round(columns[0])
        expected = [row, row, row + source.rows, column, column + source.columns, column]
        if np.abs(np.concatenate([rows, columns]) - expected).max() > 0.01:
            return False
        self.placed.append((source, (row, column)))
        return True

    def to_cells(self, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Fractional row and column of coordinates in the sources' CRS."""
        columns, rows = _apply(~self.first.transform, x, y)
        return rows, columns

    def to_coordinates(self, rows: FloatArray, columns: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The inverse of `to_cells`."""
        return _apply(self.first.transform, columns, rows)

    @property
    def extent(self) -> tuple[Pair, Pair]:
        """First and past-the-last row, and the same for columns."""
        rows = [edge for source, (row, _) in self.placed for edge in (row, row + source.rows)]
        columns = [edge for source, (_, column) in self.placed for edge in (column, column + source.columns)]
        return (min(rows), max(rows)), (min(columns), max(columns))

    def coarsening(self, resolution_m: float) -> Pair:
        """How many cells to merge so that at least two remain for each step of the resolution."""
        rows, columns = (max(1, int(resolution_m / 2 / size_m + 1e-6)) for size_m in self.first.cell_m)
        return rows, columns

    def read_block(self, corner: Pair, size: int, merge: Pair) -> Block | None:
        """A square of merged cells, or None where there is no terrain at all."""
        heights_m, is_padded = self._read(corner, size, 1, merge)
        is_void = np.isnan(heights_m)
        if not is_padded:
            return None
        filled = np.zeros((0, 0), np.uint8)
        if is_void.any() and not is_void.all():
            # With this rim a small void is seen whole, so it is filled alike in every block.
            rim = LONGEST_VOID_CELLS + 2
            wide_m, _ = self._read(corner, size, rim, merge)
            cell_m = self.first.cell_m
            was_filled = fill_small_voids(wide_m, (cell_m[0] * merge[0], cell_m[1] * merge[1]))
            inner = (slice(rim - 1, 1 - rim),) * 2
            heights_m = np.ascontiguousarray(wide_m[inner])
            if was_filled[inner].any():
                filled = was_filled[inner].astype(np.uint8)
        padded = tuple(source for source in is_padded if is_padded[source])
        is_doubtful = not all(s.has_sea_of_zeros for s in is_padded) and padding.has_doubtful_zeros(heights_m)
        return Block(
            heights_m, filled, tuple(is_padded), padded, is_doubtful, np.fmin.reduce(heights_m, axis=None)
        )

    def _read(
        self, corner: Pair, size: int, rim: int, merge: Pair
    ) -> tuple[NDArray[np.float32], dict[Source, bool]]:
        """The heights, and the rasters read, each with whether it had padding here."""
        start, side = (corner[0] - rim, corner[1] - rim), size + 2 * rim
        total_m, weights = np.zeros((side, side), np.float32), np.zeros((side, side), np.float32)
        is_padded = {}
        for source, offset in self.placed:
            row_spans, column_spans = (
                list(_spans(start[axis], side, merge[axis], offset[axis], length))
                for axis, length in enumerate((source.rows, source.columns))
            )
            if not row_spans or not column_spans:
                continue
            is_padded[source] = False
            first_cell = row_spans[0].source[0], column_spans[0].source[0]
            for target, share, values_m in _read_spans(source, itertools.product(row_spans, column_spans)):
                if (is_zero := values_m == source.offset_m).any() and padding.is_padded(source, first_cell):
                    values_m[is_zero], is_padded[source] = np.nan, True
                # Where rasters overlap the first prevails; a merged cell across a seam takes from both.
                weight = np.where(np.isnan(values_m), np.float32(0), np.minimum(share, 1 - weights[target]))
                total_m[target] += np.where(weight > 0, weight * values_m, 0)
                weights[target] += weight
        with np.errstate(invalid="ignore"):
            return total_m / weights, is_padded


def _apply(transform: Any, x: Any, y: Any) -> tuple[FloatArray, FloatArray]:
    return transform.a * x + transform.b * y + transform.c, transform.d * x + transform.e * y + transform.f


@dataclass(frozen=True)
class _Span:
    source: Pair
    target: slice
    share: float


def _spans(start: int, count: int, merge: int, offset: int, length: int) -> Iterator[_Span]:
    """Along one axis: a raster's run of whole merged cells, and the part cells at its ends."""
    low, high = max(start * merge, offset), min((start + count) * merge, offset + length)
    cuts = {low, high, -(-low // merge) * merge, high // merge * merge}
    for begin, end in itertools.pairwise(sorted(cut for cut in cuts if low <= cut <= high)):
        target = slice(begin // merge - start, math.ceil(end / merge) - start)
        yield _Span((begin - offset, end - offset), target, min(1.0, (end - begin) / merge))


def _read_spans(
    source: Source, spans: Iterable[tuple[_Span, _Span]]
) -> list[tuple[tuple[slice, slice], np.float32, NDArray[np.float32]]]:
    parts = []
    with reading(source) as read_m:
        for rows, columns in spans:
            shape = (rows.target.stop - rows.target.start, columns.target.stop - columns.target.start)
            heights_m = read_m((rows.source, columns.source), shape)
            parts.append(((rows.target, columns.target), np.float32(rows.share * columns.share), heights_m))
    return parts


def group_sources(sources: Iterable[Source]) -> list[Lattice]:
    """The lattices of the sources, finest first, since the finest prevails where they overlap."""
    lattices: list[Lattice] = []
    for source in sources:
        if not any(lattice.admit(source) for lattice in lattices):
            lattices.append(Lattice(source, [(source, (0, 0))]))
    return sorted(lattices, key=lambda lattice: round(lattice.first.cell_m[0], 1))
