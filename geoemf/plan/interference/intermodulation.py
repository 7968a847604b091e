"""Third-order products in which the planned transmitter takes part."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from geoemf._core.geo.geodesy import bearing_and_distance
from geoemf._core.run import size_limits
from geoemf.antenna.model import Antenna
from geoemf.plan.planned import PlanInputs
from geoemf.services.definition import SignalCarrier
from geoemf.services.planning import Planning
from geoemf.services.station import Station

AERONAUTICAL = "Aeronautical band"
_THREE_SIGNAL_DB = 20 * math.log10(2)
_CARRIERS = size_limits.SizeLimit(
    500, "carriers on or near the site", "Use a smaller [plan.intermodulation] radius_km."
)


@dataclass(frozen=True)
class Carrier:
    """`half_width_mhz` is an FM signal's deviation, or half of a digital signal's channel."""

    name: str
    frequency_mhz: float
    half_width_mhz: float
    power_dbm: float
    is_planned: bool


@dataclass(frozen=True)
class ProtectedBand:
    name: str
    low_mhz: float
    high_mhz: float
    max_level_dbm: float | None


@dataclass(frozen=True)
class Product:
    """f1 + f2 − f3 of `carriers`, which is 2f1 − f2 if the first two are one. `victim` is the band that it meets."""

    frequency_mhz: float
    carriers: tuple[Carrier, Carrier, Carrier]
    victim: ProtectedBand
    level_dbm: float | None

    @property
    def formula(self) -> str:
        first, second, third = (f"{carrier.frequency_mhz:g}" for carrier in self.carriers)
        return (
            f"2 × {first} − {third}"
            if self.carriers[0] is self.carriers[1]
            else f"{first} + {second} − {third}"
        )

    @property
    def margin_db(self) -> float | None:
        if self.level_dbm is None or self.victim.max_level_dbm is None:
            return None
        return self.victim.max_level_dbm - self.level_dbm


@dataclass(frozen=True)
class Intermodulation:
    """`hits` are those of the `product_count` products that meet a protected band, by frequency."""

    carriers: tuple[Carrier, ...]
    bands: tuple[ProtectedBand, ...]
    product_count: int
    hits: tuple[Product, ...]


def _carriers_of(
    station: Station, power_dbm: float, planning: Planning, *, is_planned: bool
) -> list[Carrier]:
    """Those of the station's service, or one bare carrier if it has none."""
    service = planning.service_of(station)
    return [
        Carrier(station.name, each.frequency_mhz, each.half_width_mhz, power_dbm + each.level_db, is_planned)
        for each in (service.carriers if service else [SignalCarrier(station.frequency_mhz, 0.0)])
    ]


def site_carriers(inputs: PlanInputs, planned: Station, others: Sequence[Station]) -> list[Carrier]:
    """Those of the site's antennas and of nearby stations, each at its transmitter's power, or else its ERP."""
    planning = inputs.planning

    def power_dbm(antenna: Antenna) -> float:
        return 10 * math.log10(antenna.transmitter_power_w or antenna.erp_w) + 30

    own = dataclasses.replace(planned, name=inputs.antenna.name)
    carriers = _carriers_of(own, power_dbm(inputs.antenna), planning, is_planned=True)
    for antenna in (other for other in inputs.antennas if other is not inputs.antenna):
        station = Station(antenna.name, antenna.lat, antenna.lon, antenna.frequency_mhz, antenna.erp_dbw)
        carriers += _carriers_of(station, power_dbm(antenna), planning, is_planned=False)
    lat, lon = np.reshape([(station.lat, station.lon) for station in others], (-1, 2)).T
    distances_km = bearing_and_distance(planned.lat, planned.lon, lat, lon)[1] / 1000
    for row in np.flatnonzero(distances_km <= planning.choices.intermodulation.radius_km).tolist():
        carriers += _carriers_of(others[row], others[row].erp_dbw + 30, planning, is_planned=False)
    # Sectors of one transmitter, or an antenna that the list of stations repeats, are one carrier.
    distinct: dict[float, Carrier] = {}
    for carrier in sorted(carriers, key=lambda carrier: (not carrier.is_planned, -carrier.power_dbm)):
        distinct.setdefault(round(carrier.frequency_mhz, 6), carrier)
    return sorted(distinct.values(), key=lambda carrier: carrier.frequency_mhz)


def _protected_bands(planning: Planning) -> tuple[ProtectedBand, ...]:
    air, choices = planning.values.aeronautical_band, planning.choices
    receivers = (
        ProtectedBand(
            r.name,
            r.frequency_mhz - r.bandwidth_khz / 2000,
            r.frequency_mhz + r.bandwidth_khz / 2000,
            r.max_level_dbm,
        )
        for r in choices.receivers
    )
    return *receivers, ProtectedBand(
        AERONAUTICAL, air.from_mhz, air.to_mhz, choices.intermodulation.aeronautical_max_level_dbm
    )


def _mixtures(carriers: Sequence[Carrier]) -> Iterator[tuple[Carrier, Carrier, Carrier]]:
    planned = [carrier for carrier in carriers if carrier.is_planned]
    for first, second in itertools.combinations_with_replacement(carriers, 2):
        for third in carriers if first.is_planned or second.is_planned else planned:
            if third is not first and third is not second:
                yield first, second, third


def find_products(carriers: Sequence[Carrier], planning: Planning) -> Intermodulation:
    """A product is as wide as its three signals together."""
    _CARRIERS.check(len(carriers), "Intermodulation")
    bands, coupling = _protected_bands(planning), planning.choices.intermodulation
    hits, count = [], 0
    for count, mixed in enumerate(_mixtures(carriers), 1):  # noqa: B007 - the last count is the total
        first, second, third = mixed
        frequency_mhz = round(abs(first.frequency_mhz + second.frequency_mhz - third.frequency_mhz), 6)
        half_width_mhz = sum(carrier.half_width_mhz for carrier in mixed) + 1e-9
        level_dbm = None
        if coupling.isolation_db is not None and coupling.intercept_dbm is not None:
            level_dbm = (
                sum(carrier.power_dbm - coupling.isolation_db for carrier in mixed)
                - 2 * coupling.intercept_dbm
            )
            level_dbm += 0 if first is second else _THREE_SIGNAL_DB
        hits += [
            Product(frequency_mhz, mixed, band, level_dbm)
            for band in bands
            if band.low_mhz - half_width_mhz <= frequency_mhz <= band.high_mhz + half_width_mhz
        ]
    return Intermodulation(
        tuple(carriers), bands, count, tuple(sorted(hits, key=lambda hit: hit.frequency_mhz))
    )
