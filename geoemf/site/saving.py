"""Saving a changed site into the file that it came from."""

import difflib
import tomllib
from collections.abc import MutableMapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable

from geoemf._core.run.provenance import checksum, recording_silently
from geoemf.errors import InputError, OutputError
from geoemf.site.model import Site
from geoemf.site.rewriting import save_lines
from geoemf.site.site_file import load_site
from geoemf.site.toml_file import mended_lines, read_tables


def save_site(site: Site) -> Site:
    """Write a changed site into its own file, whose comments and layout stay.

    Parameters
    ----------
    site : Site
        A site from `load_site`, or one that `replace` has made from it.

    Returns
    -------
    Site
        The site as the file now gives it. Make further changes from this one.

    Raises
    ------
    InputError
        If the site has no file, or holds an object in memory.
    OutputError
        If the file has changed since it was read, or cannot be written. It is then left as it is.
    """
    path = site._origin.path
    if path is None:
        raise InputError("This site came from no file. Write the text of its to_toml() into a new one.")
    wanted = tomllib.loads(site.to_toml())
    if "format" not in site._tables():
        del wanted["format"]
    _require_unchanged(site)
    with recording_silently():  # loading has given this file's notices
        typed = read_tables(path)[1]
    mended = mended_lines(typed, path)
    try:
        document = tomlkit.parse("\n".join(mended))
        _update_table(document, document.unwrap(), wanted)
        text = tomlkit.dumps(document)
        is_faithful = tomllib.loads(text) == wanted
    except (TOMLKitError, ValueError):
        is_faithful = False
    if not is_faithful:
        raise OutputError(f"{path} cannot take this change in its present layout. Make it in an editor.")
    as_typed = dict(zip(mended, typed, strict=True))
    _require_unchanged(site)
    save_lines([as_typed.get(line, line) for line in text.split("\n")], path, path)
    return load_site(path)


def _require_unchanged(site: Site) -> None:
    path = site._origin.path
    if path and checksum(path) != site._origin.file_checksum:
        raise OutputError(f"{path} has changed since it was read, so it is left as it is. Load it again.")


def _update_table(table: MutableMapping[str, Any], old: dict[str, Any], new: dict[str, Any]) -> None:
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        if key not in old:
            table[key] = _inline(value) if isinstance(table, InlineTable) else value
        elif old[key] != value:
            _update(table, key, old[key], value)


def _update(holder: Any, place: str | int, old: Any, new: Any) -> None:
    if isinstance(old, dict) and isinstance(new, dict):
        _update_table(holder[place], old, new)
    elif isinstance(holder[place], AoT) and new and isinstance(new, list):
        _update_tables(holder[place], old, new)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, (before, after) in enumerate(zip(old, new, strict=True)):
            if before != after:  # one by one, so that comments between them stay
                _update(holder[place], index, before, after)
    elif isinstance(old, dict) and not isinstance(holder[place], InlineTable):
        holder[place] = new
    else:
        holder[place] = _inline(new)


def _update_tables(tables: AoT, old: list[Any], new: list[Any]) -> None:
    """Tables that stay keep their comments, also when one before them is removed."""
    before, after = ([repr(sorted(table.items())) for table in each] for each in (old, new))
    changes = difflib.SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
    for _, first, end, new_first, new_end in reversed(changes):
        kept = min(end - first, new_end - new_first)
        for index in reversed(range(first + kept, end)):
            del tables[index]
        for table in reversed(new[new_first + kept : new_end]):
            tables.insert(first + kept, tomlkit.item(table).add(tomlkit.nl()))
        for step in range(kept):
            _update_table(tables[first + step], old[first + step], new[new_first + step])


def _inline(value: Any) -> Any:
    """A table that stays on its key's line."""
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(entry) for key, entry in value.items()})
    return table
