"""What a service on a frequency asks for: its minimum fields, and how its receivers treat interference."""

import dataclasses
from dataclasses import dataclass, field

from geoemf.services.channels import UHF_FROM_MHZ, Channel, find_channel
from geoemf.services.digital import DigitalNeeds, digital_needs
from geoemf.services.station import Station
from geoemf.services.values import PlanningValues, shipped_values
from geoemf.site.tables.plan import PlanSection, Reception, ServiceName

BANDS_MHZ: dict[ServiceName, tuple[float, float]] = {
    "fm-stereo": (65, 108),
    "fm-mono": (65, 108),
    "tv-analogue": (41, 960),
    "dvb-t": (41, 960),
    "dvb-t2": (41, 960),
    "dab": (41, 1500),
}
SAME_FREQUENCY_MHZ = 0.02
_THRESHOLD_KEYS = ("emin_dbuvm", "urban_dbuvm", "city_dbuvm")
_BAND_II_MHZ = (87.5, 108)
_TV_BAND_TOPS_MHZ = {1: 70, 2: 110, 3: UHF_FROM_MHZ, 4: 582, 5: float("inf")}


@dataclass(frozen=True)
class Service:
    """A service on one frequency. `value_groups` names the tables of planning values that it rests on."""

    name: ServiceName
    frequency_mhz: float
    emin_dbuvm: float
    urban_dbuvm: float | None = None
    city_dbuvm: float | None = None
    channel: Channel | None = None  # None for FM
    reception: Reception = "fixed"
    digital: DigitalNeeds | None = None
    sigma_db: float = 0.0
    flat_to_deg: float = 0.0
    full_from_deg: float = 90.0
    discrimination_db: float = 0.0
    cross_polar_db: float = 0.0
    value_groups: tuple[str, ...] = ()

    @property
    def is_fm(self) -> bool:
        return self.channel is None


def in_band(name: ServiceName, frequency_mhz: float) -> bool:
    return BANDS_MHZ[name][0] <= frequency_mhz <= BANDS_MHZ[name][1]


def _tv_band(frequency_mhz: float) -> int:
    return next(band for band, top_mhz in _TV_BAND_TOPS_MHZ.items() if frequency_mhz < top_mhz)


