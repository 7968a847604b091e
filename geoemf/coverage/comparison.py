"""Predictions beside measurements."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.coverage.settings import Settings
from geoemf.errors import InputError


@dataclass(frozen=True)
class Measurement:
    name: str
    lat: float
    lon: float
    field_dbuvm: float
    height_agl_m: float | None = None  # default: the raster's receiver height


@dataclass(frozen=True)
class Comparison:
    """An error is the prediction less the measurement. It is NaN at a point with no prediction."""

    measurements: tuple[Measurement, ...]
    distance_km: FloatArray
    height_agl_m: FloatArray
    predicted_dbuvm: FloatArray

    @property
    def measured_dbuvm(self) -> FloatArray:
        return np.array([point.field_dbuvm for point in self.measurements])

    @property
    def error_db(self) -> FloatArray:
        return self.predicted_dbuvm - self.measured_dbuvm

    @property
    def compared(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.predicted_dbuvm)))

    @property
    def mean_error_db(self) -> float:
        return float(np.nanmean(self.error_db))

    @property
    def deviation_db(self) -> float | None:
        """The sample standard deviation, which one point does not have."""
        return float(np.nanstd(self.error_db, ddof=1)) if self.compared > 1 else None

    @property
    def rms_error_db(self) -> float:
        return float(np.sqrt(np.nanmean(self.error_db**2)))


def positions_m(measurements: Sequence[Measurement], frame: LocalFrame) -> FloatArray:
    """As [measurement, metres east and north]."""
    return np.column_stack(frame.to_local(*np.array([(point.lat, point.lon) for point in measurements]).T))


def compare(
    measurements: Sequence[Measurement],
    frame: LocalFrame,
    settings: Settings,
    predict: Callable[[FloatArray, float], FloatArray],
) -> Comparison:
    """`predict` takes receivers, as [receiver, metres east and north], and their height above the ground."""
    receivers_m = positions_m(measurements, frame)
    distance_km = np.hypot(*receivers_m.T) / 1000
    heights_m = np.array([point.height_agl_m or settings.rx_height_m for point in measurements])
    is_near = distance_km <= settings.radius_km
    predicted = np.full(len(measurements), np.nan)
    for height_m in np.unique(heights_m[is_near]):
        alike = is_near & (heights_m == height_m)
        predicted[alike] = predict(receivers_m[alike], float(height_m))
    names = [point.name for point, field in zip(measurements, predicted, strict=True) if np.isnan(field)]
    if len(names) == len(measurements):
        raise InputError(
            f"All the measurements lie beyond the radius of {settings.radius_km:g} km, or their paths lack data. "
            f"The nearest is {distance_km.min():,.1f} km away: check their positions, and the radius."
        )
    if names:
        notify(
            "measurements-not-compared",
            count=len(names),
            total=len(measurements),
            radius_km=settings.radius_km,
            names=names,
        )
    return Comparison(tuple(measurements), distance_km, heights_m, predicted)
