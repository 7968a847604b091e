"""[coverage]: the raster's model, receiver, clutter and thresholds."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from geoemf._core.registry import MODELS
from geoemf.site.registered import NameIn
from geoemf.site.section import Number, SitePath, SitePaths, SiteTable, as_list

ModelName = Annotated[str, NameIn(MODELS)]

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
    "rx_gain_dbi": (-50, 70),
    "rx_loss_db": (0, 100),
    "rx_sensitivity_dbm": (-180, 0),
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
    """The keys up to `correction` are those of `coverage.settings.Settings`, which has their defaults."""

    model: ModelName | None = Field(None, description="Name of the propagation model. The default is p1812.")
    radius_km: Annotated[Number, _within("radius_km")] | None = Field(
        None, description="Radius of the raster in km, from 0.01 to 1000. The default is 50."
    )
    resolution_m: Annotated[Number, _within("resolution_m")] | None = Field(
        None, description="Side of a cell in m, from 1 to 10,000. The default is 50."
    )
    profile_step_m: Annotated[Number, _within("profile_step_m")] | None = Field(
        None,
        description="Greatest spacing of a profile's samples in m, from 1 to 1000. By default it is the "
        "resolution, but at most 100 m, or 1/4000 of a radius over 400 km.",
    )
    time_percent: Annotated[Number, _within("time_percent")] | None = Field(
        None,
        description="Percentage of time for which the field is exceeded, from 1 to 50. The default is 50.",
    )
    location_percent: Annotated[Number, _within("location_percent")] | None = Field(
        None,
        description="Percentage of locations at which the field is exceeded, from 1 to 99. The default is "
        "50.",
    )
    location_spread_db: Annotated[Number, _within("location_spread_db")] | None = Field(
        None,
        description="Standard deviation of the field over locations in dB, from 0 to 50. None applies at "
        "sea. The default is 5.5.",
    )
    rx_height_m: Annotated[Number, _within("rx_height_m")] | None = Field(
        None,
        description="Height of the receiving antenna above the ground in m, up to 3000. The default is 10.",
    )
    delta_n: Annotated[Number, _within("delta_n")] | None = Field(
        None,
        description="Refractivity lapse rate in the lowest kilometre of air in N-units/km, from 0 to 156. "
        "The default of 45 suits temperate climates.",
    )
    n0: Annotated[Number, _within("n0")] | None = Field(
        None,
        description="Sea-level refractivity in N-units for P.1812, from 200 to 500. The default of 325 "
        "suits temperate climates.",
    )
    warm_sea: bool | None = Field(
        None,
        description="Whether P.1546 uses its curves for warm seas. By default it uses those for cold seas.",
    )

    rx_gain_dbi: Annotated[Number, _within("rx_gain_dbi")] | None = Field(
        None, description="Gain of the receiving antenna in dBi, from -50 to 70. Levels in dBm need it."
    )
    rx_loss_db: Annotated[Number, _within("rx_loss_db")] | None = Field(
        None,
        description="Loss from the receiving antenna to the receiver in dB, up to 100. The default is 0.",
    )
    rx_sensitivity_dbm: Annotated[Number, _within("rx_sensitivity_dbm")] | None = Field(
        None,
        description="The least power that the receiver needs in dBm, from -180 to 0. It gives the link margin.",
    )
    correction: SitePath | None = Field(
        None, description="Path of a correction that tuning has saved. Rasters and profiles apply it."
    )
    antenna: str | None = Field(
        None,
        description="Name of the one antenna to map. By default each cell gets the strongest of the first "
        "antenna and all others of its frequency within 100 m.",
    )
    thresholds_dbuvm: Annotated[
        tuple[Annotated[Number, _within("thresholds_dbuvm")], ...], BeforeValidator(as_list)
    ] = Field(
        (),
        max_length=MOST_THRESHOLDS,
        description="Up to 12 field strengths to outline, in dB(µV/m) from -50 to 200. By default they are "
        "the minimum fields of the plan's service.",
    )
    clutter: SitePaths = Field(
        (), description="Paths of rasters with the height of trees and buildings above the ground in m."
    )
    land_cover: SitePaths = Field(
        (), description="Paths of rasters of land-cover classes, in place of clutter."
    )
    land_cover_legend: Literal["worldcover", "corine"] | None = Field(
        None, description="The legend that gives each land-cover class its clutter height."
    )
    land_cover_heights_m: dict[int, _ClutterHeight] = Field(
        default_factory=dict,
        description="Clutter heights in m for your own land-cover classes, or changes to the legend, such "
        "as { 50 = 20 }.",
    )
    clutter_default_m: _ClutterHeight | None = Field(
        None,
        description="Clutter height in m where the rasters have no value. Without it, a path over such a "
        "place has no result.",
    )
    buildings: bool = Field(
        False, description="Whether the buildings of [data] stand on the terrain as obstacles."
    )
    building_default_m: _ClutterHeight | None = Field(
        None,
        description="Height in m of the obstacles whose layer gives none. Without it, they are an error.",
    )
    sea_mask: SitePaths = Field(
        (), description="Paths of rasters that are above 0 at sea. The sea that [data] declares counts too."
    )
    measurements: SitePath | None = Field(
        None,
        description="Path of a table of measured fields to compare with, with the columns lat, lon and "
        "field_dbuvm or level_dbm.",
    )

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
