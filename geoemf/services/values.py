"""Planning values: the package's data file, with the user's changes laid over it."""

import functools
import itertools
import tomllib
from importlib import resources
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from geoemf.site.section import Number, SiteTable
from geoemf.site.tables.plan import Reception, TvSystem

_Level = Annotated[Number, Field(ge=-200, le=200)]
_Field = Annotated[Number, Field(ge=0, le=130)]
_Loss = Annotated[Number, Field(ge=0, le=100)]
_Positive = Annotated[Number, Field(gt=0, le=10_000)]
Pair = tuple[_Level, _Level]
_Levels = tuple[_Level, ...]
_ByOffset = Annotated[_Levels, Field(min_length=13, max_length=13)]
_USER_SOURCE = "The planner's own values"


class Group(SiteTable):
    """Values that share a source."""

    source: str
    verified: bool


class FmFields(Group):
    emin_dbuvm: _Field
    urban_dbuvm: _Field
    city_dbuvm: _Field


class FmProtection(Group):
    spacing_khz: tuple[Number, ...] = Field(min_length=1)
    stereo_75_steady_db: _Levels
    stereo_75_tropospheric_db: _Levels
    mono_75_steady_db: _Levels
    mono_75_tropospheric_db: _Levels
    stereo_50_steady_db: _Levels
    stereo_50_tropospheric_db: _Levels
    mono_50_steady_db: _Levels
    mono_50_tropospheric_db: _Levels

    @model_validator(mode="after")
    def _one_ratio_for_each_spacing(self) -> Self:
        if self.spacing_khz[0] != 0 or any(a >= b for a, b in itertools.pairwise(self.spacing_khz)):
            raise ValueError("spacing_khz must start at 0 and rise.")
        for name, ratios in self:
            if isinstance(ratios, tuple) and len(ratios) != len(self.spacing_khz):
                raise ValueError(f"{name} needs {len(self.spacing_khz)} values, one for each spacing_khz.")
        return self


class FmIntermediateProtection(Group):
    spacing_mhz: _Positive
    ratio_db: _Level


class Summation(Group):
    strongest: int = Field(ge=1, le=1000)
    sigma_db: tuple[_Positive, _Positive]
    tropospheric_time_percent: Number = Field(ge=1, le=50)


class InterferenceCaused(Group):
    allowed_increase_db: _Loss


class Directivity(Group):
    flat_to_deg: Number = Field(ge=0)
    full_from_deg: Number = Field(le=90)
    discrimination_db: _Loss

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.flat_to_deg >= self.full_from_deg:
            raise ValueError("flat_to_deg must be less than full_from_deg.")
        return self


class CrossPolar(Group):
    fm_db: _Loss
    tv_db: _Loss


class TvFields(Group):
    band_1_dbuvm: _Field
    band_2_dbuvm: _Field
    band_3_dbuvm: _Field
    band_4_dbuvm: _Field
    band_5_dbuvm: _Field
    system_k_extra_db: _Loss


class TvOffsetProtection(Group):
    steady_db: _ByOffset
    tropospheric_db: _ByOffset
    precision_steady_db: _ByOffset
    precision_tropospheric_db: _ByOffset


class TvProtection(Group):
    no_offset_db: Pair
    lower_adjacent_db: Pair
    upper_adjacent_db: Pair
    upper_adjacent_dk_db: Pair
    against_digital_db: Pair
    image_steady_extra_db: _Loss


class DigitalReception(Group):
    reference_mhz: tuple[_Positive, _Positive]
    fixed_gain_dbd: Pair
    fixed_feeder_loss_db: Pair
    portable_gain_dbd: Pair
    man_made_noise_db: Pair
    height_loss_db: Pair
    building_loss_db: Pair
    outdoor_sigma_db: tuple[_Loss, _Loss]
    indoor_sigma_db: tuple[_Loss, _Loss]


class DigitalSystem(Group):
    noise_figure_db: _Loss
    noise_bandwidth_mhz: tuple[_Positive, _Positive]
    locations_percent: dict[Reception, Annotated[Number, Field(ge=50, lt=100)]]
    adjacent_db: _Level
    against_analogue_db: _Level
    mobile_extra_db: _Loss
    reference: dict[Reception, Pair]
    modulations: dict[str, dict[Literal["fixed", "portable"], Pair]]


class AeronauticalBand(Group):
    from_mhz: _Positive
    to_mhz: _Positive


class Channels(Group):
    width_mhz: _Positive
    names: tuple[str, ...]
    centres_mhz: tuple[_Positive, ...]

    @model_validator(mode="after")
    def _one_centre_for_each_name(self) -> Self:
        if len(self.names) != len(self.centres_mhz):
            raise ValueError("names and centres_mhz must be equally long.")
        return self


class TvSystems(Group):
    sound_spacing_mhz: dict[TvSystem, _Positive]
    image_channels: dict[TvSystem, tuple[int, ...]]


@functools.cache
def _shipped() -> dict[str, Any]:
    file = resources.files("geoemf.services") / "data" / "planning_values.toml"
    return tomllib.loads(file.read_text(encoding="utf-8"))


def _overlaid(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _overlaid(base.get(key), value) for key, value in changes.items()}


class PlanningValues(SiteTable):
    """A file needs only the tables and keys that differ from the shipped ones."""

    format: Literal[1]
    fm_stereo_fields: FmFields
    fm_mono_fields: FmFields
    fm_protection: FmProtection
    fm_intermediate_protection: FmIntermediateProtection
    summation: Summation
    interference_caused: InterferenceCaused
    fm_stereo_directivity: Directivity
    fm_mono_directivity: Directivity
    band_1_directivity: Directivity
    band_3_directivity: Directivity
    uhf_directivity: Directivity
    cross_polar: CrossPolar
    tv_fields: TvFields
    tv_offset_protection: TvOffsetProtection
    tv_protection: TvProtection
    digital_reception: DigitalReception
    dvb_t: DigitalSystem
    dvb_t2: DigitalSystem
    dab: DigitalSystem
    aeronautical_band: AeronauticalBand
    vhf_b_channels: Channels
    vhf_d_channels: Channels
    uhf_channels: Channels
    dab_blocks: Channels
    tv_systems: TvSystems

    @model_validator(mode="before")
    @classmethod
    def _over_the_shipped_values(cls, changes: Any) -> Any:
        if not isinstance(changes, dict):
            return changes
        # A changed table no longer carries the shipped source's authority.
        relabelled = {
            name: {"source": _USER_SOURCE, "verified": False, **table} if isinstance(table, dict) else table
            for name, table in changes.items()
        }
        return _overlaid(_shipped(), relabelled)


@functools.cache
def shipped_values() -> PlanningValues:
    return PlanningValues.model_validate({})
