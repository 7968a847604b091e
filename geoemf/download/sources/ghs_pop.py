"""GHS-POP: people in each cell of 3″, in zipped tiles of 10°."""

import math
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from geoemf._core.geo.shapes import Bounds, halves_of
from geoemf._core.run import progress, size_limits
from geoemf._core.run.provenance import DataSource
from geoemf.download import rasters
from geoemf.download.net.faults import NotFoundError, UnsoundError, decoding
from geoemf.download.net.transfer import cached_file
from geoemf.download.request import Delivery, Request

SOURCE: DataSource = DataSource(
    "GHS-POP", "R2023A, epoch 2025", "GHS-POP R2023A, European Commission, Joint Research Centre", "CC BY 4.0"
)
NODATA = -200.0

_SET = "GHS_POP_E2025_GLOBE_R2023A_4326_3ss"
_FOLDER = f"https://jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL/GHS_POP_GLOBE_R2023A/{_SET}/V1-0/tiles"
_NORTH_DEG, _WEST_DEG = 89.099583, -180.007917  # the tiles do not start on whole degrees
_TILE_DEG = 10


def population(request: Request) -> Delivery:
    pieces, oceans = [], []
    for name, tile_deg in tiles_in(request.bounds_deg).items():
        try:
            pieces += _cut(name, tile_deg, request.bounds_deg)
        except NotFoundError:
            if not request.countries.is_ocean(tile_deg, request.radius_km):
                raise
            oceans.append(tile_deg)
    people, transform = rasters.join(pieces, request.bounds_deg, "float32", NODATA, empty=0)
    for tile_deg in oceans:
        rasters.fill(people, transform, tile_deg, 0)
    return Delivery(
        {rasters.write_geotiff(request.folder / "ghs-pop.tif", people, transform, NODATA): SOURCE}
    )


def tiles_in(bounds_deg: Bounds) -> dict[str, Bounds]:
    """The names, such as R5_C20, and the edges of the tiles that a window meets."""
    tiles = {}
    for west, south, east, north in halves_of(bounds_deg):
        top, bottom = (max(math.floor((_NORTH_DEG - lat) / _TILE_DEG), 0) for lat in (north, south))
        left, right = (math.floor((lon - _WEST_DEG) / _TILE_DEG) for lon in (west, east))
        for row in range(top, bottom + 1):
            for column in range(left, right + 1):
                lat, lon = _NORTH_DEG - row * _TILE_DEG, _WEST_DEG + column % 36 * _TILE_DEG
                tiles[f"R{row + 1}_C{column % 36 + 1}"] = (lon, lat - _TILE_DEG, lon + _TILE_DEG, lat)
    return tiles


def check_people(piece: rasters.Piece) -> None:
    """No cell of 3″ holds fewer than nobody, or more than a million."""
    if np.ma.any((piece.values < 0) | (piece.values > 1e6)):
        raise UnsoundError("its values are not numbers of people")


def _cut(name: str, tile_deg: Bounds, bounds_deg: Bounds) -> list[rasters.Piece]:
    pieces: list[rasters.Piece] = []

    def read(path: Path) -> None:
        with _unpacked(path) as raster:
            rasters.require_within(raster, tile_deg, name)
            pieces[:] = rasters.cut(raster, bounds_deg, "Reading the population grid")
        for piece in pieces:
            piece.values[piece.values == NODATA] = np.ma.masked
            check_people(piece)

    cached_file(f"{_FOLDER}/{_SET}_V1_0_{name}.zip", read)
    return pieces


@contextmanager
def _unpacked(path: Path) -> Iterator[Any]:
    """Unpacking checks the archive's checksum, which reading a window in place would not."""
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        tile = Path(scratch, "tile.tif")
        with decoding("a zip that holds a GeoTIFF"), zipfile.ZipFile(path) as archive:
            [member] = [entry for entry in archive.infolist() if entry.filename.lower().endswith(".tif")]
            size_limits.UNPACKED_BYTES.check(member.file_size, path)
            with archive.open(member) as packed, tile.open("wb") as file:
                while chunk := packed.read(2**22):
                    progress.check_cancel()
                    file.write(chunk)
        with rasters.open_geotiff(tile) as raster:
            yield raster
