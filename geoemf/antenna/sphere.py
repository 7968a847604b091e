"""Patterns that are not made of two upright cuts: one measured on the sphere, and one that leans."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.antenna.cut import Cut
from geoemf.antenna.pattern import Pattern, PatternMethod
from geoemf.antenna.table import (
    PatternTable,
    azimuth_nodes_deg,
    elevation_nodes_deg,
    rotation_matrix,
    step_through_deg,
    tabulate,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class SpherePattern(Pattern):
    """Attenuation on a grid of any azimuths and ascending elevations."""

    azimuths_deg: FloatArray
    elevations_deg: FloatArray
    attenuation_db: FloatArray  # [elevation, azimuth]

    def _tabulate(self, method: PatternMethod) -> PatternTable:
        azimuths = azimuth_nodes_deg(step_through_deg(self.azimuths_deg))
        elevations = elevation_nodes_deg(step_through_deg(self.elevations_deg))
        rows = np.array(
            [Cut.from_samples(self.azimuths_deg, row).on_nodes(azimuths) for row in self.attenuation_db]
        )
        rows[:, 0] = rows[:, -1] = np.minimum(rows[:, 0], rows[:, -1])
        columns = [
            Cut(self.elevations_deg, column, is_closed=False).on_nodes(elevations) for column in rows.T
        ]
        return PatternTable(np.transpose(columns))


@dataclass(frozen=True, eq=False, kw_only=True)
class LeaningPattern(Pattern):
    """A pattern whose file tilts it mechanically toward any azimuth."""

    upright: Pattern
    downtilt_deg: float
    toward_deg: float

    @cached_property
    def directivity_dbi(self) -> float | None:
        return self.upright.directivity_dbi

    @property
    def is_from_cuts(self) -> bool:
        return self.upright.is_from_cuts

    def _tabulate(self, method: PatternMethod) -> PatternTable:
        rotation = rotation_matrix(self.toward_deg, 0).T @ rotation_matrix(self.toward_deg, self.downtilt_deg)
        table = self.upright.table(method)
        return tabulate(lambda azimuth, elevation: table.toward(azimuth, elevation, rotation), 1.0, 0.1)
