"""Which limits hold where."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from geoemf.exposure.limits.far_field import LimitClass
from geoemf.exposure.notes import Note

PUBLIC, SENSITIVE, OCCUPATIONAL = "public", "sensitive", "occupational"

_STORES = ("warehouse", "raktar")  # workplaces in which nobody is taken to stay


@dataclass(frozen=True)
class LimitClasses:
    """`classes` always has 'public'. `by_use` maps a use or a category to a class's name.

    `split_use` gives each of a place's uses, spelled as in `by_use`, with its category.
    """

    classes: Mapping[str, LimitClass]
    by_use: Mapping[str, str]
    split_use: Callable[[str], Sequence[tuple[str, str]]]
    notes: tuple[Note, ...] = ()

    def names_for(self, uses: Iterable[str]) -> set[str]:
        """The classes that these uses fall under. An unknown use counts as a home."""
        return {self._name_for(*part) for use in set(uses) for part in self.split_use(use)}

    def is_unknown(self, use: str) -> bool:
        return any(
            category == "unknown" and word not in self.by_use for word, category in self.split_use(use)
        )

    def _name_for(self, use: str, category: str) -> str:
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
