"""The model's public functions, for one profile: ranges are checked and units converted here, once."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoemf._core.units import EARTH_RADIUS_M, FloatArray, Number
from geoemf.errors import InputError
from geoemf.propagation.p1812 import totals
from geoemf.propagation.p1812.batch import PATH, POINT, STEPS, WORK, Radio, Records, zeroed
from geoemf.propagation.p1812.ranges import checked, checked_number
from geoemf.propagation.p1812.solver import solve

_EARTH_RADIUS_KM = EARTH_RADIUS_M / 1000
_PATH_STEPS = {
    "distance_km": "d",
    "centre_lat": "phi",
    "smooth_tx_m": "hst",
    "smooth_rx_m": "hsr",
    "sea_share": "omega",
    "longest_land_km": "dtm",
    "longest_inland_km": "dlm",
    "loss_db": "Lb",
}


def basic_loss(distance_km: ArrayLike, height_m: ArrayLike, **path: Any) -> float:
    """The basic transmission loss in dB over one profile. The keywords are those of `loss_steps`."""
    return loss_steps(distance_km, height_m, **path)["Lb"]


def field_dbuvm(basic_loss_db: Number, frequency_mhz: float) -> Number:
    """The field of 1 kW ERP behind a loss."""
    return 199.36 + 20 * math.log10(frequency_mhz / 1000) - basic_loss_db


def loss_steps(
    distance_km: ArrayLike,
    height_m: ArrayLike,
    *,
    frequency_mhz: float,
    time_percent: float = 50.0,
    tx_height_m: float,
    rx_height_m: float = 10.0,
    polarization: str = "H",
    tx_lat: float,
    tx_lon: float,
    rx_lat: float,
    rx_lon: float,
    clutter_m: ArrayLike | None = None,
    zone: ArrayLike | None = None,
    delta_n: float = 45.0,
    n0: float = 325.0,
    tx_coast_km: float = totals.NO_COAST_KM,
    rx_coast_km: float = totals.NO_COAST_KM,
    location_percent: float = 50.0,
    location_spread_db: float = 5.5,
) -> dict[str, float]:
    """The loss `Lb` and the values on the way to it, under the Recommendation's symbols.

    The profile runs from the transmitter at 0 km to the receiver: ground above sea level, and optionally
    clutter above the ground and a `zone` (SEA, COASTAL_LAND or INLAND) for each sample.
    """
    along_km = _checked_distances(distance_km)
    ground_m = _one_a_sample("height_m", checked("height_m", height_m), along_km)
    cover_m = _one_a_sample(
        "clutter_m", checked("clutter_m", 0 if clutter_m is None else clutter_m), along_km
    )
    zones = _checked_zones(zone, along_km)
    radio = Radio(
        frequency_ghz=checked_number("frequency_mhz", frequency_mhz) / 1000,
        time_percent=checked_number("time_percent", time_percent),
        is_vertical=is_vertical(polarization),
        tx_ground_m=float(ground_m[0]),
        tx_asl_m=float(ground_m[0]) + checked_number("tx_height_m", tx_height_m),
        rx_height_m=checked_number("rx_height_m", rx_height_m),
        earth_radius_km=effective_earth_radius_km(delta_n),
        surface_refractivity=checked_number("n0", n0),
        location_percent=checked_number("location_percent", location_percent),
        has_clutter=True,
        is_whole_profile=True,
        needs_rare_diffraction=True,
    )
    paths = _path(along_km, ground_m, zones)
    tx = checked_number("tx_lat", tx_lat), checked_number("tx_lon", tx_lon)
    rx = checked_number("rx_lat", rx_lat), checked_number("rx_lon", rx_lon)
    paths["centre_lat"] = _centre_lat(tx, rx, along_km[-1])
    paths["tx_coast_km"] = checked_number("tx_coast_km", tx_coast_km) * (zones[0] != totals.SEA)
    paths["rx_coast_km"] = checked_number("rx_coast_km", rx_coast_km) * (zones[-1] != totals.SEA)
    spread_db = checked_number("location_spread_db", location_spread_db)
    paths["location_spread_db"] = spread_db * (zones[-1] != totals.SEA)

    points, work = np.empty((1, len(along_km) - 2), POINT), zeroed(WORK)
    for name, values in zip(POINT.names or (), (along_km, ground_m, ground_m + cover_m), strict=True):
        points[name] = values[1:-1, None]
    solve(radio, paths, points, work)
    steps = {symbol: float(paths[name][0, 0]) for name, symbol in _PATH_STEPS.items()}
    return steps | {symbol: float(work[name][0, 0]) for name, symbol in STEPS.items()}


def effective_earth_radius_km(delta_n: float) -> float:
    """The median one, from the fall of refractivity over the lowest kilometre."""
    return _EARTH_RADIUS_KM * 157 / (157 - checked_number("delta_n", delta_n))


def is_vertical(polarization: str) -> bool:
    if str(polarization).upper() not in ("H", "V"):
        raise InputError(f"polarization = {polarization!r}: ITU-R P.1812 takes 'H' or 'V'.")
    return polarization.upper() == "V"


def _checked_distances(distance_km: ArrayLike) -> FloatArray:
    along_km = checked("distance_km", distance_km)
    if along_km.ndim != 1 or len(along_km) < 3:
        raise InputError(
            "distance_km must be a list of 3 samples or more: both ends, and the ground between."
        )
    if along_km[0] != 0 or not (np.diff(along_km) > 1e-9).all():
        raise InputError("distance_km must start at 0, the transmitter, and rise with every sample.")
    return along_km


def _one_a_sample(name: str, values: NDArray[Any], along_km: FloatArray) -> NDArray[Any]:
    if values.shape not in ((), along_km.shape):
        raise InputError(
            f"{name} has {values.size} values: give one for each of the {len(along_km)} samples."
        )
    return np.array(np.broadcast_to(values, along_km.shape))


def _checked_zones(zone: ArrayLike | None, along_km: FloatArray) -> NDArray[np.uint8]:
    zones = _one_a_sample("zone", np.asarray(totals.INLAND if zone is None else zone), along_km)
    is_known = np.isin(zones, (totals.SEA, totals.COASTAL_LAND, totals.INLAND))
    if not is_known.all():
        raise InputError(f"zone = {zones[~is_known][0]}: give 1 for sea, 3 for coastal land or 4 for inland.")
    return zones.astype(np.uint8)


def _path(along_km: FloatArray, ground_m: FloatArray, zones: NDArray[np.uint8]) -> Records:
    """A batch with the same path in every lane."""
    ends_m, stretches = np.empty((len(along_km), 2)), np.empty((len(along_km), len(totals.STRETCHES)))
    totals.smooth_surface(along_km, ground_m, ends_m)
    totals.zone_stretches(along_km, zones, stretches)
    paths = np.zeros(1, PATH)
    paths["distance_km"], paths["rx_ground_m"] = along_km[-1], ground_m[-1]
    paths["smooth_tx_m"], paths["smooth_rx_m"] = ends_m[-1]
    for name, value in zip(totals.STRETCHES, stretches[-1], strict=True):
        paths[name] = value
    return paths


def _centre_lat(tx: tuple[float, float], rx: tuple[float, float], distance_km: float) -> float:
    """Half the profile's length toward the receiver, on the Recommendation's sphere."""
    tx_lat, rx_lat, east = np.radians([tx[0], rx[0], rx[1] - tx[1]])
    northward = math.cos(tx_lat) * math.sin(rx_lat) - math.sin(tx_lat) * math.cos(rx_lat) * math.cos(east)
    bearing = math.atan2(math.cos(rx_lat) * math.sin(east), northward)
    arc = distance_km / (2 * _EARTH_RADIUS_KM)
    sine = math.sin(tx_lat) * math.cos(arc) + math.cos(tx_lat) * math.sin(arc) * math.cos(bearing)
    return math.degrees(math.asin(sine))
