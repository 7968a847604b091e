"""Download terrain for a site, a circle, a rectangle or named tiles."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from geoemf._core.geo.shapes import bounds_around, widened
from geoemf._core.run.job import running
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import notify
from geoemf.download.needs import COVERAGE_KM, check_radius
from geoemf.download.net import http
from geoemf.download.sources import copernicus
from geoemf.download.terrain_folder import FetchedTerrain, fetch_tiles
from geoemf.errors import InputError
from geoemf.site.fetched import without_fetched_data
from geoemf.site.model import Site
from geoemf.site.site_file import load_site
from geoemf.terrain.tiles import tile_corner, tile_name, tiles_in

DEFAULT_RADIUS_KM = COVERAGE_KM


def tiles_around(lat: float, lon: float, radius_km: float = DEFAULT_RADIUS_KM) -> list[str]:
    """The tiles under the square around a circle."""
    check_radius(radius_km)
    return tiles_in(widened(bounds_around(lat, lon, radius_km * 1000), copernicus.RIM_M))


def fetch_terrain(
    tiles: Iterable[str],
    folder: str | Path | None = None,
    *,
    base_url: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> FetchedTerrain:
    """Download tiles of the Copernicus GLO-30 surface model into a folder.

    Parameters
    ----------
    tiles : iterable of str
        One-degree tiles, named by their south-west corners, such as "N47E020". At most 3,000.
    folder : str or Path, optional
        Where the tiles go. By default, ``terrain`` in the cache.
    base_url : str, optional
        A server with the publisher's layout. By default ``GEOEMF_DTM_URL``, or else the publisher's own.
    progress : callable, optional
        Called with each step's name and its share done, from 0 to 1.
    cancel : threading.Event, optional
        Once it is set, the call raises `Cancelled`. The next call goes on from what has arrived.

    Returns
    -------
    FetchedTerrain
        `folder`, the tiles that were `downloaded`, were `present` or are open `sea`, and the `attribution`.

    Raises
    ------
    InputError
        If a name or the address is wrong.
    MissingTerrainError
        If a tile did not arrive. The others are kept.
    OutputError
        If the folder cannot be written.
    """
    names = sorted({tile_name(*tile_corner(name)) for name in tiles})
    if not names:
        raise InputError("No tile is named. Name each by its south-west corner, such as N47E020.")
    bucket = copernicus.Bucket(30, "" if base_url is None else http.web_address(base_url, "--base-url"))
    with running(progress, cancel) as journal, http.remembering_unreachable_servers():
        fetched = fetch_tiles(names, Path(folder) if folder else bucket.folder, bucket)
        if fetched.downloaded:
            notify("terrain-is-surface")
        return replace(fetched, provenance=journal.provenance())


def fetch_site_terrain(
    site: Site | str | Path,
    folder: str | Path | None = None,
    *,
    radius_km: float = DEFAULT_RADIUS_KM,
    base_url: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> FetchedTerrain:
    """Download the Copernicus GLO-30 tiles around a site into a folder.

    Parameters
    ----------
    site : Site, str or Path
        A site, or its file.
    folder : str or Path, optional
        Where the tiles go. By default, the first folder in the site's ``[data] dtm``, or else the cache.
    radius_km : float, default 50
        How far from the site the tiles must reach: above 0, and up to 1000 km.
    base_url, progress, cancel
        As for `fetch_terrain`.

    Returns
    -------
    FetchedTerrain

    Raises
    ------
    InputError, MissingTerrainError, OutputError
        As for `fetch_terrain`.
    """
    with running(progress, cancel) as journal:
        site = without_fetched_data(site) if isinstance(site, Site) else load_site(site)
        site.record_source()
        named = site.data.dtm_paths
        own = next((path for path in named if path.is_dir() or not (path.exists() or path.suffix)), None)
        tiles = tiles_around(site.location.lat, site.location.lon, radius_km)
        fetched = fetch_terrain(tiles, folder or own, base_url=base_url)
        if fetched.folder.resolve() not in [path.resolve() for path in named]:
            notify("terrain-not-named", site=site.source, folder=fetched.folder.resolve().as_posix())
        return replace(fetched, provenance=journal.provenance())
