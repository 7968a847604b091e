"""[fetch]: choices for `geoemf data fetch` and `--fetch`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from geoemf.site.section import Number, SiteTable, as_list

DataKind = Literal["terrain", "population", "names", "border", "sea", "buildings", "land-cover"]


class FetchSection(SiteTable):
    """Nothing here starts a download."""

    terrain: Literal["surface", "bare-earth"] = Field(
        "surface",
        description="The terrain to fetch: Copernicus, which follows trees and roofs, or GEDTM30, which "
        "estimates the ground under them.",
    )
    radius_km: Number | None = Field(
        None,
        gt=0,
        le=1000,
        description="The least distance in km to which terrain, people, names, sea and land cover are fetched.",
    )
    buildings_radius_m: Number | None = Field(
        None, gt=0, le=20_000, description="The least distance in m to which buildings are fetched."
    )
    skip: Annotated[tuple[DataKind, ...], BeforeValidator(as_list)] = Field(
        (), description="Kinds of data that are neither fetched nor used, even if they were fetched before."
    )
