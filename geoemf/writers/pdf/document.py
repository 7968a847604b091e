"""A report as plain blocks, which layout.typ sets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from geoemf.writers.pdf.text import Text, joined, unstyled
from geoemf.writers.pdf.translation import Wording
from geoemf.writers.style import Symbol

Tone = Literal["good", "bad", "doubt", "plain"]
Row = Sequence[Text]

_MOST_ROWS_KEPT_TOGETHER = 36
_MOST_LETTERS_KEPT_TOGETHER = 1900


@dataclass(frozen=True)
class Column:
    """`width` is a share of the page's. Neighbours with the same `group` have it as a common heading."""

    title: Text
    unit: str = ""
    width: float = 1.0
    align: Literal["left", "center", "right"] = "right"
    group: Text = ""


@dataclass(frozen=True)
class ReportTable:
    caption: Text
    columns: Sequence[Column]
    rows: Sequence[Row]
    note: Text = ""
    total: Row = ()

    def folded(self) -> "ReportTable":
        """The second half of the rows beside the first, for a narrow table."""
        half = (len(self.rows) + 1) // 2
        second = [*self.rows[half:], [""] * len(self.columns)]
        rows = [[*left, "", *right] for left, right in zip(self.rows[:half], second, strict=False)]
        return ReportTable(
            self.caption, [*self.columns, Column("", width=0.2), *self.columns], rows, self.note
        )


@dataclass(frozen=True)
class Label:
    """Text over a picture, centred `x_mm` from its left edge and `y_mm` from its bottom."""

    text: str
    x_mm: float
    y_mm: float
    size_pt: float
    is_strong: bool = False


@dataclass(frozen=True)
class LegendEntry:
    label: Text
    kind: Literal["point", "line", "polygon"]
    symbol: Symbol


@dataclass(frozen=True)
class Picture:
    """A drawing, over a `backdrop` of the same size. Labels are set by Typst, as all users' text is."""

    svg: bytes
    width_mm: float
    height_mm: float
    backdrop_jpeg: bytes | None = None
    labels: Sequence[Label] = ()
    legend: Sequence[LegendEntry] = ()
    note: Text = ""


@dataclass
class Document:
    """Tables and figures are numbered within their chapter."""

    say: Wording
    title: Text
    site_name: str
    notice: str
    blocks: list[dict[str, Any]] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    _counts: dict[str, int] = field(default_factory=dict)
    _chapter: str = ""

    def add(self, kind: str, **content: Any) -> None:
        self.blocks.append({"kind": kind, **content})

    def _next(self, counted: str) -> int:
        self._counts[counted] = self._counts.get(counted, 0) + 1
        return self._counts[counted]

    def _caption(self, kind: str, caption: Text) -> Text:
        if not caption:
            return ""
        number = f"{self._chapter}.{self._next(kind + self._chapter)}"
        return joined([self.say(kind, number=number), caption], " ")

    def chapter(self, title: Text) -> None:
        self._chapter = str(self._next("chapter"))
        number = self.say("chapter", number=self._chapter)
        self.add("heading", level=1, number=number, text=title)

    def appendix(self, title: Text) -> None:
        self._chapter = chr(ord("A") + self._next("appendix") - 1)
        number = self.say("chapter", number=self._chapter)
        self.add("heading", level=1, number=number, text=title)

    def page_break(self) -> None:
        self.add("page_break")

    def preface(self, title: Text) -> None:
        self.add("heading", level=1, number="", text=title)

    def heading(self, title: Text) -> None:
        self.add("heading", level=2, number="", text=title)

    def paragraph(self, *sentences: Text, leads_on: bool = False) -> None:
        """One that `leads_on` stays on the page of what follows it."""
        if any(sentences):
            self.add("paragraph", text=joined(sentences, " "), leads_on=leads_on)

    def items(self, entries: Iterable[Text]) -> None:
        if listed := [entry for entry in entries if entry]:
            self.add("items", items=listed)

    def facts(self, rows: Iterable[tuple[Text, Text]]) -> None:
        """Labels and their values."""
        listed = list(rows)
        self.add("facts", rows=listed, may_break=_is_long(listed))

    def formulas(self, say: Wording, keys: Iterable[str]) -> None:
        """Each key names a formula in Typst's notation, and `<key>_meaning` what it gives."""
        self.add("formulas", rows=[(say.phrase(key), say(f"{key}_meaning")) for key in keys])

    def callout(self, tone: Tone, *sentences: Text) -> None:
        self.add("callout", tone=tone, text=joined(sentences, " "))

    def table(self, table: ReportTable) -> None:
        self.add(
            "table",
            caption=self._caption("table", table.caption),
            columns=table.columns,
            groups=_groups(table.columns),
            rows=table.rows,
            total=table.total,
            note=table.note,
            may_break=_is_long(table.rows),
        )

    def figure(self, caption: Text, picture: Picture) -> None:
        layers = {"jpg": picture.backdrop_jpeg, "svg": picture.svg}
        files = {f"{len(self.blocks)}.{suffix}": content for suffix, content in layers.items() if content}
        self.files |= files
        self.add(
            "figure",
            caption=self._caption("figure", caption),
            files=list(files),
            width_mm=picture.width_mm,
            height_mm=picture.height_mm,
            labels=picture.labels,
            legend=picture.legend,
            note=picture.note,
        )


def _is_long(rows: Sequence[Row]) -> bool:
    letters = sum(len(unstyled(cell)) for row in rows for cell in row)
    return len(rows) > _MOST_ROWS_KEPT_TOGETHER or letters > _MOST_LETTERS_KEPT_TOGETHER


def _groups(columns: Sequence[Column]) -> list[tuple[Text, int]]:
    """Common headings, and how many columns each spans."""
    groups: list[tuple[Text, int]] = []
    for column in columns:
        span = groups.pop()[1] if groups and groups[-1][0] == column.group else 0
        groups.append((column.group, span + 1))
    return groups if any(title for title, _ in groups) else []
