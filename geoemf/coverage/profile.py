"""One path in side view: the ground, the direct ray and its first Fresnel zone."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geoemf._core.units import EARTH_RADIUS_M, FloatArray, wavelength_m
from geoemf.propagation.p1812.totals import SEA
from geoemf.terrain.visibility import STANDARD_EARTH_FACTOR

EARTH_RADIUS_KM = STANDARD_EARTH_FACTOR * EARTH_RADIUS_M / 1000


@dataclass(frozen=True, kw_only=True)
class Profile:
    """Samples from the transmitter to the receiver. Heights are above sea level, and the earth is 4/3."""

    distance_km: FloatArray
    ground_m: FloatArray
    clutter_m: FloatArray  # above the ground
    zones: NDArray[np.uint8]  # 1 sea, 3 coastal land, 4 inland, as in ITU-R P.1812
    azimuth_deg: float  # of the receiver from the transmitter, clockwise from true north
    tx_asl_m: float
    rx_asl_m: float
    frequency_mhz: float

    @property
    def is_sea(self) -> NDArray[np.bool_]:
        return self.zones == SEA

    @property
    def length_km(self) -> float:
        return float(self.distance_km[-1])

    @property
    def bulge_m(self) -> FloatArray:
        """How far the earth's curve lifts each sample above the chord between the ends."""
        return 500 * self.distance_km * (self.length_km - self.distance_km) / EARTH_RADIUS_KM

    @property
    def ray_m(self) -> FloatArray:
        """The direct ray above that chord."""
        return np.interp(self.distance_km, [0, self.length_km], [self.tx_asl_m, self.rx_asl_m])

    @property
    def fresnel_radius_m(self) -> FloatArray:
        reduced_km = self.distance_km * (1 - self.distance_km / self.length_km)
        return np.sqrt(1000 * wavelength_m(self.frequency_mhz) * reduced_km)

    @property
    def clearance_m(self) -> FloatArray:
        """The height of the ray above the ground and its clutter. It is negative where the ray is blocked."""
        return self.ray_m - self.bulge_m - self.ground_m - self.clutter_m

    @property
    def tightest(self) -> int:
        """The inner sample with the least clearance in Fresnel radii."""
        return 1 + int(np.argmin(self.clearance_m[1:-1] / self.fresnel_radius_m[1:-1]))

    @property
    def fresnel_clearance(self) -> float:
        """The clearance at the `tightest` sample, in radii of the first zone. From 0.6 the path counts as free."""
        return float(self.clearance_m[self.tightest] / self.fresnel_radius_m[self.tightest])

    @property
    def is_line_of_sight(self) -> bool:
        return self.fresnel_clearance >= 0

    @property
    def sight_height_m(self) -> float:
        """The least height above the ground at the receiver's place from which the antenna is seen."""
        rise_m = (-self.clearance_m[1:-1] * self.length_km / self.distance_km[1:-1]).max()
        return max(float(self.rx_asl_m + rise_m - self.ground_m[-1]), 0.0)

    @property
    def elevation_deg(self) -> float:
        """The elevation of the receiver, as seen from the antenna."""
        return self.elevation_at_deg(EARTH_RADIUS_KM)

    def elevation_at_deg(self, earth_radius_km: float) -> float:
        """`elevation_deg` for another effective earth radius."""
        rise_m = self.rx_asl_m - self.tx_asl_m - 500 * self.length_km**2 / earth_radius_km
        return math.degrees(math.atan2(rise_m, 1000 * self.length_km))

    @property
    def free_space_dbuvm(self) -> float:
        """The field of 1 kW ERP in free space, over the slant distance."""
        return 106.92 - 20 * math.log10(math.hypot(self.length_km, (self.rx_asl_m - self.tx_asl_m) / 1000))
