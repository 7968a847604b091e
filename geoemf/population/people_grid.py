"""A population grid. It is counted on its own cells, since warping it makes or loses people."""

import math
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS

from geoemf._core.geo.geodesy import WGS84, transformer
from geoemf._core.geo.grid import Grid
from geoemf._core.geo.shapes import Geometries, beside, mended, polygons_of, reproject
from geoemf._core.units import FloatArray

_LATTICE_CELLS = 8
_CHUNK_POINTS = 1_000_000
_EDGE_DEG = 180 - 1e-9


@dataclass(frozen=True)
class GridWindow:
    """People in each cell of a north-up window, NaN where the grid has no value."""

    people: NDArray[np.floating]
    transform: Affine
    crs: CRS

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        rows, columns = self.people.shape
        (west, north), (east, south) = self.transform @ (0, 0), self.transform @ (columns, rows)
        return west, south, east, north


@dataclass(frozen=True)
class GridSums:
    """For each polygon: its people, the share of it within the grid, and the share on cells with a value."""

    people: FloatArray
    covered_share: FloatArray
    known_share: FloatArray


@dataclass(frozen=True)
class PeopleGrid:
    """One window, or one on each side of 180°."""

    windows: tuple[GridWindow, ...]

    def sums(self, polygons: Geometries, crs: CRS | str) -> GridSums:
        """A cell that an edge cuts counts by the share of it that is inside."""
        people, covered, known = np.zeros((3, len(polygons)))
        if not self.windows or not len(polygons):
            return GridSums(people, covered, known)
        parts, owners = _in_grid_crs(polygons, crs, self.windows[0].crs)
        area = np.bincount(owners, shapely.area(parts), len(polygons))
        for window in self.windows if len(parts) else ():
            west, _, east, _ = window.bounds
            placed = beside(parts, (west + east) / 2) if window.crs.is_geographic else parts
            inside = shapely.area(shapely.intersection(placed, shapely.box(*window.bounds)))
            sums, cells = _exact_sums(window, placed)
            people += np.bincount(owners, sums, len(polygons))
            covered += np.bincount(owners, inside, len(polygons))
            known += np.bincount(owners, cells, len(polygons)) * abs(window.transform.determinant)
        area[area == 0] = np.inf
        return GridSums(people, covered / area, known / area)

    def spread_over(self, grid: Grid) -> FloatArray:
        """People in each cell of another grid. Each of our cells is shared out in small equal pieces."""
        people = np.zeros(grid.rows * grid.columns)
        for window in self.windows:
            _scatter(window, grid, people)
        return people.reshape(grid.shape)

    def known_on(self, grid: Grid) -> NDArray[np.bool_]:
        """The cells of another grid whose centre is on a cell with a value."""
        from rasterio.warp import reproject as warp

        known = np.zeros(grid.shape, dtype=np.uint8)
        for window in self.windows:
            place = {"src_transform": window.transform, "src_crs": window.crs, "src_nodata": 0}
            target = {"dst_transform": grid.transform, "dst_crs": grid.crs, "init_dest_nodata": False}
            warp(np.isfinite(window.people).astype(np.uint8), known, **place, **target)
        return known.astype(bool)


def _in_grid_crs(polygons: Geometries, crs: CRS | str, target: CRS) -> tuple[Geometries, NDArray[np.intp]]:
    """Single polygons, cut at 180° as world grids are, and the index of the one that each came from."""
    in_degrees = mended(reproject(polygons, crs, WGS84))
    pieces = []
    for geometry in in_degrees:
        west, _, east, _ = geometry.bounds
        if west < -180 or east > 180:
            sides = [shapely.box(turn - _EDGE_DEG, -90, turn + _EDGE_DEG, 90) for turn in (-360, 0, 360)]
            geometry = shapely.intersection(geometry, sides)
        pieces.append(polygons_of(geometry))
    owners = np.repeat(np.arange(len(pieces)), [len(parts) for parts in pieces])
    return mended(reproject(beside(np.concatenate(pieces), 0), WGS84, target)), owners


def _exact_sums(window: GridWindow, polygons: Geometries) -> tuple[FloatArray, FloatArray]:
    """The people in each polygon, and the number of cells with a value."""
    from exactextract import exact_extract
    from exactextract.raster import NumPyRasterSource

    raster = NumPyRasterSource(window.people, *window.bounds, srs_wkt=window.crs.to_wkt())
    found = exact_extract(
        raster, gpd.GeoDataFrame(geometry=polygons, crs=window.crs), ["sum", "count"], output="pandas"
    )
    return found["sum"].to_numpy(float), found["count"].to_numpy(float)


class _Landing:
    """Where places on a window, in rows and columns, lie on another grid, in its columns and rows.

    Projecting each would take seconds; between the nodes of a lattice the mapping is all but linear.
    """

    def __init__(self, window: GridWindow, grid: Grid) -> None:
        self._window, self._grid = window, grid
        axes = (np.arange(0, size + _LATTICE_CELLS, _LATTICE_CELLS) for size in window.people.shape)
        self._lattice = self._exact(*np.meshgrid(*axes, indexing="ij"))
        steps = np.concatenate([np.hypot(*np.diff(self._lattice, axis=axis)).ravel() for axis in (1, 2)])
        self.cell_size = np.nanmax(steps, initial=0) / _LATTICE_CELLS  # of the window's, in the grid's

    def __call__(self, rows: NDArray[np.floating], columns: NDArray[np.floating]) -> FloatArray:
        from scipy.ndimage import map_coordinates

        places = np.array([rows.ravel(), columns.ravel()])
        found = np.array(
            [
                map_coordinates(axis, places / _LATTICE_CELLS, order=1, mode="nearest")
                for axis in self._lattice
            ]
        )
        is_at_rim = np.isnan(found[0])  # of a world map, where the lattice has nodes off the earth
        found[:, is_at_rim] = self._exact(*places[:, is_at_rim])
        return found

    def _exact(self, rows: Any, columns: Any) -> FloatArray:
        to_grid = transformer(self._window.crs, self._grid.crs)
        x, y = np.nan_to_num(to_grid.transform(*(self._window.transform @ (columns, rows))), posinf=np.nan)
        return np.array(~self._grid.transform @ (x, y))


def _scatter(window: GridWindow, grid: Grid, people: FloatArray) -> None:
    landing = _Landing(window, grid)
    size = landing.cell_size
    cuts = min(max(math.ceil(2 * size), 1), math.isqrt(_CHUNK_POINTS))
    down, across = ((np.indices((cuts, cuts)) + 0.5) / cuts).reshape(2, -1)
    rows, columns = np.nonzero(window.people > 0)
    x, y = landing(rows + 0.5, columns + 0.5)
    is_near = (x > -size) & (x < grid.columns + size) & (y > -size) & (y < grid.rows + size)
    rows, columns = rows[is_near], columns[is_near]
    chunk = _CHUNK_POINTS // cuts**2
    for start in range(0, len(rows), chunk):
        row, column = rows[start : start + chunk], columns[start : start + chunk]
        x, y = landing(row[:, None] + down, column[:, None] + across)
        is_inside = (x >= 0) & (x < grid.columns) & (y >= 0) & (y < grid.rows)
        cells = y[is_inside].astype(np.intp) * grid.columns + x[is_inside].astype(np.intp)
        pieces = np.repeat(window.people[row, column].astype(float) / cuts**2, cuts**2)
        np.add.at(people, cells, pieces[is_inside])
