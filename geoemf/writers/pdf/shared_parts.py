"""What both reports have: the cover, the signature, blanks to fill, and the record of the run."""

from collections.abc import Iterable, Sequence
from pathlib import PurePath

from geoemf import __version__
from geoemf.site.model import Site
from geoemf.site.tables.filing import FilingSection
from geoemf.writers.bundle import Bundle
from geoemf.writers.pdf.document import Column, Document, ReportTable
from geoemf.writers.pdf.text import Text, joined, lines, styled
from geoemf.writers.pdf.translation import Wording, given

COVER_FACTS = ("applicant", "planner", "planner_licence")
_MOST_INPUTS = 60
_MOST_WARNINGS = 100


def site_name(site: Site) -> str:
    """Empty if the site file gives none: the stand-in of other outputs has no place in a signed document."""
    return site.location.name if "name" in site.location.model_fields_set else ""


def open_document(site: Site, bundle: Bundle, say: Wording, subtitle: Text, further: Text = "") -> Document:
    """`say` is at a table that has the report's title. The bundle's verdict comes first, and `further` ends it."""
    document = Document(say, say("title"), site_name(site), bundle.notice)
    document.add("cover", subtitle=subtitle)
    if verdict := bundle.verdict:
        headline = styled("strong", verdict.headline)
        document.callout(verdict.tone, lines([headline, joined(verdict.details, " "), further]))
    if bundle.notice:
        document.callout("plain", bundle.notice)
    return document


def filing_facts(say: Wording, filing: FilingSection, keys: Iterable[str]) -> list[tuple[Text, Text]]:
    return [(say.at("filing")(key), given(getattr(filing, key))) for key in keys]


def signature(document: Document, statement: Iterable[Text]) -> None:
    """Nothing is ever filled in on its lines."""
    labels = [document.say(key) for key in ("place_line", "date_line", "name_line", "signature_line")]
    document.add("signature", statement=[paragraph for paragraph in statement if paragraph], lines=labels)


def blanks(document: Document, rows: Sequence[tuple[Text, str]]) -> None:
    """Facts that were not given, each with the key of the site file that gives it."""
    say = document.say.at("record")
    rows = rows if document.site_name else [(say("site_name"), "[site] name"), *rows]
    if not rows:
        document.paragraph(say("no_blanks"))
        return
    document.paragraph(say("blanks"), leads_on=True)
    columns = [Column(say("fact"), align="left"), Column(say("key"), align="left")]
    document.table(ReportTable("", columns, [(label, styled("code", key)) for label, key in rows]))


def record_of_run(document: Document, bundle: Bundle) -> None:
    say = document.say.at("record")
    document.appendix(say("heading"))
    document.paragraph(say("program", version=__version__), leads_on=True)
    if bundle.credits:
        document.paragraph(say("credits", credits=say.credits(bundle.credits)))
    inputs = list(bundle.provenance.inputs.items())
    if inputs:
        columns = [Column(say("file"), align="left"), Column(say("checksum"), width=2.2, align="left")]
        rows = [(PurePath(path).name, _checksum(say, checksum)) for path, checksum in inputs[:_MOST_INPUTS]]
        document.table(ReportTable(say("inputs"), columns, rows, _more(say, len(inputs) - _MOST_INPUTS)))
    if warnings := [notice.text(say.language) for notice in bundle.provenance.notices]:
        document.heading(say("warnings"))
        document.paragraph(say("warnings_follow"), leads_on=True)
        document.items(warnings[:_MOST_WARNINGS])
        document.paragraph(_more(say, len(warnings) - _MOST_WARNINGS))


def _checksum(say: Wording, checksum: str) -> Text:
    kind, _, digest = checksum.partition(":")
    if kind == "none":
        return "–"
    return styled("code", digest) if kind == "sha256" else say("sampled", checksum=styled("code", digest))


def _more(say: Wording, count: int) -> Text:
    return say("more", count=say.number(count)) if count > 0 else ""
