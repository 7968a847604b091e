"""Each kind of a document's blocks as WordprocessingML: the counterpart of layout.typ."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from geoemf.writers.docx import wordml as ml
from geoemf.writers.docx.wordml import cell, paragraph, row, runs
from geoemf.writers.pdf.document import Column, Document, Row, Tone
from geoemf.writers.pdf.text import Text, lines, styled, unstyled
from geoemf.writers.pdf.translation import given

_GAP = paragraph("", "Gap")  # two tables with nothing between them would merge
_ALL_ROUND = ("top", "left", "bottom", "right")
_MOST_COLUMNS_AT_FULL_SIZE = 10


class Body:
    """A method for each kind of block. `next_picture` takes a description, and gives the run of the next image."""

    def __init__(self, document: Document, next_picture: Callable[[str], str]) -> None:
        self._document, self._next_picture = document, next_picture
        self._chapters = [b for b in document.blocks if b["kind"] == "heading" and b["level"] == 1]
        self._chapters_set = 0
        self._is_page_full = False

    def xml(self) -> str:
        return "".join(self._set(**block) for block in self._document.blocks)

    def _set(self, kind: str, **content: Any) -> str:
        if self._is_page_full and kind not in ("heading", "contents", "page_break"):
            return paragraph("", "Gap", new_page=self._take_break()) + self._set(kind, **content)
        return "".join(getattr(self, f"_{kind}")(**content))

    def _take_break(self) -> bool:
        is_due, self._is_page_full = self._is_page_full, False
        return is_due

    def _page_break(self) -> Iterator[str]:
        """The next paragraph carries it, since a break of its own can leave a page empty."""
        self._is_page_full = True
        yield ""

    def _cover(self, subtitle: Text) -> Iterator[str]:
        yield paragraph(runs(self._document.title), "Title")
        yield paragraph(runs(given(self._document.site_name)), "SiteName")
        yield paragraph(runs(subtitle), "Subtitle")

    def _contents(self, title: Text) -> Iterator[str]:
        yield paragraph(runs(title), "ContentsHeading", new_page=self._take_break())
        for index, chapter in enumerate(self._chapters):
            entry = (
                _numbered(chapter["number"], chapter["text"])
                + ml.TAB
                + ml.field(f"PAGEREF chapter{index} \\h")
            )
            yield paragraph(f'<w:hyperlink w:anchor="chapter{index}">{entry}</w:hyperlink>', "ContentsEntry")

    def _heading(self, level: int, number: Text, text: Text) -> Iterator[str]:
        content = _numbered(number, text)
        if level == 1:
            index, self._chapters_set = self._chapters_set, self._chapters_set + 1
            mark = f'<w:bookmarkStart w:id="{index}" w:name="chapter{index}"/>'
            content = f'{mark}{content}<w:bookmarkEnd w:id="{index}"/>'
        yield paragraph(content, f"Heading{level}", new_page=self._take_break())

    def _paragraph(self, text: Text, leads_on: bool) -> Iterator[str]:
        yield paragraph(runs(text), leads_on=leads_on, align="both")

    def _items(self, items: Sequence[Text]) -> Iterator[str]:
        return (paragraph(runs(item), "ListBullet") for item in items)

    def _note(self, text: Text) -> Iterator[str]:
        yield paragraph(runs(text), "Note") if text else _GAP

    def _facts(self, rows: Sequence[tuple[Text, Text]], may_break: bool) -> Iterator[str]:
        listed = (
            row([_text_cell(label, "FactLabel", not may_break), _text_cell(value, "Fact", not may_break)])
            for label, value in rows
        )
        yield ml.table((43, 57), listed, ml.lines(ml.RULE, 0.3, "insideH")) + _GAP

    def _formulas(self, rows: Sequence[tuple[str, Text]]) -> Iterator[str]:
        def line(meaning: Text) -> str:
            contents = self._next_picture(unstyled(meaning)), runs(meaning)
            return row(cell(paragraph(content, "Fact", leads_on=True), at="center") for content in contents)

        yield ml.table((47, 53), [line(meaning) for _, meaning in rows]) + _GAP

    def _callout(self, tone: Tone, text: Text) -> Iterator[str]:
        box = cell(paragraph(runs(text), "Fact"), fill=ml.TONE_FILLS[tone])
        yield ml.table((1,), [row([box])], ml.lines(ml.TONES[tone], 2.25, "left"), padding_mm=3.5) + _GAP

    def _table(
        self,
        caption: Text,
        columns: Sequence[Column],
        groups: Sequence[tuple[Text, int]],
        rows: Sequence[Row],
        total: Row,
        note: Text,
        may_break: bool,
    ) -> Iterator[str]:
        style = "TableText" if len(columns) <= _MOST_COLUMNS_AT_FULL_SIZE else "TableTextSmall"

        def line(texts: Row, fill: str) -> str:
            return row(
                _text_cell(text, style, not may_break, column.align, fill=fill)
                for text, column in zip(texts, columns, strict=True)
            )

        body = [line(texts, ml.STRIPE_FILL if index % 2 else "") for index, texts in enumerate(rows)]
        sums = [line([styled("strong", text) for text in total], ml.HEADER_FILL)] if total else []
        if caption:
            yield paragraph(runs(caption), "Caption", leads_on=True)
        yield ml.table(
            [column.width for column in columns],
            [*_header(columns, groups, style), *body, *sums],
            ml.lines(ml.ACCENT, 0.75, "top", "bottom"),
        )
        yield from self._note(note)

    def _form(self, rows: Sequence[Row], leads_on: bool) -> Iterator[str]:
        def line(texts: Row) -> str:
            if len(texts) == 3:
                return row(_text_cell(text, "TableText", leads_on) for text in texts)
            return row(
                _text_cell(styled("strong", text), "TableText", True, span=span, fill=ml.HEADER_FILL)
                for span, text in enumerate(texts, 1)
            )

        borders = ml.lines(ml.RULE, 0.3, *_ALL_ROUND, "insideH", "insideV")
        yield ml.table((12, 68, 90), map(line, rows), borders, padding_mm=1.2)
        yield paragraph("", "Gap", leads_on=leads_on)

    def _figure(self, caption: Text, note: Text, **_: Any) -> Iterator[str]:
        yield paragraph(self._next_picture(unstyled(caption)), "Figure", leads_on=True, align="center")
        yield paragraph(runs(caption), "Caption", leads_on=bool(note))
        yield from self._note(note)

    def _signature(self, statement: Sequence[Text], lines: Sequence[Text]) -> Iterator[str]:
        said = "".join(paragraph(runs(text), leads_on=True, align="both") for text in statement)
        room = paragraph("", leads_on=True) * 2
        dots = paragraph(runs(ml.DOTTED_LINE), "Fact", align="center")
        blanks = (cell(dots + paragraph(runs(label), "FactLabel", align="center")) for label in lines)
        rows = [row([cell(said + room, span=len(lines))]), row(blanks)]
        yield ml.table([1] * len(lines), rows, ml.lines(ml.ACCENT, 0.6, *_ALL_ROUND), padding_mm=4) + _GAP


def _numbered(number: Text, title: Text) -> str:
    return runs(number) + ml.TAB + runs(title) if number else runs(title)


def _text_cell(text: Text, style: str, leads_on: bool, align: str = "", **look: Any) -> str:
    return cell(paragraph(runs(text), style, leads_on=leads_on, align=align), **look)


def _header(columns: Sequence[Column], groups: Sequence[tuple[Text, int]], style: str) -> Iterator[str]:
    has_units = any(column.unit for column in columns)

    def heading(text: Text, align: str, span: int = 1) -> str:
        return _text_cell(text, style, True, align, span=span, fill=ml.HEADER_FILL, at="bottom")

    def title(column: Column) -> Text:
        return lines([styled("strong", column.title), column.unit or "\N{NO-BREAK SPACE}" * has_units])

    if groups:
        yield row((heading(styled("strong", text), "center", span) for text, span in groups), is_header=True)
    yield row((heading(title(column), column.align) for column in columns), is_header=True)
