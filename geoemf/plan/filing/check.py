"""The authority's check of a plan, rule by rule."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from geoemf.exposure.results import ExposureAssessment
from geoemf.plan.assignment.assigned import Assignment
from geoemf.plan.calculation import Plan
from geoemf.plan.filing.reference_points import LEAST_POINTS
from geoemf.services.station import AZIMUTHS_DEG
from geoemf.site.tables.filing import FilingSection

Verdict = Literal["passed", "broken", "not_checked", "not_applicable"]

RULES = {
    "frequency": "The frequency is the assigned one",
    "polarization": "The polarisation is the assigned one",
    "max_erp": "The maximum ERP is within the assignment",
    "radial_erp": "The ERP is within the restrictions on every bearing",
    "max_heff": "The effective height is within the assignment",
    "test_points": "The field at 100 km is not above the assigned station's",
    "border_points": "The field on the border is not above the assigned station's",
    "interference_caused": "No station suffers more than from the assigned one",
    "intermodulation": "No third-order product endangers another service",
    "target_served": "Some of the target area is served",
    "reference_points": "The reference points are inside Emin and in sight",
    "exposure": "Public exposure is within the limits",
}
_ASSIGNMENT_RULES = tuple(RULES)[:8]
_NEEDED_FACTS = (
    *(
        "applicant",
        "planner",
        "planner_licence",
        "site_address",
        "studio_address",
        "service_area",
        "character",
    ),
    *(
        "programme",
        "feed",
        "decision_number",
        "decision_date",
        "contract_date",
        "contract_term",
        "emission_class",
    ),
)


@dataclass(frozen=True)
class Finding:
    """A rule's verdict. A negative margin breaks it; margins are judged as printed, to 0.01 dB or 1 m.
    That of `target_served` is the share that is served, in %.

    The worst place is a bearing, a distance along it, a name, or several of these. `reason` is the code in
    `Check.left_out` that kept the rule from being checked. A rule is not applicable if the assignment or
    the site gives it nothing to judge.
    """

    rule: str
    verdict: Verdict
    margin: float | None = None
    unit: str = ""
    azimuth_deg: float | None = None
    distance_km: float | None = None
    name: str = ""
    reason: str = ""

    @property
    def worst_place(self) -> str:
        bearing = "" if self.azimuth_deg is None else f"{round(self.azimuth_deg, 1):g}°"
        distance = "" if self.distance_km is None else f"{round(self.distance_km, 2):g} km"
        return ", ".join(filter(None, (self.name, bearing, distance)))


@dataclass(frozen=True)
class Check:
    """`left_out` holds codes for `notices.omission`, and `missing_facts` keys of [filing]. Neither breaks a rule."""

    findings: tuple[Finding, ...]
    left_out: tuple[str, ...]
    missing_facts: tuple[str, ...]

    def with_verdict(self, verdict: Verdict) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.verdict == verdict)

    @property
    def passed(self) -> bool | None:
        """Whether no rule is broken; None if none is, but the station was not compared with an assignment."""
        if self.with_verdict("broken"):
            return False
        return None if {"no_assignment", "co_channel_antennas"} & set(self.left_out) else True

    @property
    def is_complete(self) -> bool:
        """Whether every rule could be checked."""
        return not self.with_verdict("not_checked")


def check_plan(plan: Plan, exposure: ExposureAssessment, filing: FilingSection) -> Check:
    if plan.assignment:
        findings = [
            *_restrictions(plan, plan.assignment),
            *_test_points(plan),
            _interference_caused(plan),
        ]
        findings = [
            _unless_incomplete(finding, plan, "co_channel_antennas")
            if finding.verdict == "passed"
            else finding
            for finding in findings
        ]
    else:
        findings = [Finding(rule, "not_checked", reason="no_assignment") for rule in _ASSIGNMENT_RULES]
    findings += [_intermodulation(plan), _target_served(plan), _reference_points(plan), _exposure(exposure)]
    left_out = (*plan.left_out, *([_why_undecided(exposure)] if exposure.passed is None else []))
    return Check(tuple(findings), left_out, _missing_facts(filing))


def _judged(rule: str, margin: float, unit: str, **place: Any) -> Finding:
    printed = round(float(margin), {"dB": 2, "m": 0, "MHz": 3}[unit]) + 0.0  # no negative zero
    return Finding(rule, "passed" if printed >= 0 else "broken", printed, unit, **place)


def _restrictions(plan: Plan, assignment: Assignment) -> list[Finding]:
    stated, planned = assignment.stated, plan.station
    frequency, polarization, heff = (
        Finding(rule, "not_applicable") for rule in ("frequency", "polarization", "max_heff")
    )
    if stated.frequency_mhz is not None:
        channel = plan.inputs.planning.service(plan.service.name, stated.frequency_mhz).channel
        is_same_channel = channel is not None and channel == plan.service.channel
        frequency = _judged(
            "frequency", 0 if is_same_channel else -abs(stated.frequency_mhz - planned.frequency_mhz), "MHz"
        )
    if stated.polarization is not None:
        polarization = Finding(
            "polarization", "passed" if stated.polarization == planned.polarization else "broken"
        )
    if stated.max_heff_m is not None:
        highest = plan.heights.heff15_m.argmax()
        margin_m = stated.max_heff_m - plan.heights.heff15_m[highest]
        heff = _judged("max_heff", margin_m, "m", azimuth_deg=float(AZIMUTHS_DEG[highest]))
    azimuths_deg = assignment.limit_azimuths_deg
    margins_db = assignment.limits_dbw - (
        planned.erp_dbw - plan.antenna.horizontal_attenuation_db(azimuths_deg)
    )
    return [
        frequency,
        polarization,
        _judged("max_erp", assignment.station.erp_dbw - planned.erp_dbw, "dB"),
        _judged("radial_erp", margins_db.min(), "dB", azimuth_deg=float(azimuths_deg[margins_db.argmin()])),
        heff,
    ]


def _test_points(plan: Plan) -> list[Finding]:
    points = plan.test_points

    def worst_of(rule: str, rows: Any) -> Finding:
        if not rows.any():
            return Finding(rule, "not_applicable")
        row = np.where(rows, points.margin_db.round(6), np.inf).argmin()
        place = {"azimuth_deg": float(points.azimuth_deg[row]), "distance_km": float(points.distance_km[row])}
        return _judged(rule, points.margin_db[row], "dB", **place)

    on_ring = worst_of("test_points", ~points.is_border)
    if "no_border" in plan.left_out:
        return [on_ring, Finding("border_points", "not_checked", reason="no_border")]
    on_border = worst_of("border_points", points.is_border & ~points.is_advisory)
    return [on_ring, _unless_incomplete(on_border, plan, "outside_border")]


def _interference_caused(plan: Plan) -> Finding:
    rule = "interference_caused"
    if plan.affected is None:
        return Finding(rule, "not_checked", reason="no_stations")
    finding = Finding(rule, "passed")
    if known := [entry for entry in plan.affected if np.isfinite(entry.worst_change_db)]:
        worst = max(known, key=lambda entry: entry.worst_change_db)
        finding = _judged(
            rule,
            plan.inputs.planning.values.interference_caused.allowed_increase_db - worst.worst_change_db,
            "dB",
            name=worst.station.name,
            azimuth_deg=float(AZIMUTHS_DEG[worst.worst_radial]),
            distance_km=float(worst.edges_km[worst.worst_radial]),
        )
    return _unless_incomplete(finding, plan, "stations_lack_heights", "no_ratio_for_others")


def _unless_incomplete(finding: Finding, plan: Plan, *reasons: str) -> Finding:
    """What could be checked may break a rule, but cannot pass it."""
    reason = next((code for code in reasons if code in plan.left_out), None)
    return (
        Finding(finding.rule, "not_checked", reason=reason)
        if reason and finding.verdict != "broken"
        else finding
    )


def _intermodulation(plan: Plan) -> Finding:
    rule, products = "intermodulation", plan.intermodulation
    finding = Finding(rule, "passed" if products.product_count else "not_applicable")
    if margins := [(hit.margin_db, hit) for hit in products.hits if hit.margin_db is not None]:
        margin_db, worst = min(margins, key=lambda pair: pair[0])
        finding = _judged(rule, margin_db, "dB", name=f"{worst.victim.name}, {worst.frequency_mhz:g} MHz")
    return _unless_incomplete(finding, plan, "no_intermodulation_levels", "no_stations")


def _target_served(plan: Plan) -> Finding:
    """The authority names no least share. The margin is the share of the people, or else of the area."""
    rule, target = "target_served", plan.target_share
    if target is None:
        return Finding(rule, "not_checked", reason="no_target_area")
    # A contour that interference has wiped out still has a few square metres around the mast.
    is_served = round(target.served_area_km2, 2) > 0 or round(100 * target.area_share, 2) > 0
    share = target.area_share if target.people_share is None else target.people_share
    return Finding(rule, "passed" if is_served else "broken", round(100 * share, 2), "%")


def _reference_points(plan: Plan) -> Finding:
    rule, points = "reference_points", plan.reference_points
    for point in points:
        if not point.is_inside_emin or point.is_in_sight is False:
            return Finding(
                rule, "broken", azimuth_deg=point.azimuth_deg, distance_km=point.distance_km, name=point.name
            )
    if len(points) < LEAST_POINTS:
        return Finding(rule, "not_checked", reason="few_reference_points")
    if not all(point.is_sound for point in points):
        return Finding(
            rule, "not_checked", reason="no_terrain" if plan.shadow is None else "shadow_incomplete"
        )
    return Finding(rule, "passed")


def _exposure(exposure: ExposureAssessment) -> Finding:
    """The margin is that of the greatest quotient found at a point or in a building."""
    if exposure.passed is None:
        return Finding("exposure", "not_checked", reason=_why_undecided(exposure))
    verdict: Verdict = "passed" if exposure.passed else "broken"
    quotient, name = 0.0, ""
    for table, column in ((exposure.points, "name"), (exposure.buildings, "id")):
        if table is not None and table["quotient"].max() > quotient:
            worst = table.iloc[table["quotient"].argmax()]
            quotient, name = worst["quotient"], str(worst[column])
    if not 0 < quotient < math.inf:
        return Finding("exposure", verdict, name=name)
    return Finding("exposure", verdict, math.floor(-1000 * math.log10(quotient)) / 100, "dB", name=name)


def _why_undecided(exposure: ExposureAssessment) -> str:
    if exposure.declaration == "none":
        return "exposure_on_ground"
    if exposure.points is None and exposure.buildings is None:
        return "no_exposure_places"
    has_unknown = any(counts["unknown"] for counts in exposure.counts.values())
    return "exposure_undecided" if has_unknown else "exposure_conditional"


def _missing_facts(filing: FilingSection) -> tuple[str, ...]:
    needed = [*_NEEDED_FACTS, *(["feed_document"] if filing.feed in ("microwave", "off-air") else [])]
    missing = [key for key in needed if not getattr(filing, key)]
    return (*missing, *([] if filing.transmitter.type else ["transmitter.type"]))
