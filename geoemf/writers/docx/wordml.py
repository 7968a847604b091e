"""Runs, paragraphs and tables as WordprocessingML (ECMA-376, part 1). Users' text is always escaped.

They are written as text: python-docx's objects take seconds for a plan's thousands of cells.
"""

from collections.abc import Iterable, Sequence
from xml.sax.saxutils import escape

from geoemf.writers.markup import legal
from geoemf.writers.pdf.drawing import MM_PER_INCH, PAGE_WIDTH_MM
from geoemf.writers.pdf.text import Text, printable, spans

# The colours of parts.typ.
INK, ACCENT, QUIET, RULE, HEADER_FILL, STRIPE_FILL = (
    "1F2933",
    "14476B",
    "5B6570",
    "C3C9D0",
    "E3E9ED",
    "F6F6F6",
)
TONES = {"good": "00694D", "bad": "B23A00", "doubt": "8A5A00", "plain": ACCENT}
TONE_FILLS = {"good": "EDF5F3", "bad": "FAF1ED", "doubt": "F7F3ED", "plain": "EFF2F5"}

DOTTED_LINE = "." * 36
TAB = "<w:r><w:tab/></w:r>"
_RUN_PROPERTIES = {
    "strong": "<w:b/>",
    "italic": "<w:i/>",
    "sub": '<w:vertAlign w:val="subscript"/>',
    "code": '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/>',
    **{tone: f'<w:b/><w:color w:val="{colour}"/>' for tone, colour in TONES.items() if tone != "plain"},
}


def twips(length_mm: float) -> int:
    return round(length_mm / MM_PER_INCH * 1440)


def runs(text: Text) -> str:
    return "".join(_run(style, words) for style, words in spans(text))


def _run(style: str, words: str) -> str:
    if style == "break":
        return "<w:r><w:br/></w:r>"
    shown = DOTTED_LINE if style == "blank" else escape(legal(printable(words)))
    properties = f"<w:rPr>{_RUN_PROPERTIES[style]}</w:rPr>" if style in _RUN_PROPERTIES else ""
    return f'<w:r>{properties}<w:t xml:space="preserve">{shown}</w:t></w:r>'


def field_mark(kind: str, instruction: str = "") -> str:
    """The `begin` of a field with its instruction, the `separate` before its stored result, or its `end`."""
    code = (
        f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>' if instruction else ""
    )
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>{code}'


def field(instruction: str) -> str:
    """A value that the word processor works out, such as a page's number."""
    return field_mark("begin", instruction) + field_mark("separate") + field_mark("end")


def paragraph(
    content: str, style: str = "Normal", *, leads_on: bool = False, align: str = "", new_page: bool = False
) -> str:
    """`content` is runs. A paragraph that `leads_on` stays on the page of the next."""
    properties = (
        f'<w:pStyle w:val="{style}"/>' + "<w:keepNext/>" * leads_on + "<w:pageBreakBefore/>" * new_page
    )
    alignment = f'<w:jc w:val="{align}"/>' if align else ""
    return f"<w:p><w:pPr>{properties}{alignment}</w:pPr>{content}</w:p>"


def cell(paragraphs: str, *, span: int = 1, fill: str = "", at: str = "") -> str:
    """`at` is "center" or "bottom"; by default the content is at the top."""
    properties = [
        f'<w:gridSpan w:val="{span}"/>' if span > 1 else "",
        f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>' if fill else "",
        f'<w:vAlign w:val="{at}"/>' if at else "",
    ]
    return f"<w:tc><w:tcPr>{''.join(properties)}</w:tcPr>{paragraphs}</w:tc>"


def row(cells: Iterable[str], *, is_header: bool = False) -> str:
    """A header is repeated on each page."""
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>{''.join(cells)}</w:tr>"


def lines(colour: str, width_pt: float, *sides: str) -> str:
    """A table's borders. Give `sides` in the order top, left, bottom, right, insideH, insideV."""
    return "".join(
        f'<w:{side} w:val="single" w:sz="{round(8 * width_pt)}" w:color="{colour}"/>' for side in sides
    )


def table(shares: Sequence[float], rows: Iterable[str], borders: str = "", padding_mm: float = 1.0) -> str:
    """As wide as the page's text, with its columns in the proportions of `shares`."""
    grid = "".join(f'<w:gridCol w:w="{twips(PAGE_WIDTH_MM * share / sum(shares))}"/>' for share in shares)
    margins = "".join(
        f'<w:{side} w:w="{twips(padding_mm * part)}" w:type="dxa"/>'
        for side, part in (("top", 0.5), ("left", 1), ("bottom", 0.5), ("right", 1))
    )
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{twips(PAGE_WIDTH_MM)}" w:type="dxa"/><w:tblBorders>{borders}</w:tblBorders>'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )
