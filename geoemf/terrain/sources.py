"""Finding the rasters of a terrain model, and what their headers say."""

import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.errors import CRSError, RasterioError

from geoemf._core.geo.geodesy import parse_crs, stale_proj_hint
from geoemf._core.geo.grid import RESULT_TAG
from geoemf._core.run import size_limits
from geoemf._core.run.warning_filters import library_warnings_hidden
from geoemf._core.units import metres_per_unit
from geoemf.errors import InputError, did_you_mean

# In a folder, a file of these kinds that fails to open is damaged; any other is just not terrain.
_RASTER_SUFFIXES = {".tif", ".tiff", ".hgt", ".vrt", ".img", ".asc", ".bil", ".dem", ".dt0", ".dt1", ".dt2"}
_OTHER_FILE = re.compile(
    r"\.(aux|cpg|csv|dbf|geojson|hdr|html|jpg|json|kml|kmz|md|msk|num|ovr|part|pdf|png|prj|qgs|qml|shp|shx"
    r"|tfw|toml|txt|webp|xlsx|xml)$|_(EDM|FLM|HEM|WBM|NUM|MSK|STK)\.tif$",  # the last are quality masks
    re.IGNORECASE,
)
_METRES_PER_DEGREE = 111_200
_SURFACE_MODEL_NAME = re.compile(r"(?<![a-z])(dsm|srtm)|\.hgt", re.IGNORECASE)

SURFACE_TAG = "SURFACE_MODEL"
ATTRIBUTION_TAG = "TIFFTAG_COPYRIGHT"


@dataclass(frozen=True)
class Source:
    """One raster. Its height in metres is the stored value times `scale_m` plus `offset_m`."""

    uri: str
    file: Path | None
    crs: CRS
    transform: Affine
    rows: int
    columns: int
    scale_m: float
    offset_m: float
    declares_nodata: bool
    is_surface_model: bool
    attribution: str

    @property
    def cell_m(self) -> tuple[float, float]:
        """Ground size of a cell, across the rows and across the columns."""
        x_m = y_m = self.crs.axis_info[0].unit_conversion_factor
        a, b, _, d, e, _ = self.transform[:6]
        if self.crs.is_geographic:
            middle_lat = d * self.columns / 2 + e * self.rows / 2 + self.transform.f
            x_m, y_m = _METRES_PER_DEGREE * math.cos(math.radians(middle_lat)), _METRES_PER_DEGREE
        return math.hypot(b * x_m, e * y_m), math.hypot(a * x_m, d * y_m)


def is_url(location: str | Path) -> bool:
    return str(location).startswith(("http://", "https://"))


@contextmanager
def open_raster(uri: str) -> Iterator[Any]:
    """Open with a bounded block cache, and without listing a server's folder."""
    remote = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_HTTP_MAX_RETRY": 3} if is_url(uri) else {}
    with rasterio.Env(GDAL_CACHEMAX=128 * 2**20, **remote), rasterio.open(uri) as raster:
        yield raster


def is_result(path: Path) -> bool:
    """Whether geoemf wrote this raster into a folder of results."""
    with (
        library_warnings_hidden(),
        suppress(RasterioError, UnicodeDecodeError),
        open_raster(str(path)) as raster,
    ):
        return RESULT_TAG in raster.tags()
    return False


def find_sources(location: str | Path, crs: str | None, unit: str | None) -> list[Source]:
    """The rasters at a file, folder, archive or URL. `crs` serves those with none; `unit` prevails."""
    _check_proj_data()
    sources = []
    known_systems: dict[str, CRS] = {}
    with library_warnings_hidden():
        for uri, file, must_open in _candidates(location):
            try:
                with open_raster(uri) as raster:
                    if RESULT_TAG in raster.tags():
                        continue
                    if must_open or (raster.count == 1 and not raster.transform.is_identity):
                        sources.append(_describe(raster, uri, file, crs, unit, known_systems))
            except (RasterioError, UnicodeDecodeError) as error:
                if must_open:
                    raise InputError(
                        f"{file or uri} cannot be read as terrain ({error}). Give a raster such as a GeoTIFF, "
                        "and replace the file if it is damaged."
                    ) from error
    return sources


