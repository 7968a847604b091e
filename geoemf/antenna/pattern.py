"""What every kind of pattern offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, get_args

from geoemf.antenna import tilt
from geoemf.antenna.cut import Cut
from geoemf.antenna.table import PatternTable, azimuth_nodes_deg, elevation_nodes_deg
from geoemf.errors import InputError, did_you_mean

PatternMethod = Literal["sum", "envelope"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Pattern(ABC):
    """A radiation pattern in the antenna's own frame. Antennas that share one share its tables."""

    name: str
    gain_dbi: float | None = None
    frequency_mhz: float | None = None  # that it was measured or computed at
    _tables: dict[tuple[object, ...], PatternTable] = field(default_factory=dict, init=False, repr=False)

    @abstractmethod
    def _tabulate(self, method: PatternMethod) -> PatternTable:
        """The table with no tilt added."""

    @property
    def is_from_cuts(self) -> bool:
        """Whether the method matters."""
        return False

    @property
    def has_vertical(self) -> bool:
        """False where only the horizontal pattern is known."""
        return True

    def table(
        self,
        method: PatternMethod = "sum",
        electrical_tilt_deg: tuple[float, float] | None = None,
        swing_deg: float = 0.0,
    ) -> PatternTable:
        """The worst case of a range of electrical tilts, and of tilting `swing_deg` up or down."""
        if method not in get_args(PatternMethod):
            raise InputError(
                f"pattern method '{method}' is unknown. {did_you_mean(method, get_args(PatternMethod))}"
            )
        key = (method if self.is_from_cuts else "sum", electrical_tilt_deg, swing_deg)
        if key not in self._tables:
            if swing_deg:
                table = tilt.over_tilt_range(self.table(method, electrical_tilt_deg), swing_deg)
            elif electrical_tilt_deg:
                least_deg, most_deg = (end - self.peak_downtilt_deg for end in electrical_tilt_deg)
                table = tilt.steered(self.table(method), least_deg, most_deg)
            else:
                table = self._tabulate(method)
            self._tables[key] = table
        return self._tables[key]

    @cached_property
    def peak_downtilt_deg(self) -> float:
        """The tilt that is built into the pattern."""
        table = self.table()
        downtilts_deg = elevation_nodes_deg(table.elevation_step_deg)
        return Cut(downtilts_deg, table.attenuation_db.min(axis=1)[::-1], is_closed=False).peak_deg

    @cached_property
    def peak_azimuth_deg(self) -> float:
        """Clockwise from boresight, 0° up to 360°."""
        return self.horizontal_cut().peak_deg % 360

    @cached_property
    def directivity_dbi(self) -> float | None:
        """By integration; None where the pattern is not known all round."""
        return self.table().directivity_dbi()

    def horizontal_cut(self) -> Cut:
        """Around the cone through the peak."""
        table = self.table()
        azimuths_deg = azimuth_nodes_deg(min(table.azimuth_step_deg, 1.0))[:-1]
        return Cut(azimuths_deg, table.toward(azimuths_deg, -self.peak_downtilt_deg))

    def vertical_cut(self) -> Cut:
        """The whole vertical circle through the peak."""
        table = self.table()
        angles_deg = azimuth_nodes_deg(min(table.elevation_step_deg, 1.0))[:-1]
        return Cut(angles_deg, table.toward(self.peak_azimuth_deg, -angles_deg))

    @cached_property
    def horizontal_beamwidth_deg(self) -> float | None:
        """Between the half-power points; None for a pattern that has none."""
        return self.horizontal_cut().beamwidth_deg(self.peak_azimuth_deg)

    @cached_property
    def vertical_beamwidth_deg(self) -> float | None:
        """Between the half-power points; None for a pattern that has none."""
        return self.vertical_cut().beamwidth_deg(self.peak_downtilt_deg)
