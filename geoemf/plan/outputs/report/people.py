"""The chapters on the population served and on the reference points."""

from dataclasses import replace
from typing import Any

from geoemf.plan.filing.reference_points import ReferencePoint
from geoemf.plan.outputs.report.checking import finding_sentences
from geoemf.plan.outputs.report.draft import Draft
from geoemf.writers.pdf.columns import FIELD_UNIT, Columns, tabulated
from geoemf.writers.pdf.document import Column, ReportTable
from geoemf.writers.pdf.text import BLANK, Text, joined, lines, styled
from geoemf.writers.pdf.translation import Wording, given

_NOTABLE_SHARE = 0.0005
_MOST_NAMES = 12


def population_served(draft: Draft) -> None:
    say, document = draft.chapter("people"), draft.document
    headcount = draft.plan.contours["service"].headcount
    if headcount is None or headcount.people is None:
        document.paragraph(draft.omission("no_population") or say("unknown"))
    else:
        unknown = ", ".join(headcount.unknown[:_MOST_NAMES]) + (
            " …" if len(headcount.unknown) > _MOST_NAMES else ""
        )
        has_gap = headcount.no_data_share >= _NOTABLE_SHARE
        document.paragraph(
            say("total", people=say.number(headcount.people), count=say.number(len(headcount.settlements))),
            say("source", source=_source(draft, say)),
            say(f"methods.{headcount.method}"),
            say("no_data", share=say.percent(headcount.no_data_share)) if has_gap else "",
            say("without_figure", names=unknown) if unknown else "",
        )
    if target := draft.bundle.summary["target_area"]:
        document.paragraph(
            *finding_sentences(draft, "target_served"),
            say("least_share"),
            *draft.remarks("target-under-half"),
        )
        document.table(_target_area(say, target))
    else:
        document.paragraph(draft.omission("no_target_area"))
    _settlements(draft, say)


def _source(draft: Draft, say: Wording) -> Text:
    site = draft.result.site
    if site.data.gazetteer and not site.filing.population_source:
        return say("gazetteer")
    return given(site.filing.population_source or (say("fetched") if site.is_fetched("population") else None))


def _target_area(say: Wording, target: dict[str, Any]) -> ReportTable:
    columns = [Column("", width=1.5, align="left"), *(Column(say(key)) for key in ("whole", "part", "share"))]
    areas = [say.number(target[key], 2, "km²") for key in ("area_km2", "served_area_km2")]
    people = [say.people(target[key]) for key in ("population", "served_population")]
    rows = [
        [say("area"), *areas, say.percent(target["area_share"], 2)],
        [say("population"), *people, say.percent(target["population_share"], 2)],
    ]
    has_gap = target["population"] is not None and target["no_data_share"] >= _NOTABLE_SHARE
    note = say("target_no_data", share=say.percent(target["no_data_share"])) if has_gap else ""
    return ReportTable(say("target_caption"), columns, rows, note)


def _settlements(draft: Draft, say: Wording) -> None:
    table, make = draft.bundle.tables["settlements"], Columns(say)
    served = table[table["contour"] == "service"]
    if not len(served):
        return
    columns = [
        make.words("name", 3),
        make.numbers("population", 0, say.bare("persons")),
        make.custom("share", lambda share: say.number(100 * share, 1), "%", 1.2),
        make.numbers("served", 0, say.bare("persons")).headed(width=1.2),
    ]
    sums = [say.number(served[column].sum(min_count=1)) for column in ("population", "served")]
    listed = tabulated(say("caption"), served, columns)
    draft.document.table(replace(listed, total=[say("sum"), sums[0], "", sums[1]]))


def reference_points(draft: Draft) -> None:
    say, document, points = draft.chapter("reference"), draft.document, draft.plan.reference_points
    is_proposed = any(point.is_proposed for point in points)
    document.paragraph(
        say("rule"),
        say("proposed" if is_proposed else "given") if points else "",
        *draft.remarks("reference-points-outside-target", "reference-points-outside-service"),
        draft.omission("no_roads"),
    )
    document.items(finding_sentences(draft, "reference_points"))
    if not points:
        return
    make = Columns(say)
    table = draft.bundle.tables["reference_points"].assign(
        position=[say.angles(point.lat, point.lon) for point in points], place=list(points)
    )
    columns = [
        make.words("name", 1),
        make.custom("position", lines, width=1.5),
        make.numbers("azimuth_deg", 1, "°").headed(width=0.8),
        make.numbers("distance_km", 3, "km"),
        make.numbers("field_dbuvm", 2, FIELD_UNIT).headed(width=1.1),
        make.custom(
            "in_sight",
            lambda seen: styled("bad", say("no")) if seen is False else say.yes_no(seen),
            width=0.8,
        ),
        replace(make.words("place", 3), write=lambda point: _place(say, point)),
    ]
    document.table(tabulated(say("caption"), table, columns))
    document.figure(say("map"), draft.maps.reference_points())


def _place(say: Wording, point: ReferencePoint) -> Text:
    """The address is the planner's to give: the program knows only what lies near."""
    nearby = joined([point.settlement, point.road or ""], ", ")
    address = [point.address] if point.address else [nearby and say("near", place=nearby), BLANK]
    return lines([*address, _remark(say, point)])


def _remark(say: Wording, point: ReferencePoint) -> Text:
    if not point.is_inside_emin:
        return styled("bad", say("outside"))
    if not point.is_inside_service:
        return say("outside_service")
    return say("outside_target") if point.is_inside_target is False else ""
