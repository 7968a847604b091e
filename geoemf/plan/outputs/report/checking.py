"""The check's verdicts, what the plan lacks, and the planning values that it rests on."""

from collections.abc import Iterator

from geoemf.plan.filing.check import Finding
from geoemf.plan.interference.intermodulation import AERONAUTICAL
from geoemf.plan.outputs.report.draft import Draft
from geoemf.plan.outputs.report.form import is_inapplicable
from geoemf.writers.pdf import shared_parts
from geoemf.writers.pdf.document import Column, ReportTable
from geoemf.writers.pdf.text import Text, joined, styled
from geoemf.writers.pdf.translation import Wording

_MARGIN_DECIMALS = {"dB": 2, "m": 0, "MHz": 3}
# The site file's key for each blank of the form that is not a key of [filing] by its own name.
_FORM_KEYS = {
    "ground_asl_m": "[site] ground_asl_m",
    "channel": "[[antenna]] frequency_mhz",
    "offset_twelfths": "[plan] offset_twelfths",
    "rated_power_w": "[filing.transmitter] rated_power_w",
    **dict.fromkeys(("output_power_w", "system_gain_dbd"), "[[antenna]] gain_dbd"),
    **dict.fromkeys(
        ("panel_directions_deg", "power_split_percent", "panel_gain_dbd", "bays"), "[antenna.array]"
    ),
    **dict.fromkeys(
        ("other_loss_db", "feeder_type", "feeder_length_m", "feeder_loss_db"), "[antenna.feeder]"
    ),
    "service_population": "[data] settlements",
}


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
            margin = "" if finding.margin is None else say("least_margin", margin=_margin(say, finding))
            details = joined([margin, _place(say, finding), _reason(say, finding)], "; ")
            values = {
                "rule": say(f"rules.{finding.rule}"),
                "verdict": _verdict(say, finding),
                "details": details,
            }
            yield say("finding_in_detail" if details else "finding", **values)


def overall_verdict(draft: Draft) -> None:
    say, check = draft.wording("check"), draft.result.check
    broken, unchecked = (
        say.number(len(check.with_verdict(verdict))) for verdict in ("broken", "not_checked")
    )
    if check.passed is False:
        draft.document.callout(
            "bad",
            say("broken", count=broken),
            "" if check.is_complete else say("unchecked", count=unchecked),
            say("see"),
        )
    elif check.passed and check.is_complete:
        draft.document.callout("good", say("passed"), say("see"))
    else:
        draft.document.callout("doubt", say("incomplete"), say("unchecked", count=unchecked), say("see"))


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
    say, document = draft.wording("gaps"), draft.document
    document.appendix(say("heading"))
    if left_out := draft.result.check.left_out:
        document.heading(say("left_out"))
        document.items(map(draft.omission, left_out))
    document.heading(say("blanks"))
    shared_parts.blanks(document, [*_blank_facts(draft), *_blank_items(draft)])


def _blank_facts(draft: Draft) -> Iterator[tuple[Text, str]]:
    """Those that the form does not ask for."""
    say, filing = draft.document.say.at("filing"), draft.result.site.filing
    keys = [*shared_parts.COVER_FACTS, "service_area", "service_area_population", "studio_address"]
    for key in [*keys, *(["feed_document"] if "feed_document" in draft.result.check.missing_facts else [])]:
        if getattr(filing, key) in (None, ""):
            yield say(key), f"[filing] {key}"
    if any(not point.address for point in draft.plan.reference_points):
        yield draft.wording("gaps")("addresses"), "[[plan.reference_point]] address"


def _blank_items(draft: Draft) -> Iterator[tuple[Text, str]]:
    say = draft.wording("form.labels")
    for item, entries in draft.result.form.items():
        for entry in entries:
            if entry.value in (None, "") and not is_inapplicable(draft, entry.key):
                table, _, key = entry.key.partition("_")
                own = (
                    f"[filing.{table}] {key}"
                    if table in ("transmitter", "standby")
                    else f"[filing] {entry.key}"
                )
                yield (
                    draft.wording("gaps")("item", label=say(entry.key), item=item),
                    _FORM_KEYS.get(entry.key, own),
                )


def planning_values(draft: Draft) -> None:
    say, groups = draft.wording("values"), draft.plan.value_groups
    draft.document.appendix(say("heading"))
    draft.document.paragraph(say("introduction"), leads_on=True)
    columns = [
        Column(say(key), width=width, align="left")
        for key, width in (("group", 3), ("source", 3.4), ("verified", 1))
    ]
    rows = [
        (
            say(f"groups.{name}"),
            say.quoted(group.source),
            say("yes") if group.verified else styled("doubt", say("no")),
        )
        for name, group in groups.items()
    ]
    draft.document.table(ReportTable(say("caption"), columns, rows))
