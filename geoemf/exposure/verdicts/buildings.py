"""Buildings against the limits, with a verdict that allows for what the data leave open."""

from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import reproject
from geoemf._core.units import FloatArray
from geoemf.exposure.bounds import CLEAR, DECIDE, EXCEEDS, UNKNOWN, Findings
from geoemf.exposure.case import ANY_HEIGHT_M, CheckedSolids, ExposureCase
from geoemf.exposure.field.sources import reach_m
from geoemf.exposure.mitigation import power_factors
from geoemf.exposure.solids import Solids
from geoemf.exposure.verdicts import columns

LOWEST_HEIGHT_M = 2.5
OUTLINE_DOUBT_M = 50.0

_STOREY_M = 3.0
_ENTRY_TOLERANCE_M = 0.05
_GROUND_SAMPLE_M = 5.0
_CLOSE_IN_REACHES = 4


@dataclass(frozen=True)
class _Standing:
    """Buildings on the ground. Their heights count from `ground_m`, the highest under each."""

    whole: CheckedSolids  # in the open air, up to above_roof_m over the roof
    footprints: NDArray[np.object_]
    ground_m: FloatArray
    roof_m: FloatArray
    is_off_terrain: NDArray[np.bool_]
    is_height_measured: NDArray[np.bool_]
    is_height_assumed: NDArray[np.bool_]
    is_outline_assumed: NDArray[np.bool_]


def _ground_range_m(
    case: ExposureCase, footprints: NDArray[np.object_], in_degrees: NDArray[np.object_]
) -> FloatArray:
    """The lowest and highest ground at the corners; close to the antennas, all over the footprint."""
    ground, count = case.ground, len(footprints)
    corners, owners = shapely.get_coordinates(in_degrees, return_index=True)
    heights_m = ground.at_lat_lon_m(corners[:, 1], corners[:, 0])
    if ground.terrain is not None:
        near_m = _CLOSE_IN_REACHES * float(reach_m(case.fields[case.governing]).max())
        masts = shapely.multipoints(case.sources.positions_m[:, :2])
        rows = np.flatnonzero(shapely.dwithin(footprints, masts, near_m))
        samples = [_samples_m(footprints[row]) for row in rows]
        owners = np.concatenate([owners, np.repeat(rows, [len(each) for each in samples])])
        heights_m = np.concatenate([heights_m, ground.at_m(*np.concatenate([np.zeros((0, 2)), *samples]).T)])
    ranges_m = np.array([np.full(count, np.inf), np.full(count, -np.inf)])
    with np.errstate(invalid="ignore"):  # one corner with no terrain makes the building's ground NaN
        np.minimum.at(ranges_m[0], owners, heights_m)
        np.maximum.at(ranges_m[1], owners, heights_m)
    return ranges_m


def _samples_m(footprint: shapely.Geometry) -> FloatArray:
    west_m, south_m, east_m, north_m = footprint.bounds
    step_m = max(_GROUND_SAMPLE_M, (east_m - west_m) / 200, (north_m - south_m) / 200)
    lattice_m = np.mgrid[west_m:east_m:step_m, south_m:north_m:step_m].reshape(2, -1)
    inner_m = lattice_m.T[shapely.contains_xy(footprint, *lattice_m)]
    return np.concatenate([inner_m, shapely.get_coordinates(footprint.segmentize(step_m))])


def _stand(case: ExposureCase, buildings: gpd.GeoDataFrame, extra: FloatArray) -> _Standing:
    in_degrees, options = buildings.geometry.to_numpy(), case.options
    footprints = reproject(in_degrees, WGS84, case.ground.frame.crs)
    ranges_m = _ground_range_m(case, footprints, in_degrees)
    base_m, ground_m = np.nan_to_num(ranges_m, nan=case.ground.site_m)
    height_m = buildings["height_m"].to_numpy(float)
    roof_m = ground_m + np.nan_to_num(height_m, nan=options.default_height_m)
    solids = replace(Solids.prisms(footprints, base_m, roof_m + options.above_roof_m), extra=extra)
    whole = CheckedSolids(solids, case.classes_for(buildings["use"].tolist()))
    return _Standing(
        whole=whole,
        footprints=footprints,
        ground_m=ground_m,
        roof_m=roof_m,
        is_off_terrain=np.isnan(ranges_m[0]),
        is_height_measured=buildings["height_source"].isin(["data", "stated"]).to_numpy(),
        is_height_assumed=np.isnan(height_m),
        is_outline_assumed=(buildings["footprint"] == "assumed").to_numpy(),
    )


