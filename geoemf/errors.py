"""The errors and the warning that geoemf raises."""

import difflib
from collections.abc import Iterable


class GeoemfError(Exception):
    """A fault that the user can mend. The message names the place, the value and the fix."""


class InputError(GeoemfError, ValueError):
    """A file, key, row or argument is wrong."""


class MissingTerrainError(InputError):
    """The terrain model does not cover what the calculation needs."""


class OutputError(GeoemfError):
    """Results could not be written. Earlier results are intact."""


class Cancelled(GeoemfError):
    """The caller set the job's `cancel` event. Earlier results and finished parts are intact."""


class GeoemfWarning(UserWarning):
    """The result stands, but rests on something that the user should know."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the nearest known word, or lists them all if none is near."""
    choices = list(known)
    nearest = difflib.get_close_matches(word.lower(), choices, n=1, cutoff=0.6)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(choices)}."
