"""Effective antenna heights: the antenna above the mean ground along a radial."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.geo.geodesy import destination
from geoemf._core.units import FloatArray
from geoemf.terrain.mosaic import Terrain

_LONGEST_STEP_M = 50.0
_STEPS_A_PIECE = 20
_SHORTEST_TARGET_KM = 3.0
_POINTS_AT_ONCE = 1_000_000


def _sample_points(
    lat: ArrayLike, lon: ArrayLike, azimuth_deg: ArrayLike, start_km: ArrayLike, end_km: ArrayLike, steps: int
) -> tuple[FloatArray, FloatArray]:
    """Exact points about a kilometre apart, and straight pieces between them, which stray by centimetres."""
    pieces = math.ceil(steps / _STEPS_A_PIECE)
    distance_m = np.linspace(np.multiply(start_km, 1e3), np.multiply(end_km, 1e3), pieces + 1, axis=-1)
    lats, lons, azimuths_deg = (np.expand_dims(value, -1) for value in (lat, lon, azimuth_deg))
    node_lats, node_lons = destination(lats, lons, azimuths_deg, distance_m)
    position = np.linspace(0, pieces, steps + 1)
    piece = np.minimum(position.astype(int), pieces - 1)

    def between(nodes: FloatArray) -> FloatArray:
        return nodes[..., piece] + np.diff(nodes)[..., piece] * (position - piece)

    return between(node_lats), between(np.unwrap(node_lons, period=360))


def _step_count(length_km: float) -> int:
    return max(1, math.ceil(length_km * 1e3 / _LONGEST_STEP_M - 1e-9))


def mean_ground_m(
    terrain: Terrain,
    lat: ArrayLike,
    lon: ArrayLike,
    azimuth_deg: ArrayLike,
    start_km: ArrayLike,
    end_km: ArrayLike,
) -> FloatArray:
    """The trapezoid mean over exactly each interval, or NaN if any of it lacks terrain. Arrays broadcast."""
    radials = np.broadcast_arrays(lat, lon, azimuth_deg, start_km, end_km)
    flat = np.reshape(radials, (5, -1)).astype(float)
    steps = _step_count((flat[4] - flat[3]).max(initial=0))
    means_m = np.empty(flat.shape[1])
    batch = max(1, _POINTS_AT_ONCE // steps)
    for first in range(0, means_m.size, batch):
        lats, lons, azimuths_deg, starts_km, ends_km = flat[:, first : first + batch]
        ground_m = terrain.heights_m(*_sample_points(lats, lons, azimuths_deg, starts_km, ends_km, steps))
        means_m[first : first + batch] = np.trapezoid(ground_m, axis=-1) / steps
    return means_m.reshape(radials[0].shape)


def _complete_mean_ground_m(
    terrain: Terrain,
    lat: float,
    lon: float,
    azimuth_deg: FloatArray,
    start_km: FloatArray,
    end_km: FloatArray,
) -> FloatArray:
    means_m = mean_ground_m(terrain, lat, lon, azimuth_deg, start_km, end_km)
    lacking = np.isnan(means_m)
    if lacking.any():
        steps = _step_count((end_km - start_km).max())
        lats, lons = _sample_points(lat, lon, azimuth_deg[lacking], start_km[lacking], end_km[lacking], steps)
        gaps = np.isnan(terrain.heights_m(lats, lons))
        raise terrain.missing_error(name_radials(azimuth_deg[lacking]), lats[gaps], lons[gaps])
    return means_m


def name_radials(azimuth_deg: FloatArray) -> str:
    """Such as 'the radials 140°, 150°, 160°'."""
    names = [f"{azimuth:g}°" for azimuth in azimuth_deg]
    if len(names) > 36:
        return f"{len(names)} radials from {names[0]} to {names[-1]}"
    return f"the radial{'s' * (len(names) > 1)} {', '.join(names)}"


def heff15_m(
    terrain: Terrain, lat: float, lon: float, antenna_asl_m: float, azimuth_deg: ArrayLike
) -> FloatArray:
    """The antenna above the mean ground from 3 to 15 km on each radial. It may be negative."""
    azimuths_deg = np.atleast_1d(np.asarray(azimuth_deg, float))
    start_km, end_km = np.full_like(azimuths_deg, 3), np.full_like(azimuths_deg, 15)
    return antenna_asl_m - _complete_mean_ground_m(terrain, lat, lon, azimuths_deg, start_km, end_km)


def heffd_m(
    terrain: Terrain,
    lat: float,
    lon: float,
    antenna_asl_m: float,
    azimuth_deg: ArrayLike,
    *,
    target_km: ArrayLike,
    height_agl_m: float,
) -> FloatArray:
    """The antenna above the mean ground from 0.2 d to d, where d is each radial's `target_km`.

    Where d is under 3 km, or the result is negative, it is the antenna's height above its own ground.
    """
    azimuths_deg = np.atleast_1d(np.asarray(azimuth_deg, float))
    targets_km = np.broadcast_to(np.asarray(target_km, float), azimuths_deg.shape)
    heights_m = np.where(np.isnan(targets_km), np.nan, height_agl_m)
    far = targets_km >= _SHORTEST_TARGET_KM
    ends_km = targets_km[far]
    above_m = antenna_asl_m - _complete_mean_ground_m(
        terrain, lat, lon, azimuths_deg[far], 0.2 * ends_km, ends_km
    )
    heights_m[far] = np.where(above_m < 0, height_agl_m, above_m)
    return heights_m
