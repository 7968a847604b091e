"""A site's tables as plain dictionaries and lists: taking them in, changing them, and making them fit for TOML."""

import datetime
import os
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

from geoemf.errors import InputError
from geoemf.site.memory import Features, TerrainModel, is_data_frame
from geoemf.site.section import SiteTable


def own_copy(value: Any) -> Any:
    """A copy that the caller's later changes do not reach. A key whose value is None counts as not given."""
    if isinstance(value, SiteTable):
        return own_copy(_with_absolute_paths(value.as_typed()))
    if isinstance(value, Mapping):
        return {key: own_copy(entry) for key, entry in value.items() if entry is not None}
    if isinstance(value, list | tuple | range):
        return [own_copy(entry) for entry in value]
    if is_data_frame(value):
        return Features(value.copy())
    return own_copy(value.tolist()) if hasattr(value, "tolist") else value  # NumPy's numbers and arrays


def _with_absolute_paths(value: Any) -> Any:
    """A checked table's paths start at the working folder, and no longer at the site's."""
    if isinstance(value, dict):
        return {key: _with_absolute_paths(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_with_absolute_paths(entry) for entry in value]
    return value.absolute() if isinstance(value, Path) else value


def merged(current: Any, change: Any, key: str = "") -> Any:
    """A mapping merges key by key, None removes a key, and anything else takes the place of what was there."""
    if not isinstance(change, Mapping):
        return own_copy(change)
    if isinstance(current, list) and current and isinstance(current[0], dict):
        if len(current) > 1:
            raise InputError(f"{key}: there are {len(current)} such tables, so give the whole list of them.")
        return [merged(current[0], change, key)]
    table = dict(current) if isinstance(current, dict) else {}
    for name, entry in change.items():
        if entry is None:
            table.pop(name, None)
        else:
            table[name] = merged(table.get(name), entry, name)
    return table


def writable(value: Any, keys: tuple[str, ...] = ()) -> Any:
    """The same with only what TOML holds, and each table's plain keys before the tables within it."""
    if isinstance(value, dict):
        entries = {str(key): writable(entry, (*keys, str(key))) for key, entry in value.items()}
        return dict(sorted(entries.items(), key=lambda pair: _is_table(pair[1])))
    if isinstance(value, list):
        return [writable(entry, keys) for entry in value]
    if isinstance(value, PurePath):
        return value.as_posix()
    if isinstance(value, str | int | float | datetime.date):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if not isinstance(value, Features | TerrainModel):
        return str(value)  # what the checks take by its text, such as a CRS
    raise InputError(
        f"[{keys[0]}] {'.'.join(keys[1:])} is an object in memory, which a site file cannot hold. Save it, and "
        "give its path with site.replace."
    )


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and any(isinstance(v, dict) for v in value))
