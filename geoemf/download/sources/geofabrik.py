"""Geofabrik's extracts of OpenStreetMap, one for each country or region."""

import datetime
import json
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
from geoemf.download.net.transfer import cached_file
from geoemf.download.request import Delivery, Request
from geoemf.readers.vector.kind import LayerKind, OsmSelection
from geoemf.readers.vector.layer import read_layer

NAME = "OpenStreetMap (Geofabrik)"

_INDEX_URL = "https://download.geofabrik.de/index-v1.json"
_KEPT_DAYS = 90
_TAGS = (
    *("name", "building", "building:part", "building:use", "amenity"),
    *("height", "min_height", "building:levels", "roof:levels"),
)
_BUILDINGS = LayerKind(
    "buildings",
    {"id": ("id", "osm_id"), **{tag: (tag,) for tag in _TAGS}},
    osm=OsmSelection(points={"building": ()}, areas={"building": (), "building:part": ()}),
)


def buildings(request: Request) -> Delivery:
    """From the smallest extract that holds the whole area."""
    area = window_shape(request.bounds_deg)
    extracts = _read_index(cached_file(_INDEX_URL, _read_index, most_days=_KEPT_DAYS))
    holding = [(outline.area, url) for url, outline in extracts.items() if outline.covers(area)]
    if not holding:
        raise TransferError("none of its extracts holds the site")
    read: list[tuple[str, gpd.GeoDataFrame]] = []
    cached_file(min(holding)[1], lambda path: read.append(_read_extract(path, request)), most_days=_KEPT_DAYS)
    day, layer = read[-1]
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


def _read_extract(path: Path, request: Request) -> tuple[str, gpd.GeoDataFrame]:
    with path.open("rb") as file:
        if b"OSMHeader" not in file.read(32):
            raise UnsoundError("it is not an OpenStreetMap extract")
    with decoding("an OpenStreetMap extract"):
        with osmium.io.Reader(osmium.io.File(str(path), "pbf"), osmium.osm.NOTHING) as reader:
            day = reader.header().get("osmosis_replication_timestamp", "")[:10]
        layer = read_layer(path, request.bounds_deg, _BUILDINGS)
    # An outline that the extract has cut becomes a line, which is given a margin when it is read.
    is_cut = (layer["condition"] == "partial") & layer.geom_type.str.endswith("Polygon")
    layer.loc[is_cut, "geometry"] = shapely.extract_unique_points(layer.geometry[is_cut].to_numpy())
    return day or datetime.date.today().isoformat(), layer.drop(columns="condition").rename_axis(None)
