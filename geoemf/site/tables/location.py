"""[site]: where the mast stands."""

from typing import Any

from pydantic import Field, field_validator, model_validator

from geoemf._core.geo.geodesy import parse_crs, projected_to_lat_lon
from geoemf._core.locale.catalogue import languages
from geoemf._core.notation import parse_number
from geoemf.site.section import Latitude, Longitude, Number, SiteTable


class Location(SiteTable):
    """After validation `lat` and `lon` are WGS 84, whichever way the position was given."""

    name: str = Field("Site", description="The site's name, which every output shows.")
    lat: Latitude = Field(
        description="Latitude in degrees on WGS 84, as a number or as text such as 48N1451."
    )
    lon: Longitude = Field(
        description="Longitude in degrees on WGS 84, as a number or as text such as 20E1724."
    )
    x: Number | None = Field(
        None,
        description="Easting in the units of crs, in place of lat and lon. In EOV it is what surveyors call Y.",
    )
    y: Number | None = Field(None, description="Northing in the units of crs, in place of lat and lon.")
    crs: str | None = Field(
        None, description='The coordinate system of x and y, such as "EPSG:23700" for EOV.'
    )
    ground_asl_m: Number | None = Field(
        None,
        ge=-500,
        le=9000,
        description="Height of the ground above sea level in m. The default is the DTM's.",
    )
    language: str = Field(
        "en", description='The language of reports and maps, "en" or "hu". The option --language prevails.'
    )

    @field_validator("language")
    @classmethod
    def _has_a_catalogue(cls, language: str) -> str:
        if (code := language.strip().lower()) not in languages():
            raise ValueError(f"give one of {', '.join(languages())}.")
        return code

    @model_validator(mode="before")
    @classmethod
    def _from_projected(cls, table: Any) -> Any:
        if not isinstance(table, dict) or not {"x", "y", "crs"} & table.keys():
            return table
        if {"lat", "lon"} & table.keys() or not {"x", "y", "crs"} <= table.keys():
            raise ValueError('give either lat and lon, or x, y and a crs such as "EPSG:23700".')
        lat, lon = projected_to_lat_lon(_metres(table["x"]), _metres(table["y"]), parse_crs(table["crs"]))
        return {**table, "crs": str(table["crs"]), "lat": lat, "lon": lon}

    def as_typed(self) -> dict[str, Any]:
        derived = () if self.crs is None else ("lat", "lon")
        return {key: value for key, value in super().as_typed().items() if key not in derived}


def _metres(value: object) -> float:
    return parse_number(str(value), None if isinstance(value, str) else ".")
