"""The main-beam approach distance."""

from collections.abc import Iterator

from geoemf._core.run.provenance import Provenance
from geoemf.errors import InputError
from geoemf.exposure.case import ExposureCase
from geoemf.exposure.classes import OCCUPATIONAL, PUBLIC, SENSITIVE
from geoemf.exposure.field import near_field
from geoemf.exposure.field.sources import approach_distance_m, background_quotient
from geoemf.exposure.notes import Note, listed, note
from geoemf.exposure.results import ApproachDistance, SourceLine
from geoemf.site.model import Site


def approach_distance(site: Site, case: ExposureCase) -> ApproachDistance:
    """The result still lacks its provenance."""
    for name, field in case.fields.items():
        if (quotient := background_quotient(field)) >= 1:
            raise InputError(
                f"{site.source}, [exposure] background: it alone gives a quotient of {quotient:.3g} under "
                f"{case.limits.classes[name].governing.name}, so the limits hold at no distance. Check field_vm."
            )
    field, limits = case.fields[case.governing], case.limits.classes[case.governing]
    lines = []
    for index, (antenna, limit) in enumerate(
        zip(case.sources.antennas, case.sources.density_limits(limits), strict=True)
    ):
        alone = field._replace(
            sources=field.sources[index : index + 1], background_heating=0.0, background_stimulation=0.0
        )
        lines.append(
            SourceLine(
                antenna=antenna,
                mean_eirp_w=antenna.eirp_w * antenna.time_average_factor,
                limit=limit,
                distance_m=approach_distance_m(alone),
                far_field_from_m=near_field.far_field_from_m(antenna),
                near_field_model=near_field.MODEL_NAMES[near_field.model_of(antenna)],
            )
        )
    by_class_m = {name: approach_distance_m(each) for name, each in case.fields.items()}
    notes = (*limit_notes(case), *_source_notes(lines, by_class_m[case.governing]))
    return ApproachDistance(
        site=site,
        approach_distance_m=by_class_m[case.governing],
        limits=limits,
        classes=case.limits.classes,
        by_class_m=by_class_m,
        background_quotient=background_quotient(field),
        sources=tuple(lines),
        notes=(*case.limits.notes, *notes),
        provenance=Provenance(),
    )


def limit_notes(case: ExposureCase) -> Iterator[Note]:
    """What the user should know of the limits as they apply to these sources."""
    classes, antennas = case.limits.classes, case.sources.antennas
    for limits in classes.values():
        each = zip(antennas, case.sources.density_limits(limits), strict=True)
        if unverified := sorted({antenna.frequency_mhz for antenna, limit in each if not limit.verified}):
            yield note(
                "limit-unverified",
                limits=limits.governing.name,
                frequencies=listed([f"{f:g}" for f in unverified]),
            )
    general = classes[PUBLIC].governing
    if general.stricter_for_homes and SENSITIVE not in classes:
        yield note("stricter-limits-exist", limits=general.name, stricter=general.stricter_for_homes)
    if len(antennas) > 1 or case.options.background:
        sets = {s.name: s for name, limits in classes.items() if name != OCCUPATIONAL for s in limits.sets}
        for name in (name for name, limits in sets.items() if not all(rule.verified for rule in limits.sums)):
            yield note("sum-form-unverified", limits=name)
    if quotient := background_quotient(case.fields[case.governing]):
        yield note("background", quotient=quotient)


def _source_notes(lines: list[SourceLine], distance_m: float) -> Iterator[Note]:
    concerned = {
        "time-averaged": [line for line in lines if line.antenna.time_average_factor < 1],
        "distance-is-reactive": [line for line in lines if distance_m < line.antenna.wavelength_m],
        "distance-in-near-field": [line for line in lines if distance_m < line.far_field_from_m],
        "no-vertical-pattern": [line for line in lines if not line.antenna.pattern.has_vertical],
    }
    for code, some in concerned.items():
        if some:
            yield note(code, antennas=listed([line.antenna.name for line in some]))
