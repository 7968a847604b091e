"""Resampling terrain to one metric grid."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from geoemf._core.geo.grid import Raster
from geoemf._core.geo.shapes import Bounds
from geoemf._core.run import memory
from geoemf._core.run.job import running
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import warn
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
    """The terrain on square cells in a metric CRS. Cells with no terrain are NaN."""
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
            warn(f"{empty_share:.0%} of the cells lie outside the given terrain, and are left empty.")
        return raster
