"""A path's heights and angles from its terrain profile, by the conventions of the ITU's validation cases."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.units import FloatArray
from geoemf.errors import InputError
from geoemf.propagation.p1546.curves import Curves
from geoemf.propagation.p1546.prediction import Path, Prediction, Receiver, predict
from geoemf.propagation.p1546.ranges import checked


def _checked_profile(distance_km: ArrayLike, height_m: ArrayLike) -> tuple[FloatArray, FloatArray]:
    along_km, ground_m = np.asarray(distance_km, dtype=float), checked("height_m", height_m)
    if along_km.ndim != 1 or along_km.shape != ground_m.shape or len(along_km) < 2:
        raise InputError("distance_km and height_m must be two lists of one length, with 2 samples or more.")
    if along_km[0] != 0 or not (np.diff(along_km) > 0).all():
        raise InputError("distance_km must start at 0, the transmitter, and rise with every sample.")
    checked("distance_km", along_km[-1])
    return along_km, ground_m


def _mean_ground_m(along_km: FloatArray, ground_m: FloatArray) -> float:
    """The ground that heff and hb stand above: Annex 5, § 3, eq. (6) and (7)."""
    from_km, to_km = (3.0, 15.0) if along_km[-1] >= 15 else (0.2 * along_km[-1], along_km[-1])
    is_inside = (along_km >= from_km - 1e-9) & (along_km <= to_km + 1e-9)
    if is_inside.sum() < 2:
        raise InputError(
            f"The profile has fewer than 2 samples from {from_km:g} to {to_km:g} km, "
            "where the effective height is taken. Sample the terrain more finely."
        )
    return float(np.trapezoid(ground_m[is_inside], along_km[is_inside]) / np.ptp(along_km[is_inside]))


def _horizon_deg(away_km: FloatArray, above_antenna_m: FloatArray, within_km: float) -> float:
    """The highest elevation of the ground from an antenna, on a flat Earth: Annex 5, § 11 and § 13."""
    is_seen = (away_km > 0) & (away_km <= within_km)
    if not is_seen.any():
        return 0.0
    return float(np.degrees(np.arctan(np.max(above_antenna_m[is_seen] / (1000 * away_km[is_seen])))))


def _sea_km(along_km: FloatArray, is_sea: ArrayLike | None) -> float:
    if is_sea is None:
        return 0.0
    flags = np.asarray(is_sea, dtype=bool)
    if flags.shape != along_km.shape:
        raise InputError(f"is_sea has {flags.size} values: give one for each of the {len(along_km)} samples.")
    # All sea must come out as exactly the path's length, since it has a rule of its own for h1.
    return float(along_km[-1] if flags.all() else np.trapezoid(flags.astype(float), along_km))


def path_from_profile(
    distance_km: ArrayLike,
    height_m: ArrayLike,
    *,
    tx_height_m: float,
    rx_height_m: float = 10.0,
    is_sea: ArrayLike | None = None,
) -> Path:
    """Take a path's effective height, clearance angles and length over sea from its profile.

    Parameters
    ----------
    distance_km : array_like
        Distances of the samples, rising from 0 at the transmitter to at most 1000 km at the receiver.
    height_m : array_like
        The ground above sea level at each sample, in m.
    tx_height_m : float
        The transmitting antenna above its ground, 0 m or more.
    rx_height_m : float, default 10
        The receiving antenna above its ground, 1 m or more.
    is_sea : array_like of bool, optional
        Which samples are at sea. The default is none.

    Returns
    -------
    Path
        Ready for `predict`.

    Raises
    ------
    InputError
        If a value is out of range.
    """
    along_km, ground_m = _checked_profile(distance_km, height_m)
    tx_asl_m = float(ground_m[0] + checked("tx_height_m", tx_height_m))
    rx_asl_m = float(ground_m[-1] + checked("rx_height_m", rx_height_m))
    effective_m = tx_asl_m - _mean_ground_m(along_km, ground_m)
    return Path(
        distance_km=float(along_km[-1]),
        heff_m=effective_m,
        hb_m=effective_m if along_km[-1] < 15 else None,
        tx_height_m=tx_height_m,
        sea_km=_sea_km(along_km, is_sea),
        tx_clearance_deg=_horizon_deg(along_km, ground_m - tx_asl_m, 15),
        rx_clearance_deg=_horizon_deg(along_km[-1] - along_km, ground_m - rx_asl_m, 16),
        tx_ground_asl_m=float(ground_m[0]),
        rx_ground_asl_m=float(ground_m[-1]),
    )


def predict_from_profile(
    distance_km: ArrayLike,
    height_m: ArrayLike,
    *,
    frequency_mhz: float,
    tx_height_m: float,
    time_percent: float = 50.0,
    erp_kw: float = 1.0,
    receiver: Receiver | None = None,
    tx_clutter_m: float | None = None,
    is_sea: ArrayLike | None = None,
    is_warm_sea: bool = False,
    curves: Curves | None = None,
) -> Prediction:
    """Apply the whole method to a terrain profile.

    Parameters
    ----------
    distance_km : array_like
        Distances of the samples, rising from 0 at the transmitter to at most 1000 km at the receiver.
    height_m : array_like
        The ground above sea level at each sample, in m.
    tx_height_m : float
        The transmitting antenna above its ground, 0 m or more.
    frequency_mhz : float
        30 to 4000 MHz.
    time_percent : float, default 50
        Share of the time for which the field is exceeded, 1 to 50 %.
    erp_kw : float, default 1
        Effective radiated power, above 0 kW.
    receiver : Receiver, optional
        The default is 10 m above open country, at 50 % of locations.
    tx_clutter_m : float, optional
        Height of the clutter around the transmitter, in m. Leave it out for an open site.
    is_sea : array_like of bool, optional
        Which samples are at sea. The default is none.
    is_warm_sea : bool, default False
        Whether the curves for warm seas apply.
    curves : Curves, optional
        The ITU's tables. The default is the built-in curves.

    Returns
    -------
    Prediction
        The field, the loss and every step.

    Raises
    ------
    InputError
        If a value is out of range.
    """
    receiver = receiver or Receiver()
    path = path_from_profile(
        distance_km, height_m, tx_height_m=tx_height_m, rx_height_m=receiver.height_m, is_sea=is_sea
    )
    return predict(
        replace(path, tx_clutter_m=tx_clutter_m, is_warm_sea=is_warm_sea),
        frequency_mhz=frequency_mhz,
        time_percent=time_percent,
        erp_kw=erp_kw,
        receiver=receiver,
        curves=curves,
    )
