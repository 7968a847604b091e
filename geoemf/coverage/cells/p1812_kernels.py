"""From a cell and the totals of its rays to a path of ITU-R P.1812."""

import math

import numpy as np

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import EARTH_RADIUS_M, FloatArray
from geoemf.coverage.sweep.batches import SectorBuffers, load_batches, store_fields
from geoemf.coverage.sweep.layout import Rays
from geoemf.coverage.sweep.sampling import between_rays
from geoemf.propagation.p1812.batch import BATCH_SIZE, Radio, Records
from geoemf.propagation.p1812.solver import solve
from geoemf.propagation.p1812.totals import NO_COAST_KM, smooth_surface, zone_stretches


@kernel
def carry_totals(rays: Rays, smooth_m: FloatArray, stretches: FloatArray) -> None:
    """Fill both as [ray, sample, column]. `stretches` has no columns if all the land is inland."""
    for ray in range(len(smooth_m)):
        smooth_surface(rays.distance_km[ray], rays.ground_m[ray], smooth_m[ray])
        if stretches.shape[2]:
            zone_stretches(rays.distance_km[ray], rays.zones[ray], stretches[ray])


@kernel(relaxed=True)
def _fill_paths(
    cells: Records,
    smooth_m: FloatArray,
    stretches: FloatArray,
    tx_lat: float,
    spread_db: float,
    paths: Records,
) -> None:
    southward = math.tan(math.radians(tx_lat)) / 2  # a great circle that starts eastward bends to the equator
    for batch in range(len(cells)):
        cell, path = cells[batch], paths[batch]
        for i in range(BATCH_SIZE):
            east, north = cell.east_m[i] / (2 * EARTH_RADIUS_M), cell.north_m[i] / (2 * EARTH_RADIUS_M)
            path.centre_lat[i] = tx_lat + math.degrees(north - southward * east**2)
            path.distance_km[i], path.rx_ground_m[i] = cell.distance_km[i], cell.ground_m[i]
            path.location_spread_db[i] = spread_db * (1 - cell.is_sea[i])
            path.sea_share[i] = 0.0
            path.longest_land_km[i] = path.longest_inland_km[i] = cell.distance_km[i]
            path.tx_coast_km[i] = path.rx_coast_km[i] = NO_COAST_KM
        for i in range(BATCH_SIZE):
            path.smooth_tx_m[i] = between_rays(smooth_m, cell.ray[i], cell.sample[i], 0)
            path.smooth_rx_m[i] = between_rays(smooth_m, cell.ray[i], cell.sample[i], 1)
        if stretches.shape[2]:
            for i in range(BATCH_SIZE):
                ray, sample = int(cell.ray[i] + 0.5), int(cell.sample[i] + 0.5)
                path.sea_share[i] = between_rays(stretches, cell.ray[i], cell.sample[i], 0)
                path.longest_land_km[i] = stretches[ray, sample, 1]
                path.longest_inland_km[i] = stretches[ray, sample, 2]
                path.tx_coast_km[i] = stretches[ray, sample, 3]
                path.rx_coast_km[i] = stretches[ray, sample, 4] * (1 - cell.is_sea[i])


@kernel
def fill_fields(
    buffers: SectorBuffers,
    radio: Radio,
    totals: tuple[FloatArray, FloatArray],
    model: tuple[float, float, float],
    scratch: tuple[Records, Records],
) -> None:
    """`model` is the transmitter's latitude, the spread over locations, and the field behind no loss."""
    (tx_lat, spread_db, lossless_dbuvm), (paths, work) = model, scratch
    fields = np.empty((len(paths), BATCH_SIZE))
    for first in range(0, len(buffers.values), fields.size):
        load_batches(buffers, first)
        _fill_paths(buffers.cells, totals[0], totals[1], tx_lat, spread_db, paths)
        solve(radio, paths, buffers.points, work)
        for batch in range(len(paths)):
            for i in range(BATCH_SIZE):
                fields[batch, i] = lossless_dbuvm - paths[batch].loss_db[i]
        store_fields(buffers, first, fields)
