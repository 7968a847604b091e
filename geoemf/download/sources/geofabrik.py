"""Geofabrik's extracts of OpenStreetMap, one for each country or region."""

import datetime
import hashlib
import json
import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import osmium
import shapely

from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import DataSource
from geoemf.download.countries import window_shape
from geoemf.download.layers import write_buildings
from geoemf.download.net.faults import TransferError, UnsoundError, decoding
from geoemf.download.net.transfer import cache_path, cached_file
from geoemf.download.request import Delivery, Request
from geoemf.readers.vector.kind import LayerKind, OsmSelection
from geoemf.readers.vector.layer import read_layer

NAME = "OpenStreetMap (Geofabrik)"

_INDEX_URL = "https://download.geofabrik.de/index-v1.json"
_KEPT_DAYS = 90
_WHAT = "an OpenStreetMap extract"
_TAGS = (
    *("name", "building", "building:part", "building:use", "amenity"),
    *("height", "building:levels", "roof:levels", "roof:height"),
    *("min_height", "building:min_level", "man_made"),
)
_BUILDINGS = LayerKind(
    "buildings",
    {tag: (tag,) for tag in _TAGS},
    osm=OsmSelection(points={"building": ()}, areas={"building": (), "building:part": ()}),
)


def buildings(request: Request) -> Delivery:
    """From the smallest extract that holds the whole area."""
    area = window_shape(request.bounds_deg)
    extracts = _read_index(cached_file(_INDEX_URL, _read_index, most_days=_KEPT_DAYS))
    holding = [(outline.area, url) for url, outline in extracts.items() if outline.covers(area)]
    if not holding:
        raise TransferError("none of its extracts holds the site")
    url = min(holding)[1]
    path = cached_file(url, lambda path: _verify(path, url), most_days=_KEPT_DAYS)
    day = _read_day(path)
    try:
        layer = _read_buildings(path, request)
    except UnsoundError as error:
        path.unlink(missing_ok=True)
        raise UnsoundError(f"{url}: {error}") from error
    source = DataSource(NAME, day, "© OpenStreetMap contributors", "ODbL")
    return Delivery({write_buildings(request, layer): source}, remarks=(Notice("fetched-buildings"),))


def _read_index(path: Path) -> dict[str, Any]:
    with decoding("the index of extracts"):
        return {
            feature["properties"]["urls"]["pbf"]: shapely.make_valid(
                shapely.geometry.shape(feature["geometry"])
            )
            for feature in json.loads(path.read_bytes())["features"]
            if feature["geometry"]
        }


def _verify(path: Path, url: str) -> None:
    """An extract that is cut between two blocks reads without a fault, so only its checksum shows the loss."""
    _read_day(path)
    if path == cache_path(url):  # it was checked when it arrived, and the server's is renewed daily
        return
    try:
        stated = cached_file(f"{url}.md5", lambda _: None, most_days=0).read_bytes()[:32]
    except TransferError:
        return
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()
    if re.fullmatch(rb"[0-9a-f]{32}", stated) and stated.decode() != digest:
        raise UnsoundError("its checksum differs from the server's")


def _read_day(path: Path) -> str:
    """The day of the map's state, or else that of the download."""
    with path.open("rb") as file:
        if b"OSMHeader" not in file.read(32):
            raise UnsoundError(f"it is not {_WHAT}")
    with decoding(_WHAT), osmium.io.Reader(osmium.io.File(str(path), "pbf"), osmium.osm.NOTHING) as reader:
        stated = reader.header().get("osmosis_replication_timestamp", "")[:10]
    return stated or datetime.date.fromtimestamp(path.stat().st_mtime).isoformat()


def _read_buildings(path: Path, request: Request) -> gpd.GeoDataFrame:
    with decoding(_WHAT):
        layer = read_layer(path, request.bounds_deg, _BUILDINGS)
    # An outline that the extract has cut becomes points, which are given a margin when they are read.
    is_cut = (layer["condition"] == "partial") & layer.geom_type.str.endswith("Polygon")
    layer.loc[is_cut, "geometry"] = shapely.extract_unique_points(layer.geometry[is_cut].to_numpy())
    return layer.drop(columns="condition").assign(id=layer.index.astype(str))
