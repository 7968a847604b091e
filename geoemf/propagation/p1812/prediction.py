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
    """Compute the basic transmission loss L_b over one terrain profile: eq. (69).

    Parameters
    ----------
    distance_km : array_like
        Distance of each sample from the transmitter, rising from 0 to at most 3000 km.
    height_m : array_like
        Height of the ground above sea level at each sample, -1000 to 9000 m.
    **path
        The keywords of `loss_steps`.

    Returns
    -------
    float
        The loss in dB that is not exceeded for the given percentages of time and locations.

    Raises
    ------
    InputError
        If a value is out of range.
    """
    return loss_steps(distance_km, height_m, **path)["Lb"]


def field_dbuvm(basic_loss_db: Number, frequency_mhz: float) -> Number:
    """Convert a basic transmission loss to the field strength of 1 kW ERP: eq. (70).

    Parameters
    ----------
    basic_loss_db : float or ndarray
        Basic transmission loss in dB.
    frequency_mhz : float
        Frequency in MHz, above 0.

    Returns
    -------
    float or ndarray
        Field strength in dB(µV/m).
    """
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
    """Compute the basic transmission loss over one terrain profile, with every intermediate value.

    Parameters
    ----------
    distance_km : array_like
        Distance of each sample from the transmitter, rising from 0 to at most 3000 km. The last of three or
        more samples is the receiver.
    height_m : array_like
        Height of the ground above sea level at each sample, -1000 to 9000 m.
    frequency_mhz : float
        Frequency, 30 to 6000 MHz.
    time_percent : float, default 50
        Percentage of time for which the loss is not exceeded, 1 to 50.
    tx_height_m : float
        Height of the transmitting antenna above the ground, 1 to 3000 m.
    rx_height_m : float, default 10
        Height of the receiving antenna above the ground, 1 to 3000 m.
    polarization : {"H", "V"}, default "H"
        Horizontal or vertical polarisation.
    tx_lat, tx_lon, rx_lat, rx_lon : float
        Positions of both ends in degrees, within 80° of the equator. They give only the latitude of the path's
        centre, since its length comes from the profile.
    clutter_m : array_like, optional
        Height of the clutter above the ground at each sample, 0 to 1000 m. By default there is none.
    zone : array_like, optional
        Radio-climatic zone of each sample: `SEA`, `COASTAL_LAND` or, by default, `INLAND`.
    delta_n : float, default 45
        Refractivity lapse rate ΔN in the lowest kilometre, 0 to 156 N-units/km.
    n0 : float, default 325
        Sea-level refractivity N0, 200 to 500 N-units.
    tx_coast_km, rx_coast_km : float, default 500
        Distance from each end to the coast along the path, 0 to 20,000 km. An end at sea takes 0.
    location_percent : float, default 50
        Percentage of locations at which the loss is not exceeded, 1 to 99.
    location_spread_db : float, default 5.5
        Standard deviation of the loss over locations, 0 to 50 dB. None applies to a receiver at sea.

    Returns
    -------
    dict of str to float
        The loss ``"Lb"`` in dB and the intermediate values, under the Recommendation's symbols.

    Raises
    ------
    InputError
        If a value is out of range, or the arrays differ in length.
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
        needs_beta_diffraction=True,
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
    """Median effective earth radius a_e, from the refractivity lapse rate ΔN: eqs. (6) and (7a)."""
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
    """A batch with the same path in every position."""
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
    """Latitude of the path's centre: half the profile's length toward the receiver, on a sphere."""
    tx_lat, rx_lat, east = np.radians([tx[0], rx[0], rx[1] - tx[1]])
    northward = math.cos(tx_lat) * math.sin(rx_lat) - math.sin(tx_lat) * math.cos(rx_lat) * math.cos(east)
    bearing = math.atan2(math.cos(rx_lat) * math.sin(east), northward)
    arc = distance_km / (2 * _EARTH_RADIUS_KM)
    sine = math.sin(tx_lat) * math.cos(arc) + math.cos(tx_lat) * math.sin(arc) * math.cos(bearing)
    return math.degrees(math.asin(sine))
