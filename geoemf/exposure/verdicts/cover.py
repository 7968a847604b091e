"""Whether the check covers the zone: it must stay off open ground, and within the building layer."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.exposure.bounds import DECIDE
from geoemf.exposure.case import ANY_HEIGHT_M, CheckedSolids, ExposureCase
from geoemf.exposure.classes import OCCUPATIONAL, PUBLIC
from geoemf.exposure.field.sources import body_reach_m
from geoemf.exposure.ground import HEAD_HEIGHT_M
from geoemf.exposure.solids import Solids
from geoemf.exposure.verdicts.judge import Marks, Places, judge

SURROUNDED_WITHIN_M = 1000.0  # buildings farther from a mast say nothing of a layer's cover there

_PATCH_M = (2.0, 25.0)  # the least and the greatest side of a patch of ground
_PATCHES_ACROSS = (40, 200)  # as many as are wanted, and as are allowed
_QUICK_SPLITS = 500
_CLEARANCE_TOLERANCE_M = 0.005


@dataclass(frozen=True)
class Masts:
    """Places that carry antennas. The zone lies within `reach_m` of one. `of_antenna` is each antenna's row.

    `lowest_m` is the level below which a mast has no zone.
    """

    places_m: FloatArray
    reach_m: FloatArray
    lowest_m: FloatArray
    of_antenna: NDArray[np.intp]

    @classmethod
    def of(cls, case: ExposureCase, chosen: NDArray[np.intp] | None = None, extra: float = 0.0) -> "Masts":
        """Of all antennas, or the chosen ones. `extra` is what sources outside the case can add."""
        worst, rows = case.worst, slice(None) if chosen is None else chosen
        fields = [field for name, field in worst.fields.items() if name != OCCUPATIONAL]
        own_m = np.max([body_reach_m(field, extra) for field in fields], axis=0)[rows]
        places_m, owners = np.unique(worst.sources.positions_m[rows, :2], axis=0, return_inverse=True)
        reach_m = np.zeros(len(places_m))
        np.maximum.at(reach_m, owners.ravel(), own_m)
        radiators, lowest_m = worst.sources.radiators[rows], np.full(len(places_m), np.inf)
        np.minimum.at(
            lowest_m, owners.ravel(), radiators["position_m"][:, 2] - radiators["place_doubt_m"][:, 2] - own_m
        )
        return cls(places_m, reach_m, lowest_m, owners.ravel())

    def squares(self) -> NDArray[np.object_]:
        return shapely.box(*(self.places_m.T - self.reach_m), *(self.places_m.T + self.reach_m))


@dataclass(frozen=True)
class OpenGround:
    """The ground round the masts that is not fenced, in patches up to the height of a head.

    The limits for the general public hold there. `masts` is the row of the mast to which each patch belongs.
    """

    case: ExposureCase
    patches: CheckedSolids
    masts: NDArray[np.intp]
    lacks_terrain: Marks

    @classmethod
    def around(
        cls, case: ExposureCase, masts: Masts, extra: float = 0.0, *, is_for_heads: bool = False
    ) -> "OpenGround":
        """If it `is_for_heads` and no clearance is wanted, ground that is plainly clear is left out."""
        each = [
            _patches(case, place_m, reach_m)
            for place_m, reach_m in zip(masts.places_m, masts.reach_m, strict=True)
        ]
        if is_for_heads:
            each = [
                own[~(own[:, 5] + HEAD_HEIGHT_M < m)] for own, m in zip(each, masts.lowest_m, strict=True)
            ]
            each = [
                own[:0] if is_so else own
                for own, is_so in zip(each, _is_all_clear(case, each, extra), strict=True)
            ]
        rows = np.concatenate(each)
        owners = np.repeat(np.arange(len(each)), [len(patches) for patches in each])
        shapes = shapely.box(*rows[:, :4].T)
        if radius_m := case.options.fenced_radius_m:
            is_own = [not antenna.is_listed for antenna in case.sources.antennas]
            fence = shapely.multipoints(case.sources.positions_m[is_own, :2]).buffer(radius_m, quad_segs=32)
            shapely.prepare(fence)
            is_cut = shapely.intersects(fence, shapes)
            shapes[is_cut] = shapely.difference(shapes[is_cut], fence)
        is_open = ~shapely.is_empty(shapes)
        low_m, high_m = rows[is_open, 4:].T
        ends_m = np.where(np.isnan(low_m), np.array(ANY_HEIGHT_M)[:, None], [low_m, high_m + HEAD_HEIGHT_M])
        solids = replace(Solids.prisms(shapes[is_open], *ends_m), extra=extra)
        patches = CheckedSolids(solids, np.full(len(solids), PUBLIC, object))
        return cls(replace(case, goal=DECIDE), patches, owners[is_open], np.isnan(low_m))

    def reached(self) -> Marks:
        """The patches that are not clear."""
        return ~self.case.worst.prove(self.patches).is_clear

    def reasons(self) -> set[str]:
        """Why some patches are not clear. It holds '' if the limits are exceeded there even as the site is stated."""
        reached = self.patches[self.reached() & ~self.lacks_terrain]
        judgement = judge(self.case, Places([reached], [reached]))
        return set(np.where(judgement.findings.quotient > 1, "", judgement.reasons))

    def clearance_m(self) -> float | None:
        """The height up to which all is clear. None if the zone is nowhere overhead, or the terrain has a gap."""
        worst, patches = self.case.worst, self.patches

        def reached_at(height_m: float) -> CheckedSolids:
            solids = patches.solids
            tested = patches.between(solids.base_m, solids.top_m - HEAD_HEIGHT_M + height_m)
            return patches[~worst.prove(tested).is_clear]

        if not len(patches.solids) or (self.reached() & self.lacks_terrain).any():
            return None
        low_m = 0.0
        high_m = max(
            float((worst.sources.positions_m[:, 2] + worst.ranges_m).max() - patches.solids.base_m.min()), 0
        )
        if not len((patches := reached_at(high_m)).solids):
            return None
        while high_m - low_m > _CLEARANCE_TOLERANCE_M:
            if len((reached := reached_at(middle_m := (low_m + high_m) / 2)).solids):
                patches, high_m = reached, middle_m
            else:
                low_m = middle_m
        return low_m


def _is_all_clear(case: ExposureCase, each: list[FloatArray], extra: float) -> Marks:
    """For each mast, whether one box round all its patches is clear, which is much quicker to prove."""
    is_known = np.array([len(own) > 0 and not np.isnan(own).any() for own in each])
    known = [own for own, is_so in zip(each, is_known, strict=True) if is_so]
    low_m, high_m = (np.reshape([end(own, axis=0) for own in known], (-1, 6)) for end in (np.min, np.max))
    shapes = shapely.box(*low_m[:, :2].T, *high_m[:, 2:4].T)
    solids = replace(Solids.prisms(shapes, low_m[:, 4], high_m[:, 5] + HEAD_HEIGHT_M), extra=extra)
    boxes = CheckedSolids(solids, np.full(len(solids), PUBLIC, object))
    is_known[is_known] = case.worst.prove(boxes, DECIDE._replace(most_splits=_QUICK_SPLITS)).is_clear
    return is_known


def _patches(case: ExposureCase, place_m: FloatArray, reach_m: float) -> FloatArray:
    """Rows of west, south, east, north, and the lowest and highest ground at the corners."""
    count = 1
    if case.ground.terrain is not None:
        side_m = float(np.clip(2 * reach_m / _PATCHES_ACROSS[0], *_PATCH_M))
        count = min(math.ceil(reach_m / side_m) * 2, _PATCHES_ACROSS[1])
    east_m, north_m = np.meshgrid(*(place_m[:, None] + np.linspace(-reach_m, reach_m, count + 1)))
    ground_m = case.ground.at_m(east_m, north_m)
    corners_m = np.array([ground_m[:-1, :-1], ground_m[:-1, 1:], ground_m[1:, :-1], ground_m[1:, 1:]])
    bounds_m = east_m[:-1, :-1], north_m[:-1, :-1], east_m[1:, 1:], north_m[1:, 1:]
    return np.reshape([*bounds_m, corners_m.min(axis=0), corners_m.max(axis=0)], (6, -1)).T


def beyond_layer(
    case: ExposureCase, masts: Masts, footprints: NDArray[np.object_], extra: float = 0.0
) -> Marks:
    """The masts whose zone, at any height, leaves the hull of the buildings near them."""
    squares = masts.squares()
    owners, rows = shapely.STRtree(footprints).query(squares, "dwithin", SURROUNDED_WITHIN_M)
    hulls = [
        shapely.geometrycollections(footprints[rows[owners == mast]]).convex_hull
        for mast in np.unique(owners)
    ]
    unmapped = shapely.difference(squares, shapely.union_all(hulls)) if hulls else squares
    is_beyond = shapely.area(unmapped) > 0
    solids = replace(Solids.prisms(unmapped[is_beyond], *ANY_HEIGHT_M), extra=extra)
    by_class = [
        case.worst.prove(CheckedSolids(solids, np.full(len(solids), name, object)), DECIDE).is_clear
        for name in case.fields.keys() - {OCCUPATIONAL}
    ]
    is_beyond[is_beyond] = ~np.all(by_class, axis=0)
    return is_beyond
