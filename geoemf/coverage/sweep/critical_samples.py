"""Kernels that walk out along rays and find, for a receiver at each sample, the samples that decide its path.

Each writes columns of `critical`, [ray, sample, kind]. Heights are taken from the transmitting antenna and
bent down by the earth's curve, so that radio paths are straight. The searches leave out the last samples before
a receiver: a cell reads those anyway, and they would hide the runner-up, which may decide the cell beside the ray.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.coverage.sweep.layout import NEAR_POINTS, PathEnds, Rays

CriticalSamples = NDArray[np.int32]
Singles = NDArray[np.float32]
Key = Any  # an int32, since twice as many of those fit a vector

OBSTACLE_SAMPLES = 3
_WINDOW = 64  # samples that one vector search takes
_GROUP = 16  # of the samples beyond the window, the one seen highest from the transmitter stands for so many
_FAR_BELOW = np.float32(-1e15)  # the slope of a point that does not exist
_NEVER: Key = np.int32(2**31 - 1)


@kernel(inline=True, relaxed=True)
def _tightest(slopes: Singles, samples: Singles, first: int, slope: np.float32, receiver: np.float32) -> Key:
    """In a window of points below a clear path, the one deepest in its Fresnel zone.

    The result orders as the clearance does, and has the point's index in the window in its last bits.
    """
    least = _NEVER
    for i in range(_WINDOW):
        sample = samples[np.uint64(first + i)]
        gap = slope - slopes[np.uint64(first + i)]
        clearance = np.float32(gap * gap * sample / (receiver - sample))
        key = np.int32((clearance.view(np.int32) & -_WINDOW) | i)
        least = np.int32(min(least, key))
    return least


@kernel(inline=True, relaxed=True)
def _tangent(x: FloatArray, z: FloatArray, span: tuple[int, int, int], rx_x: float, rx_z: float) -> int:
    """The hull's vertex seen highest from the receiver. `span` is its first, a guess and its last."""
    first, vertex, last = np.uint64(span[0]), np.uint64(span[1]), np.uint64(span[2])
    one = np.uint64(1)
    while vertex < last and (z[vertex + one] - rx_z) * (rx_x - x[vertex]) >= (z[vertex] - rx_z) * (
        rx_x - x[vertex + one]
    ):
        vertex += one
    while vertex > first and (z[vertex - one] - rx_z) * (rx_x - x[vertex]) > (z[vertex] - rx_z) * (
        rx_x - x[vertex - one]
    ):
        vertex -= one
    return np.int64(vertex)  # type: ignore[return-value]


@kernel(inline=True, relaxed=True)
def _peak(x: FloatArray, z: FloatArray, span: tuple[int, int, int], slope: float) -> int:
    """The hull's vertex farthest above a line of this slope."""
    first, vertex, last = np.uint64(span[0]), np.uint64(span[1]), np.uint64(span[2])
    one = np.uint64(1)
    while vertex < last and z[vertex + one] - z[vertex] > slope * (x[vertex + one] - x[vertex]):
        vertex += one
    while vertex > first and z[vertex] - z[vertex - one] < slope * (x[vertex] - x[vertex - one]):
        vertex -= one
    return np.int64(vertex)  # type: ignore[return-value]


