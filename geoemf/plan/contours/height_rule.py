"""Which effective height a plan's coverage uses, and over what distance heffd is taken."""

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.errors import InputError
from geoemf.plan.contours.field import at_heights
from geoemf.plan.contours.heights import (
    LOCAL_COVERAGE_KM,
    SHORTEST_TARGET_KM,
    Heights,
    Target,
    above_mean_ground_m,
    dtm_heff15_m,
)
from geoemf.plan.contours.service_area import ServiceArea, service_area
from geoemf.plan.interference.spectrum import Spectrum
from geoemf.plan.planned import PlanInputs
from geoemf.services.protection import Ratios
from geoemf.services.station import AZIMUTHS_DEG, Station
from geoemf.terrain.effective_height import heffd_m


def plan_heights(inputs: PlanInputs, station: Station, area: Target | None, trial_km: FloatArray) -> Heights:
    """`trial_km` is the service contour by heff15, and `area` the target area if there is one."""
    choices, terrain = inputs.planning.choices, inputs.terrain
    assert station.heff_m is not None
    if choices.height_rule == "heffd" and terrain is None:
        raise InputError('[plan] height_rule = "heffd" needs terrain. Add dtm under [data], or use "heff15".')
    target, is_given = _with_stand_ins(area, trial_km), choices.heff15_m is not None
    above_m = above_mean_ground_m(terrain, station, target.radial_km)
    if choices.height_rule == "heffd" and np.isnan(above_m).any():
        _raise_missing_terrain(inputs, station, target)
    mast_m = inputs.antenna.height_agl_m
    is_mast = above_m < np.where(target.is_stand_in, mast_m, 0)
    return Heights(
        rule="heffd" if _wants_heffd(inputs, trial_km) and np.isfinite(above_m).all() else "heff15",
        heff15_m=station.heff_m,
        heff15_source="authority" if is_given else "dtm",
        dtm_heff15_m=dtm_heff15_m(terrain, [station])[0] if is_given else station.heff_m,
        target=target,
        heffd_m=np.where(is_mast, mast_m, above_m),
        is_mast_height=is_mast,
        trial_km=trial_km,
    )


def served_by(
    inputs: PlanInputs, station: Station, area: Target | None, spectrum: Spectrum, ratios: Ratios
) -> ServiceArea:
    """The service contour alone, by the heights that the rule gives. `station` has heff15."""
    return covering_and_served(inputs, station, area, spectrum, ratios)[1]


def covering_and_served(
    inputs: PlanInputs, station: Station, area: Target | None, spectrum: Spectrum, ratios: Ratios
) -> tuple[Station, ServiceArea]:
    """The station at the heights that the rule gives, and its service contour."""
    trial = service_area(station, spectrum, ratios)
    if not _wants_heffd(inputs, trial.edges_km):
        return station, trial
    covering = at_heights(station, plan_heights(inputs, station, area, trial.edges_km).coverage_m)
    return covering, service_area(covering, spectrum, ratios)


def _wants_heffd(inputs: PlanInputs, trial_km: FloatArray) -> bool:
    rule = inputs.planning.choices.height_rule
    return rule == "heffd" or (rule == "auto" and trial_km.max() <= LOCAL_COVERAGE_KM)


def _with_stand_ins(area: Target | None, trial_km: FloatArray) -> Target:
    """On a hill the mast height is a fraction of the true height, and would cut a keyhole out of the contour."""
    stand_in_km = np.clip(trial_km, SHORTEST_TARGET_KM, LOCAL_COVERAGE_KM)
    if area is None:
        return Target(stand_in_km, float(trial_km.max()), "trial_contour", np.ones(len(trial_km), bool))
    is_stand_in = area.radial_km < SHORTEST_TARGET_KM
    return Target(
        np.where(is_stand_in, stand_in_km, area.radial_km), area.farthest_km, area.source, is_stand_in
    )


def _raise_missing_terrain(inputs: PlanInputs, station: Station, target: Target) -> None:
    """The strict form of the same calculation names the radials and the tiles that are missing."""
    assert inputs.terrain
    assert station.ground_asl_m is not None
    mast_m = inputs.antenna.height_agl_m
    place = (inputs.terrain, station.lat, station.lon, station.ground_asl_m + mast_m, AZIMUTHS_DEG)
    heffd_m(*place, target_km=target.radial_km, height_agl_m=mast_m)
