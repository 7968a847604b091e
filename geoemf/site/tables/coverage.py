"""[coverage]: the raster's model, receiver, clutter and thresholds."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from geoemf.site.section import Number, SitePath, SitePaths, SiteTable, as_list

ModelName = Literal["p1812", "p1546", "los"]

RANGES = {
    "radius_km": (0.01, 1000),
    "resolution_m": (1, 10_000),
    "profile_step_m": (1, 1000),
    "time_percent": (1, 50),
    "location_percent": (1, 99),
    "location_spread_db": (0, 50),
    "rx_height_m": (0, 3000),
    "delta_n": (0, 156),
    "n0": (200, 500),
    "thresholds_dbuvm": (-50, 200),
}
MOST_THRESHOLDS = 12
TALLEST_CLUTTER_M = 900


def _within(name: str) -> Any:
    """Checks a key against its range, with the words that the command line uses too."""
    low, high = RANGES[name]

    def check(value: Any) -> Any:
        if not low <= value <= high:
            raise ValueError(f"give {low:g} to {high:g}.")
        return value

    return AfterValidator(check)


_ClutterHeight = Annotated[Number, Field(ge=0, le=TALLEST_CLUTTER_M)]


class CoverageSection(SiteTable):
    """The keys up to `warm_sea` are those of `coverage.settings.Settings`, which has their defaults."""

    model: ModelName | None = None
    radius_km: Annotated[Number, _within("radius_km")] | None = None
    resolution_m: Annotated[Number, _within("resolution_m")] | None = None
    profile_step_m: Annotated[Number, _within("profile_step_m")] | None = None
    time_percent: Annotated[Number, _within("time_percent")] | None = None
    location_percent: Annotated[Number, _within("location_percent")] | None = None
    location_spread_db: Annotated[Number, _within("location_spread_db")] | None = None
    rx_height_m: Annotated[Number, _within("rx_height_m")] | None = None
    delta_n: Annotated[Number, _within("delta_n")] | None = None
    n0: Annotated[Number, _within("n0")] | None = None
    warm_sea: bool | None = None

    antenna: str | None = None
    thresholds_dbuvm: Annotated[
        tuple[Annotated[Number, _within("thresholds_dbuvm")], ...], BeforeValidator(as_list)
    ] = Field((), max_length=MOST_THRESHOLDS)
    clutter: SitePaths = ()
    land_cover: SitePaths = ()
    land_cover_legend: Literal["worldcover", "corine"] | None = None
    land_cover_heights_m: dict[int, _ClutterHeight] = Field(default_factory=dict)
    clutter_default_m: _ClutterHeight | None = None
    sea_mask: SitePaths = ()
    measurements: SitePath | None = None

    @model_validator(mode="after")
    def _one_kind_of_clutter(self) -> Self:
        has_classes = bool(self.land_cover_legend or self.land_cover_heights_m)
        if self.clutter and self.land_cover:
            raise ValueError(
                "give clutter, a raster of heights, or land_cover, one of classes, but not both."
            )
        if self.land_cover and not has_classes:
            raise ValueError(
                'land_cover needs its classes: add land_cover_legend = "worldcover" or "corine", or '
                "land_cover_heights_m = { 1 = 0, 2 = 15 }."
            )
        if has_classes and not self.land_cover:
            raise ValueError("classes are given, but no raster of them: add land_cover.")
        if self.clutter_default_m is not None and not (self.clutter or self.land_cover):
            raise ValueError("clutter_default_m fills the gaps of a raster: add clutter or land_cover.")
        return self
