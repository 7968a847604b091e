"""The assumptions and gaps of an assessment. Each is a notice from the catalogue, and the graver ones are warnings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import give


@dataclass(frozen=True)
class Note:
    """A notice that an exposure check lists among its assumptions."""

    notice: Notice
    is_warning: bool

    @property
    def code(self) -> str:
        return self.notice.code

    @property
    def values(self) -> Mapping[str, Any]:
        return self.notice.values

    @property
    def text(self) -> str:
        return self.notice.text()


def remark(code: str, /, **values: object) -> Note:
    return Note(Notice(code, values), is_warning=False)


def warning(code: str, /, **values: object) -> Note:
    """Make a note, and tell the user of it."""
    give(notice := Notice(code, values))
    return Note(notice, is_warning=True)
