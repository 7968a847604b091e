"""[plan]: the service, the assignment, and the choices of method."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from geoemf.site.section import Latitude, Longitude, Number, SitePath, SiteTable, as_list
from geoemf.site.services import DEFAULT_SERVICE, ServiceName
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

    lat: Latitude | None = None
    lon: Longitude | None = None
    ground_asl_m: Number | None = Field(None, ge=-500, le=9000)
    frequency_mhz: Number | None = Field(None, ge=30, le=4000)
    polarization: Annotated[Literal["H", "V", "M"], BeforeValidator(_upper_case)] | None = None
    erp_dbw: Number | None = Field(None, ge=ERP_RANGE_DBW[0], le=ERP_RANGE_DBW[1])
    erp_w: Number | None = Field(None, ge=1e-6, le=1e8)
    erp_kw: Number | None = Field(None, ge=1e-9, le=1e5)
    height_agl_m: Number | None = Field(None, gt=0, le=1000)
    heff15_m: _Heights | None = None
    max_heff_m: _Height | None = None
    attenuation_db: _Attenuations | None = None
    restrictions: Annotated[tuple[Any, ...], PlainValidator(_sectors)] = ()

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

    name: str = ""
    lat: Latitude
    lon: Longitude
    address: str = ""


class ReceiverSection(SiteTable):
    """[[plan.receiver]]: a receiver on or near the site, which intermodulation must not disturb."""

    name: str
    frequency_mhz: Number = Field(gt=0, le=100_000)
    bandwidth_khz: Number = Field(gt=0, le=1e6)
    max_level_dbm: Number | None = Field(None, ge=-200, le=50)


class IntermodulationSection(SiteTable):
    """[plan.intermodulation]. Levels are those at the input of the stage that mixes the signals."""

    radius_km: Number = Field(1.0, ge=0, le=100)
    isolation_db: Number | None = Field(None, ge=0, le=200)
    intercept_dbm: Number | None = Field(None, ge=-100, le=150)
    aeronautical_max_level_dbm: Number | None = Field(None, ge=-200, le=50)

    @model_validator(mode="after")
    def _levels_need_both(self) -> Self:
        if (self.isolation_db is None) != (self.intercept_dbm is None):
            raise ValueError("levels need both isolation_db and intercept_dbm. Give both or neither.")
        return self


class PlanSection(SiteTable):
    """Every key has a default."""

    service: ServiceName = DEFAULT_SERVICE
    antenna: str | None = None
    height_rule: Literal["auto", "heff15", "heffd"] = "auto"
    receiving_antenna: Literal["directional", "omni"] = "directional"
    heff15_m: _Heights | None = None
    values: SitePath | None = None
    emin_dbuvm: _Threshold | None = None
    urban_dbuvm: _Threshold | None = None
    city_dbuvm: _Threshold | None = None
    deviation_khz: Literal[75, 50] = 75
    tv_system: Annotated[TvSystem, BeforeValidator(_upper_case)] = "B/G"
    colour_system: Annotated[ColourSystem, BeforeValidator(_upper_case)] | None = Field(
        None,
        description="The colour system of analogue television. B/G and I are taken as PAL. D/K is taken as "
        "whichever needs the greater protection ratio.",
    )
    offset_twelfths: int | None = Field(None, ge=-36, le=36)
    precision_offset: bool = False
    vision_sound_ratio_db: Number = Field(10.0, ge=0, le=30)
    image_protection_db: Annotated[
        tuple[Annotated[Number, Field(ge=-100, le=100)], ...], BeforeValidator(as_list)
    ] = ()
    reception: Reception | None = None
    modulation: Annotated[str, BeforeValidator(_upper_case)] | None = None
    sfn: str = ""
    assigned: AssignedSection | None = None
    reference_points: Annotated[tuple[ReferencePointSection, ...], BeforeValidator(as_list)] = Field(
        (), alias="reference_point", max_length=1000
    )
    receivers: Annotated[tuple[ReceiverSection, ...], BeforeValidator(as_list)] = Field(
        (), alias="receiver", max_length=1000
    )
    intermodulation: IntermodulationSection = Field(default_factory=IntermodulationSection)
