"""What a run has to say about its result: a code with values, worded only where it is shown."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from geoemf._core.locale.catalogue import worded


@dataclass(frozen=True)
class Notice:
    """Something that a result rests on, and that its user should know.

    Attributes
    ----------
    code : str
        What it is about, such as ``"flat-ground"``. Codes stay the same in later releases.
    values : dict
        The figures and names that its text gives, as numbers, text and lists.
    """

    code: str
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", {name: _plain(value) for name, value in self.values.items()})

    def text(self, language: str = "en") -> str:
        """Word the notice.

        Parameters
        ----------
        language : str, default "en"
            ``"en"`` or ``"hu"``.

        Returns
        -------
        str
            One or more full sentences.
        """
        return worded(f"notice.{self.code}", language, self.values)


def _plain(value: Any) -> Any:
    """Only what JSON holds, so that a notice can be stored and read again as `Notice(**stored)`."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str | PurePath):
        return str(value)
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, Notice):
        return {"code": value.code, "values": value.values}
    if isinstance(value, Mapping):
        return {name: _plain(entry) for name, entry in value.items()}
    return _plain(value.tolist()) if hasattr(value, "tolist") else [_plain(entry) for entry in value]
