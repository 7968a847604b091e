"""Styled text. Only the catalogues' own phrases are read for marks, so what a user typed stays as typed."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple


class TextRun(NamedTuple):
    style: Literal["plain", "strong", "italic", "sub", "code", "blank", "break", "good", "bad", "doubt"]
    text: str


Text = str | tuple[TextRun, ...]

BLANK: Text = (TextRun("blank", ""),)  # a dotted line, to be filled in by hand

_MARK = re.compile(r"\{(\w+)\}|\*\*(.+?)\*\*|\*(.+?)\*|~(.+?)~|`(.+?)`")


def spans(text: Text) -> tuple[TextRun, ...]:
    return (TextRun("plain", text),) if isinstance(text, str) else text


def unstyled(text: Text) -> str:
    return "".join(span.text for span in spans(text))


def styled(style: Literal["strong", "code", "good", "bad", "doubt"], text: Text) -> Text:
    return tuple(TextRun(style, span.text) if span.style == "plain" else span for span in spans(text))


def joined(parts: Iterable[Text], separator: str = "") -> Text:
    """The parts that are not empty."""
    pieces = [span for part in parts if part for span in (TextRun("plain", separator), *spans(part))]
    return tuple(span for span in pieces[1:] if span != TextRun("plain", ""))


def lines(parts: Iterable[Text]) -> Text:
    """The parts that are not empty, one under the other."""
    return tuple(span for part in parts if part for span in (TextRun("break", " "), *spans(part)))[1:]


def marked_up(phrase: str, values: Mapping[str, Text]) -> Text:
    """A catalogue's phrase, with {name}, **strong**, *italic*, ~subscript~ and `code` in it."""
    parts: list[Text] = []
    position = 0
    for mark in _MARK.finditer(phrase):
        parts.append(phrase[position : mark.start()])
        name, strong, italic, sub, code = mark.groups()
        if name:
            parts.append(values[name])
        elif strong:
            parts.append(styled("strong", marked_up(strong, values)))
        else:
            parts.append((TextRun("italic" if italic else "sub" if sub else "code", italic or sub or code),))
        position = mark.end()
    return joined([*parts, phrase[position:]])


def printable(text: str) -> str:
    """Control characters and lone surrogates, which a PDF cannot show, become spaces."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in text)
