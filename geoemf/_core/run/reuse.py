"""Keeping what was read from files, for a caller that runs many jobs on the same data."""

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from geoemf._core.run.progress import setting
from geoemf._core.run.provenance import Journal, give, record_input, recording
from geoemf.errors import InputError

Value = TypeVar("Value")
_Window = tuple[float, float, float, float]

_MOST_ENTRIES = 128
_SPARE_SHARE = 0.25  # of a window, on each side
_open_cache: ContextVar["InputCache | None"] = ContextVar("geoemf_input_cache", default=None)


@dataclass(frozen=True)
class _Entry:
    stamp: object
    window: _Window | None
    value: Any
    journal: Journal


class InputCache:
    """Keeps the terrain, layers and patterns that jobs have read, so that the next job need not read them.

    Results are the same with it as without. A file that has changed on disk is read again.
    """

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._lock = threading.Lock()

    def in_use(self) -> AbstractContextManager[None]:
        """Serve the jobs that are called within a ``with`` block. Several threads may use one cache.

        Returns
        -------
        context manager
        """
        return setting(_open_cache, self)

    def _find(self, key: Hashable) -> _Entry | None:
        with self._lock:
            return self._entries.get(key)

    def _keep(self, key: Hashable, entry: _Entry) -> None:
        with self._lock:
            self._entries[key] = entry
            self._entries.move_to_end(key)
            if len(self._entries) > _MOST_ENTRIES:
                self._entries.popitem(last=False)


def reused(
    key: Hashable, paths: Iterable[Path], read: Callable[[], Value], *, is_shared: bool = False
) -> Value:
    """What `read` gives of these files, with its notices. The caller must not change it.

    Unless it `is_shared`, each thread gets its own, since GEOS does not let threads share prepared geometry.
    """
    return _reused((key, None if is_shared else threading.get_ident()), paths, None, lambda _: read())


def reused_around(
    key: Hashable, paths: Iterable[Path], window_deg: _Window | None, read: Callable[[_Window | None], Value]
) -> Value:
    """As `reused`, of a window or a wider one, so that it still serves when the mast has moved a little."""
    return _reused((key, threading.get_ident(), window_deg is None), paths, window_deg, read)


def _reused(
    key: Hashable, paths: Iterable[Path], window: _Window | None, read: Callable[[_Window | None], Value]
) -> Value:
    cache = _open_cache.get()
    if cache is None or (stamp := _stamp(paths)) is None:
        return read(window)
    entry = cache._find(key)
    if entry and entry.stamp == stamp and _holds(entry.window, window):
        for path in entry.journal.paths:
            record_input(path)
        for notice in entry.journal.warnings.values():
            give(notice)
    else:
        wider = window and _with_spare(window)
        try:
            with recording() as journal:
                entry = _Entry(stamp, wider, read(wider), journal)
        except InputError:
            if wider == window:
                raise
            return read(window)  # the fault may lie only in what was added
    cache._keep(key, entry)
    return entry.value


def _is_plain(window: _Window) -> bool:
    return -180 <= window[0] <= window[2] <= 180


def _holds(outer: _Window | None, inner: _Window | None) -> bool:
    if outer is None or inner is None or not (_is_plain(outer) and _is_plain(inner)):
        return outer == inner
    return outer[0] <= inner[0] and outer[1] <= inner[1] and outer[2] >= inner[2] and outer[3] >= inner[3]


def _with_spare(window: _Window) -> _Window:
    """A window across 180° stays as it is."""
    if not _is_plain(window):
        return window
    west, south, east, north = window
    across, up = _SPARE_SHARE * (east - west), _SPARE_SHARE * (north - south)
    return max(west - across, -180), max(south - up, -90), min(east + across, 180), min(north + up, 90)


def _stamp(paths: Iterable[Path]) -> object:
    """None where a change could go unseen, as in the files that a virtual dataset names."""
    try:
        stats = {file: file.stat() for path in paths for file in _files_of(path)}
    except OSError:
        return None
    if any(file.suffix.lower() == ".vrt" for file in stats):
        return None
    return {file: (it.st_ino, it.st_size, it.st_mtime_ns, it.st_ctime_ns) for file, it in stats.items()}


def _files_of(path: Path) -> Iterator[Path]:
    """All in a folder, or a file with its side files. Merely reading a database changes its -shm file."""
    if path.is_dir():
        yield from (
            Path(folder, name) for folder, _, names in os.walk(path, followlinks=True) for name in names
        )
        return
    yield path
    stem = f"{path.stem}.".casefold()
    for name in os.listdir(path.parent):  # noqa: PTH208 - a folder can hold thousands of tiles
        if name.casefold().startswith(stem) and not name.endswith(("-shm", ".toml")):
            yield path.parent / name
