"""Kernels that read the ground along rays, and at chosen points of each receiver's own profile."""

import math

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.coverage.sweep.layout import (
    HIGHEST_COASTAL_M,
    INLAND,
    NEAR_POINTS,
    NEAR_SEA,
    SEA,
    GroundArrays,
    Rays,
)
from geoemf.coverage.sweep.warp import DEGREE
from geoemf.propagation.p1812.batch import BATCH_SIZE, Record, Records, rows

# Scratch for one batch: each path's track as polynomials in pixels, a row for each power, and one point on it.
TRACK = np.dtype(
    [
        *[(name, np.float64, ((DEGREE + 1) * BATCH_SIZE,)) for name in ("row", "column")],
        *rows("east_m", "north_m", "north_power", "share", "down", "right", "ground_m", "clutter_m").descr,
        *[(name, np.float32, (2 * BATCH_SIZE,)) for name in ("upper_m", "lower_m")],
        ("pixel", np.int64, (BATCH_SIZE,)),
    ],
    align=True,
)


@kernel(relaxed=True)
def _lay_tracks(warp: FloatArray, track: Record) -> None:
    """Express each track from the transmitter to its `east_m` and `north_m` as pixels, by the share of the way."""
    for degree in range(DEGREE + 1):
        first, row, column = degree * BATCH_SIZE, warp[0, degree, 0], warp[1, degree, 0]
        for i in range(BATCH_SIZE):
            track.row[first + i], track.column[first + i], track.north_power[i] = row, column, 1.0
        for power in range(1, degree + 1):
            row, column = warp[0, degree - power, power], warp[1, degree - power, power]
            for i in range(BATCH_SIZE):
                east_m, north_power = track.east_m[i], track.north_power[i] * track.north_m[i]
                track.north_power[i] = north_power
                track.row[first + i] = track.row[first + i] * east_m + row * north_power
                track.column[first + i] = track.column[first + i] * east_m + column * north_power


@kernel(inline=True, relaxed=True)
def _pixel_at(terms: FloatArray, i: int, share: float, size: int) -> float:
    pixel = terms[DEGREE * BATCH_SIZE + i]
    for degree in range(DEGREE - 1, -1, -1):
        pixel = pixel * share + terms[degree * BATCH_SIZE + i]
    return min(max(pixel, 0.0), size - 1.000001)


@kernel(inline=True, relaxed=True)
def _square_cell(ground: GroundArrays, side: int, track: Record, i: int) -> tuple[int, int]:
    """The nearest cell of a square around the transmitter."""
    cells_per_m, last = track.share[i] / ground.step_m, side - 0.5
    row, column = side / 2 - track.north_m[i] * cells_per_m, side / 2 + track.east_m[i] * cells_per_m
    return np.uint32(min(max(row, 0.0), last)), np.uint32(min(max(column, 0.0), last))  # type: ignore[return-value]


@kernel(relaxed=True)
def _read(ground: GroundArrays, track: Record) -> None:
    """The ground and the clutter at `share` of each track. Where clutter data is missing, the ground is NaN too."""
    height, width = ground.ground_m.shape
    for i in range(BATCH_SIZE):
        row = _pixel_at(track.row, i, track.share[i], height)
        column = _pixel_at(track.column, i, track.share[i], width)
        top, left = np.floor(row), np.floor(column)
        track.down[i], track.right[i] = row - top, column - left
        track.pixel[i] = top * width + left
    # Only fetching the pixels is left to scalar code.
    pixels, one = ground.ground_m.flat, np.uint64(1)
    for i in range(BATCH_SIZE):
        upper, lower = np.uint64(track.pixel[i]), np.uint64(track.pixel[i] + width)
        track.upper_m[2 * i], track.upper_m[2 * i + 1] = pixels[upper], pixels[upper + one]
        track.lower_m[2 * i], track.lower_m[2 * i + 1] = pixels[lower], pixels[lower + one]
    for i in range(BATCH_SIZE):
        west_m, east_m = track.upper_m[2 * i], track.upper_m[2 * i + 1]
        west_m += track.down[i] * (track.lower_m[2 * i] - west_m)
        east_m += track.down[i] * (track.lower_m[2 * i + 1] - east_m)
        track.ground_m[i] = west_m + track.right[i] * (east_m - west_m)
    if ground.clutter_m.size:
        for i in range(BATCH_SIZE):
            track.clutter_m[i] = ground.clutter_m[_square_cell(ground, len(ground.clutter_m), track, i)]
            track.ground_m[i] += 0 * track.clutter_m[i]


@kernel(inline=True, relaxed=True)
def _zone(ground: GroundArrays, track: Record, i: int) -> int:
    zone = ground.zones[_square_cell(ground, len(ground.zones), track, i)]
    return INLAND if zone == NEAR_SEA and track.ground_m[i] > HIGHEST_COASTAL_M else zone


