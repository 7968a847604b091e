"""The other stations that bear on a plan: those that disturb it, and those that it disturbs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoemf._core.geo.geodesy import bearing_and_distance
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.plan.contours.contour_kernels import Indices, InterferenceCase
from geoemf.plan.contours.field import Propagation
from geoemf.plan.contours.heights import with_dtm_heights
from geoemf.plan.interference.surroundings import Search, receiver_of, station_rows
from geoemf.services.planning import SAME_FREQUENCY_MHZ, Planning
from geoemf.services.protection import Emissions, Ratios, protection_ratios
from geoemf.services.station import Station
from geoemf.terrain.mosaic import Terrain

_SAME_SITE_M = 500.0


def without_repeats(stations: Sequence[Station], own: Sequence[Station], planning: Planning) -> list[Station]:
    """Leave out the plan's own entry in a national list, and any station that is listed twice."""

    def carrier_mhz(station: Station) -> float:
        service = planning.service_of(station)
        return service.channel.centre_mhz if service and service.channel else station.frequency_mhz

    lat, lon, listed_mhz = np.reshape([(s.lat, s.lon, carrier_mhz(s)) for s in stations], (-1, 3)).T
    is_own = np.zeros(len(stations), bool)
    for station in own:
        is_near = bearing_and_distance(station.lat, station.lon, lat, lon)[1] < _SAME_SITE_M
        is_own |= is_near & (np.abs(listed_mhz - carrier_mhz(station)) < SAME_FREQUENCY_MHZ)
    kept: dict[object, Station] = {}
    for station, is_itself in zip(stations, is_own, strict=True):
        key = (station.name, station.lat, station.lon, station.frequency_mhz, station.erp_dbw)
        if is_itself:
            notify("own-entry-listed", place=station.place, name=station.name)
        elif kept.setdefault(key, station) is not station:
            notify("station-listed-twice", place=station.place, name=station.name)
    return list(kept.values())


@dataclass(frozen=True)
class Spectrum:
    """`stations` ends with the plan's own. `victims` holds the rows that they could disturb, by kind of signal."""

    stations: list[Station]
    rows: FloatArray
    emissions: Emissions
    others: int
    relevant: Indices
    victims: list[list[int]]
    planning: Planning
    model: Propagation

    @classmethod
    def of(
        cls,
        others: Sequence[Station],
        own: Sequence[Station],
        planning: Planning,
        terrain: Terrain | None,
        model: Propagation,
    ) -> "Spectrum":
        """Terrain is read only for the stations whose frequency makes them matter."""
        by_signal = defaultdict(list)
        for row, station in enumerate(others):
            by_signal[station.signal].append(row)
        emissions, ours = Emissions.of([*others, *own], planning), Emissions.of(own, planning)
        victims = [
            rows
            for rows in by_signal.values()
            if protection_ratios(others[rows[0]], ours, planning).interferes.any()
        ]
        matters = protection_ratios(own[0], emissions, planning).interferes
        for rows in victims:
            matters |= protection_ratios(others[rows[0]], emissions, planning).interferes
            matters[rows] = True
        relevant = np.flatnonzero(matters[: len(others)])
        stations = [*with_dtm_heights(others, relevant.tolist(), terrain), *own]
        return cls(
            stations, station_rows(stations), emissions, len(others), relevant, victims, planning, model
        )

    def ratios(self, wanted: Station) -> Ratios:
        return protection_ratios(wanted, self.emissions, self.planning)

    def interferers(self, ratios: Ratios) -> Indices:
        return np.flatnonzero(ratios.interferes[: self.others])

    def setting(
        self, wanted: Station, wanted_row: FloatArray, ratio_rows: FloatArray, search: Search
    ) -> InterferenceCase:
        service = self.planning.service_of(wanted)
        assert service
        receiver, strongest = receiver_of(service, self.planning), self.planning.values.summation.strongest
        return InterferenceCase(
            self.model.tables,
            self.model.coast,
            self.rows,
            ratio_rows,
            wanted_row,
            receiver,
            search.steps_km,
            search.bisections,
            strongest,
        )
