"""The effective heights of a plan and of the stations around it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import LocalFrame, bearing_and_distance
from geoemf._core.units import FloatArray
from geoemf.errors import InputError
from geoemf.plan.contours.contour_kernels import RANGE_KM
from geoemf.plan.contours.crossings import crossings_km
from geoemf.plan.contours.field import at_heights
from geoemf.services.station import AZIMUTHS_DEG, Station
from geoemf.site.tables.plan import RADIALS
from geoemf.terrain.effective_height import mean_ground_m
from geoemf.terrain.mosaic import Terrain

LOCAL_COVERAGE_KM = 15.0
SHORTEST_TARGET_KM = 3.0
_HEFF15_KM = (3, 15)


@dataclass(frozen=True)
class Target:
    """d on each radial, and the distance of the target's farthest point in any direction.

    Where `is_stand_in`, d is the edge of the trial contour, kept between 3 and 15 km.
    """

    radial_km: FloatArray
    farthest_km: float
    source: Literal["target_area", "trial_contour"]
    is_stand_in: NDArray[np.bool_]

    @classmethod
    def of_area(cls, area: Any, frame: LocalFrame) -> "Target":
        lon, lat = shapely.get_coordinates(area).T
        distances_km = bearing_and_distance(frame.lat, frame.lon, lat, lon)[1] / 1000
        if distances_km.max() > RANGE_KM:
            raise InputError(
                f"[data] target_area reaches {distances_km.max():,.0f} km from the site, and the limit is "
                f"{RANGE_KM:,.0f} km. Check the layer, its coordinate system and the site's position."
            )
        crossed = crossings_km(area, frame, min(distances_km.max() * 1.1, RANGE_KM))
        radial_km = np.array([km.max(initial=0) for km in crossed])
        return cls(radial_km, float(distances_km.max()), "target_area", np.zeros(RADIALS, bool))


@dataclass(frozen=True)
class Heights:
    """By radial, NaN where unknown. Interference always uses `heff15_m`; coverage uses `coverage_m`.

    `trial_km` is the service contour by heff15. Where `is_mast_height`, the mast height replaces a lower heffd.
    """

    rule: Literal["heff15", "heffd"]
    heff15_m: FloatArray
    heff15_source: Literal["authority", "dtm"]
    dtm_heff15_m: FloatArray
    target: Target
    heffd_m: FloatArray
    is_mast_height: NDArray[np.bool_]
    trial_km: FloatArray

    @property
    def coverage_m(self) -> FloatArray:
        return self.heffd_m if self.rule == "heffd" else self.heff15_m


def dtm_heff15_m(terrain: Terrain | None, stations: Sequence[Station]) -> FloatArray:
    """A row for each station that has a mast height: NaN on the radials that lack terrain."""
    heights_m = np.full((len(stations), RADIALS), np.nan)
    if terrain is None or not stations:
        return heights_m
    columns = [(s.lat, s.lon, s.ground_asl_m, s.height_agl_m) for s in stations]
    lat, lon, ground_m, mast_m = np.array(columns, float).T
    antenna_m = np.where(np.isnan(ground_m), terrain.heights_m(lat, lon), ground_m) + mast_m
    known = np.isfinite(antenna_m)
    if known.any():
        means_m = mean_ground_m(terrain, lat[known, None], lon[known, None], AZIMUTHS_DEG, *_HEFF15_KM)
        heights_m[known] = antenna_m[known, None] - means_m
    return heights_m


def with_dtm_heights(
    stations: Sequence[Station], needed: Sequence[int], terrain: Terrain | None
) -> list[Station]:
    """The stations, of which those needed that give only a mast height now have what the DTM knows."""
    rows = [row for row in needed if stations[row].heff_m is None]
    completed = list(stations)
    for row, heff_m in zip(rows, dtm_heff15_m(terrain, [stations[row] for row in rows]), strict=True):
        completed[row] = at_heights(stations[row], heff_m)
    return completed


def above_mean_ground_m(terrain: Terrain | None, station: Station, distance_km: FloatArray) -> FloatArray:
    """The antenna above the mean ground from 0.2 d to d on each radial. NaN where terrain is missing."""
    if terrain is None or station.ground_asl_m is None or station.height_agl_m is None:
        return np.full(RADIALS, np.nan)
    ground_m = mean_ground_m(terrain, station.lat, station.lon, AZIMUTHS_DEG, 0.2 * distance_km, distance_km)
    return station.ground_asl_m + station.height_agl_m - ground_m