@kernel(relaxed=True)
def sample_rays(
    ground: GroundArrays, steps_m: FloatArray, tx_ground_m: float, rays: Rays, scratch: Records
) -> None:
    """Fill rays that advance by `steps_m`, which is [ray, east and north]. A batch runs along one ray."""
    track = scratch[0]
    samples = rays.ground_m.shape[1]
    for ray in range(len(steps_m)):
        east_m, north_m = steps_m[ray, 0], steps_m[ray, 1]
        step_km = math.hypot(east_m, north_m) / 1000
        for i in range(BATCH_SIZE):
            track.east_m[i], track.north_m[i] = east_m, north_m
        _lay_tracks(ground.warp, track)
        distance_km, ground_m, top_m = rays.distance_km[ray], rays.ground_m[ray], rays.top_m[ray]
        for batch in range((samples + BATCH_SIZE - 1) // BATCH_SIZE):
            first = batch * BATCH_SIZE
            for i in range(BATCH_SIZE):
                track.share[i] = first + i
            _read(ground, track)
            for i in range(min(BATCH_SIZE, samples - first)):
                sample = np.uint64(first + i)
                distance_km[sample], ground_m[sample] = (first + i) * step_km, track.ground_m[i]
                top_m[sample] = track.ground_m[i] + track.clutter_m[i]
            if ground.zones.size:
                for i in range(min(BATCH_SIZE, samples - first)):
                    rays.zones[ray, first + i] = _zone(ground, track, i)
        ground_m[0] = top_m[0] = tx_ground_m
        reach = 1
        while reach < samples and not math.isnan(ground_m[reach]):
            reach += 1
        rays.reach[ray] = reach


@kernel(relaxed=True)
def choose_points(cells: Records, critical: NDArray[np.int32], points: Records) -> None:
    """Choose the samples of each cell's own profile that may decide its result. Their numbers go in `distance_km`.

    These are the last few, and those on either side of the `critical` samples, [ray, sample, kind], that the
    rays to its left and right found for a receiver as far out.
    """
    rays, samples, count = critical.shape
    nodes = np.empty(BATCH_SIZE, np.int64)
    for batch in range(len(cells)):
        cell = cells[batch]
        for i in range(BATCH_SIZE):
            nodes[i] = (min(int(cell.ray[i]), rays - 2) * samples + int(cell.sample[i] + 0.5)) * count
        for choice in range(2 * count):
            before, after = (
                points[batch, NEAR_POINTS + 2 * choice],
                points[batch, NEAR_POINTS + 2 * choice + 1],
            )
            offset = choice // count * samples * count + choice % count
            for i in range(BATCH_SIZE):
                before.distance_km[i] = critical.flat[np.uint64(nodes[i] + offset)]
            for i in range(BATCH_SIZE):
                number = np.floor(before.distance_km[i] * cell.steps[i] / cell.sample[i])
                before.distance_km[i], after.distance_km[i] = number, number + 1
        for near in range(NEAR_POINTS):
            point = points[batch, near]
            for i in range(BATCH_SIZE):
                point.distance_km[i] = cell.steps[i] - 1 - near


@kernel(relaxed=True)
def sample_points(
    ground: GroundArrays, reach: NDArray[np.int64], cells: Records, points: Records, scratch: Records
) -> None:
    """Read the ground at each receiver, and at its points, whose `distance_km` comes in as a sample's number."""
    track = scratch[0]
    for batch in range(len(cells)):
        cell = cells[batch]
        for i in range(BATCH_SIZE):
            track.east_m[i], track.north_m[i], track.share[i] = cell.east_m[i], cell.north_m[i], 1.0
        _lay_tracks(ground.warp, track)
        _read(ground, track)
        for i in range(BATCH_SIZE):
            left, right = np.uint32(cell.ray[i]), np.uint32(np.ceil(cell.ray[i]))
            is_reached = np.ceil(cell.sample[i]) < min(reach[left], reach[right])
            cell.ground_m[i] = track.ground_m[i] if is_reached else math.nan
            cell.clutter_m[i] = track.clutter_m[i]
            cell.is_sea[i] = ground.zones.size > 0 and _zone(ground, track, i) == SEA
        for point in points[batch]:
            for i in range(BATCH_SIZE):
                track.share[i] = min(max(point.distance_km[i], 1.0), cell.steps[i] - 1) / cell.steps[i]
            _read(ground, track)
            for i in range(BATCH_SIZE):
                point.distance_km[i] = track.share[i] * cell.distance_km[i]
                point.ground_m[i], point.top_m[i] = track.ground_m[i], track.ground_m[i] + track.clutter_m[i]
            for i in range(BATCH_SIZE):
                cell.ground_m[i] += 0 * track.ground_m[i]


@kernel(inline=True, relaxed=True)
def between_rays(values: FloatArray, ray: float, sample: float, column: int) -> float:
    """Bilinear in an array [ray, sample, column]. At a whole index nothing beyond it is touched."""
    left, right = np.uint32(ray), np.uint32(np.ceil(ray))
    near, far = np.uint32(sample), np.uint32(np.ceil(sample))
    nearer = values[left, near, column] + (ray - left) * (
        values[right, near, column] - values[left, near, column]
    )
    farther = values[left, far, column] + (ray - left) * (
        values[right, far, column] - values[left, far, column]
    )
    return nearer + (sample - near) * (farther - nearer)
