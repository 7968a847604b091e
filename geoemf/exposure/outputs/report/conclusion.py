"""The verdict, the assumptions under it, and the declaration."""

from collections.abc import Iterable, Iterator

from geoemf.exposure.notes import Note
from geoemf.exposure.outputs.report.terms import limit_titles, sets_for_the_public
from geoemf.exposure.outputs.verdict import RESERVATIONS, outcome, tone
from geoemf.exposure.results import ExposureAssessment
from geoemf.writers.pdf.document import Document
from geoemf.writers.pdf.filed_notices import filed_texts
from geoemf.writers.pdf.shared_parts import signature
from geoemf.writers.pdf.text import Text, joined, lines
from geoemf.writers.pdf.translation import Wording, given


def _tally(say: Wording, result: ExposureAssessment, *verdicts: str) -> Text:
    counts = {name: sum(each[verdict] for verdict in verdicts) for name, each in result.counts.items()}
    return joined(
        [say(f"tally.{name}", count=say.number(count)) for name, count in counts.items() if count], ", "
    )


def _figures(say: Wording, result: ExposureAssessment) -> dict[str, Text]:
    return {
        "distance": say.number(result.distance.stated_distance_m, 0, "m"),
        "checked": _tally(say, result, "exceeds", "unknown", "clear"),
        "exceeding": _tally(say, result, "exceeds"),
        "unknown": _tally(say, result, "unknown"),
    }


def key_facts(say: Wording, result: ExposureAssessment) -> Iterator[tuple[Text, Text]]:
    distance, ground = result.distance, result.ground
    yield say("position"), say.position(ground.frame.lat, ground.frame.lon)
    if ground.terrain or result.site.location.ground_asl_m is not None:
        yield say("ground_asl"), say.number(ground.site_m, 2, "m")
    yield say("limits.heading"), limit_titles(say, distance.limits.sets)
    exact, stated = (
        say.number(distance.approach_distance_m, 2, "m", "up"),
        say.number(distance.stated_distance_m, 0, "m"),
    )
    yield say("approach_distance"), say("stated_and_exact", stated=stated, exact=exact)


def overall_verdict(document: Document, result: ExposureAssessment) -> None:
    say = document.say.at("exposure")
    figures = _figures(say, result)
    headline = [say(f"verdict.{outcome(result)}", **figures), _unknown(say, figures)]
    rows = [joined(headline, " "), *_conditions(say, result), joined(_reservations(say, result), " ")]
    document.callout(tone(result), lines([row for row in rows if row]))


def _unknown(say: Wording, figures: dict[str, Text]) -> Text:
    return say("verdict.unknown", **figures) if figures["unknown"] else ""


def _conditions(say: Wording, result: ExposureAssessment) -> list[str]:
    return [f"({number}) {each.text(say.language)}" for number, each in enumerate(result.conditions, 1)]


def _worded(say: Wording, notes: Iterable[Note]) -> list[str]:
    return filed_texts((note.notice for note in notes), say.language)


def _reservations(say: Wording, result: ExposureAssessment) -> list[str]:
    return _worded(say, (note for note in result.notes if note.code in RESERVATIONS))


def assumptions(document: Document, result: ExposureAssessment) -> None:
    say = document.say.at("exposure.assumptions")
    remarks = _worded(say, (note for note in result.notes if not note.is_warning))
    document.items([say("only_these"), say("no_screening"), *remarks])
    if doubts := _worded(say, (note for note in result.notes if note.is_warning)):
        document.paragraph(say("doubts"), leads_on=True)
        document.items(doubts)


def declaration(document: Document, result: ExposureAssessment) -> None:
    """Unconditional, conditional or withheld. Its conditions and reservations stand above the signature."""
    say, frame = document.say.at("exposure"), result.ground.frame
    figures, conditions = _figures(say, result), _conditions(say, result)
    subject = say(
        "declaration.subject",
        site=given(document.site_name),
        position=say.position(frame.lat, frame.lon),
        limits=limit_titles(say, sets_for_the_public(result.distance)),
    )
    signature(
        document,
        [
            subject,
            joined([say(f"declaration.{outcome(result)}", **figures), _unknown(say, figures)], " "),
            lines([say("declaration.conditions"), *conditions]) if conditions else "",
            joined([say("declaration.distance", **figures), *_reservations(say, result)], " "),
        ],
    )
