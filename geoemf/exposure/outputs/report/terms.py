"""How the exposure report words classes of limits and quotients."""

from collections.abc import Iterable
from typing import Any

from geoemf._core.plain import plain
from geoemf.exposure.classes import OCCUPATIONAL
from geoemf.exposure.limits.model import LimitSet
from geoemf.exposure.results import ApproachDistance
from geoemf.writers.pdf.text import Text
from geoemf.writers.pdf.translation import Wording

_BY_USE = "use-"
_LEAST_QUOTIENT = 0.0001


def class_name(say: Wording, name: str) -> Text:
    say = say.at("exposure.classes")
    return say("by_use", use=name.removeprefix(_BY_USE)) if name.startswith(_BY_USE) else say(name)


def sets_for_the_public(distance: ApproachDistance) -> list[LimitSet]:
    classes = (limits for name, limits in distance.classes.items() if name != OCCUPATIONAL)
    return list({each.name: each for limits in classes for each in limits.sets}.values())


def limit_titles(say: Wording, sets: Iterable[LimitSet]) -> str:
    return "; ".join(say.quoted(each.title or each.name) for each in sets)


def quotient(say: Wording, value: Any) -> str:
    """Rounded up, so that no excess reads as 1."""
    if plain(value) is not None and value < _LEAST_QUOTIENT:
        return f"<\N{NO-BREAK SPACE}{say.short(_LEAST_QUOTIENT)}"
    return say.significant(value, 3, rounding="up")
