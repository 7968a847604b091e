"""The field-strength curves: the ITU's tables, or the built-in closed form for land and fit for sea."""

import functools
from dataclasses import dataclass

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.propagation.p1546.axes import DISTANCES_KM, HEIGHTS_M, SURFACE_SHAPE
from geoemf.propagation.p1546.sea_fit import fitted_sea_figures

# Annex 8 of P.1546-1. Columns: 100, 600 and 2000 MHz, each at 50, 10 and 1 % of time.
_COEFFICIENTS = {
    "a": [
        [0.0814, 0.0814, 0.0776, 0.0946, 0.0913, 0.0870, 0.0946, 0.0941, 0.0918],
        [0.761, 0.761, 0.726, 0.8849, 0.8539, 0.8141, 0.8849, 0.8805, 0.8584],
        [-30.444, -30.444, -29.028, -35.399, -34.160, -32.567, -35.399, -35.222, -34.337],
        [90.226, 90.226, 90.226, 92.778, 92.778, 92.778, 94.493, 94.493, 94.493],
    ],
    "b": [
        [33.6238, 40.4554, 45.577, 51.6386, 35.3453, 36.8836, 30.0051, 25.0641, 31.3878],
        [10.8917, 12.8206, 14.6752, 10.9877, 15.7595, 13.8843, 15.4202, 22.1011, 15.6683],
        [2.3311, 2.2048, 2.2333, 2.2113, 2.2252, 2.3469, 2.2978, 2.3183, 2.3941],
        [0.4427, 0.4761, 0.5439, 0.5384, 0.5285, 0.5246, 0.4971, 0.5636, 0.5633],
        [1.256e-7, 7.788e-7, 1.050e-6, 4.323e-6, 1.704e-7, 5.169e-7, 1.677e-7, 3.126e-8, 1.439e-7],
        [1.775, 1.68, 1.65, 1.52, 1.76, 1.69, 1.762, 1.86, 1.77],
        [49.39, 41.78, 38.02, 49.52, 49.06, 46.5, 55.21, 54.39, 49.18],
        [103.01, 94.3, 91.77, 97.28, 98.93, 101.59, 101.89, 101.39, 100.39],
    ],
    "c": [
        [5.4419, 5.4877, 4.7697, 6.4701, 5.8636, 4.7453, 6.9657, 6.5809, 6.0398],
        [3.7364, 2.4673, 2.7487, 2.9820, 3.0122, 2.9581, 3.6532, 3.547, 2.5951],
        [1.9457, 1.7566, 1.6797, 1.7604, 1.7335, 1.9286, 1.7658, 1.7750, 1.9153],
        [1.845, 1.9104, 1.8793, 1.7508, 1.7452, 1.7378, 1.6268, 1.7321, 1.6542],
        [415.91, 510.08, 343.24, 198.33, 216.91, 247.68, 114.39, 219.54, 186.67],
        [0.1128, 0.1622, 0.2642, 0.1432, 0.1690, 0.1842, 0.1309, 0.1704, 0.1019],
        [2.3538, 2.1963, 1.9549, 2.2690, 2.1985, 2.0873, 2.3286, 2.1977, 2.3954],
    ],
    "d": [[10, 5.5, 3, 5, 5, 8, 8, 8, 8], [-1, 1, 2, 1.2, 1.2, 0, 0, 0, 0]],
}


@dataclass(frozen=True, eq=False)
class Curves:
    """The figures of the Recommendation, in dB(µV/m) for 1 kW ERP.

    Attributes
    ----------
    source : str
        "closed-form" for the built-in curves, or "itu-tables".
    land, cold_sea, warm_sea : ndarray
        Each is indexed [time, frequency, distance, height]. The built-in fit stands in for a sea that is None.
    """

    source: str
    land: FloatArray
    cold_sea: FloatArray | None = None
    warm_sea: FloatArray | None = None

    @property
    def has_sea(self) -> bool:
        """Whether the sea curves are its own."""
        return self.cold_sea is not None

    def tables(self, warm_sea: bool = False) -> FloatArray:
        """The array that the kernels take: [land or sea, time, frequency, distance, height]."""
        sea = self.warm_sea if warm_sea else self.cold_sea
        return np.stack([self.land, _fitted_sea(warm_sea) if sea is None else sea])


def _smooth_minimum(first_db: FloatArray, second_db: FloatArray, blend_db: FloatArray | float) -> FloatArray:
    return -blend_db * np.log10(10 ** (-first_db / blend_db) + 10 ** (-second_db / blend_db))


def _figure(column: int, heights_m: FloatArray) -> FloatArray:
    """One land figure, [distance, height], by the equations of Annex 8 of P.1546-1."""
    a, b, c, d = (np.array(rows)[:, column] for rows in _COEFFICIENTS.values())
    log_d = np.log10(DISTANCES_KM)[:, None]
    k = np.log2(heights_m / 9.375)
    near = (a[0] * k**2 + a[1] * k + a[2]) * log_d + 0.1995 * k**2 + 1.8671 * k + a[3]
    far = b[0] * (np.exp(-b[4] * 10 ** (log_d ** b[5])) - 1) + b[1] * np.exp(-(((log_d - b[2]) / b[3]) ** 2))
    far += b[7] - b[6] * log_d
    height_gain = c[0] / 2 * k * (1 - np.tanh(c[1] * (log_d - c[2] - c[3] ** k / c[4]))) + c[5] * k ** c[6]
    unlimited = _smooth_minimum(near, far + height_gain, d[0] + d[1] * np.sqrt(k))
    return _smooth_minimum(unlimited, 106.9 - 20 * log_d, 8.0)


def _rising_toward_1_percent(figures: FloatArray) -> FloatArray:
    """A field exceeded for less of the time cannot be weaker, though the fitted equations sometimes are."""
    return np.ascontiguousarray(np.maximum.accumulate(figures[::-1])[::-1])


@functools.cache
def _fitted_sea(is_warm: bool) -> FloatArray:
    return _rising_toward_1_percent(fitted_sea_figures("warm-sea" if is_warm else "cold-sea"))


@functools.cache
def closed_form_curves() -> Curves:
    """Give the built-in curves, which need no download.

    Returns
    -------
    Curves
        Land by the equations of P.1546-1, Annex 8, and sea by a fit to the ITU's tables.
    """
    # The ITU's 100 MHz columns labelled 10 m and 20 m hold the equations' values for 9.375 m and 18.75 m.
    vhf_heights_m = np.array([9.375, 18.75, *HEIGHTS_M[2:]])
    figures = [_figure(column, vhf_heights_m if column < 3 else HEIGHTS_M) for column in range(9)]
    land = np.reshape(figures, (3, 3, *SURFACE_SHAPE[2:])).swapaxes(0, 1)[::-1]
    return Curves("closed-form", _rising_toward_1_percent(land), _fitted_sea(False), _fitted_sea(True))
