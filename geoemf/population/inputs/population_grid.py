"""The window of a population grid that a job needs, on the grid's own cells."""

import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.warp import reproject
from rasterio.windows import Window

from geoemf._core import archives
from geoemf._core.geo.geodesy import WGS84, parse_crs, transformer
from geoemf._core.geo.grid import RESULT_TAG
from geoemf._core.geo.shapes import Bounds, halves_of, turns_of
from geoemf._core.run import size_limits
from geoemf._core.run.provenance import notify, record_input
from geoemf._core.run.warning_filters import library_warnings_hidden
from geoemf._core.text_files import require_file
from geoemf.errors import InputError
from geoemf.population.inputs.population_areas import read_population_areas
from geoemf.population.people_areas import PeopleAreas
from geoemf.population.people_grid import GridWindow, PeopleGrid
from geoemf.readers.vector.files import choose, files_below
from geoemf.readers.vector.formats import opening_of
from geoemf.readers.vector.kind import LayerKind
from geoemf.readers.vector.layer import Source, as_source
from geoemf.site.tables.layer import LayerSource

_DENSITY_NAME = re.compile(r"density|_pd_|sűrűség|suruseg|/km|per.?km", re.IGNORECASE)
_RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".bil", ".nc", ".vrt")

_Raster = tuple[Path, str | None]  # a file, and the member of it if it is a zip archive


def read_population_grid(source: Source, bounds_deg: Bounds) -> PeopleGrid | PeopleAreas:
    """The first band of each raster as people in each cell, or else a layer's polygons.

    Nodata and negative cells have no value. Where rasters overlap, the first that has people prevails.
    """
    source = as_source(source)
    found = [] if source.features else [_rasters_at(path) for path in source.paths]
    if not any(found):
        return read_population_areas(source, bounds_deg)
    if not all(found):
        raise InputError(
            f"{source.paths[found.index([])]} holds no raster, as the other population grids do."
        )
    rasters = [raster for rasters in found for raster in rasters]
    if source.layer:
        names = [Path(member or path.name).name.partition(".")[0] for path, member in rasters]
        rasters = [rasters[names.index(choose(names, source, LayerKind("population grid")))]]
    windows: list[GridWindow] = []
    for raster in rasters:
        earlier = list(windows)
        for window in _windows_of(raster, source, bounds_deg):
            for other in earlier:
                _keep_apart(other, window, raster[0])
            windows.append(window)
    if not windows:
        notify("population-grid-elsewhere", file=source.path.name)
    return PeopleGrid(tuple(windows))


def _rasters_at(path: Path) -> list[_Raster]:
    if not path.is_dir():
        require_file(path, "population grid")
    rasters: list[_Raster] = []
    for file in files_below(path) if path.is_dir() else [path]:
        if file == path:
            archives.refuse_web_page(opening_of(file), file)
        if file.suffix.lower() == ".zip":
            with archives.plain_errors(file), zipfile.ZipFile(file) as archive:
                members = archives.members_of(archive)
            rasters += [
                (file, m.filename) for name, m in members.items() if name.suffix.lower() in _RASTER_SUFFIXES
            ]
        elif archives.inner_suffix(file) in _RASTER_SUFFIXES or (file == path and _opens_as_raster(file)):
            rasters.append((file, None))
    return rasters


def _opens_as_raster(path: Path) -> bool:
    with suppress(RasterioError, UnicodeDecodeError), _opened(path, None) as dataset:
        return dataset.count > 0 and dataset.driver != "XYZ"
    return False


@contextmanager
def _opened(path: Path, member: str | None) -> Iterator[Any]:
    uri = archives.gdal_uri(path, member)
    with (
        library_warnings_hidden(),
        rasterio.Env(CPL_VSIL_GZIP_WRITE_PROPERTIES=False),
        rasterio.open(uri) as dataset,
    ):
        yield dataset


def _windows_of(raster: _Raster, source: LayerSource, bounds_deg: Bounds) -> list[GridWindow]:
    path, member = raster
    try:
        with _opened(path, member) as dataset:
            if RESULT_TAG in dataset.tags():
                return []
            crs = _checked_crs(dataset, path, source.crs)
            windows = list(filter(None, (_window(dataset, box) for box in _boxes(dataset, crs, bounds_deg))))
            if windows or path == source.path:
                record_input(path)
            if windows:
                archives.verify(path, member)
                if _DENSITY_NAME.search(f"{path.name} {member} {dataset.units[0]}"):
                    notify("population-grid-of-densities", file=path.name)
            return [_read(dataset, window, crs, path) for window in windows]
    except (RasterioError, UnicodeDecodeError) as error:
        raise InputError(
            f"{path}: the population grid cannot be read ({error}). Give a GeoTIFF, and get it anew if it is damaged."
        ) from error


def _keep_apart(first: GridWindow, second: GridWindow, path: Path) -> None:
    """Leave a value in only one of two windows where they overlap, so that nobody counts twice."""
    if not first.crs.equals(second.crs, ignore_axis_order=True):
        raise InputError(
            f"{path} is in {second.crs.name}, and another population grid is in {first.crs.name}. "
            "Give tiles of one product."
        )
    if shapely.box(*first.bounds).intersection(shapely.box(*second.bounds)).area < abs(
        first.transform.determinant
    ):
        return

    def carried(is_set: Any, source: GridWindow, target: GridWindow) -> Any:
        mask = np.zeros(target.people.shape, np.uint8)
        places = {"src_transform": source.transform, "dst_transform": target.transform}
        reproject(is_set.astype(np.uint8), mask, src_crs=source.crs, dst_crs=source.crs, **places)
        return mask > 0

    is_taken = carried(first.people > 0, first, second)
    if (second.people[is_taken] > 0).any():
        notify("population-grids-overlap", file=path.name)
    second.people[is_taken] = np.nan
    first.people[carried(np.isfinite(second.people), second, first) & (first.people == 0)] = np.nan


def _checked_crs(dataset: Any, path: Path, stated: str | None) -> CRS:
    if not (stated or dataset.crs) or not dataset.count or dataset.transform.is_identity:
        raise InputError(
            f"{path}: the population grid has no coordinate system (CRS). State it, as in "
            '{ path = "…", crs = "EPSG:3035" }.'
        )
    if dataset.transform.b or dataset.transform.d or dataset.transform.a < 0:
        raise InputError(f"{path}: the population grid is rotated. Give one whose rows run west to east.")
    return parse_crs(stated or dataset.crs.to_wkt(), str(path))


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
