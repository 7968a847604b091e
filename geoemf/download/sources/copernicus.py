"""The Copernicus surface models GLO-30 and GLO-90, in tiles of one degree."""

import os
import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geoemf._core.geo.shapes import widened
from geoemf._core.run import progress
from geoemf._core.run.notices import Notice
from geoemf._core.run.parallel import map_threads
from geoemf._core.run.provenance import DataSource
from geoemf._core.run.size_limits import SizeLimit
from geoemf.download.net import http
from geoemf.download.net.faults import NotFoundError, RefusedError, TransferError, UnsoundError
from geoemf.download.net.transfer import cache_path, cached_file, download, locked
from geoemf.download.rasters import open_geotiff
from geoemf.download.request import Delivery, Request
from geoemf.errors import InputError
from geoemf.site.fetch_record import download_folder
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.tiles import tile_corner, tiles_in, tiles_under

NAME = "Copernicus DEM"
TILES = SizeLimit(3000, "tiles to download", "Fetch the area in parts.")
RIM_M = 200.0  # interpolation reads the cells beyond an area's edge
SHORT_CREDIT = (  # article 6 of the licence asks for this sentence and the next
    "Produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 "
    "provided under COPERNICUS by the European Union and ESA; all rights reserved"
)

_NO_LIABILITY = (
    "The organisations in charge of the Copernicus programme by law or by delegation do not incur any liability "
    "for any use of the Copernicus WorldDEM-30"
)
_CONNECTIONS = 4
_LARGEST_BYTES = 200e6  # a tile has at most 3600 x 3600 floats and their overviews, 70 MB
_EDGE_TOLERANCE_DEG = 0.02  # the grid is offset by half a cell
_LISTED_NAME = re.compile(r"Copernicus_DSM_COG_[13]0_([NS]\d\d)_00_([EW]\d\d\d)_00_DEM")
_WHOLE_LIST_TILES = 26_000  # the 2021 release has 26,450
# Tiles over Armenia and Azerbaijan are withheld, and the Caspian beside them lies 28 m below sea level.
_NEVER_SEA_LATS, _NEVER_SEA_LONS = range(36, 48), range(43, 55)
_MOST_UNLISTED_LAND_SHARE = 0.25  # beyond what coarse outlines explain


@dataclass(frozen=True)
class TileList:
    """The tiles that a server says it has. A mirror may hold a part, or no list at all."""

    names: frozenset[str] = frozenset()

    @classmethod
    def parse(cls, text: str) -> "TileList":
        return cls(frozenset(lat + lon for lat, lon in _LISTED_NAME.findall(text)))

    def is_absent(self, tile: str) -> bool:
        """Only the list of the whole data set shows that a tile does not exist."""
        return len(self.names) >= _WHOLE_LIST_TILES and tile not in self.names


@dataclass(frozen=True)
class Bucket:
    """One of the two models. `base_url` replaces its address, and is then not sent through the mirror."""

    resolution_m: int
    base_url: str = ""

    @property
    def source(self) -> DataSource:
        product = "WorldDEM-30" if self.resolution_m == 30 else "WorldDEM™-90"
        credit = f"{SHORT_CREDIT}. {_NO_LIABILITY}".replace("WorldDEM-30", product)
        return DataSource(NAME, f"GLO-{self.resolution_m}", credit, "Copernicus DEM licence")

    @property
    def folder(self) -> Path:
        return download_folder() / ("terrain" if self.resolution_m == 30 else "terrain-90")

    def file_name(self, tile: str) -> str:
        return f"Copernicus_DSM_COG_{self.resolution_m // 3}_{tile[:3]}_00_{tile[3:]}_00_DEM.tif"

    def tile_list(self) -> TileList:
        """An empty list if the server has none."""
        url = f"{self._address}/tileList.txt"
        try:
            listed = TileList.parse(cached_file(url, lambda _: None, is_mirrored=False).read_text("latin-1"))
        except RefusedError:
            return TileList()
        except (OSError, InputError):  # no cache, which a download into the user's own folder can do without
            with tempfile.TemporaryDirectory() as scratch:
                download(url, Path(scratch, "list"), lambda _: None, lambda _: None)
                return TileList.parse(Path(scratch, "list").read_text("latin-1"))
        if len(listed.names) < _WHOLE_LIST_TILES:  # it may have been cut, or may grow
            cache_path(url).unlink(missing_ok=True)
        return listed

    def download_tiles(self, tiles: Sequence[str], folder: Path) -> dict[str, TransferError]:
        """Get those that the folder has no sound file of. Returns the fault of each that did not arrive."""

        def fetch(tile: str) -> TransferError | None:
            target = folder / self.file_name(tile)
            url = f"{self._address}/{target.stem}/{target.name}"
            with locked(target):
                with suppress(FileNotFoundError, UnsoundError):
                    verify_tile(target, tile)
                    advance(1)
                    return None
                try:
                    download(url, target, lambda path: verify_tile(path, tile), advance, _LARGEST_BYTES)
                except TransferError as error:
                    return error
            return None

        if not tiles:
            return {}
        with progress.tracking(f"Downloading terrain, GLO-{self.resolution_m}", len(tiles)) as advance:
            faults = map_threads(fetch, tiles, _CONNECTIONS)
        return {tile: fault for tile, fault in zip(tiles, faults, strict=True) if fault}

    @property
    def _address(self) -> str:
        chosen = self.base_url or (os.environ.get("GEOEMF_DTM_URL") if self.resolution_m == 30 else "")
        if chosen:
            return http.web_address(chosen, "GEOEMF_DTM_URL")
        return http.mirrored(f"https://copernicus-dem-{self.resolution_m}m.s3.amazonaws.com")


