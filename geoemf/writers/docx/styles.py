"""The paragraph styles of a report, by which its editor can restyle it as a whole."""

from xml.sax.saxutils import quoteattr

from geoemf.writers.docx.wordml import ACCENT, INK, QUIET, twips
from geoemf.writers.pdf.drawing import PAGE_WIDTH_MM

_FONT = "Times New Roman"  # every office suite has it, or one of the same widths
_NUMBER_MM = 10


def _tabs(*stops: tuple[str, float, str]) -> str:
    tabs = (f'<w:tab w:val="{side}" w:leader="{leader}" w:pos="{twips(mm)}"/>' for side, mm, leader in stops)
    return f"<w:tabs>{''.join(tabs)}</w:tabs>"


def _style(
    name: str,
    size_pt: float,
    space_pt: tuple[float, float] = (0, 0),
    colour: str = INK,
    *,
    is_bold: bool = False,
    first: str = "",
    last: str = "",
) -> str:
    """`first` and `last` are the paragraph's properties that the schema puts before and after its spacing."""
    identifier = name.title().replace(" ", "")
    kind = 'w:default="1"' if name == "Normal" else ""
    based_on = "" if name == "Normal" else '<w:basedOn w:val="Normal"/>'
    before, after = (round(20 * points) for points in space_pt)
    return (
        f'<w:style w:type="paragraph" {kind} w:styleId="{identifier}"><w:name w:val="{name}"/>{based_on}<w:qFormat/>'
        f'<w:pPr>{first}<w:spacing w:before="{before}" w:after="{after}"/>{last}</w:pPr>'
        f'<w:rPr>{"<w:b/>" * is_bold}<w:color w:val="{colour}"/><w:sz w:val="{round(2 * size_pt)}"/></w:rPr></w:style>'
    )


def styles_xml(language: str) -> str:
    """The content of styles.xml. Lower-case names are those by which Word knows its own styles."""
    keep = "<w:keepNext/>"
    hanging = f'<w:ind w:left="{twips(_NUMBER_MM)}" w:hanging="{twips(_NUMBER_MM)}"/>'
    margins = _tabs(("right", PAGE_WIDTH_MM, "none"))
    entry = _tabs(("left", _NUMBER_MM, "none"), ("right", PAGE_WIDTH_MM, "dot"))
    bullet = '<w:numPr><w:numId w:val="1"/></w:numPr>'  # the bullets of python-docx's template
    return "".join(
        [
            f'<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="{_FONT}" w:hAnsi="{_FONT}" w:cs="{_FONT}"/>'
            f"<w:lang w:val={quoteattr(language)}/></w:rPr></w:rPrDefault></w:docDefaults>",
            _style("Normal", 10.5, (0, 6), first="<w:widowControl/>"),
            _style("Title", 25, (36, 8), ACCENT, is_bold=True),
            _style("Site Name", 17, (0, 6)),
            _style("Subtitle", 11.5, (0, 18), QUIET),
            _style(
                "heading 1",
                13.5,
                (16, 7),
                ACCENT,
                is_bold=True,
                first=keep,
                last=f'{hanging}<w:outlineLvl w:val="0"/>',
            ),
            _style(
                "heading 2", 11, (10, 5), ACCENT, is_bold=True, first=keep, last='<w:outlineLvl w:val="1"/>'
            ),
            _style("Contents Heading", 13.5, (0, 7), ACCENT, is_bold=True, first=keep),
            _style("Contents Entry", 10.5, (0, 1), first=entry),
            _style("List Bullet", 10.5, (0, 4), first=bullet),
            _style("Figure", 10.5, (8, 0)),
            _style("caption", 9.5, (6, 4)),
            _style("Note", 8, (3, 9), QUIET),
            _style("Fact", 10),
            _style("Fact Label", 10, colour=QUIET),
            _style("Table Text", 9),
            _style("Table Text Small", 8),
            _style("Gap", 6),
            _style("header", 8.5, colour=QUIET, first=margins),
            _style("footer", 8, colour=QUIET, first=margins),
        ]
    )
