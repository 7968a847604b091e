"""The library's errors, as the page puts them beside its fields."""

import re
from typing import Any

# Such as "the site: [[antenna]] 2, array.bays[1] = 0: it should be…"
_PLACED = re.compile(
    r"the site: \[\[?(?P<table>\w+)\]\]?(?: (?P<number>\d+))?(?:,? (?P<keys>[\w.\[\]]+))?(?: = .*?)?: (?P<text>.+)"
)


def faults_of(message: str) -> list[dict[str, Any]]:
    """For each line that names a key: the path to that key, and what is wrong with it."""
    faults = []
    for found in filter(None, map(_PLACED.fullmatch, message.splitlines())):
        keys = [found["table"], *filter(None, [found["number"]]), *re.findall(r"\w+", found["keys"] or "")]
        path = [int(key) - 1 if key.isdecimal() else key for key in keys]
        faults.append({"path": path, "text": found["text"][0].upper() + found["text"][1:]})
    return faults