GLO_30, GLO_90 = Bucket(30), Bucket(90)


def is_tile(path: Path | None) -> bool:
    return path is not None and bool(_LISTED_NAME.match(path.name))


def is_far_from_ocean(tile: str) -> bool:
    south_deg, west_deg = tile_corner(tile)
    return south_deg in _NEVER_SEA_LATS and west_deg in _NEVER_SEA_LONS


def verify_tile(path: Path, tile: str) -> None:
    """Every block must decode, and the heights must be those of the named tile."""
    south_deg, west_deg = tile_corner(tile)
    with open_geotiff(path) as raster:
        expected = (west_deg, south_deg, west_deg + 1, south_deg + 1)
        if not np.allclose(raster.bounds, expected, rtol=0, atol=_EDGE_TOLERANCE_DEG):
            raise UnsoundError(f"it does not cover {tile}")
        for _, window in raster.block_windows(1):
            progress.check_cancel()
            raster.read(1, window=window)


def tile_under(lat: float, lon: float) -> Terrain | None:
    """The one tile that holds a point, if it can be had."""
    [tile] = tiles_under(lat, lon)
    if GLO_30.download_tiles([tile], GLO_30.folder):
        return None
    return Terrain.open(GLO_30.folder / GLO_30.file_name(tile))


def terrain(request: Request) -> Delivery:
    """GLO-30, with GLO-90 for each tile that it withholds or fails to give."""
    lacking = tiles_in(widened(request.bounds_deg, RIM_M))
    TILES.check(len(lacking), "radius_km")
    files: dict[Path, DataSource] = {}
    faults: dict[str, list[TransferError]] = {}
    lists = []
    for bucket in (GLO_30, GLO_90):
        wanted = lacking
        if not all((bucket.folder / bucket.file_name(tile)).is_file() for tile in lacking):
            lists.append(_list_or_none(bucket))
            wanted = [tile for tile in lacking if not lists[-1].is_absent(tile)]
        failed = bucket.download_tiles(wanted, bucket.folder)
        arrived = [tile for tile in wanted if tile not in failed]
        files |= {bucket.folder / bucket.file_name(tile): bucket.source for tile in arrived}
        lacking = [tile for tile in lacking if tile not in arrived]
        for tile, fault in failed.items():
            faults.setdefault(tile, []).append(fault)
    sea = [tile for tile in lacking if _is_sea(request, tile, lists, faults.get(tile, []))]
    missing = [tile for tile in lacking if tile not in sea]
    gap = _fault_text(missing, faults)
    if not files or tiles_under(request.lat, request.lon)[0] in missing:
        raise TransferError(gap or "it has only open sea around the site")
    coarse = [
        t
        for t in tiles_in(widened(request.bounds_deg, RIM_M))
        if GLO_90.folder / GLO_90.file_name(t) in files
    ]
    reason = _fault_text(coarse, faults)
    remarks = (Notice("fetched-terrain-coarser", {"tiles": coarse, "reason": reason}),) if coarse else ()
    return Delivery(files, tuple(sea), remarks, gap)


def _list_or_none(bucket: Bucket) -> TileList:
    try:
        return bucket.tile_list()
    except TransferError:
        return TileList()


def _is_sea(request: Request, tile: str, lists: list[TileList], faults: list[TransferError]) -> bool:
    """A "not found" alone is no sign of sea, since a mistyped address or a partial mirror gives the same."""
    if is_far_from_ocean(tile) or any(tile in listed.names for listed in lists):
        return False
    if len(lists) == 2 and all(listed.is_absent(tile) for listed in lists):
        return True
    south_deg, west_deg = tile_corner(tile)
    tile_deg, radius_km = (west_deg, south_deg, west_deg + 1, south_deg + 1), request.radius_km + 1
    if any(listed.is_absent(tile) for listed in lists):
        return (request.countries.land_share(tile_deg, radius_km) or 0) <= _MOST_UNLISTED_LAND_SHARE
    is_unknown_to_both = all(isinstance(fault, NotFoundError) for fault in faults)
    return is_unknown_to_both and request.countries.is_ocean(tile_deg, radius_km)


def _fault_text(tiles: list[str], faults: dict[str, list[TransferError]]) -> str:
    if not tiles:
        return ""
    reason = faults[tiles[0]][0] if tiles[0] in faults else "the publisher lists no such tile"
    return f"{', '.join(tiles)}: {reason}"