def _layers(case: ExposureCase, standing: _Standing) -> list[CheckedSolids]:
    """The whole solids; or with a loss, the insides and the open air above the roofs."""
    whole, options = standing.whole, case.options
    if not options.wall_loss_db and not options.roof_loss_db:
        return [whole]
    # Only what is surely indoors is shielded: a slope or an estimated height leaves the roof's level in doubt.
    solids, doubt_m = whole.solids, np.where(standing.is_height_measured, 0, _STOREY_M)
    indoors_m = solids.base_m + np.maximum(standing.roof_m - standing.ground_m - doubt_m, 0)
    inside = replace(
        solids, top_m=indoors_m, wall_loss_db=options.wall_loss_db, roof_loss_db=options.roof_loss_db
    )
    has_no_room = solids.top_m - indoors_m < 1e-6
    above = replace(
        solids,
        base_m=np.minimum(indoors_m, solids.top_m),
        wall_loss_db=has_no_room * options.wall_loss_db,
        roof_loss_db=has_no_room * options.roof_loss_db,
    )
    return [CheckedSolids(inside, whole.classes), CheckedSolids(above, whole.classes)]


def _largest(case: ExposureCase, standing: _Standing) -> CheckedSolids:
    """The most that each building could be, for all that the data say."""
    solids, options = standing.whole.solids, case.options
    top_m = np.where(
        standing.is_height_assumed,
        standing.ground_m + options.height_ceiling_m + options.above_roof_m,
        solids.top_m,
    )
    base_m = np.where(standing.is_off_terrain, ANY_HEIGHT_M[0], solids.base_m)
    top_m = np.where(standing.is_off_terrain, ANY_HEIGHT_M[1], top_m)
    if not standing.is_outline_assumed.any():
        return standing.whole.between(base_m, top_m)
    footprints = standing.footprints.copy()
    footprints[standing.is_outline_assumed] = shapely.buffer(
        footprints[standing.is_outline_assumed], OUTLINE_DOUBT_M
    )
    return CheckedSolids(
        replace(Solids.prisms(footprints, base_m, top_m), extra=solids.extra), standing.whole.classes
    )


def _surely_exceeds(case: ExposureCase, standing: _Standing, findings: Findings) -> NDArray[np.bool_]:
    """Above 1 was found, and no gap in the data could change that."""
    exceeds = (findings.quotient > 1) & ~standing.is_off_terrain & ~standing.is_outline_assumed
    in_doubt, options = exceeds & standing.is_height_assumed, case.options
    loss_db = max(options.wall_loss_db, options.roof_loss_db)
    top_m = standing.ground_m + min(LOWEST_HEIGHT_M, options.default_height_m) + options.above_roof_m
    one_storey = replace(standing.whole.solids, top_m=top_m, wall_loss_db=loss_db, roof_loss_db=loss_db)
    exceeds[in_doubt] = (
        case.prove(CheckedSolids(one_storey, standing.whole.classes)[in_doubt], DECIDE).quotient > 1
    )
    return exceeds


def _entry_heights_m(
    case: ExposureCase, standing: _Standing, rows: NDArray[np.bool_], tallest_m: FloatArray
) -> FloatArray:
    """The greatest height that is proved clear, by bisection: a taller building may enter the zone."""
    checked, offset_m = standing.whole[rows], standing.ground_m[rows] + case.options.above_roof_m
    low_m, high_m = np.zeros(rows.sum()), tallest_m[rows] - offset_m
    is_ever_in = ~case.prove(checked.between(checked.solids.base_m, offset_m + high_m), DECIDE).is_clear
    while (high_m - low_m > _ENTRY_TOLERANCE_M).any():
        middle_m = (low_m + high_m) / 2
        is_clear = case.prove(checked.between(checked.solids.base_m, offset_m + middle_m), DECIDE).is_clear
        low_m, high_m = np.where(is_clear, middle_m, low_m), np.where(is_clear, high_m, middle_m)
    entry_m = np.full(len(rows), np.nan)
    entry_m[rows] = np.where(is_ever_in, low_m, np.nan)
    return entry_m


