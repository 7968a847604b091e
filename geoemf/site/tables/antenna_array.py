"""[antenna.array]: a broadcast antenna system of like panels around a mast."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from geoemf._core.run import size_limits
from geoemf.site.section import Number, SiteTable
from geoemf.site.tables.antenna_pattern import Bearing, Count, PatternSource, Tilt

_PER_DIRECTION = ("bays", "power_split", "phases_deg", "panel_tilt_deg", "rk_m")
_PER_BAY = ("bay_power_split", "bay_phases_deg")


def _path_or_table(value: Any) -> Any:
    return value if isinstance(value, dict | PatternSource) else {"pattern": value}


_OneOrMany = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
Panel = Annotated[PatternSource, BeforeValidator(_path_or_table)]
Share = Annotated[Number, Field(ge=1e-6, le=1e6)]
Phase = Annotated[Number, Field(ge=-3600, le=3600)]


class ArraySection(SiteTable):
    """A key for directions takes one value for all of them, or one for each. Bays count from the bottom."""

    panel: Panel = Field(
        description="The panel: the path of a pattern file, or a table with pattern or model, their keys "
        "and the panel's gain. With panel_v it is the horizontally polarised part."
    )
    panel_type: str | None = Field(
        None, description="Name of the panel, for the report. By default it is the pattern's name."
    )
    panel_v: Panel | None = Field(
        None,
        description="The vertically polarised part of a panel with mixed polarisation, given as panel is. "
        "Each part's gain is that with all the power in it.",
    )
    v_power_share: Number = Field(
        0.5, gt=0, lt=1, description="Share of the power that goes to panel_v, between 0 and 1."
    )
    directions_deg: Annotated[tuple[Bearing, ...], _OneOrMany] = Field(
        (0.0,),
        min_length=1,
        max_length=64,
        description="Bearings of the panels in degrees. The antenna's azimuth_deg turns the whole system.",
    )
    bays: Annotated[tuple[Count, ...], _OneOrMany] = Field(
        (1,),
        description="Number of panels above one another. Each column is centred on height_agl_m. Give one "
        "value, or one for each direction.",
    )
    bay_spacing_m: Number | None = Field(
        None,
        gt=0,
        le=100,
        description="Distance between bays in m, from centre to centre. Several bays need it.",
    )
    rk_m: Annotated[tuple[Annotated[Number, Field(ge=0, le=50)], ...], _OneOrMany] = Field(
        (0.0,),
        description="Distance from the mast's centre to the panel's dipoles in m. Several directions need "
        "it. Give one value, or one for each direction.",
    )
    power_split: Annotated[tuple[Share, ...], _OneOrMany] | None = Field(
        None,
        description="Ratios of the directions' total powers. By default every panel gets the same power. "
        "Give one value, or one for each direction.",
    )
    phases_deg: Annotated[tuple[Phase, ...], _OneOrMany] = Field(
        (0.0,),
        description="Phase of the feed in degrees, where a positive one leads. Give one value, or one for "
        "each direction.",
    )
    panel_tilt_deg: Annotated[tuple[Tilt, ...], _OneOrMany] = Field(
        (0.0,),
        description="Mechanical downtilt of each panel toward its own direction in degrees. Give one value, "
        "or one for each direction.",
    )
    bay_power_split: tuple[Share, ...] | None = Field(
        None,
        description="Ratios of the bays' powers, one for each bay from the bottom. By default they are "
        "equal.",
    )
    bay_phases_deg: tuple[Phase, ...] | None = Field(
        None, description="Phase of each bay from the bottom in degrees, added to that of the beam tilt."
    )
    beam_tilt_deg: Number = Field(
        0.0,
        ge=-30,
        le=30,
        description="Downtilt of the beam in degrees, made by a phase step between the bays.",
    )
    null_fill_percent: Number = Field(
        0.0,
        ge=0,
        le=50,
        description="Field at the first null of the array factor, in percent of the peak. The power then "
        "falls by a constant ratio from the top bay.",
    )

    @model_validator(mode="after")
    def _lists_fit_the_layout(self) -> Self:
        directions = len(self.directions_deg)
        for key in _PER_DIRECTION:
            values = getattr(self, key)
            if values is not None and len(values) not in (1, directions):
                raise ValueError(
                    f"{key} has {len(values)} values for {directions} directions. Give one, or one for each."
                )
        size_limits.ARRAY_ELEMENTS.check(sum(self.for_each_direction(self.bays)), "bays")
        for key in _PER_BAY:
            values = getattr(self, key)
            if values is not None and set(self.bays) != {len(values)}:
                raise ValueError(
                    f"{key} has {len(values)} values. Give one for each bay from the bottom, with the same "
                    "number of bays in every direction."
                )
        return self

    @model_validator(mode="after")
    def _nothing_missing_or_idle(self) -> Self:
        for panel in (self.panel, self.panel_v):
            if panel is not None and not panel.given("pattern", "model"):
                raise ValueError("a panel needs a pattern file or a model.")
        if self.panel_v is None and "v_power_share" in self.model_fields_set:
            raise ValueError("v_power_share needs panel_v, the pattern of the vertical polarisation.")
        if max(self.bays) > 1 and self.bay_spacing_m is None:
            raise ValueError("several bays need bay_spacing_m, from centre to centre.")
        if max(self.bays) == 1 and (self.beam_tilt_deg or self.null_fill_percent):
            raise ValueError("beam tilt and null fill need two bays or more. Use panel_tilt_deg for one bay.")
        if len(self.directions_deg) > 1 and "rk_m" not in self.model_fields_set:
            raise ValueError("several directions need rk_m, the distance from mast centre to dipole.")
        if self.null_fill_percent and self.bay_power_split:
            raise ValueError("null_fill_percent sets the bays' powers. Remove it or bay_power_split.")
        return self

    def for_each_direction(self, values: tuple[Any, ...]) -> tuple[Any, ...]:
        """The values of a key for directions, a single one repeated."""
        return values * len(self.directions_deg) if len(values) == 1 else values
