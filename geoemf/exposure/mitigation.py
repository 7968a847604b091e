"""What would bring every checked solid within its limits. Each cure is proved at the worst, and works alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from geoemf._core.run.progress import check_cancel
from geoemf._core.units import FloatArray
from geoemf.exposure import doubts
from geoemf.exposure.bounds import DECIDE
from geoemf.exposure.case import CheckedSolids, ExposureCase

_RAISE_STEP_M = 0.1
_COARSE_RAISES = 100
_TILT_STEP_DEG = 0.5
_MOST_TILT_DEG = 20.0


@dataclass(frozen=True)
class AntennaCure:
    """The cures in one antenna's own keys."""

    name: str
    largest_erp_w: float
    least_height_agl_m: float
    downtilt_deg: float | None


@dataclass(frozen=True)
class Cures:
    """Each applies to all antennas alike. `extra_downtilt_deg` is mechanical, and None if no tilt helps."""

    power_factor: float
    raise_m: float
    extra_downtilt_deg: float | None
    antennas: tuple[AntennaCure, ...]


def power_factors(case: ExposureCase, classes: NDArray[np.object_], bounds: FloatArray) -> FloatArray:
    """For each solid, the factor on all powers that takes its bound to 1. The background stays."""
    factors = np.full(len(classes), np.inf)
    for name in set(classes):
        field, own = case.fields[name], classes == name
        powers, amplitudes, bound = (
            field.background_heating,
            field.background_stimulation,
            bounds[own],
        )
        factors[own] = (1 - powers) / np.maximum(bound - powers, 1e-100)
        if field.sources["stimulation_per_wm2"].any():
            by_amplitude = ((1 - amplitudes) / np.maximum(np.sqrt(bound) - amplitudes, 1e-100)) ** 2
            factors[own] = np.minimum(factors[own], by_amplitude)
    return factors


def _in_reach(case: ExposureCase, checked: CheckedSolids) -> CheckedSolids:
    """Those that the zone or the reactive field could touch at some height and tilt."""
    low_m, high_m = checked.solids.bounds_m[:, :2], checked.solids.bounds_m[:, 2:]
    is_near = np.zeros(len(checked.solids), bool)
    for position_m, range_m in zip(case.sources.positions_m[:, :2], case.ranges_m, strict=True):
        is_near |= np.hypot(*(np.clip(position_m, low_m, high_m) - position_m).T) <= range_m
    return checked[is_near]


def _changed(case: ExposureCase, raise_m: float = 0.0, tilt_deg: float = 0.0) -> ExposureCase:
    antennas = [
        replace(antenna, downtilt_deg=antenna.downtilt_deg + tilt_deg) for antenna in case.sources.antennas
    ]
    positions_m = case.sources.positions_m + np.array([0, 0, raise_m])
    return replace(case.with_antennas(antennas, positions_m), threads=1).worst


def _is_met(case: ExposureCase, groups: Sequence[CheckedSolids], *, or_reactive: bool) -> bool:
    for checked in groups:
        findings = case.prove(checked, DECIDE)
        if not (findings.bound <= 1 if or_reactive else findings.is_clear).all():
            return False
    return True


def _least_raise_m(case: ExposureCase, groups: Sequence[CheckedSolids]) -> float:
    """A scan, since lifting a beam off one building can take it into another."""

    def is_enough(steps: int) -> bool:
        check_cancel()
        return _is_met(_changed(case, raise_m=steps * _RAISE_STEP_M), groups, or_reactive=False)

    top_m = max(float(group.solids.top_m.max()) for group in groups if len(group.solids))
    lowest_m = (case.worst.sources.positions_m[:, 2] - case.worst.ranges_m).min()
    most = math.ceil((top_m - lowest_m) / _RAISE_STEP_M) + 1  # then all that they cause is overhead
    enough = stride = most
    while stride > 1:
        too_few, stride = max(enough - stride, 0), math.ceil(stride / _COARSE_RAISES)
        enough = next(filter(is_enough, range(too_few + stride, enough, stride)), enough)
    return round(enough * _RAISE_STEP_M, 6)


def _least_tilt_deg(case: ExposureCase, groups: Sequence[CheckedSolids]) -> float | None:
    if doubts.AZIMUTH_ASSUMED in case.doubts or not any(
        a.pattern.has_vertical for a in case.sources.antennas
    ):
        return None
    sizes_deg = np.arange(1, round(_MOST_TILT_DEG / _TILT_STEP_DEG) + 1) * _TILT_STEP_DEG
    tilts_deg = (sign * size_deg for size_deg in sizes_deg.tolist() for sign in (-1, 1))
    return next((t for t in tilts_deg if _is_met(_changed(case, tilt_deg=t), groups, or_reactive=True)), None)


def find_cures(case: ExposureCase, checked: Sequence[CheckedSolids]) -> Cures:
    """For a site at which some solid has a quotient above 1."""
    near = [_in_reach(case.worst, solids) for solids in checked]
    factors = [power_factors(case.worst, solids.classes, case.worst.prove(solids).bound) for solids in near]
    factor = float(np.concatenate(factors).min())
    # The worst solids go first: they dismiss most trials at once.
    groups = [checked[np.argsort(each)[:2]] for checked, each in zip(near, factors, strict=True)] + near
    raise_m, tilt_deg = _least_raise_m(case, groups), _least_tilt_deg(case, groups)
    last_digit = 10 ** (math.floor(math.log10(factor)) - 2)
    factor = float(
        f"{math.floor(factor * 0.9995 / last_digit) * last_digit:.3g}"
    )  # room for the proof to close
    antennas = [
        AntennaCure(
            antenna.name,
            antenna.erp_w * factor,
            round(antenna.height_agl_m + raise_m, 6),
            None if tilt_deg is None else antenna.downtilt_deg + tilt_deg,
        )
        for antenna in case.sources.antennas
    ]
    return Cures(factor, raise_m, tilt_deg, tuple(antennas))
