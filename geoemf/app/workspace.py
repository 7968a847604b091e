"""The site file that is being worked on, and the only paths that its drafts may name."""

import json
import os
import re
import secrets
import subprocess
import sys
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

import geoemf

_FILE_NAME = re.compile(r"\w[\w .-]{0,100}\.toml")


class OutsideFolderError(geoemf.InputError):
    """A path that the workbench may not touch."""


class Workspace:
    """`version` changes with the file's content, so that a page which is behind cannot save."""

    def __init__(self, path: Path | None) -> None:
        self.path = path  # as it was typed, since results name their inputs by it
        self.folder = path.absolute().parent if path else Path.cwd()
        self.version = ""
        self._site: geoemf.Site | None = None
        self._tables: dict[str, Any] = {}
        self._allowed: set[Path] = set()
        self.reload()

    @property
    def site(self) -> geoemf.Site:
        """As it was last read or saved."""
        if self._site is None:
            raise geoemf.InputError("There is no site yet. Choose its place first.")
        return self._site

    def described(self) -> dict[str, Any]:
        return {
            "folder": str(self.folder),
            "file": self.path and self.path.name,
            "version": self.version,
            "tables": self._tables or None,
            "position": self._site and position_of(self._site),
        }

    def reload(self) -> None:
        if self.path:
            self._adopt(geoemf.load_site(self.path))

    def create(self, kind: str, name: str, lat: str, lon: str) -> None:
        """Write a new file, as `geoemf init` does. That command never replaces one."""
        if self.path:
            raise geoemf.InputError(f"{self.path.name} is open already. Load the page again.")
        if not _FILE_NAME.fullmatch(name):
            raise OutsideFolderError(f"'{name}' is not a plain file name. Give one such as site.toml.")
        command = [sys.executable, "-P", "-m", "geoemf", "init", f"--lat={lat}", f"--lon={lon}", kind, name]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, encoding="utf-8")
        if done.returncode:
            raise geoemf.InputError(done.stderr.strip().removeprefix("Error: "))
        self.path = Path(name)
        self.reload()

    def draft(self, tables: Mapping[str, Any]) -> geoemf.Site:
        """The site that these tables describe. It keeps its file, and so the data that was fetched for it."""
        changes = _changes(self._tables, tables)
        if "self" in changes:
            raise geoemf.InputError("the site: unknown key 'self'. Remove it.")
        site = self.site.replace(**changes) if changes else self.site
        for key, path in _paths(site):
            if not self._may_read(path):
                raise OutsideFolderError(
                    f"the site: {key}: {path} is outside the site's folder. Copy it into {self.folder}, or name "
                    "it in the site file with an editor."
                )
        return site

    def save(self, tables: Mapping[str, Any], version: str) -> None:
        self._require_version(version)
        self._adopt(geoemf.save_site(self.draft(tables)))

    def as_saved(self, version: str) -> geoemf.Site:
        """The site from the disk, which must still be the one that the page shows."""
        self._require_version(version)
        assert self.path
        site = geoemf.load_site(self.path)
        if site != self.site:
            raise geoemf.OutputError(f"{self.path} has changed since it was read. Load it again.")
        return site

    def results_folder(self, command: str) -> Path:
        assert self.path
        out = self.folder / f"{self.path.stem}-results" / command
        if not _real(out).is_relative_to(_real(self.folder)):
            raise OutsideFolderError(f"{out} leads outside the site's folder. Remove that link.")
        return out

    def _may_read(self, path: Path) -> bool:
        """GDAL takes a relative name with a colon for the address of a service."""
        if ":" in str(path) and not path.is_absolute() and _real(path) not in self._allowed:
            return False
        return any(map(_real(path).is_relative_to, self._allowed))

    def _require_version(self, version: str) -> None:
        if version != self.version or not self.path:
            raise geoemf.OutputError(f"{self.path} has changed since this page read it. Load it again.")

    def _adopt(self, site: geoemf.Site) -> None:
        tables = json.loads(json.dumps(tomllib.loads(site.to_toml()), default=str))  # dates become text
        if tables != self._tables:
            self.version = secrets.token_hex(8)
        self._site, self._tables = site, tables
        # What the file named earlier stays allowed, so that a change can be undone after saving.
        self._allowed = {*self._allowed, _real(self.folder), *(_real(path) for _, path in _paths(site))}


def position_of(site: geoemf.Site) -> list[float]:
    return [site.location.lat, site.location.lon]


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """What `Site.replace` needs to turn the one into the other."""
    changes: dict[str, Any] = dict.fromkeys(old.keys() - new.keys())
    for key, value in new.items():
        if value != old.get(key):
            are_tables = isinstance(value, dict) and isinstance(old.get(key), dict)
            changes[key] = _changes(old[key], value) if are_tables else value
    return changes


def _paths(value: Any, keys: tuple[str | int, ...] = ()) -> Iterator[tuple[str, Path]]:
    """Every path of a checked site, with its key as the library's messages give it."""
    if isinstance(value, Path):
        table, *rest = keys
        head = f"[[{table}]] {int(rest.pop(0)) + 1}," if isinstance(rest[0], int) else f"[{table}]"
        yield f"{head} {'.'.join(key for key in rest if isinstance(key, str))}", value
    elif isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            yield from _paths(getattr(value, name), (*keys, field.alias or name))
    elif isinstance(value, Mapping | tuple | list):
        for key, entry in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _paths(entry, (*keys, key))
