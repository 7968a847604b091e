"""The broadcast coverage plan as a document, in the order that the Hungarian authority asks for."""

from pathlib import Path

from geoemf.exposure.outputs.report import exposure_chapter
from geoemf.plan.api.plan import PlanResult
from geoemf.plan.outputs.report import antenna, checking, compatibility, coverage, form, opening, people
from geoemf.plan.outputs.report.draft import Draft
from geoemf.writers.bundle import Bundle
from geoemf.writers.options import OutputOptions
from geoemf.writers.pdf import shared_parts
from geoemf.writers.pdf.translation import Wording
from geoemf.writers.pdf.typeset import write_pdf


def write_plan_report(result: PlanResult, path: Path, bundle: Bundle, options: OutputOptions) -> None:
    """`bundle` is the result's, as `write_bundle` hands it over: translated, and with its relief read."""
    say = Wording(options.language).at("plan")
    document = shared_parts.open_document(result.site, bundle, say, opening.subtitle(say, result))
    draft = Draft(document, result, bundle)
    opening.cover(draft)
    opening.methods(draft)
    opening.starting_data(draft)
    opening.site(draft)
    opening.effective_heights(draft)
    antenna.erp_and_antenna(draft)
    compatibility.points_compared(draft)
    compatibility.programme_feed(draft)
    compatibility.intermodulation(draft)
    compatibility.interference_caused(draft)
    coverage.emin_contour(draft)
    coverage.service_contour(draft)
    coverage.shadow(draft)
    people.population_served(draft)
    people.reference_points(draft)
    exposure_chapter(document, result.exposure)
    form.summary_form(draft)
    form.submission(draft)
    form.annexes(draft)
    checking.verdicts(draft)
    checking.gaps(draft)
    checking.planning_values(draft)
    shared_parts.record_of_run(document, bundle)
    write_pdf(document, path)
