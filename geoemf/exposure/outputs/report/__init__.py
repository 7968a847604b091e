"""The exposure check as a document with its declaration, and as a chapter of a broadcast plan."""

from dataclasses import replace
from pathlib import Path

from geoemf.exposure.outputs.report import basis, conclusion, places
from geoemf.exposure.results import ExposureAssessment
from geoemf.writers.bundle import Bundle
from geoemf.writers.options import OutputOptions
from geoemf.writers.pdf import shared_parts
from geoemf.writers.pdf.document import Document
from geoemf.writers.pdf.translation import Wording
from geoemf.writers.pdf.typeset import write_pdf

_FILING_FACTS = (*shared_parts.COVER_FACTS, "site_address")


def write_exposure_report(
    result: ExposureAssessment, path: Path, bundle: Bundle, options: OutputOptions
) -> None:
    """`bundle` is the result's, as `write_bundle` hands it over: translated, and with its relief read."""
    from geoemf.exposure.outputs.report import (  # a plan's chapter needs none of their charts
        survey,
        zones,
    )

    say, filing = Wording(options.language).at("exposure"), result.site.filing
    document = shared_parts.open_document(result.site, replace(bundle, verdict=None), say, say("subtitle"))
    conclusion.overall_verdict(document, result)  # fuller than the bundle's
    document.facts(
        [*shared_parts.filing_facts(say, filing, _FILING_FACTS), *conclusion.key_facts(say, result)]
    )
    document.add("contents", title=say("contents"))
    document.page_break()
    parts = {
        "antennas": basis.antennas,
        "limits": basis.limits,
        "method": basis.method,
        "distance": basis.approach_distance,
        "zones": lambda document, result: zones.zones(document, result, bundle),
        "places": places.checked_places,
        **(
            {"survey": lambda document, result: survey.survey_chapter(document, result, bundle)}
            if result.survey
            else {}
        ),
        "assumptions": conclusion.assumptions,
        "declaration": conclusion.declaration,
    }
    for name, write in parts.items():
        document.chapter(say(f"{name}.heading"))
        write(document, result)
    if len(sheets := bundle.tables.get("worksheets", ())):
        survey.worksheets_appendix(document, sheets, len(result.distance.sources))
    missing = [key for key in _FILING_FACTS if not getattr(filing, key)]
    if missing or not document.site_name:
        document.appendix(say("blanks"))
        shared_parts.blanks(document, [(say.at("filing")(key), f"[filing] {key}") for key in missing])
    shared_parts.record_of_run(document, bundle)
    write_pdf(document, path)


def exposure_chapter(document: Document, result: ExposureAssessment) -> None:
    """The same but for the zones, which a plan does not work out."""
    say = document.say.at("exposure")
    document.page_break()
    document.chapter(say("chapter_heading"))
    conclusion.overall_verdict(document, result)
    parts = {
        "limits": basis.limits,
        "method": basis.method,
        "distance": basis.approach_distance,
        "places": places.checked_places,
        "assumptions": conclusion.assumptions,
        "declaration": conclusion.declaration,
    }
    for name, write in parts.items():
        document.heading(say(f"{name}.heading"))
        write(document, result)
