"""The summation rules, applied to measured or supplied values."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from geoemf._core.units import FREE_SPACE_IMPEDANCE_OHM
from geoemf.errors import InputError
from geoemf.exposure.limits.model import (
    FIELD_QUANTITIES,
    POWER_QUANTITIES,
    QUANTITIES,
    Level,
    LimitSet,
    Quantity,
    Sum,
    Term,
)

Values = Mapping[Quantity, float]

_MICROTESLA_PER_A_M = 0.4 * math.pi
_STAND_INS: tuple[Quantity, ...] = ("s_wm2", "e_vm", "h_am")
_PLANE_WAVE_FROM_MHZ = 10.0  # below it, E and H at a place of measurement say little about each other


@dataclass(frozen=True)
class Reading:
    """The RMS values that one source causes at one frequency. `origin` names it in messages."""

    frequency_mhz: float
    values: Values
    origin: str = "reading"


@dataclass(frozen=True)
class SumResult:
    """`value` is the sum as the rule writes it; `quotient` is the same on the power scale."""

    name: str
    value: float
    quotient: float
    verified: bool


def plane_wave(density_wm2: float) -> dict[Quantity, float]:
    """The field quantities of a plane wave."""
    h_am = math.sqrt(density_wm2 / FREE_SPACE_IMPEDANCE_OHM)
    e_vm = h_am * FREE_SPACE_IMPEDANCE_OHM
    return {"e_vm": e_vm, "h_am": h_am, "b_ut": h_am * _MICROTESLA_PER_A_M, "s_wm2": density_wm2}


def density_wm2(values: Values) -> float | None:
    """The power density of the strongest plane wave that any of the field quantities implies."""
    unit = plane_wave(1.0)
    return max((_power_ratio(q, values[q] / unit[q]) for q in FIELD_QUANTITIES if q in values), default=None)


def _power_ratio(quantity: Quantity, ratio: float) -> float:
    return ratio if quantity in POWER_QUANTITIES else ratio * ratio


def rules_of(limits: LimitSet) -> tuple[Sum, ...]:
    """The set's sums. With none stated, the fields add in power, and so does each other quantity."""
    if limits.sums:
        return limits.sums
    limited = {quantity for row in limits.levels for quantity in row.formulas}
    others = [power_sum(q, (q,)) for q in QUANTITIES if q in limited and q not in FIELD_QUANTITIES]
    return (power_sum("fields", FIELD_QUANTITIES), *others)


@functools.cache
def power_sum(name: str, quantities: tuple[Quantity, ...]) -> Sum:
    """The plain sum over all frequencies, against the table."""
    return Sum(name=name, terms=(Term.model_validate({"from": 0, "to": 300_000, "quantities": quantities}),))


def share(limits: LimitSet, rule: Sum, frequency_mhz: float, values: Values) -> float | None:
    """What one frequency adds to a sum, or None if the sum does not take it. At an edge, the larger."""
    shares = []
    for term in (term for term in rule.terms if term.covers(frequency_mhz)):
        ratios = []
        for quantity in (quantity for quantity in term.quantities if quantity in values):
            stated = term.value(term.limit, frequency_mhz) if term.limit else None
            if limit := stated or limits.limit(quantity, frequency_mhz):
                ratios.append(_power_ratio(quantity, values[quantity] / limit))
        if ratios:
            shares.append(sum(ratios) if term.adds else max(ratios))
    if not shares:
        return None
    return max(shares) if rule.scale == "power" else math.sqrt(max(shares))


def for_sources(limits: LimitSet, frequencies_mhz: Sequence[float]) -> LimitSet:
    """The set as it applies to these sources together: with its rule for mixed bands, if that is met."""
    mixed = limits.mixed_bands
    if mixed is None:
        return limits
    if len({limits.limit("e_vm", f) for f in frequencies_mhz if mixed.from_mhz <= f <= mixed.to_mhz}) < 2:
        return limits
    unverified = () if mixed.verified else ("e_vm",)
    row = {"from": mixed.from_mhz, "to": mixed.to_mhz, "e_vm": mixed.e_vm, "unverified": unverified}
    kept = [
        each for each in limits.levels if each.ends_mhz[0] < mixed.from_mhz or each.ends_mhz[1] > mixed.to_mhz
    ]
    return limits.model_copy(update={"levels": (*kept, Level.model_validate(row))})


def _completed(limits: LimitSet, reading: Reading) -> Reading:
    """Add plane-wave equivalents where the set limits none of the given field quantities."""
    frequency_mhz = reading.frequency_mhz
    values = dict(reading.values)
    if "b_ut" in values and limits.limit("b_ut", frequency_mhz) is None:
        values["h_am"] = max(values.get("h_am", 0.0), values.pop("b_ut") / _MICROTESLA_PER_A_M)
    for quantity in [quantity for quantity in values if limits.limit(quantity, frequency_mhz) is None]:
        density = density_wm2({quantity: values[quantity]})
        stand_ins = [q for q in _STAND_INS if limits.limit(q, frequency_mhz)]
        if density is not None and frequency_mhz >= _PLANE_WAVE_FROM_MHZ and stand_ins:
            del values[quantity]
            values[stand_ins[0]] = max(values.get(stand_ins[0], 0.0), plane_wave(density)[stand_ins[0]])
        else:
            raise InputError(
                f"{reading.origin}: {limits.name} sets no limit on {quantity} at {frequency_mhz:g} MHz, so "
                f"{values[quantity]:g} cannot be judged. Check the frequency, or leave the value out."
            )
    return Reading(frequency_mhz, values, reading.origin)


def _total(limits: LimitSet, rule: Sum, readings: Sequence[Reading]) -> SumResult | None:
    shares = [share(limits, rule, reading.frequency_mhz, reading.values) for reading in readings]
    if all(part is None for part in shares):
        return None
    value = sum(part for part in shares if part is not None)
    # A source that was measured as H must not drop out of the sum over E, nor the other way round.
    for reading, part in zip(readings, shares, strict=True):
        density = density_wm2(reading.values)
        if part is None and density is not None and reading.frequency_mhz >= _PLANE_WAVE_FROM_MHZ:
            value += share(limits, rule, reading.frequency_mhz, plane_wave(density)) or 0.0
    return SumResult(rule.name, value, value if rule.scale == "power" else value * value, rule.verified)


def _largest_single(limits: LimitSet, readings: Sequence[Reading]) -> SumResult:
    """Each value against its own limit, which also covers those that no sum takes, such as static fields."""
    quotient = max(
        _power_ratio(quantity, value / (limits.limit(quantity, reading.frequency_mhz) or math.nan))
        for reading in readings
        for quantity, value in reading.values.items()
    )
    verified = all(limits.is_verified(q, r.frequency_mhz) for r in readings for q in r.values)
    return SumResult("largest-single-value", quotient, quotient, verified)


def apply_sums(limits: LimitSet, readings: Sequence[Reading]) -> list[SumResult]:
    """Every sum that the readings of one place enter. The limits hold if no quotient is above 1."""
    for reading in readings:
        numbers = [reading.frequency_mhz, *reading.values.values()]
        if not reading.values or not all(0 <= number < 1e100 for number in numbers):
            raise InputError(f"{reading.origin}: give a frequency and a value, finite and not negative.")
    limits = for_sources(limits, [reading.frequency_mhz for reading in readings])
    readings = [_completed(limits, reading) for reading in readings]
    totals = [_total(limits, rule, readings) for rule in rules_of(limits)]
    return [*(total for total in totals if total), _largest_single(limits, readings)]
