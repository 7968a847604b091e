"""Rasters that lie over the terrain: clutter heights, land-cover classes and a sea mask."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.warp import Resampling, reproject

from geoemf._core.geo.geodesy import parse_crs
from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.run.provenance import notify, record_input
from geoemf._core.run.warning_filters import library_warnings_hidden
from geoemf._core.text_files import require_file
from geoemf.errors import InputError
from geoemf.site.tables.coverage import TALLEST_CLUTTER_M, CoverageSection
from geoemf.terrain.sources import is_result, open_raster

_SUBURBAN_M, _URBAN_M, _TREES_M = 10.0, 15.0, 15.0  # P.1812's default heights
_DEEPEST_NOISE_M = -20.0  # a surface model less a terrain model dips below 0 here and there

_CORINE_CODES = (
    *(111, 112, 121, 122, 123, 124, 131, 132, 133, 141, 142),
    *(211, 212, 213, 221, 222, 223, 231, 241, 242, 243, 244),
    *(311, 312, 313, 321, 322, 323, 324, 331, 332, 333, 334, 335),
    *(411, 412, 421, 422, 423, 511, 512, 521, 522, 523),
)
_CORINE = dict.fromkeys(_CORINE_CODES, 0.0) | {111: _URBAN_M, 112: _SUBURBAN_M, 121: _SUBURBAN_M}
_CORINE |= dict.fromkeys((311, 312, 313), _TREES_M)
_LEGENDS: dict[str | None, dict[int, float]] = {
    None: {},
    "worldcover": dict.fromkeys(range(10, 101, 10), 0.0) | {10: _TREES_M, 50: _SUBURBAN_M, 95: _TREES_M},
    "corine": _CORINE | dict(enumerate(_CORINE.values(), 1)),  # its rasters number the classes from 1
}


@dataclass(frozen=True)
class Rasters:
    """Files read as one. Where they overlap, the first prevails."""

    paths: tuple[Path, ...]

    @classmethod
    def open(cls, places: Sequence[Path], what: str) -> "Rasters":
        """Files, or folders of GeoTIFFs."""
        paths: list[Path] = []
        for place in places:
            if not place.is_dir():
                require_file(place, what)
                paths.append(place)
            elif found := sorted(
                path
                for path in place.iterdir()
                if path.suffix.lower() in (".tif", ".tiff") and not is_result(path)
            ):
                paths += found
            else:
                raise InputError(f"{place} holds no GeoTIFF. Name the {what} itself.")
        return cls(tuple(paths))

    def __str__(self) -> str:
        return str(self.paths[0]) + (" …" if len(self.paths) > 1 else "")

    def on_grid(self, grid: Grid) -> Raster:
        """The value under each cell's centre, or NaN."""
        values = np.full(grid.shape, np.nan, np.float32)
        for path in self.paths:
            part = _read(path, grid)
            is_new = np.isnan(values) & ~np.isnan(part)
            if is_new.any():
                record_input(path)
                np.copyto(values, part, where=is_new)
        return Raster(grid, values)


def _read(path: Path, grid: Grid) -> NDArray[np.float32]:
    values = np.full(grid.shape, np.nan, np.float32)
    try:
        with (
            library_warnings_hidden(),
            open_raster(str(path)) as file,
        ):
            if not file.crs or file.transform.is_identity:
                raise InputError(
                    f"{path} has no coordinate system. Assign one, as with 'gdal_translate -a_srs'."
                )
            if file.count != 1:
                raise InputError(f"{path} has {file.count} bands. Give a raster of values, not a picture.")
            reproject(
                rasterio.band(file, 1),
                values,
                src_crs=parse_crs(file.crs.to_wkt(), str(path)),
                dst_transform=grid.transform,
                dst_crs=grid.crs,
                dst_nodata=np.nan,
                resampling=Resampling.nearest,
            )
            return values * np.float32(file.scales[0]) + np.float32(file.offsets[0])
    except (RasterioError, CPLE_BaseError) as error:
        raise InputError(f"{path} cannot be read ({error}). Give a GeoTIFF.") from error


@dataclass(frozen=True)
class Clutter:
    """Heights above the ground, from rasters of heights or, with `class_heights_m`, of classes."""

    rasters: Rasters
    class_heights_m: Mapping[int, float] | None = None
    default_m: float | None = None  # where the rasters have no value

    def on_grid(self, grid: Grid) -> Raster:
        values = self.rasters.on_grid(grid).values
        is_known = ~np.isnan(values)
        if not is_known.any():
            raise InputError(
                f"{self.rasters} has no value near the site. Check its area and coordinate system."
            )
        known = values[is_known]
        values[is_known] = (
            self._of_classes(known, self.class_heights_m) if self.class_heights_m else self._checked(known)
        )
        if self.default_m is not None:
            values[~is_known] = self.default_m
        return Raster(grid, values)

    def _checked(self, heights_m: NDArray[np.float32]) -> NDArray[np.float32]:
        for extreme_m in (heights_m.min(), heights_m.max()):
            if not _DEEPEST_NOISE_M <= extreme_m <= TALLEST_CLUTTER_M:
                raise InputError(
                    f"{self.rasters} holds {extreme_m:g}, which is no height of clutter above the ground, in "
                    "metres. If it marks missing data, set it as the raster's nodata."
                )
        if (mean_m := heights_m.mean()) > 50:
            notify("clutter-too-high", source=str(self.rasters), mean_m=mean_m)
        return np.maximum(heights_m, 0)

    def _of_classes(self, codes: NDArray[np.float32], heights_m: Mapping[int, float]) -> NDArray[np.float32]:
        listed, listed_m = np.array(sorted(heights_m.items()), np.float32).T
        places = np.searchsorted(listed[:-1], codes)
        if (is_unlisted := listed[places] != codes).any():
            unlisted = [f"{code:g}" for code in np.unique(codes[is_unlisted])[:8]]
            raise InputError(
                f"{self.rasters} has classes with no height: {', '.join(unlisted)}. Check land_cover_legend, or "
                f"add them under [coverage], as in land_cover_heights_m = {{ {unlisted[0]} = 0 }}."
            )
        return listed_m[places]


def section_clutter(section: CoverageSection) -> Clutter | None:
    """The clutter that [coverage] names, if any."""
    if section.land_cover:
        heights_m = _LEGENDS[section.land_cover_legend] | section.land_cover_heights_m
        return Clutter(
            Rasters.open(section.land_cover, "land-cover raster"), heights_m, section.clutter_default_m
        )
    if section.clutter:
        return Clutter(Rasters.open(section.clutter, "clutter raster"), None, section.clutter_default_m)
    return None
