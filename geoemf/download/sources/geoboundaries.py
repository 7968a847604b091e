"""geoBoundaries: a country's land, found through a small document about it."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geoemf._core.geo.shapes import mended, polygons_of
from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import DataSource
from geoemf.download.countries import Country, Outlines
from geoemf.download.layers import write_area
from geoemf.download.net.faults import UnsoundError, decoding
from geoemf.download.net.transfer import cached_file
from geoemf.download.request import Delivery, Request
from geoemf.download.sources import natural_earth

NAME = "geoBoundaries"

_API = "https://www.geoboundaries.org/api/current/gbOpen"
_NEAR_KM = 10.0  # Natural Earth's borders stray by kilometres, so the countries beside the site are tried too


def border(request: Request) -> Delivery:
    coarse = request.countries.read(natural_earth.outlines, _NEAR_KM)
    point, home = shapely.Point(request.lon, request.lat), coarse.home(request.lat, request.lon)
    beside = [c for c in coarse.countries if c is not home and c.land.distance(point) < _NEAR_KM / 111]
    found = [_outline(home)]
    for country in beside:
        if not any(outlines.countries[0].land.intersects(point) for outlines in found):
            found.append(_outline(country))
    nearest = min(found, key=lambda outlines: outlines.countries[0].land.distance(point))
    country = nearest.home(request.lat, request.lon)
    path = write_area(request.folder / "border.gpkg", country.land, country.name)
    return Delivery({path: nearest.source}, remarks=(Notice("fetched-border-follows-coast"),))


def _outline(country: Country) -> Outlines:
    about = _read_about(cached_file(f"{_API}/{country.alpha3}/ADM0/", _read_about, most_days=30))
    land = _read_land(cached_file(about["gjDownloadURL"], _read_land))
    version = " ".join(filter(None, ("gbOpen", about.get("boundaryID"), about.get("buildDate"))))
    origin = f", from {about['boundarySource']}" if about.get("boundarySource") else ""
    credit = f"geoBoundaries, www.geoboundaries.org{origin}"
    source = DataSource(NAME, version, credit, about.get("boundaryLicense") or "CC BY 4.0")
    return Outlines(source, [Country(country.name, country.alpha2, country.alpha3, land, land)])


def _read_about(path: Path) -> dict[str, str]:
    with decoding("the description of a boundary"):
        about = json.loads(path.read_bytes())
        about = about[0] if isinstance(about, list) else about
        if not about["gjDownloadURL"].startswith(("https://", "http://")):
            raise UnsoundError("it gives no address for the boundary")
        return {key: str(value) for key, value in about.items() if value}


def _read_land(path: Path) -> Any:
    with decoding("a country in GeoJSON"):
        shapes = [
            shapely.geometry.shape(row["geometry"]) for row in json.loads(path.read_bytes())["features"]
        ]
        land = shapely.union_all(polygons_of(mended(np.array(shapes, dtype=object))))
    if land.is_empty:
        raise UnsoundError("it holds no polygon")
    return land
