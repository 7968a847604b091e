"""A population grid that comes as polygons: squares, hexagons or census districts."""

import functools
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.grid import Grid
from geoemf._core.geo.shapes import Geometries, beside, mended, reproject
from geoemf._core.units import FloatArray
from geoemf.population.people_grid import GridSums


@dataclass(frozen=True)
class PeopleAreas:
    """Polygons in WGS 84, each with people spread evenly over it. It answers as a `PeopleGrid` does.

    Publishers leave out the cells where nobody lives. So all within the polygons' convex hull is covered, as
    by a raster, but only the polygons themselves have a value.
    """

    polygons: Geometries
    people: FloatArray
    middle_lon: float

    def sums(self, polygons: Geometries, crs: CRS | str) -> GridSums:
        """An area that an edge cuts counts by the share of it that is inside."""
        people, covered, known, size = np.zeros((4, len(polygons)))
        parts, owners = shapely.get_parts(mended(reproject(polygons, crs, WGS84)), return_index=True)
        for part, owner in zip(beside(parts, self.middle_lon), owners, strict=True):
            shapely.prepare(part)
            rows = self._tree.query(part, predicate="intersects")
            whole = shapely.area(self.polygons[rows])
            inside, is_cut = whole.copy(), ~shapely.contains_properly(part, self.polygons[rows])
            inside[is_cut] = shapely.area(shapely.intersection(self.polygons[rows[is_cut]], part))
            people[owner] += (self.people[rows] * inside / whole).sum()
            known[owner] += inside.sum()
            covered[owner] += part.intersection(self._hull).area
            size[owner] += part.area
        size[size == 0] = np.inf
        return GridSums(people, covered / size, np.minimum(known / size, 1))

    def spread_over(self, grid: Grid) -> FloatArray:
        """People in each cell of a grid, by the share of each area that the cell holds."""
        rows, cells, shares = self._on_cells(grid)
        people = np.bincount(cells, self.people[rows] * shares[0], grid.rows * grid.columns)
        return people.astype(float).reshape(grid.shape)

    def known_on(self, grid: Grid) -> NDArray[np.bool_]:
        """The cells of a grid that lie mostly on the areas."""
        _, cells, shares = self._on_cells(grid)
        return np.bincount(cells, shares[1], grid.rows * grid.columns).reshape(grid.shape) >= 0.5

    @functools.cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.polygons)

    @functools.cached_property
    def _hull(self) -> shapely.Geometry:
        return shapely.GeometryCollection(list(self.polygons)).convex_hull

    def _on_cells(self, grid: Grid) -> tuple[NDArray[np.intp], NDArray[np.intp], FloatArray]:
        """Each area and cell that meet, with the share of the area and the share of the cell."""
        from exactextract import exact_extract
        from exactextract.raster import NumPyRasterSource

        placed = mended(reproject(self.polygons, WGS84, grid.crs))
        rows = np.flatnonzero(shapely.intersects(placed, shapely.box(*grid.bounds)))
        if not len(rows):
            return rows, rows, np.zeros((2, 0))
        raster = NumPyRasterSource(np.ones(grid.shape, np.uint8), *grid.bounds, srs_wkt=grid.crs.to_wkt())
        areas = gpd.GeoDataFrame(geometry=placed[rows], crs=grid.crs)
        found = exact_extract(raster, areas, ["cell_id", "coverage"], output="pandas")
        rows = np.repeat(rows, found["cell_id"].map(len))
        of_cell = np.concatenate(found["coverage"].tolist()).astype(float)
        of_area = of_cell * grid.resolution_m**2 / shapely.area(placed)[rows]
        return rows, np.concatenate(found["cell_id"].tolist()).astype(np.intp), np.array([of_area, of_cell])
