"""Kernels that read the land along rays, and at chosen points of each receiver's own profile."""

import math

import numpy as np
from numpy.typing import NDArray

from geoemf.coverage.layout import HIGHEST_COASTAL_M, INLAND, NEAR_SEA, SEA, Land, Rays
from geoemf.coverage.warp import toward, value_at
from geoemf.kernel import kernel
from geoemf.propagation.p1812.batch import LANES, Record, Records, rows
from geoemf.units import FloatArray

NEAR_POINTS = 3  # the last ones before a receiver, which it always takes

# Scratch: each lane's path as a polynomial in pixels, and one point on it.
TRACK = np.dtype(
    [
        ("row", np.float64, (6, LANES)),
        ("column", np.float64, (6, LANES)),
        *rows("east_m", "north_m", "share", "down", "right", "ground_m", "clutter_m").descr,
        ("pixel", np.uint32, (LANES,)),
    ],
    align=True,
)


@kernel(inline=True, relaxed=True)
def _aim(land: Land, track: Record) -> None:
    """Lay each lane's track from the transmitter to its `east_m` and `north_m`."""
    for i in range(LANES):
        row = toward(land.warp, 0, track.east_m[i], track.north_m[i])
        column = toward(land.warp, 1, track.east_m[i], track.north_m[i])
        for power in range(6):
            track.row[power, i], track.column[power, i] = row[power], column[power]


@kernel(inline=True, relaxed=True)
def _pixel_at(c: FloatArray, i: int, share: float, size: int) -> float:
    pixel = value_at((c[0, i], c[1, i], c[2, i], c[3, i], c[4, i], c[5, i]), share)
    return min(max(pixel, 0.0), size - 1.000001)


@kernel(inline=True, relaxed=True)
def _square_cell(land: Land, side: int, track: Record, i: int) -> tuple[int, int]:
    """The nearest cell of a square around the transmitter."""
    cells_per_m, last = track.share[i] / land.step_m, side - 0.5
    row, column = side / 2 - track.north_m[i] * cells_per_m, side / 2 + track.east_m[i] * cells_per_m
    return np.uint32(min(max(row, 0.0), last)), np.uint32(min(max(column, 0.0), last))  # type: ignore[return-value]


@kernel(relaxed=True)
def _read(land: Land, track: Record) -> None:
    """The ground and the clutter at each lane's `share` of its track. Without clutter data there is no ground."""
    height, width = land.ground_m.shape
    for i in range(LANES):
        row = _pixel_at(track.row, i, track.share[i], height)
        column = _pixel_at(track.column, i, track.share[i], width)
        top, left = np.floor(row), np.floor(column)
        track.down[i], track.right[i], track.pixel[i] = (
            row - top,
            column - left,
            np.uint32(top * width + left),
        )
    pixels = land.ground_m.reshape(-1)
    one, below = np.uint64(1), np.uint64(width)
    for i in range(LANES):
        pixel, down = np.uint64(track.pixel[i]), np.float32(track.down[i])
        west = pixels[pixel] + down * (pixels[pixel + below] - pixels[pixel])
        east = pixels[pixel + one] + down * (pixels[pixel + below + one] - pixels[pixel + one])
        track.ground_m[i] = west + np.float32(track.right[i]) * (east - west)
    if land.clutter_m.size:
        for i in range(LANES):
            track.clutter_m[i] = land.clutter_m[_square_cell(land, len(land.clutter_m), track, i)]
            track.ground_m[i] += 0 * track.clutter_m[i]


@kernel(inline=True, relaxed=True)
def _zone(land: Land, track: Record, i: int) -> int:
    zone = land.zones[_square_cell(land, len(land.zones), track, i)]
    return INLAND if zone == NEAR_SEA and track.ground_m[i] > HIGHEST_COASTAL_M else zone


