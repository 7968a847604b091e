"""ITU-R P.1546 on one core."""

import numpy as np

from benchmarks.harness import Measurement, best_seconds
from geoemf.propagation import p1546

POINTS = 2_000_000


def run(scratch):
    random = np.random.default_rng(1546)
    h1_m, distance_km = random.uniform(-50, 1200, POINTS), 10 ** random.uniform(-0.5, 3, POINTS)
    signals = {
        "P.1546 curves": (95.1, 50),
        "P.1546 curves, another frequency and time at each point": (
            random.uniform(30, 4000, POINTS),
            random.uniform(1, 50, POINTS),
        ),
    }
    for name, signal in signals.items():
        seconds = best_seconds(lambda signal=signal: p1546.curve_field(*signal, h1_m, distance_km))
        yield Measurement(name, POINTS / seconds / 1e6, "million points/s", at_least=5)
