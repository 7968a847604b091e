"""One fetch for a site: each kind of data from the first source that gives it, entered in the site's record."""

import math
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from geoemf._core.run.notices import Notice
from geoemf.download import sea
from geoemf.download.countries import Countries
from geoemf.download.net.faults import TransferError
from geoemf.download.request import Delivery, Request
from geoemf.download.sources import (
    copernicus,
    gedtm,
    geoboundaries,
    geofabrik,
    geonames,
    ghs_pop,
    natural_earth,
    overture,
    worldcover,
    worldpop,
)
from geoemf.site.fetch_record import FARTHEST_MOVE_M, Dataset, Record, StoredFile, download_folder
from geoemf.site.fetched import completed, lacking_kinds
from geoemf.site.model import Site
from geoemf.site.tables.fetch import DataKind
from geoemf.terrain.inputs.site_terrain import site_terrain
from geoemf.terrain.mosaic import Terrain

Source = tuple[str, Callable[[Request], Delivery]]

# Best first.
_SOURCES: dict[DataKind, tuple[Source, ...]] = {
    "terrain": ((copernicus.NAME, copernicus.terrain), (gedtm.NAME, gedtm.terrain)),
    "population": ((ghs_pop.SOURCE.name, ghs_pop.population), (worldpop.SOURCE.name, worldpop.population)),
    "names": ((geonames.NAME, geonames.names), (overture.NAME, overture.names)),
    "border": ((overture.NAME, overture.border), (geoboundaries.NAME, geoboundaries.border)),
    "sea": (
        (overture.NAME, sea.from_overture),
        (natural_earth.NAME, sea.from_natural_earth),
        (copernicus.NAME, sea.from_terrain),
    ),
    "buildings": ((overture.NAME, overture.buildings), (geofabrik.NAME, geofabrik.buildings)),
    "land-cover": ((worldcover.SOURCE.name, worldcover.land_cover),),
}
_FARTHEST_KM = 1000


class SiteFetch:
    """The caller holds the lock of `folder`. The record is saved after each kind, so a stopped run keeps them."""

    def __init__(self, site: Site, folder: Path, kinds: Iterable[DataKind], *, refresh: bool) -> None:
        self._own, self._folder = site, folder
        self._lat, self._lon = site.location.lat, site.location.lon
        self._variants = {kind: variant for kind, variant in lacking_kinds(site).items() if kind in kinds}
        self._countries = Countries(self._lat, self._lon, (overture.outlines, natural_earth.outlines))
        self._must_renew = set(self._variants) if refresh else set()
        self.renewed: set[DataKind] = set()
        self.failed: set[DataKind] = set()
        try:
            self.datasets = dict(Record.read(folder).datasets)
        except (FileNotFoundError, ValueError):
            self.datasets = {}

    @property
    def site(self) -> Site:
        """With all that has been fetched so far."""
        return completed(self._own, self.datasets)

    def wants(self, kind: DataKind) -> bool:
        return kind in self._variants

    def forgo(self, kind: DataKind) -> None:
        self._variants.pop(kind, None)

    def ensure(self, kind: DataKind, radius_km: float) -> None:
        """Fetch a kind that the site lacks, unless what it has reaches far enough."""
        if not self.wants(kind) or kind in self.failed:
            return
        held = self._held(kind)
        radius_km = min(radius_km, _FARTHEST_KM)
        is_enough = held and held.is_whole and held.radius_km >= radius_km + held.distance_m(self._own) / 1000
        if is_enough and kind not in self._must_renew:
            return
        spare_km = 0 if kind == "buildings" else FARTHEST_MOVE_M / 1000
        radius_km = max(math.ceil((radius_km + spare_km) * 10) / 10, held.radius_km if held else 0)
        self._folder.mkdir(parents=True, exist_ok=True)
        try:
            self.datasets[kind] = self._fetched(kind, radius_km, held)
            Record(datasets=self.datasets).write(self._folder)
        finally:
            self._remove_unused_folders()
        self._must_renew.discard(kind)
        (self.renewed if self.datasets[kind].is_whole else self.failed).add(kind)

    def _held(self, kind: DataKind) -> Dataset | None:
        held = self.datasets.get(kind)
        if held and held.radius_km and held.variant == self._variants[kind]:
            return held if held.distance_m(self._own) <= FARTHEST_MOVE_M and held.is_intact else None
        return None

    def _fetched(self, kind: DataKind, radius_km: float, held: Dataset | None) -> Dataset:
        """If every source fails, what the site had stays in use."""
        is_bare_earth = self._variants[kind] == "bare-earth"
        failures, best = [], None
        for name, deliver in _SOURCES[kind][:: -1 if is_bare_earth else 1]:
            folder = Path(tempfile.mkdtemp(prefix=f"{kind}-", dir=self._folder))
            folder.chmod(self._folder.stat().st_mode)
            terrain = self._terrain_without_sea
            try:
                delivery = deliver(Request(self._lat, self._lon, radius_km, folder, self._countries, terrain))
            except TransferError as error:
                failures.append(_failure(kind, name, str(error)))
                continue
            if not delivery.gap:
                return self._dataset(kind, radius_km, delivery, failures)
            failures.append(_failure(kind, name, delivery.gap))
            best = best or delivery
        if best:
            return self._dataset(
                kind, radius_km, best, [*failures, Notice("fetched-in-part", {"kind": kind})]
            )
        outcome = Notice("fetched-in-part" if held else "not-fetched", {"kind": kind})
        kept = [stored for stored in held.notices if stored[0] not in _FAILURE_CODES] if held else []
        earlier = held or Dataset(lat=self._lat, lon=self._lon, variant=self._variants[kind])
        return earlier.model_copy(
            update={"is_whole": False, "notices": (*kept, *_stored([*failures, outcome]))}
        )

    def _dataset(
        self, kind: DataKind, radius_km: float, delivery: Delivery, failures: list[Notice]
    ) -> Dataset:
        files = [
            StoredFile(
                name=path.relative_to(download_folder()).as_posix(),
                size_bytes=path.stat().st_size,
                source=source,
            )
            for path, source in delivery.files.items()
        ]
        return Dataset(
            lat=self._lat,
            lon=self._lon,
            variant=self._variants[kind],
            radius_km=radius_km,
            is_whole=not delivery.gap,
            files=tuple(files),
            sea_tiles=delivery.sea_tiles,
            notices=_stored([*failures, *delivery.remarks]),
        )

    def _terrain_without_sea(self) -> Terrain | None:
        """An earlier outline of the sea must not bear out a new one."""
        site = completed(self._own, {kind: held for kind, held in self.datasets.items() if kind == "terrain"})
        return None if "terrain" in lacking_kinds(site) else site_terrain(site)

    def _remove_unused_folders(self) -> None:
        used = {file.path.parent for dataset in self.datasets.values() for file in dataset.files}
        for folder in self._folder.iterdir():
            if folder.is_dir() and folder not in used:
                shutil.rmtree(folder, ignore_errors=True)


_FAILURE_CODES = ("source-failed", "fetched-in-part")


def _failure(kind: DataKind, source: str, reason: str) -> Notice:
    return Notice("source-failed", {"kind": kind, "source": source, "reason": reason})


def _stored(notices: Iterable[Notice]) -> tuple[tuple[str, dict[str, object]], ...]:
    """A mirror's address may hold a password, which must not reach a report."""
    return tuple(
        (
            notice.code,
            {
                key: re.sub(r"(?<=://)[^/\s]*@", "", value) if isinstance(value, str) else value
                for key, value in notice.values.items()
            },
        )
        for notice in notices
    )
