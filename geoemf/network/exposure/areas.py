"""The areas in which a country's buildings are read, and which antennas count in each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import LocalFrame, transformer
from geoemf._core.geo.shapes import Bounds, widened
from geoemf._core.units import EARTH_RADIUS_M, FloatArray
from geoemf.network.exposure.masts import Masts, added_at_most

NEAR_M = 2000.0

_SIDE_DEG, _LEAST_SIDE_DEG = 0.25, 0.25 / 8
_MOST_ANTENNAS = 300  # an area with more is quartered: antennas crowd where buildings do
_NOTABLE_PART = 1e-3  # a farther site that could add this much is computed in full too
_LUMPED_BEYOND_M = 30_000.0
_LEAST_BOUND = 2**-14
_STEPS_PER_DOUBLING = 2


@dataclass(frozen=True, order=True)
class Area:
    """A square in degrees. It owns its south and west edges."""

    south: float
    west: float
    side_deg: float

    def __str__(self) -> str:
        return "Area {:g} {:g} {:g} {:g}".format(*self.bounds_deg)

    @property
    def bounds_deg(self) -> Bounds:
        return self.west, self.south, self.west + self.side_deg, self.south + self.side_deg

    @property
    def frame(self) -> LocalFrame:
        return LocalFrame(self.south + self.side_deg / 2, self.west + self.side_deg / 2)

    def holds(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.bool_]:
        east_deg = (lon + 180) % 360 - 180
        is_between = (self.west <= east_deg) & (east_deg < self.west + self.side_deg)
        return is_between & (self.south <= lat) & (lat < self.south + self.side_deg)

    def gaps_m(self, east_m: FloatArray, north_m: FloatArray) -> FloatArray:
        """From points of its frame to a rectangle around it."""
        shares = np.linspace(0, self.side_deg, 3)
        half_east_m, half_north_m = np.abs(
            self.frame.to_local(self.south + shares[:, None], self.west + shares)
        )
        beside_m, beyond_m = np.abs(east_m) - half_east_m.max(), np.abs(north_m) - half_north_m.max()
        return np.hypot(np.maximum(beside_m, 0), np.maximum(beyond_m, 0))


def _squares(lat: FloatArray, lon: FloatArray) -> dict[Area, NDArray[np.intp]]:
    """The points of each full-sized area that has any."""
    corners = np.floor(np.column_stack([lat, (lon + 180) % 360 - 180]) / _SIDE_DEG) * _SIDE_DEG
    distinct, inverse, counts = np.unique(corners, axis=0, return_inverse=True, return_counts=True)
    members = np.split(np.argsort(inverse.ravel(), kind="stable"), np.cumsum(counts)[:-1])
    areas = [Area(south, west, _SIDE_DEG) for south, west in distinct.tolist()]
    return dict(zip(areas, members, strict=True))


def areas_around(lat: FloatArray, lon: FloatArray, reach_m: float) -> list[Area]:
    """Areas that do not overlap, and that hold every place within reach of a point."""
    squares, lon, wanted = _squares(lat, lon), (lon + 180) % 360 - 180, set()
    for own in squares.values():
        bounds = widened((lon[own].min(), lat[own].min(), lon[own].max(), lat[own].max()), reach_m)
        west, south, east, north = (math.floor(edge / _SIDE_DEG) for edge in bounds)
        for row in range(south, min(north + 1, round(90 / _SIDE_DEG))):
            for column in range(west, east + 1):
                wanted.add(Area(row * _SIDE_DEG, (column * _SIDE_DEG + 180) % 360 - 180, _SIDE_DEG))
    none = np.zeros(0, np.intp)
    return [
        part
        for area in sorted(wanted)
        for part in _quartered(area, lat[squares.get(area, none)], lon[squares.get(area, none)])
    ]


def _quartered(area: Area, lat: FloatArray, lon: FloatArray) -> Iterator[Area]:
    is_inside, half_deg = area.holds(lat, lon), area.side_deg / 2
    if is_inside.sum() <= _MOST_ANTENNAS or area.side_deg <= _LEAST_SIDE_DEG:
        yield area
        return
    for up, right in ((0, 0), (0, 1), (1, 0), (1, 1)):
        quarter = Area(area.south + up * half_deg, area.west + right * half_deg, half_deg)
        yield from _quartered(quarter, lat[is_inside], lon[is_inside])


def rounded_up(bound: FloatArray | float) -> FloatArray:
    """In coarse steps, so that a change far away seldom alters it, or the key of the part that takes it."""
    steps = np.ceil(_STEPS_PER_DOUBLING * np.log2(np.maximum(bound, _LEAST_BOUND)))
    return np.where(np.asarray(bound) > 0, 2 ** (steps / _STEPS_PER_DOUBLING), 0.0)


def _earth_centred_m(lat: FloatArray, lon: FloatArray) -> FloatArray:
    return np.column_stack(transformer("EPSG:4979", "EPSG:4978").transform(lon, lat, np.zeros(len(lat))))


class Neighbourhoods:
    """Far squares count as one lump each, so an area does not look at every antenna of the country."""

    def __init__(self, masts: Masts) -> None:
        self._reaches, self._sites = masts.reaches, masts.site_numbers
        lat, lon = (np.ascontiguousarray(self._reaches[name]) for name in ("lat", "lon"))
        self._members = list(_squares(lat, lon).values())
        self._by_site = np.split(
            np.argsort(self._sites, kind="stable"), np.cumsum(np.bincount(self._sites))[:-1]
        )
        points_m = _earth_centred_m(lat, lon)
        self._centres_m = np.array([points_m[own].mean(axis=0) for own in self._members])
        self._radii_m = np.array(
            [
                (np.linalg.norm(points_m[own] - centre_m, axis=1) + self._reaches["guard_m"][own]).max()
                for own, centre_m in zip(self._members, self._centres_m, strict=True)
            ]
        )
        self._lumps = np.array(
            [
                [self._reaches[name][own].sum() for own in self._members]
                for name in ("power_m2", "amplitude_m")
            ]
        )

    def of(self, area: Area) -> tuple[NDArray[np.intp], float]:
        """The antennas to compute, in whole sites, and the most that all others can add anywhere in the area."""
        frame, radius_m = area.frame, math.radians(area.side_deg) * EARTH_RADIUS_M * 0.72
        centre_m = _earth_centred_m(np.full(2, frame.lat), np.full(2, frame.lon))[0]
        lump_gaps_m = np.linalg.norm(self._centres_m - centre_m, axis=1) - self._radii_m - radius_m
        is_lumped = lump_gaps_m > max(_LUMPED_BEYOND_M, lump_gaps_m.min())
        rest = np.concatenate([self._members[lump] for lump in np.flatnonzero(~is_lumped)])
        reaches = self._reaches[rest]
        gaps_m = np.maximum(area.gaps_m(*frame.to_local(reaches["lat"], reaches["lon"])), 1.0)
        powers, amplitudes = reaches["power_m2"] / gaps_m**2, reaches["amplitude_m"] / gaps_m
        is_near = (gaps_m < NEAR_M + reaches["guard_m"]) | (added_at_most(powers, amplitudes) > _NOTABLE_PART)
        is_near[gaps_m.argmin()] = True  # so that every building has a main source
        near = np.concatenate([self._by_site[site] for site in np.unique(self._sites[rest[is_near]])])
        is_far = ~np.isin(rest, near)
        far_powers = powers[is_far].sum() + (self._lumps[0, is_lumped] / lump_gaps_m[is_lumped] ** 2).sum()
        far_amplitudes = amplitudes[is_far].sum() + (self._lumps[1, is_lumped] / lump_gaps_m[is_lumped]).sum()
        # The 1 % covers the frame's scale error and ground below the ellipsoid.
        return near, float(rounded_up(1.01 * added_at_most(far_powers, far_amplitudes)))
