"""The field at named points."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geoemf.exposure.bounds import CLEAR, DECIDE, EXCEEDS, UNKNOWN, Findings
from geoemf.exposure.case import ANY_HEIGHT_M, CheckedSolids, ExposureCase
from geoemf.exposure.solids import Solids
from geoemf.exposure.verdicts import columns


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


def _with_far_field_where_reactive(
    case: ExposureCase, checked: CheckedSolids, findings: Findings
) -> Findings:
    """No model holds in the reactive zone, so the larger of the two numbers is given there."""
    if not findings.is_reactive.any():
        return findings
    far = case.as_point_sources().prove(checked)
    far.records["quotient"][~findings.is_reactive] = far.records["bound"][~findings.is_reactive] = 0
    return findings.joined(far)


def check_points(case: ExposureCase, points: list[Point]) -> tuple[pd.DataFrame, CheckedSolids]:
    """The table of results, and the points whose place is certain."""
    east_m, north_m, height_m, loss_db = np.array(
        [(p.east_m, p.north_m, p.height_m, p.loss_db) for p in points]
    ).T
    own_ground_m = case.ground.at_m(east_m, north_m)
    up_m = np.where([p.is_above_own_ground for p in points], own_ground_m, case.ground.site_m) + height_m
    is_lost = np.isnan(up_m)
    classes = case.classes_for([p.use for p in points])
    positions_m = np.column_stack([east_m, north_m, np.where(is_lost, case.ground.site_m, up_m)])
    checked = CheckedSolids(Solids.points(positions_m, loss_db), classes)
    findings = _with_far_field_where_reactive(case, checked, case.prove(checked))

    found = columns.finding_columns(case, findings, classes)
    table = pd.DataFrame({"name": [p.name for p in points], "field_vm": found.pop("field_vm")})
    table["quotient"] = findings.quotient
    table["verdict"] = np.select([findings.quotient > 1, findings.is_reactive], [EXCEEDS, UNKNOWN], CLEAR)
    table["reason"] = np.where(table["verdict"] == UNKNOWN, columns.REACTIVE, "")
    table = table.assign(**found, height_agl_m=up_m - own_ground_m, up_m=up_m, loss_db=loss_db)
    if is_lost.any():
        is_clear = case.prove(checked[is_lost].between(*ANY_HEIGHT_M), DECIDE).is_clear
        shares = [name for name in found if name.startswith(columns.SHARE_PREFIX)]
        table.loc[is_lost, ["field_vm", "quotient", "density_wm2", *shares]] = np.nan
        table.loc[is_lost, ["main_source", "model"]] = ""
        table.loc[is_lost, "verdict"] = np.where(is_clear, CLEAR, UNKNOWN)
        table.loc[is_lost, "reason"] = np.where(is_clear, "", columns.OUTSIDE_DTM)
    return table, checked[~is_lost]
