"""What follows for a whole site: whether it has passed, and what may be declared on which conditions."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from geoemf._core.rounding import down
from geoemf._core.run.notices import Notice
from geoemf.exposure.bounds import CLEAR, EXCEEDS, UNKNOWN
from geoemf.exposure.case import ExposureCase
from geoemf.exposure.classes import PUBLIC
from geoemf.exposure.field.sources import approach_distance_m
from geoemf.exposure.ground import HEAD_HEIGHT_M
from geoemf.exposure.results import Declaration, whole_metres
from geoemf.site.tables.exposure import ExposureSection


@dataclass(frozen=True)
class Cover:
    """`clearance_m` is the height above open ground up to which the limits hold, where that is known."""

    is_off_ground: bool
    is_within_layer: bool
    clearance_m: float | None = None


def has_passed(verdicts: Collection[str], cover: Cover) -> bool | None:
    """From the verdicts that occur."""
    if EXCEEDS in verdicts:
        return False
    return True if set(verdicts) == {CLEAR} and cover.is_off_ground and cover.is_within_layer else None


def declaration_of(verdicts: Collection[str], cover: Cover) -> Declaration:
    if has_passed(verdicts, cover):
        return "unconditional"
    return "conditional" if cover.is_off_ground and EXCEEDS not in verdicts else "none"


def statements(options: ExposureSection, is_flat: bool) -> Iterator[Notice]:
    """What any declaration rests on: the engineer's own statements, and flat ground if that was assumed."""
    if is_flat:
        yield Notice("condition-flat-ground")
    if options.judge_by == "body-average":
        yield Notice("condition-body-average")
    if options.fenced_radius_m:
        yield Notice("condition-fenced", {"radius_m": options.fenced_radius_m})
    if options.buildings_complete:
        yield Notice("condition-layer-complete")


def conditions_of(case: ExposureCase, verdicts: Collection[str], cover: Cover) -> Iterator[Notice]:
    """Those of the declaration, if there is one."""
    declaration = declaration_of(verdicts, cover)
    if declaration == "conditional":
        yield from _keep_away(case, cover)
        if UNKNOWN in verdicts:
            yield Notice("condition-unknown-places")
    if declaration != "none":
        yield from statements(case.options, case.ground.terrain is None)


def _keep_away(case: ExposureCase, cover: Cover) -> Iterator[Notice]:
    public_m, strictest_m = (
        whole_metres(approach_distance_m(case.worst.fields[name])) for name in (PUBLIC, case.governing)
    )
    if cover.clearance_m is None:
        yield Notice("condition-keep-away", {"distance_m": public_m})
    else:
        # A narrow beam passes over ground that lies within the distance, and people may stand there.
        is_overhead = (
            min(antenna.height_agl_m for antenna in case.sources.antennas) - public_m >= HEAD_HEIGHT_M
        )
        values = {"distance_m": public_m, "height_m": down(cover.clearance_m, 1)}
        yield Notice("condition-zone-overhead" if is_overhead else "condition-keep-away-above", values)
    if strictest_m > public_m:
        yield Notice("condition-keep-homes-away", {"distance_m": strictest_m})
