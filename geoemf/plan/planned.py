"""What a plan starts from, and the planned station with its effective heights."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from geoemf._core.geo.geodesy import WGS84, LocalFrame
from geoemf._core.geo.shapes import Bounds, mended, reproject
from geoemf.antenna.model import Antenna
from geoemf.errors import InputError
from geoemf.plan.contours.field import Propagation
from geoemf.plan.contours.heights import Target
from geoemf.population.model import Population
from geoemf.services.planning import Planning
from geoemf.services.station import AZIMUTHS_DEG, Station
from geoemf.site.tables.location import Location
from geoemf.terrain.effective_height import heff15_m
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.siting import site_ground_asl_m

_ON_THE_MAST_M = 50.0


def _no_data(bounds: Bounds) -> None:
    return None


@dataclass(frozen=True)
class PlanInputs:
    """Areas are WGS 84 geometries. People and roads are read for a window, once the contour's size is known."""

    location: Location
    antenna: Antenna
    antennas: tuple[Antenna, ...]  # all of the site's, the planned one among them
    planning: Planning
    model: Propagation
    terrain: Terrain | None = None
    stations: tuple[Station, ...] | None = None
    border: Any = None
    target_area: Any = None
    sea: Any = None
    population_in: Callable[[Bounds], Population | None] = _no_data
    roads_in: Callable[[Bounds], Any] = _no_data

    @property
    def has_co_channel_antennas(self) -> bool:
        """Whether the planned antenna is only a part of what the site radiates on its frequency."""
        planned = self.antenna
        return any(
            other is not planned and self.planning.share_channel(other.frequency_mhz, planned.frequency_mhz)
            for other in self.antennas
        )


def _mast(inputs: PlanInputs) -> Location:
    """A panel's offset of a few metres does not move the station."""
    antenna, site = inputs.antenna, inputs.location
    if antenna.is_on_own_mast or np.hypot(antenna.east_m, antenna.north_m) > _ON_THE_MAST_M:
        site = site.model_copy(update={"lat": antenna.lat, "lon": antenna.lon})
    if antenna.is_on_own_mast or antenna.ground_asl_m is not None:
        site = site.model_copy(update={"ground_asl_m": antenna.ground_asl_m})
    return site


def planned_station(inputs: PlanInputs) -> Station:
    """With heff15 as its heights: the authority's figures if given, else the DTM's."""
    antenna, choices, terrain, mast = inputs.antenna, inputs.planning.choices, inputs.terrain, _mast(inputs)
    ground_asl_m = site_ground_asl_m(terrain, mast, antenna.height_agl_m) if terrain else mast.ground_asl_m
    if choices.heff15_m is not None:
        heights_m = np.array(choices.heff15_m)
    elif terrain and ground_asl_m is not None:
        heights_m = heff15_m(terrain, mast.lat, mast.lon, ground_asl_m + antenna.height_agl_m, AZIMUTHS_DEG)
    else:
        raise InputError(
            'A plan needs effective heights. Add dtm = "terrain" under [data], and download it with '
            "'geoemf dtm fetch' if you have none. Or give the authority's figures as [plan] heff15_m."
        )
    return Station(
        name=mast.name,
        lat=mast.lat,
        lon=mast.lon,
        frequency_mhz=antenna.frequency_mhz,
        erp_dbw=antenna.erp_dbw,
        height_agl_m=antenna.height_agl_m,
        heff_m=heights_m,
        attenuation_db=antenna.horizontal_attenuation_db(AZIMUTHS_DEG),
        ground_asl_m=ground_asl_m,
        polarization=antenna.polarization,
        service=choices.service,
        offset_twelfths=choices.offset_twelfths,
        precision_offset=choices.precision_offset,
        sfn=choices.sfn,
    )


def area_target(inputs: PlanInputs, station: Station) -> Target | None:
    area = inputs.target_area
    return None if area is None else Target.of_area(area, LocalFrame(station.lat, station.lon))


def target_polygon(inputs: PlanInputs, frame: LocalFrame) -> Any:
    """The target area in metres east and north of the station, or None."""
    if inputs.target_area is None:
        return None
    return mended(np.array([reproject(inputs.target_area, WGS84, frame.crs)]))[0]
