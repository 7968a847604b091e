"""Who lives where, ready to be counted in polygons or on a raster."""

from typing import TYPE_CHECKING

import geopandas as gpd
from pyproj import CRS

from geoemf._core.geo.grid import Grid
from geoemf.population.census import Census
from geoemf.population.distribution import LEAST_FLOOR_M2_PER_HEAD, distribute
from geoemf.population.people_areas import PeopleAreas
from geoemf.population.people_grid import PeopleGrid

if TYPE_CHECKING:
    from geoemf.population.cells import CellCensus


class Population:
    """Settlements, and perhaps a grid or buildings that show where in them people live.

    `settlements` has `name`, `population` (NaN if unknown) and polygons or points in WGS 84, and may be empty.
    `buildings` has the homes' footprints in WGS 84 and their `floors`. They are used in a settlement
    only where they have `least_floor_m2_per_head`.
    """

    def __init__(
        self,
        settlements: gpd.GeoDataFrame,
        grid: PeopleGrid | PeopleAreas | None = None,
        buildings: gpd.GeoDataFrame | None = None,
        least_floor_m2_per_head: float = LEAST_FLOOR_M2_PER_HEAD,
    ) -> None:
        self._distribution = distribute(settlements, grid, buildings, least_floor_m2_per_head)
        self._censuses: dict[CRS, Census] = {}

    @property
    def settlements(self) -> gpd.GeoDataFrame:
        """`name`, `population`, `method` (area, points, buildings or grid) and the geometry in WGS 84."""
        return self._distribution.settlements

    def in_crs(self, crs: CRS) -> Census:
        """For counting in polygons of a metric system. The settlements are projected once for each."""
        if crs not in self._censuses:
            self._censuses[crs] = Census(self._distribution, crs)
        return self._censuses[crs]

    def on_grid(self, grid: Grid) -> "CellCensus":
        """For counting in masks and label rasters. Keep it for all the rasters on the grid."""
        from geoemf.population.cells import CellCensus  # loads rasterio

        return CellCensus(self.in_crs(grid.crs), grid)
