"""Copernicus GLO-30 tiles into a folder. A tile is sea only if the data set's own list shows it to be."""

import tempfile
import threading
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from rasterio.errors import RasterioError

from geoemf._core.run import progress
from geoemf._core.run.parallel import thread_pool
from geoemf._core.run.size_limits import SizeLimit
from geoemf.download import copernicus
from geoemf.download.transfer import RefusedError, TransferError, download
from geoemf.errors import InputError, MissingTerrainError, OutputError
from geoemf.terrain.sources import open_raster
from geoemf.terrain.tiles import RECORD_NAME, TileRecord, tile_corner

_TILES = SizeLimit(3000, "tiles to download", "Fetch the area in parts.")
_CONNECTIONS = 4
_EDGE_TOLERANCE_DEG = 0.02  # the grid is offset by half a cell
_OWN_TILE_ENDINGS = (".hgt", ".hgt.zip", ".tif")
_ADDRESS_ADVICE = "Check the network and the address (--base-url, GEOEMF_DTM_URL)"


@dataclass(frozen=True)
class FetchedTerrain:
    """Tile names, by what became of them."""

    folder: Path
    downloaded: tuple[str, ...]
    present: tuple[str, ...]
    sea: tuple[str, ...]
    attribution: str = copernicus.ATTRIBUTION


def fetch_tiles(tiles: Sequence[str], folder: Path, base_url: str) -> FetchedTerrain:
    """Get what the folder lacks. On an error, the tiles that arrived are kept."""
    try:
        return _fetch(tiles, folder, base_url.rstrip("/"))
    except OSError as error:
        raise OutputError(
            f"Cannot write terrain to {folder}: {error.strerror}. Free some space, or name another folder with --out."
        ) from error


def _fetch(tiles: Sequence[str], folder: Path, base_url: str) -> FetchedTerrain:
    known_sea = set(TileRecord.read(folder).sea_tiles)
    present = [tile for tile in tiles if _is_present(tile, folder)]
    lacking = sorted(set(tiles) - {*present} - known_sea)
    listed = _tile_list(base_url) if lacking else copernicus.TileList(frozenset())
    wanted = [tile for tile in lacking if not listed.is_absent(tile)]
    withheld = [tile for tile in lacking if listed.is_absent(tile) and copernicus.is_far_from_ocean(tile)]
    _TILES.check(len(wanted), folder)
    sea = known_sea | (set(lacking) - {*wanted, *withheld})
    if wanted or sea != known_sea:
        _record(folder, sea)  # first, so that no tile ever lies there without its attribution
    problems = _download_all(wanted, folder, base_url)
    if withheld:
        problems.append(
            f"Copernicus GLO-30 has no public tile for {', '.join(withheld)}, which is not ocean. "
            "Put other terrain for it, such as Copernicus GLO-90 or SRTM, into the folder."
        )
    if problems:
        raise MissingTerrainError("\n".join([f"The terrain in {folder} is not complete.", *problems]))
    return FetchedTerrain(folder, tuple(wanted), tuple(present), tuple(sorted(sea & {*tiles} - {*present})))


def _is_present(tile: str, folder: Path) -> bool:
    path = folder / copernicus.file_name(tile)
    if not path.exists():
        return any((folder / f"{tile}{ending}").is_file() for ending in _OWN_TILE_ENDINGS)
    try:
        _verify(path, tile)
    except TransferError as error:
        raise InputError(f"{path} is damaged: {error}. Delete it, and fetch it again.") from error
    return True


def _tile_list(base_url: str) -> copernicus.TileList:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, copernicus.TILE_LIST)
        try:
            download(f"{base_url}/{path.name}", path, lambda _: None, lambda _: None)
        except RefusedError:
            return copernicus.TileList(frozenset())
        except TransferError as error:
            raise InputError(f"{error}. {_ADDRESS_ADVICE}.") from error
        return copernicus.TileList.parse(path.read_text(encoding="ascii", errors="replace"))


def _record(folder: Path, sea: set[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    earlier = TileRecord.read(folder)
    credits = earlier.attribution
    if copernicus.ATTRIBUTION not in credits:
        credits = "; ".join(filter(None, (credits, copernicus.ATTRIBUTION)))
    record = TileRecord(tuple(sorted(sea.union(earlier.sea_tiles))), True, credits)
    unfinished = folder / f".{uuid.uuid4().hex}.part"
    try:
        unfinished.write_text(record.to_json(), encoding="utf-8")
        unfinished.replace(folder / RECORD_NAME)
    finally:
        unfinished.unlink(missing_ok=True)


class _AbandonedError(Exception):
    """Ends the transfers that are under way when the user interrupts."""


def _download_all(tiles: list[str], folder: Path, base_url: str) -> list[str]:
    """What went wrong, as sentences."""
    is_abandoned = threading.Event()

    def advance_or_stop(share: float) -> None:
        if is_abandoned.is_set():
            raise _AbandonedError
        advance(share)

    def fetch(tile: str) -> str:
        url, target = copernicus.tile_url(base_url, tile), folder / copernicus.file_name(tile)
        try:
            download(url, target, lambda path: _verify(path, tile), advance_or_stop)
        except TransferError as error:
            return str(error)
        return ""

    with (
        progress.tracking(f"Downloading {len(tiles)} tiles", len(tiles)) as advance,
        thread_pool(_CONNECTIONS) as pool,
    ):
        try:
            faults = dict(zip(tiles, pool.map(fetch, tiles), strict=True))
        finally:
            is_abandoned.set()
    failed = [tile for tile, fault in faults.items() if fault]
    if not failed:
        return []
    return [
        f"{', '.join(failed)} could not be downloaded ({faults[failed[0]]}). {_ADDRESS_ADVICE}, "
        "and run the command again: the other tiles are kept."
    ]


def _verify(path: Path, tile: str) -> None:
    """Every block must decode, and the heights must be those of the named tile."""
    south_deg, west_deg = tile_corner(tile)
    with path.open("rb") as file:
        if file.read(2) not in (b"II", b"MM"):
            raise TransferError("it is not a GeoTIFF")
    try:
        with open_raster(str(path)) as raster:
            expected = (west_deg, south_deg, west_deg + 1, south_deg + 1)
            if not raster.crs or not np.allclose(raster.bounds, expected, rtol=0, atol=_EDGE_TOLERANCE_DEG):
                raise TransferError(f"it does not cover {tile}")
            for _, window in raster.block_windows(1):
                raster.read(1, window=window)
    except RasterioError as error:
        raise TransferError("its heights cannot be read") from error
