"""The limits as they apply to a computed field: a power density for each frequency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from geoemf._core.units import FREE_SPACE_IMPEDANCE_OHM
from geoemf.errors import InputError
from geoemf.exposure.limits.model import FIELD_QUANTITIES, LimitSet, Quantity
from geoemf.exposure.limits.sums import for_sources, plane_wave, power_sum, rules_of, share


@dataclass(frozen=True)
class DensityLimit:
    """The densities at which a lone source fills each kind of sum; infinite if that kind does not take it.

    The quotient of several is the larger of Σ S/heating and (Σ √(S/stimulation))².
    The density during a pulse may be at most `peak_wm2`.
    """

    heating_wm2: float
    stimulation_wm2: float
    verified: bool
    peak_wm2: float = math.inf

    def weights(self, average_factor: float) -> tuple[float, float]:
        """What a mean density of 1 W/m² adds to the two sums, from a source whose mean is this share of its peak.

        A source counts by its mean or by its pulse, whichever fills more of its limit. Nerves answer to the
        field of the moment, so for them time averaging is undone.
        """
        heating = max(1 / self.heating_wm2, 1 / (self.peak_wm2 * average_factor))
        return heating, 1 / (self.stimulation_wm2 * average_factor)

    @property
    def density_wm2(self) -> float:
        return min(self.heating_wm2, self.stimulation_wm2)

    @property
    def field_vm(self) -> float:
        return math.sqrt(self.density_wm2 * FREE_SPACE_IMPEDANCE_OHM)


@dataclass(frozen=True)
class MeasuredBackground:
    """A measured field of other sources. With no frequency it is held against the lowest limit."""

    field_vm: float
    frequency_mhz: float | None = None


def _judged_quantities(limits: LimitSet, frequency_mhz: float) -> set[Quantity]:
    """S where a row gives S, else its fields."""
    quantities: set[Quantity] = set()
    for row in limits.rows_at(frequency_mhz):
        quantities |= {"s_wm2"} if row.s_wm2 else set(FIELD_QUANTITIES) & set(row.formulas)
    if "h_am" in quantities:
        quantities.discard("b_ut")  # the same limit again, rounded otherwise
    return quantities


def density_limit(limits: LimitSet, frequency_mhz: float) -> DensityLimit:
    """The limit on a plane wave of this frequency."""
    quantities = _judged_quantities(limits, frequency_mhz)
    if not quantities:
        raise InputError(
            f"{limits.name} sets no limit on the field at {frequency_mhz:g} MHz. Check frequency_mhz, or "
            f"choose other limits: 'geoemf limits {limits.name}' shows the range of these."
        )
    wave = plane_wave(1.0)
    judged = {quantity: wave[quantity] for quantity in quantities}
    heating = stimulation = 0.0
    for rule in rules_of(limits):
        if rule.scale == "power":
            heating = max(heating, share(limits, rule, frequency_mhz, judged) or 0.0)
        else:
            stimulation = max(stimulation, (share(limits, rule, frequency_mhz, wave) or 0.0) ** 2)
    # Whatever the sums say, a lone source must meet the table.
    alone = share(limits, power_sum("fields", FIELD_QUANTITIES), frequency_mhz, judged) or 0.0
    if alone > max(heating, stimulation) * (1 + 1e-9):
        heating = alone
    verified = all(limits.is_verified(quantity, frequency_mhz) for quantity in quantities)
    heating_wm2, stimulation_wm2 = (1 / part if part else math.inf for part in (heating, stimulation))
    peak_wm2 = heating_wm2 * _peak_ratio(frequency_mhz) if limits.limits_peaks else math.inf
    return DensityLimit(heating_wm2, stimulation_wm2, verified, peak_wm2)


def _peak_ratio(frequency_mhz: float) -> float:
    """1999/519/EC, annex III: in field, from 1.5 times the level at 100 kHz up to 32 times from 10 MHz."""
    if frequency_mhz >= 10:
        return 1000.0
    return 10 ** (2 * (0.665 * math.log10(max(frequency_mhz / 0.1, 1)) + 0.176))


def strictest(each: Sequence[DensityLimit]) -> DensityLimit:
    """The limit that meets them all."""
    return DensityLimit(
        min(limit.heating_wm2 for limit in each),
        min(limit.stimulation_wm2 for limit in each),
        min(each, key=lambda limit: limit.density_wm2).verified,
        min(limit.peak_wm2 for limit in each),
    )


def _lowest_density_wm2(limits: LimitSet) -> float:
    """Limits are monotonic within a row, so the lowest lies at an end of one."""
    ends_mhz = {max(end, 0.1) for row in limits.levels for end in row.ends_mhz}
    return min(density_limit(limits, f).density_wm2 for f in ends_mhz if _judged_quantities(limits, f))


@dataclass(frozen=True)
class LimitClass:
    """The sets that must all hold in one kind of place, such as 'public' or 'sensitive'."""

    name: str
    sets: tuple[LimitSet, ...]

    @property
    def governing(self) -> LimitSet:
        """The set that marks this class off from the others."""
        return self.sets[-1]

    def density_limits(self, frequencies_mhz: Sequence[float]) -> list[DensityLimit]:
        """For the sources of one installation, the strictest of the sets at each frequency."""
        distinct = sorted(set(frequencies_mhz))
        applied = [for_sources(limits, distinct) for limits in self.sets]
        found = {f: strictest([density_limit(limits, f) for limits in applied]) for f in distinct}
        return [found[frequency_mhz] for frequency_mhz in frequencies_mhz]

    def background_sums(self, background: Sequence[MeasuredBackground]) -> tuple[float, float]:
        """What the background adds to the sum of powers, and to the sum of amplitudes."""
        heating = stimulation = 0.0
        for limits in (limits for limits in self.sets if limits.counts_background):
            powers = amplitudes = 0.0
            for entry in background:
                density_wm2 = entry.field_vm**2 / FREE_SPACE_IMPEDANCE_OHM
                if entry.frequency_mhz is None:
                    powers += density_wm2 / _lowest_density_wm2(limits)
                else:
                    limit = density_limit(limits, entry.frequency_mhz)
                    powers += density_wm2 / limit.heating_wm2
                    amplitudes += math.sqrt(density_wm2 / limit.stimulation_wm2)
            heating, stimulation = max(heating, powers), max(stimulation, amplitudes)
        return heating, stimulation
