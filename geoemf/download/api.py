"""Download terrain for a site, a circle, a rectangle or named tiles."""

import os
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs

from geoemf._core.geo.shapes import bounds_around, widened
from geoemf._core.run import size_limits
from geoemf._core.run.provenance import warn
from geoemf.download import copernicus
from geoemf.download.terrain import FetchedTerrain, fetch_tiles
from geoemf.errors import InputError
from geoemf.site.model import Site
from geoemf.site.site_file import as_site
from geoemf.terrain.tiles import tile_corner, tile_name, tiles_in

DEFAULT_RADIUS_KM = 50.0

_RIM_M = 200.0  # interpolation reads the cells beyond an area's edge


def tiles_around(lat: float, lon: float, radius_km: float = DEFAULT_RADIUS_KM) -> list[str]:
    """The tiles under the square around a circle."""
    if not radius_km > 0:
        raise InputError(f"radius_km = {radius_km:g}: give a radius above 0.")
    size_limits.RADIUS_KM.check(radius_km, "radius_km")
    return tiles_in(widened(bounds_around(lat, lon, radius_km * 1000), _RIM_M))


def fetch_terrain(
    tiles: Iterable[str], folder: str | Path | None = None, *, base_url: str | None = None
) -> FetchedTerrain:
    """Copernicus GLO-30 tiles, named like N47E020, into a folder or else the user's cache."""
    names = sorted({tile_name(*tile_corner(name)) for name in tiles})
    if not names:
        raise InputError("No tile is named. Name each by its south-west corner, such as N47E020.")
    fetched = fetch_tiles(names, Path(folder) if folder else _cache_folder(), _address(base_url))
    if fetched.downloaded:
        warn(
            "Copernicus GLO-30 is a surface model: its heights include forests and buildings. "
            "Where the ground under a mast or a building matters, state it, or use a bare-earth DTM."
        )
    return fetched


def fetch_site_terrain(
    site: Site | str | Path,
    folder: str | Path | None = None,
    *,
    radius_km: float = DEFAULT_RADIUS_KM,
    base_url: str | None = None,
) -> FetchedTerrain:
    """The tiles around a site, into the first folder of its [data] dtm unless another is given."""
    site = as_site(site)
    own = next(
        (path for path in site.data.dtm_paths if path.is_dir() or not (path.exists() or path.suffix)), None
    )
    tiles = tiles_around(site.location.lat, site.location.lon, radius_km)
    fetched = fetch_terrain(tiles, folder or own, base_url=base_url)
    if fetched.folder.resolve() not in [path.resolve() for path in site.data.dtm_paths]:
        warn(
            f'{site.source} does not name this terrain yet. Add "{fetched.folder.resolve().as_posix()}" '
            "to dtm under [data]."
        )
    return fetched


def _address(base_url: str | None) -> str:
    address = os.environ.get("GEOEMF_DTM_URL") or copernicus.BASE_URL if base_url is None else base_url
    try:
        parts = urlsplit(address)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return address
    except ValueError:
        pass
    raise InputError(f"'{address}' is no web address. Start --base-url or GEOEMF_DTM_URL with https://.")


def _cache_folder() -> Path:
    try:
        cache = Path(os.environ.get("GEOEMF_CACHE_DIR") or platformdirs.user_cache_path("geoemf"))
    except (RuntimeError, KeyError):
        cache = Path("~")
    if str(cache).startswith("~"):
        raise InputError("There is no home folder to keep terrain in. Name a folder with --out.")
    return cache / "terrain"
