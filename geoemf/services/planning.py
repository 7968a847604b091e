"""The service of each station in a plan or a network, by the planning values and the choices of [plan]."""

import dataclasses
from dataclasses import dataclass, field

from geoemf.services.definition import Service, ServiceDefinition, Setup
from geoemf.services.registry import find_service, shipped_values
from geoemf.services.station import Station, Variant
from geoemf.services.values import PlanningValues
from geoemf.site.tables.plan import PlanSection

SAME_FREQUENCY_MHZ = 0.02
_THRESHOLD_KEYS = ("emin_dbuvm", "urban_dbuvm", "city_dbuvm")
_KEYS_OF_THE_PLANNED_SERVICE = ("reception", "modulation")
_AS_PLANNED = Variant()


@dataclass(frozen=True)
class Planning:
    """The planning values with the choices of [plan], which hold wherever a station does not state its own."""

    values: PlanningValues = field(default_factory=shipped_values)
    choices: PlanSection = field(default_factory=PlanSection)
    _services: dict[tuple[str | None, float, Variant], Service | None] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @property
    def definition(self) -> ServiceDefinition:
        """That of the plan's own service."""
        return find_service(self.choices.service)

    def without_thresholds(self) -> "Planning":
        """For other stations, whose protection the planner's own choice of Emin must not weaken."""
        return Planning(self.values, self.choices.model_copy(update=dict.fromkeys(_THRESHOLD_KEYS)))

    def share_channel(self, frequency_mhz: float, planned_mhz: float) -> bool:
        """Whether two frequencies are one carrier or one channel of the plan's service."""
        first, second = (
            self.definition.channel(Setup(mhz, self.choices, self.values))
            for mhz in (frequency_mhz, planned_mhz)
        )
        return abs(frequency_mhz - planned_mhz) < SAME_FREQUENCY_MHZ or (
            first is not None and first == second
        )

    def service_of(self, station: Station) -> Service | None:
        """None for a transmitter that names no service and lies outside the band of the plan's."""
        key = name, frequency_mhz, variant = station.service, station.frequency_mhz, station.variant
        if key not in self._services:
            name = name or self.definition.assumed_service(Setup(frequency_mhz, self.choices, self.values))
            self._services[key] = None if name is None else self.service(name, frequency_mhz, variant)
        return self._services[key]

    def service(self, name: str, frequency_mhz: float, variant: Variant = _AS_PLANNED) -> Service:
        is_planned = name == self.choices.service
        keys = ({} if is_planned else dict.fromkeys(_KEYS_OF_THE_PLANNED_SERVICE)) | variant.plan_keys
        setup = Setup(frequency_mhz, self.choices.model_copy(update=keys), self.values, variant.width_mhz)
        service = find_service(name).service(setup)
        if not is_planned:
            return service
        given = {key: value for key in _THRESHOLD_KEYS if (value := getattr(self.choices, key)) is not None}
        return dataclasses.replace(service, **given)
