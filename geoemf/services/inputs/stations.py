"""Station lists: tables and ITU notice files."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from geoemf._core.text_files import decode, is_spreadsheet, read_bytes
from geoemf.errors import InputError
from geoemf.services.inputs.itu_notices import holds_notices, notice_stations
from geoemf.services.inputs.station_table import table_stations
from geoemf.services.station import Station

_FAULTS_SHOWN = 8


@dataclass(frozen=True)
class StationList:
    """The stations that could be read, and for each bad row or notice an error that names it."""

    stations: tuple[Station, ...]
    faults: tuple[InputError, ...]

    def require_sound(self) -> tuple[Station, ...]:
        """The stations, if no row is bad."""
        if self.faults:
            more = len(self.faults) - _FAULTS_SHOWN
            lines = [*map(str, self.faults[:_FAULTS_SHOWN]), *([f"… and {more} more."] if more > 0 else [])]
            raise InputError("\n".join(lines))
        return self.stations


def read_stations(paths: Path | Iterable[Path], encoding: str | None = None) -> StationList:
    """Read one file or several. A fault of a whole file, such as a missing column, is raised."""
    entries = [
        entry
        for path in ([paths] if isinstance(paths, Path) else paths)
        for entry in _entries(path, encoding)
    ]
    return StationList(
        tuple(entry for entry in entries if isinstance(entry, Station)),
        tuple(entry for entry in entries if isinstance(entry, InputError)),
    )


def _entries(path: Path, encoding: str | None) -> Iterator[Station | InputError]:
    content = read_bytes(path, "list of stations")
    if not is_spreadsheet(content):
        declares_latin_1 = b"ISO-8859-1" in content[:2000].upper()
        text = decode(content, path, "cp1252" if declares_latin_1 and not encoding else encoding)
        if holds_notices(text):
            return notice_stations(text, path)
    return table_stations(path, encoding)
