"""[plan]: the service, the assignment, and the choices of method."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from geoemf.site.section import Latitude, Longitude, Number, SitePath, SiteTable, as_list
from geoemf.site.services import DEFAULT_SERVICE, ChannelName, ServiceName
from geoemf.site.tables.restrictions import Sector, parse_restrictions

RADIALS = 36
Reception = Literal["fixed", "portable", "mobile", "indoor"]
TvSystem = Literal["B/G", "D/K", "I"]
ColourSystem = Literal["PAL", "SECAM"]
ERP_RANGE_DBW = (-60.0, 80.0)
HEFF_RANGE_M = (-3000.0, 5000.0)


def _one_for_each_radial(value: Any) -> Any:
    values = as_list(value)
    if len(values) not in (1, RADIALS):
        raise ValueError(f"{len(values)} values: give one, or {RADIALS} for 0°, 10° … 350°.")
    return tuple(values) * (RADIALS // len(values))


def _sectors(value: Any) -> tuple[Sector, ...]:
    texts = as_list(value)
    if not all(isinstance(text, str | Sector) for text in texts):
        raise ValueError('give text such as "100°-120°/3 dB; 300°-330°/4 dB".')
    return parse_restrictions(";".join(map(str, texts)))


def _upper_case(value: Any) -> Any:
    return value.strip().upper() if isinstance(value, str) else value


_Height = Annotated[Number, Field(ge=HEFF_RANGE_M[0], le=HEFF_RANGE_M[1])]
_Heights = Annotated[tuple[_Height, ...], BeforeValidator(_one_for_each_radial)]
_Attenuations = Annotated[
    tuple[Annotated[Number, Field(ge=0, le=100)], ...], BeforeValidator(_one_for_each_radial)
]
_Threshold = Annotated[Number, Field(ge=0, le=130)]


class AssignedSection(SiteTable):
    """[plan.assigned]: the station that the authority assigned, with its restrictions."""

    lat: Latitude | None = Field(
        None, description="Latitude of the assigned site in degrees, WGS 84. The default is the site's own."
    )
    lon: Longitude | None = Field(
        None, description="Longitude of the assigned site in degrees, WGS 84. The default is the site's own."
    )
    ground_asl_m: Number | None = Field(
        None,
        ge=-500,
        le=9000,
        description="Height of the ground above sea level at the assigned site in m. The default is the "
        "terrain's.",
    )
    frequency_mhz: Number | None = Field(
        None, ge=30, le=4000, description="The assigned frequency in MHz. It is checked if it is given."
    )
    channel: ChannelName | None = Field(
        None, description="The assigned television channel or DAB block, in place of frequency_mhz."
    )
    polarization: Annotated[Literal["H", "V", "M"], BeforeValidator(_upper_case)] | None = Field(
        None,
        description="The assigned polarisation: horizontal, vertical or mixed. It is checked if it is given.",
    )
    erp_dbw: Number | None = Field(
        None,
        ge=ERP_RANGE_DBW[0],
        le=ERP_RANGE_DBW[1],
        description="The assigned maximum ERP in dBW. Give it once: in dBW, W or kW.",
    )
    erp_w: Number | None = Field(None, ge=1e-6, le=1e8, description="The assigned maximum ERP in W.")
    erp_kw: Number | None = Field(None, ge=1e-9, le=1e5, description="The assigned maximum ERP in kW.")
    height_agl_m: Number | None = Field(
        None, gt=0, le=1000, description="Height of the assigned antenna above the ground in m."
    )
    heff15_m: _Heights | None = Field(
        None,
        description="The assigned effective heights in m: one value, or 36 from north. They prevail over "
        "its other heights.",
    )
    max_heff_m: _Height | None = Field(
        None, description="The greatest effective height that the assignment permits, in m."
    )
    attenuation_db: _Attenuations | None = Field(
        None, description="The assigned attenuation below the maximum ERP in dB: one value, or 36 from north."
    )
    restrictions: Annotated[tuple[Any, ...], PlainValidator(_sectors)] = Field(
        (),
        description='Restricted sectors, clockwise with both ends, such as "100°-120°/3 dB; 300°-330°/4 dB".',
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if sum(erp is not None for erp in (self.erp_dbw, self.erp_w, self.erp_kw)) != 1:
            raise ValueError("give the assigned maximum ERP once, as erp_dbw, erp_w or erp_kw.")
        if self.height_agl_m is None and self.heff15_m is None and self.max_heff_m is None:
            raise ValueError("give the assigned height as heff15_m, height_agl_m or max_heff_m.")
        if (self.lat is None) != (self.lon is None):
            raise ValueError("give both lat and lon, or neither for the site's own position.")
        return self

    @property
    def max_erp_dbw(self) -> float:
        if self.erp_dbw is not None:
            return self.erp_dbw
        return 10 * math.log10(self.erp_w or 1000 * (self.erp_kw or 0))


class ReferencePointSection(SiteTable):
    """[[plan.reference_point]]: a place where the planner means the field to be measured."""

    name: str = Field("", description="The point's name. The default is R1, R2 and so on.")
    lat: Latitude = Field(description="Latitude of the point in degrees, WGS 84.")
    lon: Longitude = Field(description="Longitude of the point in degrees, WGS 84.")
    address: str = Field("", description="The point's address, if it lies in a built-up area.")


class ReceiverSection(SiteTable):
    """[[plan.receiver]]: a receiver on or near the site, which intermodulation must not disturb."""

    name: str = Field(description="The receiver's name.")
    frequency_mhz: Number = Field(gt=0, le=100_000, description="The centre of the received band in MHz.")
    bandwidth_khz: Number = Field(gt=0, le=1e6, description="The width of the received band in kHz.")
    max_level_dbm: Number | None = Field(
        None,
        ge=-200,
        le=50,
        description="The strongest intermodulation product that the receiver bears, in dBm.",
    )


class IntermodulationSection(SiteTable):
    """[plan.intermodulation]. Levels are those at the input of the stage that mixes the signals."""

    radius_km: Number = Field(
        1.0,
        ge=0,
        le=100,
        description="Listed stations within this distance in km take part in intermodulation.",
    )
    isolation_db: Number | None = Field(
        None,
        ge=0,
        le=200,
        description="Loss from each transmitter to the stage that mixes the signals, in dB.",
    )
    intercept_dbm: Number | None = Field(
        None,
        ge=-100,
        le=150,
        description="Third-order intercept point of the mixing stage, in dBm at its input.",
    )
    aeronautical_max_level_dbm: Number | None = Field(
        None, ge=-200, le=50, description="The strongest product allowed from 108 to 137 MHz, in dBm."
    )

    @model_validator(mode="after")
    def _levels_need_both(self) -> Self:
        if (self.isolation_db is None) != (self.intercept_dbm is None):
            raise ValueError("levels need both isolation_db and intercept_dbm. Give both or neither.")
        return self


class PlanSection(SiteTable):
    """Every key has a default."""

    service: ServiceName = Field(DEFAULT_SERVICE, description="The broadcast service that is planned.")
    antenna: str | None = Field(
        None, description="Name of the antenna to plan. The default is the first in the service's band."
    )
    height_rule: Literal["auto", "heff15", "heffd"] = Field(
        "auto",
        description="The effective height that coverage uses. With auto it is heffd if the service ends "
        "within 15 km, and else heff15.",
    )
    receiving_antenna: Literal["directional", "omni"] = Field(
        "directional",
        description="The listeners' antenna. An omni one has neither directivity nor cross-polar "
        "discrimination.",
    )
    heff15_m: _Heights | None = Field(
        None,
        description="The authority's effective heights in m: one value, or 36 from north. They prevail "
        "over the terrain's.",
    )
    values: SitePath | None = Field(
        None, description="A file of planning values that replace the shipped ones."
    )
    emin_dbuvm: _Threshold | None = Field(
        None, description="This station's minimum field in dB(µV/m). The default is the service's."
    )
    urban_dbuvm: _Threshold | None = Field(
        None, description="This station's minimum field in towns in dB(µV/m). Only FM has a default."
    )
    city_dbuvm: _Threshold | None = Field(
        None, description="This station's minimum field in large cities in dB(µV/m). Only FM has a default."
    )
    deviation_khz: Literal[75, 50] = Field(75, description="The greatest deviation of FM in kHz.")
    tv_system: Annotated[TvSystem, BeforeValidator(_upper_case)] = Field(
        "B/G",
        description="The television system, which sets the sound carrier, the image channels and the VHF "
        "channels.",
    )
    colour_system: Annotated[ColourSystem, BeforeValidator(_upper_case)] | None = Field(
        None,
        description="The colour system of analogue television. B/G and I are taken as PAL. D/K is taken as "
        "whichever needs the greater protection ratio.",
    )
    offset_twelfths: int | None = Field(
        None,
        ge=-36,
        le=36,
        description="The offset of an analogue vision carrier, in twelfths of the line frequency.",
    )
    precision_offset: bool = Field(
        False, description="Whether an analogue vision carrier has a precision offset."
    )
    vision_sound_ratio_db: Number = Field(
        10.0,
        ge=0,
        le=30,
        description="How far analogue sound lies below vision, in dB. The antenna's ERP is that of vision.",
    )
    image_protection_db: Annotated[
        tuple[Annotated[Number, Field(ge=-100, le=100)], ...], BeforeValidator(as_list)
    ] = Field(
        (),
        description="Analogue television's tropospheric protection ratio against channel N+9 in dB, or "
        "for D/K two, against N+8 and N+9. The default is the standard's.",
    )
    reception: Reception | None = Field(
        None, description="The kind of digital reception. The default is fixed, and mobile for DAB."
    )
    modulation: Annotated[str, BeforeValidator(_upper_case)] | None = Field(
        None,
        description='Modulation and code rate of digital television, such as "64-QAM 2/3". The default is'
        " the reference configuration.",
    )
    sfn: str = Field(
        "", description="Name of a single-frequency network, whose stations do not interfere with each other."
    )
    assigned: AssignedSection | None = Field(
        None, description="The station that the authority assigned, with its restrictions."
    )
    reference_points: Annotated[tuple[ReferencePointSection, ...], BeforeValidator(as_list)] = Field(
        (),
        alias="reference_point",
        max_length=1000,
        description="The planner's own reference points. If any is given, none is proposed.",
    )
    receivers: Annotated[tuple[ReceiverSection, ...], BeforeValidator(as_list)] = Field(
        (),
        alias="receiver",
        max_length=1000,
        description="Receivers on or near the site, which intermodulation must not disturb.",
    )
    intermodulation: IntermodulationSection = Field(
        default_factory=IntermodulationSection,
        description="What is needed to work out the levels of intermodulation products.",
    )
