"""What a run warned about and which files it read, for summary.json and the reports."""

import hashlib
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from geoemf.errors import GeoemfWarning

_WHOLE_FILE_BYTES = 256 * 2**20
_SAMPLE_BYTES = 2**20
_SAMPLES = 64


@dataclass(frozen=True)
class Provenance:
    """The warnings of a run, and a checksum for each input path."""

    warnings: tuple[str, ...] = ()
    inputs: dict[str, str] = field(default_factory=dict)


class Journal:
    """Collects while a job runs. Dictionaries serve as ordered sets."""

    def __init__(self, *, is_silent: bool = False) -> None:
        self.is_silent = is_silent
        self.warnings: dict[str, None] = {}
        self.paths: dict[Path, None] = {}

    def provenance(self) -> Provenance:
        """Everything collected so far."""
        return Provenance(tuple(self.warnings), {str(path): checksum(path) for path in sorted(self.paths)})


_open_journals: ContextVar[tuple[Journal, ...]] = ContextVar("geoemf_journals", default=())


def recording() -> AbstractContextManager[Journal]:
    """Open a journal. Enclosing journals go on collecting too."""
    return _opened(*_open_journals.get(), Journal())


def recording_silently() -> AbstractContextManager[Journal]:
    """Open a journal that keeps its warnings to itself, for a caller that passes them on later."""
    return _opened(Journal(is_silent=True))


@contextmanager
def _opened(*journals: Journal) -> Iterator[Journal]:
    token = _open_journals.set(journals)
    try:
        yield journals[-1]
    finally:
        _open_journals.reset(token)


def warn(message: str) -> None:
    """Tell the user, once a run, something that bears on the result."""
    journals = _open_journals.get()
    is_new = not journals or not (journals[0].is_silent or message in journals[0].warnings)
    for journal in journals:
        journal.warnings[message] = None
    if is_new:
        warnings.warn(message, GeoemfWarning, stacklevel=2)


def record_input(path: Path) -> None:
    """Note that the result depends on this file."""
    for journal in _open_journals.get():
        journal.paths[path] = None


def checksum(path: Path) -> str:
    """SHA-256 of a file. A very large one is sampled, since a run reads only a window of it."""
    if not path.is_file():
        return "none: not a plain file"
    size = path.stat().st_size
    with path.open("rb") as file:
        if size <= _WHOLE_FILE_BYTES:
            return "sha256:" + hashlib.file_digest(file, "sha256").hexdigest()
        digest = hashlib.sha256(str(size).encode())
        for sample in range(_SAMPLES):
            file.seek((size - _SAMPLE_BYTES) * sample // (_SAMPLES - 1))
            digest.update(file.read(_SAMPLE_BYTES))
    return "sha256-sampled:" + digest.hexdigest()
