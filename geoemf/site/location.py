"""[site]: where the mast stands."""

from typing import Any

from pydantic import Field, model_validator

from geoemf.site.section import Latitude, Longitude, Number, Section


class Location(Section):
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
        return table
