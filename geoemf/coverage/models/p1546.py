"""ITU-R P.1546, with the effective height and the clearance angles of each path."""

import math

import numpy as np

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.coverage.link import Link
from geoemf.coverage.profile import Profile
from geoemf.coverage.sweep.batches import SectorBuffers, load_batches, store_fields
from geoemf.coverage.sweep.critical_samples import CriticalSamples, find_clearances, find_horizons
from geoemf.coverage.sweep.layout import SEA, GroundArrays, PathEnds, Rays
from geoemf.coverage.sweep.sampling import between_rays
from geoemf.propagation.p1546 import Receiver, closed_form_curves, path_kernels, predict_from_profile
from geoemf.propagation.p1546.curve_kernels import Signal, normal_deviate, prepare_signal
from geoemf.propagation.p1546.path_kernels import BUILT_UP, ON_SEA, RURAL, transmitter_height_m
from geoemf.propagation.p1812.batch import BATCH_SIZE, Record, Records
from geoemf.propagation.vector_math import arctan

# The curves' tables, the signal, the transmitter's clutter and the correction for locations.
Constants = tuple[FloatArray, Signal, float, float]

_TX_VIEW_KM, _RX_VIEW_KM = 15.0, 16.0
_BUILT_UP_FROM_M = 10.0  # the clutter height that the curves assume in open country
_ROUNDING = 1e-9


def path_field(profile: Profile, link: Link) -> float:
    """The field of 1 kW ERP in dB(µV/m)."""
    clutter_m, is_at_sea = float(profile.clutter_m[-1]), profile.is_sea[-1]
    area = "sea" if is_at_sea else "urban" if clutter_m >= _BUILT_UP_FROM_M else "rural"
    prediction = predict_from_profile(
        profile.distance_km,
        profile.ground_m,
        frequency_mhz=link.frequency_mhz,
        tx_height_m=link.tx_height_m,
        time_percent=link.time_percent,
        receiver=Receiver(height_m=link.rx_height_m, area=area, clutter_m=clutter_m),
        tx_clutter_m=link.tx_clutter_m or None,
        is_sea=profile.is_sea,
        is_warm_sea=link.warm_sea,
        curves=link.curves,
    )
    return prediction.field_dbuvm + (0.0 if is_at_sea else _location_correction_db(link))


def _location_correction_db(link: Link) -> float:
    if link.location_percent == 50:
        return 0.0
    return link.location_spread_db * normal_deviate(link.location_percent / 100)


class Cells:
    """The fast path: see `coverage.model.CellModel`. It follows the conventions of `p1546.path_from_profile`."""

    def __init__(self, link: Link, ground: GroundArrays, ends: PathEnds, is_exact: bool) -> None:
        curves = link.curves or closed_form_curves()
        self._ends = ends
        self._constants = (
            curves.tables(link.warm_sea),
            prepare_signal(link.frequency_mhz, link.time_percent),
            link.tx_clutter_m or math.nan,  # a clutter height of 0 would still cost a low antenna some dB
            _location_correction_db(link),
        )

    def critical_samples(self, rays: Rays) -> CriticalSamples:
        """What sets the clearance angle at each end."""
        found = np.ones((2, *rays.ground_m.shape, 1), np.int32)
        find_horizons(rays, rays.ground_m, self._ends, (math.inf, _TX_VIEW_KM), found[0])
        find_clearances(rays, self._ends, _RX_VIEW_KM, found[1])
        return np.concatenate(found, axis=-1)

    def totals(self, rays: Rays) -> FloatArray:
        sums = np.empty((*rays.ground_m.shape, 2))
        _integrate(rays, sums)
        return sums

    def evaluate(self, buffers: SectorBuffers, ray_totals: FloatArray) -> None:
        _fill_fields(buffers, ray_totals, self._constants)


@kernel(relaxed=True)
def _integrate(rays: Rays, totals: FloatArray) -> None:
    """Fill [ray, sample, 2] with the trapezoid sums of the ground and of the sea, in units of one step."""
    for ray in range(len(totals)):
        totals[ray, 0, 0] = totals[ray, 0, 1] = ground_m = sea = 0.0
        for sample in range(1, totals.shape[1]):
            ground_m += (rays.ground_m[ray, sample - 1] + rays.ground_m[ray, sample]) / 2
            sea += 0.5 * (rays.zones[ray, sample - 1] == SEA) + 0.5 * (rays.zones[ray, sample] == SEA)
            totals[ray, sample, 0], totals[ray, sample, 1] = ground_m, sea


