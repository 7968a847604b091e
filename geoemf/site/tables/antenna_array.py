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

    panel: Panel
    panel_type: str | None = None
    panel_v: Panel | None = None  # for mixed polarisation; `panel` is then the horizontal part
    v_power_share: Number = Field(0.5, gt=0, lt=1)
    directions_deg: Annotated[tuple[Bearing, ...], _OneOrMany] = Field((0.0,), min_length=1, max_length=64)
    bays: Annotated[tuple[Count, ...], _OneOrMany] = (1,)
    bay_spacing_m: Number | None = Field(None, gt=0, le=100)
    rk_m: Annotated[tuple[Annotated[Number, Field(ge=0, le=50)], ...], _OneOrMany] = (0.0,)
    power_split: Annotated[tuple[Share, ...], _OneOrMany] | None = None
    phases_deg: Annotated[tuple[Phase, ...], _OneOrMany] = (0.0,)
    panel_tilt_deg: Annotated[tuple[Tilt, ...], _OneOrMany] = (0.0,)
    bay_power_split: tuple[Share, ...] | None = None
    bay_phases_deg: tuple[Phase, ...] | None = None
    beam_tilt_deg: Number = Field(0.0, ge=-30, le=30)
    null_fill_percent: Number = Field(0.0, ge=0, le=50)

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
