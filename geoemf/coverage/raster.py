"""The raster of one antenna, sector by sector.

Rays carry each term of the model outward and say where on a path its maxima lie. A cell then reads its own
profile at those few critical samples only, so its cost does not grow with its distance.
"""

import math

import numpy as np

from geoemf._core.geo.geodesy import WGS84, LocalFrame, transformer
from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.run import progress
from geoemf._core.run.parallel import map_threads
from geoemf._core.run.provenance import notify
from geoemf.antenna.model import Antenna
from geoemf.coverage.model import find_model
from geoemf.coverage.predictor import Predictor
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.coverage.sweep.ground import read_ground, warn_of_unmarked_sea
from geoemf.coverage.sweep.layout import GroundArrays
from geoemf.coverage.sweep.sectors import SECTOR_RAYS, Integers, SectorGrid, find_runs, list_cells
from geoemf.coverage.sweep.warp import disc_points, fit_warp
from geoemf.errors import InputError

_RAY_SPACING_STEPS = 2.0  # at the rim
_WARP_TOLERANCE_CELLS = 0.05
_BAND_ROWS = 64


def sweep(
    surroundings: PropagationData,
    antenna: Antenna,
    settings: Settings,
    *,
    grid: Grid | None = None,
    threads: int | None = None,
) -> Raster:
    """The field in dB(µV/m), or for line of sight 1 and 0, as float32.

    A cell beyond the radius is NaN, and so is one whose path lacks terrain or clutter. The grid may be in any
    projected CRS; by default it is `Grid.around` the antenna.
    """
    frame = LocalFrame(antenna.lat, antenna.lon)
    grid = grid or Grid.around(frame, settings.radius_m, settings.resolution_m)
    ground = read_ground(surroundings, frame, settings, threads)
    warn_of_model_limits(ground, surroundings, settings)
    return fill_grid(Predictor(surroundings, ground, antenna, settings), frame, grid, threads)


def warn_of_model_limits(ground: GroundArrays, surroundings: PropagationData, settings: Settings) -> None:
    """Say what the model will get wrong on this ground."""
    model = find_model(settings.model)
    if model.gives_field:
        warn_of_unmarked_sea(ground, surroundings)
    if model.shortest_km:
        notify("model-invalid-near-mast", model=model.title, shortest_km=model.shortest_km)


def fill_grid(predictor: Predictor, frame: LocalFrame, grid: Grid, threads: int | None = None) -> Raster:
    """The sweep proper, over ground that has been read."""
    sector_grid = _sector_grid(frame, grid, predictor.settings)
    runs = _runs(sector_grid, threads)
    bounds = np.searchsorted(runs[:, 0], np.arange(sector_grid.sectors + 1))
    values = np.full(grid.shape, np.nan, np.float32)
    with progress.tracking("Coverage", float(runs[:, 3].sum())) as advance:

        def fill_sector(sector: int) -> None:
            own_runs = runs[bounds[sector] : bounds[sector + 1]]
            count = int(own_runs[:, 3].sum())
            indices, receivers_m = np.empty(count, np.int64), np.empty((count, 2))
            list_cells(sector_grid, own_runs, indices, receivers_m)
            values.ravel()[indices] = predictor.in_sector(receivers_m, sector, sector_grid.sectors)
            advance(count)

        map_threads(fill_sector, np.flatnonzero(np.diff(bounds)).tolist(), threads)
    return Raster(grid, values)


def _sector_grid(frame: LocalFrame, grid: Grid, settings: Settings) -> SectorGrid:
    east_m, north_m = disc_points(settings.radius_m)
    x_m, y_m = east_m, north_m
    if grid.crs is not frame.crs:
        lat, lon = frame.to_lat_lon(east_m, north_m)
        x_m, y_m = transformer(WGS84, grid.crs).transform(lon, lat)
    columns, rows = (
        (x_m - grid.west_m) / grid.resolution_m - 0.5,
        (grid.north_m - y_m) / grid.resolution_m - 0.5,
    )
    warp, error_m = np.zeros(0), math.inf
    if np.isfinite(columns + rows).all():
        warp, error_m = fit_warp(columns - columns[0], rows - rows[0], east_m, north_m)
    if error_m > _WARP_TOLERANCE_CELLS * grid.resolution_m:
        raise InputError(
            f"{grid.crs.name} is too distorted within {settings.radius_km:g} km of {frame.lat:.4f}, "
            f"{frame.lon:.4f} to hold the raster. Use a coordinate system made for that area."
        )
    rays = 2 * math.pi * settings.radius_m / (_RAY_SPACING_STEPS * settings.step_m)
    # The warp means nothing far outside the circle, so only the cells around that are looked at.
    window = _span(rows, grid.rows) + _span(columns, grid.columns)
    sectors = max(math.ceil(rays / SECTOR_RAYS), 8)
    return SectorGrid(
        warp, float(columns[0]), float(rows[0]), grid.columns, window, settings.radius_m, sectors
    )


def _span(rim: np.ndarray, size: int) -> tuple[int, int]:
    margin = 0.002 * np.ptp(rim) + 1  # the rim bulges between its points
    first, last = np.clip([rim.min() - margin, rim.max() + margin + 1], 0, size)
    return int(first), int(last)


def _runs(sector_grid: SectorGrid, threads: int | None) -> Integers:
    """The runs of cells within the radius, by sector."""
    first_row, last_row, first_column, last_column = sector_grid.window

    def in_band(row: int) -> Integers:
        runs = np.empty((_BAND_ROWS * (last_column - first_column), 4), np.int64)
        return runs[: find_runs(sector_grid, row, min(row + _BAND_ROWS, last_row), runs)].copy()

    bands = map_threads(in_band, range(first_row, last_row, _BAND_ROWS), threads)
    runs = np.concatenate([np.empty((0, 4), np.int64), *bands])
    return runs[
        np.argsort(runs[:, 0].astype(np.uint16 if sector_grid.sectors < 2**16 else np.int64), kind="stable")
    ]
