"""The verdict, the assumptions under it, and the declaration."""

from collections.abc import Iterator
from typing import Any

from geoemf.exposure.notes import Note
from geoemf.exposure.outputs.report.terms import limit_titles, quotient, sets_for_the_public
from geoemf.exposure.results import ExposureAssessment
from geoemf.exposure.zones.zone import HEAD_HEIGHT_M
from geoemf.writers.pdf.document import Document
from geoemf.writers.pdf.shared_parts import signature
from geoemf.writers.pdf.text import Text, joined, styled
from geoemf.writers.pdf.translation import Wording, given

# These narrow what a signed statement may say, so they stand in it.
_RESERVATIONS = (
    "zone-reaches-people",
    "zone-beyond-distance",
    "distance-is-reactive",
    "stricter-limits-exist",
    "point-source-too-close",
    "no-buildings-near",
    "points-underground",
)
_NAMES_OF_LIMITS = ("limits", "stricter")


def _outcome(result: ExposureAssessment) -> str:
    if result.passed is not None:
        return "passed" if result.passed else "failed"
    return "undecided" if any(sum(counts.values()) for counts in result.counts.values()) else "unchecked"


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
    say, outcome = document.say.at("exposure"), _outcome(result)
    figures, reservations = _figures(say, result), _reservations(say, result)
    document.callout(
        "bad" if outcome == "failed" else "good" if outcome == "passed" and not reservations else "doubt",
        say(f"verdict.{outcome}", **figures),
        say("verdict.unknown", **figures) if figures["unknown"] else "",
        *reservations,
    )


def _reservations(say: Wording, result: ExposureAssessment) -> list[Text]:
    reservations = [_worded(say, note) for note in result.notes if note.code in _RESERVATIONS]
    lowest_m = min(line.antenna.height_agl_m for line in result.distance.sources)
    if not result.zones and lowest_m - result.distance.approach_distance_m <= HEAD_HEIGHT_M:
        reservations.append(say("verdict.near_ground"))
    return reservations


def _worded(say: Wording, note: Note) -> Text:
    values = {name: _value(say, name, value) for name, value in note.values.items()}
    return say.at("exposure.notes")(note.code, **values)


def _value(say: Wording, name: str, value: Any) -> Text:
    if name in _NAMES_OF_LIMITS:
        return styled("code", value)
    if name == "frequencies":
        return value.replace(",", ";").replace(".", say.number(0.5, 1)[1])
    if name == "quotient":
        return quotient(say, value)
    if isinstance(value, str):
        return value
    return say.short(value, "", 1, "down" if name == "lowest_m" else "up")


def assumptions(document: Document, result: ExposureAssessment) -> None:
    say = document.say.at("exposure.assumptions")
    document.items(
        [
            say("only_these"),
            say("no_screening"),
            *(_worded(say, note) for note in result.notes if not note.is_warning),
        ]
    )
    if doubts := [_worded(say, note) for note in result.notes if note.is_warning]:
        document.paragraph(say("doubts"), leads_on=True)
        document.items(doubts)


def declaration(document: Document, result: ExposureAssessment) -> None:
    """Compliance is declared only where the check has passed."""
    say, outcome = document.say.at("exposure"), _outcome(result)
    titles = limit_titles(say, sets_for_the_public(result.distance))
    figures = _figures(say, result)
    signature(
        document,
        [
            say(
                "declaration.subject",
                site=given(document.site_name),
                position=say.position(result.ground.frame.lat, result.ground.frame.lon),
                limits=titles,
            ),
            joined(
                [
                    say(f"declaration.{outcome}", **figures),
                    say("verdict.unknown", **figures) if figures["unknown"] else "",
                ],
                " ",
            ),
            joined(
                [
                    say("declaration.distance", **figures),
                    say("declaration.scope") if result.passed else "",
                    *_reservations(say, result),
                ],
                " ",
            ),
        ],
    )
