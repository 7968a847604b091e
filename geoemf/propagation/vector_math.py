"""Elementary functions for loops that must vectorise, which a call into the C library prevents.

They are good to about 12 digits for finite arguments. NaN does not survive them: mask it outside.
"""

import math

import numpy as np

from geoemf._core.jit.kernel import kernel

_LN_2 = math.log(2)
_LN_10 = math.log(10)
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023


def _in_pairs(terms: list[float]) -> tuple[tuple[float, float], ...]:
    return tuple(zip(terms[::2], terms[1::2], strict=True))


# Series, from the highest power down.
_ARTANH_TERMS = _in_pairs([1 / power for power in range(15, 0, -2)])
_EXP_TERMS = _in_pairs([1 / math.factorial(power) for power in range(11, -1, -1)])
_ARCTAN_TERMS = _in_pairs([(-1) ** term / (2 * term + 1) for term in range(13, -1, -1)])


@kernel(inline=True, relaxed=True)
def _series(pairs: tuple[tuple[float, float], ...], x: float) -> float:
    """Two terms at a time, which halves the chain of operations that wait for each other."""
    total = pairs[0][0] * x + pairs[0][1]
    for higher, lower in pairs[1:]:
        total = total * (x * x) + (higher * x + lower)
    return total


@kernel(inline=True, relaxed=True)
def ln(x: float) -> float:
    """For x above 0. At 0 it is about -709, so that a power of 0 is as good as 0."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS
    mantissa = np.int64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)
    ratio = (mantissa - 1) / (mantissa + 1)
    return exponent * _LN_2 + 2 * ratio * _series(_ARTANH_TERMS, ratio * ratio)


@kernel(inline=True, relaxed=True)
def log10(x: float) -> float:
    return ln(x) * (1 / _LN_10)


@kernel(inline=True, relaxed=True)
def exp(x: float) -> float:
    """Held between e^-300 and e^300: nothing overflows, and no product becomes a slow denormal number."""
    x = min(max(x, -300.0), 300.0)
    exponent = np.rint(x * (1 / _LN_2))
    power_of_2 = np.int64((np.int32(exponent) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float64)
    return power_of_2 * _series(_EXP_TERMS, x - exponent * _LN_2)


@kernel(inline=True, relaxed=True)
def arctan(x: float) -> float:
    size = abs(x)
    if size > 1 + math.sqrt(2):
        base, above, below = math.pi / 2, -1.0, size
    elif size > math.sqrt(2) - 1:
        base, above, below = math.pi / 4, size - 1, size + 1
    else:
        base, above, below = 0.0, size, 1.0
    rest = above / below
    return math.copysign(base + rest * _series(_ARCTAN_TERMS, rest * rest), x)


@kernel(inline=True, relaxed=True)
def arctan2(y: float, x: float) -> float:
    angle = arctan(abs(y) / max(abs(x), 1e-100))
    return math.copysign(math.pi - angle if x < 0 else angle, y)
