"""Signs that a path crosses sea which is not declared, and which therefore counts as land."""

from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoemf._core.geo.geodesy import destination
from geoemf._core.run.provenance import notify, recording_silently
from geoemf._core.units import FloatArray
from geoemf.errors import InputError
from geoemf.plan.contours.crossings import lies_in
from geoemf.services.station import Station
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.tiles import in_tiles

_SAMPLES = 100
_NOTABLE_SHARE = 0.03  # of a path
_RESOLUTION_M = 50.0


def notify_of_undeclared_sea(
    station: Station, azimuth_deg: FloatArray, distance_km: ArrayLike, terrain: Terrain | None, sea: Any
) -> None:
    """Look along paths from a station for ground at exactly 0 m, and for a declared sea that is cut off."""
    if terrain is None and sea is None:
        return
    along_m = np.multiply.outer(distance_km, np.linspace(0, 1000, _SAMPLES))
    lat, lon = destination(station.lat, station.lon, azimuth_deg[:, None], along_m)
    ground_m = np.full(lat.shape, np.nan)
    if terrain:
        # No figure rests on these heights, so their voids and faults are not the result's.
        with recording_silently(), suppress(InputError):
            ground_m = terrain.heights_m(lat, lon, _RESOLUTION_M)
    is_sea = np.zeros(lat.shape, bool) if sea is None else lies_in(sea, lat, lon)
    if (np.mean((ground_m == 0) & ~is_sea, axis=1) >= _NOTABLE_SHARE).any():
        notify("undeclared-sea")
    if sea is None:
        return
    leaves_sea = is_sea[:, :-1] & ~is_sea[:, 1:] & np.isnan(ground_m[:, 1:])
    is_cut = ~lies_in(shapely.envelope(sea), lat, lon)[:, 1:]
    if terrain and terrain.sea_tiles:  # a tile of open sea never ends at a coast
        is_cut |= in_tiles(lat, lon, terrain.sea_tiles)[:, :-1]
    if (leaves_sea & is_cut).any():
        notify("sea-cut-off")