def _check_proj_data() -> None:
    try:
        with rasterio.Env():
            rasterio.crs.CRS.from_epsg(4326)
    except CRSError as error:
        raise InputError(f"GDAL cannot read PROJ's database.{stale_proj_hint()}") from error


def _candidates(location: str | Path) -> Iterator[tuple[str, Path | None, bool]]:
    """Each possible raster's URI, its file, and whether failing to open it is an error."""
    if is_url(location):
        yield str(location), None, True
        return
    path = Path(location)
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
        elif file == path or _may_be_terrain(file.name):
            yield str(file.absolute()), file, file == path or file.suffix.lower() in _RASTER_SUFFIXES


def _files_below(folder: Path) -> Iterator[Path]:
    if (folder / "hdr.adf").is_file():  # an Arc/Info grid is a folder
        yield folder / "hdr.adf"
        return
    for entry in sorted(folder.iterdir()):
        # A folder of results holds rasters too, but of field strength.
        if entry.name.startswith(".") or (entry / "summary.json").exists():
            continue
        yield from _files_below(entry) if entry.is_dir() else [entry]


def _may_be_terrain(name: str) -> bool:
    return not (PurePosixPath(name).name.startswith(".") or _OTHER_FILE.search(name))


def _archived(file: Path) -> Iterator[tuple[str, Path, bool]]:
    try:
        with zipfile.ZipFile(file) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"{file} is a damaged archive ({error}). Download it again.") from error
    size_limits.UNPACKED_BYTES.check(sum(member.file_size for member in members), file)
    for name in sorted(member.filename for member in members):
        if _may_be_terrain(name):
            is_raster = PurePosixPath(name).suffix.lower() in _RASTER_SUFFIXES
            yield f"/vsizip/{file.absolute().as_posix()}/{name}", file, is_raster


def _describe(
    raster: Any, uri: str, file: Path | None, crs: str | None, unit: str | None, known_systems: dict[str, CRS]
) -> Source:
    place = str(file or uri)
    if raster.count == 0 or (raster.count >= 3 and raster.dtypes[0] == "uint8"):
        raise InputError(f"{place} is a picture or a container, not heights. Give a raster with one band.")
    if raster.transform.is_identity or raster.transform.is_degenerate:
        raise InputError(f"{place} is not georeferenced. Give it a world file, or export it as a GeoTIFF.")
    definition = raster.crs.to_wkt() if raster.crs else crs
    if not definition:
        raise InputError(f"{place} has no coordinate system. State it with [data] dtm_crs or --dtm-crs.")
    if definition not in known_systems:
        known_systems[definition] = parse_crs(definition, place)
    system = known_systems[definition]
    if not (system.is_projected or system.is_geographic):
        if not crs:
            raise InputError(
                f"{place} has only a local coordinate system. State the true one with [data] dtm_crs or "
                f"--dtm-crs.{stale_proj_hint()}"
            )
        system = parse_crs(crs, place)
    metres = _metres_per_unit(unit or raster.units[0] or raster.tags(1).get("units"), system, place)
    return Source(
        uri=uri,
        file=file,
        crs=system.to_2d() if len(system.axis_info) > 2 else system,
        transform=raster.transform,
        rows=raster.height,
        columns=raster.width,
        scale_m=raster.scales[0] * metres,
        offset_m=raster.offsets[0] * metres,
        declares_nodata=raster.nodata is not None,
        is_surface_model=SURFACE_TAG in raster.tags() or bool(_SURFACE_MODEL_NAME.search(Path(uri).name)),
        attribution=raster.tags().get(ATTRIBUTION_TAG, ""),
    )


def _metres_per_unit(unit: str | None, crs: CRS, place: str) -> float:
    fix = 'State the unit of its heights with [data] dtm_unit or --dtm-unit: "m", "ft" or "us-ft".'
    if unit:
        if (metres := metres_per_unit(unit)) is None:
            raise InputError(f"{place} gives its values in '{unit}', which is no known length. {fix}")
        return metres
    if len(crs.axis_info) > 2:
        return float(crs.axis_info[2].unit_conversion_factor)
    if crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1:
        raise InputError(
            f"{place} is mapped in {crs.axis_info[0].unit_name}, but its heights have no unit. {fix}"
        )
    return 1.0
