"""North-up rasters of square cells. An array always travels with its grid."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run import size_limits
from geoemf._core.units import FloatArray

RESULT_TAG = "GEOEMF_RESULT"  # marks a raster as a result, which may lie beside the terrain that it came from


@dataclass(frozen=True)
class Grid:
    """Cells in a metric CRS. `west_m` and `north_m` are the outer edges of the first cell."""

    crs: CRS
    west_m: float
    north_m: float
    resolution_m: float
    rows: int
    columns: int

    def __post_init__(self) -> None:
        size_limits.GRID_CELLS.check(self.rows * self.columns, f"A grid of {self.resolution_m:g} m cells")

    @classmethod
    def around(cls, frame: LocalFrame, radius_m: float, resolution_m: float) -> "Grid":
        """An odd-sized square whose middle cell is centred on the frame's origin."""
        half = math.ceil(radius_m / resolution_m - 1e-9)
        edge_m = (half + 0.5) * resolution_m
        return cls(frame.crs, -edge_m, edge_m, resolution_m, 2 * half + 1, 2 * half + 1)

    @classmethod
    def covering(cls, crs: CRS, bounds: tuple[float, float, float, float], resolution_m: float) -> "Grid":
        """The cells, on multiples of the resolution, that cover west, south, east, north."""
        west, south = (math.floor(edge / resolution_m) for edge in bounds[:2])
        east, north = (math.ceil(edge / resolution_m) for edge in bounds[2:])
        return cls(crs, west * resolution_m, north * resolution_m, resolution_m, north - south, east - west)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def transform(self) -> Affine:
        return Affine(self.resolution_m, 0, self.west_m, 0, -self.resolution_m, self.north_m)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east, north."""
        south_m = self.north_m - self.rows * self.resolution_m
        return self.west_m, south_m, self.west_m + self.columns * self.resolution_m, self.north_m

    @property
    def x_m(self) -> FloatArray:
        """Centres of the columns, west to east."""
        return self.west_m + (np.arange(self.columns) + 0.5) * self.resolution_m

    @property
    def y_m(self) -> FloatArray:
        """Centres of the rows, north to south."""
        return self.north_m - (np.arange(self.rows) + 0.5) * self.resolution_m

    def part(self, row: int, column: int, rows: int, columns: int) -> "Grid":
        """A window of this grid, cut at its far edges."""
        return Grid(
            self.crs,
            self.west_m + column * self.resolution_m,
            self.north_m - row * self.resolution_m,
            self.resolution_m,
            min(rows, self.rows - row),
            min(columns, self.columns - column),
        )


@dataclass(frozen=True)
class Raster:
    """Values on a grid. In a float raster NaN means no result."""

    grid: Grid
    values: NDArray[Any]
