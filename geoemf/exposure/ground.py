"""The ground round a site. Heights throughout exposure work are on its datum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoemf._core.geo.geodesy import WGS84, LocalFrame
from geoemf._core.geo.grid import Grid
from geoemf._core.geo.shapes import reproject
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.terrain.mosaic import Terrain

HEAD_HEIGHT_M = 2.0

_FINE_RESOLUTION_M = 2.0
_GROUND_SAMPLE_M = 5.0
_RADIALS, _ROOF_SEARCH_M = 16, 80.0
_WALL_SLOPE, _STEEP_SLOPE = 1.0, 0.7  # loose ground does not stand steeper than about 35°
_BESIDE_M, _LEAST_WALL_M = 10.0, 2.5
_BUMP_RADIUS_M = 44.0  # a cell and a half of the surface models that can be downloaded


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

    def street_m(self, east_m: FloatArray, north_m: FloatArray) -> FloatArray:
        """The level of the street if the terrain at a place looks like a roof, and else the terrain's own.

        A roof has a wall close by, or steep falls on opposite sides. A surface model that is known as one is too
        coarse to show walls, so there any bump counts.
        """
        own_m = self.at_m(east_m, north_m)
        if self.terrain is None or not len(own_m):
            return own_m
        bearings, steps_m = (
            np.radians(np.arange(_RADIALS) * 360 / _RADIALS),
            np.arange(0, _ROOF_SEARCH_M + 1, _FINE_RESOLUTION_M),
        )
        # So close by, degrees are linear in metres, which saves a geodesic for each step.
        ends_m = _ROOF_SEARCH_M * np.array([np.sin(bearings), np.cos(bearings)])
        starts = np.array(self.frame.to_lat_lon(east_m, north_m))[:, :, None]
        ends = np.array(self.frame.to_lat_lon(east_m[:, None] + ends_m[0], north_m[:, None] + ends_m[1]))
        lat, lon = (
            starts[..., None] + ((ends - starts + 180) % 360 - 180)[..., None] * steps_m / _ROOF_SEARCH_M
        )
        around_m = self.at_lat_lon_m(lat, (lon + 180) % 360 - 180)  # [place, radial, step]
        slopes, drops_m = -np.diff(around_m) / _FINE_RESOLUTION_M, own_m[:, None, None] - around_m[..., 1:]

        def walls_m(least_slope: float) -> FloatArray:
            return np.where((slopes >= least_slope) & (drops_m >= _LEAST_WALL_M), drops_m, 0.0)

        beside_m = walls_m(_WALL_SLOPE)[..., steps_m[1:] <= _BESIDE_M].max(axis=(1, 2))
        falls_m = walls_m(_STEEP_SLOPE).max(axis=2)
        is_roof = (beside_m > 0) | ((falls_m > 0) & (np.roll(falls_m, _RADIALS // 2, axis=1) > 0)).any(axis=1)
        drop_m = np.where(is_roof, falls_m.max(axis=1), 0.0)
        if self.terrain.is_surface_model:
            ring_m = drops_m[..., np.searchsorted(steps_m[1:], _BUMP_RADIUS_M)]
            drop_m = np.fmax(
                drop_m, np.fmax.reduce(ring_m + np.roll(ring_m, _RADIALS // 2, axis=1), axis=1) / 2
            )
        return own_m - drop_m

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
        if antenna.roof:
            return self.under_roof_m(antenna)[1]
        if antenna.ground_asl_m is not None:
            return antenna.ground_asl_m
        if not antenna.is_on_own_mast:
            return self.site_m
        height_m = float(self.at_lat_lon_m(antenna.lat, antenna.lon))
        if np.isnan(height_m):
            raise self.terrain.missing_error(f"the mast of {antenna.name}", antenna.lat, antenna.lon)
        return height_m

    def under_roof_m(self, antenna: Antenna) -> tuple[float, float]:
        """The lowest level that the height of its building may count from, and the highest, from which it does."""
        assert antenna.roof
        footprint = reproject(antenna.roof.footprint, WGS84, self.frame.crs)
        levels_m = self.at_m(*samples_m(footprint).T)
        if self.terrain and np.isnan(levels_m).any():
            raise self.terrain.missing_error(f"the building under {antenna.name}", antenna.lat, antenna.lon)
        street_m = self.street_m(*shapely.get_coordinates(footprint.point_on_surface()).T)
        return float(min(levels_m.min(), street_m[0])), float(levels_m.max())

    def antenna_positions_m(self, antennas: Sequence[Antenna]) -> FloatArray:
        return np.array([(a.east_m, a.north_m, self.under_antenna_m(a) + a.height_agl_m) for a in antennas])


def samples_m(footprint: shapely.Geometry) -> FloatArray:
    """Rows of east and north, at which to take the ground under a footprint."""
    west_m, south_m, east_m, north_m = footprint.bounds
    step_m = max(_GROUND_SAMPLE_M, (east_m - west_m) / 200, (north_m - south_m) / 200)
    lattice_m = np.mgrid[west_m:east_m:step_m, south_m:north_m:step_m].reshape(2, -1)
    inner_m = lattice_m.T[shapely.contains_xy(footprint, *lattice_m)]
    return np.concatenate([inner_m, shapely.get_coordinates(footprint.segmentize(step_m))])
