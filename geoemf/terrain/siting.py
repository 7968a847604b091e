"""The ground under a mast, with warnings for the usual slips in stating it."""

import math

import numpy as np

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.provenance import notify
from geoemf.errors import MissingTerrainError
from geoemf.site.tables.location import Location
from geoemf.terrain.mosaic import Terrain

_FINE_RESOLUTION_M = 2.0
_DOUBTFUL_DIFFERENCE_M = 15.0
_SUMMIT_SEARCH_M = 150.0
_SUMMIT_RISE_M = 3.0


def site_ground_asl_m(terrain: Terrain, location: Location, height_agl_m: float) -> float:
    """The declared height of the ground, or else the DTM's."""
    dtm_m = float(terrain.heights_m(location.lat, location.lon, _FINE_RESOLUTION_M))
    declared_m = location.ground_asl_m
    if math.isnan(dtm_m):
        hint = misplacement_hint(terrain, location.lat, location.lon)
        if declared_m is None or hint:
            where = f"the site at {location.lat:.6f}, {location.lon:.6f}"
            raise MissingTerrainError(f"{hint}{terrain.missing_error(where, location.lat, location.lon)}")
    elif declared_m is None:
        _warn_of_summit(terrain, location, dtm_m)
    elif abs(declared_m - dtm_m) > _DOUBTFUL_DIFFERENCE_M:
        notify("ground-differs-from-terrain", declared_m=declared_m, terrain_m=dtm_m)
    ground_m = dtm_m if declared_m is None else declared_m
    if may_be_above_sea_level(height_agl_m, ground_m):
        notify(
            "height-may-be-above-sea-level",
            height_m=height_agl_m,
            ground_m=ground_m,
            total_m=ground_m + height_agl_m,
            meant_m=height_agl_m - ground_m,
        )
    return ground_m


def may_be_above_sea_level(height_agl_m: float, ground_asl_m: float) -> bool:
    """Whether a mast is so tall that its height was likely given above sea level."""
    return height_agl_m > max(ground_asl_m, 100) and ground_asl_m > 50


def misplacement_hint(terrain: Terrain, lat: float, lon: float) -> str:
    """For a point off the terrain: a sentence naming the slip that would put it on, or nothing."""
    slips = {
        "Latitude and longitude seem swapped": (lon, lat),
        "The longitude seems to have the wrong sign (east is positive, west negative)": (lat, -lon),
        "The latitude seems to have the wrong sign (north is positive, south negative)": (-lat, lon),
    }
    for slip, (other_lat, other_lon) in slips.items():
        if abs(other_lat) <= 90 and np.isfinite(terrain.heights_m(other_lat, other_lon)):
            return f"{slip}: the DTM covers lat = {other_lat:.8g}, lon = {other_lon:.8g}. "
    return ""


def _warn_of_summit(terrain: Terrain, location: Location, ground_m: float) -> None:
    offsets_m = np.arange(-_SUMMIT_SEARCH_M, _SUMMIT_SEARCH_M + 1, 10)
    east_m, north_m = (axis.ravel() for axis in np.meshgrid(offsets_m, offsets_m))
    lats, lons = LocalFrame(location.lat, location.lon).to_lat_lon(east_m, north_m)
    heights_m = terrain.heights_m(lats, lons, 20)
    if np.isnan(heights_m).all():
        return
    top = np.nanargmax(heights_m)
    distance_m = math.hypot(east_m[top], north_m[top])
    # On a mere slope the highest point lies on the rim of the search.
    if distance_m < _SUMMIT_SEARCH_M and heights_m[top] - ground_m >= _SUMMIT_RISE_M:
        place = {"lat": lats[top], "lon": lons[top]}
        notify("summit-nearby", ground_m=ground_m, summit_m=heights_m[top], distance_m=distance_m, **place)
