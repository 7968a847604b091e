"""An optimised station: its plan, with the limits and the turns that led to it."""

import dataclasses
from typing import Any

import pandas as pd

from geoemf.plan.api.optimise import Optimum
from geoemf.plan.outputs.bundle import plan_bundle
from geoemf.population.headcount import TargetShare
from geoemf.services.station import AZIMUTHS_DEG
from geoemf.writers.bundle import Bundle


def max_erp_table(optimum: Optimum) -> pd.DataFrame:
    columns = {
        "azimuth_deg": AZIMUTHS_DEG.astype(int),
        "permitted_dbw": optimum.permitted_dbw.round(2),
        "max_erp_dbw": optimum.max_erp_dbw,
        "optimised_dbw": optimum.result.plan.station.radial_erp_dbw.round(2),
        "limited_by": optimum.limiting_rules,
        "protected_station": [name or None for name in optimum.limiting_names],
    }
    return pd.DataFrame(columns)


def _turns_table(optimum: Optimum) -> pd.DataFrame:
    rows = [
        {
            "turn_deg": option.turn_deg,
            "erp_dbw": option.erp_dbw,
            "area_km2": round(option.area_km2, 2),
            "population": option.people and round(option.people),
            "target_area_km2": option.target_area_km2 and round(option.target_area_km2, 2),
            "target_population": option.target_people and round(option.target_people),
        }
        for option in optimum.options
    ]
    return pd.DataFrame(rows)


def _shares(target: TargetShare | None) -> dict[str, Any] | None:
    if target is None:
        return None
    people = target.people_share
    return {"area_share": round(target.area_share, 4), "population_share": people and round(people, 4)}


def optimum_summary(optimum: Optimum) -> dict[str, Any]:
    plan = optimum.result.plan
    return {
        "erp_dbw": plan.station.erp_dbw,
        "turn_deg": optimum.turn_deg,
        "antenna_keys": optimum.antenna_keys,
        "plan_keys": optimum.plan_keys,
        "area_km2": round(plan.contours["service"].area_km2, 2),
        "population": plan.contours["service"].population,
        "target_before": _shares(optimum.target_before),
        "target_after": _shares(optimum.target_after),
        "passed": optimum.result.check.passed,
        "radials": max_erp_table(optimum).to_dict("records"),
    }


def optimum_bundle(optimum: Optimum) -> Bundle:
    bundle = plan_bundle(optimum.result)
    return dataclasses.replace(
        bundle,
        command="optimise",
        summary={"optimum": optimum_summary(optimum), **bundle.summary},
        provenance=optimum.provenance,
        tables={"max_erp": max_erp_table(optimum), "turns": _turns_table(optimum), **bundle.tables},
    )
