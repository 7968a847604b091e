"""A quick bound for every building, from main beams and level distances. It holds at any height."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.exposure.verdicts.building_solids import OUTLINE_DOUBT_M

_MOST_METRES_PER_DEG = 111_700.0
_SECTORS = 36


@dataclass(frozen=True)
class Circles:
    """Around footprints, in a local frame."""

    frame: LocalFrame
    east_m: FloatArray
    north_m: FloatArray
    radius_m: FloatArray

    @classmethod
    def around(cls, buildings: gpd.GeoDataFrame, frame: LocalFrame) -> "Circles":
        west, south, east, north = shapely.bounds(buildings.geometry.to_numpy()).T
        widest = np.cos(np.radians(np.clip(0, south, north)))
        radius_m = np.hypot((east - west) * widest, north - south) * (_MOST_METRES_PER_DEG / 2)
        radius_m += OUTLINE_DOUBT_M * (buildings["footprint"] == "assumed").to_numpy()
        return cls(frame, *frame.to_local((south + north) / 2, (west + east) / 2), radius_m)

    def __getitem__(self, chosen: NDArray[np.bool_]) -> "Circles":
        return Circles(self.frame, self.east_m[chosen], self.north_m[chosen], self.radius_m[chosen])

    def sums(self, reaches: NDArray[np.void]) -> FloatArray:
        """The most that some antennas give in each circle: a row of powers, and one of amplitudes.

        Both are infinite within an antenna's guard, where the main beam is no bound.
        """
        columns = [reaches[name] for name in ("power_m2", "amplitude_m", "guard_m")]
        sources = np.column_stack([*self.frame.to_local(reaches["lat"], reaches["lon"]), *columns])
        return _main_beam_sums(np.array([self.east_m, self.north_m, self.radius_m]), sources)

    def nearest_m(self, reaches: NDArray[np.void]) -> FloatArray:
        """From each antenna to the nearest circle; infinite if there is none."""
        places_m = np.column_stack(self.frame.to_local(reaches["lat"], reaches["lon"]))
        masts_m, inverse = np.unique(places_m, axis=0, return_inverse=True)
        return _least_gaps_m(np.array([self.east_m, self.north_m, self.radius_m]), masts_m)[inverse.ravel()]

    def outermost(self, places_m: FloatArray, within_m: float) -> NDArray[np.intp]:
        """Round each place, the row of the farthest circle in each sector that lies within a range of it."""
        rows = _farthest_in_sectors(np.array([self.east_m, self.north_m, self.radius_m]), places_m, within_m)
        return np.unique(rows[rows >= 0])


@kernel
def _farthest_in_sectors(circles: FloatArray, places_m: FloatArray, within_m: float) -> NDArray[np.int64]:
    rows, ranges_m = np.full((len(places_m), _SECTORS), -1), np.zeros((len(places_m), _SECTORS))
    for place in range(len(places_m)):
        for i in range(circles.shape[1]):
            east_m, north_m = circles[0, i] - places_m[place, 0], circles[1, i] - places_m[place, 1]
            range_m = np.sqrt(east_m**2 + north_m**2)
            if range_m <= within_m:
                sector = int((np.arctan2(east_m, north_m) / (2 * np.pi) + 1) * _SECTORS) % _SECTORS
                if range_m >= ranges_m[place, sector]:
                    rows[place, sector], ranges_m[place, sector] = i, range_m
    return rows


@kernel
def _least_gaps_m(circles: FloatArray, masts_m: FloatArray) -> FloatArray:
    gaps_m = np.full(len(masts_m), np.inf)
    for mast in range(len(masts_m)):
        for i in range(circles.shape[1]):
            range_m = np.sqrt(
                (circles[0, i] - masts_m[mast, 0]) ** 2 + (circles[1, i] - masts_m[mast, 1]) ** 2
            )
            gaps_m[mast] = min(gaps_m[mast], range_m - circles[2, i])
    return gaps_m


@kernel(relaxed=True)
def _main_beam_sums(circles: FloatArray, sources: FloatArray) -> FloatArray:
    sums = np.zeros((2, circles.shape[1]))
    for source in range(len(sources)):
        east_m, north_m, guard_m = sources[source, 0], sources[source, 1], sources[source, 4]
        for i in range(circles.shape[1]):
            gap_m = np.sqrt((circles[0, i] - east_m) ** 2 + (circles[1, i] - north_m) ** 2) - circles[2, i]
            is_beyond = gap_m > guard_m
            sums[0, i] += sources[source, 2] / gap_m**2 if is_beyond else np.inf
            sums[1, i] += sources[source, 3] / gap_m if is_beyond else np.inf
    return sums
