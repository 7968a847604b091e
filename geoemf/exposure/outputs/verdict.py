"""The outcome of an exposure check in a few words, for the terminal, the pages and the report."""

from collections.abc import Iterable
from typing import Literal

from geoemf._core.locale.catalogue import figures, phrase
from geoemf._core.run.notices import Notice
from geoemf.exposure.results import ExposureAssessment
from geoemf.writers.bundle import Verdict

PASSED_LABELS = {
    True: phrase("label.all_clear"),
    False: phrase("label.the_limit_is_exceeded"),
    None: phrase("label.not_shown_to_be_clear"),
}
# These notes narrow what a signed statement may say, so they stand in it.
RESERVATIONS = (
    "zone-reaches-people",
    "ground-unknown",
    "zone-off-terrain",
    "zone-beyond-layer",
    "distance-is-reactive",
    "stricter-limits-exist",
    "no-buildings-near",
)


def outcome(result: ExposureAssessment) -> str:
    if result.passed is not None:
        return "passed" if result.passed else "failed"
    return "conditional" if result.declaration == "conditional" else "undecided"


def tone(result: ExposureAssessment) -> Literal["good", "bad", "doubt"]:
    if result.passed is False:
        return "bad"
    return (
        "good" if result.passed and not any(note.code in RESERVATIONS for note in result.notes) else "doubt"
    )


def exposure_verdict(result: ExposureAssessment) -> Verdict:
    counts = {name: sum(each[name] for each in result.counts.values()) for name in result.counts["points"]}
    details = [phrase("exposure.banner.tally", **counts)] if any(counts.values()) else []
    return Verdict(tone(result), phrase(f"exposure.banner.{outcome(result)}"), tuple(details))


def condition_facts(conditions: Iterable[Notice]) -> list[tuple[str, str]]:
    label = phrase("label.condition")
    return [
        (figures("{} {}", label, number), phrase(f"notice.{each.code}", **each.values))
        for number, each in enumerate(conditions, 1)
    ]
