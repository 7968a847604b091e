"""One interferer's power, added over the cells of a wanted station."""

import math

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray
from geoemf.plan.interference.summation_kernels import discrimination_share

Aim = tuple[float, float, float, float, float]

_NEPERS_PER_DB = math.log(10) / 10


@kernel(inline=True)
def _between_nodes(polar_db: FloatArray, ring: float, radial: float) -> float:
    inner, before = min(int(ring), len(polar_db) - 2), min(int(radial), polar_db.shape[1] - 2)
    outward, onward = ring - inner, radial - before
    near = polar_db[inner, before] * (1 - onward) + polar_db[inner, before + 1] * onward
    far = polar_db[inner + 1, before] * (1 - onward) + polar_db[inner + 1, before + 1] * onward
    return near + (far - near) * outward


@kernel(inline=True)
def _discrimination_db(east_m: float, north_m: float, aim: Aim) -> float:
    """A receiver at east, north points at the origin."""
    other_east_m, other_north_m, flat_to_deg, full_from_deg, most_db = aim
    along = east_m * (east_m - other_east_m) + north_m * (north_m - other_north_m)
    if along < 0 or most_db == 0:
        return most_db
    off_axis_deg = math.degrees(math.atan2(abs(east_m * other_north_m - north_m * other_east_m), along))
    return most_db * discrimination_share(off_axis_deg, flat_to_deg, full_from_deg)


@kernel
def add_nuisance(
    cells: FloatArray,
    swept_db: NDArray[np.float32],
    aim: Aim,
    polar_db: FloatArray,
    power: FloatArray,
) -> None:
    """`cells` has rows of east and north from the wanted station, and ring and radial in `polar_db`.

    The interferer's own raster `swept_db` holds where it is not -inf, less what the receiving antenna rejects:
    `aim` is the interferer's east and north, and the antenna's two angles and most discrimination.
    Elsewhere `polar_db` holds, which allows for that antenna already.
    """
    for cell in range(len(power)):
        if swept_db[cell] == -math.inf:
            level_db = _between_nodes(polar_db, cells[2, cell], cells[3, cell])
        else:
            level_db = swept_db[cell] - _discrimination_db(cells[0, cell], cells[1, cell], aim)
        power[cell] += math.exp(_NEPERS_PER_DB * level_db)
