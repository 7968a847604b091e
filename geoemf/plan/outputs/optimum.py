"""An optimised station: its plan, with the limits and the turns that led to it."""

import dataclasses
from typing import Any

import pandas as pd

from geoemf.plan.api.optimise import Optimum
from geoemf.plan.outputs.bundle import plan_bundle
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
        (option.turn_deg, option.erp_dbw, round(option.area_km2, 2), option.people and round(option.people))
        for option in optimum.options
    ]
    return pd.DataFrame(rows, columns=["turn_deg", "erp_dbw", "area_km2", "population"])


def optimum_summary(optimum: Optimum) -> dict[str, Any]:
    plan = optimum.result.plan
    return {
        "erp_dbw": plan.station.erp_dbw,
        "turn_deg": optimum.turn_deg,
        "antenna_keys": optimum.antenna_keys,
        "plan_keys": optimum.plan_keys,
        "area_km2": round(plan.contours["service"].area_km2, 2),
        "population": plan.contours["service"].population,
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
