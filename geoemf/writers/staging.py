"""Outputs appear whole or not at all, and replace nothing but geoemf's own."""

import errno
import itertools
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from geoemf._core.run.progress import check_cancel
from geoemf._core.run.provenance import checksum, notify
from geoemf._core.run.signals import signals_held
from geoemf.errors import GeoemfError, OutputError
from geoemf.writers.full_disk import NO_ROOM, is_disk_full
from geoemf.writers.manifest import Manifest

_WORK_NAME = ".geoemf-work"
_LAST_IN = "summary.json"  # leaves first and arrives last, so that its presence marks a whole set
_VIEWER_SIDECARS = (".aux.xml", ".ovr")  # QGIS would show their old statistics and pyramids for a new raster


def require_writable(folder: Path) -> None:
    """Refuse a folder that cannot be made or written to. Call it before a long calculation."""
    nearest = next((path for path in (folder, *folder.parents) if os.path.lexists(path)), None)
    if nearest is None:
        raise OutputError(f"{folder.anchor} does not exist. Name another folder for the results.")
    if not nearest.is_dir():
        raise OutputError(f"{nearest} is a file. Name a folder for the results.")
    if not os.access(nearest, os.W_OK):
        raise OutputError(
            f"Cannot write to {folder}: {nearest.absolute()} is read-only. Choose another folder."
        )


@contextmanager
def staged_folder(out: Path, inputs: Iterable[str] = ()) -> Iterator[Path]:
    """Yield an empty folder. What it holds on success replaces geoemf's earlier results in `out`."""
    with _output_folder(out), _work_folder(out) as work, _full_disk_named(work):
        _check_inputs_survive(out, inputs)
        yield work / "new"
        check_cancel()
        _publish(work, out)


@contextmanager
def staged_file(path: Path) -> Iterator[Path]:
    """Yield a temporary path of the same name, which becomes `path` on success."""
    with _output_folder(path.parent):
        record = Manifest.read(path.parent)
        known = record.single_files.get(path.name, []) + record.results.get(path.name, [])
        if os.path.lexists(path) and checksum(path) not in known:
            raise OutputError(f"{path} exists, and geoemf did not write it. Move it, or choose another name.")
        # On Windows a file from one of tempfile's folders stays readable by its owner alone.
        temporary = path.parent / f"{_WORK_NAME}-{uuid.uuid4().hex[:8]}" / path.name
        temporary.parent.mkdir()
        try:
            with _full_disk_named(temporary.parent):
                yield temporary
            record.single_files[path.name] = list(dict.fromkeys([*known[-1:], checksum(temporary)]))
            record.write(path.parent)
            temporary.replace(path)
        finally:
            shutil.rmtree(temporary.parent, ignore_errors=True)


@contextmanager
def _full_disk_named(work: Path) -> Iterator[None]:
    """GDAL, SQLite and Typst each report a full disk in words of their own, so ask the disk before tidying up."""
    try:
        yield
    except GeoemfError:
        raise
    except Exception as error:
        if is_disk_full(error, work):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from error
        raise


@contextmanager
def _output_folder(folder: Path) -> Iterator[None]:
    """Make the folder, remove it again on failure, and give system errors a plain message."""
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        require_writable(folder)
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException as error:
        for path in created:
            with suppress(OSError):
                path.rmdir()
        if not isinstance(error, OSError):
            raise
        if error.errno in NO_ROOM:
            raise OutputError(
                f"Cannot write to {folder}: the disk is full. Earlier results are intact. Free some space, or "
                "choose another folder."
            ) from error
        name = f" ({Path(error.filename).name})" if isinstance(error.filename, str) else ""
        raise OutputError(
            f"Cannot write to {folder}: {error.strerror or error}{name}. Earlier results are intact. Check "
            "free space and permissions, and close the files in QGIS or other programs."
        ) from error


@contextmanager
def _work_folder(out: Path) -> Iterator[Path]:
    from filelock import FileLock, Timeout

    work = out / _WORK_NAME
    work.mkdir(exist_ok=True)
    lock = FileLock(work / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise OutputError(
            f"Another geoemf run is writing to {out}. Wait, or choose another folder."
        ) from None
    try:
        for name in ("new", "old"):
            shutil.rmtree(work / name, ignore_errors=True)  # left by a run that was killed
            (work / name).mkdir()
        yield work
    finally:
        with signals_held():
            for name in ("new", "old"):
                shutil.rmtree(work / name, ignore_errors=True)
            lock.release()
            with suppress(OSError):
                (work / "lock").unlink(missing_ok=True)
                work.rmdir()


def _publish(work: Path, out: Path) -> None:
    files = sorted(path for path in (work / "new").rglob("*") if path.is_file())
    new = {path.relative_to(work / "new").as_posix(): [checksum(path)] for path in files}
    before = Manifest.read(out)
    owned = {name: sums for name, sums in before.single_files.items() if name in new} | before.results
    old = [name for name in owned if (out / name).is_file()]
    _check_replaceable(out, list(new), old)

    changed = [name for name in old if checksum(out / name) not in owned[name]]
    sidecars = [name + end for name in old for end in _VIEWER_SIDECARS if (out / (name + end)).is_file()]
    keep = next(path for n in itertools.count(1) if not (path := out / f"edited-{n}").exists())
    leaving = sorted({*old, *sidecars}, key=lambda name: name != _LAST_IN)
    moves = [(out / name, (keep if name in changed + sidecars else work / "old") / name) for name in leaving]
    moves += [(work / "new" / name, out / name) for name in sorted(new, key=lambda name: name == _LAST_IN)]

    both = {name: owned.get(name, []) + new.get(name, []) for name in owned | new}
    with signals_held():
        Manifest(both, before.single_files).write(out)
        try:
            _move_all(moves)
        except BaseException:
            with suppress(OSError):
                keep.rmdir()
            before.write(out)
            raise
        with suppress(OSError):  # the results are in place, and the record above covers them
            Manifest(new, before.single_files).write(out)
    for folder in sorted({parent for name in old for parent in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (out / folder).rmdir()
    if changed or sidecars:
        notify("edited-files-kept", folder=keep, names=changed + sidecars)


def _check_inputs_survive(out: Path, inputs: Iterable[str]) -> None:
    earlier = {(out / name).resolve() for name in Manifest.read(out).results}
    for path in map(Path, inputs):
        if path.resolve() in earlier:
            raise OutputError(
                f"{path} is an input, and one of the earlier results that this run would replace. "
                "Copy it under another name, or choose another folder."
            )


def _check_replaceable(out: Path, new: list[str], old: list[str]) -> None:
    if foreign := [name for name in new if os.path.lexists(out / name) and name not in old]:
        raise OutputError(
            f"{out} holds {', '.join(foreign)}, which geoemf did not write. Move that, or choose another folder."
        )
    for name in {*new, *old}:
        # SQLite would apply the open file's log to the new one, and ruin it.
        if logs := [name + end for end in ("-wal", "-shm", "-journal") if (out / (name + end)).exists()]:
            raise OutputError(
                f"{out / name} is open in QGIS or another program. Earlier results are intact. Close it, or "
                f"choose another folder. If nothing has it open, delete {' and '.join(logs)}."
            )


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """All of them, or none."""
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
