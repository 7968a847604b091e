"""People on the cells of a raster, for masks and label rasters of millions of cells."""

import functools
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize

from geoemf._core.geo.grid import Grid
from geoemf._core.geo.shapes import Geometries
from geoemf._core.run.notices import Notice
from geoemf._core.units import FloatArray
from geoemf.population.census import Census
from geoemf.population.headcount import Headcount, tally

_Entries = tuple[NDArray[np.integer], NDArray[np.integer], NDArray[np.floating]]


class CellCensus:
    """Each settlement is shared out over its cells so that none of its people is made or lost.

    So the counts of a grid's parts add up to that of the whole.
    """

    def __init__(self, census: Census, grid: Grid) -> None:
        self.grid = grid
        self._census = census
        self._box = shapely.box(*grid.bounds)
        rows = np.flatnonzero(~census.is_point & shapely.intersects(census.shapes, self._box))
        owner = self._burnt(census.shapes[rows], rows)
        people_grid = census.distribution.grid
        spread = people_grid.spread_over(grid).ravel() if people_grid else None
        on_land, in_homes = self._over_land(owner, spread), self._in_homes()
        self._cell = np.append(on_land[0], in_homes[0])
        self._settlement = np.append(on_land[1], in_homes[1])
        self._share = np.append(on_land[2], in_homes[2])
        self._elsewhere = None if spread is None else np.where(owner < 0, spread, 0)
        self._is_known_land = np.append(~np.isnan(census.population), False)[owner]

    def count(self, mask: NDArray[np.bool_], what: Notice | str | None = None) -> Headcount:
        """People by settlement in the true cells. With `what`, gaps in the data are warned of."""
        is_inside = self._flat(mask).astype(bool, copy=False)
        settlements = self._census.distribution.settlements
        chosen = is_inside[self._cell]
        shares = np.bincount(self._settlement[chosen], self._share[chosen], len(settlements)).astype(float)
        no_data_share = np.count_nonzero(is_inside & ~self.is_known.ravel()) / (
            int(np.count_nonzero(is_inside)) or 1
        )
        elsewhere = None if self._elsewhere is None else float(self._elsewhere.sum(where=is_inside))
        headcount = tally(settlements, shares, float(no_data_share), elsewhere)
        if what:
            headcount.warn_of_gaps(what)
        return headcount

    @functools.cached_property
    def people(self) -> FloatArray:
        """The known people in each cell, in the grid's shape."""
        if self._elsewhere is not None and self._census.is_grid_alone:
            return self._elsewhere.reshape(self.grid.shape)
        people = self._share * np.nan_to_num(self._census.population)[self._settlement]
        cells = self.grid.rows * self.grid.columns
        return np.bincount(self._cell, people, cells).astype(float, copy=False).reshape(self.grid.shape)

    def shares_by_label(self, labels: NDArray[np.integer]) -> pd.DataFrame:
        """The `share` of each `settlement`, a row of `Population.settlements`, under each `label` from 0 up."""
        label = self._flat(labels)[self._cell].astype(np.int64)
        is_used = (label >= 0) & (self._share > 0)
        settlements = max(len(self._census.shapes), 1)
        codes, pairs = pd.factorize(label[is_used] * settlements + self._settlement[is_used], sort=True)
        share = np.bincount(codes, self._share[is_used], len(pairs)).astype(float)
        return pd.DataFrame(
            {"label": pairs // settlements, "settlement": pairs % settlements, "share": share}
        )

    @functools.cached_property
    def is_known(self) -> NDArray[np.bool_]:
        """The cells of whose people there is data, in the grid's shape."""
        census = self._census
        if census.distribution.grid and census.is_grid_alone:
            return census.distribution.grid.known_on(self.grid)
        if not census.is_point.any():
            return self._is_known_land.reshape(self.grid.shape)
        land = census.known_land(self._box)
        return self._burnt(land, np.zeros(len(land), dtype=int)).reshape(self.grid.shape) == 0

    def _flat(self, raster: NDArray[Any]) -> NDArray[Any]:
        if raster.shape != self.grid.shape:
            raise ValueError(f"The raster's shape is {raster.shape}, but the grid's is {self.grid.shape}.")
        return raster.ravel()

    def _burnt(self, polygons: Geometries, values: NDArray[np.integer]) -> NDArray[np.int32]:
        """The value of the polygon at each cell's centre, or -1."""
        burnt = np.full(self.grid.shape, -1, dtype=np.int32)
        if len(polygons):
            # Handing over the vertices is the slow part, and few of them matter at a cell's size.
            outlines = shapely.simplify(polygons, self.grid.resolution_m / 50)
            rasterize(_as_geojson(outlines, values), out=burnt, transform=self.grid.transform)
        return burnt.ravel()

    def _over_land(self, owner: NDArray[np.int32], spread: FloatArray | None) -> _Entries:
        """Cell, settlement and share, for the settlements that go by area or by the population grid."""
        census = self._census
        is_spread = (census.method == "area") | (census.method == "grid")
        inside = np.where(is_spread, census.shares(self._box), 0)
        cell = np.flatnonzero(np.append(is_spread, False)[owner]).astype(np.int32)
        settlement = owner[cell]
        weight = np.ones(len(cell))
        if spread is not None:
            weight = np.where((census.method == "grid")[settlement], spread[cell], 1)
        totals = np.bincount(settlement, weight, len(inside))
        weight *= np.divide(inside, totals, out=np.zeros(len(inside)), where=totals > 0)[settlement]
        missed = np.flatnonzero((totals == 0) & (inside > 0))  # too small to hold a cell's centre
        x, y = shapely.get_coordinates(
            shapely.point_on_surface(shapely.intersection(census.shapes[missed], self._box))
        ).T
        return (
            np.append(cell, self._cell_at(x, y)),
            np.append(settlement, missed.astype(np.int32)),
            np.append(weight, inside[missed]),
        )

    def _in_homes(self) -> _Entries:
        west, south, east, north = self.grid.bounds
        x, y, homes = self._census.home_x, self._census.home_y, self._census.distribution.homes
        inside = (x >= west) & (x < east) & (y > south) & (y <= north)
        return (
            self._cell_at(x[inside], y[inside]),
            homes.settlement[inside].astype(np.int32),
            homes.share[inside],
        )

    def _cell_at(self, x: FloatArray, y: FloatArray) -> NDArray[np.int32]:
        grid = self.grid
        row = np.clip((grid.north_m - y) // grid.resolution_m, 0, grid.rows - 1)
        column = np.clip((x - grid.west_m) // grid.resolution_m, 0, grid.columns - 1)
        return (row * grid.columns + column).astype(np.int32)


def _as_geojson(outlines: Geometries, values: NDArray[np.integer]) -> list[tuple[dict[str, Any], int]]:
    """Each polygon with its value. Made in bulk, this is many times quicker than Shapely's own mapping."""
    parts, owners = shapely.get_parts(outlines, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    corners = np.split(shapely.get_coordinates(rings), np.cumsum(shapely.get_num_coordinates(rings))[:-1])
    polygons: dict[int, list[Any]] = {}
    for part, ring in zip(part_of_ring.tolist(), corners, strict=False):
        polygons.setdefault(part, []).append(ring.tolist())
    return [
        ({"type": "Polygon", "coordinates": own}, int(values[owners[part]])) for part, own in polygons.items()
    ]
