"""The columns that points and buildings share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoemf._core.units import FREE_SPACE_IMPEDANCE_OHM
from geoemf.exposure.bounds import Findings
from geoemf.exposure.case import ExposureCase
from geoemf.exposure.field.near_field import MODEL_NAMES

SHARE_PREFIX = "share_"
UNNAMED_OPERATOR = "unnamed"


def finding_columns(case: ExposureCase, findings: Findings, classes: NDArray[np.object_]) -> dict[str, Any]:
    """What was found at the worst point of each solid."""
    east_m, north_m, _ = findings.point_m.T
    lat, lon = case.ground.frame.to_lat_lon(east_m, north_m)
    background_wm2 = sum(entry.field_vm**2 for entry in case.options.background) / FREE_SPACE_IMPEDANCE_OHM
    density_wm2 = findings.records["density_wm2"] + background_wm2
    set_names = {name: limits.governing.name for name, limits in case.limits.classes.items()}
    columns = {
        "field_vm": np.sqrt(density_wm2 * FREE_SPACE_IMPEDANCE_OHM),
        "density_wm2": density_wm2,
        "limits": np.array([set_names[name] for name in classes], object),
        "main_source": np.array([*(a.name for a in case.sources.antennas), ""], object)[findings.main_source],
        "model": np.array(MODEL_NAMES, object)[findings.records["model"]],
        "reactive": findings.is_reactive,
        "lat": lat,
        "lon": lon,
        "east_m": east_m,
        "north_m": north_m,
    }
    if any(case.sources.operators):
        shares = findings.shares / np.maximum(findings.shares.sum(axis=1, keepdims=True), 1e-300)
        for operator, share in zip(case.sources.operators, shares.T, strict=True):
            name = SHARE_PREFIX + (operator or UNNAMED_OPERATOR)
            columns[name] = columns.get(name, 0) + share
    return columns
