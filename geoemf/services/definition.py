"""What a service's module defines, and what that gives for one frequency."""

import abc
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar, Literal, Protocol, Self, TypeVar

from pydantic import Field, model_validator

from geoemf.services.channels import UHF_FROM_MHZ, Channel, find_channel
from geoemf.services.station import Variant
from geoemf.services.values import Channels, Directivity, Group, PlanningValues, Positive, Texts, in_language
from geoemf.site.section import SiteTable
from geoemf.site.services import DEFAULT_SERVICE, VISION_ABOVE_EDGE_MHZ
from geoemf.site.tables.plan import PlanSection, Reception, TvSystem

if TYPE_CHECKING:
    from geoemf.services.protection import RatioSheet

BAND_II_MHZ = (87.5, 108)
Meaning = TypeVar("Meaning")


class Header(SiteTable):
    """[service] in a data file. `channels` names its rasters. With none, `width_mhz` is the signal's width."""

    titles: Texts = Field(alias="title")
    channels: tuple[str, ...] = ()
    width_mhz: Positive | None = None
    carrier: Literal["centre", "vision"] = "centre"

    @model_validator(mode="after")
    def _has_a_width(self) -> Self:
        if bool(self.channels) == (self.width_mhz is not None):
            raise ValueError("give either channels or width_mhz.")
        return self


@dataclass(frozen=True)
class Setup:
    """A station's frequency, the keys of [plan] as they hold for it, and its channel's width if it states one."""

    frequency_mhz: float
    choices: PlanSection
    values: PlanningValues
    width_mhz: float | None = None


@dataclass(frozen=True)
class DigitalNeeds:
    """`location_margin_db` is added to every protection ratio. With no `modulation`, it is the reference one."""

    emed_dbuvm: float
    carrier_to_noise_db: float
    co_channel_db: float
    locations_percent: float
    location_margin_db: float
    modulation: str | None = None
    outdoor_sigma_db: float = 5.5
    building_sigma_db: float = 0.0  # of the loss indoors, which all signals share


@dataclass(frozen=True)
class MinimumField:
    """Median fields at 10 m, and the tables that they come from. A `digital` service uses the power sum."""

    emin_dbuvm: float
    tables: tuple[str, ...]
    urban_dbuvm: float | None = None
    city_dbuvm: float | None = None
    reception: Reception = "fixed"
    digital: DigitalNeeds | None = None


@dataclass(frozen=True)
class SignalCarrier:
    """`half_width_mhz` is an FM signal's deviation, or half of a digital one's width. The ERP is at 0 dB."""

    frequency_mhz: float
    half_width_mhz: float
    level_db: float = 0.0


@dataclass(frozen=True)
class Service:
    """A service on one frequency.

    Its minimum fields rest on the tables of planning values in `field_groups`, and its interference on those
    in `interference_groups`. Other services' protection ratios know its signal by `labels`.
    """

    name: str
    frequency_mhz: float
    emin_dbuvm: float
    urban_dbuvm: float | None = None
    city_dbuvm: float | None = None
    channel: Channel | None = None  # None where there is no raster, as for FM
    reception: Reception = "fixed"
    digital: DigitalNeeds | None = None
    sigma_db: float = 0.0
    flat_to_deg: float = 0.0
    full_from_deg: float = 90.0
    discrimination_db: float = 0.0
    cross_polar_db: float = 0.0
    field_groups: tuple[str, ...] = ()
    interference_groups: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    edges_mhz: tuple[float, float] = (0.0, 0.0)
    carriers: tuple[SignalCarrier, ...] = ()
    deviation_khz: int | None = None  # of FM only
    tv_system: TvSystem | None = None  # of analogue television only
    titles: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)

    def title(self, language: str) -> str:
        return in_language(self.titles, language)

    @property
    def value_groups(self) -> tuple[str, ...]:
        return *self.field_groups, *self.interference_groups

    @property
    def is_fm(self) -> bool:
        return self.deviation_khz is not None

    @property
    def sound(self) -> SignalCarrier | None:
        """The sound carrier of analogue television. The vision carrier is the first of `carriers`."""
        return self.carriers[1] if self.tv_system else None


class NoticeKeys(Protocol):
    """An ITU notice that is being read."""

    def text(self, key: str) -> str:
        """The key's value, or nothing if it is empty or absent."""

    def meaning(self, key: str, codes: Mapping[str, Meaning]) -> Meaning | None:
        """What the key's code stands for, or None if it has none. An unknown code is the notice's fault."""

    def set_aside(self, key: str) -> None:
        """Tell the user that there are no planning values for this key's code."""


