"""The listed stations that stand near enough to count as sources of the site's check."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.units import EIRP_PER_ERP, FREE_SPACE_IMPEDANCE_OHM, from_db
from geoemf.antenna.analytic import Isotropic
from geoemf.antenna.model import Antenna
from geoemf.antenna.two_cuts import listed_pattern
from geoemf.exposure.case import ExposureCase, field_options
from geoemf.exposure.classes import PUBLIC
from geoemf.exposure.field.sources import approach_distance_m
from geoemf.exposure.limits.far_field import MeasuredBackground
from geoemf.services.inputs.stations import read_stations
from geoemf.services.registry import in_band
from geoemf.services.station import Station
from geoemf.site.model import Site

ALWAYS_WITHIN_M = 200.0
RELEVANT_QUOTIENT = 0.05  # as in ITU-T K.100, here for all the stations that are left out together

_NEGLIGIBLE_QUOTIENT = 0.001
_OWN_ENTRY_WITHIN_M = 500.0
_SAME_MAST_M = 30.0  # lists give positions to the second
_SAME_FREQUENCY_MHZ = 0.02
_SAME_POWER_DB = 0.5
# A television channel is listed by its centre or by its vision carrier.
_CARRIER_OFFSETS_MHZ = (0.0, 2.25, 2.75)


@dataclass(frozen=True)
class Neighbours:
    """`distant_vm` is the most that all other stations add in the site's zone. `own_entries` count as its antennas."""

    antennas: tuple[Antenna, ...] = ()
    distant_vm: float = 0.0
    own_entries: tuple[str, ...] = ()


def read_neighbours(site: Site, alone: ExposureCase) -> Neighbours:
    """`alone` is the case of the site's own antennas."""
    stations = read_stations(site.data.stations, site.data.encoding).require_sound()
    if not stations:
        return Neighbours()
    frame, own = alone.ground.frame, alone.sources.antennas
    places_m = np.column_stack(frame.to_local(*np.transpose([(s.lat, s.lon) for s in stations])))
    gaps_m = np.linalg.norm(places_m[:, None] - alone.sources.positions_m[:, :2], axis=2)
    own_rows = _own_entries(site, own, stations, gaps_m)
    options, gap_m = field_options(site.exposure), gaps_m.min(axis=1)
    at_1_m = np.array([from_db(station.erp_dbw) for station in stations]) * EIRP_PER_ERP / (4 * math.pi)
    at_1_m *= options.reflection_factor * from_db(options.uncertainty_db)
    density_wm2 = at_1_m / np.maximum(gap_m - approach_distance_m(alone.fields[alone.governing]), 1.0) ** 2
    unit = [MeasuredBackground(math.sqrt(FREE_SPACE_IMPEDANCE_OHM))]
    per_wm2 = max(alone.limits.classes[name].background_sums(unit)[0] for name in (PUBLIC, alone.governing))
    per_wm2 = per_wm2 or float(alone.fields[PUBLIC].sources["heating_per_wm2"].max())
    others = np.setdiff1d(np.arange(len(stations)), own_rows)
    far = others[gap_m[others] > ALWAYS_WITHIN_M]
    weakest_first = far[np.argsort(density_wm2[far])]
    left_out = weakest_first[np.cumsum(density_wm2[weakest_first]) * per_wm2 <= RELEVANT_QUOTIENT]
    distant_wm2 = float(density_wm2[left_out].sum())
    return Neighbours(
        tuple(_antenna(stations[row], frame, own[0].height_agl_m) for row in np.setdiff1d(others, left_out)),
        math.sqrt(distant_wm2 * FREE_SPACE_IMPEDANCE_OHM) * (distant_wm2 * per_wm2 > _NEGLIGIBLE_QUOTIENT),
        tuple(stations[row].name for row in own_rows),
    )


def _own_entries(
    site: Site, antennas: Sequence[Antenna], stations: Sequence[Station], gaps_m: np.ndarray
) -> list[int]:
    """For each antenna at most one: the nearest station on its frequency.

    Only a broadcaster has a frequency to itself, so any other antenna's entry must also have its place and power.
    """
    frequencies_mhz, rows = np.array([station.frequency_mhz for station in stations]), list[int]()
    erps_dbw = np.array([station.erp_dbw for station in stations])
    for antenna, gap_m in zip(antennas, gaps_m.T, strict=True):
        is_fm = 87 < antenna.frequency_mhz < 109 or antenna.frequency_mhz < 47
        apart_mhz = (
            abs(frequencies_mhz - antenna.frequency_mhz)[:, None] - _CARRIER_OFFSETS_MHZ[: 1 if is_fm else 3]
        )
        is_same = (abs(apart_mhz) < _SAME_FREQUENCY_MHZ).any(axis=1) & (gap_m <= _OWN_ENTRY_WITHIN_M)
        if not in_band(site.plan.service, antenna.frequency_mhz):
            is_same &= (gap_m <= _SAME_MAST_M) & (abs(erps_dbw - antenna.erp_dbw) <= _SAME_POWER_DB)
        is_same[rows] = False
        if is_same.any():
            rows.append(int(np.argmin(np.where(is_same, gap_m, np.inf))))
    return rows


def _antenna(station: Station, frame: LocalFrame, likely_height_m: float) -> Antenna:
    """With its full ERP at every elevation, since a list has no vertical pattern."""
    east_m, north_m = map(float, frame.to_local(station.lat, station.lon))
    return Antenna(
        name=station.name,
        frequency_mhz=station.frequency_mhz,
        erp_w=from_db(station.erp_dbw),
        height_agl_m=likely_height_m if station.height_agl_m is None else station.height_agl_m,
        pattern=listed_pattern(station.attenuation_db.tolist())
        if station.attenuation_db.any()
        else Isotropic(),
        lat=station.lat,
        lon=station.lon,
        east_m=east_m,
        north_m=north_m,
        is_on_own_mast=math.hypot(east_m, north_m) > _SAME_MAST_M,
        ground_asl_m=station.ground_asl_m,
        assumed_keys=("height_agl_m",) if station.height_agl_m is None else (),
        is_listed=True,
    )
