"""How the exposure report words classes of limits and quotients."""

from typing import Any

from geoemf.exposure.limits.far_field import LimitClass
from geoemf.outputs.plain import plain
from geoemf.outputs.report.text import Text
from geoemf.outputs.report.wording import Wording

_BY_USE = "use-"
_LEAST_QUOTIENT = 0.0001


def class_name(say: Wording, name: str) -> Text:
    say = say.at("exposure.classes")
    return say("by_use", use=name.removeprefix(_BY_USE)) if name.startswith(_BY_USE) else say(name)


def limit_titles(say: Wording, limits: LimitClass) -> str:
    return "; ".join(say.quoted(each.title or each.name) for each in limits.sets)


def quotient(say: Wording, value: Any) -> str:
    """Rounded up, so that no excess reads as 1."""
    if plain(value) is not None and value < _LEAST_QUOTIENT:
        return f"<\N{NO-BREAK SPACE}{say.short(_LEAST_QUOTIENT)}"
    return say.significant(value, 3, rounding="up")
