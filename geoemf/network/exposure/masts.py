"""A country's antennas, and the most that each could add at a distance, whatever its pattern and height."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.exposure.case import background_of
from geoemf.exposure.classes import LimitClasses
from geoemf.exposure.field import near_field
from geoemf.exposure.kernels.records import POINT_SOURCE
from geoemf.network.parts.store import key_of
from geoemf.site.tables.exposure import ExposureSection

# At r metres beyond `guard_m`, an antenna adds at most power_m2 / r² to the sum of powers, and
# amplitude_m / r to the sum of amplitudes, under the strictest class of limits.
REACH = np.dtype([(name, float) for name in ("lat", "lon", "power_m2", "amplitude_m", "guard_m")])


@dataclass(frozen=True)
class Mounted:
    """An antenna of the table. Those of one `site` form an installation, which some limits judge as a whole."""

    site: str
    antenna: Antenna
    place: str


def added_at_most(powers: FloatArray | float, amplitudes: FloatArray | float) -> FloatArray | float:
    """What sources with these two sums can add to a quotient that is at most 1 without them."""
    return powers + amplitudes * (2 + amplitudes)


@dataclass(frozen=True)
class Masts:
    """The antennas under one set of limits and options."""

    mounted: Sequence[Mounted]
    limits: LimitClasses
    options: ExposureSection

    @functools.cached_property
    def site_numbers(self) -> NDArray[np.intp]:
        """For each antenna, its site's place in the order of first appearance."""
        numbers: dict[str, int] = {}
        return np.array([numbers.setdefault(each.site, len(numbers)) for each in self.mounted])

    @functools.cached_property
    def background(self) -> tuple[float, float]:
        """Its parts of the two sums."""
        entries = background_of(self.options)
        powers, amplitudes = np.max(
            [each.background_sums(entries) for each in self.limits.classes.values()], axis=0
        )
        return float(powers), float(amplitudes)

    @functools.cached_property
    def reaches(self) -> NDArray[np.void]:
        bands: dict[str, set[float]] = {}
        for each in self.mounted:
            bands.setdefault(each.site, set()).add(each.antenna.frequency_mhz)
        strictest = functools.cache(self._strictest_wm2)
        rows = []
        for each in self.mounted:
            antenna = each.antenna
            heating_wm2, stimulation_wm2 = strictest(tuple(sorted(bands[each.site])))[antenna.frequency_mhz]
            peak_w = antenna.eirp_w * self.options.reflection_factor / (4 * math.pi)
            guard_m = antenna.wavelength_m + (antenna.size_m or 0.0)  # the reactive field
            if near_field.model_of(antenna) > POINT_SOURCE:
                guard_m = max(guard_m, near_field.far_field_from_m(antenna))
            power_m2 = peak_w * antenna.time_average_factor / heating_wm2
            rows.append((antenna.lat, antenna.lon, power_m2, math.sqrt(peak_w / stimulation_wm2), guard_m))
        return np.array(rows, REACH)

    def _strictest_wm2(self, bands_mhz: tuple[float, ...]) -> dict[float, tuple[float, float]]:
        by_class = [limits.density_limits(bands_mhz) for limits in self.limits.classes.values()]
        return {
            frequency_mhz: (
                min(limit.heating_wm2 for limit in each),
                min(limit.stimulation_wm2 for limit in each),
            )
            for frequency_mhz, *each in zip(bands_mhz, *by_class, strict=True)
        }

    def approach_distances_m(self, groups: NDArray[np.intp]) -> FloatArray:
        """For each numbered group of antennas, the range beyond which all their main beams together comply."""
        powers, amplitudes = (np.bincount(groups, self.reaches[name]) for name in ("power_m2", "amplitude_m"))
        return np.maximum(np.sqrt(powers / (1 - self.background[0])), amplitudes / (1 - self.background[1]))

    @functools.cached_property
    def marks(self) -> list[str]:
        """For the keys of parts. Names and rows are not in them, so renaming and sorting cost nothing."""
        table_mark = functools.cache(key_of)  # tables are shared, and hash by identity
        names = [field.name for field in dataclasses.fields(Antenna) if field.name not in ("name", "pattern")]
        return [
            key_of(
                [getattr(antenna, name) for name in names],
                table_mark(antenna.table(self.options.pattern_method), antenna.pattern.table()),
            )
            for antenna in (each.antenna for each in self.mounted)
        ]
