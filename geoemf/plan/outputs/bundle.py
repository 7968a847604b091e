"""A plan as the writers take it."""

from functools import partial
from pathlib import Path

import numpy as np

from geoemf._core.geo.geodesy import radial_azimuths_deg
from geoemf._core.locale.catalogue import figures, phrase
from geoemf.plan.api.plan import PlanResult
from geoemf.plan.calculation import Plan
from geoemf.plan.contours.contour_kernels import RANGE_KM
from geoemf.plan.filing.itu_notice import notice_text
from geoemf.plan.outputs.layers import plan_layers
from geoemf.plan.outputs.summary import plan_summary
from geoemf.plan.outputs.tables import plan_tables
from geoemf.plan.outputs.verdict import plan_verdict
from geoemf.writers.bundle import Bundle, RadialReadout
from geoemf.writers.options import OutputOptions


def plan_bundle(result: PlanResult) -> Bundle:
    plan, site, terrain = result.plan, result.site, result.plan.inputs.terrain
    tables = plan_tables(result)
    notice = notice_text(plan, site.filing)
    return Bundle(
        command="plan",
        title=site.location.name,
        subtitle=phrase("label.broadcast_coverage_plan"),
        summary=plan_summary(result),
        provenance=result.provenance,
        models=_models(plan),
        verdict=plan_verdict(result),
        facts=_facts(plan),
        notice=site.data.notice or "",
        credits=terrain.attributions if terrain else (),
        tables=tables,
        layers=plan_layers(plan, tables),
        terrain=terrain,
        site=plan.frame,
        readouts=(_field_readout(plan),),
        files={"itu_notice.txt": lambda path: path.write_bytes(notice.encode("ascii"))} if notice else {},
        report=partial(_write_report, result),
    )


def _write_report(result: PlanResult, path: Path, bundle: Bundle, options: OutputOptions) -> None:
    from geoemf.plan.outputs.report import write_plan_report

    write_plan_report(result, path, bundle, options)


def _models(plan: Plan) -> tuple[str, ...]:
    origin = "the ITU's tables" if plan.inputs.model.curves.source == "itu-tables" else "the closed form"
    sea = {
        None: "no sea is declared, so every path is over land",
        "fit": "sea curves from a fit to the ITU's tables",
        "itu-tables": "sea curves from the ITU's tables",
    }[plan.sea_curves]
    summation = "Power sum" if plan.service.digital else "Simplified multiplication method"
    return (
        f"ITU-R P.1546-6 land curves, from {origin}; {sea}",
        *([summation] if plan.service_area.candidates or plan.affected else []),
        *(["Line of sight over a 4/3 earth"] if plan.shadow else []),
    )


def _facts(plan: Plan) -> tuple[tuple[str, str], ...]:
    service = plan.contours["service"]
    return (
        (phrase("label.frequency"), figures("{:g} MHz", plan.station.frequency_mhz)),
        ("ERP", figures("{:z.1f} dBW", plan.station.erp_dbw)),
        (phrase("label.service_area"), figures("{:,.1f} km²", service.area_km2)),
        *(
            []
            if service.population is None
            else [(phrase("label.people_served"), figures("{:,}", service.population))]
        ),
        (
            phrase("label.limited_by"),
            phrase("label.noise_only")
            if plan.service_area.is_noise_limited
            else phrase("label.interference"),
        ),
    )


def _field_readout(plan: Plan) -> RadialReadout:
    azimuths_deg = radial_azimuths_deg(72)
    distances_km = np.geomspace(0.05, min(max(3 * plan.contours["emin"].edges_km.max(), 120), RANGE_KM), 80)
    fields_dbuvm = plan.field_dbuvm(azimuths_deg[:, None], distances_km)
    return RadialReadout(phrase("label.field_strength"), "dB(µV/m)", azimuths_deg, distances_km, fields_dbuvm)
