"""A raster's stored values as heights in metres."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray
from rasterio.enums import Resampling
from rasterio.errors import RasterioError

from geoemf._core import archives
from geoemf.errors import InputError
from geoemf.terrain.sources import Source, open_raster

Pair = tuple[int, int]  # along the rows, along the columns

# Values outside these are markers that a header failed to declare, or the sea floor.
_LOWEST_LAND_M, _HIGHEST_LAND_M = -500.0, 9000.0
_VOID_MARKERS = (-32768, -9999)
_THINNED_SIDE = 300


@contextmanager
def reading(
    source: Source, *, may_average: bool = True
) -> Iterator[Callable[[tuple[Pair, Pair], Pair], NDArray[np.float32]]]:
    """Yield a function that reads a window (rows, columns) into a shape, with NaN for voids."""
    # An undeclared void marker would spoil a mean, so such rasters are thinned instead.
    resampling = Resampling.average if may_average and source.declares_nodata else Resampling.nearest

    def read_m(window: tuple[Pair, Pair], shape: Pair) -> NDArray[np.float32]:
        stored = raster.read(
            1, window=window, out_shape=shape, out_dtype="float32", masked=True, resampling=resampling
        ).filled(np.nan)
        with np.errstate(over="ignore", invalid="ignore"):
            heights_m = stored * np.float32(source.scale_m) + np.float32(source.offset_m)
        is_marker = (stored == _VOID_MARKERS[0]) | (stored == _VOID_MARKERS[1])
        heights_m[is_marker | (heights_m < _LOWEST_LAND_M) | (heights_m > _HIGHEST_LAND_M)] = np.nan
        return heights_m

    if source.stored:
        archives.verify(source.stored.whole_path, source.stored.member)
    try:
        with open_raster(source.stored or source.uri) as raster:
            yield read_m
    except RasterioError as error:
        raise InputError(
            f"{source.file or source.uri} cannot be read ({error.__cause__ or error}). It may be damaged or cut "
            "short: replace it."
        ) from error


def thinned_heights_m(source: Source) -> NDArray[np.float32]:
    """An even sample of a raster's cells."""
    shape = min(source.rows, _THINNED_SIDE), min(source.columns, _THINNED_SIDE)
    with reading(source, may_average=False) as read_m:
        return read_m(((0, source.rows), (0, source.columns)), shape)