def _verdict_columns(case: ExposureCase, standing: _Standing, findings: Findings) -> dict[str, Any]:
    has_gap = standing.is_height_assumed | standing.is_off_terrain | standing.is_outline_assumed
    largest, is_clear = _largest(case, standing), findings.is_clear
    is_clear[has_gap & is_clear] = case.prove(largest[has_gap & is_clear], DECIDE).is_clear
    verdict = np.select([_surely_exceeds(case, standing, findings), is_clear], [EXCEEDS, CLEAR], UNKNOWN)
    reasons = {
        "": verdict != UNKNOWN,
        columns.OUTSIDE_DTM: standing.is_off_terrain,
        columns.HEIGHT_ASSUMED: standing.is_height_assumed,
        columns.FOOTPRINT_ASSUMED: standing.is_outline_assumed,
        columns.REACTIVE: findings.is_reactive,
    }
    return {
        "quotient": findings.quotient,
        "quotient_bound": findings.bound,
        "verdict": verdict,
        "reason": np.select(list(reasons.values()), list(reasons), columns.TOO_CLOSE_TO_CALL),
        "entry_height_m": _entry_heights_m(case, standing, verdict != CLEAR, largest.solids.top_m),
        "power_factor": np.where(
            findings.bound > 1, power_factors(case, standing.whole.classes, findings), np.nan
        ),
    }


def _shape_columns(
    case: ExposureCase, standing: _Standing, buildings: gpd.GeoDataFrame, up_m: FloatArray
) -> dict[str, Any]:
    height_m = standing.roof_m - standing.ground_m
    levels = buildings["levels"].to_numpy(float)
    storeys = np.where(np.isnan(levels), np.maximum(height_m // _STOREY_M, 1), np.ceil(levels))
    is_from_levels = (buildings["height_source"] == "levels").to_numpy()
    storey_m = np.where(np.isnan(levels) | is_from_levels, _STOREY_M, height_m / storeys)
    on_roof = up_m > standing.roof_m + 1e-6
    floor = np.where(on_roof, storeys, np.clip((up_m - standing.ground_m) // storey_m, 0, storeys - 1))
    masts = shapely.multipoints(case.sources.positions_m[:, :2])
    return {
        "height_agl_m": up_m - standing.ground_m,
        "up_m": up_m,
        "floor": pd.array(floor.astype(int), "Int64"),
        "on_roof": on_roof,
        "height_m": height_m,
        "height_source": np.where(standing.is_height_assumed, "assumed", buildings["height_source"]),
        "ground_source": np.where(
            standing.is_off_terrain, "assumed", "dtm" if case.ground.terrain else "flat"
        ),
        "base_m": standing.whole.solids.base_m,
        "roof_m": standing.roof_m,
        "top_m": standing.whole.solids.top_m,
        "hosts_mast": shapely.intersects(standing.footprints, masts),
    }


def check_buildings(
    case: ExposureCase, buildings: gpd.GeoDataFrame, extra: ArrayLike = 0.0
) -> tuple[gpd.GeoDataFrame, list[CheckedSolids]]:
    """A row for each building that was read, in the site's frame; and the solids that were searched.

    `extra` is what sources outside the case could add to each building.
    """
    is_placed = (buildings["footprint"] != "none").to_numpy()
    placed = buildings[is_placed]
    standing = _stand(case, placed, np.broadcast_to(np.asarray(extra, float), len(buildings))[is_placed])
    layers = _layers(case, standing)
    findings = case.prove(layers[0])
    for layer in layers[1:]:
        findings = findings.joined(case.prove(layer))
    results = pd.DataFrame(
        _verdict_columns(case, standing, findings)
        | columns.finding_columns(case, findings, standing.whole.classes)
        | _shape_columns(case, standing, placed, findings.point_m[:, 2])
        | {"geometry": standing.footprints},
        index=placed.index,
    )
    if len(placed) < len(buildings):
        results = results.astype(dict.fromkeys(results.select_dtypes(bool), "boolean")).reindex(
            buildings.index
        )
        results.loc[~is_placed, ["verdict", "reason"]] = UNKNOWN, columns.NO_FOOTPRINT
    shapes = gpd.array.from_shapely(
        [s if isinstance(s, shapely.Geometry) else None for s in results.pop("geometry")]
    )
    table = pd.concat(
        [buildings[["id", "residential"]], results, buildings[["name", "use", "category", "footprint"]]],
        axis=1,
    )
    return gpd.GeoDataFrame(table, geometry=shapes, crs=case.ground.frame.crs), layers
