"""The sets of limits that ship with geoemf."""

import functools
import tomllib
from importlib import resources

from geoemf.errors import InputError, did_you_mean
from geoemf.exposure.limits.model import LimitSet

_FOLDER = resources.files("geoemf.exposure.limits") / "sets"


def bundled_names() -> list[str]:
    return sorted(
        file.name.removesuffix(".toml") for file in _FOLDER.iterdir() if file.name.endswith(".toml")
    )


@functools.cache
def bundled_limits(name: str) -> LimitSet:
    """A set by its name, such as hu-63-2004."""
    if name not in bundled_names():
        raise InputError(
            f"'{name}' is not a set of limits. {did_you_mean(name, bundled_names())} "
            "'geoemf limits' lists them; the name of your own file must end in .toml."
        )
    table = tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
    return completed(LimitSet.model_validate(table), name)


def completed(limits: LimitSet, name: str) -> LimitSet:
    """The set with its name, and with the levels and sums that it leaves to the set it extends."""
    update: dict[str, object] = {"name": limits.name or name, "title": limits.title or limits.name or name}
    if limits.extends:
        base = bundled_limits(limits.extends)
        update |= {
            "levels": limits.levels or base.levels,
            "sums": limits.sums or base.sums,
            "remarks": limits.remarks or base.remarks,
            "mixed_bands": limits.mixed_bands or (None if limits.levels else base.mixed_bands),
            "sensitive": limits.sensitive or base.sensitive,
        }
        if not limits.levels:
            update |= {
                key: getattr(base, key)
                for key in {"covers_links", "limits_peaks", "allows_body_average"} - limits.model_fields_set
            }
    return limits.model_copy(update=update)
