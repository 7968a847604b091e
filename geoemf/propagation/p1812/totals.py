"""The sums and stretches of a profile, for a receiver at each of its samples in turn."""

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray

SEA, COASTAL_LAND, INLAND = 1, 3, 4
NO_COAST_KM = 500.0

# The columns of `zone_stretches`, as rows of `batch.PATH`.
STRETCHES = ("sea_share", "longest_land_km", "longest_inland_km", "tx_coast_km", "rx_coast_km")


@kernel(relaxed=True)
def smooth_surface(distance_km: FloatArray, ground_m: FloatArray, ends_m: FloatArray) -> None:
    """Fill `ends_m[i]` with h_st and h_sr, the ends of the least-squares line up to sample i: eqs. (85), (86)."""
    area = moment = 0.0
    ends_m[0, 0] = ends_m[0, 1] = ground_m[0]
    for i in range(1, len(distance_km)):
        near, far = distance_km[i - 1], distance_km[i]
        area += (far - near) * (ground_m[i] + ground_m[i - 1])
        moment += (far - near) * (ground_m[i] * (2 * far + near) + ground_m[i - 1] * (far + 2 * near))
        per_square = 1 / (far * far)
        ends_m[i, 0] = (2 * area * far - moment) * per_square
        ends_m[i, 1] = (moment - area * far) * per_square


@kernel
def zone_stretches(distance_km: FloatArray, zone: NDArray[np.uint8], stretches: FloatArray) -> None:
    """Fill `stretches[i]` with ω, d_tm, d_lm, d_ct and d_cr of the path to sample i.

    The zone of a sample reaches halfway to its neighbours.
    """
    sea_km = land_from_km = inland_from_km = longest_land_km = longest_inland_km = 0.0
    tx_coast_km = NO_COAST_KM
    previous_km = 0.0
    for i in range(len(distance_km)):
        here_km = distance_km[i]
        border_km = (previous_km + here_km) / 2
        before = zone[max(i - 1, 0)]
        if before == SEA:
            sea_km += border_km - previous_km
            land_from_km = border_km
        if before != INLAND:
            inland_from_km = border_km
        if zone[i] == SEA:
            sea_km += here_km - border_km
            tx_coast_km = min(tx_coast_km, border_km)
        land_km = (border_km if zone[i] == SEA else here_km) - land_from_km
        longest_land_km = max(longest_land_km, land_km)
        longest_inland_km = max(
            longest_inland_km, (here_km if zone[i] == INLAND else border_km) - inland_from_km
        )
        stretches[i, 0] = sea_km / here_km if i else 1.0 * (zone[0] == SEA)
        stretches[i, 1] = longest_land_km
        stretches[i, 2] = longest_inland_km
        stretches[i, 3] = tx_coast_km
        stretches[i, 4] = 0.0 if zone[i] == SEA else land_km if sea_km > 0 else NO_COAST_KM
        previous_km = here_km