@kernel(relaxed=True)
def sample_rays(land: Land, steps_m: FloatArray, tx_ground_m: float, rays: Rays, scratch: Records) -> None:
    """Fill rays that advance by `steps_m`, which is [ray, east and north]. Lanes run along a ray."""
    track = scratch[0]
    samples = rays.ground_m.shape[1]
    for ray in range(len(steps_m)):
        east_m, north_m = steps_m[ray, 0], steps_m[ray, 1]
        step_km = math.hypot(east_m, north_m) / 1000
        for i in range(LANES):
            track.east_m[i], track.north_m[i] = east_m, north_m
        _aim(land, track)
        distance_km, ground_m, top_m = rays.distance_km[ray], rays.ground_m[ray], rays.top_m[ray]
        for batch in range((samples + LANES - 1) // LANES):
            first = batch * LANES
            for i in range(LANES):
                track.share[i] = first + i
            _read(land, track)
            for i in range(min(LANES, samples - first)):
                sample = np.uint64(first + i)
                distance_km[sample], ground_m[sample] = (first + i) * step_km, track.ground_m[i]
                top_m[sample] = track.ground_m[i] + track.clutter_m[i]
            if land.zones.size:
                for i in range(min(LANES, samples - first)):
                    rays.zones[ray, first + i] = _zone(land, track, i)
        ground_m[0] = top_m[0] = tx_ground_m
        reach = 1
        while reach < samples and not math.isnan(ground_m[reach]):
            reach += 1
        rays.reach[ray] = reach


@kernel(relaxed=True)
def choose_points(cells: Records, places: NDArray[np.int32], points: Records) -> None:
    """Number, in `distance_km`, the samples of each cell's own profile that may decide its result.

    These are the last few, and those on either side of the `places`, [ray, sample, place], that the rays
    to its left and right found for a receiver as far out.
    """
    rays, samples, count = places.shape
    flat = places.reshape(-1)
    for batch in range(len(cells)):
        cell = cells[batch]
        for side in range(2):
            for place in range(count):
                before = points[batch, NEAR_POINTS + 2 * (side * count + place)]
                after = points[batch, NEAR_POINTS + 2 * (side * count + place) + 1]
                for i in range(LANES):
                    ray = min(np.int32(cell.ray[i]), rays - 2) + side
                    node = ray * samples + np.int32(cell.sample[i] + 0.5)
                    before.distance_km[i] = flat[np.uint64(node * count + place)]
                for i in range(LANES):
                    before.distance_km[i] = np.floor(before.distance_km[i] * cell.steps[i] / cell.sample[i])
                for i in range(LANES):
                    after.distance_km[i] = before.distance_km[i] + 1
        for near in range(NEAR_POINTS):
            point = points[batch, near]
            for i in range(LANES):
                point.distance_km[i] = cell.steps[i] - 1 - near


@kernel(relaxed=True)
def sample_points(
    land: Land, reach: NDArray[np.int64], cells: Records, points: Records, scratch: Records
) -> None:
    """Read the land at each receiver, and at its points, whose `distance_km` comes in as a sample's number."""
    track = scratch[0]
    for batch in range(len(cells)):
        cell = cells[batch]
        for i in range(LANES):
            track.east_m[i], track.north_m[i], track.share[i] = cell.east_m[i], cell.north_m[i], 1.0
        _aim(land, track)
        _read(land, track)
        for i in range(LANES):
            left, right = np.uint32(cell.ray[i]), np.uint32(np.ceil(cell.ray[i]))
            is_reached = np.ceil(cell.sample[i]) < min(reach[left], reach[right])
            cell.ground_m[i] = track.ground_m[i] if is_reached else math.nan
            cell.clutter_m[i] = track.clutter_m[i]
            cell.is_sea[i] = land.zones.size > 0 and _zone(land, track, i) == SEA
        for point in points[batch]:
            for i in range(LANES):
                track.share[i] = min(max(point.distance_km[i], 1.0), cell.steps[i] - 1) / cell.steps[i]
            _read(land, track)
            for i in range(LANES):
                point.distance_km[i] = track.share[i] * cell.distance_km[i]
                point.ground_m[i], point.top_m[i] = track.ground_m[i], track.ground_m[i] + track.clutter_m[i]
            for i in range(LANES):
                cell.ground_m[i] += 0 * track.ground_m[i]


@kernel(inline=True, relaxed=True)
def between_rays(values: FloatArray, ray: float, sample: float, column: int) -> float:
    """Bilinear in an array [ray, sample, column]. At a whole place nothing beyond it is touched."""
    left, right = np.uint32(ray), np.uint32(np.ceil(ray))
    near, far = np.uint32(sample), np.uint32(np.ceil(sample))
    nearer = values[left, near, column] + (ray - left) * (
        values[right, near, column] - values[left, near, column]
    )
    farther = values[left, far, column] + (ray - left) * (
        values[right, far, column] - values[left, far, column]
    )
    return nearer + (sample - near) * (farther - nearer)
