"""Download what a site lacks."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

import shapely

from geoemf._core.geo.shapes import bounds_around
from geoemf._core.run.job import running
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import DataSource, JobResult, Provenance, recording_silently
from geoemf.download import needs
from geoemf.download.net import http
from geoemf.download.net.transfer import locked
from geoemf.download.site_data import SiteFetch
from geoemf.errors import InputError, OutputError, did_you_mean
from geoemf.readers.vector.layer import read_area
from geoemf.site.fetch_record import download_folder, site_folder
from geoemf.site.fetched import without_fetched_data
from geoemf.site.model import Site
from geoemf.site.site_file import load_site
from geoemf.site.tables.fetch import DataKind

Status = Literal["fetched", "cached", "own", "skipped", "failed"]


@dataclass(frozen=True)
class FetchedData(JobResult):
    """What became of each kind of data.

    Attributes
    ----------
    status : dict
        For each kind that was asked for: ``"fetched"``, ``"cached"`` (fetched before), ``"own"`` (the site
        has its own), ``"skipped"``, or ``"failed"`` (wholly or in part; the notices say why).
    sources : dict
        For each kind that has fetched files, their sources, each with `name`, `version`, `credit` and `licence`.
    folder : Path
        The cache.
    """

    status: dict[str, Status]
    sources: dict[str, tuple[DataSource, ...]]
    folder: Path
    provenance: Provenance


def fetch_data(
    site: Site | str | Path,
    *,
    command: str | None = None,
    radius_km: float | None = None,
    refresh: bool = False,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> FetchedData:
    """Download the open data that a site lacks. From then on, every job on that site uses it offline.

    A source that fails raises nothing: it is named in the notices, and the others go on.

    Parameters
    ----------
    site : Site, str or Path
        A site, or its file. Neither is changed.
    command : str, optional
        Fetch only what this command uses: "plan", "check", "optimise", "frequencies", "coverage", "profile",
        "exposure" or "distance". By default, what any of them uses.
    radius_km : float, optional
        How far a raster or a profile will reach, above 0 and up to 1000 km. By default ``[coverage]
        radius_km``, or else 50 km. The reach of a plan is estimated from the station.
    refresh : bool, default False
        Make the site's data anew, from the newest releases.
    progress : callable, optional
        Called with each step's name and its share done, from 0 to 1.
    cancel : threading.Event, optional
        Once it is set, the call raises `Cancelled`. The next call goes on from what has arrived.

    Returns
    -------
    FetchedData

    Raises
    ------
    InputError
        If the site, an argument or ``GEOEMF_MIRROR`` is wrong.
    OutputError
        If the cache cannot be written.
    """
    if command is not None and command not in needs.KINDS_USED:
        raise InputError(f"'{command}' is not a command on a site. {did_you_mean(command, needs.KINDS_USED)}")
    if radius_km is not None:
        needs.check_radius(radius_km)
    http.mirror()
    with running(progress, cancel) as journal:
        site = without_fetched_data(site) if isinstance(site, Site) else load_site(site)
        kinds, folder = needs.KINDS_USED[command] if command else get_args(DataKind), site_folder(site)
        try:
            # What the site's own files warn of is for the job that uses them to say.
            with locked(folder), http.remembering_unreachable_servers(), recording_silently():
                fetch = SiteFetch(site, folder, kinds, refresh=refresh)
                _fetch_all(fetch, site, command, radius_km)
        except OSError as error:
            raise OutputError(
                f"Cannot write to the cache {download_folder()}: {error.strerror or error}. Free some space, or "
                "name another folder in GEOEMF_DOWNLOAD_DIR."
            ) from error
        fetch.site.record_source()
        sources = {
            kind: tuple(dict.fromkeys(file.source for file in fetch.datasets[kind].files))
            for kind in kinds
            if fetch.wants(kind) and fetch.datasets[kind].files
        }
        status = {kind: _status(fetch, site, kind) for kind in kinds}
        return FetchedData(status, sources, download_folder(), journal.provenance())


def _fetch_all(fetch: SiteFetch, site: Site, command: str | None, radius_km: float | None) -> None:
    """The terrain near the mast comes first, since the effective heights say how far the rest must reach."""
    buildings_km = needs.buildings_km(site)
    fetch.ensure("buildings", buildings_km)
    reach_km = max(site.fetch.radius_km or 0, buildings_km)
    if command in (None, "coverage", "profile"):
        reach_km = max(reach_km, radius_km or site.coverage.radius_km or needs.COVERAGE_KM)
    people_km = sea_km = reach_km
    is_plan = command in needs.PLAN_COMMANDS if command else bool(needs.broadcast_antennas(site))
    if is_plan:
        reach_km = max(reach_km, needs.plan_places_km(site))
        fetch.ensure("terrain", reach_km)
        assigned = site.plan.assigned if command in (None, "optimise") else None
        contour_km = needs.contour_km(fetch.site, assigned.max_erp_dbw if assigned else -math.inf)
        people_km = reach_km = max(reach_km, contour_km)
        sea_km = max(reach_km, needs.INTERFERERS_KM if site.data.stations else needs.TEST_POINTS_KM)
    fetch.ensure("terrain", reach_km)
    fetch.ensure("sea", sea_km)
    fetch.ensure("border", 1)
    if is_plan and _has_sea_within(fetch.site, contour_km):
        people_km = max(people_km, needs.SEA_REACH_FACTOR * contour_km)
    if fetch.wants("population") and needs.has_own_figures(site, people_km):
        fetch.forgo("population")
    fetch.ensure("population", people_km)
    fetch.ensure("names", people_km)
    fetch.ensure("land-cover", reach_km)


def _has_sea_within(site: Site, distance_km: float) -> bool:
    bounds_deg = bounds_around(site.location.lat, site.location.lon, distance_km * 1000)
    return bool(site.data.sea and read_area(site.data.sea, bounds_deg).intersects(shapely.box(*bounds_deg)))


def _status(fetch: SiteFetch, site: Site, kind: DataKind) -> Status:
    if not fetch.wants(kind):
        return "skipped" if kind in site.fetch.skip else "own"
    return "failed" if kind in fetch.failed else "fetched" if kind in fetch.renewed else "cached"
