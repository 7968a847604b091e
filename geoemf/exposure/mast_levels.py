"""How much lower or higher each mast may stand, where the data give more than one level for its foot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.exposure.ground import Ground
from geoemf.terrain.siting import may_be_above_sea_level

_SAME_MAST_M = 5.0
_SAME_LEVEL_M = 0.05
_USUAL_MAST_M = 60.0


@dataclass(frozen=True)
class MastLevels:
    """For each antenna, the least and the greatest that may have to be added to its height.

    `from_site_m` is the same for a place whose own height counts from the ground at the site, and moves with it.
    """

    offsets_m: FloatArray
    from_site_m: FloatArray


def mast_levels(ground: Ground, antennas: Sequence[Antenna], is_site_level_stated: bool) -> MastLevels:
    """Of a site. An antenna on a roof moves with that roof, whatever the ground under its own foot is."""
    levels = _levels_of_feet(ground, antennas, is_site_level_stated)
    offsets_m, from_site_m = levels.offsets_m.copy(), levels.from_site_m.copy()
    for row, antenna in enumerate(antennas):
        if roof := antenna.roof:
            lowest_m, highest_m = ground.under_roof_m(antenna)
            range_m = roof.least_m - roof.height_m + lowest_m - highest_m, roof.tallest_m - roof.height_m
            offsets_m[row] = from_site_m[row] = _span_m(np.array([range_m]))[0]
            if ground.terrain:  # a place that counts from the site's ground may be meant from the building's
                from_site_m[row] += _span_m(
                    np.array([[ground.site_m - lowest_m, ground.site_m - highest_m]])
                )[0]
    return MastLevels(offsets_m, from_site_m)


def _levels_of_feet(ground: Ground, antennas: Sequence[Antenna], is_site_level_stated: bool) -> MastLevels:
    """A stated level must hold as well as the DTM's; with none, so must the street beside a roof."""
    stated_m = np.array([antenna.ground_asl_m for antenna in antennas], float)
    if ground.terrain is None:
        # All stand on one plane, but the levels that are stated tell how far that may be off.
        planes_m = np.array([ground.site_m]) if is_site_level_stated else stated_m
        offsets_m = _span_m(stated_m[:, None] - planes_m)
        return MastLevels(offsets_m, offsets_m)
    places_m = np.array([(antenna.east_m, antenna.north_m) for antenna in antennas])
    feet_m = np.array([ground.under_antenna_m(antenna) for antenna in antennas])
    is_on_site = np.isnan(stated_m) & ~np.array([antenna.is_on_own_mast for antenna in antennas])
    is_stated = ~np.isnan(stated_m) | (is_on_site & is_site_level_stated)
    own_m = np.column_stack(
        [np.where(is_on_site, np.nan, feet_m), _dtm_levels_m(ground, places_m, is_stated)]
    )
    own_m[is_on_site & (np.hypot(*places_m.T) <= _SAME_MAST_M)] = np.nan
    own_m -= feet_m[:, None]
    at_site_m = _dtm_levels_m(ground, np.zeros((1, 2)), np.array([is_site_level_stated])) - ground.site_m
    site_m = np.append(_span_m(at_site_m), 0.0)
    own_m = np.column_stack([own_m, _sea_levels_m(antennas, feet_m, is_stated)])
    return MastLevels(
        _span_m(np.column_stack([own_m, np.where(is_on_site[:, None], site_m, np.nan)])),
        _span_m((own_m[:, :, None] - site_m).reshape(len(antennas), -1)),
    )


def own_mast_levels(ground: Ground, antennas: Sequence[Antenna], positions_m: FloatArray) -> MastLevels:
    """Of a network, in which each antenna has its own mast."""
    is_stated = np.array([antenna.ground_asl_m is not None for antenna in antennas])
    feet_m = positions_m[:, 2] - [antenna.height_agl_m for antenna in antennas]
    levels_m = _dtm_levels_m(ground, positions_m[:, :2], is_stated) - feet_m[:, None]
    offsets_m = _span_m(np.column_stack([levels_m, _sea_levels_m(antennas, feet_m, is_stated)]))
    return MastLevels(offsets_m, offsets_m)


def _sea_levels_m(antennas: Sequence[Antenna], feet_m: FloatArray, is_stated: np.ndarray) -> FloatArray:
    """Sea level, from the foot of each mast whose height may have been typed from there. NaN for any other."""
    may_be = [
        may_be_above_sea_level(antenna.height_agl_m, foot_m)
        and antenna.height_agl_m - foot_m <= _USUAL_MAST_M
        for antenna, foot_m in zip(antennas, feet_m, strict=True)
    ]
    return np.where(may_be & ~is_stated, -feet_m, np.nan)


def _dtm_levels_m(ground: Ground, places_m: FloatArray, is_stated: np.ndarray) -> FloatArray:
    masts_m, owners = np.unique(places_m, axis=0, return_inverse=True)
    street_m = ground.street_m(*masts_m.T)[owners.ravel()]
    return np.column_stack([ground.at_m(*places_m.T), np.where(is_stated, np.nan, street_m)])


def _span_m(offsets_m: FloatArray) -> FloatArray:
    """The least and greatest of each row, 0 among them. NaN is no level."""
    known_m = np.where(abs(offsets_m) > _SAME_LEVEL_M, offsets_m, 0.0)
    return np.column_stack([known_m.min(axis=1, initial=0), known_m.max(axis=1, initial=0)])
