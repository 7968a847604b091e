"""Buildings as solids on the ground: as their data state them, and the most that they can be."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import reproject
from geoemf._core.units import FloatArray
from geoemf.exposure import doubts
from geoemf.exposure.case import ANY_HEIGHT_M, CheckedSolids, ExposureCase
from geoemf.exposure.field.sources import reach_m
from geoemf.exposure.ground import samples_m
from geoemf.exposure.solids import Solids
from geoemf.exposure.verdicts.judge import Places

OUTLINE_DOUBT_M = 50.0
STOREY_M = 3.0

_LOWEST_STOREY_M = 2.5
_CLOSE_IN_REACHES = 4
_ON_A_WALL_M = 5.0


@dataclass(frozen=True)
class BuildingSolids:
    """Heights count from `ground_m`, the highest under each. `whole` is in the open air, up to above_roof_m.

    A height may be anything from `least_m` to `tallest_m`. `storey_m` is the height of one floor as it is stated.
    """

    whole: CheckedSolids
    places: Places
    footprints: NDArray[np.object_]
    ground_m: FloatArray
    roof_m: FloatArray
    least_m: FloatArray
    tallest_m: FloatArray
    storey_m: FloatArray
    indoors_m: FloatArray  # above the base, what is surely behind walls

    @property
    def storeys(self) -> NDArray[np.intp]:
        """The top one may be cut short by the roof."""
        return np.maximum(np.ceil((self.roof_m - self.ground_m) / self.storey_m - 0.01), 1).astype(np.intp)


def building_solids(case: ExposureCase, buildings: gpd.GeoDataFrame, extra: FloatArray) -> BuildingSolids:
    in_degrees, options = buildings.geometry.to_numpy(), case.options
    footprints = reproject(in_degrees, WGS84, case.ground.frame.crs)
    levels_m = _ground_levels_m(case, footprints, in_degrees)
    street_m, base_m, ground_m = np.nan_to_num(levels_m, nan=case.ground.site_m)
    stated_m, tallest_m = buildings["height_m"].to_numpy(float), buildings["tallest_m"].to_numpy(float)
    gaps = {
        doubts.OUTSIDE_DTM: np.isnan(levels_m[1]),
        doubts.HEIGHT_ASSUMED: np.isnan(stated_m),
        doubts.PART_HEIGHT_ASSUMED: buildings["has_open_part"].to_numpy(bool),
        doubts.FOOTPRINT_ASSUMED: (buildings["footprint"] == "assumed").to_numpy(),
    }
    height_m = np.nan_to_num(stated_m, nan=options.default_height_m)
    ceiling_m = np.maximum(np.maximum(height_m, options.height_ceiling_m), _carried_m(case, footprints))
    tallest_m = np.where(np.isnan(stated_m), height_m, np.where(np.isinf(tallest_m), ceiling_m, tallest_m))
    classes, strictest = case.classes_for(buildings["use"].tolist())
    solids = replace(
        Solids.prisms(footprints, base_m, ground_m + height_m + options.above_roof_m), extra=extra
    )
    owners = buildings["id"].to_numpy(object)
    whole = CheckedSolids(solids, classes, owners)
    possible = CheckedSolids(solids.between(street_m, solids.top_m + tallest_m - height_m), strictest, owners)

    # Only what is surely indoors is shielded: a slope or an estimated height leaves the roof's level in doubt.
    is_measured = buildings["height_source"].isin(["data", "stated"]).to_numpy()
    indoors_m = np.maximum(height_m - STOREY_M * ~is_measured, 0)
    least_m = np.where(is_measured, height_m, _LOWEST_STOREY_M * buildings["levels"].to_numpy(float))
    ranges = {
        doubts.USE_ASSUMED: classes != strictest,
        doubts.HEIGHT_FROM_LEVELS: tallest_m > height_m,
        doubts.PLACE_GROUND: street_m < base_m,
    }
    places = Places(
        stated=_layers(case, whole, indoors_m),
        possible=_layers(case, possible, np.fmin(indoors_m, least_m)),
        ranges=ranges,
        largest=_largest(possible, footprints, ground_m + ceiling_m + options.above_roof_m, gaps),
        gaps=gaps,
    )
    is_open = gaps[doubts.HEIGHT_ASSUMED] | gaps[doubts.PART_HEIGHT_ASSUMED]
    least_m = np.minimum(np.nan_to_num(least_m, nan=_LOWEST_STOREY_M), height_m)
    whole_m = pd.Series(height_m, buildings.index).groupby(level=0).transform("max").to_numpy()
    storey_m = np.nan_to_num(whole_m / np.ceil(buildings["levels"].to_numpy(float)), nan=STOREY_M)
    heights_m = least_m, np.where(is_open, np.maximum(ceiling_m, tallest_m), tallest_m), storey_m
    return BuildingSolids(
        whole, places, footprints, ground_m, ground_m + height_m, *heights_m, np.fmin(indoors_m, least_m)
    )


def _carried_m(case: ExposureCase, footprints: NDArray[np.object_]) -> FloatArray:
    """The height of the highest antenna over each footprint, up to which a tower may rise; 0 if there is none."""
    heights_m = np.zeros(len(footprints))
    for antenna, (east_m, north_m, _) in zip(case.sources.antennas, case.sources.positions_m, strict=True):
        if antenna.height_agl_m > case.options.height_ceiling_m:
            is_host = shapely.dwithin(footprints, shapely.Point(east_m, north_m), _ON_A_WALL_M)
            heights_m = np.maximum(heights_m, is_host * antenna.height_agl_m)
    return heights_m


def _ground_levels_m(
    case: ExposureCase, footprints: NDArray[np.object_], in_degrees: NDArray[np.object_]
) -> FloatArray:
    """The street beside it if its ground may be a roof, and the lowest and the highest ground under it.

    Far from the antennas only the corners count.
    """
    ground, count = case.ground, len(footprints)
    if ground.terrain is None:
        return np.full((3, count), ground.site_m)
    corners, owners = shapely.get_coordinates(in_degrees, return_index=True)
    near_m = _CLOSE_IN_REACHES * float(reach_m(case.fields[case.governing]).max())
    rows = np.flatnonzero(
        shapely.dwithin(footprints, shapely.multipoints(case.sources.positions_m[:, :2]), near_m)
    )
    samples = [samples_m(footprints[row]) for row in rows]
    owners = np.concatenate([owners, np.repeat(rows, [len(each) for each in samples])])
    inner_m = ground.at_m(*np.concatenate([np.zeros((0, 2)), *samples]).T)
    heights_m = np.concatenate([ground.at_lat_lon_m(corners[:, 1], corners[:, 0]), inner_m])
    lowest_m, highest_m = np.full(count, np.inf), np.full(count, -np.inf)
    with np.errstate(invalid="ignore"):  # one corner with no terrain makes the building's ground NaN
        np.minimum.at(lowest_m, owners, heights_m)
        np.maximum.at(highest_m, owners, heights_m)
    street_m, insides_m = lowest_m.copy(), shapely.get_coordinates(shapely.point_on_surface(footprints[rows]))
    street_m[rows] = np.minimum(lowest_m[rows], ground.street_m(*insides_m.T))
    return np.array([street_m, lowest_m, highest_m])


def _layers(case: ExposureCase, whole: CheckedSolids, indoors_m: FloatArray) -> list[CheckedSolids]:
    """The whole solids; or with a loss, the insides up to this far above their bases, and the open air above."""
    solids, options = whole.solids, case.options
    if not options.wall_loss_db and not options.roof_loss_db:
        return [whole]
    ceiling_m = np.minimum(solids.base_m + indoors_m, solids.top_m)
    inside = replace(
        solids, top_m=ceiling_m, wall_loss_db=options.wall_loss_db, roof_loss_db=options.roof_loss_db
    )
    has_no_room = solids.top_m - ceiling_m < 1e-6
    above = replace(
        solids,
        base_m=ceiling_m,
        wall_loss_db=has_no_room * options.wall_loss_db,
        roof_loss_db=has_no_room * options.roof_loss_db,
    )
    return [replace(whole, solids=inside), replace(whole, solids=above)]


def _largest(
    possible: CheckedSolids,
    footprints: NDArray[np.object_],
    ceiling_m: FloatArray,
    gaps: dict[str, NDArray[np.bool_]],
) -> CheckedSolids:
    solids, is_off_terrain = possible.solids, gaps[doubts.OUTSIDE_DTM]
    is_open = gaps[doubts.HEIGHT_ASSUMED] | gaps[doubts.PART_HEIGHT_ASSUMED]
    top_m = np.where(is_open, np.maximum(ceiling_m, solids.top_m), solids.top_m)
    ends_m = np.where(is_off_terrain, np.array(ANY_HEIGHT_M)[:, None], [solids.base_m, top_m])
    if not (is_assumed := gaps[doubts.FOOTPRINT_ASSUMED]).any():
        return possible.between(*ends_m)
    footprints = footprints.copy()
    footprints[is_assumed] = shapely.buffer(footprints[is_assumed], OUTLINE_DOUBT_M)
    return replace(possible, solids=replace(Solids.prisms(footprints, *ends_m), extra=solids.extra))
