"""Cheap marks that change when an input file does, for the keys of the parts that read it."""

import uuid
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geoemf._core.geo.shapes import Bounds, turns_of
from geoemf._core.run.provenance import notify, record_input
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.sources import Source, is_url, open_raster
from geoemf.terrain.tiles import tiles_under

_HEAD_TIMEOUT_SECONDS = 30
_READERS_LEAVINGS = ("-shm", ".qml", ".qix", ".aux.xml", ".lock")  # these appear when QGIS merely looks


def file_mark(path: Path) -> list[Any]:
    """Name, size and time of a file with its sidecars, or of all that a folder holds."""
    if path.is_dir():
        files = list(path.rglob("*"))
    else:
        files = [file for file in path.parent.iterdir() if file.name.startswith(f"{path.stem}.")]
    return _stats([file for file in files if not file.name.endswith(_READERS_LEAVINGS)])


def _stats(files: list[Path]) -> list[Any]:
    stats = {file: file.stat() for file in sorted(files) if file.is_file()}
    return [(file.name, stat.st_size, stat.st_mtime_ns) for file, stat in stats.items() if stat.st_size]


def _remote_mark(url: str) -> list[Any]:
    import requests

    try:
        response = requests.head(url, allow_redirects=True, timeout=_HEAD_TIMEOUT_SECONDS)
        versions = [response.headers.get(name) for name in ("ETag", "Last-Modified")]
        if response.ok and any(versions):
            return [url, *versions, response.headers.get("Content-Length")]
    except requests.RequestException:
        pass
    notify("remote-file-undated", url=url)
    return [uuid.uuid4().hex]


def _source_mark(source: Source) -> list[Any]:
    uris = [str(source.file or source.uri)]
    if source.uri.lower().endswith(".vrt") and uris[0].lower().endswith(".vrt"):
        with open_raster(source.uri) as raster:
            uris = [uri.removeprefix("/vsicurl/") for uri in raster.files]
    marks = [_remote_mark(uri) if is_url(uri) else _stats([Path(uri)]) for uri in uris]
    return [marks, source.crs, list(source.transform), source.scale_m, source.offset_m]


def local_files(terrain: Terrain) -> list[Path]:
    """The terrain's files and folders, which every worker must see."""
    return [Path(place).absolute() for place in terrain.locations if not is_url(place)]


class TerrainMarks:
    """Looks at each raster once."""

    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self._marks: dict[str, list[Any]] = {}

    def within(self, bounds_deg: Bounds) -> list[Any]:
        """All that the heights in a window depend on. Its rasters are entered in the journal."""
        west, south, east, north = bounds_deg
        count = max(9, int(2 * max(east - west, north - south)) + 2)
        lons, lats = np.meshgrid(np.linspace(west, east, count), np.linspace(south, north, count))
        sources = self._terrain.files_under(lats, lons)
        for source in sources:
            if source.uri not in self._marks:
                self._marks[source.uri] = _source_mark(source)
            if source.file:
                record_input(source.file)
        sea_tiles = sorted(self._terrain.sea_tiles.intersection(tiles_under(lats, lons)))
        sea = [shapely.clip_by_rect(self._terrain.sea_area, *turn) for turn in turns_of(bounds_deg)]
        return [[self._marks[source.uri] for source in sources], sea_tiles, shapely.to_wkb(sea, hex=True)]
