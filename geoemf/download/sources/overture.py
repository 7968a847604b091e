"""Overture Maps: countries, settlements and buildings."""

import math
import re
from collections import defaultdict

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import Bounds, mended, polygons_of
from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import DataSource
from geoemf.download.countries import Country, Outlines
from geoemf.download.layers import write_area, write_buildings, write_places
from geoemf.download.net.faults import decoding
from geoemf.download.request import Delivery, Request
from geoemf.download.sources.overture_files import Row, read_rows

NAME = "Overture Maps"

_CREDIT = "© OpenStreetMap contributors, Overture Maps Foundation"
_AREA_COLUMNS = ("country", "names.primary", "class", "is_land", "is_territorial")
_BUILDING_COLUMNS = (
    *("id", "names.primary", "class", "subtype", "sources"),
    *("height", "min_height", "num_floors", "is_underground"),
)
_MACHINE_LEARNT = re.compile(r"microsoft|google|\bML\b|zenodo", re.IGNORECASE)


def outlines(bounds_deg: Bounds) -> Outlines:
    """A coastal country comes twice: clipped to its land, and with its waters."""
    release, rows = read_rows({"division_area": _AREA_COLUMNS}, bounds_deg, ("country", "dependency"))
    by_code = defaultdict(list)
    with decoding("Overture's countries"):
        for row in rows["division_area"]:
            by_code[row.get("country") or _name(row)].append(row)
        countries = [_country(code, areas) for code, areas in by_code.items()]
    return Outlines(DataSource(NAME, release, _CREDIT, "ODbL"), countries)


def border(request: Request) -> Delivery:
    """With its territorial sea, since a coast is no border."""
    found = request.countries.read(outlines, 25)
    home = found.home(request.lat, request.lon)
    return Delivery({write_area(request.folder / "border.gpkg", home.territory, home.name): found.source})


def names(request: Request) -> Delivery:
    release, rows = read_rows(
        {"division": ("names.primary", "population")}, request.bounds_deg, ("locality",)
    )
    with decoding("Overture's settlements"):
        places = pd.DataFrame(
            [(_name(r), r["geometry"].y, r["geometry"].x, r.get("population")) for r in rows["division"]],
            columns=["name", "lat", "lon", "population"],
        )
    return Delivery({write_places(request, places): DataSource(NAME, release, _CREDIT, "ODbL")})


def buildings(request: Request) -> Delivery:
    release, rows = read_rows(
        dict.fromkeys(("building", "building_part"), _BUILDING_COLUMNS), request.bounds_deg
    )
    standing = [(row, kind) for kind in rows for row in rows[kind] if not row.get("is_underground")]
    with decoding("Overture's buildings"):
        table = pd.DataFrame(
            [_building(row, kind == "building_part") for row, kind in standing], columns=[*_FIELDS]
        )
        layer = gpd.GeoDataFrame(
            table.astype(_FIELDS), geometry=[row["geometry"] for row, _ in standing], crs=WGS84
        )
        origins = {str(s.get("dataset") or "") for row, _ in standing for s in row.get("sources") or ()}
    others = ", ".join(sorted(origins - {"OpenStreetMap", ""}))
    source = DataSource(NAME, release, f"{_CREDIT}; with {others}" if others else _CREDIT, "ODbL")
    return Delivery({write_buildings(request, layer): source}, remarks=(Notice("fetched-buildings"),))


_FIELDS = {
    **dict.fromkeys(("id", "name", "building", "building:part"), object),
    **dict.fromkeys(("height", "building:levels", "guessed_height_m"), float),
}


def _building(row: Row, is_part: bool) -> tuple[object, ...]:
    """A height that a model guessed from pictures is often off by storeys, so it counts as unknown."""
    height_m, base_m = row.get("height") or math.nan, row.get("min_height") or 0
    if height_m <= base_m:  # then it was measured from the base, not from the ground
        height_m += base_m
    is_guessed = _is_height_guessed(row.get("sources") or [])
    use = "" if is_part else row.get("class") or row.get("subtype") or "yes"
    return (
        *(row.get("id"), _name(row), use, "yes" if is_part else ""),
        *(math.nan if is_guessed else height_m, row.get("num_floors"), height_m if is_guessed else math.nan),
    )


def _is_height_guessed(sources: list[Row]) -> bool:
    """The source of the whole feature has no `property`; one that gave only the height names that."""
    of_height = [source for source in sources if (source.get("property") or "").endswith("height")]
    of_whole = [source for source in sources if not source.get("property")]
    return any(_MACHINE_LEARNT.search(source.get("dataset") or "") for source in of_height or of_whole)


def _name(row: Row) -> str:
    return (row.get("names") or {}).get("primary") or ""


def _country(code: str, areas: list[Row]) -> Country:
    def union(rows: list[Row]) -> shapely.Geometry:
        shapes = polygons_of(mended(np.array([row["geometry"] for row in rows], dtype=object)))
        return shapely.union_all(shapes) if len(rows) > 1 else shapely.MultiPolygon(list(shapes))

    land = [
        row
        for row in areas
        if row.get("is_land") or (row.get("is_land") is None and row.get("class") == "land")
    ]
    waters = [row for row in areas if row.get("is_territorial") or row.get("class") == "maritime"]
    alpha2 = code if re.fullmatch("[A-Z]{2}", code) else ""
    return Country(_name(areas[0]) or code, alpha2, "", union(land or areas), union(waters or areas))
