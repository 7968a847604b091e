"""The figures of a plan for summary.json."""

from typing import Any

from geoemf.exposure.outputs.tables import declaration_summary
from geoemf.plan.api.plan import PlanResult
from geoemf.plan.calculation import Plan
from geoemf.plan.contours.contour import Contour
from geoemf.plan.filing.check import RULES, Check
from geoemf.plan.notices import omission
from geoemf.plan.outputs.blanks import blank_keys
from geoemf.population.headcount import TargetShare
from geoemf.services.station import Station


def plan_summary(result: PlanResult) -> dict[str, Any]:
    plan, products = result.plan, result.plan.intermodulation
    contours = {name: _contour(plan.contours.get(name)) for name in ("emin", "urban", "city", *plan.contours)}
    for name, area in (
        ("service", plan.service_area),
        ("service_without_image", plan.service_area_without_image),
    ):
        if area:
            contours[name] |= {
                "limited_by": "noise" if area.is_noise_limited else "interference",
                "min_eu_dbuvm": round(area.usable_dbuvm.min(), 2),
                "max_eu_dbuvm": round(area.usable_dbuvm.max(), 2),
                "candidate_interferers": area.candidates,
            }
    return {
        "service": _service(plan),
        "station": _station(plan.station)
        | {"height_rule": plan.heights.rule, "heff15_source": plan.heights.heff15_source},
        "assigned": _station(plan.assignment.station) if plan.assignment else None,
        "contours": contours,
        "target_area": _target(plan.target_share) if plan.target_share else None,
        "shadow": plan.shadow
        and {
            "hidden_share": round(plan.shadow.hidden_share, 4),
            "unknown_share": round(plan.shadow.unknown_share, 4),
            "resolution_m": plan.shadow.sight.grid.resolution_m,
        },
        "affected_stations": None if plan.affected is None else len(plan.affected),
        "intermodulation": {
            "carriers": len(products.carriers),
            "products": products.product_count,
            "hits": len(products.hits),
        },
        "exposure": {
            "approach_distance_m": round(result.exposure.distance.approach_distance_m, 3),
            "stated_distance_m": result.exposure.distance.stated_distance_m,
            **declaration_summary(result.exposure),
            **result.exposure.counts,
        },
        "check": check_summary(result.check),
        "blanks": blank_keys(result),
        "planning_values": {
            name: {"source": group.source, "verified": group.verified, "print_seen": group.print_seen}
            for name, group in plan.value_groups.items()
        },
    }


def check_summary(check: Check) -> dict[str, Any]:
    return {
        "passed": check.passed,
        "complete": check.is_complete,
        "rules": [
            {
                "rule": finding.rule,
                "requirement": RULES[finding.rule],
                "verdict": finding.verdict,
                "margin": finding.margin,
                "unit": finding.unit or None,
                "worst_place": finding.worst_place or None,
                "reason": finding.reason or None,
            }
            for finding in check.findings
        ],
        "left_out": {code: omission(code).text() for code in check.left_out},
        "missing_facts": check.missing_facts,
    }


def _contour(contour: Contour | None) -> dict[str, Any]:
    headcount = contour.headcount if contour else None
    return {
        "threshold_dbuvm": contour and contour.threshold_dbuvm,
        "area_km2": contour and round(contour.area_km2, 2),
        "population": contour and contour.population,
        "min_km": contour and round(contour.edges_km.min(), 3),
        "max_km": contour and round(contour.edges_km.max(), 3),
        "settlements": headcount and len(headcount.settlements),
        "population_method": headcount and headcount.method,
        "no_data_share": headcount and round(headcount.no_data_share, 4),
    }


def _service(plan: Plan) -> dict[str, Any]:
    service = plan.service
    return {
        "name": service.name,
        "channel": service.channel and (service.channel.name or None),
        "reception": service.reception,
        "receiving_antenna": "directional" if service.discrimination_db else "omni",
        "summation": "power-sum" if service.digital else "simplified-multiplication",
        "location_margin_db": service.digital and round(service.digital.location_margin_db, 2),
    }


def _station(station: Station) -> dict[str, Any]:
    assert station.heff_m is not None
    return {
        "lat": round(station.lat, 7),
        "lon": round(station.lon, 7),
        "frequency_mhz": station.frequency_mhz,
        "polarization": station.polarization,
        "erp_dbw": round(station.erp_dbw, 2),
        "ground_asl_m": None if station.ground_asl_m is None else round(station.ground_asl_m, 1),
        "height_agl_m": station.height_agl_m,
        "max_heff15_m": round(station.heff_m.max(), 1),
    }


def _target(share: TargetShare) -> dict[str, Any]:
    return {
        "area_km2": round(share.area_km2, 2),
        "served_area_km2": round(share.served_area_km2, 2),
        "area_share": round(share.area_share, 4),
        "population": share.people,
        "served_population": share.served_people,
        "population_share": None if share.people_share is None else round(share.people_share, 4),
        "no_data_share": round(share.no_data_share, 4),
    }
