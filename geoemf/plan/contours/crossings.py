"""Where a station's radials cross the outline of an area."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo import shapes
from geoemf._core.geo.geodesy import WGS84, LocalFrame
from geoemf._core.units import FloatArray
from geoemf.services.station import AZIMUTHS_DEG


def crossings_km(area: Any, frame: LocalFrame, reach_km: float) -> list[FloatArray]:
    """For each radial, the rising distances at which it enters or leaves a WGS 84 area."""
    window = shapes.bounds_around(frame.lat, frame.lon, reach_km * 1010)
    nearby = [shapely.clip_by_rect(area.boundary, *turn) for turn in shapes.turns_of(window)]
    lines = shapes.reproject(shapely.get_parts(nearby), WGS84, frame.crs)
    points_m, line = shapely.get_coordinates(lines, return_index=True)
    is_edge = line[1:] == line[:-1]
    found = []
    for azimuth in np.radians(AZIMUTHS_DEG):  # in this frame a radial is a straight line
        along_m = points_m @ [np.sin(azimuth), np.cos(azimuth)]
        aside_m = points_m @ [np.cos(azimuth), -np.sin(azimuth)]
        start = np.flatnonzero(is_edge & ((aside_m[1:] > 0) != (aside_m[:-1] > 0)))
        share = aside_m[start] / (aside_m[start] - aside_m[start + 1])
        distances_km = np.sort(along_m[start] + share * (along_m[start + 1] - along_m[start])) / 1000
        found.append(distances_km[(distances_km > 0) & (distances_km <= reach_km)])
    return found


def lies_in(area: Any, lat: FloatArray, lon: FloatArray) -> NDArray[np.bool_]:
    """Which points a WGS 84 area holds, even if its longitudes pass 180°."""
    shapely.prepare(area)
    return np.any([shapely.intersects_xy(area, lon + turn, lat) for turn in (0, 360, -360)], axis=0)
