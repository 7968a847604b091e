"""The broadcast coverage plan as a document, in the order that the Hungarian authority asks for."""

from pathlib import Path

from geoemf._core.run.parallel import thread_pool
from geoemf._core.run.progress import tracking
from geoemf.exposure.outputs.report import exposure_chapter
from geoemf.plan.api.plan import PlanResult
from geoemf.plan.outputs.report import (
    antenna,
    checking,
    compatibility,
    coverage,
    form,
    heights,
    opening,
    people,
)
from geoemf.plan.outputs.report.draft import Draft
from geoemf.writers.bundle import Bundle
from geoemf.writers.options import OutputOptions
from geoemf.writers.pdf import shared_parts
from geoemf.writers.pdf.document import Document
from geoemf.writers.pdf.translation import Wording
from geoemf.writers.pdf.typeset import write_pdf


def _exposure(draft: Draft) -> None:
    exposure_chapter(draft.document, draft.result.exposure)


_CHAPTERS = (
    opening.cover,
    opening.methods,
    opening.starting_data,
    opening.site,
    heights.effective_heights,
    antenna.erp_and_antenna,
    compatibility.points_compared,
    compatibility.programme_feed,
    compatibility.intermodulation,
    compatibility.interference_caused,
    coverage.emin_contour,
    coverage.service_contour,
    coverage.shadow,
    people.population_served,
    people.reference_points,
    _exposure,
    form.summary_form,
    form.submission,
    form.annexes,
    checking.verdicts,
    checking.gaps,
    checking.planning_values,
)


def write_plan_report(result: PlanResult, path: Path, bundle: Bundle, options: OutputOptions) -> None:
    """`bundle` is the result's, as `write_bundle` hands it over: translated, and with its relief read.

    A filing is also written as DOCX, beside the PDF.
    """
    say = Wording(options.language, is_filed=options.filing).at("plan")
    subtitle = opening.subtitle(say, result)
    document = shared_parts.open_document(result.site, bundle, say, subtitle, say("check.see"))
    with tracking("Report", len(_CHAPTERS) + 1) as advance:
        draft = Draft(document, result, bundle)
        for add_chapter in _CHAPTERS:
            add_chapter(draft)
            advance(1)
        if options.filing:
            _write_filing(document, path)
        else:
            shared_parts.record_of_run(document, bundle)
            write_pdf(document, path)


def _write_filing(document: Document, path: Path) -> None:
    from geoemf.writers.docx.write import write_docx

    with thread_pool(1) as aside:  # Typst works with the interpreter's lock released
        editable = aside.submit(write_docx, document, path.with_suffix(".docx"))
        write_pdf(document, path)
        editable.result()
