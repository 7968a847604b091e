"""Notices as a filed document words them: what they say of the result, without their advice."""

import re
from collections.abc import Iterable

from geoemf._core.locale.catalogue import catalogue, filled
from geoemf._core.run.notices import Notice

_SENTENCE_END = re.compile(r"(?<=[^\d\s]\.) (?=[A-ZÁÉÍÓÖŐÚÜŰ\['„{])")  # "3. fejezet" ends none


def filed_template(code: str, language: str) -> str:
    """The text of `filed.notice.<code>` if there is one, and else the notice's first sentence."""
    texts = catalogue(language)
    return texts.get(f"filed.notice.{code}", _SENTENCE_END.split(texts[f"notice.{code}"])[0])


def filed_texts(notices: Iterable[Notice], language: str) -> list[str]:
    """Each once. A notice with nothing to say of the result is left out."""
    texts = (filled(filed_template(notice.code, language), language, notice.values) for notice in notices)
    return [text for text in dict.fromkeys(texts) if text]
