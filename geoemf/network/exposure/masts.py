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
from geoemf.exposure.case import background_of, field_options
from geoemf.exposure.classes import LimitClasses
from geoemf.exposure.field import worst_case
from geoemf.exposure.limits.installations import antenna_limits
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
    def _main_beams(self) -> FloatArray:
        """A row of `power_m2` and one of `amplitude_m`, as the antennas are stated."""
        antennas, sites = [each.antenna for each in self.mounted], self.site_numbers.tolist()
        by_class = [
            [
                limit.weights(antenna.time_average_factor)
                for antenna, limit in zip(antennas, antenna_limits(limits, antennas, sites), strict=True)
            ]
            for limits in self.limits.classes.values()
        ]
        strengths_w = list(map(field_options(self.options).strength_w, antennas))
        powers_m2, amplitudes_m2 = np.max(by_class, axis=0).T * strengths_w
        return np.array([powers_m2, np.sqrt(amplitudes_m2)])

    @functools.cached_property
    def reaches(self) -> NDArray[np.void]:
        """Over the range of every doubt about each antenna."""
        rows = []
        for each, (power_m2, amplitude_m) in zip(self.mounted, self._main_beams.T, strict=True):
            guard_m, excess = worst_case.main_beam_bound(each.antenna)
            place = each.antenna.lat, each.antenna.lon
            rows.append((*place, power_m2 * excess, amplitude_m * math.sqrt(excess), guard_m))
        return np.array(rows, REACH)

    def approach_distances_m(self, groups: NDArray[np.intp], *, at_worst: bool = False) -> FloatArray:
        """For each numbered group of antennas, the range beyond which all their main beams together comply."""
        beams = [self.reaches["power_m2"], self.reaches["amplitude_m"]] if at_worst else self._main_beams
        powers, amplitudes = (np.bincount(groups, each) for each in beams)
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
