"""The field at named points."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.exposure import doubts
from geoemf.exposure.bounds import Findings
from geoemf.exposure.case import ANY_HEIGHT_M, CheckedSolids, ExposureCase
from geoemf.exposure.ground import HEAD_HEIGHT_M
from geoemf.exposure.solids import Solids
from geoemf.exposure.verdicts import columns
from geoemf.exposure.verdicts.judge import AVERAGE_COLUMN, Places, judge

UNDERGROUND_M = 1.0  # a point that lies deeper below the DTM was likely given from the wrong level


@dataclass(frozen=True)
class Point:
    """`height_m` counts from the ground under the point if `is_above_own_ground`, else from the site's."""

    name: str
    east_m: float
    north_m: float
    height_m: float
    is_above_own_ground: bool = False
    loss_db: float = 0.0
    use: str = ""


@dataclass(frozen=True)
class CheckedPoints:
    """`searched` is all that each can be, but for those outside the DTM.

    `places` has groups of rows, with the case and the places by which they were judged.
    """

    table: pd.DataFrame
    searched: list[CheckedSolids]
    places: list[tuple[list[int], ExposureCase, Places]]
    classes: NDArray[np.object_]


def check_points(case: ExposureCase, points: list[Point]) -> CheckedPoints:
    tables, searched, all_places = [], [], []
    for is_above_own_ground in dict.fromkeys(point.is_above_own_ground for point in points):
        rows = [row for row, point in enumerate(points) if point.is_above_own_ground == is_above_own_ground]
        seen = case
        if case.mast_levels and not is_above_own_ground:
            seen = replace(
                case, mast_levels=replace(case.mast_levels, offsets_m=case.mast_levels.from_site_m)
            )
        table, places = _check(seen, [points[row] for row in rows], is_above_own_ground)
        tables.append(table.set_axis(rows))
        searched.append(places.possible[0][~places.gaps[doubts.OUTSIDE_DTM]])
        all_places.append((rows, seen, places))
    classes = case.classes_for([point.use for point in points])[0]
    return CheckedPoints(pd.concat(tables).sort_index().reset_index(drop=True), searched, all_places, classes)


def _check(case: ExposureCase, points: list[Point], is_above_own_ground: bool) -> tuple[pd.DataFrame, Places]:
    east_m, north_m, height_m, loss_db = np.array(
        [(p.east_m, p.north_m, p.height_m, p.loss_db) for p in points]
    ).T
    own_ground_m = case.ground.at_m(east_m, north_m)
    up_m = (own_ground_m if is_above_own_ground else case.ground.site_m) + height_m
    is_lost = np.isnan(up_m)
    classes, strictest = case.classes_for([point.use for point in points])
    solids = Solids.points(
        np.column_stack([east_m, north_m, np.where(is_lost, case.ground.site_m, up_m)]), loss_db
    )
    low_m, high_m = _height_range_m(case, solids, height_m, own_ground_m, is_above_own_ground)
    stated = CheckedSolids(solids, classes)
    possible = CheckedSolids(replace(solids, base_m=low_m, top_m=high_m), strictest)
    places = Places(
        stated=[stated],
        possible=[possible],
        ranges={doubts.USE_ASSUMED: classes != strictest, doubts.PLACE_GROUND: low_m < high_m},
        largest=possible.between(*ANY_HEIGHT_M),
        gaps={doubts.OUTSIDE_DTM: is_lost},
    )
    judgement = judge(case, places)
    findings = _with_far_field_where_reactive(case, stated, judgement.findings)
    verdicts = replace(judgement, findings=findings).columns((findings.quotient > 1) & ~is_lost)
    found = columns.finding_columns(case, findings, classes)
    table = pd.DataFrame(
        {"name": [point.name for point in points], "field_vm": found.pop("field_vm")} | verdicts
    )
    table = table.assign(**found, height_agl_m=up_m - own_ground_m, up_m=up_m, loss_db=loss_db)
    shares = [name for name in found if name.startswith(columns.SHARE_PREFIX)]
    table.loc[is_lost, ["field_vm", "quotient", "quotient_bound", "density_wm2", *shares]] = np.nan
    if AVERAGE_COLUMN in table:
        table.loc[is_lost, AVERAGE_COLUMN] = np.nan
    table.loc[is_lost, ["main_source", "model"]] = ""
    return table, places


def _height_range_m(
    case: ExposureCase,
    solids: Solids,
    height_m: FloatArray,
    own_ground_m: FloatArray,
    is_above_own_ground: bool,
) -> tuple[FloatArray, FloatArray]:
    """Down to the street if the ground under it may be a roof; up to the open air if it lies below the DTM."""
    up_m = solids.top_m
    if is_above_own_ground:
        return np.fmin(up_m, case.ground.street_m(*solids.bounds_m[:, :2].T) + height_m), up_m
    is_underground = (up_m < own_ground_m - UNDERGROUND_M) & (case.ground.terrain is not None)
    return up_m, np.where(is_underground, own_ground_m + np.maximum(height_m, HEAD_HEIGHT_M), up_m)


def _with_far_field_where_reactive(
    case: ExposureCase, checked: CheckedSolids, findings: Findings
) -> Findings:
    """No model holds in the reactive zone, so the larger of the two numbers is given there."""
    if not findings.is_reactive.any():
        return findings
    far = case.as_point_sources().prove(checked)
    far.records["quotient"][~findings.is_reactive] = far.records["bound"][~findings.is_reactive] = 0
    return findings.joined(far)
