"""Resampling terrain to one metric grid."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from geoemf._core.geo.grid import Raster
from geoemf._core.geo.shapes import Bounds
from geoemf._core.run import memory
from geoemf._core.run.job import running
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import notify
from geoemf.errors import MissingTerrainError
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.survey import resampling_grid

_LEAST_BYTES_PER_CELL = 8  # the heights, and their copy for the file


def build_dtm(
    dtm: Terrain | str | Path | Sequence[str | Path],
    *,
    resolution_m: float = 50,
    crs: str | None = None,
    bounds_deg: Bounds | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Raster:
    """Resample a terrain model to square cells in a metric coordinate system.

    Parameters
    ----------
    dtm : Terrain, path, or a list of paths
        The terrain model.
    resolution_m : float, default 50
        The side of a cell, 0.1 to 10,000 m.
    crs : str, optional
        A system that is mapped in metres. By default it is the rasters' own if that is metric, and else UTM.
    bounds_deg : tuple of four floats, optional
        West, south, east and north in degrees. By default the whole terrain is taken.
    threads : int, optional
        The number of threads. By default there is one for each core.
    progress : callable, optional
        Called as ``progress(step, share)``, with `share` from 0 to 1 in each step.
    cancel : threading.Event, optional
        Once it is set, the call raises `Cancelled`.

    Returns
    -------
    Raster
        Heights above sea level in m. Cells with no terrain are NaN.

    Raises
    ------
    MissingTerrainError
        If no cell has terrain.
    InputError
        If a value is out of range, or the terrain cannot be read.
    """
    with running(progress, cancel):
        terrain = dtm if isinstance(dtm, Terrain) else Terrain.open(dtm)
        grid = resampling_grid(terrain, resolution_m, crs, bounds_deg)
        memory.require_room(grid.rows * grid.columns, _LEAST_BYTES_PER_CELL)
        raster = terrain.on_grid(grid, threads)
        empty_share = np.isnan(raster.values).mean()
        if empty_share == 1:
            raise MissingTerrainError(
                f"{', '.join(terrain.locations)} has no terrain in that area. 'geoemf dtm info' shows what it covers."
            )
        if empty_share >= 0.005:
            notify("cells-outside-terrain", share=empty_share)
        return raster
