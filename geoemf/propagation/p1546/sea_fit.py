"""The sea curves from a least-squares fit to the ITU's tables. The Recommendation has no equations for them."""

import csv
from collections import defaultdict
from importlib import resources

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.propagation.p1546.axes import DISTANCES_KM, FREQUENCIES_MHZ, HEIGHTS_M, TIMES_PERCENT

_COEFFICIENTS = ("a0", "a1", "c0", "c1", "c2", "w0", "w1")


def _figure(terms: list[list[float]], time_percent: float) -> FloatArray:
    """One figure, [distance, height]: the maximum field of eq. (1b), less a sum of rounded ramps in log d."""
    distance_km, u = DISTANCES_KM[:, None], np.log10(HEIGHTS_M / 100)
    log_d = np.log10(distance_km)
    depth_db = np.zeros((len(DISTANCES_KM), len(HEIGHTS_M)))
    for a0, a1, c0, c1, c2, w0, w1 in terms:
        width = np.exp(w0 + w1 * u)
        depth_db += (a0 + a1 * u) * width * np.logaddexp(0, (log_d - c0 - c1 * u - c2 * u**2) / width)
    enhancement_db = 2.38 * (1 - np.exp(-distance_km / 8.94)) * np.log10(50 / time_percent)
    return 106.9 - 20 * log_d + enhancement_db - np.maximum(depth_db, 0)


def fitted_sea_figures(surface: str) -> FloatArray:
    """The figures of "cold-sea" or "warm-sea", as [time, frequency, distance, height]."""
    terms = defaultdict(list)
    text = (resources.files(__package__) / "sea_fit.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(text.splitlines()):
        if row["path"] in (surface, "sea"):  # at 50 % of time one figure serves both
            figure = float(row["time_percent"]), float(row["frequency_mhz"])
            terms[figure].append([float(row[name]) for name in _COEFFICIENTS])
    return np.array([[_figure(terms[t, f], t) for f in FREQUENCIES_MHZ] for t in TIMES_PERCENT])
