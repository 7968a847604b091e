"""ITU-R P.1812: diffraction over the profile, troposcatter and ducting."""

import math

import numpy as np

from geoemf._core.geo.geodesy import destination
from geoemf._core.jit.kernel import kernel
from geoemf._core.units import EARTH_RADIUS_M, FloatArray
from geoemf.coverage.link import Link
from geoemf.coverage.profile import Profile
from geoemf.coverage.sweep.batches import SectorBuffers, load_batches, store_fields
from geoemf.coverage.sweep.critical_samples import OBSTACLE_SAMPLES, CriticalSamples, find_obstacles
from geoemf.coverage.sweep.layout import GroundArrays, PathEnds, Rays
from geoemf.coverage.sweep.sampling import between_rays
from geoemf.propagation.p1812.batch import BATCH_SIZE, PATH, WORK, Radio, Records, zeroed
from geoemf.propagation.p1812.prediction import basic_loss, effective_earth_radius_km, field_dbuvm
from geoemf.propagation.p1812.solver import BETA_EARTH_RADIUS_KM, solve
from geoemf.propagation.p1812.totals import NO_COAST_KM, STRETCHES, smooth_surface, zone_stretches


def path_field(profile: Profile, link: Link) -> float:
    """The field of 1 kW ERP in dB(µV/m). Mixed polarisation propagates as horizontal."""
    stretches = np.empty((len(profile.zones), len(STRETCHES)))
    zone_stretches(profile.distance_km, profile.zones, stretches)
    whole_path = dict(zip(STRETCHES, stretches[-1], strict=True))
    rx_lat, rx_lon = destination(link.tx_lat, link.tx_lon, profile.azimuth_deg, 1000 * profile.length_km)
    loss_db = basic_loss(
        profile.distance_km,
        profile.ground_m,
        clutter_m=profile.clutter_m,
        zone=profile.zones,
        frequency_mhz=link.frequency_mhz,
        polarization="V" if link.polarization == "V" else "H",
        tx_height_m=link.tx_height_m,
        rx_height_m=link.rx_height_m,
        tx_lat=link.tx_lat,
        tx_lon=link.tx_lon,
        rx_lat=rx_lat,
        rx_lon=rx_lon,
        tx_coast_km=whole_path["tx_coast_km"],
        rx_coast_km=whole_path["rx_coast_km"],
        time_percent=link.time_percent,
        location_percent=link.location_percent,
        location_spread_db=link.location_spread_db,
        delta_n=link.delta_n,
        n0=link.n0,
    )
    return field_dbuvm(loss_db, link.frequency_mhz)


class Cells:
    """The fast path: see `coverage.model.CellModel`."""

    def __init__(self, link: Link, ground: GroundArrays, ends: PathEnds, is_exact: bool) -> None:
        self._link, self._ends, self._has_zones = link, ends, ground.zones.size > 0
        self._radio = Radio(
            frequency_ghz=link.frequency_mhz / 1000,
            time_percent=link.time_percent,
            is_vertical=link.polarization == "V",
            tx_ground_m=ends.tx_ground_m,
            tx_asl_m=ends.tx_asl_m,
            rx_height_m=link.rx_height_m,
            earth_radius_km=effective_earth_radius_km(link.delta_n),
            surface_refractivity=link.n0,
            location_percent=link.location_percent,
            has_clutter=ground.clutter_m.size > 0,
            is_whole_profile=is_exact,
            needs_beta_diffraction=link.time_percent < 50,
        )

    def critical_samples(self, rays: Rays) -> CriticalSamples:
        """The obstacles of each surface and earth radius that the method looks at."""
        views = [(rays.ground_m, self._radio.earth_radius_km)]
        if self._radio.has_clutter:
            views.append((rays.top_m, self._radio.earth_radius_km))
        if self._radio.needs_beta_diffraction:
            views.append((rays.top_m, BETA_EARTH_RADIUS_KM))
        found = np.ones((len(views), *rays.ground_m.shape, OBSTACLE_SAMPLES), np.int32)
        for (surface_m, radius_km), critical in zip(views, found, strict=True):
            find_obstacles(rays, surface_m, self._ends, radius_km, critical)
        return np.concatenate(found, axis=-1)

    def totals(self, rays: Rays) -> tuple[FloatArray, FloatArray]:
        """The smooth surface and the stretches of zones, for a receiver at each sample."""
        smooth_m = np.empty((*rays.ground_m.shape, 2))
        stretches = np.empty((*rays.ground_m.shape, len(STRETCHES) * self._has_zones))
        _sum_along_rays(rays, smooth_m, stretches)
        return smooth_m, stretches

    def evaluate(self, buffers: SectorBuffers, ray_totals: tuple[FloatArray, FloatArray]) -> None:
        constants = (
            self._link.tx_lat,
            self._link.location_spread_db,
            field_dbuvm(0.0, self._link.frequency_mhz),
        )
        _fill_fields(
            buffers, self._radio, ray_totals, constants, (np.empty(len(buffers.cells), PATH), zeroed(WORK))
        )


@kernel
def _sum_along_rays(rays: Rays, smooth_m: FloatArray, stretches: FloatArray) -> None:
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
def _fill_fields(
    buffers: SectorBuffers,
    radio: Radio,
    ray_totals: tuple[FloatArray, FloatArray],
    constants: tuple[float, float, float],
    scratch: tuple[Records, Records],
) -> None:
    """`constants` are the transmitter's latitude, the spread over locations, and the field at a loss of 0 dB."""
    (tx_lat, spread_db, lossless_dbuvm), (paths, work) = constants, scratch
    fields = np.empty((len(paths), BATCH_SIZE))
    for first in range(0, len(buffers.values), fields.size):
        load_batches(buffers, first)
        _fill_paths(buffers.cells, ray_totals[0], ray_totals[1], tx_lat, spread_db, paths)
        solve(radio, paths, buffers.points, work)
        for batch in range(len(paths)):
            for i in range(BATCH_SIZE):
                fields[batch, i] = lossless_dbuvm - paths[batch].loss_db[i]
        store_fields(buffers, first, fields)
