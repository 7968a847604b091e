"""ESA WorldCover: classes of land cover at 10 m, in tiles of 3°."""

import functools
import json
import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from geoemf._core.geo.shapes import Bounds
from geoemf._core.run.provenance import DataSource
from geoemf.download import rasters
from geoemf.download.net.faults import NotFoundError, TransferError, UnsoundError, decoding
from geoemf.download.net.transfer import cached_file
from geoemf.download.request import Delivery, Request
from geoemf.terrain.tiles import tile_name

SOURCE: DataSource = DataSource(
    "ESA WorldCover",
    "2021 v200",
    "© ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) processed by "
    "ESA WorldCover consortium",
    "CC BY 4.0",
)

_BUCKET = "https://esa-worldcover.s3.eu-central-1.amazonaws.com"
_NODATA, _WATER = 0, 80
_CLASSES = (_NODATA, *range(10, 101, 10), 95)
_TILE_DEG = 3
_LEAST_ROWS = 4000  # a wide window is read from the overviews
_WHOLE_GRID_TILES = 2600  # it has 2,651


def land_cover(request: Request) -> Delivery:
    """Open sea has no class, or no tile, and becomes water."""
    bounds_deg, pieces, oceans = request.bounds_deg, [], []
    cell_deg = (bounds_deg[3] - bounds_deg[1]) / _LEAST_ROWS
    for name, tile_deg in tiles_in(bounds_deg).items():
        url = f"{_BUCKET}/v200/2021/map/ESA_WorldCover_10m_2021_v200_{name}_Map.tif"
        check = functools.partial(_check, name, tile_deg)
        try:
            pieces += rasters.cut_remote(url, bounds_deg, f"Downloading land cover {name}", check, cell_deg)
        except NotFoundError:
            if not _is_ocean(request, name, tile_deg):
                raise
            oceans.append(tile_deg)
    classes, transform = rasters.join(pieces, bounds_deg, "uint8", _NODATA, empty=_WATER)
    for tile_deg in oceans:
        rasters.fill(classes, transform, tile_deg, _WATER)
    return Delivery(
        {rasters.write_geotiff(request.folder / "worldcover.tif", classes, transform, _NODATA): SOURCE}
    )


def tiles_in(bounds_deg: Bounds) -> dict[str, Bounds]:
    west, south, east, north = (edge / _TILE_DEG for edge in bounds_deg)
    corners = [
        (row * _TILE_DEG, (column * _TILE_DEG + 180) % 360 - 180)
        for row in range(math.floor(south), math.ceil(north))
        for column in range(math.floor(west), math.ceil(east))
    ]
    return {tile_name(lat, lon): (lon, lat, lon + _TILE_DEG, lat + _TILE_DEG) for lat, lon in corners}


def _check(name: str, tile_deg: Bounds, raster: Any, piece: rasters.Piece) -> None:
    rasters.require_within(raster, tile_deg, name)
    if not np.isin(piece.values.data, _CLASSES).all():
        raise UnsoundError("its values are not classes of land cover")
    piece.values[piece.values.data == _NODATA] = np.ma.masked


def _is_ocean(request: Request, name: str, tile_deg: Bounds) -> bool:
    listed: set[str] = set()
    with suppress(TransferError):
        listed = _grid_names(
            cached_file(f"{_BUCKET}/v100/2020/esa_worldcover_2020_grid.geojson", _grid_names)
        )
    if name in listed:
        return False
    return len(listed) >= _WHOLE_GRID_TILES or request.countries.is_ocean(tile_deg, request.radius_km)


def _grid_names(path: Path) -> set[str]:
    with decoding("the list of tiles"):
        return {feature["properties"]["ll_tile"] for feature in json.loads(path.read_bytes())["features"]}
