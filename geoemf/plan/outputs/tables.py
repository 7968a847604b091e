"""The tables of a plan, rounded as they are filed. A table that could not be worked out is left out."""

import numpy as np
import pandas as pd

from geoemf._core.geo.geodesy import bearing_and_distance
from geoemf._core.notation import format_dms
from geoemf._core.units import FloatArray, from_db
from geoemf.plan.api.plan import PlanResult
from geoemf.plan.calculation import Plan
from geoemf.plan.filing.check import RULES, Check
from geoemf.plan.filing.form import SummaryForm
from geoemf.plan.interference.to_others import AffectedStation
from geoemf.plan.notices import omission
from geoemf.population.headcount import Headcount
from geoemf.services.station import AZIMUTHS_DEG

_RADIALS_DEG = AZIMUTHS_DEG.astype(int)
_UNKNOWN = np.full(len(AZIMUTHS_DEG), np.nan)
_DECIMALS = {
    "m": 1,
    "km": 3,
    "db": 2,
    "dbw": 2,
    "dbm": 1,
    "dbuvm": 2,
    "deg": 1,
    "lat": 6,
    "lon": 6,
    "share": 4,
}


def plan_tables(result: PlanResult) -> dict[str, pd.DataFrame]:
    plan = result.plan
    tables = {
        "radials": radials_table(plan),
        "erp": erp_table(plan),
        "test_points": points_table(plan),
        "settlements": settlements_table(plan),
        "interferers": None if plan.affected is None else interferers_table(plan),
        "interference_caused": None if plan.affected is None else caused_table(plan),
        "intermodulation": intermodulation_table(plan) if plan.intermodulation.product_count else None,
        "reference_points": reference_table(plan),
        "check": check_table(result.check),
        "summary_form": form_table(result.form),
    }
    return {name: table for name, table in tables.items() if table is not None}


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    """By the unit that ends each column's name."""
    for column in table:
        decimals = _DECIMALS.get(column.rpartition("_")[2])
        if decimals is not None and table[column].dtype.kind != "i":
            table[column] = table[column].astype(float).round(decimals) + 0.0  # no negative zero
    return table


def radials_table(plan: Plan) -> pd.DataFrame:
    heights, served = plan.heights, plan.service_area
    edges_km = {name: contour.edges_km for name, contour in plan.contours.items()}
    columns = {
        "azimuth_deg": _RADIALS_DEG,
        "heff15_m": heights.heff15_m,
        "target_km": heights.target.radial_km,
        "heffd_m": heights.heffd_m,
        "erp_dbw": plan.station.radial_erp_dbw,
        **{f"{name}_km": edges_km.get(name, _UNKNOWN) for name in ("emin", "urban", "city", "service")},
        "eu_dbuvm": served.usable_dbuvm,
        "limiting_interferer": [station.name if station else None for station in served.limiting],
        "limiting_nuisance_dbuvm": served.nuisance_dbuvm,
        "coverage_height_m": heights.coverage_m,
        "dtm_heff15_m": heights.dtm_heff15_m,
        "trial_km": heights.trial_km,
        "target_is_stand_in": heights.target.is_stand_in,
    }
    if without_image := plan.service_area_without_image:
        columns["service_without_image_km"] = without_image.edges_km
        columns["eu_without_image_dbuvm"] = without_image.usable_dbuvm
    return _rounded(pd.DataFrame(columns))


def _kilowatts(erp_dbw: FloatArray) -> list[float]:
    return [float(f"{power_kw:.4g}") for power_kw in from_db(erp_dbw - 30)]


def erp_table(plan: Plan) -> pd.DataFrame:
    """Table 2."""
    planned_dbw, assigned = plan.station.radial_erp_dbw, plan.assignment.station if plan.assignment else None
    permitted_dbw = assigned.radial_erp_dbw if assigned else _UNKNOWN
    columns = {
        "azimuth_deg": _RADIALS_DEG,
        "attenuation_db": plan.station.attenuation_db,
        "planned_kw": _kilowatts(planned_dbw),
        "planned_dbw": planned_dbw,
        "permitted_kw": _kilowatts(permitted_dbw),
        "permitted_dbw": permitted_dbw,
        "margin_db": permitted_dbw - planned_dbw,
        "heffd_m": plan.heights.heffd_m,
        "heff15_m": plan.heights.heff15_m,
        "assigned_heff15_m": assigned.heff_m if assigned else _UNKNOWN,
    }
    return _rounded(pd.DataFrame(columns))


def points_table(plan: Plan) -> pd.DataFrame:
    """Table 1."""
    points = plan.test_points
    columns = {
        "azimuth_deg": points.azimuth_deg.astype(int),
        "kind": np.where(points.is_border, "border", "100km"),
        "distance_km": points.distance_km,
        "lat": points.lat,
        "lon": points.lon,
        "assigned_dbuvm": points.assigned_dbuvm,
        "planned_dbuvm": points.planned_dbuvm,
        "margin_db": points.margin_db,
        "advisory": points.is_advisory,
    }
    return _rounded(pd.DataFrame(columns))


def whole_people(headcount: Headcount) -> pd.Series:
    """The people served in each settlement, rounded so that the column adds up to its rounded sum."""
    exact = headcount.settlements["served"]
    whole = np.floor(exact)
    spare = round(exact.sum()) - int(whole.sum())
    whole[(exact - whole).nlargest(spare).index] += 1
    return whole.astype("Int64")


