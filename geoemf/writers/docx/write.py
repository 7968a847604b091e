"""From a document to its DOCX file, with the text, tables and figures of its PDF."""

import io
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import docx
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.shape import CT_Inline
from docx.shared import Inches, Mm
from lxml import etree

from geoemf import __version__
from geoemf.writers.docx import wordml as ml
from geoemf.writers.docx.blocks import Body
from geoemf.writers.docx.styles import styles_xml
from geoemf.writers.markup import legal
from geoemf.writers.pdf.document import Document
from geoemf.writers.pdf.text import joined, printable, unstyled
from geoemf.writers.pdf.typeset import PICTURE_PPI, picture_pngs

_MOST_LETTERS_IN_A_MARGIN = 200
_STYLES_WITH_EFFECTS = "http://schemas.microsoft.com/office/2007/relationships/stylesWithEffects"


def write_docx(document: Document, path: Path) -> None:
    """Figures and formulas are images, and all else is text. Equal documents give equal bytes."""
    word = _empty_file(document)
    pngs = enumerate(picture_pngs(document, path.parent), 1)
    body = Body(document, lambda description: _picture_run(word.part, *next(pngs), description))
    word.element.body[:0] = _parsed(body.xml())
    _page(word.sections[0], document)
    _save(word, path)


def _parsed(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"))


def _empty_file(document: Document) -> Any:
    """python-docx's template, with the report's styles and title in place of its own."""
    word: Any = docx.Document()
    word.styles.element[:] = _parsed(styles_xml(document.say.language))
    for holder, kind in ((word.part.package, RELATIONSHIP_TYPE.THUMBNAIL), (word.part, _STYLES_WITH_EFFECTS)):
        for key in [key for key, relation in holder.rels.items() if relation.reltype == kind]:
            del holder.rels[key]
    for mode in word.settings.element.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # Word 2013 and later; else it opens in its compatibility mode
    properties = word.core_properties
    properties._element[:] = []  # the template's author and dates
    title = unstyled(joined([document.title, document.site_name], ": "))
    properties.title = legal(printable(title))[:_MOST_LETTERS_IN_A_MARGIN]
    properties.language = document.say.language
    return word


def _picture_run(part: Any, number: int, png: bytes, description: str) -> str:
    relation, image = part.get_or_add_image(io.BytesIO(png))
    width, height = (Inches(pixels / PICTURE_PPI) for pixels in (image.px_width, image.px_height))
    inline = CT_Inline.new_pic_inline(number, relation, f"{number}.png", width, height)
    inline.docPr.set("descr", legal(printable(description)))
    return f"<w:r><w:drawing>{etree.tostring(inline, encoding='unicode')}</w:drawing></w:r>"


def _page(section: Any, document: Document) -> None:
    """A4, with the margins of layout.typ. The cover has a footer but no header."""
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Mm(20)
    section.top_margin, section.bottom_margin = Mm(23), Mm(22)
    section.header_distance = section.footer_distance = Mm(11)
    section.different_first_page_header_footer = True
    name, notice = (text[:_MOST_LETTERS_IN_A_MARGIN] for text in (document.site_name, document.notice))
    _fill(section.header, [ml.paragraph(ml.runs(document.title) + ml.TAB + ml.runs(name), "Header")])
    count = ml.field("PAGE") + ml.runs(" / ") + ml.field("NUMPAGES")
    footer = [
        *([ml.paragraph(ml.runs(notice), "Footer", align="center")] if notice else []),
        ml.paragraph(ml.runs(f"geoemf {__version__}") + ml.TAB + count, "Footer"),
    ]
    _fill(section.footer, footer)
    _fill(section.first_page_footer, footer)


def _fill(margin: Any, paragraphs: Iterable[str]) -> None:
    margin.part.element[:] = _parsed("".join(paragraphs))


def _save(word: Any, path: Path) -> None:
    """python-docx stamps each part with the time, so the parts are packed again without it."""
    stamped = io.BytesIO()
    word.save(stamped)
    with zipfile.ZipFile(stamped) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            target.writestr(zipfile.ZipInfo(name), source.read(name), method)
