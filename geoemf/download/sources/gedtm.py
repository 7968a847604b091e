"""GEDTM30: the bare earth at 1″, estimated by machine learning, in one file for the world."""

from typing import Any

import numpy as np

from geoemf._core.geo.shapes import widened
from geoemf._core.run.provenance import DataSource
from geoemf.download import rasters
from geoemf.download.net.faults import TransferError, UnsoundError
from geoemf.download.request import Delivery, Request
from geoemf.download.sources import copernicus

NAME = "GEDTM30"
SOURCE = DataSource(
    NAME, "v1.2", "GEDTM30 v1.2, Ho et al., OpenGeoHub, doi:10.5281/zenodo.18887460", "CC BY 4.0"
)

_URL = (
    "https://s3.opengeohub.org/global/dtm/v1.2/gedtm_rf_m_30m_s_20060101_20151231_go_epsg.4326.3855_v1.2.tif"
)
_NODATA = -32767.0
_RIM_M = 200.0
_TALLEST_CANOPY_M = 40.0


def terrain(request: Request) -> Delivery:
    """The file holds metres although its scale tag says 0.1, so the tag is dropped. Open sea has no value."""
    bounds_deg = widened(request.bounds_deg, _RIM_M)
    pieces = rasters.cut_remote(_URL, bounds_deg, "Downloading bare-earth terrain", _check)
    heights_m, transform = rasters.join(pieces, bounds_deg, "float32", _NODATA, empty=_NODATA)
    rows, columns = np.nonzero(heights_m[::16, ::16] != _NODATA)
    if not len(rows):
        raise TransferError("it has no heights near the site")
    lon, lat = transform.c + transform.a * (16 * columns + 0.5), transform.f + transform.e * (16 * rows + 0.5)
    _compare(request, lat, lon, heights_m[16 * rows, 16 * columns])
    return Delivery(
        {rasters.write_geotiff(request.folder / "gedtm30.tif", heights_m, transform, _NODATA): SOURCE}
    )


def _check(_: Any, piece: rasters.Piece) -> None:
    if piece.values.dtype.itemsize == 1 or np.ma.any((piece.values < -500) | (piece.values > 9000)):
        raise UnsoundError("its values are not heights in metres")


def _compare(request: Request, lat: Any, lon: Any, heights_m: Any) -> None:
    """An earlier version held decimetres, so the unit is checked against Copernicus where that can be had."""
    surface = copernicus.tile_under(request.lat, request.lon)
    differences_m = surface.heights_m(lat, lon) - heights_m if surface else np.zeros(0)
    differences_m = differences_m[np.isfinite(differences_m)]
    if len(differences_m) and (typical_m := np.median(np.abs(differences_m))) > _TALLEST_CANOPY_M:
        raise TransferError(f"its heights differ from those of Copernicus by about {typical_m:.0f} m")
