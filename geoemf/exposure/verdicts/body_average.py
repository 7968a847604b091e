"""A bound of the quotient's average over the height of a standing person."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from geoemf._core.units import FloatArray
from geoemf.exposure.case import CheckedSolids, ExposureCase
from geoemf.exposure.kernels.records import Goal

BODY_M = 1.7
MOST_PEAK = 4.0  # ICNIRP 2020's local levels are at least this many times those for the whole body

_SLICES = 5  # in a body
_WORTH_AVERAGING = 0.5  # below this, the peak's own bound serves
_GOAL = Goal(0.05, np.inf, 300, 1.3, 1.03)


def allowing_classes(case: ExposureCase) -> list[str]:
    """Those whose limits allow it. Neither a pulse nor the stimulation of nerves can be averaged so."""
    return [
        name
        for name, limits in case.limits.classes.items()
        if all(each.allows_body_average for each in limits.sets)
        and not case.fields[name].sources["stimulation_per_wm2"].any()
        and all(
            limit.peak_wm2 * antenna.time_average_factor >= limit.heating_wm2
            for limit, antenna in zip(case.antenna_limits[name], case.sources.antennas, strict=True)
        )
    ]


def body_average_bound(case: ExposureCase, checked: CheckedSolids, peak_bound: FloatArray) -> FloatArray:
    """For a body anywhere in each solid, or one that holds it if it is lower. NaN where that is not allowed.

    No body's average passes the mean of the greatest quotients in the level slices that it stands in.
    """
    average = np.where(np.isin(checked.classes, allowing_classes(case)), peak_bound, np.nan)
    rows = np.flatnonzero(average > _WORTH_AVERAGING)
    solids, step_m = checked.solids[rows], BODY_M / _SLICES
    spare_m = np.maximum(BODY_M - (solids.top_m - solids.base_m), 0)
    counts = np.ceil((solids.top_m - solids.base_m + 2 * spare_m) / step_m - 1e-9).astype(int)
    firsts = np.cumsum(counts) - counts
    low_m = np.repeat(solids.base_m - spare_m - firsts * step_m, counts) + np.arange(counts.sum()) * step_m
    bounds = case.worst.prove(checked[np.repeat(rows, counts)].between(low_m, low_m + step_m), _GOAL).bound
    for row, first, count in zip(rows, firsts, counts, strict=True):
        greatest = sliding_window_view(bounds[first : first + count], _SLICES).mean(axis=1).max()
        average[row] = min(average[row], greatest)
    return average
