"""[[antenna]]: one antenna and band."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from geoemf.site.section import Latitude, Longitude, Number, SiteTable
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

    cable_type: str | None = None
    length_m: Number | None = Field(None, ge=0, le=2000)
    loss_db_per_100m: Number | None = Field(None, ge=0, le=200)
    combiner_loss_db: Loss = 0.0
    other_loss_db: Loss = 0.0
    transmitter_ratings_w: tuple[Watts, ...] | None = Field(None, min_length=1)

    @model_validator(mode="after")
    def _cable_is_whole(self) -> Self:
        if (self.length_m is None) != (self.loss_db_per_100m is None):
            raise ValueError("give both length_m and loss_db_per_100m, which is in the cable's data sheet.")
        if (loss_db := (self.length_m or 0) * (self.loss_db_per_100m or 0) / 100) > _MOST_LOSS_DB:
            raise ValueError(f"the cable would lose {loss_db:g} dB. Check length_m and loss_db_per_100m.")
        return self


class AntennaSection(PatternSource):
    """After validation each tilt is a range (least, greatest), whose ends are equal for a fixed tilt."""

    name: str | None = None
    operator: str | None = None
    frequency_mhz: Number = Field(gt=0, le=300_000)
    polarization: Annotated[Polarization, BeforeValidator(_polarization)] | None = None

    height_agl_m: Number = Field(ge=0, le=3000)
    east_m: Offset = 0.0
    north_m: Offset = 0.0
    lat: Latitude | None = None
    lon: Longitude | None = None
    ground_asl_m: Number | None = Field(None, ge=-500, le=9000)

    erp_w: Watts | None = None
    erp_kw: Number | None = Field(None, gt=0, le=1e9)
    erp_dbw: Number | None = Field(None, ge=-120, le=120)
    eirp_w: Watts | None = None
    power_w: Watts | None = None
    power_dbm: Number | None = Field(None, ge=-90, le=120)
    transmitters: Count = 1
    feeder_loss_db: Loss | None = None
    feeder: FeederSection | None = None
    duty_cycle: Fraction = 1.0
    tdd_downlink_share: Fraction = 1.0
    power_reduction_factor: Fraction = 1.0

    attenuation_db: tuple[Annotated[Number, Field(le=100)], ...] | None = None
    array: ArraySection | None = None
    length_m: Number | None = Field(None, gt=0, le=1000)
    azimuth_deg: Bearing = 0.0
    downtilt_deg: TiltRange = (0.0, 0.0)
    electrical_tilt_deg: TiltRange | None = None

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
        if len(self.given("lat", "lon")) == 1:
            raise ValueError("give both lat and lon for an antenna on another mast.")
        if self.array and self.electrical_tilt_deg:
            raise ValueError("an array is tilted by its beam_tilt_deg. Remove electrical_tilt_deg.")
        if self.array and self.downtilt_deg[0] != self.downtilt_deg[1]:
            raise ValueError("an array takes one downtilt_deg, not a range.")
        return self
