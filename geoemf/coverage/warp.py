"""A smooth map between two planes as a polynomial, so that kernels need no projection library.

A warp is an array [output axis, power of x, power of y] of coefficients, up to a total degree of 5.
"""

import numpy as np

from geoemf.kernel import kernel
from geoemf.units import FloatArray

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


@kernel(inline=True, relaxed=True)
def _of_degree(warp: FloatArray, axis: int, degree: int, x: float, y: float) -> float:
    total, y_power = warp[axis, degree, 0], 1.0
    for j in range(1, degree + 1):
        y_power *= y
        total = total * x + warp[axis, degree - j, j] * y_power
    return total


@kernel(inline=True, relaxed=True)
def toward(warp: FloatArray, axis: int, x: float, y: float) -> Quintic:
    """One output along the line from the origin to x, y, as a polynomial in the share of the way."""
    return (
        warp[axis, 0, 0],
        _of_degree(warp, axis, 1, x, y),
        _of_degree(warp, axis, 2, x, y),
        _of_degree(warp, axis, 3, x, y),
        _of_degree(warp, axis, 4, x, y),
        _of_degree(warp, axis, 5, x, y),
    )


@kernel(inline=True, relaxed=True)
def _of_x_power(warp: FloatArray, axis: int, power: int, y: float) -> float:
    total = 0.0
    for j in range(DEGREE - power, -1, -1):
        total = total * y + warp[axis, power, j]
    return total


@kernel(inline=True, relaxed=True)
def along_row(warp: FloatArray, axis: int, y: float) -> Quintic:
    """One output at a fixed y, as a polynomial in x."""
    return (
        _of_x_power(warp, axis, 0, y),
        _of_x_power(warp, axis, 1, y),
        _of_x_power(warp, axis, 2, y),
        _of_x_power(warp, axis, 3, y),
        _of_x_power(warp, axis, 4, y),
        _of_x_power(warp, axis, 5, y),
    )


@kernel(inline=True, relaxed=True)
def value_at(c: Quintic, t: float) -> float:
    return c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5]))))
