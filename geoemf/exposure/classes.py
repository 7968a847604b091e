"""Which limits hold where."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from geoemf.exposure.limits.far_field import LimitClass
from geoemf.exposure.notes import Note

PUBLIC, SENSITIVE, OCCUPATIONAL = "public", "sensitive", "occupational"

_STORES = ("warehouse", "raktár")  # workplaces in which nobody is taken to stay


@dataclass(frozen=True)
class LimitClasses:
    """`classes` always has 'public'. `by_use` maps a use or a category, in lower case, to a class's name."""

    classes: Mapping[str, LimitClass]
    by_use: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    def name_for(self, use: str, category: str) -> str:
        """The class of a building or a point. One of unknown use counts as a home."""
        use = use.casefold()
        for key in (use, category, "home" if category == "unknown" else category):
            if key in self.by_use:
                return self.by_use[key]
        if SENSITIVE not in self.classes or category == "other":
            return PUBLIC
        if category != "workplace":
            return SENSITIVE
        return (
            SENSITIVE
            if self.classes[SENSITIVE].governing.covers_workplaces and use not in _STORES
            else PUBLIC
        )
