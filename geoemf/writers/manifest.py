"""The record, kept in each output folder, of the files that geoemf wrote there."""

import json
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath, PureWindowsPath

from geoemf._core.atomic_files import replacing
from geoemf.errors import OutputError

RECORD_NAME = ".geoemf-files.json"
_FORMAT = 1


@dataclass
class Manifest:
    """Checksums by relative path: of one run's results, and of files written singly.

    While results are being replaced a path has two checksums, so that a killed run orphans nothing.
    """

    results: dict[str, list[str]] = field(default_factory=dict)
    single_files: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        """A missing or damaged record owns nothing."""
        try:
            stored = json.loads((folder / RECORD_NAME).read_text(encoding="utf-8"))
            if stored["format"] > _FORMAT:
                raise OutputError(f"{folder} holds the results of a newer geoemf. Choose another folder.")
            return cls(_inside_only(stored["results"]), _inside_only(stored["single_files"]))
        except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
            return cls()

    def write(self, folder: Path) -> None:
        with replacing(folder / RECORD_NAME) as partial:
            partial.write_text(json.dumps({"format": _FORMAT, **vars(self)}, indent=1), encoding="utf-8")


def _inside_only(checksums: dict[str, list[str]]) -> dict[str, list[str]]:
    def is_inside(name: str) -> bool:
        paths = PurePosixPath(name), PureWindowsPath(name)
        return all(path.parts and not path.anchor and ".." not in path.parts for path in paths)

    return {name: list(sums) for name, sums in checksums.items() if is_inside(name)}
