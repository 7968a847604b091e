"""Changing some keys of a user's site file, while its comments and layout stay."""

import codecs
import os
import shutil
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import BaseModel
from tomlkit.exceptions import TOMLKitError

from geoemf._core.atomic_files import replacing
from geoemf._core.run.provenance import recording_silently
from geoemf.errors import OutputError
from geoemf.site.site_file import load_site
from geoemf.site.toml_file import mended_lines, read_tables


def require_writable(source: Path, target: Path) -> None:
    """A site file is the user's, so only the one that is being changed may be replaced."""
    if os.path.lexists(target) and not _is_same_file(source, target):
        raise OutputError(
            f"{target} exists already. Choose another name, or name {source} to change that file."
        )


def rewrite_site(
    source: Path,
    target: Path,
    antenna_index: int,
    antenna_keys: Mapping[str, Any],
    plan_keys: Mapping[str, Any],
) -> None:
    """Save a site file as `target`, in UTF-8, with keys of one [[antenna]] and of [plan] set."""
    require_writable(source, target)
    with recording_silently():  # the job has given this file's notices
        site, typed = load_site(source), read_tables(source)[1]
    mended = mended_lines(typed, source)
    try:
        document: Any = tomlkit.parse("\n".join(mended))
        antennas = document["antenna"]
        _set(antennas[antenna_index] if isinstance(antennas, list) else antennas, antenna_keys)
        if plan_keys:
            _set(document["plan"], plan_keys)
        if source.parent.resolve() != target.parent.resolve():
            _rebase_paths(document, site, target.parent)
        lines = tomlkit.dumps(document).split("\n")
    except TOMLKitError as error:
        raise OutputError(
            f"{source} cannot be rewritten ({error}). Put the printed keys in by hand."
        ) from error
    as_typed = dict(zip(mended, typed, strict=True))
    save_lines([as_typed.get(line, line) for line in lines], source, target)


def _is_same_file(first: Path, second: Path) -> bool:
    return first.exists() and second.exists() and first.samefile(second)


def _set(table: MutableMapping[str, Any], keys: Mapping[str, Any]) -> None:
    for key, value in keys.items():
        old = table.get(key)
        if not isinstance(value, tuple):
            table[key] = value
        elif isinstance(old, list) and len(old) == len(value):
            for place, entry in enumerate(value):  # one by one, so that comments between them stay
                old[place] = _short(entry)
        else:
            table[key] = _short(value[0]) if len(set(value)) == 1 else [*map(_short, value)]


def _short(number: float) -> float:
    return int(number) if number == int(number) else number


def _rebase_paths(table: Any, checked: BaseModel, folder: Path) -> None:
    """Make the relative paths of a table, and of those within it, start at another folder."""
    for name, field in type(checked).model_fields.items():
        if (key := field.alias or name) not in table:
            continue
        values = getattr(checked, name)
        values = values if isinstance(values, tuple) else (values,)
        holder, places = (
            (table[key], range(len(table[key]))) if isinstance(table[key], list) else (table, [key])
        )
        for place, value in zip(places, values, strict=False):
            typed = holder[place]
            if isinstance(typed, Mapping) and isinstance(value, BaseModel):
                _rebase_paths(typed, value, folder)
            elif isinstance(path := getattr(value, "path", value), Path) and _is_relative(typed):
                holder[place] = _seen_from(folder, path)


def _is_relative(typed: str) -> bool:
    return not (Path(typed).is_absolute() or typed.startswith("~"))


def _seen_from(folder: Path, path: Path) -> str:
    whole = path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return whole.as_posix()


def save_lines(lines: list[str], source: Path, target: Path) -> None:
    """With the line ends and the byte-order mark of the source."""
    try:
        original = source.read_bytes()
        text = ("\r\n" if b"\r\n" in original.replace(b"\0", b"") else "\n").join(lines)
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and not os.access(target, os.W_OK):
            raise OutputError(f"{target} is read-only. Choose another name.")
        with replacing(target.resolve()) as unfinished:
            unfinished.write_bytes(
                text.encode("utf-8-sig" if original.startswith(codecs.BOM_UTF8) else "utf-8")
            )
            if target.exists():
                shutil.copymode(target, unfinished)
    except OSError as error:
        raise OutputError(
            f"Cannot write {target}: {error.strerror}. Check free space and permissions."
        ) from error
