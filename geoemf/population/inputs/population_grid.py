"""The window of a population raster that a job needs, on the raster's own cells."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.windows import Window

from geoemf._core.geo.geodesy import WGS84, parse_crs, transformer
from geoemf._core.geo.shapes import Bounds, halves_of, turns_of
from geoemf._core.run import size_limits
from geoemf._core.run.provenance import record_input, warn
from geoemf._core.run.warning_filters import library_warnings_hidden
from geoemf._core.text_files import require_file
from geoemf.errors import InputError
from geoemf.population.people_grid import GridWindow, PeopleGrid

_DENSITY_NAME = re.compile(r"density|_pd_|sűrűség|suruseg|/km|per.?km", re.IGNORECASE)


def read_population_grid(path: Path, bounds_deg: Bounds) -> PeopleGrid:
    """The first band, as people in each cell. Nodata and negative cells have no value."""
    require_file(path, "population grid")
    record_input(path)
    try:
        with library_warnings_hidden():
            dataset = rasterio.open(path)
        with dataset:
            crs = _checked_crs(dataset, path)
            windows = filter(None, (_window(dataset, box) for box in _boxes(dataset, crs, bounds_deg)))
            grid = PeopleGrid(tuple(_read(dataset, window, crs, path) for window in windows))
            units = dataset.units[0] or ""
    except RasterioError as error:
        raise InputError(f"{path}: the population grid cannot be read ({error}). Give a GeoTIFF.") from error
    if not grid.windows:
        warn(f"{path.name}: the population grid does not reach the area of this job.")
    if _DENSITY_NAME.search(f"{path.name} {units}"):
        warn(
            f"{path.name}: this seems to hold people per km², but is read as people in each cell. "
            "Use the grid of counts."
        )
    return grid


def _checked_crs(dataset: Any, path: Path) -> CRS:
    if not dataset.crs or not dataset.count or dataset.transform.is_identity:
        raise InputError(
            f"{path}: the population grid has no coordinate system (CRS). Assign one, as with "
            "'gdal_translate -a_srs EPSG:3035'."
        )
    if dataset.transform.b or dataset.transform.d or dataset.transform.a < 0:
        raise InputError(f"{path}: the population grid is rotated. Give one whose rows run west to east.")
    return parse_crs(dataset.crs.to_wkt(), str(path))


def _boxes(dataset: Any, crs: CRS, bounds_deg: Bounds) -> list[Bounds]:
    if crs.is_geographic:
        return turns_of(bounds_deg)
    boxes = [
        transformer(WGS84, crs).transform_bounds(*half, densify_pts=51) for half in halves_of(bounds_deg)
    ]
    if not np.isfinite(boxes).all():
        return [dataset.bounds]
    if len(boxes) == 2 and boxes[0][0] <= boxes[1][2] and boxes[1][0] <= boxes[0][2]:
        corners = np.array(boxes)  # a system that runs on across 180°: no cell may be read twice
        return [(*corners[:, :2].min(axis=0), *corners[:, 2:].max(axis=0))]
    return boxes


def _window(dataset: Any, box: Bounds) -> Window | None:
    columns, rows = ~dataset.transform @ (np.array(box[::2]), np.array(box[1::2]))
    left, right = max(math.floor(columns.min()) - 1, 0), min(math.ceil(columns.max()) + 1, dataset.width)
    top, bottom = max(math.floor(rows.min()) - 1, 0), min(math.ceil(rows.max()) + 1, dataset.height)
    return Window(left, top, right - left, bottom - top) if left < right and top < bottom else None


def _read(dataset: Any, window: Window, crs: CRS, path: Path) -> GridWindow:
    size_limits.GRID_CELLS.check(window.width * window.height, path)
    people = dataset.read(1, window=window, masked=True).astype(np.float32).filled(np.nan)
    people = people * np.float32(dataset.scales[0]) + np.float32(dataset.offsets[0])
    people[~np.isfinite(people) | (people < 0)] = np.nan
    transform = dataset.transform @ Affine.translation(window.col_off, window.row_off)
    if transform.e > 0:  # stored from the south, as netCDF often is
        people = np.ascontiguousarray(people[::-1])
        transform @= Affine.translation(0, window.height) @ Affine.scale(1, -1)
    return GridWindow(people, transform, crs)
