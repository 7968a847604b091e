"""A report's phrases and figures in one language. Every number is rounded and written here."""

import functools
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from geoemf._core.locale.catalogue import catalogue, local_digits
from geoemf._core.notation import format_dms
from geoemf._core.plain import plain
from geoemf._core.rounding import down, up
from geoemf.writers import language
from geoemf.writers.pdf.text import BLANK, Text, joined, marked_up, unstyled

Rounding = Literal["nearest", "up", "down"]
_ROUNDERS: dict[Rounding, Callable[[float, int], float]] = {"nearest": round, "up": up, "down": down}
_BEFORE_UNIT = re.compile(r"(?<=[\d}]) (?=%|(?:k?m|[kMG]Hz|dB)\b)")
_GROUPED_FROM = 10_000
_CREDIT_WORDS = "quoted_in_credits."


@functools.cache
def phrases(code: str) -> dict[str, str]:
    """A language's catalogue, with figures tied to their units."""
    return {key: _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", phrase) for key, phrase in catalogue(code).items()}


def _decimals_for(value: float, digits: int) -> int:
    return max(digits - 1 - math.floor(math.log10(abs(value))), 0)


@dataclass(frozen=True)
class Wording:
    """Call it with a key of its `table` in the catalogue, and the values that the phrase names.

    In a document that `is_filed`, the phrase "filed.<key>" stands in for "<key>" wherever there is one.
    """

    language: str
    table: str = ""
    is_filed: bool = False

    def at(self, table: str) -> "Wording":
        return replace(self, table=f"{table}.")

    def has(self, key: str) -> bool:
        return self._found(self.table + key) is not None

    def _found(self, key: str) -> str | None:
        texts = phrases(self.language)
        return texts.get(f"filed.{key}", texts.get(key)) if self.is_filed else texts.get(key)

    def phrase(self, key: str) -> str:
        """As the catalogue has it. Keys that the table lacks are those of [common]."""
        found = self._found(self.table + key if self.has(key) else f"common.{key}")
        if found is None:
            raise KeyError(self.table + key)
        return found

    def __call__(self, key: str, /, **values: Text) -> Text:
        return marked_up(self.phrase(key), values)

    def bare(self, key: str, /, **values: Text) -> str:
        """Without styles, for drawings."""
        return unstyled(self(key, **values))

    def quoted(self, english: str) -> str:
        """A title or source from the package's data files. A user's own words come back as they are."""
        return phrases(self.language).get(f"quoted.{english}", english)

    def credits(self, credits: Iterable[str]) -> str:
        """The publishers' own sentences, with the words that the catalogue knows translated. Names stay."""
        text = "; ".join(credits)
        for key, translation in catalogue(self.language).items():
            if key.startswith(_CREDIT_WORDS):
                text = text.replace(key.removeprefix(_CREDIT_WORDS), translation)
        return text

    def number(self, value: Any, decimals: int = 0, unit: str = "", rounding: Rounding = "nearest") -> str:
        """With a fixed count of decimals; a dash for no result."""
        if isinstance(value, float) and math.isinf(value):
            return "∞" if value > 0 else "−∞"
        if (value := plain(value)) is None:
            return language.NO_RESULT
        value = _ROUNDERS[rounding](value, decimals)
        digits = f"{value:z{',' if abs(value) >= _GROUPED_FROM else ''}.{decimals}f}"
        gap = "\N{NO-BREAK SPACE}" if unit not in ("", "°") else ""
        return local_digits(digits, self.language).replace("-", "−") + gap + unit

    def short(
        self, value: Any, unit: str = "", most_decimals: int = 6, rounding: Rounding = "nearest"
    ) -> str:
        """With no trailing zeros, for values that the user typed."""
        if plain(value) is None:
            return self.number(value)
        fraction = f"{_ROUNDERS[rounding](float(value), most_decimals):.{most_decimals}f}".partition(".")[2]
        return self.number(value, len(fraction.rstrip("0")), unit, rounding)

    def significant(self, value: Any, digits: int, unit: str = "", rounding: Rounding = "nearest") -> str:
        """With at least so many significant digits; whole numbers are not cut."""
        if not plain(value):
            return self.number(value, 0, unit)
        return self.number(value, _decimals_for(value, digits), unit, rounding)

    def limit(self, value: float) -> str:
        """To four digits at most, and never above the limit itself."""
        return self.short(value, "", _decimals_for(value, 4), "down")

    def people(self, count: Any) -> str:
        return self.number(count, 0, self.bare("persons"))

    def percent(self, share: Any, decimals: int = 1) -> str:
        if plain(share) is None:
            return language.NO_RESULT
        return self.bare("percent", number=self.number(100 * share, decimals))

    def several(self, values: Iterable[Any], unit: str = "", most_decimals: int = 2) -> str:
        return "; ".join(self.short(value, unit, most_decimals) for value in values)

    def angles(self, lat: float, lon: float) -> tuple[str, str]:
        """Latitude and longitude to the second."""

        def written(angle: str) -> str:
            return self.bare(f"hemisphere_{angle[-1]}", angle=angle[:-1].replace("'", "′").replace('"', "″"))

        latitude, longitude = format_dms(lat, lon)
        return written(latitude), written(longitude)

    def position(self, lat: float, lon: float) -> Text:
        return joined(self.angles(lat, lon), ", ")

    def yes_no(self, value: Any) -> Text:
        return language.NO_RESULT if plain(value) is None else self("yes" if value else "no")


def given(value: Text | None) -> Text:
    """What the user stated, or a blank for it."""
    return value if value and unstyled(value).strip() else BLANK
