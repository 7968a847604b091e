"""Which stations form a single-frequency network, and each network in the form that the kernel takes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from geoemf._core.geo.geodesy import WGS84, destination, transformer
from geoemf._core.run.provenance import notify
from geoemf._core.units import from_db
from geoemf.network.coverage.fields import Transmitter
from geoemf.network.coverage.tiling import Plane
from geoemf.network.sfn.kernels import NOISE, RING_M, STRONGEST, Members, Reception, Singles
from geoemf.network.sfn.mode import SERVICES, Timing, timing_of
from geoemf.plan.contours.contour_kernels import RANGE_KM
from geoemf.plan.contours.field import Propagation, at_heights
from geoemf.plan.interference.surroundings import receiver_of
from geoemf.services.definition import Service
from geoemf.services.planning import Planning
from geoemf.services.station import between_radials
from geoemf.site.tables.sfn import SfnSection

LOCATIONS = 1024
_NO_FIELD_DBUVM = -200.0
_POLARIZATIONS: Mapping[str | None, float] = {"H": 1.0, "V": -1.0}


@dataclass(frozen=True)
class Grouping:
    """One network, by the numbers of its transmitters."""

    name: str
    service: Service
    timing: Timing
    numbers: tuple[int, ...]


def find_networks(
    transmitters: Sequence[Transmitter], planning: Planning, mode: SfnSection
) -> list[Grouping]:
    """Two or more digital stations with one `sfn` on one channel. A name may serve several channels."""
    groups: dict[tuple[str, tuple[float, float]], list[Transmitter]] = {}
    for one in transmitters:
        if one.station.sfn and one.service.name in SERVICES:
            groups.setdefault((one.station.sfn, one.service.edges_mhz), []).append(one)
    networks, joined = [], set[int]()
    for (name, _), (first, *others) in groups.items():
        if len({(one.service.name, one.service.reception) for one in (first, *others)}) > 1:
            notify("sfn-mixed", name=name, names=[one.station.name for one in (first, *others)])
            joined |= {one.number for one in (first, *others)}
        elif others:
            numbers = tuple(one.number for one in (first, *others))
            networks.append(
                Grouping(name, first.service, timing_of(first.service, mode, planning.values), numbers)
            )
            joined |= set(numbers)
    lone = [one.station for one in transmitters if one.number not in joined]
    if names := [station.name for station in lone if station.sfn or station.delay_us]:
        notify("sfn-of-one", names=names)
    return networks


def location_draws(signals: int, outdoor_sigma_db: float, building_sigma_db: float) -> Singles:
    """Log-normal factors at Sobol's points, each row with exactly one point in every stratum.

    A building's loss is the same for all signals, so it counts as a spread of the noise.
    """
    from scipy.special import ndtri
    from scipy.stats import qmc

    points = qmc.Sobol(STRONGEST + signals, seed=1).random(LOCATIONS).T
    sigmas_db = np.full((len(points), 1), outdoor_sigma_db)
    sigmas_db[NOISE] = building_sigma_db
    deviates = ndtri((np.floor(points * LOCATIONS) + 0.5) / LOCATIONS)
    return np.ascontiguousarray(from_db(sigmas_db * deviates), np.float32)


def reception_of(network: Grouping, planning: Planning) -> Reception:
    """The service's minimum field and protection ratio without their margins for locations, which the sum replaces."""
    service, needs = network.service, network.service.digital
    assert needs
    share = needs.locations_percent / 100
    spread_db = NormalDist().inv_cdf(share) * math.hypot(needs.outdoor_sigma_db, needs.building_sigma_db)
    return Reception(
        timing_us=(network.timing.useful_us, network.timing.guard_us, network.timing.equalised_us),
        antenna=receiver_of(service, planning),
        noise=float(from_db(service.emin_dbuvm - spread_db)),
        protection=float(from_db(needs.co_channel_db)),
        share=share,
        draws=location_draws(len(network.numbers), needs.outdoor_sigma_db, needs.building_sigma_db),
    )


def members_of(
    transmitters: Sequence[Transmitter],
    plane: Plane,
    model: Propagation,
    radius_km: float,
    time_percent: float,
) -> Members:
    """Toward a bearing whose effective height is unknown, the curves give NaN."""
    stations, to_grid = [one.station for one in transmitters], transformer(WGS84, plane.crs).transform
    lat, lon = np.array([(station.lat, station.lon) for station in stations]).T
    x_m, y_m = np.array(to_grid(lon, lat))
    north_x_m, north_y_m = np.array(to_grid(*destination(lat, lon, 0, 1000)[::-1]))
    north_deg = np.degrees(np.arctan2(north_x_m - x_m, north_y_m - y_m))
    reach_m = math.hypot(np.ptp(x_m), np.ptp(y_m)) + 1100 * radius_km
    rings_km = (
        np.arange(math.ceil(min(reach_m, 1000 * RANGE_KM + 2 * RING_M) / RING_M) + 2)[:, None] * RING_M / 1000
    )
    curves_db = []
    for station, turn_deg in zip(stations, north_deg, strict=True):
        assert station.heff_m is not None
        azimuth_deg, known = (
            (np.arange(37) * 10 - turn_deg) % 360,
            at_heights(station, np.nan_to_num(station.heff_m)),
        )
        fields_dbuvm = model.field_dbuvm(known, azimuth_deg, np.minimum(rings_km, RANGE_KM), time_percent)
        curves_db.append(
            np.where(np.isnan(between_radials(station.heff_m, azimuth_deg)), np.nan, fields_dbuvm)
        )
    return Members(
        x_m,
        y_m,
        np.array([station.delay_us for station in stations], float),
        np.array([_POLARIZATIONS.get(station.polarization, 0.0) for station in stations]),
        np.where(rings_km > RANGE_KM, _NO_FIELD_DBUVM, curves_db).astype(np.float32),
    )
