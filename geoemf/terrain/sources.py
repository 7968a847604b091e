"""Finding the rasters of a terrain model, and what their headers say."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.errors import CRSError, RasterioError

from geoemf._core.geo.geodesy import parse_crs, stale_proj_hint
from geoemf._core.geo.grid import RESULT_TAG
from geoemf._core.run.progress import check_cancel
from geoemf._core.run.warning_filters import library_warnings_hidden
from geoemf._core.units import metres_per_unit
from geoemf.errors import InputError
from geoemf.terrain.rasters.files import RasterFile, raster_files

_METRES_PER_DEGREE = 111_200
_SURFACE_MODEL_NAME = re.compile(r"(?<![a-z])(dsm|srtm)|\.hgt", re.IGNORECASE)

ELLIPSOID = "ellipsoid"
SURFACE_TAG = "SURFACE_MODEL"
ATTRIBUTION_TAG = "TIFFTAG_COPYRIGHT"


@dataclass(frozen=True, eq=False)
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
    vertical_datum: str = ""  # its name, or ELLIPSOID, if the raster states it
    has_sea_of_zeros: bool = False  # it is of a product that is known to be whole
    stored: RasterFile | None = None  # None for a URL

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
def open_raster(location: str | RasterFile) -> Iterator[Any]:
    """Open with a bounded block cache, without listing a server's folder, and writing nothing beside the file."""
    if isinstance(location, RasterFile):
        with location.readable() as uri, open_raster(uri) as raster:
            yield raster
        return
    uri = location
    remote = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_HTTP_MAX_RETRY": 3} if is_url(uri) else {}
    with (
        rasterio.Env(GDAL_CACHEMAX=128 * 2**20, CPL_VSIL_GZIP_WRITE_PROPERTIES=False, **remote),
        rasterio.open(uri) as raster,
    ):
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
        for stored in [None] if is_url(location) else raster_files(Path(location)):
            uri, must_open = (stored.uri, stored.must_open) if stored else (str(location), True)
            check_cancel()
            try:
                with open_raster(stored or uri) as raster:
                    if RESULT_TAG in raster.tags():
                        continue
                    if must_open or (raster.count == 1 and not raster.transform.is_identity):
                        sources.append(_describe(raster, uri, stored, crs, unit, known_systems))
            except (RasterioError, UnicodeDecodeError) as error:
                if must_open:
                    raise InputError(
                        f"{stored.path if stored else uri} cannot be read as terrain ({error}). Give a raster such "
                        "as a GeoTIFF, and replace the file if it is damaged."
                    ) from error
    return sources


def _check_proj_data() -> None:
    try:
        with rasterio.Env():
            rasterio.crs.CRS.from_epsg(4326)
    except CRSError as error:
        raise InputError(f"GDAL cannot read PROJ's database.{stale_proj_hint()}") from error


def _describe(
    raster: Any,
    uri: str,
    stored: RasterFile | None,
    crs: str | None,
    unit: str | None,
    known_systems: dict[str, CRS],
) -> Source:
    file = stored.path if stored else None
    place = str(file or uri)
    if raster.count == 0 or (raster.count >= 3 and raster.dtypes[0] == "uint8"):
        raise InputError(f"{place} is a picture or a container, not heights. Give a raster with one band.")
    if raster.transform.is_identity or raster.transform.is_degenerate:
        raise InputError(f"{place} is not georeferenced. Give it a world file, or export it as a GeoTIFF.")
    definition = raster.crs.to_wkt() if raster.crs else crs or (stored and stored.stated_system())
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
        vertical_datum=_vertical_datum(system),
        has_sea_of_zeros=Path(uri).name.startswith("Copernicus_DSM"),
        stored=stored,
    )


def _vertical_datum(crs: CRS) -> str:
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    if not crs.is_compound:
        return ELLIPSOID if len(crs.axis_info) > 2 else ""
    vertical = crs.sub_crs_list[-1]
    name = vertical.datum.name if vertical.datum else vertical.name
    return (
        ELLIPSOID
        if "ellipsoid" in f"{name} {vertical.name}".lower()
        else ""
        if "unknown" in name.lower()
        else name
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
