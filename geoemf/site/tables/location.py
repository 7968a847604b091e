"""[site]: where the mast stands."""

from typing import Any

from pydantic import Field, model_validator

from geoemf._core.geo.geodesy import parse_crs, projected_to_lat_lon
from geoemf._core.notation import parse_number
from geoemf.site.section import Latitude, Longitude, Number, SiteTable


class Location(SiteTable):
    """After validation `lat` and `lon` are WGS 84, whichever way the position was given."""

    name: str = "Site"
    lat: Latitude
    lon: Longitude
    x: Number | None = None
    y: Number | None = None
    crs: str | None = None
    ground_asl_m: Number | None = Field(None, ge=-500, le=9000)

    @model_validator(mode="before")
    @classmethod
    def _from_projected(cls, table: Any) -> Any:
        if not isinstance(table, dict) or not {"x", "y", "crs"} & table.keys():
            return table
        if {"lat", "lon"} & table.keys() or not {"x", "y", "crs"} <= table.keys():
            raise ValueError('give either lat and lon, or x, y and a crs such as "EPSG:23700".')
        lat, lon = projected_to_lat_lon(_metres(table["x"]), _metres(table["y"]), parse_crs(table["crs"]))
        return {**table, "crs": str(table["crs"]), "lat": lat, "lon": lon}


def _metres(value: object) -> float:
    return parse_number(str(value), None if isinstance(value, str) else ".")