def settlements_table(plan: Plan) -> pd.DataFrame:
    parts = [
        pd.DataFrame(
            {
                "contour": name,
                "name": headcount.settlements["name"],
                "population": headcount.settlements["population"].round().astype("Int64"),
                "share": headcount.settlements["share"].round(6),
                "served": whole_people(headcount),
            }
        )
        for name, contour in plan.contours.items()
        if (headcount := contour.headcount) and len(headcount.settlements)
    ]
    return (
        pd.concat(parts, ignore_index=True)
        if parts
        else pd.DataFrame(columns=["contour", "name", "population", "share", "served"])
    )


def interferers_table(plan: Plan) -> pd.DataFrame:
    """Strongest first, each at the edge of the service where its nuisance field is greatest."""
    rows = [
        (
            *(each.station.name, each.station.frequency_mhz, each.station.polarization),
            *(each.distance_km, each.bearing_deg, round(each.edge_deg), each.path_km),
            *(each.erp_dbw, each.heff15_m, "steady" if each.is_steady else "tropospheric"),
            *(each.field_dbuvm, each.protection_ratio_db, each.discrimination_db, each.nuisance_dbuvm),
        )
        for each in plan.interferers
    ]
    columns = [
        *("name", "frequency_mhz", "polarization"),
        *("distance_km", "bearing_deg", "edge_azimuth_deg", "path_km"),
        *("erp_dbw", "heff15_m", "kind"),
        *("field_dbuvm", "protection_ratio_db", "discrimination_db", "nuisance_dbuvm"),
    ]
    return _rounded(pd.DataFrame(rows, columns=columns))


def caused_table(plan: Plan) -> pd.DataFrame:
    """Each affected station at the worst point of its contour."""

    def row(entry: AffectedStation) -> tuple[object, ...]:
        station, worst, (lat, lon) = entry.station, entry.worst_radial, entry.contour
        distance_m = bearing_and_distance(plan.station.lat, plan.station.lon, station.lat, station.lon)[1]
        fields = (
            entry.assigned_dbuvm[worst],
            entry.planned_dbuvm[worst],
            entry.worst_change_db,
            entry.change_db.mean(),
        )
        place = _RADIALS_DEG[worst], entry.edges_km[worst], lat[worst], lon[worst]
        return (
            station.name,
            station.frequency_mhz,
            float(distance_m) / 1000,
            *place,
            *fields,
            entry.is_complete,
        )

    columns = [
        *("name", "frequency_mhz", "distance_km", "azimuth_deg", "contour_km", "lat", "lon"),
        *("assigned_dbuvm", "planned_dbuvm", "change_db", "mean_change_db", "complete"),
    ]
    return _rounded(pd.DataFrame([row(entry) for entry in plan.affected or ()], columns=columns))


def intermodulation_table(plan: Plan) -> pd.DataFrame:
    rows = [
        (
            hit.frequency_mhz,
            hit.formula,
            ", ".join(dict.fromkeys(carrier.name for carrier in hit.carriers)),
            hit.victim.name,
            hit.level_dbm,
            hit.victim.max_level_dbm,
            hit.margin_db,
        )
        for hit in plan.intermodulation.hits
    ]
    columns = [
        "frequency_mhz",
        "product",
        "transmitters",
        "victim",
        "level_dbm",
        "max_level_dbm",
        "margin_db",
    ]
    return _rounded(pd.DataFrame(rows, columns=columns))


def reference_table(plan: Plan) -> pd.DataFrame:
    rows = [
        (
            *(point.name, *format_dms(point.lat, point.lon), point.lat, point.lon),
            *(point.azimuth_deg, point.distance_km, point.field_dbuvm),
            *(point.is_inside_emin, point.is_in_sight, point.clearance_m),
            *(point.settlement, point.address, point.road, point.is_proposed),
            *(point.is_inside_service, point.is_inside_target),
        )
        for point in plan.reference_points
    ]
    columns = [
        *("name", "lat_dms", "lon_dms", "lat", "lon", "azimuth_deg", "distance_km", "field_dbuvm"),
        *("inside_emin", "in_sight", "clearance_m", "settlement", "address", "road", "proposed"),
        *("inside_service", "inside_target"),
    ]
    return _rounded(pd.DataFrame(rows, columns=columns))


def check_table(check: Check) -> pd.DataFrame:
    rows = [
        (
            f.rule,
            RULES[f.rule],
            f.verdict,
            f.margin,
            f.unit,
            f.worst_place,
            omission(f.reason).text() if f.reason else None,
        )
        for f in check.findings
    ]
    return pd.DataFrame(
        rows, columns=["rule", "requirement", "verdict", "margin", "unit", "worst_place", "reason"]
    )


def form_table(form: SummaryForm) -> pd.DataFrame:
    """One row a value: a list has a row for each radial, or for each direction of the panels."""
    rows: list[tuple[object, ...]] = []
    for item, values in form.items():
        for entry in values:
            if not isinstance(entry.value, tuple):
                rows.append((item, entry.key, entry.label, entry.value, entry.unit))
                continue
            for index, value in enumerate(entry.value):
                suffix, label = (
                    (f"{index * 10:03}", f"{index * 10}°") if item == "12" else (index + 1, index + 1)
                )
                rows.append((item, f"{entry.key}_{suffix}", f"{entry.label}, {label}", value, entry.unit))
    return pd.DataFrame(rows, columns=["item", "key", "label", "value", "unit"], dtype=object)