class ServiceDefinition(abc.ABC):
    """A service's module subclasses this once. docs/extending-services.md is the guide."""

    name: ClassVar[str]
    bands_mhz: ClassVar[tuple[tuple[float, float], ...]]
    tables: ClassVar[Mapping[str, type[Group]]]  # of its data file, other than rasters
    aliases: ClassVar[tuple[str, ...]] = ()  # in station lists
    plan_keys: ClassVar[tuple[str, ...]] = ()  # those of [plan] that only some services heed
    family: ClassVar[str] = ""  # a label that it shares with services whose signals interfere alike
    usual_mhz: ClassVar[tuple[float, float] | None] = None  # where a network takes it for an unnamed service
    protection_tables: ClassVar[tuple[str, ...]] = ()  # cited whenever there is an interferer
    notice_type: ClassVar[str | None] = None
    notice_fragment: ClassVar[str | None] = None
    other_notice_types: ClassVar[tuple[str, ...]] = ()  # read, but not written

    def __init__(self, header: Header) -> None:
        self.header = header

    @abc.abstractmethod
    def minimum_field(self, setup: Setup) -> MinimumField:
        """The fields that reception needs with no interference."""

    @abc.abstractmethod
    def protection_ratios(self, sheet: "RatioSheet") -> None:
        """Enter the ratios that this service's receivers need against the other stations."""

    def in_band(self, frequency_mhz: float) -> bool:
        return any(low_mhz <= frequency_mhz <= high_mhz for low_mhz, high_mhz in self.bands_mhz)

    def channel(self, setup: Setup) -> Channel | None:
        """The channel on the service's rasters, those of the station's television system first."""
        if not self.header.channels:
            return None
        tables = [(name, setup.values.table(name, Channels)) for name in self.header.channels]
        tables.sort(key=lambda entry: setup.choices.tv_system not in entry[1].tv_systems)
        fitting = {name: table for name, table in tables if setup.width_mhz in (None, table.width_mhz)}
        if found := find_channel(setup.frequency_mhz, fitting):
            return found
        width_mhz = setup.width_mhz or tables[0][1].width_mhz
        below_mhz = VISION_ABOVE_EDGE_MHZ if self.header.carrier == "vision" else width_mhz / 2
        return Channel("", "", setup.frequency_mhz - below_mhz, setup.frequency_mhz - below_mhz + width_mhz)

    def receiving_antenna(self, setup: Setup) -> tuple[str, float] | None:
        """The table of a fixed antenna's directivity, and its cross-polar discrimination in dB. Default: none."""
        return None

    def service(self, setup: Setup) -> Service:
        minimum, channel = self.minimum_field(setup), self.channel(setup)
        centre_mhz = channel.centre_mhz if channel else setup.frequency_mhz
        half_mhz = (channel.width_mhz if channel else self.header.width_mhz or 0) / 2
        service = Service(
            self.name,
            setup.frequency_mhz,
            minimum.emin_dbuvm,
            minimum.urban_dbuvm,
            minimum.city_dbuvm,
            channel,
            minimum.reception,
            minimum.digital,
            sigma_db=setup.values.summation.sigma_db[setup.frequency_mhz >= UHF_FROM_MHZ],
            field_groups=(*minimum.tables, *([channel.raster] if channel and channel.raster else [])),
            interference_groups=(*self.protection_tables, "summation"),
            labels=(self.name, self.family) if self.family else (self.name,),
            edges_mhz=(centre_mhz - half_mhz, centre_mhz + half_mhz),
            carriers=(SignalCarrier(centre_mhz, half_mhz),),
            titles=self.header.titles,
        )
        return self._with_receiving_antenna(service, setup)

    def _with_receiving_antenna(self, service: Service, setup: Setup) -> Service:
        """Only a fixed, directional antenna tells stations apart by direction or polarisation."""
        is_directional = setup.choices.receiving_antenna != "omni" and service.reception == "fixed"
        if not (antenna := self.receiving_antenna(setup) if is_directional else None):
            return service
        table, cross_polar_db = antenna
        directivity = setup.values.table(table, Directivity)
        return replace(
            service,
            flat_to_deg=directivity.flat_to_deg,
            full_from_deg=directivity.full_from_deg,
            discrimination_db=directivity.discrimination_db,
            cross_polar_db=cross_polar_db,
            interference_groups=(*service.interference_groups, table, "cross_polar"),
        )

    def assumed_service(self, setup: Setup) -> str | None:
        """In a plan for this service, the service of a listed station that names none."""
        if BAND_II_MHZ[0] <= setup.frequency_mhz <= BAND_II_MHZ[1]:
            return DEFAULT_SERVICE
        return self.name if self.in_band(setup.frequency_mhz) else None

    def notice_keys(self, service: Service, choices: PlanSection) -> dict[str, object]:
        """This service's own keys in an ITU notice. None marks a value that only the administration knows."""
        return {}

    def claims_notice(self, notice: NoticeKeys) -> bool:
        """Where services share a type of notice, whether this notice is of this service."""
        return False

    def read_notice(self, notice: NoticeKeys) -> Variant:
        """What a notice says of its station's signal."""
        return Variant()
