"""[[antenna]]: one antenna and band."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from geoemf.site.section import Latitude, Longitude, Number, SiteTable
from geoemf.site.services import ChannelName
from geoemf.site.tables.antenna_array import ArraySection
from geoemf.site.tables.antenna_pattern import Bearing, Count, PatternSource, Tilt

_RADIATED_POWER_KEYS = ("erp_w", "erp_kw", "erp_dbw", "eirp_w")
_TRANSMITTER_POWER_KEYS = ("power_w", "power_dbm")
_MOST_LOSS_DB = 60
_POLARIZATION_WORDS = {
    "H": ("H", "HORIZONTAL", "VÍZSZINTES"),
    "V": ("V", "VERTICAL", "FÜGGŐLEGES"),
    "M": ("M", "MIXED", "VEGYES", "C", "CIRCULAR", "X", "SLANT"),
}


def _polarization(value: Any) -> Any:
    word = value.strip().upper() if isinstance(value, str) else value
    return next((letter for letter, words in _POLARIZATION_WORDS.items() if word in words), value)


def _tilt_range(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return (value, value)
    if len(value) != 2:
        raise ValueError("give one angle, or the two ends of a range such as [0, 6].")
    return value


Polarization = Literal["H", "V", "M"]
TiltRange = Annotated[tuple[Tilt, Tilt], BeforeValidator(_tilt_range)]
Loss = Annotated[Number, Field(ge=0, le=_MOST_LOSS_DB)]
Fraction = Annotated[Number, Field(gt=0, le=1)]
Watts = Annotated[Number, Field(gt=0, le=1e12)]
Offset = Annotated[Number, Field(ge=-100_000, le=100_000)]


class FeederSection(SiteTable):
    """[antenna.feeder]: what lies between the transmitter and the antenna."""

    cable_type: str | None = Field(None, description="Name of the cable, for the report.")
    length_m: Number | None = Field(
        None, ge=0, le=2000, description="Length of the cable in m. Give it together with loss_db_per_100m."
    )
    loss_db_per_100m: Number | None = Field(
        None,
        ge=0,
        le=200,
        description="Loss of the cable in dB per 100 m at the antenna's frequency, from its data sheet.",
    )
    combiner_loss_db: Loss = Field(0.0, description="Loss of the combiner and filters in dB.")
    other_loss_db: Loss = Field(
        0.0, description="Loss of connectors, splitters and the rest of the line in dB."
    )
    transmitter_ratings_w: tuple[Watts, ...] | None = Field(
        None,
        min_length=1,
        description="Output powers in W from which the smallest sufficient transmitter is chosen. By "
        "default these are the usual ratings from 10 W to 40 kW.",
    )

    @model_validator(mode="after")
    def _cable_is_whole(self) -> Self:
        if (self.length_m is None) != (self.loss_db_per_100m is None):
            raise ValueError("give both length_m and loss_db_per_100m, which is in the cable's data sheet.")
        if (loss_db := (self.length_m or 0) * (self.loss_db_per_100m or 0) / 100) > _MOST_LOSS_DB:
            raise ValueError(f"the cable would lose {loss_db:g} dB. Check length_m and loss_db_per_100m.")
        return self


class AntennaSection(PatternSource):
    """After validation each tilt is a range (least, greatest), whose ends are equal for a fixed tilt."""

    name: str | None = Field(
        None,
        description="Name of the antenna in the results. By default it is Antenna 1, Antenna 2 and so on.",
    )
    operator: str | None = Field(None, description="Name of the antenna's operator in the results.")
    frequency_mhz: Number = Field(
        default_factory=lambda: math.nan,  # until the site turns the channel into a frequency
        gt=0,
        le=300_000,
        description="Frequency in MHz. For television it is the channel's centre or its vision carrier.",
    )
    channel: ChannelName | None = Field(
        None,
        description='Television channel or DAB block, such as 41, "E7" or "12C", in place of frequency_mhz. It '
        "stands for the vision carrier in a plan for analogue television, and else for the centre.",
    )
    polarization: Annotated[Polarization, BeforeValidator(_polarization)] | None = Field(
        None,
        description="Polarisation: H, V or M for mixed. Circular (C) and slant (X) count as M. The default "
        "is H, or V for the model dipole.",
    )

    height_agl_m: Number | None = Field(
        None,
        ge=0,
        le=3000,
        description="Height of the antenna's centre above the ground at its mast in m, also on a roof. Every "
        "command but `distance` needs it, or height_above_roof_m.",
    )
    height_above_roof_m: Number | None = Field(
        None,
        ge=0,
        le=1000,
        description="Height of the antenna's centre in m above the roof of the building under it, in place of "
        "height_agl_m. The building comes from [data] buildings.",
    )
    east_m: Offset = Field(0.0, description="Distance of the antenna east of its mast in m.")
    north_m: Offset = Field(0.0, description="Distance of the antenna north of its mast in m.")
    lat: Latitude | None = Field(
        None, description="WGS84 latitude in degrees of the antenna's mast, if that is not the site's."
    )
    lon: Longitude | None = Field(
        None, description="WGS84 longitude in degrees of the antenna's mast, if that is not the site's."
    )
    ground_asl_m: Number | None = Field(
        None,
        ge=-500,
        le=9000,
        description="Height of the ground at the antenna's mast above sea level in m. By default it is the "
        "site's, or the terrain model's for another mast.",
    )

    erp_w: Watts | None = Field(
        None,
        description="ERP in the main beam in W, as the total of all transmitters and both polarisations. "
        "Give exactly one of erp_w, erp_kw, erp_dbw, eirp_w, power_w and power_dbm.",
    )
    erp_kw: Number | None = Field(
        None, gt=0, le=1e9, description="ERP in the main beam in kW, in place of erp_w."
    )
    erp_dbw: Number | None = Field(
        None, ge=-120, le=120, description="ERP in the main beam in dBW, in place of erp_w."
    )
    eirp_w: Watts | None = Field(None, description="EIRP in the main beam in W, in place of erp_w.")
    power_w: Watts | None = Field(
        None,
        description="Output power of each transmitter in W, in place of erp_w. It needs the antenna's gain.",
    )
    power_dbm: Number | None = Field(
        None, ge=-90, le=120, description="Output power of each transmitter in dBm, in place of power_w."
    )
    transmitters: Count = Field(
        1, description="Number of transmitters that feed the antenna, each with power_w or power_dbm."
    )
    feeder_loss_db: Loss | None = Field(
        None, description="Loss between the transmitter and the antenna in dB. The default is 0."
    )
    feeder: FeederSection | None = Field(
        None, description="The feed line part by part, in place of feeder_loss_db."
    )
    duty_cycle: Fraction = Field(
        1.0,
        description="Share of the time in which the transmitter is on, from 0 to 1. It multiplies the power "
        "in exposure work only.",
    )
    tdd_downlink_share: Fraction = Field(
        1.0,
        description="Share of the time that a TDD system gives to the downlink, from 0 to 1. It multiplies "
        "the power in exposure work only.",
    )
    power_reduction_factor: Fraction = Field(
        1.0,
        description="Ratio of the actual maximum power to the nominal one, from 0 to 1, as for a "
        "beam-steering antenna. It multiplies the power in exposure work only.",
    )

    attenuation_db: tuple[Annotated[Number, Field(le=100)], ...] | None = Field(
        None,
        description="Horizontal pattern as 36 attenuations in dB below the stated ERP, for 0°, 10° … 350° "
        "from true north. It takes the place of pattern, model or array.",
    )
    array: ArraySection | None = Field(
        None,
        description="A system of like panels around a mast, in place of pattern, model or attenuation_db.",
    )
    length_m: Number | None = Field(
        None, gt=0, le=1000, description="Length of the panel in m, for the near field."
    )
    azimuth_deg: Bearing = Field(
        0.0, description="Bearing of the antenna's boresight in degrees, clockwise from true north."
    )
    downtilt_deg: TiltRange = Field(
        (0.0, 0.0),
        description="Mechanical tilt in degrees, positive down. Give one angle, or a range such as [0, 6].",
    )
    electrical_tilt_deg: TiltRange | None = Field(
        None,
        description="Whole electrical tilt in degrees, positive down. Give one angle, or a range such as "
        "[2, 8]. By default it is the pattern's own.",
    )

    @field_validator("downtilt_deg", "electrical_tilt_deg")
    @classmethod
    def _ascending(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        return ends and (min(ends), max(ends))

    @field_validator("attenuation_db")
    @classmethod
    def _one_loss_for_each_radial(cls, values: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if values is not None and len(values) != 36:
            raise ValueError(f"there are {len(values)} values. Give 36: for 0°, 10° … 350° from true north.")
        if values is not None and min(values) < 0:
            raise ValueError(f"{min(values):g} is negative. Give dB below the maximum, as positive numbers.")
        return values

    @model_validator(mode="after")
    def _has_a_frequency(self) -> Self:
        if self.channel is None and math.isnan(self.frequency_mhz):
            raise ValueError("'frequency_mhz' is missing. Add it, or give the channel.")
        return self

    @model_validator(mode="after")
    def _one_way_of_giving_power(self) -> Self:
        keys = (*_RADIATED_POWER_KEYS, *_TRANSMITTER_POWER_KEYS)
        self.refuse_together(*keys)
        self.refuse_together("feeder_loss_db", "feeder")
        if not self.given(*keys):
            raise ValueError(f"the power is missing. Give one of: {', '.join(keys)}.")
        if self.transmitters > 1 and (radiated := self.given(*_RADIATED_POWER_KEYS)):
            raise ValueError(
                f"{radiated[0]} is the total of all transmitters. Remove transmitters = {self.transmitters}, "
                "or give power_w for each with the gain."
            )
        return self

    @model_validator(mode="after")
    def _one_pattern_and_one_place(self) -> Self:
        self.refuse_together("pattern", "model", "attenuation_db", "array")
        self.refuse_together("height_agl_m", "height_above_roof_m")
        self.refuse_together("ground_asl_m", "height_above_roof_m")
        if len(self.given("lat", "lon")) == 1:
            raise ValueError("give both lat and lon for an antenna on another mast.")
        if self.array and self.electrical_tilt_deg:
            raise ValueError("an array is tilted by its beam_tilt_deg. Remove electrical_tilt_deg.")
        if self.array and self.downtilt_deg[0] != self.downtilt_deg[1]:
            raise ValueError("an array takes one downtilt_deg, not a range.")
        return self