@kernel(relaxed=True)
def find_obstacles(
    rays: Rays, surface_m: FloatArray, ends: PathEnds, radius_km: float, critical: CriticalSamples
) -> None:
    """Three critical samples: the transmitter's horizon, and then the receiver's horizon and the highest obstacle.

    In line of sight the last two are the tightest points near the receiver and far from it. The horizon is
    a running maximum, the others lie on the upper convex hull, and each search starts at the last answer.
    """
    samples = surface_m.shape[1]
    hull_x, hull_z = np.empty(samples), np.empty(samples)
    slopes, numbers = np.full(samples + _WINDOW, _FAR_BELOW), np.ones(samples + _WINDOW, np.float32)
    group_slopes, group_numbers = slopes.copy(), numbers.copy()
    for ray in range(len(surface_m)):
        drop_m = 500 * rays.distance_km[ray, 1] ** 2 / radius_km
        horizon_slope, horizon, last, tangent, peak = -math.inf, 1, -1, 0, 0
        group_slopes[:], group_numbers[:] = _FAR_BELOW, 1
        for rx in range(NEAR_POINTS + 1, rays.reach[ray]):
            inner = rx - NEAR_POINTS
            z = surface_m[ray, inner] - drop_m * inner**2 - ends.tx_asl_m
            slope = z / inner
            slopes[inner + _WINDOW], numbers[inner + _WINDOW] = slope, inner
            group = inner // _GROUP
            if slope > group_slopes[group]:
                group_slopes[group], group_numbers[group] = slope, inner
            if slope > horizon_slope:  # what lies before the horizon can block no later path
                horizon_slope, horizon, last = slope, inner, -1
            while last > 0 and (hull_z[last] - hull_z[last - 1]) * (inner - hull_x[last]) <= (
                z - hull_z[last]
            ) * (hull_x[last] - hull_x[last - 1]):
                last -= 1
            last += 1
            hull_x[last], hull_z[last] = inner, z

            rx_z = rays.ground_m[ray, rx] + ends.rx_height_m - drop_m * rx**2 - ends.tx_asl_m
            critical[ray, rx, 0] = horizon
            if rx_z < horizon_slope * rx:
                tangent = _tangent(hull_x, hull_z, (0, min(tangent, last), last), rx, rx_z)
                peak = _peak(hull_x, hull_z, (0, min(peak, tangent), tangent), rx_z / rx)
                critical[ray, rx, 1], critical[ray, rx, 2] = hull_x[tangent], hull_x[peak]
                continue
            sight, receiver = np.float32(rx_z / rx), np.float32(rx)
            critical[ray, rx, 1] = numbers[
                inner + 1 + _tightest(slopes, numbers, inner + 1, sight, receiver) % _WINDOW
            ]
            least, critical[ray, rx, 2] = _NEVER, horizon
            for first in range(0, group - _WINDOW // _GROUP + 1, _WINDOW):
                key = _tightest(group_slopes, group_numbers, first, sight, receiver)
                if key < least:
                    least, critical[ray, rx, 2] = key, group_numbers[first + key % _WINDOW]


@kernel(relaxed=True)
def find_horizons(
    rays: Rays, surface_m: FloatArray, ends: PathEnds, view_km: tuple[float, float], critical: CriticalSamples
) -> None:
    """One critical sample: the transmitter's horizon. `view_km` is the earth's radius, and how far to look."""
    radius_km, within_km = view_km
    for ray in range(len(surface_m)):
        horizon_slope, horizon = -math.inf, 1
        for rx in range(NEAR_POINTS + 1, rays.reach[ray]):
            inner = rx - NEAR_POINTS
            along_km = rays.distance_km[ray, inner]
            slope = (surface_m[ray, inner] - ends.tx_asl_m) / along_km - 500 * along_km / radius_km
            if slope > horizon_slope and along_km <= within_km:
                horizon_slope, horizon = slope, inner
            critical[ray, rx, 0] = horizon


@kernel(relaxed=True)
def find_clearances(rays: Rays, ends: PathEnds, within_km: float, critical: CriticalSamples) -> None:
    """One critical sample: the ground seen highest from the receiver, on a flat earth and within a distance."""
    back = min(int(within_km / rays.distance_km[0, 1]), rays.ground_m.shape[1])
    padded = (back + _WINDOW - 1) // _WINDOW * _WINDOW
    # Slopes become integers, with room in their last bits for an index in the window.
    scales = np.zeros(padded, np.float32)
    for away in range(NEAR_POINTS, back + 1):
        scales[padded - away] = 2**20 / (1000 * rays.distance_km[0, 1] * away)
    heights_m = np.full(padded + rays.ground_m.shape[1], -1e9, np.float32)
    lowest, highest = np.float32(-(2**24)), np.float32(2**24)
    for ray in range(len(rays.ground_m)):
        for rx in range(2, rays.reach[ray]):
            heights_m[padded + rx - 1] = rays.ground_m[ray, rx - 1]
            rx_asl_m = np.float32(rays.ground_m[ray, rx] + ends.rx_height_m)
            best, found = -_NEVER, rx - 1
            for first in range(max(padded - rx, 0) // _WINDOW * _WINDOW, padded, _WINDOW):
                most: Key = np.int32(-_NEVER)
                for i in range(_WINDOW):
                    scale = scales[np.uint64(first + i)]
                    slope = (heights_m[np.uint64(rx + first + i)] - rx_asl_m) * scale if scale else lowest
                    most = max(most, np.int32(np.int32(min(max(slope, lowest), highest)) * _WINDOW + i))
                if most > best:
                    best, found = most, rx - padded + first + most % _WINDOW
            critical[ray, rx, 0] = found
