"""The ground round a site. Heights throughout exposure work are on its datum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.terrain.mosaic import Terrain

_FINE_RESOLUTION_M = 2.0


@dataclass(frozen=True)
class Ground:
    """With no terrain it is flat at `site_m`. Where the terrain has a gap, heights are NaN."""

    frame: LocalFrame
    site_m: float
    terrain: Terrain | None = None

    def at_lat_lon_m(self, lat: ArrayLike, lon: ArrayLike) -> FloatArray:
        if self.terrain is None or not np.size(lat):
            return np.full(np.shape(lat), self.site_m)
        return self.terrain.heights_m(lat, lon, _FINE_RESOLUTION_M)

    def at_m(self, east_m: ArrayLike, north_m: ArrayLike) -> FloatArray:
        return self.at_lat_lon_m(*self.frame.to_lat_lon(east_m, north_m))

    def range_in_cells_m(self, grid: Grid) -> tuple[FloatArray, FloatArray]:
        """The lowest and highest ground in each cell, taken over its own centre and its neighbours'."""
        if self.terrain is None:
            return np.full(grid.shape, self.site_m), np.full(grid.shape, self.site_m)
        step_m = grid.resolution_m
        wider = Grid(
            grid.crs, grid.west_m - step_m, grid.north_m + step_m, step_m, grid.rows + 2, grid.columns + 2
        )
        heights_m = self.terrain.on_grid(wider, threads=1).values.astype(float)
        shifted = [heights_m[r : r + grid.rows, c : c + grid.columns] for r in range(3) for c in range(3)]
        return np.min(shifted, axis=0), np.max(shifted, axis=0)

    def under_antenna_m(self, antenna: Antenna) -> float:
        """The level that the antenna's height counts from."""
        if self.terrain is None:
            return self.site_m  # buildings stand on the same plane, so no mast may be lifted off it
        if antenna.ground_asl_m is not None:
            return antenna.ground_asl_m
        if not antenna.is_on_own_mast:
            return self.site_m
        height_m = float(self.at_lat_lon_m(antenna.lat, antenna.lon))
        if np.isnan(height_m):
            raise self.terrain.missing_error(f"the mast of {antenna.name}", antenna.lat, antenna.lon)
        return height_m

    def antenna_positions_m(self, antennas: Sequence[Antenna]) -> FloatArray:
        return np.array([(a.east_m, a.north_m, self.under_antenna_m(a) + a.height_agl_m) for a in antennas])
