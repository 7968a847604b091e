"""The files that may hold terrain, in folders and archives, and how GDAL gets at each."""

import functools
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from rasterio.io import MemoryFile

from geoemf._core import archives
from geoemf._core.run import size_limits
from geoemf.errors import InputError, did_you_mean
from geoemf.terrain.rasters import xyz

# In a folder, a file of these kinds that fails to open is damaged; any other is just not terrain.
_RASTER_SUFFIXES = {".tif", ".tiff", ".hgt", ".vrt", ".img", ".asc", ".bil", ".dem", ".dt0", ".dt1", ".dt2"}
_TEXT_SUFFIXES = (".xyz", ".txt", ".csv", ".dat", ".asc", ".pts")
_OTHER_FILE = re.compile(
    r"\.(aux|cpg|csv|dbf|geojson|hdr|html|jpg|json|kml|kmz|md|msk|num|ovr|part|pdf|png|prj|qgs|qml|shp|shx"
    r"|tfw|toml|txt|webp|xlsx|xml|properties)$|_(EDM|FLM|HEM|WBM|NUM|MSK|STK)\.tif$",  # the last are quality masks
    re.IGNORECASE,
)
_COPIES_IN_MEMORY = 64


@dataclass(frozen=True)
class RasterFile:
    """A file, or a member of a zip archive. If it `must_open`, failing to is an error."""

    path: Path
    member: str | None
    must_open: bool
    is_point_list: bool = False
    working_folder: Path = field(default_factory=Path.cwd)  # a cluster's workers have another

    @property
    def whole_path(self) -> Path:
        return self.working_folder / self.path

    @property
    def uri(self) -> str:
        return archives.gdal_uri(self.whole_path, self.member)

    @contextmanager
    def readable(self) -> Iterator[str]:
        """What GDAL is to open: the file itself, or a copy in memory of one that GDAL cannot read as it is."""
        if self.is_point_list or (self.member is None and self.path.suffix.lower() in (".bz2", ".xz")):
            # It is held here, so that it outlasts the cache.
            copy = _copy_in_memory(self, archives.version_of(self.whole_path))
            yield copy.name
        else:
            yield self.uri

    def stated_system(self) -> str | None:
        """The text of a .prj file of the same name. GDAL does not look for one beside a packed file or points."""
        if self.member is not None:
            with archives.plain_errors(self.path), zipfile.ZipFile(self.path) as archive:
                wanted = f"{self.member.rpartition('.')[0]}.prj".lower()
                names = [name for name in archive.namelist() if name.lower() == wanted]
                return archive.open(names[0]).read(10_000).decode("latin-1") if names else None
        prj = self.path.with_name(_unpacked_name(self.path.name)).with_suffix(".prj")
        return prj.read_text(encoding="latin-1") if prj.is_file() else None


class _Copy(MemoryFile):
    def __del__(self) -> None:
        self.close()


@functools.lru_cache(maxsize=_COPIES_IN_MEMORY)
def _copy_in_memory(file: RasterFile, version: object) -> MemoryFile:
    with archives.unpacking(file.whole_path, file.member, file.path) as stream:
        content = b"".join(archives.chunks_of(stream, file.path))
    if file.is_point_list:
        return _Copy(xyz.as_geotiff(content, file.path), filename="points.tif")
    return _Copy(content, filename=file.path.stem)


def raster_files(path: Path) -> Iterator[RasterFile]:
    """Each possible raster in a file, a folder or an archive."""
    if not path.exists():
        advice = (
            did_you_mean(path.name, [p.name for p in path.parent.iterdir()]) if path.parent.is_dir() else ""
        )
        advice = (
            advice if advice.startswith("Did") else "Check the path, or download it with 'geoemf dtm fetch'."
        )
        raise InputError(f"{path}: the terrain does not exist. {advice}")
    for file in _files_below(path) if path.is_dir() else [path]:
        if file.suffix.lower() == ".zip":
            yield from _archived(file)
        elif found := _raster_file(file, None, is_named=file == path):
            yield found


def _files_below(folder: Path) -> Iterator[Path]:
    if (folder / "hdr.adf").is_file():  # an Arc/Info grid is a folder
        yield folder / "hdr.adf"
        return
    for entry in sorted(folder.iterdir()):
        # A folder of results holds rasters too, but of field strength.
        if entry.name.startswith(".") or (entry / "summary.json").exists():
            continue
        yield from _files_below(entry) if entry.is_dir() else [entry]


def _archived(file: Path) -> Iterator[RasterFile]:
    try:
        with zipfile.ZipFile(file) as archive:
            members = list(archives.members_of(archive).values())
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"{file} is a damaged archive ({error}). Download it again.") from error
    size_limits.UNPACKED_BYTES.check(sum(member.file_size for member in members), file)
    for member in members:
        if found := _raster_file(file, member.filename, is_named=False):
            yield found


def _unpacked_name(name: str) -> str:
    return name.rpartition(".")[0] if PurePosixPath(name).suffix.lower() in archives.STREAMS else name


def _raster_file(path: Path, member: str | None, *, is_named: bool) -> RasterFile | None:
    """Grids and points come as .txt and .csv too, so text is told by its opening."""
    name = _unpacked_name(member or path.name)
    suffix = PurePosixPath(name).suffix.lower()
    if suffix in _TEXT_SUFFIXES or (name != path.name and not _OTHER_FILE.search(name)):
        with archives.unpacking(path, member) as stream:
            opening = stream.read(4096)
        if opening.lstrip(b"\xef\xbb\xbf \t\r\n").lower().startswith((b"ncols", b"nrows")):
            archives.verify(path, member)  # GDAL never returns from opening one that is cut short
            return RasterFile(path, member, must_open=True)
        if suffix == ".xyz" or (suffix in _TEXT_SUFFIXES and xyz.layout_of(opening)):
            # A table of three numbers beside the terrain, such as measurements, is not on a grid.
            is_terrain = is_named or suffix in (".xyz", ".asc") or xyz.begins_as_grid(opening)
            return RasterFile(path, member, must_open=True, is_point_list=True) if is_terrain else None
    if is_named or not _OTHER_FILE.search(name):
        return RasterFile(path, member, must_open=is_named or suffix in _RASTER_SUFFIXES)
    return None
