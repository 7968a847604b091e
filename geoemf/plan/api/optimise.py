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
    give,
    recording_silently,
)
from geoemf._core.units import FloatArray
from geoemf.antenna.inputs.antennas import load_antennas
from geoemf.errors import InputError
from geoemf.exposure.doubts import MODEL_ERROR, TOO_CLOSE_TO_CALL
from geoemf.plan.api.plan import PlanResult, compute_plan
from geoemf.plan.assignment.envelope import envelope_of
from geoemf.plan.assignment.optimiser import Optimiser, Option, floor_to, target_served
from geoemf.plan.calculation import assignment_for
from geoemf.plan.inputs.site_inputs import planned_antenna_index, read_plan_inputs
from geoemf.plan.planned import PlanInputs, planned_station
from geoemf.population.headcount import TargetShare
from geoemf.site.editing import own_copy
from geoemf.site.model import Site
from geoemf.site.site_file import as_site
from geoemf.site.tables.antenna import AntennaSection

_LOWEST_ANTENNA_M = 3.0
_RULES_OF_POWER = ("intermodulation", "exposure")
_MOST_REDUCTIONS = 4
_NO_POWER = dict.fromkeys(("erp_w", "erp_kw", "eirp_w", "power_w", "power_dbm", "transmitters"))


@dataclass(frozen=True)
class Optimum(JobResult):
    """The greatest ERP on each of the 36 radials, and the best use of the real antenna.

    Attributes
    ----------
    max_erp_dbw, permitted_dbw : ndarray
        By radial, the most that all rules allow, and the most that the assignment states.
    limiting_rules, limiting_names : tuple of str
        By radial, the rule that sets that ERP, and the station that it protects, if any.
    options : tuple of Option
        The turns that were tried, before any cut for exposure or intermodulation.
    turn_deg : int
        The best turn, clockwise.
    antenna_keys, plan_keys : dict
        The changes to the planned [[antenna]] and to [plan].
    result : PlanResult
        The plan with those changes. Its `site` is the optimised site.
    provenance : Provenance
        The notices, and a checksum of each input.
    target_before, target_after : TargetShare or None
        What the station serves of the target area as it was given, and as optimised.
    antenna_index : int
        Which [[antenna]] is the planned one, from 0.
    erp_before_dbw : float
        Its ERP as it was given.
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
    target_before: TargetShare | None
    antenna_index: int
    erp_before_dbw: float

    @property
    def target_after(self) -> TargetShare | None:
        return self.result.plan.target_share


def optimise_plan(
    site: Site | str | Path,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Optimum:
    """Find the power and rotation that serve the target area best within the assignment.

    Turns are ranked by the target's people served, then its area served, then all people, then the least turn.

    Parameters
    ----------
    site : Site, str or Path
        A site with [plan.assigned], or its file. Neither is changed.
    threads : int, optional
        How many threads to use, 1 or more. The default is one for each core.
    progress : callable, optional
        Called as ``progress(step, share)``, with a share from 0 to 1 in each step.
    cancel : threading.Event, optional
        Once it is set, the call stops within about a second.

    Returns
    -------
    Optimum
        The changes, and the changed station run as a plan and checked.

    Raises
    ------
    InputError
        If there is no assignment, or an input is wrong.
    Cancelled
        If `cancel` is set.
    """
    with running(progress, cancel) as log:
        site = as_site(site)
        if site.plan.assigned is None:
            raise InputError(f"{site.source}: there is nothing to optimise against. Add [plan.assigned].")
        index = planned_antenna_index(site, load_antennas(site))
        given = read_plan_inputs(site)
        with recording_silently():  # its notices are not the optimised station's
            target_before = target_served(given)
        antenna_keys, plan_keys = _lowered(given)
        inputs = read_plan_inputs(_changed(site, index, antenna_keys, plan_keys)) if antenna_keys else given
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
            provenance=_with_inputs_of(log.provenance(), result),
            target_before=target_before,
            antenna_index=index,
            erp_before_dbw=given.antenna.erp_dbw,
        )


def _with_inputs_of(own: Provenance, result: PlanResult) -> Provenance:
    return Provenance(own.notices, result.provenance.inputs | own.inputs)


def _changed(site: Site, index: int, antenna_keys: dict[str, Any], plan_keys: dict[str, Any]) -> Site:
    antennas: list[Any] = list(site.antennas)
    antennas[index] = (
        own_copy(antennas[index]) | antenna_keys | (_NO_POWER if "erp_dbw" in antenna_keys else {})
    )
    antennas[index] |= {"height_above_roof_m": None} if "height_agl_m" in antenna_keys else {}
    return site.replace(antenna=antennas, **({"plan": plan_keys} if plan_keys else {}))


def _lowered(inputs: PlanInputs) -> tuple[dict[str, Any], dict[str, Any]]:
    """No cut in power mends an effective height above the assigned maximum, but a lower antenna does."""
    choices, heights_m = inputs.planning.choices, planned_station(inputs).heff_m
    assert choices.assigned
    assert heights_m is not None
    if choices.assigned.max_heff_m is None:
        return {}, {}
    excess_m = heights_m.max() - choices.assigned.max_heff_m
    drop_m, height_m = math.ceil(10 * excess_m - 1e-6) / 10, inputs.antenna.height_agl_m
    if round(excess_m) <= 0 or height_m - drop_m < _LOWEST_ANTENNA_M:
        return {}, {}
    given_m = choices.heff15_m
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
    """Cut the power if exposure or intermodulation asks for it, also until places in doubt are proved clear.

    If no cut does that, the least one that breaks no rule is taken; and if there is none, the broken rule is shown.
    """
    attempts, unbroken = [], []
    for attempt in range(_MOST_REDUCTIONS + 1):
        with recording_silently():
            result = compute_plan(_changed(site, index, antenna_keys, plan_keys), threads=threads)
        attempts.append((antenna_keys, result))
        broken = [f.margin or 0 for f in result.check.with_verdict("broken") if f.rule in _RULES_OF_POWER]
        unbroken += [] if broken else attempts[-1:]
        if not (margins_db := broken + _margins_of_doubt_db(result)):
            break
        # Other sources add to the level, so it falls ever more slowly.
        cut_db = (0.1 - min(margins_db)) * 2**attempt
        antenna_keys = antenna_keys | {"erp_dbw": floor_to(max(antenna_keys["erp_dbw"] - cut_db, -60), 2)}
    antenna_keys, result = [*unbroken, *attempts][0] if margins_db else attempts[-1]
    for notice in result.notices:
        give(notice)
    return antenna_keys, result


def _margins_of_doubt_db(result: PlanResult) -> list[float]:
    """Of the places that only a measurement or less power can clear. For any other, the missing fact is the cure."""
    tables = [table for table in (result.exposure.points, result.exposure.buildings) if table is not None]
    in_doubt = [
        table["quotient_bound"][table["reason"].isin([MODEL_ERROR, TOO_CLOSE_TO_CALL])] for table in tables
    ]
    return [-10 * math.log10(bound) for bounds in in_doubt for bound in bounds if bound > 1]
