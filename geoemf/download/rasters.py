"""Windows cut from publishers' GeoTIFFs, and put together on their own cells with no resampling."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray
from rasterio.windows import Window

from geoemf._core.geo.shapes import Bounds, turns_of
from geoemf._core.run import progress, size_limits
from geoemf.download.net.faults import UnsoundError, decoding
from geoemf.download.net.remote_file import RemoteFile, read_remote

_STRIP_ROWS = 512
_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


@dataclass(frozen=True)
class Piece:
    """Values as stored, with no scale applied, and where they lie in degrees."""

    values: np.ma.MaskedArray
    transform: Affine


@contextmanager
def open_geotiff(file: Path | RemoteFile) -> Iterator[Any]:
    """A one-band GeoTIFF in WGS 84 degrees. Anything else, and a fault in reading it, is an UnsoundError."""

    def opener(name: str, mode: str = "rb") -> Any:
        if name != "remote.tif" or isinstance(file, Path):
            raise FileNotFoundError(name)
        return file.open()

    with file.open("rb") if isinstance(file, Path) else file.open() as stream:
        if stream.read(4) not in _TIFF_STARTS:
            raise UnsoundError("it is not a GeoTIFF")
    place = {"fp": file} if isinstance(file, Path) else {"fp": "remote.tif", "opener": opener}
    with (
        decoding("a GeoTIFF"),
        rasterio.Env(GDAL_CACHEMAX=256 * 2**20, GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
        rasterio.open(**place, driver="GTiff") as raster,
    ):
        a, b, _, d, e, _ = raster.transform[:6]
        if not (raster.crs and raster.crs.is_geographic and raster.count == 1 and a > 0 > e and b == d == 0):
            raise UnsoundError("it is not a grid of values in degrees")
        yield raster


def require_within(raster: Any, bounds_deg: Bounds, tile: str) -> None:
    """A tile must lie where its name says."""
    margins_deg = np.subtract(raster.bounds, bounds_deg) * (1, 1, -1, -1)
    if margins_deg.min() < -max(0.02, raster.res[0]):
        raise UnsoundError(f"it does not cover {tile}")


def cut(raster: Any, bounds_deg: Bounds, step: str, merge: int = 1) -> list[Piece]:
    """The cells that a window meets: in two pieces across 180°. With `merge`, one cell of so many each way."""
    pieces = []
    for west, south, east, north in turns_of(bounds_deg):
        columns, rows = ~(raster.transform @ Affine.scale(merge)) @ (
            np.array([west, east]),
            np.array([north, south]),
        )
        left, right = max(math.floor(columns[0]), 0), min(math.ceil(columns[1]), raster.width // merge)
        top, bottom = max(math.floor(rows[0]), 0), min(math.ceil(rows[1]), raster.height // merge)
        if left < right and top < bottom:
            size_limits.GRID_CELLS.check((right - left) * (bottom - top), step)
            values = _read(raster, range(top, bottom), range(left, right), merge, step)
            turn = Affine.translation(bounds_deg[0] - west, 0)
            pieces.append(
                Piece(values, turn @ raster.transform @ Affine.scale(merge) @ Affine.translation(left, top))
            )
    return pieces


def cut_remote(
    url: str, bounds_deg: Bounds, step: str, check: Callable[[Any, Piece], None], cell_deg: float = 0
) -> list[Piece]:
    """A window of a GeoTIFF on a server, in cells no larger than `cell_deg` unless its own are."""

    def read(file: RemoteFile) -> list[Piece]:
        with open_geotiff(file) as raster:
            merge = 2 ** min(int(math.log2(max(cell_deg / raster.res[0], 1))), 5)
            pieces = cut(raster, bounds_deg, step, merge)
            if not pieces:
                raise UnsoundError("it does not reach the site")
            for piece in pieces:
                check(raster, piece)
            return pieces

    return read_remote(url, read)


def _read(raster: Any, rows: range, columns: range, merge: int, step: str) -> np.ma.MaskedArray:
    strips = []
    with progress.tracking(step, len(rows)) as advance:
        for top in rows[::_STRIP_ROWS]:
            height = min(_STRIP_ROWS, rows.stop - top)
            window = Window(*(merge * cells for cells in (columns.start, top, len(columns), height)))
            strips.append(raster.read(1, window=window, out_shape=(height, len(columns))))
            advance(height)
    values = np.concatenate(strips)
    return np.ma.masked_array(values, ~np.isfinite(values) | (values == raster.nodata))


def join(
    pieces: Sequence[Piece], bounds_deg: Bounds, dtype: str, nodata: float, empty: float, *, add: bool = False
) -> tuple[NDArray[Any], Affine]:
    """One grid over a window: `empty` where a piece has no value, and `nodata` where there is no piece."""
    if not pieces:
        raise UnsoundError("its files do not reach the site")
    west, south, east, north = bounds_deg
    columns, rows = ~pieces[0].transform @ (np.array([west, east]), np.array([north, south]))
    left, top = math.floor(columns[0]), math.floor(rows[0])
    transform = pieces[0].transform @ Affine.translation(left, top)
    values = np.full((math.ceil(rows[1]) - top, math.ceil(columns[1]) - left), nodata, dtype)
    for piece in pieces:
        if not np.allclose(piece.transform[:5:4], transform[:5:4], rtol=1e-4, atol=0):
            raise UnsoundError("its files have cells of different sizes")
        column, row = map(round, ~transform @ (piece.transform.c, piece.transform.f))
        part = piece.values[max(-row, 0) :, max(-column, 0) :].filled(empty)
        there = values[max(row, 0) :, max(column, 0) :][: part.shape[0], : part.shape[1]]
        part = part[: there.shape[0], : there.shape[1]]
        there[:] = part + np.where(there == nodata, 0, there) if add else part
    return values, transform


def fill(values: NDArray[Any], transform: Affine, tile_deg: Bounds, value: float) -> None:
    """Set the cells of a tile that does not exist because it is all ocean."""
    for west, south, east, north in [
        (tile_deg[0] + t, tile_deg[1], tile_deg[2] + t, tile_deg[3]) for t in (0, -360, 360)
    ]:
        columns, rows = ~transform @ (np.array([west, east]), np.array([north, south]))
        (left, right), (top, bottom) = np.maximum(np.round([columns, rows]), 0).astype(int)
        values[top:bottom, left:right] = value


def write_geotiff(path: Path, values: NDArray[Any], transform: Affine, nodata: float) -> Path:
    rows, columns = values.shape
    profile = {
        "driver": "GTiff",
        "count": 1,
        "crs": "EPSG:4326",
        "tiled": True,
        "compress": "deflate",
        "zlevel": 1,
    }
    with rasterio.open(
        path,
        "w",
        width=columns,
        height=rows,
        dtype=values.dtype,
        transform=transform,
        nodata=nodata,
        **profile,
    ) as file:
        file.write(values, 1)
    return path
