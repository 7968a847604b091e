"""From a list of stations to the transmitters of a network."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.provenance import notify
from geoemf.antenna.inputs.antennas import PatternLibrary, build_antenna
from geoemf.antenna.model import Antenna
from geoemf.errors import InputError
from geoemf.network.coverage.fields import Transmitter
from geoemf.network.parts.outcomes import Fault
from geoemf.services.definition import Service
from geoemf.services.planning import Planning
from geoemf.services.registry import find_service, in_band, usual_service
from geoemf.services.station import Station
from geoemf.site.tables.antenna import AntennaSection


def network_transmitters(
    stations: Sequence[Station], planning: Planning, encoding: str | None
) -> tuple[list[Transmitter], list[Fault]]:
    """Numbered from 1 in the list's order."""
    library, transmitters, faults = PatternLibrary(encoding), [], []
    guesses = [_guessed_service(station, planning) for station in stations]
    for number, listed in enumerate(stations, 1):
        station = _with_service(listed, planning)
        try:
            transmitters.append(
                Transmitter(number, station, _service(station, planning), _antenna(station, library))
            )
        except InputError as error:
            faults.append(Fault("left-out", f"{station.place} ({station.name}): {error}"))
    for service in dict.fromkeys(filter(None, guesses)):
        names = [station.name for station, guess in zip(stations, guesses, strict=True) if guess == service]
        notify("network-service-assumed", names=names, service=service.upper())
    if mastless := [transmitter.station.name for transmitter in transmitters if transmitter.antenna is None]:
        notify("stations-by-curves", names=mastless)
    _warn_of_repeats(transmitters)
    return transmitters, faults


def _with_service(station: Station, planning: Planning) -> Station:
    """A plan takes the FM stations around it for stereo. Here they are the planner's own, so [plan] decides."""
    if station.service:
        return station
    if guess := _guessed_service(station, planning):
        return dataclasses.replace(station, service=guess)
    assumed, planned = planning.service_of(station), planning.definition
    is_of_the_family = assumed and planned.family and find_service(assumed.name).family == planned.family
    return dataclasses.replace(station, service=planned.name) if is_of_the_family else station


def _warn_of_repeats(transmitters: Sequence[Transmitter]) -> None:
    alike: dict[tuple[float, float, float], list[Transmitter]] = {}
    for transmitter in transmitters:
        station = transmitter.station
        alike.setdefault((round(station.lat, 3), round(station.lon, 3), station.frequency_mhz), []).append(
            transmitter
        )
    repeated = [
        " + ".join(dict.fromkeys(one.station.name for one in (first, *others)))
        for first, *others in alike.values()
        if not all(
            first.service.digital and first.station.sfn and first.station.sfn == other.station.sfn
            for other in others
        )
    ]
    if repeated:
        notify("stations-repeated", names=repeated)


def _guessed_service(station: Station, planning: Planning) -> str | None:
    """For a station that names no service, where the plan's does not suggest one."""
    return None if planning.service_of(station) else usual_service(station.frequency_mhz)


def _service(station: Station, planning: Planning) -> Service:
    service = planning.service_of(station)
    if service is None or not in_band(service.name, station.frequency_mhz):
        raise InputError(
            f"frequency_mhz = {station.frequency_mhz:g} is outside the band of "
            f"{station.service or planning.choices.service}. Correct it, or name the service in a service column."
        )
    return service


def _antenna(station: Station, library: PatternLibrary) -> Antenna | None:
    if station.height_agl_m is None:
        return None
    keys = {
        key: getattr(station, key) for key in ("frequency_mhz", "erp_dbw", "height_agl_m", "polarization")
    }
    if station.pattern:
        keys |= {key: getattr(station, key) for key in ("pattern", "azimuth_deg", "downtilt_deg")}
    elif np.any(station.attenuation_db):
        keys["attenuation_db"] = station.attenuation_db.tolist()
    frame = LocalFrame(station.lat, station.lon)
    return build_antenna(AntennaSection.model_validate(keys), frame, library, default_name=station.name)
