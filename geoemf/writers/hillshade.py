"""The background of maps: the terrain model's own relief, which needs no network."""

import numpy as np

from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.run.provenance import recording_silently
from geoemf.writers import placement
from geoemf.writers.bundle import Bundle

NO_TERRAIN = 0
_FLAT_GREY = 238
_CELLS_ACROSS = 850
_VIEWS_ACROSS = 1.9  # a wide screen shows this much more than the results
_FINEST_M = 20.0  # finer cells would show the facets of a usual terrain model


def background_heights(bundle: Bundle) -> Raster | None:
    """Heights under the first view and well beyond it."""
    if bundle.terrain is None or isinstance(bundle.terrain, Raster):
        return bundle.terrain
    west, south, east, north = placement.view_bounds_m(bundle)
    half_m = max(_VIEWS_ACROSS * max(east - west, north - south) / 2, 50 * _FINEST_M)
    x_m, y_m = (west + east) / 2, (south + north) / 2
    grid = Grid.covering(
        placement.centre(bundle).crs,
        (x_m - half_m, y_m - half_m, x_m + half_m, y_m + half_m),
        max(_FINEST_M, round(2 * half_m / _CELLS_ACROSS)),
    )
    with recording_silently():  # voids under a mere picture do not bear on the results
        return bundle.terrain.on_grid(grid)


def hillshade(heights: Raster) -> Raster:
    """Light greys, lit from the north-west, so that colours drawn over them stay readable."""
    if min(heights.grid.shape) < 2:
        return Raster(heights.grid, np.full(heights.grid.shape, NO_TERRAIN, np.uint8))
    resolution_m = heights.grid.resolution_m
    exaggeration = float(np.clip(np.sqrt(resolution_m / 30), 1, 4))  # coarse cells flatten slopes
    southward, eastward = np.gradient(heights.values.astype(np.float32) * exaggeration, resolution_m)
    light = (1 + (eastward + southward) * np.float32(0.5**0.5)) / np.sqrt(1 + eastward**2 + southward**2)
    grey = np.clip(_FLAT_GREY + (light - 1) * np.where(light > 1, 50, 110), 130, 254)
    # Steps of two cannot be seen, and halve what a page has to carry.
    grey = np.where(np.isnan(grey), NO_TERRAIN, np.round(grey / 2) * 2)
    return Raster(heights.grid, grey.astype(np.uint8))
