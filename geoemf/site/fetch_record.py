"""What has been fetched for a site. The record lies in the cache, so the site file stays the user's own."""

import hashlib
import os
from pathlib import Path
from typing import Any, Literal

import platformdirs
from pydantic import BaseModel, ConfigDict

from geoemf._core.atomic_files import replacing
from geoemf._core.geo.geodesy import GEOD
from geoemf._core.run.provenance import DataSource
from geoemf.errors import InputError
from geoemf.site.model import Site

RECORD_NAME = "record.json"
FARTHEST_MOVE_M = 1000.0  # each window has this much to spare, and that of the buildings is checked


def download_folder() -> Path:
    """The cache that all sites share."""
    try:
        chosen = os.environ.get("GEOEMF_DOWNLOAD_DIR") or os.environ.get("GEOEMF_CACHE_DIR")
        cache = Path(chosen or platformdirs.user_cache_path("geoemf"))
    except (RuntimeError, KeyError):
        cache = Path("~")
    if str(cache).startswith("~"):
        raise InputError(
            "There is no home folder to keep downloads in. Name a folder in GEOEMF_DOWNLOAD_DIR, or give "
            "'dtm fetch' one with --out."
        )
    return cache.absolute()


def site_folder(site: Site) -> Path:
    """A site is known by the path of its file, or by its position if it has none."""
    path = site._origin.path
    name = os.fsencode(path.resolve() if path else f"{site.location.lat},{site.location.lon}")
    return download_folder() / "sites" / hashlib.sha256(name).hexdigest()[:16]


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class StoredFile(_Stored):
    """`name` is the path from the cache's root, so that the cache can be moved."""

    name: str
    size_bytes: int
    source: DataSource

    @property
    def path(self) -> Path:
        return download_folder() / self.name


class Dataset(_Stored):
    """One kind of data around a point. `notices` are codes with values, for every result that may use it.

    With a `radius_km` of 0 nothing has arrived. `variant` holds what else the choice of data rested on.
    """

    lat: float
    lon: float
    variant: str = ""
    radius_km: float = 0
    is_whole: bool = False
    files: tuple[StoredFile, ...] = ()
    sea_tiles: tuple[str, ...] = ()
    notices: tuple[tuple[str, dict[str, Any]], ...] = ()

    @property
    def is_intact(self) -> bool:
        return all(file.path.is_file() and file.path.stat().st_size == file.size_bytes for file in self.files)

    def distance_m(self, site: Site) -> float:
        """How far the site has moved since."""
        return float(GEOD.inv(self.lon, self.lat, site.location.lon, site.location.lat)[2])


class Record(_Stored):
    format: Literal[1] = 1
    datasets: dict[str, Dataset] = {}

    @classmethod
    def read(cls, folder: Path) -> "Record":
        """Raises ValueError if it is damaged."""
        return cls.model_validate_json((folder / RECORD_NAME).read_bytes())

    def write(self, folder: Path) -> None:
        with replacing(folder / RECORD_NAME) as unfinished:
            unfinished.write_text(self.model_dump_json(indent=1), encoding="utf-8")
