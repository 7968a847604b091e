"""All that a site file gives for a broadcast plan."""

import functools
from collections.abc import Sequence
from typing import Any

from geoemf._core.geo.shapes import Bounds
from geoemf._core.run.provenance import notify
from geoemf.antenna.inputs.antennas import load_antennas
from geoemf.antenna.model import Antenna
from geoemf.errors import InputError, did_you_mean
from geoemf.plan.contours.field import Propagation
from geoemf.plan.contours.sea import coast_around, declared_sea
from geoemf.plan.planned import PlanInputs
from geoemf.population.inputs.settlements import site_population
from geoemf.propagation.inputs.p1546_curves import site_curves
from geoemf.readers.vector.layer import read_area, read_roads
from geoemf.services.inputs.planning import site_planning
from geoemf.services.inputs.stations import read_stations
from geoemf.services.registry import find_service, in_band, services
from geoemf.services.station import Station
from geoemf.site.model import Site
from geoemf.site.services import DEFAULT_SERVICE, named_channel
from geoemf.site.tables.antenna import AntennaSection
from geoemf.terrain.inputs.site_terrain import site_terrain
from geoemf.terrain.mosaic import Terrain


def read_plan_inputs(site: Site) -> PlanInputs:
    data, antennas = site.data, load_antennas(site)
    index = planned_antenna_index(site, antennas)
    stations = read_stations(data.stations, data.encoding).require_sound() if data.stations else None
    _notify_of_assumed_polarization(site.antennas[index], antennas[index], stations or ())
    terrain, antenna = site_terrain(site), antennas[index]
    sea = _declared_sea(site, terrain)
    coast = coast_around(sea, antenna.lat, antenna.lon)
    return PlanInputs(
        location=site.location,
        antenna=antenna,
        antennas=antennas,
        planning=site_planning(site),
        model=Propagation(site_curves(site), coast, bool(site.coverage.warm_sea)),
        terrain=terrain,
        stations=stations,
        border=read_area(data.border, what="border") if data.border else None,
        target_area=read_area(data.target_area, what="target area") if data.target_area else None,
        sea=sea,
        population_in=functools.partial(site_population, site),
        roads_in=functools.partial(_site_roads, site),
    )


def _site_roads(site: Site, bounds: Bounds) -> Any:
    return read_roads(site.data.roads, bounds) if site.data.roads else None


def _declared_sea(site: Site, terrain: Terrain | None) -> Any:
    """The terrain already holds the site's sea if it was opened from files, and the tiles that a download found."""
    area, tiles = (terrain.sea_area, terrain.sea_tiles) if terrain else (None, frozenset())
    if area is None and site.data.sea:
        area = read_area(site.data.sea, what="sea")
    return declared_sea(area, {*tiles, *site.data.sea_tiles})


def _notify_of_assumed_polarization(
    section: AntennaSection, antenna: Antenna, stations: Sequence[Station]
) -> None:
    """A default must not earn cross-polar discrimination unseen."""
    assumed = antenna.polarization
    if section.polarization is None and any(
        {assumed, other.polarization} == {"H", "V"} for other in stations
    ):
        notify("assumed-polarization", antenna=antenna.name, polarization=assumed)


def planned_antenna_index(site: Site, antennas: tuple[Antenna, ...]) -> int:
    """The antenna that [plan] names, or else the first in the service's band."""
    choices, names = site.plan, [antenna.name for antenna in antennas]
    if choices.antenna is not None and choices.antenna not in names:
        advice = did_you_mean(choices.antenna, names)
        raise InputError(
            f"{site.source}: [plan] antenna = '{choices.antenna}' names no [[antenna]]. {advice}"
        )
    named = [index for index, name in enumerate(names) if choices.antenna in (None, name)]
    faults = {index: _why_not_planned(site, site.antennas[index]) for index in named}
    if not (fitting := [index for index in named if not faults[index]]):
        raise InputError(
            f"{site.source}: {faults[named[0]]}. Correct it, or set [plan] service to one of {', '.join(services())}."
        )
    fitting.sort(
        key=lambda index: in_band(DEFAULT_SERVICE, antennas[index].frequency_mhz)
    )  # television spans FM
    if len(fitting) > 1:
        notify("planned-antenna", antenna=names[fitting[0]])
    return fitting[0]


def _why_not_planned(site: Site, antenna: AntennaSection) -> str | None:
    service = find_service(site.plan.service)
    if antenna.channel is not None:
        raster = named_channel(antenna.channel, service.name, site.plan.tv_system).raster
        if raster not in service.header.channels:
            return f'channel = {antenna.channel!r} is not a channel of service = "{service.name}"'
    if not service.in_band(antenna.frequency_mhz):
        bands = " and ".join(f"{low_mhz:g} to {high_mhz:g}" for low_mhz, high_mhz in service.bands_mhz)
        frequency = f"frequency_mhz = {antenna.frequency_mhz:g}"
        return f'{frequency} is outside the band of service = "{service.name}", {bands} MHz'
    return None
