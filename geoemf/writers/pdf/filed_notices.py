"""Notices as a filed document words them: what they say of the result, without their place and their advice."""

import re
from collections.abc import Iterable

from geoemf._core.locale.catalogue import catalogue, filled
from geoemf._core.run.notices import Notice

_SENTENCE_END = re.compile(r"(?<=[^\d\s]\.) (?=[A-ZÁÉÍÓÖŐÚÜŰ\['„{])")  # "3. fejezet" ends none
_PLACE = re.compile(r"^\{(?:file|path|place|source)\}: (.)")


def filed_template(code: str, language: str) -> str:
    """The text of `filed.notice.<code>`, or else the notice's first sentence, less the file that it begins with."""
    texts = catalogue(language)
    first_sentence = _SENTENCE_END.split(texts[f"notice.{code}"])[0]
    return texts.get(f"filed.notice.{code}", _PLACE.sub(lambda found: found[1].upper(), first_sentence))


def filed_texts(notices: Iterable[Notice], language: str) -> list[str]:
    """Each once. A notice with nothing to say of the result is left out."""
    texts = (filled(filed_template(notice.code, language), language, notice.values) for notice in notices)
    return [text for text in dict.fromkeys(texts) if text]
