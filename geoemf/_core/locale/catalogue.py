"""The catalogue of each language, and how values are written into its texts.

A text names its values as `str.format` does, and numbers get the language's marks. There are four more forms:

    {names}                 a list: its first five items, and how many more there are
    {names:all}             a list in full
    {area:@plan.areas}      a code, or a list of codes, worded by that table of the catalogue
    {count:|cell|cells}     the first word if the value is 1, and else the second
"""

import functools
import numbers
import string
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from geoemf.errors import InputError, did_you_mean

_FOLDER = Path(__file__).parent


def languages() -> list[str]:
    """English, then each other language that has a catalogue."""
    return ["en", *sorted({path.parent.name for path in _FOLDER.glob("*/*.toml")} - {"en"})]


@functools.cache
def catalogue(language: str) -> dict[str, str]:
    """All texts of a language, by dotted keys."""
    if language not in languages():
        raise InputError(f"language '{language}' is not known. {did_you_mean(str(language), languages())}")
    texts: dict[str, str] = {}
    for path in sorted((_FOLDER / language).glob("*.toml")):
        found = _flattened(tomllib.loads(path.read_text(encoding="utf-8")))
        if repeated := found.keys() & texts.keys():
            raise KeyError(f"{path} repeats {', '.join(sorted(repeated))}")
        texts |= found
    return texts


def _flattened(table: dict[str, Any], prefix: str = "") -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, value in table.items():
        flat |= _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def decimal_mark(language: str) -> str:
    return catalogue(language)["marks.decimal"]


@functools.cache
def _marks(language: str) -> dict[int, str]:
    return {ord("."): decimal_mark(language), ord(","): catalogue(language)["marks.thousands"]}


def local_digits(digits: str, language: str) -> str:
    """A number that Python has written, with the language's marks."""
    return digits.translate(_marks(language))


def some_of(names: Iterable[object], most: int = 5, language: str = "en") -> str:
    """The first few names, and how many more there are."""
    listed = [str(name) for name in names]
    shown = ", ".join(listed[:most])
    if len(listed) <= most:
        return shown
    return worded("marks.and_more", language, {"names": shown, "count": len(listed) - most})


def worded(key: str, language: str, values: Mapping[str, Any]) -> str:
    """A catalogue's text with its values."""
    return filled(catalogue(language)[key], language, values)


def filled(text: str, language: str, values: Mapping[str, Any]) -> str:
    """A text in the catalogue's notation, with its values."""
    return _Formatter(language).vformat(text, (), values)


class _Formatter(string.Formatter):
    def __init__(self, language: str) -> None:
        self._language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("|"):
            return format_spec.split("|")[1 if value == 1 else 2]
        if isinstance(value, list | tuple):
            is_whole = format_spec == "all"
            items = [self.format_field(item, "" if is_whole else format_spec) for item in value]
            return some_of(items, len(items) if is_whole else 5, self._language)
        if format_spec.startswith("@"):
            return catalogue(self._language)[f"{format_spec[1:]}.{value}"]
        if isinstance(value, Mapping) and "en" in value:  # a data file's text in each language
            return str(value.get(self._language, value["en"]))
        if isinstance(value, Mapping):  # one notice within another
            return worded(f"notice.{value['code']}", self._language, value["values"])
        if isinstance(value, numbers.Real):
            default = "" if isinstance(value, numbers.Integral) else "g"
            return local_digits(format(value, format_spec or default), self._language)
        return format(in_language(value, self._language), format_spec)


class Phrase(str):
    """A label that reads as English, and that `in_language` words in any language."""

    _key: str | None
    _layout: str
    _figures: tuple[Any, ...]
    _values: Mapping[str, Any]


def _made(key: str | None, layout: str, figures: tuple[Any, ...], values: Mapping[str, Any]) -> Phrase:
    made = Phrase(_Formatter("en").vformat(catalogue("en")[key] if key else layout, figures, values))
    made._key, made._layout, made._figures, made._values = key, layout, figures, values
    return made


def phrase(key: str, /, **values: Any) -> Phrase:
    """The catalogue's text of this key."""
    return _made(key, "", (), values)


def figures(layout: str, /, *values: Any) -> Phrase:
    """Numbers, units and phrases that need no words of their own: `figures("{:,.1f} km²", area_km2)`."""
    return _made(None, layout, values, {})


def in_language(text: str, language: str) -> str:
    """A phrase in that language. Any other text is the user's own, and stays as it is."""
    if not isinstance(text, Phrase):
        return text
    layout = catalogue(language)[text._key] if text._key else text._layout
    return _Formatter(language).vformat(layout, text._figures, text._values)
