"""What a terrain model covers, and a grid to resample it on."""

import math
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from geoemf._core.geo.geodesy import EOV, WGS84, parse_crs, transformer, utm_crs
from geoemf._core.geo.grid import Grid
from geoemf._core.geo.shapes import Bounds, bounds_in_degrees
from geoemf.errors import InputError
from geoemf.terrain.cells import thinned_heights_m
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.sources import Source


@dataclass(frozen=True)
class RasterSet:
    """Rasters that share a coordinate system and a lattice of cells."""

    count: int
    crs_name: str
    cell_m: tuple[float, float]
    bounds_deg: Bounds
    sampled_range_m: tuple[float, float] | None


def survey(terrain: Terrain) -> list[RasterSet]:
    """The terrain's rasters, finest first."""
    sets = []
    for lattice in terrain.lattices:
        sources = [source for source, _ in lattice.placed]
        crs, code = lattice.first.crs, lattice.first.crs.to_epsg()
        name = f"{crs.name} (EPSG:{code})" if code else crs.name
        sets.append(
            RasterSet(len(sources), name, lattice.first.cell_m, extent_deg(sources), _range_m(sources))
        )
    return sets


def _range_m(sources: list[Source]) -> tuple[float, float] | None:
    """From a sample of rasters and of their cells: enough to show a wrong unit, and quick for any size."""
    heights_m = np.concatenate(
        [thinned_heights_m(s).ravel() for s in sources[:: math.ceil(len(sources) / 16)]]
    )
    return None if np.isnan(heights_m).all() else (float(np.nanmin(heights_m)), float(np.nanmax(heights_m)))


def extent_deg(sources: list[Source]) -> Bounds:
    """The window in degrees that holds the rasters. Across 180°, east is above 180."""
    west, south, east, north = np.transpose([bounds_in_degrees(_native_bounds([s]), s.crs) for s in sources])
    turns_deg = 360 * np.round((west[0] - west) / 360)
    return (
        float((west + turns_deg).min()),
        float(south.min()),
        float((east + turns_deg).max()),
        float(north.max()),
    )


def resampling_grid(
    terrain: Terrain, resolution_m: float, crs: str | None, bounds_deg: Bounds | None
) -> Grid:
    """A grid over a window, or over the whole terrain. By default in the rasters' own metric CRS, else UTM."""
    if not 0.1 <= resolution_m <= 10_000:
        raise InputError(f"resolution_m = {resolution_m:g}: give a cell size from 0.1 to 10000 m.")
    west, south, east, north = bounds_deg or extent_deg(terrain.sources)
    if not (-90 <= south < north <= 90 and -360 <= west < east <= 540):
        raise InputError(
            f"bounds {west:g} {south:g} {east:g} {north:g}: give west, south, east, north in degrees."
        )
    system = terrain.lattices[0].first.crs
    if crs:
        system = parse_crs(crs, "--crs")
        if not _is_metric(system):
            raise InputError(f"--crs {crs} is not mapped in metres. Give one that is, such as {EOV}.")
    elif not _is_metric(system):
        system = utm_crs((south + north) / 2, (west + east) / 2)
    if bounds_deg is None and all(source.crs == system for source in terrain.sources):
        return Grid.covering(system, _native_bounds(terrain.sources), resolution_m)
    east = east - 360 if east > 180 else east
    bounds = transformer(WGS84, system).transform_bounds(west, south, east, north, densify_pts=101)
    if not np.isfinite(bounds).all():
        raise InputError(f"The area lies outside {system.name}. Choose another with --crs, or give --bounds.")
    return Grid.covering(system, bounds, resolution_m)


def _native_bounds(sources: list[Source]) -> Bounds:
    corners = [
        s.transform @ (column, row) for s in sources for column in (0, s.columns) for row in (0, s.rows)
    ]
    x, y = np.transpose(corners)
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())


def _is_metric(crs: CRS) -> bool:
    return crs.is_projected and crs.axis_info[0].unit_conversion_factor == 1
