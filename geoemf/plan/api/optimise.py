"""geoemf optimise"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geoemf._core.run.job import running
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import (
    JobResult,
    Provenance,
    record_input,
    recording_silently,
    warn,
)
from geoemf._core.units import FloatArray
from geoemf.antenna.inputs.antennas import load_antennas
from geoemf.errors import InputError
from geoemf.plan.api.plan import PlanResult, compute_plan
from geoemf.plan.assignment.envelope import envelope_of
from geoemf.plan.assignment.optimiser import Optimiser, Option, floor_to
from geoemf.plan.calculation import assignment_for
from geoemf.plan.inputs.site_inputs import planned_antenna_index, read_plan_inputs
from geoemf.plan.planned import planned_station
from geoemf.site.model import Site
from geoemf.site.site_file import as_site
from geoemf.site.tables.antenna import AntennaSection

_LOWEST_ANTENNA_M = 3.0
_RULES_OF_POWER = ("intermodulation", "exposure")
_MOST_REDUCTIONS = 4
_NO_POWER = dict.fromkeys(("erp_w", "erp_kw", "eirp_w", "power_w", "power_dbm")) | {"transmitters": 1}


@dataclass(frozen=True)
class Optimum(JobResult):
    """The greatest ERP on each of the 36 radials, and the best use of the real antenna.

    `limiting_rules` are keys of `broadcast.check.RULES`; `limiting_names` the stations that they protect, if
    any. `antenna_keys` and `plan_keys` are the changes to the site file, and `result` is the plan with them.
    `options` are the turns that were tried, before any cut for exposure or intermodulation.
    """

    max_erp_dbw: FloatArray
    permitted_dbw: FloatArray
    limiting_rules: tuple[str, ...]
    limiting_names: tuple[str, ...]
    options: tuple[Option, ...]
    turn_deg: int
    antenna_keys: dict[str, Any]
    plan_keys: dict[str, Any]
    result: PlanResult
    provenance: Provenance


def optimise_plan(
    site: Site | str | Path,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Optimum:
    """Find the most that the assignment allows at this site, and check the outcome as a plan."""
    with running(progress, cancel) as log:
        site = as_site(site)
        if site.plan.assigned is None:
            raise InputError(f"{site.source}: there is nothing to optimise against. Add [plan.assigned].")
        index = planned_antenna_index(site, load_antennas(site))
        antenna_keys, plan_keys = _lowered(site, index)
        inputs = read_plan_inputs(_changed(site, index, antenna_keys, plan_keys))
        station = planned_station(inputs)
        assignment = assignment_for(inputs, station)
        assert assignment
        envelope = envelope_of(inputs, station, assignment, threads)
        max_erp_dbw, stopped_by = envelope.greatest_erp()
        section = site.antennas[index]
        options = Optimiser(inputs, station, assignment, envelope).options(
            10 if section.attenuation_db else 1, threads
        )
        best = max(options, key=lambda option: option.merit)
        antenna_keys |= {"erp_dbw": best.erp_dbw, **_turned(section, best.turn_deg)}
        antenna_keys, result = _within_local_rules(site, index, antenna_keys, plan_keys, threads)
        return Optimum(
            max_erp_dbw=np.array([floor_to(erp_dbw, 2) for erp_dbw in max_erp_dbw]),
            permitted_dbw=assignment.station.radial_erp_dbw,
            limiting_rules=tuple(envelope.rules[row] for row in stopped_by),
            limiting_names=tuple(envelope.names[row] for row in stopped_by),
            options=tuple(options),
            turn_deg=best.turn_deg,
            antenna_keys=antenna_keys,
            plan_keys=plan_keys,
            result=result,
            provenance=log.provenance(),
        )


def _changed(site: Site, index: int, antenna_keys: dict[str, Any], plan_keys: dict[str, Any]) -> Site:
    antennas = list(site.antennas)
    antennas[index] = antennas[index].model_copy(
        update=antenna_keys | (_NO_POWER if "erp_dbw" in antenna_keys else {})
    )
    return site.model_copy(
        update={"antennas": tuple(antennas), "plan": site.plan.model_copy(update=plan_keys)}
    )


def _lowered(site: Site, index: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """No cut in power mends an effective height above the assigned maximum, but a lower antenna does."""
    assert site.plan.assigned
    if site.plan.assigned.max_heff_m is None:
        return {}, {}
    heights_m = planned_station(read_plan_inputs(site)).heff_m
    assert heights_m is not None
    excess_m = heights_m.max() - site.plan.assigned.max_heff_m
    drop_m, height_m = math.ceil(10 * excess_m - 1e-6) / 10, site.antennas[index].height_agl_m
    if round(excess_m) <= 0 or height_m - drop_m < _LOWEST_ANTENNA_M:
        return {}, {}
    given_m = site.plan.heff15_m
    plan_keys = {"heff15_m": tuple(round(value - drop_m, 6) for value in given_m)} if given_m else {}
    return {"height_agl_m": round(height_m - drop_m, 6)}, plan_keys


def _turned(section: AntennaSection, turn_deg: int) -> dict[str, Any]:
    """Listed attenuations are by true bearing, so it is the list that turns."""
    if not turn_deg:
        return {}
    azimuth = {"azimuth_deg": (section.azimuth_deg + turn_deg) % 360}
    if section.attenuation_db is None:
        return azimuth
    listed = {"attenuation_db": tuple(np.roll(section.attenuation_db, turn_deg // 10).tolist())}
    return listed | (azimuth if any(section.downtilt_deg) else {})


def _within_local_rules(
    site: Site, index: int, antenna_keys: dict[str, Any], plan_keys: dict[str, Any], threads: int | None
) -> tuple[dict[str, Any], PlanResult]:
    """Cut the power if exposure or intermodulation asks for it. If no cut helps, the broken rule is shown."""
    attempts = []
    for attempt in range(_MOST_REDUCTIONS + 1):
        with recording_silently():
            result = compute_plan(_changed(site, index, antenna_keys, plan_keys), threads=threads)
        attempts.append((antenna_keys, result))
        broken = [f.margin or 0 for f in result.check.with_verdict("broken") if f.rule in _RULES_OF_POWER]
        if not broken:
            break
        cut_db = (
            0.1 - min(broken)
        ) * 2**attempt  # other sources add to the level, so it falls ever more slowly
        antenna_keys = antenna_keys | {"erp_dbw": floor_to(max(antenna_keys["erp_dbw"] - cut_db, -60), 2)}
    antenna_keys, result = attempts[0] if broken else attempts[-1]
    for warning in result.provenance.warnings:
        warn(warning)
    for path in result.provenance.inputs:
        record_input(Path(path))
    return antenna_keys, result
