"""Terrain shadow inside the Emin contour."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from rasterio import features

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid, Raster
from geoemf.services.station import Station
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.visibility import Sight, viewshed

RECEIVER_HEIGHT_M = 10.0
OUTSIDE = 254
_CELL_M = 50.0
_MOST_CELLS_TO_EDGE = 1000


@dataclass(frozen=True)
class Shadow:
    """`sight` holds a `Sight` for each cell in the contour, and OUTSIDE for the others. Shares are of its area."""

    sight: Raster
    hidden_share: float
    unknown_share: float


def find_shadow(terrain: Terrain, station: Station, contour: shapely.Polygon, threads: int | None) -> Shadow:
    """Cells are 50 m, or a multiple of it for a contour beyond 50 km."""
    assert station.ground_asl_m is not None
    assert station.height_agl_m is not None
    radius_m = max(*map(abs, contour.bounds), _CELL_M)
    resolution_m = _CELL_M * math.ceil(radius_m / _CELL_M / _MOST_CELLS_TO_EDGE)
    grid = Grid.around(LocalFrame(station.lat, station.lon), radius_m, resolution_m)
    antenna_asl_m = station.ground_asl_m + station.height_agl_m
    sight = viewshed(
        terrain.on_grid(grid, threads), tx_asl_m=antenna_asl_m, rx_height_m=RECEIVER_HEIGHT_M
    ).values
    is_outside = features.geometry_mask([contour], grid.shape, grid.transform)
    is_outside[grid.rows // 2, grid.columns // 2] = False
    inside = sight[~is_outside]
    sight[is_outside] = OUTSIDE
    return Shadow(
        Raster(grid, sight), float(np.mean(inside == Sight.HIDDEN)), float(np.mean(inside == Sight.UNKNOWN))
    )
