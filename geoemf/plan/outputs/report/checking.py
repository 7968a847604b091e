"""The check's verdicts, what the plan lacks, and the planning values that it rests on."""

from collections.abc import Iterator

from geoemf.plan.filing.check import Finding
from geoemf.plan.interference.intermodulation import AERONAUTICAL
from geoemf.plan.notices import omission
from geoemf.plan.outputs.blanks import Blank, blanks
from geoemf.plan.outputs.report.draft import Draft
from geoemf.writers.pdf import shared_parts
from geoemf.writers.pdf.document import Column, ReportTable
from geoemf.writers.pdf.filed_notices import filed_texts
from geoemf.writers.pdf.text import Text, joined, styled
from geoemf.writers.pdf.translation import Wording

_MARGIN_DECIMALS = {"dB": 2, "m": 0, "MHz": 3}
_VERIFIED = {True: "in_print", False: "second_hand", None: "yes"}  # by whether the print was seen


def _verdict(say: Wording, finding: Finding) -> Text:
    word = say(f"verdicts.{finding.verdict}")
    if finding.verdict == "not_applicable":
        return word
    return styled(
        "good" if finding.verdict == "passed" else "bad" if finding.verdict == "broken" else "doubt", word
    )


def _margin(say: Wording, finding: Finding) -> str:
    if finding.rule == "frequency" and finding.verdict == "passed":
        return say.number(None)
    if finding.unit == "%" and finding.margin is not None:
        return say.percent(finding.margin / 100, 2)
    return say.number(finding.margin, _MARGIN_DECIMALS.get(finding.unit, 0), finding.unit)


def _place(say: Wording, finding: Finding) -> Text:
    name = finding.name
    if finding.rule == "intermodulation" and name:
        victim, _, frequency = name.rpartition(", ")
        victim = victim.replace(AERONAUTICAL, say.bare("aeronautical_band"))
        name = f"{victim}, {say.short(float(frequency.split()[0]), 'MHz')}"
    bearing = "" if finding.azimuth_deg is None else say.short(finding.azimuth_deg, "°", 1)
    distance = "" if finding.distance_km is None else say.short(finding.distance_km, "km", 2)
    return joined([name, bearing, distance], "; ")


def _reason(say: Wording, finding: Finding) -> Text:
    if not finding.reason:
        return ""
    short = f"reasons.{finding.reason}"
    return say(short) if say.has(short) else say.at("plan.omissions")(finding.reason)


def finding_sentences(draft: Draft, *rules: str) -> Iterator[Text]:
    """The verdicts that belong to a chapter."""
    say = draft.wording("check")
    for finding in draft.result.check.findings:
        if finding.rule in rules and finding.verdict != "not_applicable":
            figure = _margin(say, finding)
            kind = "share_served" if finding.unit == "%" else "least_margin"
            margin = "" if finding.margin is None else say(kind, margin=figure, share=figure)
            details = joined([margin, _place(say, finding), _reason(say, finding)], "; ")
            values = {
                "rule": say(f"rules.{finding.rule}"),
                "verdict": _verdict(say, finding),
                "details": details,
            }
            yield say("finding_in_detail" if details else "finding", **values)


def verdicts(draft: Draft) -> None:
    say = draft.wording("check")
    draft.document.appendix(say("heading"))
    draft.document.paragraph(say("introduction"), leads_on=True)
    columns = [
        Column(say("requirement"), width=3.6, align="left"),
        Column(say("verdict"), width=1.55, align="left"),
        Column(say("margin"), width=1.1),
        Column(say("place"), width=2.6, align="left"),
    ]
    rows = [
        (
            say(f"rules.{f.rule}"),
            _verdict(say, f),
            _margin(say, f),
            joined([_place(say, f), _reason(say, f)], "; "),
        )
        for f in draft.result.check.findings
    ]
    draft.document.table(ReportTable(say("caption"), columns, rows))


def gaps(draft: Draft) -> None:
    say = draft.wording("gaps")
    draft.document.appendix(say("heading"))
    (_reservations if say.is_filed else _things_to_give)(draft, say)


def _things_to_give(draft: Draft, say: Wording) -> None:
    document = draft.document
    if left_out := draft.result.check.left_out:
        document.heading(say("left_out"))
        document.items(map(draft.omission, left_out))
    document.heading(say("blanks"))
    shared_parts.blanks(
        document, [(_blank_label(draft, blank), blank.site_key) for blank in blanks(draft.result)]
    )


def _reservations(draft: Draft, say: Wording) -> None:
    """A filing says what qualifies the results, and not how to mend it."""
    document, result = draft.document, draft.result
    document.heading(say("left_out"))
    document.items([*map(draft.omission, result.check.left_out)] or [say("none")])
    document.heading(say("reservations"))
    said = [*result.exposure.notices, *map(omission, result.check.left_out)]
    others = [notice for notice in draft.bundle.provenance.notices if notice not in said]
    document.items([*filed_texts(others, say.language), say("exposure")])


def _blank_label(draft: Draft, blank: Blank) -> Text:
    if not blank.item:
        return draft.document.say.at("filing")(blank.fact)
    return draft.wording("gaps")("item", label=draft.wording("form.labels")(blank.fact), item=blank.item)


def planning_values(draft: Draft) -> None:
    say, groups = draft.wording("values"), draft.plan.value_groups
    draft.document.appendix(say("heading"))
    draft.document.paragraph(say("introduction"), leads_on=True)
    columns = [
        Column(say(key), width=width, align="left")
        for key, width in (("group", 3), ("source", 3.4), ("verified", 1.5))
    ]
    rows = [
        (
            group.title(say.language),
            group.citation(say.language),
            say(_VERIFIED[group.print_seen]) if group.verified else styled("doubt", say("no")),
        )
        for group in groups.values()
    ]
    draft.document.table(ReportTable(say("caption"), columns, rows))
