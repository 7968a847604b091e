"""Copernicus GLO-30 tiles into a folder. A tile is sea only if the data set's own list shows it to be."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from geoemf._core.atomic_files import replacing
from geoemf._core.run.provenance import JobResult, Provenance
from geoemf.download.net.faults import TransferError
from geoemf.download.sources import copernicus
from geoemf.download.sources.copernicus import Bucket
from geoemf.errors import InputError, MissingTerrainError, OutputError
from geoemf.terrain.tiles import RECORD_NAME, TileRecord

_CREDIT = copernicus.GLO_30.source.credit
_OWN_TILE_ENDINGS = (".hgt", ".hgt.zip", ".tif")
_ADDRESS_ADVICE = "Check the network and the address (--base-url, GEOEMF_DTM_URL, GEOEMF_MIRROR)"


@dataclass(frozen=True)
class FetchedTerrain(JobResult):
    """The names of tiles, by what became of them, and the credit that must go with them."""

    folder: Path
    downloaded: tuple[str, ...]
    present: tuple[str, ...]
    sea: tuple[str, ...]
    attribution: str = _CREDIT
    provenance: Provenance = field(default_factory=Provenance)


def fetch_tiles(tiles: Sequence[str], folder: Path, bucket: Bucket) -> FetchedTerrain:
    """Get what the folder lacks. On an error, the tiles that arrived are kept."""
    try:
        return _fetch(tiles, folder, bucket)
    except OSError as error:
        raise OutputError(
            f"Cannot write terrain to {folder}: {error.strerror}. Free some space, or name another folder with --out."
        ) from error


def _fetch(tiles: Sequence[str], folder: Path, bucket: Bucket) -> FetchedTerrain:
    known_sea = set(TileRecord.read(folder).sea_tiles)
    present = [tile for tile in tiles if _is_present(tile, folder, bucket)]
    lacking = sorted(set(tiles) - {*present} - known_sea)
    try:
        listed = bucket.tile_list() if lacking else copernicus.TileList()
    except TransferError as error:
        raise InputError(f"{error}. {_ADDRESS_ADVICE}.") from error
    wanted = [tile for tile in lacking if not listed.is_absent(tile)]
    withheld = [tile for tile in lacking if listed.is_absent(tile) and copernicus.is_far_from_ocean(tile)]
    copernicus.TILES.check(len(wanted), folder)
    sea = known_sea | (set(lacking) - {*wanted, *withheld})
    if wanted or sea != known_sea or any((folder / bucket.file_name(tile)).exists() for tile in present):
        _record(folder, sea)  # first, so that no tile ever lies there without its attribution
    problems = []
    if faults := bucket.download_tiles(wanted, folder):
        problems.append(
            f"{', '.join(faults)} could not be downloaded ({next(iter(faults.values()))}). {_ADDRESS_ADVICE}, "
            "and run the command again: the other tiles are kept."
        )
    if withheld:
        problems.append(
            f"Copernicus GLO-30 has no public tile for {', '.join(withheld)}, which is not ocean. "
            "Put other terrain for it into the folder, or use 'geoemf data fetch', which takes GLO-90 there."
        )
    if problems:
        raise MissingTerrainError("\n".join([f"The terrain in {folder} is not complete.", *problems]))
    return FetchedTerrain(folder, tuple(wanted), tuple(present), tuple(sorted(sea & {*tiles} - {*present})))


def _is_present(tile: str, folder: Path, bucket: Bucket) -> bool:
    path = folder / bucket.file_name(tile)
    if not path.exists():
        return any((folder / f"{tile}{ending}").is_file() for ending in _OWN_TILE_ENDINGS)
    try:
        copernicus.verify_tile(path, tile)
    except TransferError as error:
        raise InputError(f"{path} is damaged ({error}). Delete it, and fetch it again.") from error
    return True


def _record(folder: Path, sea: set[str]) -> None:
    earlier = TileRecord.read(folder)
    others = earlier.attribution.replace(_CREDIT, "").replace(copernicus.SHORT_CREDIT, "").strip("; ")
    record = TileRecord(
        tuple(sorted(sea.union(earlier.sea_tiles))), True, "; ".join(filter(None, (others, _CREDIT)))
    )
    if record != earlier:
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(folder / RECORD_NAME) as unfinished:
            unfinished.write_text(record.to_json(), encoding="utf-8")
