"""Which data a command uses, and how far around the site."""

import math
from contextlib import suppress

import numpy as np
import shapely

from geoemf._core.geo.geodesy import bearing_and_distance, radial_azimuths_deg
from geoemf._core.geo.shapes import bounds_around
from geoemf._core.run import size_limits
from geoemf.antenna.inputs.antennas import load_antennas
from geoemf.antenna.model import Antenna
from geoemf.errors import InputError, MissingTerrainError
from geoemf.population.inputs.settlements import read_settlements
from geoemf.propagation import p1546
from geoemf.readers.vector.layer import read_area
from geoemf.services.inputs.planning import site_planning
from geoemf.services.registry import in_band
from geoemf.site.model import Site
from geoemf.site.tables.fetch import DataKind
from geoemf.terrain.effective_height import heff15_m
from geoemf.terrain.inputs.site_terrain import site_terrain

PLAN_COMMANDS = ("plan", "check", "optimise", "frequencies")
_PLAN: tuple[DataKind, ...] = ("terrain", "population", "names", "border", "sea", "buildings")
KINDS_USED: dict[str, tuple[DataKind, ...]] = {
    **dict.fromkeys(PLAN_COMMANDS, _PLAN),
    "coverage": ("terrain", "population", "names", "sea", "land-cover"),
    "profile": ("terrain", "sea", "land-cover"),
    "exposure": ("terrain", "buildings"),
    "distance": (),
}

HEFF_KM = 15.0
COVERAGE_KM = 50.0  # the default radius of a raster
TEST_POINTS_KM = 100.0
INTERFERERS_KM = 500.0
SEA_REACH_FACTOR = 2.0  # at UHF a contour over sea is about twice as far

_CONTOUR_MARGIN = 1.15
_UNKNOWN_HEFF_M = 300.0
_LEAST_BUILDINGS_KM = 1.0
_MOST_BUILDINGS_KM = 20.0
_STRICTEST_FIELD_VM = 3.0  # no bundled limit is lower


def check_radius(radius_km: float) -> None:
    if not radius_km > 0:
        raise InputError(f"radius_km = {radius_km:g}: give a radius above 0.")
    size_limits.RADIUS_KM.check(radius_km, "radius_km")


def broadcast_antennas(site: Site) -> list[Antenna]:
    return [
        antenna
        for antenna in load_antennas(site, needs_height=False)
        if in_band(site.plan.service, antenna.frequency_mhz)
    ]


def plan_places_km(site: Site) -> float:
    """To the end of the radials of the planned and the assigned station, and of the target area."""
    assigned, places = (
        site.plan.assigned,
        [(antenna.lon, antenna.lat) for antenna in load_antennas(site, needs_height=False)],
    )
    if assigned and assigned.lat is not None and assigned.lon is not None:
        places.append((assigned.lon, assigned.lat))
    target = read_area(site.data.target_area, what="target area") if site.data.target_area else None
    target_km = _farthest_km(site, shapely.get_coordinates(target)) if target else 0
    return max(_farthest_km(site, np.array(places)) + HEFF_KM, target_km)


def contour_km(site: Site, erp_dbw: float = -math.inf) -> float:
    """A little beyond the Emin contour over land: the peak ERP, or `erp_dbw` if greater, on the best radial."""
    distances_km, reach_km = np.geomspace(1, 1000, 300), 0.0
    for antenna in broadcast_antennas(site):
        emin_dbuvm = site_planning(site).service(site.plan.service, antenna.frequency_mhz).emin_dbuvm
        height_m = float(np.clip(_greatest_heff_m(site, antenna), 10, 3000))
        fields_dbuvm = p1546.curve_field(antenna.frequency_mhz, 50, height_m, distances_km)
        is_served = fields_dbuvm + max(antenna.erp_dbw, erp_dbw) - 30 >= emin_dbuvm
        reach_km = max(reach_km, distances_km[is_served].max(initial=1))
    return reach_km * _CONTOUR_MARGIN


def _greatest_heff_m(site: Site, antenna: Antenna) -> float:
    if site.plan.heff15_m:
        return max(*site.plan.heff15_m, antenna.height_agl_m)
    with suppress(MissingTerrainError):
        if terrain := site_terrain(site):
            ground_m = antenna.ground_asl_m or site.location.ground_asl_m
            ground_m = ground_m or float(terrain.heights_m(antenna.lat, antenna.lon))
            top_m = ground_m + antenna.height_agl_m
            heights_m = heff15_m(terrain, antenna.lat, antenna.lon, top_m, radial_azimuths_deg())
            return float(np.nanmax([*heights_m, antenna.height_agl_m]))
    return antenna.height_agl_m + _UNKNOWN_HEFF_M


def buildings_km(site: Site) -> float:
    """To where all antennas together, in free space, fall below the strictest limit: E = √(30 EIRP) / d."""
    antennas = load_antennas(site, needs_height=False)
    eirp_w = site.exposure.reflection_factor * sum(antenna.eirp_w for antenna in antennas)
    spread_m = max(math.hypot(antenna.east_m, antenna.north_m) for antenna in antennas)
    reach_km = max(math.sqrt(30 * eirp_w) / _STRICTEST_FIELD_VM / 1000, _LEAST_BUILDINGS_KM) + spread_m / 1000
    return min(max(reach_km, (site.fetch.buildings_radius_m or 0) / 1000), _MOST_BUILDINGS_KM)


def has_own_figures(site: Site, radius_km: float) -> bool:
    """Whether the user's settlements say how many live in them, in which case no grid may change the count."""
    if not site.data.settlements:
        return False
    bounds_deg = bounds_around(site.location.lat, site.location.lon, radius_km * 1000)
    population = read_settlements(site.data.settlements, bounds_deg)["population"]
    return population.empty or bool(population.notna().any())


def _farthest_km(site: Site, lon_lat: np.ndarray) -> float:
    distances_m = bearing_and_distance(site.location.lat, site.location.lon, lon_lat[:, 1], lon_lat[:, 0])[1]
    return float(distances_m.max()) / 1000
