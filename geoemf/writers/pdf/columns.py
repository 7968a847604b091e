"""A report's table from some columns of a result's table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from pandas import DataFrame

from geoemf._core.plain import plain
from geoemf.writers.pdf.document import Column, ReportTable
from geoemf.writers.pdf.text import Text, styled
from geoemf.writers.pdf.translation import Rounding, Wording

FIELD_UNIT = "dB(µV/m)"


@dataclass(frozen=True)
class Shown:
    """How the column `name` is headed and written."""

    name: str
    heading: Column
    write: Callable[[Any], Text]

    def headed(self, **changes: Any) -> "Shown":
        return replace(self, heading=replace(self.heading, **changes))


@dataclass(frozen=True)
class Columns:
    """Makes columns, each headed by the phrase that has its name."""

    say: Wording

    def custom(self, name: str, write: Callable[[Any], Text], unit: str = "", width: float = 1) -> Shown:
        return Shown(name, Column(self.say(name), unit, width), write)

    def numbers(self, name: str, decimals: int, unit: str = "", rounding: Rounding = "nearest") -> Shown:
        return self.custom(name, lambda value: self.say.number(value, decimals, rounding=rounding), unit)

    def typed_numbers(self, name: str, unit: str = "") -> Shown:
        return self.custom(name, self.say.short, unit)

    def margins(self, name: str) -> Shown:
        """In dB. A negative one stands out."""

        def write(margin_db: float) -> Text:
            number = self.say.number(margin_db, 2)
            return styled("bad", number) if (plain(margin_db) or 0) < 0 else number

        return self.custom(name, write, "dB")

    def words(self, name: str, width: float, write: Callable[[Any], Text] = str) -> Shown:
        heading = Column(self.say(name), width=width, align="left")
        return Shown(name, heading, lambda value: "–" if plain(value) in (None, "") else write(value))

    def azimuths(self) -> Shown:
        return self.numbers("azimuth_deg", 0, "°").headed(width=0.9)


def grouped(title: Text, *columns: Shown) -> list[Shown]:
    return [column.headed(group=title) for column in columns]


def tabulated(
    caption: Text, frame: DataFrame, columns: Iterable[Shown | None], note: Text = ""
) -> ReportTable:
    """A column that is None does not apply."""
    shown = [column for column in columns if column]
    cells = [[column.write(value) for value in frame[column.name].tolist()] for column in shown]
    return ReportTable(caption, [column.heading for column in shown], list(zip(*cells, strict=True)), note)
