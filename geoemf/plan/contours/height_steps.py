"""Steps in a contour that come from the rule for heffd, and that the ground does not explain."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.plan.contours.field import Propagation
from geoemf.plan.contours.heights import Heights, above_mean_ground_m
from geoemf.plan.planned import PlanInputs
from geoemf.services.station import AZIMUTHS_DEG, Station

# Ratios of ranges.
_INVERTED = 1.05
_STEP = 1.5
_UNEXPLAINED = 1.3


@dataclass(frozen=True)
class HeightSteps:
    """Bearings of radials.

    Those `into_hills` take the mast height, and so reach farther than those `down_valley`, whose ground is lower.
    Each pair in `between` are neighbours whose ranges differ mostly because their distances d do.
    """

    into_hills_deg: FloatArray
    down_valley_deg: FloatArray
    between_deg: list[tuple[float, float]]


def find_height_steps(
    station: Station, heights: Heights, inputs: PlanInputs, emin_dbuvm: float
) -> HeightSteps:
    """Ranges are compared for a round pattern over land, so that only the heights tell them apart."""

    def range_km(heights_m: FloatArray) -> FloatArray:
        round_station = dataclasses.replace(
            station, heff_m=heights_m, attenuation_db=np.zeros(len(heights_m))
        )
        return Propagation(inputs.model.curves).range_km(round_station, emin_dbuvm)

    distance_km, used_km = heights.target.radial_km, range_km(heights.heffd_m)
    above_m = above_mean_ground_m(inputs.terrain, station, distance_km)
    is_inverted = (  # [into the hills, down the valley]
        heights.is_mast_height[:, None]
        & (above_m[:, None] < above_m)
        & (used_km[:, None] > _INVERTED * used_km)
    )

    # Each radial and the next, both measured over the longer of their two distances.
    common_km = np.maximum(distance_km, np.roll(distance_km, -1))
    own_m, next_m = (
        np.fmax(above_mean_ground_m(inputs.terrain, station, km), station.height_agl_m or 0)
        for km in (common_km, np.roll(common_km, 1))
    )
    step = np.log(used_km / np.roll(used_km, -1))
    by_ground = np.log(range_km(own_m) / np.roll(range_km(next_m), -1))
    is_step = (np.abs(step) > np.log(_STEP)) & (np.sign(step) * (step - by_ground) > np.log(_UNEXPLAINED))
    is_step &= distance_km != np.roll(distance_km, -1)
    return HeightSteps(
        AZIMUTHS_DEG[is_inverted.any(axis=1)],
        AZIMUTHS_DEG[is_inverted.any(axis=0)],
        list(zip(AZIMUTHS_DEG[is_step], np.roll(AZIMUTHS_DEG, -1)[is_step], strict=True)),
    )
