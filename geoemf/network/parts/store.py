"""Finished parts on disk, each named by a digest of all that it depends on.

A part is a NumPy .npz file with a JSON note, so reading one runs no code. It appears whole or not at all.
"""

import dataclasses
import enum
import functools
import hashlib
import json
import re
import time
import zipfile
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel
from pyproj import CRS

import geoemf
from geoemf._core.atomic_files import replacing
from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import recording_silently
from geoemf.errors import OutputError

Arrays = Mapping[str, NDArray[Any]]
Note = dict[str, Any]

_FORMAT = 1
_PACKAGE = Path(geoemf.__path__[0])
_PRESENTATION = {"cli", "outputs", "writers", "locale"}  # folders that no part depends on
_PART_NAME = re.compile(r"([0-9a-f]{32})\.(npz|[0-9a-f]{32}\.unfinished)")
_ABANDONED_SECONDS = 3600


@functools.cache
def code_digest() -> str:
    """Tells one build of the calculations from another, which the version number alone does not."""
    digest = hashlib.sha256()
    files = [path.relative_to(_PACKAGE) for kind in ("*.py", "*.toml") for path in _PACKAGE.rglob(kind)]
    for file in sorted(files, key=Path.as_posix):
        if _PRESENTATION.isdisjoint(file.parts):
            digest.update((_PACKAGE / file).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _plain(value: Any) -> Any:
    """What JSON cannot take as it is. Anything unforeseen raises, so that nothing is left out of a key."""
    if isinstance(value, np.ndarray) and value.dtype != object:
        return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, BaseModel):
        return dict(value)
    if isinstance(value, CRS):
        return value.srs
    if isinstance(value, Path | enum.Enum):
        return str(value)
    raise TypeError(f"{type(value).__name__} cannot be part of a key")


def key_of(*inputs: Any) -> str:
    """The name of the part that these inputs give."""
    text = json.dumps([_FORMAT, code_digest(), inputs], default=_plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Receipt:
    """What a worker reports of a part. `notices` are those given when it was calculated."""

    key: str
    note: Note
    notices: tuple[Notice, ...]
    is_reused: bool

    @classmethod
    def of(cls, key: str, stored_note: str | bytes, *, is_reused: bool) -> "Receipt":
        note = json.loads(stored_note)
        return cls(key, note, tuple(Notice(**notice) for notice in note.pop("notices")), is_reused)


@dataclass(frozen=True)
class PartStore:
    """A folder of parts, which any number of processes may fill at once."""

    folder: Path

    @classmethod
    def open(cls, folder: str | Path) -> "PartStore":
        """Make the folder if need be."""
        store = cls(Path(folder).absolute())
        try:
            store.folder.mkdir(parents=True, exist_ok=True)
            store.marker.write_text(json.dumps({"format": _FORMAT}), encoding="utf-8")
        except OSError as error:
            raise store._unwritable(error) from error
        return store

    @property
    def marker(self) -> Path:
        """The file by which a worker knows that it sees this folder."""
        return self.folder / "geoemf-parts.json"

    def ensure(self, key: str, calculate: Callable[[], tuple[Arrays, Note]]) -> Receipt:
        """Calculate and keep a part, unless a sound one is there."""
        with (
            suppress(OSError, KeyError, TypeError, ValueError, zipfile.BadZipFile),
            zipfile.ZipFile(self._path(key)) as part,
        ):
            if part.testzip() is None:
                return Receipt.of(key, part.read("note.json"), is_reused=True)
        with recording_silently() as held:
            arrays, note = calculate()
        text = json.dumps(
            {**note, "notices": [dataclasses.asdict(notice) for notice in held.warnings.values()]}
        )
        self._write(key, arrays, text)
        return Receipt.of(key, text, is_reused=False)

    def read(self, key: str, *names: str) -> list[NDArray[Any]]:
        """Some of a part's arrays. The others stay on disk."""
        try:
            with self._path(key).open("rb") as file, np.load(file) as part:
                return [part[name] for name in names]
        except (OSError, EOFError, zipfile.BadZipFile) as error:
            raise OutputError(
                f"{self._path(key)}: this finished part was removed or damaged during the run ({error}). "
                "Run the command again."
            ) from error

    def keep_only(self, keys: Collection[str]) -> None:
        """Remove the other parts, and what killed processes left half written."""
        for path in self.folder.iterdir():
            if name := _PART_NAME.fullmatch(path.name):
                with suppress(OSError):
                    is_old = time.time() - path.stat().st_mtime > _ABANDONED_SECONDS
                    if name[1] not in keys or (name[2] != "npz" and is_old):
                        path.unlink()

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}.npz"

    def _write(self, key: str, arrays: Arrays, note: str) -> None:
        try:
            with replacing(self._path(key)) as unfinished, zipfile.ZipFile(unfinished, "w") as part:
                part.writestr(zipfile.ZipInfo("note.json"), note)
                for name, values in arrays.items():
                    with part.open(f"{name}.npy", "w", force_zip64=True) as member:
                        np.save(member, values, allow_pickle=False)
        except OSError as error:
            raise self._unwritable(error) from error

    def _unwritable(self, error: OSError) -> OutputError:
        return OutputError(
            f"{self.folder}: finished parts cannot be written here ({error.strerror}). "
            "Free some space, or choose another folder with --parts."
        )
