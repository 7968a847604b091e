"""Rasters as cloud-optimised GeoTIFFs.

GDAL can miss a full disk when it closes a file. So it works in memory and Python writes the bytes, or, where
the raster is too large for that, the file is read back.
"""

import errno
import tempfile
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import rasterio.shutil
from numpy.typing import NDArray
from pyproj import CRS
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.io import MemoryFile
from rasterio.vrt import WarpedVRT
from rasterio.warp import Resampling, reproject
from rasterio.windows import Window

from geoemf._core.geo.geodesy import transformer
from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.run.progress import check_cancel
from geoemf.writers.bundle import Blocks

_COG = {
    "driver": "COG",
    "compress": "DEFLATE",
    "level": 1,
    "predictor": "YES",
    "overview_resampling": "NEAREST",
    "bigtiff": "IF_SAFER",
}
_CACHE_BYTES = 128 * 2**20


@dataclass(frozen=True)
class BandInfo:
    """What a GeoTIFF says of its values."""

    dtype: np.dtype[Any]
    nodata: float | None
    unit: str = ""
    tags: Mapping[str, str] = field(default_factory=dict)


def _covering(grid: Grid, crs: CRS) -> Grid:
    bounds = transformer(grid.crs, crs).transform_bounds(*grid.bounds, densify_pts=51)
    return Grid.covering(crs, bounds, grid.resolution_m)


def in_system(raster: Raster, crs: CRS | None, nodata: float | None, *, is_picture: bool = False) -> Raster:
    """The raster in the user's system if that is metric. Only a picture is smoothed: results keep their values."""
    grid = raster.grid
    if crs is None or crs == grid.crs or crs.axis_info[0].unit_name != "metre":
        return raster
    target = _covering(grid, crs)
    values = np.full(target.shape, nodata or 0, raster.values.dtype)
    reproject(
        raster.values,
        values,
        src_transform=grid.transform,
        src_crs=grid.crs,
        src_nodata=nodata,
        dst_transform=target.transform,
        dst_crs=crs,
        dst_nodata=nodata,
        resampling=Resampling.bilinear if is_picture else Resampling.nearest,
    )
    return Raster(target, values)


def _placing(grid: Grid) -> dict[str, Any]:
    return {"crs": grid.crs, "transform": grid.transform, "width": grid.columns, "height": grid.rows}


def _created(path: str | Path, grid: Grid, band: BandInfo, **options: Any) -> Any:
    file = rasterio.open(
        path, "w+", count=1, dtype=band.dtype, nodata=band.nodata, **_placing(grid), **options
    )
    file.update_tags(**band.tags)
    file.units = (band.unit,)
    return file


def write_geotiff(path: Path, raster: Raster, band: BandInfo) -> None:
    with _created("", raster.grid, band, driver="MEM") as source, MemoryFile(ext=".tif") as memory:
        source.write(raster.values[np.newaxis])
        rasterio.shutil.copy(source, memory.name, **_COG)
        path.write_bytes(memory.getbuffer())


def _results_in(values: NDArray[Any], band: BandInfo) -> int:
    return int(np.count_nonzero(~np.isnan(values) & (values != (band.nodata or 0))))


def _results_read(file: Any, band: BandInfo) -> int:
    return sum(_results_in(file.read(1, window=window), band) for _, window in file.block_windows(1))


def _gather(path: Path, blocks: Blocks, band: BandInfo) -> int:
    """Write the blocks to a plain tiled file, and count the cells with a result."""
    tiling = {"tiled": True, "blockxsize": 512, "blockysize": 512, "sparse_ok": True, "bigtiff": "YES"}
    count = 0
    with _created(path, blocks.grid, band, driver="GTiff", compress="ZSTD", zstd_level=1, **tiling) as file:
        for row, column, values in blocks.read():
            check_cancel()
            file.write(values.astype(band.dtype), 1, window=Window(column, row, *values.shape[::-1]))
            count += _results_in(values, band)
    return count


def _is_copied_whole(plain: Path, path: Path, blocks: Blocks, band: BandInfo, crs: CRS) -> bool:
    count = _gather(plain, blocks, band)
    with rasterio.open(plain) as source:
        is_moved = crs != blocks.grid.crs
        if is_moved and _results_read(source, band) != count:
            return False
        with (
            WarpedVRT(source, **_placing(_covering(blocks.grid, crs)))
            if is_moved
            else nullcontext(source) as view
        ):
            rasterio.shutil.copy(view, path, **_COG)
            with rasterio.open(path) as copy:
                # A warp may pick other cells for other windows, so there it is enough that every tile reads.
                return _results_read(copy, band) == count or is_moved


def write_blocks(path: Path, blocks: Blocks, band: BandInfo, crs: CRS) -> None:
    """A raster of any size, in bounded memory."""
    cut_short = OSError(errno.EIO, "the raster was cut short", str(path))
    with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        try:
            is_whole = _is_copied_whole(Path(scratch, "plain.tif"), path, blocks, band, crs)
        except (RasterioError, CPLE_BaseError) as error:
            raise cut_short from error
    if not is_whole:
        raise cut_short
