"""The main-beam approach distance."""

from collections.abc import Callable, Iterator

from geoemf._core.run.provenance import Provenance
from geoemf.errors import InputError
from geoemf.exposure.case import ExposureCase
from geoemf.exposure.classes import OCCUPATIONAL, PUBLIC, SENSITIVE
from geoemf.exposure.field import near_field
from geoemf.exposure.field.sources import approach_distance_m, background_quotient
from geoemf.exposure.limits.installations import is_link
from geoemf.exposure.notes import Note, remark, warning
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
        zip(case.sources.antennas, case.antenna_limits[case.governing], strict=True)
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
        antenna_limits=case.antenna_limits,
        background_quotient=background_quotient(field),
        sources=tuple(lines),
        notes=(*case.limits.notes, *case.notes, *notes),
        provenance=Provenance(),
    )


def limit_notes(case: ExposureCase) -> Iterator[Note]:
    """What the user should know of the limits as they apply to these sources."""
    classes, antennas, options = case.limits.classes, case.sources.antennas, case.options
    for name, limits in classes.items():
        each = zip(antennas, case.antenna_limits[name], strict=True)
        if unverified := sorted({antenna.frequency_mhz for antenna, limit in each if not limit.verified}):
            yield warning("limit-unverified", limits=limits.governing.name, frequencies=unverified)
    general = classes[PUBLIC].governing
    if general.stricter_for_homes and SENSITIVE not in classes:
        yield warning("stricter-limits-exist", limits=general.name, stricter=general.stricter_for_homes)
    sets = {s.name: s for name, limits in classes.items() if name != OCCUPATIONAL for s in limits.sets}
    if len(antennas) > 1 or options.background:
        for name in (name for name, limits in sets.items() if not all(rule.verified for rule in limits.sums)):
            yield remark("sum-form-unverified", limits=name)
    leaves_out_links = len(sets) > 1 and not all(limits.covers_links for limits in sets.values())
    if leaves_out_links and (links := [antenna.name for antenna in antennas if is_link(antenna)]):
        yield remark("links-apart", antennas=links)
    if quotient := background_quotient(case.fields[case.governing]):
        yield remark("background", quotient=quotient)
    if options.uncertainty_db:
        yield remark("uncertainty", uncertainty_db=options.uncertainty_db)


def _source_notes(lines: list[SourceLine], distance_m: float) -> Iterator[Note]:
    def names(is_so: Callable[[SourceLine], bool]) -> list[str]:
        return [line.antenna.name for line in lines if is_so(line)]

    concerned = {
        (warning, "stations-counted"): names(lambda line: line.antenna.is_listed),
        (remark, "time-averaged"): names(lambda line: line.antenna.time_average_factor < 1),
        (remark, "judged-by-peak"): names(
            lambda line: line.limit.peak_wm2 * line.antenna.time_average_factor < line.limit.heating_wm2
        ),
        (warning, "distance-is-reactive"): names(lambda line: distance_m < line.antenna.wavelength_m),
        (remark, "distance-in-near-field"): names(lambda line: distance_m < line.far_field_from_m),
        (remark, "no-vertical-pattern"): names(lambda line: not line.antenna.pattern.has_vertical),
    }
    return (make(code, antennas=some) for (make, code), some in concerned.items() if some)
