"""Upright prisms: buildings from their footprints, and points as solids of no size."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from geoemf._core.units import FloatArray
from geoemf.errors import InputError


@dataclass(frozen=True, eq=False)
class Solids:
    """A row of `outlines` is east, north, and 1 if an edge leads on; `rows` has each solid's range of them.

    The losses are those of getting into the solid: one value, or one for each. So is `extra`: what sources
    outside the field could add to the sum of powers, which goes into the bound and not into the quotient.
    """

    outlines: FloatArray
    rows: NDArray[np.int64]
    bounds_m: FloatArray  # west, south, east, north
    base_m: FloatArray
    top_m: FloatArray
    wall_loss_db: ArrayLike = 0.0
    roof_loss_db: ArrayLike = 0.0
    extra: ArrayLike = 0.0

    def __post_init__(self) -> None:
        if not (np.isfinite(self.bounds_m).all() and np.isfinite(self.top_m - self.base_m).all()):
            raise InputError("A solid has a corner or a height that is not a finite number.")
        if (self.top_m < self.base_m).any():
            raise InputError("A solid's top lies below its base.")
        if not (np.asarray(self.extra) >= 0).all():
            raise InputError("What distant sources could add must be a number, and not negative.")

    @classmethod
    def prisms(cls, footprints: NDArray[np.object_], base_m: ArrayLike, top_m: ArrayLike) -> "Solids":
        """From valid polygons or multipolygons, none of them empty."""
        corners, counts = shapely.get_coordinates(footprints), shapely.get_num_coordinates(footprints)
        ends = np.cumsum(counts, dtype=np.int64)
        outlines = np.column_stack([corners, np.ones(len(corners))])
        outlines[ends - 1, 2] = 0
        is_plain = (shapely.get_type_id(footprints) == shapely.GeometryType.POLYGON) & (
            shapely.get_num_interior_rings(footprints) == 0
        )
        if not is_plain.all():  # making ring objects is slow, so only where there are several
            rings = shapely.get_rings(shapely.get_parts(footprints[~is_plain]))
            their_rows = np.flatnonzero(np.repeat(~is_plain, counts))
            outlines[their_rows[np.cumsum(shapely.get_num_coordinates(rings)) - 1], 2] = 0
        heights_m = (np.broadcast_to(np.asarray(ends_m, float), len(ends)) for ends_m in (base_m, top_m))
        return cls(outlines, np.column_stack([ends - counts, ends]), shapely.bounds(footprints), *heights_m)

    @classmethod
    def points(cls, positions_m: ArrayLike, loss_db: ArrayLike = 0.0) -> "Solids":
        """From rows of east, north and up."""
        east_m, north_m, up_m = np.asarray(positions_m, float).reshape(-1, 3).T
        rows = np.arange(len(up_m), dtype=np.int64)[:, None] + np.array([0, 1])
        outlines = np.column_stack([east_m, north_m, np.zeros(len(up_m))])
        return cls(outlines, rows, np.column_stack([east_m, north_m] * 2), up_m, up_m, loss_db, loss_db)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: NDArray[Any]) -> "Solids":
        spread = (
            np.broadcast_to(each, len(self)) for each in (self.wall_loss_db, self.roof_loss_db, self.extra)
        )
        kept = self.rows[chosen], self.bounds_m[chosen], self.base_m[chosen], self.top_m[chosen]
        return Solids(self.outlines, *kept, *(each[chosen] for each in spread))

    def between(self, base_m: ArrayLike, top_m: ArrayLike) -> "Solids":
        """The same footprints at other heights, in the open air."""
        base, top = (np.broadcast_to(np.asarray(ends_m, float), len(self)) for ends_m in (base_m, top_m))
        return replace(self, base_m=base, top_m=top, wall_loss_db=0.0, roof_loss_db=0.0)

    def cells(self) -> FloatArray:
        """The box round each: centre and half sizes."""
        low = np.column_stack([self.bounds_m[:, :2], self.base_m])
        high = np.column_stack([self.bounds_m[:, 2:], self.top_m])
        return np.hstack([(high + low) / 2, (high - low) / 2])
