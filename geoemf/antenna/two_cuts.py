"""A 3D pattern from its horizontal and vertical cuts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.antenna.cut import Cut
from geoemf.antenna.pattern import Pattern, PatternMethod
from geoemf.antenna.table import PatternTable, azimuth_nodes_deg, elevation_nodes_deg, step_through_deg


@dataclass(frozen=True, eq=False, kw_only=True)
class CutPattern(Pattern):
    """With no vertical cut, no attenuation with elevation is assumed."""

    horizontal: Cut
    vertical: Cut | None = None

    @property
    def is_from_cuts(self) -> bool:
        return True

    @property
    def has_vertical(self) -> bool:
        return self.vertical is not None

    @property
    def has_whole_front(self) -> bool:
        """Whether the vertical cut reaches from straight up to straight down."""
        cut = self.vertical
        return cut is not None and (
            cut.is_closed or (cut.angles_deg[0] + 90) % -360 + np.ptp(cut.angles_deg) >= 180
        )

    @cached_property
    def directivity_dbi(self) -> float | None:
        return self.table().directivity_dbi() if self.has_whole_front and self.horizontal.is_closed else None

    def horizontal_cut(self) -> Cut:
        return self.horizontal

    def vertical_cut(self) -> Cut:
        return self.vertical or Cut.from_samples([0, 90, 180, 270], np.zeros(4))

    @cached_property
    def peak_downtilt_deg(self) -> float:
        front = self.vertical_cut().front_half()
        return front.peak_deg if front else 0.0

    def _tabulate(self, method: PatternMethod) -> PatternTable:
        azimuths_deg = azimuth_nodes_deg(step_through_deg(self.horizontal.angles_deg))
        horizontal_db = self.horizontal.on_nodes(azimuths_deg)
        horizontal_db[[0, -1]] = horizontal_db[[0, -1]].min()
        if method == "sum" and self.vertical is None:
            return PatternTable(np.tile(horizontal_db, (3, 1)))
        vertical = self.vertical_cut()
        elevations_deg = elevation_nodes_deg(step_through_deg(vertical.angles_deg))
        # The front half gets its own peak, so that the stated gain is reached even if the back is stronger.
        peak_db = vertical.at(self.peak_downtilt_deg)
        front_db = np.maximum(vertical.on_nodes(elevations_deg)[::-1, None] - peak_db, 0)
        if method == "sum":
            return PatternTable(horizontal_db + front_db)

        # Azimuths close in toward the poles, and what the horizontal cut says fades with them.
        fade = np.cos(np.radians(elevations_deg))[:, None].round(15)
        envelope_db = front_db + fade * (horizontal_db - horizontal_db.min())
        if self.vertical and self.vertical.has_back_half:
            back_db = np.maximum(vertical.on_nodes(180 + elevations_deg)[:, None] - peak_db, 0)
            # Files do not say whether the vertical cut is through boresight or the peak, so both count.
            for back_deg in (180.0, round(self.peak_azimuth_deg) + 180.0):
                behind_db = back_db + fade * np.maximum(horizontal_db - self.horizontal.at(back_deg), 0)
                envelope_db = _lowered_around(envelope_db, behind_db, azimuths_deg - back_deg)
        envelope_db[[0, -1]] = envelope_db[[0, -1]].min(axis=1, keepdims=True)
        return PatternTable(envelope_db)


def _lowered_around(values_db: FloatArray, target_db: FloatArray, offsets_deg: FloatArray) -> FloatArray:
    """Lowered to the target at no offset, and less and less out to 90° either side."""
    weight = np.maximum(np.cos(np.radians(offsets_deg)), 0)
    return values_db - weight * np.maximum(values_db - target_db, 0)


@dataclass(frozen=True, eq=False, kw_only=True)
class _ListedPattern(CutPattern):
    @cached_property
    def peak_azimuth_deg(self) -> float:
        """A list by true bearing has no boresight, so north is no likelier than any other direction."""
        return self.horizontal.top_deg() % 360


def listed_pattern(attenuation_db: Sequence[float], boresight_deg: float = 0.0) -> CutPattern:
    """From attenuations at even steps from true north, taken as they are, for an antenna that faces anywhere."""
    bearings_deg = np.arange(len(attenuation_db)) * 360 / len(attenuation_db)
    cut = Cut.from_samples(bearings_deg - boresight_deg, attenuation_db)
    return _ListedPattern(name="listed attenuations", horizontal=cut)