@dataclass(frozen=True)
class Planning:
    """The planning values with the choices of [plan], which hold for every station of the plan's service."""

    values: PlanningValues = field(default_factory=shipped_values)
    choices: PlanSection = field(default_factory=PlanSection)
    _services: dict[tuple[ServiceName | None, float], Service | None] = field(
        default_factory=dict, repr=False, compare=False
    )

    def without_thresholds(self) -> "Planning":
        """For other stations, whose protection the planner's own choice of Emin must not weaken."""
        return Planning(self.values, self.choices.model_copy(update=dict.fromkeys(_THRESHOLD_KEYS)))

    def share_channel(self, frequency_mhz: float, planned_mhz: float) -> bool:
        """Whether two frequencies are one carrier or one channel of the plan's service."""
        first, second = (
            self.service(self.choices.service, mhz).channel for mhz in (frequency_mhz, planned_mhz)
        )
        return abs(frequency_mhz - planned_mhz) < SAME_FREQUENCY_MHZ or (
            first is not None and first == second
        )

    def service_of(self, station: Station) -> Service | None:
        """None for a transmitter that names no service and lies outside the band of the plan's."""
        key = station.service, station.frequency_mhz
        if key not in self._services:
            name = station.service or self._likely_service(station.frequency_mhz)
            self._services[key] = None if name is None else self.service(name, station.frequency_mhz)
        return self._services[key]

    def _likely_service(self, frequency_mhz: float) -> ServiceName | None:
        planned = self.choices.service
        if planned.startswith("fm"):
            return "fm-stereo" if in_band(planned, frequency_mhz) else None
        if _BAND_II_MHZ[0] <= frequency_mhz <= _BAND_II_MHZ[1]:
            channel = find_channel(frequency_mhz, planned, self.choices.tv_system, self.values)
            if not channel.name or abs(frequency_mhz - channel.vision_mhz) > 0.048:  # 36 twelfths
                return "fm-stereo"
        return planned if in_band(planned, frequency_mhz) else None

    def service(self, name: ServiceName, frequency_mhz: float) -> Service:
        if name.startswith("fm"):
            service = self._fm(name, frequency_mhz)
        elif name == "tv-analogue":
            service = self._analogue_tv(frequency_mhz)
        else:
            service = self._digital(name, frequency_mhz)
        service = self._with_receiving_antenna(service)
        if name != self.choices.service:
            return service
        given = self.choices.model_dump(include=set(_THRESHOLD_KEYS), exclude_none=True)
        return dataclasses.replace(service, **given)

    def _fm(self, name: ServiceName, frequency_mhz: float) -> Service:
        group = f"{name.replace('-', '_')}_fields"
        fields = getattr(self.values, group)
        return Service(
            name,
            frequency_mhz,
            fields.emin_dbuvm,
            fields.urban_dbuvm,
            fields.city_dbuvm,
            value_groups=(group, "fm_protection", "fm_intermediate_protection"),
        )

    def _analogue_tv(self, frequency_mhz: float) -> Service:
        channel = find_channel(frequency_mhz, "tv-analogue", self.choices.tv_system, self.values)
        fields, band = self.values.tv_fields, _tv_band(channel.centre_mhz)
        extra_db = fields.system_k_extra_db if band >= 4 and self.choices.tv_system == "D/K" else 0
        groups = ("tv_fields", "tv_systems", channel.raster, "tv_offset_protection", "tv_protection")
        emin_dbuvm = getattr(fields, f"band_{band}_dbuvm") + extra_db
        return Service(
            "tv-analogue",
            frequency_mhz,
            emin_dbuvm,
            channel=channel,
            value_groups=tuple(filter(None, groups)),
        )

    def _digital(self, name: ServiceName, frequency_mhz: float) -> Service:
        chosen = self.choices if name == self.choices.service else PlanSection()
        reception = chosen.reception or ("mobile" if name == "dab" else "fixed")
        group = name.replace("-", "_")
        channel = find_channel(frequency_mhz, name, self.choices.tv_system, self.values)
        system = getattr(self.values, group)
        needs = digital_needs(
            frequency_mhz, system, self.values.digital_reception, reception, chosen.modulation
        )
        return Service(
            name,
            frequency_mhz,
            needs.emed_dbuvm,
            channel=channel,
            reception=reception,
            digital=needs,
            value_groups=tuple(filter(None, (group, "digital_reception", channel.raster))),
        )

    def _with_receiving_antenna(self, service: Service) -> Service:
        """Only a fixed, directional antenna tells stations apart by direction or polarisation."""
        is_uhf = service.frequency_mhz >= UHF_FROM_MHZ
        service = dataclasses.replace(
            service,
            sigma_db=self.values.summation.sigma_db[is_uhf],
            value_groups=(*service.value_groups, "summation"),
        )
        if self.choices.receiving_antenna == "omni" or service.reception != "fixed":
            return service
        if service.is_fm:
            group = f"{service.name.replace('-', '_')}_directivity"
        elif is_uhf:
            group = "uhf_directivity"
        else:
            group = "band_3_directivity" if _tv_band(service.frequency_mhz) == 3 else "band_1_directivity"
        directivity, cross_polar = getattr(self.values, group), self.values.cross_polar
        return dataclasses.replace(
            service,
            flat_to_deg=directivity.flat_to_deg,
            full_from_deg=directivity.full_from_deg,
            discrimination_db=directivity.discrimination_db,
            cross_polar_db=cross_polar.fm_db if service.is_fm else cross_polar.tv_db,
            value_groups=(*service.value_groups, group, "cross_polar"),
        )
