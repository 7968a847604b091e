"""From the nuisance fields at a point to its usable field. Fields are dB(µV/m), strongest first."""

import math
from typing import NamedTuple

import numpy as np

from geoemf._core.jit.kernel import kernel
from geoemf._core.units import FloatArray


class SummationRule(NamedTuple):
    """How a service's receivers treat interference. Every member is a float."""

    emin_dbuvm: float
    sigma_db: float  # 0 selects the power sum
    flat_to_deg: float
    full_from_deg: float
    discrimination_db: float
    cross_polar_db: float
    tropospheric_time_percent: float


@kernel(inline=True)
def discrimination_share(off_axis_deg: float, flat_to_deg: float, full_from_deg: float) -> float:
    """How much of its full discrimination a receiving antenna has, this far off its axis."""
    return min(max((off_axis_deg - flat_to_deg) / (full_from_deg - flat_to_deg), 0.0), 1.0)


@kernel
def _coverage_probability(wanted: float, nuisances: FloatArray, sigma_db: float) -> float:
    probability = 1.0
    for nuisance in nuisances:
        if nuisance == -math.inf:
            break
        probability *= 0.5 * math.erfc((nuisance - wanted) / (2 * sigma_db))
    return probability


@kernel
def _power_sum(emin_dbuvm: float, nuisances: FloatArray) -> float:
    power = 1.0
    for nuisance in nuisances:
        power += 10 ** ((nuisance - emin_dbuvm) / 10)
    return emin_dbuvm + 10 * math.log10(power)


@kernel
def is_served(wanted: float, nuisances: FloatArray, receiver: SummationRule) -> bool:
    """Whether the wanted field reaches the usable field. It needs no solving for that field."""
    if not wanted >= receiver.emin_dbuvm:
        return False
    if receiver.sigma_db == 0:
        return wanted >= _power_sum(receiver.emin_dbuvm, nuisances)
    return _coverage_probability(wanted, nuisances, receiver.sigma_db) >= 0.5


@kernel
def combined_fields(nuisances: FloatArray, receiver: SummationRule) -> FloatArray:
    """Eu for each row, padded with -inf. The simplified multiplication method leaves Emin out."""
    fields = np.empty(len(nuisances))
    for point in range(len(fields)):
        row = nuisances[point]
        if receiver.sigma_db == 0:
            fields[point] = _power_sum(receiver.emin_dbuvm, row)
            continue
        low, span = row[0], 8 * receiver.sigma_db  # a thousand equal fields need 4.6 sigma
        for _ in range(26 if math.isfinite(low) else 0):
            span /= 2
            if _coverage_probability(low + span, row, receiver.sigma_db) < 0.5:
                low += span
        fields[point] = low
    return fields
