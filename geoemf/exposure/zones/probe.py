"""Asking the kernels about many boxes. A row of `cells` is a box's centre, then its half sizes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geoemf._core.run.parallel import map_threads, thread_count
from geoemf._core.units import FloatArray
from geoemf.exposure.field.sources import reach_m
from geoemf.exposure.kernels.boxes import fill_bounds, fill_reaches_m
from geoemf.exposure.kernels.records import SourceField

_EXTENT_SPLITS = 4000
_EXTENT_TOLERANCE = 5e-4  # of the range that the zone could have


@dataclass(frozen=True)
class Box:
    """Opposite corners, each east, north and up."""

    low_m: FloatArray
    high_m: FloatArray

    @property
    def size_m(self) -> FloatArray:
        return self.high_m - self.low_m

    @property
    def centre_m(self) -> FloatArray:
        return (self.high_m + self.low_m) / 2

    @property
    def cell(self) -> FloatArray:
        return np.concatenate([self.centre_m, self.size_m / 2])

    def meets(self, other: "Box") -> bool:
        return bool((self.low_m <= other.high_m).all() and (other.low_m <= self.high_m).all())


@dataclass(frozen=True)
class Probe:
    """Every answer errs toward a larger zone."""

    field: SourceField
    threads: int | None = None
    is_secondary: bool = False

    @property
    def cost(self) -> int:
        """The work of one bound, in units of a plain source. It weighs more for a zone that matters less."""
        sources, elements = self.field.sources, self.field.elements
        count = len(sources) + np.count_nonzero(sources["model_error"]) + 2 * len(elements)
        return int(count) * (4 if self.is_secondary else 1)

    @property
    def is_costly(self) -> bool:
        """Whether to make do with less detail, which only ever makes a zone larger."""
        return self.cost > 16

    def _spread(self, rows: FloatArray, fill: Callable[[FloatArray, FloatArray], None]) -> FloatArray:
        workers = max(min(thread_count(self.threads), len(rows)), 1)
        out = np.empty(len(rows))

        def work(first: int) -> None:
            part = np.empty(len(out[first::workers]))
            fill(np.ascontiguousarray(rows[first::workers]), part)
            out[first::workers] = part

        map_threads(work, range(workers), workers)
        return out

    def bounds(self, cells: FloatArray, splits: int = 0) -> FloatArray:
        """Each box's bound, after up to `splits` halvings that try to settle whether it meets the zone."""
        return self._spread(cells, lambda rows, out: fill_bounds(self.field, rows, splits, out))

    def quotients(self, points_m: FloatArray) -> FloatArray:
        return self.bounds(np.hstack([points_m, np.zeros_like(points_m)]))

    def reaches_m(self, cells: FloatArray, toward: FloatArray, tolerance_m: float, splits: int) -> FloatArray:
        """How far the zone goes along unit vectors within boxes; minus infinity where it is not in the box."""
        cells, toward = np.atleast_2d(cells), np.atleast_2d(toward)
        count = max(len(cells), len(toward))
        rows = np.hstack([np.broadcast_to(cells, (count, 6)), np.broadcast_to(toward, (count, 3))])
        return self._spread(
            rows, lambda part, out: fill_reaches_m(self.field, part, tolerance_m, splits, out)
        )

    def extents_m(self, box: Box, toward: FloatArray) -> FloatArray:
        """`reaches_m` of one large box, to a fine tolerance."""
        return self.reaches_m(
            box.cell, toward, _EXTENT_TOLERANCE * float(box.size_m.max()) / 2, _EXTENT_SPLITS
        )

    def parts(self) -> list[Box]:
        """Tight boxes, apart from each other, that together hold the zone."""
        tight = []
        for box in self._ranges():
            for _ in range(
                2
            ):  # the tolerance follows the box, which a near field may have made far too large
                extents_m = self.extents_m(box, np.vstack([-np.eye(3), np.eye(3)]))
                if not np.isfinite(extents_m).all():
                    break
                loose_m, box = box.size_m.max(), Box(-extents_m[:3], extents_m[3:])
                if box.size_m.max() > loose_m / 2:
                    break
            if np.isfinite(extents_m).all():
                tight.append(box)
        return tight

    def _ranges(self) -> list[Box]:
        apart: list[Box] = []
        for position_m, range_m in zip(
            self.field.sources["position_m"], reach_m(self.field) * 1.1, strict=True
        ):
            box = Box(position_m - range_m, position_m + range_m)
            while met := [other for other in apart if other.meets(box)]:
                apart = [other for other in apart if not other.meets(box)]
                lows_m, highs_m = zip(*((each.low_m, each.high_m) for each in (box, *met)), strict=True)
                box = Box(np.min(lows_m, axis=0), np.max(highs_m, axis=0))
            apart.append(box)
        return apart
