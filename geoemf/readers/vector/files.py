"""From the paths of a layer to the plain files that hold it: lists, folders, archives and side files."""

import functools
import glob
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from geoemf._core import archives
from geoemf._core.locale.catalogue import some_of
from geoemf._core.run import size_limits
from geoemf._core.run.provenance import notify, record_input
from geoemf.errors import InputError
from geoemf.readers.vector import formats
from geoemf.readers.vector.kind import LayerKind, folded
from geoemf.site.tables.layer import LayerSource

_OF_SEVERAL_LAYERS = {".gpkg", ".gml", ".kml", ".kmz", ".sqlite", ".gdb", ".zip"}
_DATASETS = {
    ".shp",
    ".geojson",
    ".fgb",
    ".tab",
    ".mif",
    ".dxf",
    ".osm",
    ".pbf",
    ".o5m",
    ".citygml",
    ".cityjson",
}
_DATASETS |= _OF_SEVERAL_LAYERS | set(formats.LINE_SUFFIXES) - {".csv", ".txt"}
_SIDECARS = {
    ".shp": (".dbf", ".shx", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
    ".csv": (".prj", ".csvt"),
    ".gpkg": (".gpkg-wal",),  # edits that QGIS has not yet folded into the file
}
_GEOMETRY_IN_JSON = re.compile(rb'"(features|Feature|coordinates|arcs|CityJSON|CityObjects|vertices)"')
_DEEPEST_ARCHIVE = 4


@dataclass(frozen=True)
class Tile:
    """One plain file of a layer. `source.path` is its name for the user, which may lead through an archive."""

    path: Path
    source: LayerSource
    has_siblings: bool = False
    is_presumed: bool = False  # to belong to the layer, only because it lies in the same folder or archive
    archive_depth: int = 0


def sidecar(path: Path, suffix: str) -> Path | None:
    """The file of the same name with another suffix, in either case."""
    return next(filter(Path.is_file, (path.with_suffix(suffix), path.with_suffix(suffix.upper()))), None)


def with_sidecars(path: Path) -> list[Path]:
    return [path, *filter(None, (sidecar(path, other) for other in _SIDECARS.get(path.suffix.lower(), ())))]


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
    raise choice_error(names, source, kind)


def choice_error(names: Sequence[str], source: LayerSource, kind: LayerKind) -> InputError:
    if not names:
        return InputError(
            f"{source.path}: holds no layer with geometry. Give the {kind.what} as a GeoPackage, "
            "a shapefile, GeoJSON or an OpenStreetMap extract."
        )
    problem = f"has no layer '{source.layer}'" if source.layer else f"holds {len(names)} layers"
    return InputError(
        f'{source.path}: {problem}. Name the {kind.what} with {{ path = "…", layer = "…" }}, '
        f"one of: {some_of(names, 30)}."
    )


def tiles_of(source: LayerSource, kind: LayerKind) -> Generator[Tile, None, None]:
    """Each file of the layer in turn. What was unpacked for one is removed when the next is asked for."""
    for path in source.paths:
        if not (path.is_file() or path.is_dir()):
            raise InputError(f"{path}: the file of the {kind.what} does not exist. Check the path.")
    for path in dict.fromkeys(source.paths):
        yield from _expanded(Tile(path, source.of_file(path), len(source.paths) > 1), kind)


def _expanded(tile: Tile, kind: LayerKind) -> Iterator[Tile]:
    path, suffix = tile.path, tile.path.suffix.lower()
    if path.is_dir() and suffix != ".gdb":
        names = {PurePosixPath(file.relative_to(path).as_posix()): file for file in files_below(path)}
        datasets = [name for name, file in names.items() if _is_dataset(name, functools.partial(_peek, file))]
        for name, inner in _picked(datasets, tile, kind):
            yield from _expanded(replace(inner, path=names[name]), kind)
        return
    if suffix in _SIDECARS[".shp"]:
        path = sidecar(path, ".shp") or path
    if not tile.archive_depth:
        for part in sorted(path.iterdir()) if path.is_dir() else with_sidecars(path):
            record_input(part)
    archives.refuse_web_page(formats.opening_of(path), tile.source.path)
    if suffix == ".zip" or suffix in archives.STREAMS:
        if tile.archive_depth == _DEEPEST_ARCHIVE:
            raise InputError(
                f"{tile.source.path}: too many archives lie within one another. Unpack it yourself."
            )
        packed = replace(tile, archive_depth=tile.archive_depth + 1)
        yield from _unzipped(packed, kind) if suffix == ".zip" else _decompressed(packed, kind)
        return
    if zipfile.is_zipfile(path):  # a KMZ, which GDAL unpacks itself
        with archives.plain_errors(path), zipfile.ZipFile(path) as archive:
            size_limits.UNPACKED_BYTES.check(sum(member.file_size for member in archive.infolist()), path)
    yield replace(tile, path=path)


def files_below(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """In order of name, without hidden files and folders of results. A geodatabase counts as a file."""
    for entry in sorted(folder.iterdir()):
        if entry.name.startswith(".") or (entry / "summary.json").exists():
            continue
        if not entry.is_dir() or entry.suffix.lower() == ".gdb":
            yield entry
        elif entry.resolve() not in above:
            yield from files_below(entry, (*above, folder.resolve()))


def _peek(path: Path) -> bytes:
    """A file's opening; of a zip archive, the names in it, one a line."""
    if path.suffix.lower() == ".zip":
        with archives.plain_errors(path), zipfile.ZipFile(path) as archive:
            return "\n".join(archive.namelist()).encode(errors="replace")
    with archives.unpacking(path) as stream:
        return stream.read(formats.OPENING_BYTES)


def _is_dataset(name: PurePosixPath, peek: Callable[[], bytes]) -> bool:
    """Tiles come with notes and metadata. A file that may be a damaged tile counts, so that it is reported."""
    suffix = archives.inner_suffix(name)
    if suffix == ".zip":
        inner = [PurePosixPath(line) for line in peek().decode(errors="replace").splitlines()]
        return any(
            _is_dataset(each, bytes) or each.parent.suffix.lower() == ".gdb"
            for each in inner
            if each.suffix.lower() not in (".zip", ".txt")
        ) or any(each.suffix.lower() == ".zip" for each in inner)
    if suffix not in (".json", ".xml", ".csv", ".txt"):
        return suffix in _DATASETS
    text = formats.as_ascii(peek())
    if suffix == ".json":
        return not text.rstrip().endswith((b"}", b"]")) or bool(_GEOMETRY_IN_JSON.search(text))
    if suffix == ".txt" or name.name.lower().endswith((".aux.xml", ".shp.xml")):
        return bool(formats.format_of(text, suffix))
    return not text or archives.is_web_page(text) or bool(formats.format_of(text, suffix))


def _stem(name: PurePosixPath) -> PurePosixPath:
    return (name.with_suffix("") if name.suffix.lower() in archives.STREAMS else name).with_suffix("")


def _picked(names: Iterable[PurePosixPath], tile: Tile, kind: LayerKind) -> list[tuple[PurePosixPath, Tile]]:
    """Of the files in a folder or an archive: the one that is named, or those whose names suit, or all."""
    source, names = tile.source, list(names)
    plain = [name for name in names if name.suffix.lower() not in (".zip", *archives.STREAMS)]
    unpacked = {place for name in plain for place in (name.with_suffix(""), *name.parents)}
    names = [name for name in names if name in plain or _stem(name) not in unpacked]
    if source.layer is not None and len(names) > 1:
        wanted = folded(source.layer)
        chosen = [name for name in names if wanted in (folded(_stem(name).name), folded(str(name)))]
        chosen = chosen or [name for name in names if archives.inner_suffix(name) in _OF_SEVERAL_LAYERS]
    else:
        chosen = [name for name in names if any(hint in folded(str(name)) for hint in kind.hints)] or names
        if left := [name for name in names if name not in chosen]:
            notify("files-passed-over", file=source.path.name, read=chosen, others=left)
    if not chosen:
        raise choice_error([_stem(name).name for name in names], source, kind)
    if len(chosen) > 1:
        tile = replace(tile, has_siblings=True, is_presumed=True)
        if len({re.sub(r"[\d\W_]|(?<![a-z])[nsew](?=\d)", "", name.name.lower()) for name in chosen}) > 1:
            notify("files-read-as-tiles", file=source.path.name, files=chosen)
    is_shown = len(chosen) > 1 or not tile.archive_depth or tile.path.is_dir()
    return [
        (
            name,
            replace(tile, source=source.of_file(source.path / str(name).lstrip("/"))) if is_shown else tile,
        )
        for name in chosen
    ]


def _decompressed(tile: Tile, kind: LayerKind) -> Iterator[Tile]:
    with tempfile.TemporaryDirectory(prefix="geoemf-", ignore_cleanup_errors=True) as folder:
        target = Path(folder, tile.path.stem)
        with archives.unpacking(tile.path, place=tile.source.path) as stream, target.open("wb") as file:
            file.writelines(archives.chunks_of(stream, tile.source.path))
        yield from _expanded(replace(tile, path=target), kind)


def _unzipped(tile: Tile, kind: LayerKind) -> Iterator[Tile]:
    """Unpack one dataset at a time, under bare file names, so that nothing lands outside the folder."""
    place = tile.source.path
    with archives.plain_errors(place):
        archive = zipfile.ZipFile(tile.path)
    with archive:
        members = archives.members_of(archive)

        def peek(name: PurePosixPath) -> bytes:
            if name.suffix.lower() in (".zip", *archives.STREAMS):
                return b"a.zip" if name.suffix.lower() == ".zip" else b""  # which count, unseen
            with archives.plain_errors(place), archive.open(members[name]) as stream:
                return stream.read(formats.OPENING_BYTES)

        entries = sorted({name.parent if name.parent.suffix.lower() == ".gdb" else name for name in members})
        datasets = [name for name in entries if _is_dataset(name, functools.partial(peek, name))]
        size = 0
        for chosen, inner in _picked(datasets or entries[: len(entries) == 1], tile, kind):
            is_folder = chosen not in members
            pattern = f"{glob.escape(chosen.name)}/*" if is_folder else f"{glob.escape(chosen.stem)}.*"
            home = chosen if is_folder else chosen.parent
            wanted = [
                name for name in members if name == chosen or (name.parent == home and name.match(pattern))
            ]
            size += sum(members[name].file_size for name in wanted)
            size_limits.UNPACKED_BYTES.check(size, place)
            with tempfile.TemporaryDirectory(prefix="geoemf-", ignore_cleanup_errors=True) as folder:
                dataset = Path(folder, _bare(chosen))
                into = dataset if is_folder else Path(folder)
                with archives.plain_errors(place):
                    into.mkdir(exist_ok=True)
                    for name in wanted:
                        with archive.open(members[name]) as stream, (into / _bare(name)).open("wb") as file:
                            shutil.copyfileobj(stream, file)
                yield from _expanded(replace(inner, path=dataset), kind)


def _bare(path: PurePosixPath) -> str:
    return path.name.replace(":", "_")  # on Windows, "C:x" would name another drive
