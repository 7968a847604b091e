"""A smooth map between two planes as a polynomial, so that kernels need no projection library.

A warp is an array [output axis, power of x, power of y] of coefficients, up to a total degree of 5.
"""

import numpy as np

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray

DEGREE = 5

Quintic = tuple[float, float, float, float, float, float]


def fit_warp(x: FloatArray, y: FloatArray, u: FloatArray, v: FloatArray) -> tuple[FloatArray, float]:
    """The warp from x, y around the origin to u, v, and its greatest error at these points."""
    scale = max(np.abs(x).max(), np.abs(y).max())
    x_power, y_power = np.array([(i, j) for i in range(DEGREE + 1) for j in range(DEGREE + 1 - i)]).T
    terms = (x[:, None] / scale) ** x_power * (y[:, None] / scale) ** y_power
    wanted = np.column_stack([u, v])
    solution = np.linalg.lstsq(terms, wanted)[0]
    warp = np.zeros((2, DEGREE + 1, DEGREE + 1))
    warp[:, x_power, y_power] = solution.T / scale ** (x_power + y_power)
    return warp, float(np.abs(terms @ solution - wanted).max())


def disc_points(radius_m: float) -> tuple[FloatArray, FloatArray]:
    """East and north of points to fit a warp on: rings that crowd toward the rim, where errors gather."""
    rings_m = radius_m * np.sin(np.linspace(0, np.pi / 2, 6))[:, None]
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    return (rings_m * np.sin(angles)).ravel(), (rings_m * np.cos(angles)).ravel()


@kernel(relaxed=True)
def along_row(terms: FloatArray, y: float) -> Quintic:
    """One output axis of a warp at a fixed y, as a polynomial in x."""
    c0 = c1 = c2 = c3 = c4 = c5 = 0.0
    for power in range(DEGREE, -1, -1):
        c0, c1, c2 = c0 * y + terms[0, power], c1 * y + terms[1, power], c2 * y + terms[2, power]
        c3, c4, c5 = c3 * y + terms[3, power], c4 * y + terms[4, power], c5 * y + terms[5, power]
    return c0, c1, c2, c3, c4, c5


@kernel(inline=True, relaxed=True)
def value_at(c: Quintic, t: float) -> float:
    return c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5]))))
