"""The outcome of a plan's check in a few words, for the top of its map and the first page of its report."""

from collections.abc import Iterator

from geoemf._core.locale.catalogue import phrase
from geoemf.plan.api.plan import PlanResult
from geoemf.writers.bundle import Verdict


def plan_verdict(result: PlanResult) -> Verdict:
    check, details = result.check, tuple(_details(result))
    if check.passed is False:
        return Verdict("bad", phrase("plan.verdict.broken"), details)
    if check.passed and check.is_complete:
        return Verdict("good", phrase("plan.verdict.passed"), details)
    return Verdict("doubt", phrase("plan.verdict.incomplete"), details)


def _details(result: PlanResult) -> Iterator[str]:
    check, target = result.check, result.plan.target_share
    if broken := [finding.rule for finding in check.with_verdict("broken")]:
        yield phrase("plan.verdict.not_met", rules=broken)
    if result.plan.assignment is None:
        yield phrase("plan.verdict.no_assignment")
    if unchecked := [f.rule for f in check.with_verdict("not_checked") if f.reason != "no_assignment"]:
        yield phrase("plan.verdict.not_checked", rules=unchecked)
    if target and target.people_share is not None:
        yield phrase("plan.verdict.target_people", percent=100 * target.people_share)
    elif target:
        yield phrase("plan.verdict.target_area", percent=100 * target.area_share)
