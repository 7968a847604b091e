"""What a run warned about and which files it read, for summary.json and the reports."""

import hashlib
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from geoemf._core.run.notices import Notice
from geoemf.errors import GeoemfWarning

_WHOLE_FILE_BYTES = 256 * 2**20
_SAMPLE_BYTES = 2**20
_SAMPLES = 64


@dataclass(frozen=True)
class DataSource:
    """A publisher's data set, and the credit that its licence asks for."""

    name: str
    version: str
    credit: str
    licence: str

    @property
    def full_credit(self) -> str:
        return f"{self.name} ({self.version}, {self.licence}): {self.credit}"


@dataclass(frozen=True)
class Provenance:
    """The notices of a run, a checksum of each input, and the sources of those inputs that were fetched."""

    notices: tuple[Notice, ...] = ()
    inputs: dict[str, str] = field(default_factory=dict)
    sources: tuple[DataSource, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notices in English."""
        return tuple(notice.text() for notice in self.notices)


class JobResult:
    """What the result of every public function has."""

    provenance: Provenance

    @property
    def notices(self) -> tuple[Notice, ...]:
        """One for each warning of the run."""
        return self.provenance.notices


class Journal:
    """Collects while a job runs. Notices are kept by their English text, and so once each."""

    def __init__(self, *, is_silent: bool = False) -> None:
        self.is_silent = is_silent
        self.warnings: dict[str, Notice] = {}
        self.paths: dict[Path, None] = {}
        self.objects: dict[str, str] = {}
        self.sources: dict[Path, DataSource] = {}

    def provenance(self) -> Provenance:
        """Everything collected so far."""
        files = {str(path): checksum(path) for path in sorted(self.paths)}
        sources = dict.fromkeys(source for path, source in self.sources.items() if path in self.paths)
        return Provenance(tuple(self.warnings.values()), files | self.objects, tuple(sources))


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


def notify(code: str, /, **values: object) -> None:
    """Tell the user, once a run, something that bears on the result. Its text is `notice.<code>` in the catalogue."""
    give(Notice(code, values))


def give(notice: Notice) -> None:
    """As `notify`, for a notice that is already made."""
    journals, message = _open_journals.get(), notice.text()
    is_new = not journals or not (journals[0].is_silent or message in journals[0].warnings)
    for journal in journals:
        journal.warnings[message] = notice
    if is_new:
        warnings.warn(message, GeoemfWarning, stacklevel=3)


def record_input(path: Path) -> None:
    """Note that the result depends on this file."""
    for journal in _open_journals.get():
        journal.paths[path] = None


def record_sources(sources: dict[Path, DataSource]) -> None:
    """Note where files came from. A source is credited only if the run reads one of its files."""
    for journal in _open_journals.get():
        journal.sources |= sources


def record_object(name: str, digest: str) -> None:
    """Note that the result depends on an object in memory, whose content has this SHA-256 digest."""
    for journal in _open_journals.get():
        journal.objects[name] = f"sha256:{digest}"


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
