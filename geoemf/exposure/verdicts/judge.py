"""The one rule for every verdict: a place is clear only if it is so over the whole range of every doubt."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.exposure import doubts
from geoemf.exposure.bounds import CLEAR, DECIDE, EXCEEDS, UNKNOWN, Findings
from geoemf.exposure.case import CheckedSolids, ExposureCase
from geoemf.exposure.kernels.records import Goal
from geoemf.exposure.verdicts import body_average

Marks = NDArray[np.bool_]

AVERAGE_COLUMN = "body_average_bound"


@dataclass(frozen=True)
class Places:
    """Buildings, points or patches of ground. Each list holds layers, which together make up each place's solid.

    `stated` is what the data say. `possible` is the most that the `ranges` allow, which mark the places to which
    each applies. `gaps` mark the places whose solid is a mere default, and `largest` is all that those can be.
    """

    stated: Sequence[CheckedSolids]
    possible: Sequence[CheckedSolids]
    ranges: Mapping[str, Marks] = field(default_factory=dict)
    largest: CheckedSolids | None = None
    gaps: Mapping[str, Marks] = field(default_factory=dict)

    def under(self, class_name: str) -> "Places":
        """The same, all under one class of limits."""
        stated, possible = (
            [layer.under(class_name) for layer in layers] for layers in (self.stated, self.possible)
        )
        ranges = {reason: marks for reason, marks in self.ranges.items() if reason != doubts.USE_ASSUMED}
        return Places(stated, possible, ranges, self.largest and self.largest.under(class_name), self.gaps)


@dataclass(frozen=True)
class Judgement:
    """`findings` are of the site as stated. `bound` holds over every range. A place that is clear has no reason."""

    findings: Findings
    bound: FloatArray
    reasons: NDArray[np.object_]
    rests_on_a_default: Marks  # the main source is on a roof whose height is not known
    average_bound: FloatArray | None = None  # over a body, where the limits allow that

    @property
    def is_clear(self) -> Marks:
        return self.reasons == ""

    def columns(self, exceeds: Marks) -> dict[str, Any]:
        exceeds = exceeds & ~self.rests_on_a_default & ~self.is_clear  # it may be clear by a body's average
        reasons = np.where(exceeds, "", self.reasons)
        needs = np.full(len(reasons), "", object)
        needs[reasons != ""] = [doubts.NEEDS[reason] for reason in reasons[reasons != ""]]
        return {
            "quotient": self.findings.quotient,
            "quotient_bound": np.maximum(self.bound, self.findings.quotient),
            **({} if self.average_bound is None else {AVERAGE_COLUMN: self.average_bound}),
            "verdict": np.select([exceeds, self.is_clear], [EXCEEDS, CLEAR], UNKNOWN),
            "reason": reasons,
            "needs": needs,
        }


def search(case: ExposureCase, layers: Sequence[CheckedSolids], goal: Goal | None = None) -> Findings:
    return functools.reduce(Findings.joined, (case.prove(layer, goal) for layer in layers))


def judge(case: ExposureCase, places: Places, worst_goal: Goal | None = None) -> Judgement:
    """`worst_goal` is for the search of the worst case, where a looser bound than the case's own may serve."""
    findings = search(case, places.stated)
    bound, is_clear = findings.bound.copy(), findings.is_clear
    no_marks = np.zeros(len(bound), bool)
    in_doubt = functools.reduce(np.logical_or, places.ranges.values(), no_marks) | bool(case.doubts)
    at_worst = search(case.worst, [layer[in_doubt] for layer in places.possible], worst_goal)
    bound[in_doubt] = np.maximum(bound[in_doubt], at_worst.bound)
    is_clear[in_doubt] &= at_worst.is_clear
    average = None
    if case.goal != DECIDE and set(body_average.allowing_classes(case)) & set(places.possible[0].classes):
        whole = places.possible[0].between(places.possible[0].solids.base_m, places.possible[-1].solids.top_m)
        average = body_average.body_average_bound(case, whole, bound)
        if case.options.judge_by == "body-average":
            is_reactive = findings.is_reactive.copy()
            is_reactive[in_doubt] |= at_worst.is_reactive
            is_clear |= (average <= 1) & (bound <= body_average.MOST_PEAK) & ~is_reactive
    if places.largest:
        has_gap = functools.reduce(np.logical_or, places.gaps.values(), no_marks) & is_clear
        is_clear[has_gap] = case.worst.prove(places.largest[has_gap], DECIDE).is_clear
    is_default = np.array([*(bool(a.roof and a.roof.is_assumed) for a in case.sources.antennas), False])
    reasons, rests_on_a_default = _reasons(case, places, findings, is_clear), is_default[findings.main_source]
    reasons[rests_on_a_default & (reasons == doubts.TOO_CLOSE_TO_CALL)] = doubts.ROOF_LEVEL
    return Judgement(findings, bound, reasons, rests_on_a_default, average)


def _reasons(case: ExposureCase, places: Places, findings: Findings, is_clear: Marks) -> NDArray[np.object_]:
    """For each place that is not clear, the first doubt which keeps it so, as they are added one by one."""
    reasons, is_open = np.full(len(is_clear), "", object), ~is_clear

    def blame(reason: str, rows: Marks) -> None:
        reasons[is_open & rows] = reason
        is_open[rows] = False

    for reason, rows in places.gaps.items():
        blame(reason, rows)
    blame(doubts.REACTIVE, findings.is_reactive)
    blame(doubts.TOO_CLOSE_TO_CALL, ~findings.is_clear)
    for count, doubt in enumerate(case.doubts, 1):
        if is_open.any():
            widened = case.worst if count == len(case.doubts) else case.allowing(case.doubts[:count])
            fails = is_open.copy()
            fails[is_open] = ~search(widened, [layer[is_open] for layer in places.stated], DECIDE).is_clear
            blame(doubt, fails)
    for reason, rows in places.ranges.items():
        blame(reason, rows)
    blame(doubts.TOO_CLOSE_TO_CALL, is_open.copy())
    return reasons
