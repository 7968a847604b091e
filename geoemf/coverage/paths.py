"""From an antenna to its receivers: rays, and each receiver's own profile.

Receivers are arrays of [receiver, metres east and north of the antenna].
"""

import math

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.coverage.profile import Profile
from geoemf.coverage.sweep import sampling
from geoemf.coverage.sweep.layout import CELL, INLAND, GroundArrays, PathEnds, Rays
from geoemf.coverage.sweep.sectors import fill_cells
from geoemf.propagation.p1812.batch import BATCH_SIZE, Records, zeroed
from geoemf.terrain.mosaic import Terrain

_FINEST_RESOLUTION_M = 2.0


def path_ends(terrain: Terrain, antenna: Antenna, rx_height_m: float) -> PathEnds:
    """The ground at the mast is the antenna's own if it has one, and else the terrain's."""
    ground_m = antenna.ground_asl_m
    if ground_m is None:
        ground_m = float(terrain.heights_m(antenna.lat, antenna.lon, _FINEST_RESOLUTION_M))
        if math.isnan(ground_m):
            raise terrain.missing_error(f"the mast of {antenna.name}", antenna.lat, antenna.lon)
    return PathEnds(float(ground_m), float(ground_m) + antenna.height_agl_m, float(rx_height_m))


def trace_rays(ground: GroundArrays, ends: PathEnds, steps_m: FloatArray, samples: int) -> Rays:
    """Profiles that advance by `steps_m`, which is [ray, metres east and north]."""
    shape = len(steps_m), samples
    distance_km, ground_m, top_m = np.empty((3, *shape))
    rays = Rays(distance_km, ground_m, top_m, np.full(shape, INLAND, np.uint8), np.empty(shape[0], np.int64))
    sampling.sample_rays(ground, steps_m, ends.tx_ground_m, rays, zeroed(sampling.TRACK))
    return rays


def own_rays(ground: GroundArrays, ends: PathEnds, receivers_m: FloatArray) -> tuple[Records, Rays]:
    """One batch of cells, each with a ray that has a sample at the cell itself."""
    cells = np.empty(1, CELL)
    fill_cells(receivers_m, ground.step_m, 0, 1, cells)
    steps = cells["steps"][0]
    cells["ray"], cells["sample"] = np.arange(BATCH_SIZE), steps
    steps_m = np.column_stack([cells["east_m"][0] / steps, cells["north_m"][0] / steps])
    return cells, trace_rays(ground, ends, steps_m, int(steps.max()) + 1)


def own_profiles(
    ground: GroundArrays, ends: PathEnds, receivers_m: FloatArray, frequency_mhz: float
) -> list[Profile]:
    """The profiles of at most one batch of receivers. Their ground is NaN where terrain or clutter is missing."""
    cells, rays = own_rays(ground, ends, receivers_m)
    azimuths_deg = np.degrees(np.arctan2(cells["east_m"][0], cells["north_m"][0])) % 360
    clutter_m = rays.top_m - rays.ground_m
    return [
        Profile(
            distance_km=rays.distance_km[ray, : last + 1],
            ground_m=rays.ground_m[ray, : last + 1],
            clutter_m=clutter_m[ray, : last + 1],
            zones=rays.zones[ray, : last + 1],
            azimuth_deg=float(azimuths_deg[ray]),
            tx_asl_m=ends.tx_asl_m,
            rx_asl_m=float(rays.ground_m[ray, last]) + ends.rx_height_m,
            frequency_mhz=frequency_mhz,
        )
        for ray, last in enumerate(cells["steps"][0, : len(receivers_m)].astype(int).tolist())
    ]
