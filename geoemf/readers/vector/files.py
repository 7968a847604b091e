"""From a path to the file that holds the layer: folders, archives and the files beside a shapefile."""

import bz2
import glob
import gzip
import lzma
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from geoemf._core.locale.catalogue import some_of
from geoemf._core.run import size_limits
from geoemf._core.run.provenance import record_input
from geoemf.errors import InputError
from geoemf.readers.vector.kind import LayerKind, folded
from geoemf.site.tables.layer import LayerSource

_DATASETS = {".shp", ".gpkg", ".geojson", ".json", ".fgb", ".gml", ".kml", ".tab", ".mif", ".osm", ".pbf"}
_DATASETS |= {".sqlite", ".dxf", ".gdb"}
_SIDECARS = {
    ".shp": (".dbf", ".shx", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
    ".csv": (".prj", ".csvt"),
    ".gpkg": (".gpkg-wal",),  # edits that QGIS has not yet folded into the file
}
_STREAMS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open}
_ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
_CHUNK_BYTES = 2**24


def sidecar(path: Path, suffix: str) -> Path | None:
    """The file of the same name with another suffix, in either case."""
    return next(filter(Path.is_file, (path.with_suffix(suffix), path.with_suffix(suffix.upper()))), None)


def osm_format(path: Path) -> str | None:
    """The format of an OpenStreetMap extract, which Overpass sends with no suffix. None for other files."""
    suffix = path.suffix.lower()
    if suffix in (".osm", ".pbf", ".o5m"):
        return suffix[1:]
    if suffix in ("", ".xml") and path.is_file():
        with path.open("rb") as file:
            return "osm" if b"<osm " in file.read(1000) else None
    return None


def choose(names: Sequence[str], source: LayerSource, kind: LayerKind) -> str:
    """The layer that the user named, or the only one, or the only one whose name suits the kind."""
    if source.layer is not None:
        chosen = [name for name in names if name == source.layer]
        chosen = chosen or [name for name in names if folded(name) == folded(source.layer)]
    elif len(names) == 1:
        chosen = list(names)
    else:
        chosen = [name for name in names if any(hint in folded(name) for hint in kind.hints)]
    if len(chosen) == 1:
        return chosen[0]
    if not names:
        raise InputError(
            f"{source.path}: holds no layer with geometry. Give the {kind.what} as a GeoPackage, "
            "a shapefile, GeoJSON or an OpenStreetMap extract."
        )
    problem = f"has no layer '{source.layer}'" if source.layer else f"holds {len(names)} layers"
    raise InputError(
        f'{source.path}: {problem}. Name the {kind.what} with {{ path = "…", layer = "…" }}, '
        f"one of: {some_of(names, 30)}."
    )


@contextmanager
def opened(source: LayerSource, kind: LayerKind) -> Iterator[Path]:
    """The plain file or geodatabase to read. What was unpacked for it is removed afterwards."""
    path, suffix = source.path, source.path.suffix.lower()
    if not (path.is_file() or path.is_dir()):
        raise InputError(f"{path}: the file of the {kind.what} does not exist. Check the path.")
    if path.is_file() and (suffix == ".zip" or suffix in _STREAMS):
        record_input(path)
        with tempfile.TemporaryDirectory(prefix="geoemf-", ignore_cleanup_errors=True) as folder:
            yield _unpacked(source, kind, Path(folder))
        return
    if path.is_dir() and suffix != ".gdb":
        path /= _choose_dataset([entry.name for entry in sorted(path.iterdir())], source, kind)
    elif suffix in _SIDECARS[".shp"]:
        path = sidecar(path, ".shp") or path
    if zipfile.is_zipfile(path):  # a KMZ, which GDAL unpacks itself
        with _plain_archive_errors(path), zipfile.ZipFile(path) as archive:
            size_limits.UNPACKED_BYTES.check(sum(member.file_size for member in archive.infolist()), path)
    beside = [sidecar(path, other) for other in _SIDECARS.get(path.suffix.lower(), ())]
    for part in sorted(path.iterdir()) if path.is_dir() else filter(None, [path, *beside]):
        record_input(part)
    yield path


def _choose_dataset(entries: Sequence[str], source: LayerSource, kind: LayerKind) -> str:
    """Among the files of a folder or an archive. Each counts as a layer named by its stem."""
    paths = [PurePosixPath(entry) for entry in entries]
    paths = [path for path in paths if path.suffix.lower() in _DATASETS and not path.name.startswith(".")]
    if len(paths) == 1:
        return str(paths[0])
    stems = [path.stem for path in paths]
    by_name = {path.stem if stems.count(path.stem) == 1 else str(path): path for path in paths}
    return str(by_name[choose(list(by_name), source, kind)])


@contextmanager
def _plain_archive_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_ARCHIVE_FAULTS, ValueError) as error:
        raise InputError(
            f"{path}: cannot be unpacked ({error}). Unpack it yourself, or get it anew."
        ) from error


def _unpacked(source: LayerSource, kind: LayerKind, folder: Path) -> Path:
    with _plain_archive_errors(source.path):
        if source.path.suffix.lower() == ".zip":
            return _unzipped(source, kind, folder)
        target = folder / source.path.stem
        with _STREAMS[source.path.suffix.lower()](source.path, "rb") as stream, target.open("wb") as file:
            while chunk := stream.read(_CHUNK_BYTES):
                size_limits.UNPACKED_BYTES.check(file.tell() + len(chunk), source.path)
                file.write(chunk)
        return target


def _unzipped(source: LayerSource, kind: LayerKind, folder: Path) -> Path:
    """Unpack only the chosen dataset, under bare file names, so that nothing lands outside the folder."""
    with zipfile.ZipFile(source.path) as archive:
        members = {
            PurePosixPath(member.filename.replace("\\", "/")): member
            for member in archive.infolist()
            if not member.is_dir()
        }
        entries = {path.parent if path.parent.suffix.lower() == ".gdb" else path for path in members}
        chosen = PurePosixPath(_choose_dataset(sorted(map(str, entries)), source, kind))
        is_folder = chosen not in members
        pattern = f"{glob.escape(chosen.name)}/*" if is_folder else f"{glob.escape(chosen.stem)}.*"
        home = chosen if is_folder else chosen.parent
        wanted = [path for path in members if path.parent == home and path.match(pattern)]
        size_limits.UNPACKED_BYTES.check(sum(members[path].file_size for path in wanted), source.path)
        dataset = folder / _bare(chosen)
        into = dataset if is_folder else folder
        into.mkdir(exist_ok=True)
        for path in wanted:
            with archive.open(members[path]) as stream, (into / _bare(path)).open("wb") as file:
                shutil.copyfileobj(stream, file)
    return dataset


def _bare(path: PurePosixPath) -> str:
    return path.name.replace(":", "_")  # on Windows, "C:x" would name another drive