@kernel(inline=True, relaxed=True)
def _mean_ground_m(cell: Record, i: int, totals: FloatArray) -> float:
    """Over the cell's own samples from 3 to 15 km, or over the last four fifths of a shorter path."""
    steps, distance_km = cell.steps[i], cell.distance_km[i]
    first, last = 0.2 * steps, steps
    if distance_km >= _TX_VIEW_KM - _ROUNDING:
        first, last = 3 * steps / distance_km, _TX_VIEW_KM * steps / distance_km
    near = np.ceil(first - _ROUNDING) / steps * cell.sample[i]
    far = min(np.floor(last + _ROUNDING) / steps, 1.0) * cell.sample[i]
    return (between_rays(totals, cell.ray[i], far, 0) - between_rays(totals, cell.ray[i], near, 0)) / (
        far - near
    )


@kernel(relaxed=True)
def _clearances(
    cell: Record, points: Records, ends: PathEnds, tx_deg: FloatArray, rx_deg: FloatArray
) -> None:
    """The highest ground from each end, on a flat earth. The ground at the other end counts."""
    for i in range(BATCH_SIZE):
        distance_km = cell.distance_km[i]
        tx_rise_m = cell.ground_m[i] - ends.tx_asl_m
        rx_rise_m = ends.tx_ground_m - cell.ground_m[i] - ends.rx_height_m
        tx_deg[i] = tx_rise_m / distance_km if distance_km <= _TX_VIEW_KM + _ROUNDING else -1e9
        rx_deg[i] = rx_rise_m / distance_km if distance_km <= _RX_VIEW_KM + _ROUNDING else -1e9
    for point in points:
        for i in range(BATCH_SIZE):
            from_tx_km, to_rx_km = point.distance_km[i], cell.distance_km[i] - point.distance_km[i]
            tx_slope = (point.ground_m[i] - ends.tx_asl_m) / from_tx_km
            rx_slope = (point.ground_m[i] - cell.ground_m[i] - ends.rx_height_m) / to_rx_km
            tx_deg[i] = max(tx_deg[i], tx_slope if from_tx_km <= _TX_VIEW_KM + _ROUNDING else -1e9)
            rx_deg[i] = max(rx_deg[i], rx_slope if to_rx_km <= _RX_VIEW_KM + _ROUNDING else -1e9)
    for i in range(BATCH_SIZE):
        tx_deg[i], rx_deg[i] = math.degrees(arctan(tx_deg[i] / 1000)), math.degrees(arctan(rx_deg[i] / 1000))


@kernel
def _fill_batches(
    cells: Records,
    points: Records,
    totals: FloatArray,
    ends: PathEnds,
    constants: Constants,
    fields: FloatArray,
) -> None:
    tables, signal, tx_clutter_m, location_db = constants
    tx_height_m = ends.tx_asl_m - ends.tx_ground_m
    tx_deg, rx_deg = np.empty(BATCH_SIZE), np.empty(BATCH_SIZE)
    for batch in range(len(cells)):
        cell = cells[batch]
        _clearances(cell, points[batch], ends, tx_deg, rx_deg)
        for i in range(BATCH_SIZE):
            if math.isnan(cell.ground_m[i]):
                fields[batch, i] = math.nan
                continue
            distance_km = cell.distance_km[i]
            sea_share = between_rays(totals, cell.ray[i], cell.sample[i], 1) / cell.sample[i]
            sea_km = distance_km if sea_share > 1 - _ROUNDING else sea_share * distance_km
            effective_m = ends.tx_asl_m - _mean_ground_m(cell, i, totals)
            on_land = BUILT_UP if cell.clutter_m[i] >= _BUILT_UP_FROM_M else RURAL
            link = path_kernels.Link(
                distance_km,
                sea_km,
                transmitter_height_m(distance_km, sea_km, effective_m, tx_height_m, effective_m),
                tx_height_m,
                ends.rx_height_m,
                ends.tx_ground_m - cell.ground_m[i],
                tx_deg[i],
                rx_deg[i],
                tx_clutter_m,
                cell.clutter_m[i],
                ON_SEA if cell.is_sea[i] else on_land,
                location_db,
            )
            fields[batch, i] = path_kernels.path_field(tables, signal, link)


@kernel
def _fill_fields(buffers: SectorBuffers, totals: FloatArray, constants: Constants) -> None:
    fields = np.empty((len(buffers.cells), BATCH_SIZE))
    for first in range(0, len(buffers.values), fields.size):
        load_batches(buffers, first)
        _fill_batches(buffers.cells, buffers.points, totals, buffers.ends, constants, fields)
        store_fields(buffers, first, fields)
