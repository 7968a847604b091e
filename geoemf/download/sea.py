"""The sea near a site. Outlines say where there is no land, and the terrain must agree."""

from typing import Any

import numpy as np
import shapely
from affine import Affine
from rasterio import features

from geoemf._core.geo.shapes import Bounds, halves_of, polygons_of
from geoemf._core.run.notices import Notice
from geoemf._core.run.provenance import DataSource
from geoemf.download.countries import Outlines, clipped, window_shape
from geoemf.download.layers import write_area
from geoemf.download.net.faults import TransferError
from geoemf.download.request import Delivery, Request
from geoemf.download.sources import copernicus, natural_earth, overture
from geoemf.terrain.mosaic import Terrain

_SAMPLES_EACH_WAY = 240
_SEA_LEVEL_M = 0.5
_DRY_M = 10.0
_MOST_DRY_SHARE = 0.1  # cliffs and ships, where outline and terrain draw the shore apart
_LEAST_AREA_DEG2 = 2e-4  # about 2 km². Smaller gaps lie between neighbours' outlines.
_SHORE_TOLERANCE_DEG = 1e-4
_MASK_CELL_DEG = 1 / 600


def from_overture(request: Request) -> Delivery:
    return _from_outlines(request, request.countries.read(overture.outlines, request.radius_km), ())


def from_natural_earth(request: Request) -> Delivery:
    outlines = request.countries.read(natural_earth.outlines, request.radius_km)
    return _from_outlines(request, outlines, (Notice("fetched-sea-coarse"),))


def from_terrain(request: Request) -> Delivery:
    """Copernicus has the ocean at exactly 0 m. In other terrain that may be padding."""
    terrain = request.terrain()
    if terrain is None or not all(copernicus.is_tile(source.file) for source in terrain.sources):
        raise TransferError("the site's terrain does not come from it")
    seas = [sea for half in halves_of(request.bounds_deg) for sea in _level_areas(terrain, half)]
    return _delivery(request, seas, copernicus.GLO_30.source, (Notice("fetched-sea-within-terrain"),))


def _from_outlines(request: Request, outlines: Outlines, remarks: tuple[Notice, ...]) -> Delivery:
    """What is not land may be a country that the source lacks, so each stretch needs a sign of being sea."""
    bounds_deg = request.bounds_deg
    outlines.home(request.lat, request.lon)
    stretches = polygons_of(window_shape(bounds_deg).difference(outlines.land_in(bounds_deg)))
    stretches = stretches[shapely.area(stretches) > _LEAST_AREA_DEG2]
    if not len(stretches):
        return Delivery({})
    territory = clipped([country.territory for country in outlines.countries], bounds_deg)
    lat, lon, heights_m = _samples(request.terrain(), bounds_deg)
    seas = []
    for stretch in stretches:
        shapely.prepare(stretch)
        within_m = heights_m[shapely.contains_xy(stretch, lon, lat)]
        has_waters = stretch.intersection(territory).area > _LEAST_AREA_DEG2
        if not (has_waters or (within_m <= _SEA_LEVEL_M).any()):
            continue
        if not len(within_m) or np.mean(within_m > _DRY_M) <= _MOST_DRY_SHARE:
            seas.append(stretch)
        elif len(within_m) > _SAMPLES_EACH_WAY:  # and not a fjord between cliffs
            raise TransferError("the terrain shows land where it has none")
    return _delivery(request, seas, outlines.source, remarks)


def _samples(terrain: Terrain | None, bounds_deg: Bounds) -> tuple[Any, Any, Any]:
    """Evenly spread points that have a height."""
    west, south, east, north = bounds_deg
    lon, lat = np.meshgrid(*np.linspace((west, south), (east, north), _SAMPLES_EACH_WAY).T)
    lat, lon = lat.ravel(), (lon.ravel() + 180) % 360 - 180
    heights_m = terrain.heights_m(lat, lon, 100) if terrain else np.full(lat.shape, np.nan)
    is_known = np.isfinite(heights_m)
    return lat[is_known], lon[is_known], heights_m[is_known]


def _level_areas(terrain: Terrain, bounds_deg: Bounds) -> list[Any]:
    west, south, east, north = bounds_deg
    cell_deg = max(_MASK_CELL_DEG, (east - west) / 2000)
    lon, lat = (
        np.arange(west + cell_deg / 2, east, cell_deg),
        np.arange(north - cell_deg / 2, south, -cell_deg),
    )
    is_level = terrain.heights_m(lat[:, None], lon, 100) == 0
    transform = Affine(cell_deg, 0, west, 0, -cell_deg, north)
    found = features.shapes(is_level.astype("uint8"), is_level, transform=transform)
    return [area for shape, _ in found if (area := shapely.geometry.shape(shape)).area > _LEAST_AREA_DEG2]


def _delivery(request: Request, seas: list[Any], source: DataSource, remarks: tuple[Notice, ...]) -> Delivery:
    if not seas:
        return Delivery({})
    sea = shapely.union_all(seas).simplify(_SHORE_TOLERANCE_DEG)
    return Delivery({write_area(request.folder / "sea.gpkg", sea, "Sea"): source}, remarks=remarks)
