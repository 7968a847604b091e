"""One plane through a pattern."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.units import FloatArray

_HALF_POWER_DB = 3.0
_WIDEST_STEP_DEG = 45.0
_WIDEST_TOP_DEG = 30.0  # beyond this a flat top is a plateau, whose middle means nothing


def signed_deg(angle_deg: ArrayLike) -> FloatArray:
    """The same angle, from -180° up to 180°."""
    return (np.asarray(angle_deg, float) + 180) % 360 - 180


@dataclass(frozen=True, eq=False)
class Cut:
    """Attenuation at ascending angles, linear in dB between them.

    Horizontal angles run clockwise from boresight. Vertical ones run down from the front horizon, so 90° is
    the ground. A cut that is not closed says nothing beyond its ends, and counts as 0 dB there. A table
    falls to that within one step.
    """

    angles_deg: FloatArray
    attenuation_db: FloatArray
    is_closed: bool = True

    @classmethod
    def from_samples(cls, angles_deg: ArrayLike, attenuation_db: ArrayLike) -> Self:
        """From samples in any order. Of two at one angle, such as 0° and 360°, the stronger counts."""
        angles, index = np.unique(np.round(np.asarray(angles_deg, float) % 360, 9) % 360, return_inverse=True)
        values = np.full(angles.size, np.inf)
        np.minimum.at(values, index, np.asarray(attenuation_db, float))
        gaps = np.diff(angles, append=angles[0] + 360)
        widest = int(np.argmax(gaps))
        next_widest = np.delete(gaps, widest).max(initial=0)
        if gaps[widest] < 180 and gaps[widest] <= max(_WIDEST_STEP_DEG, 1.5 * next_widest):
            return cls(angles, values)
        angles, values = np.roll(angles, -widest - 1), np.roll(values, -widest - 1)
        return cls(signed_deg(angles[0]) + (angles - angles[0]) % 360, values, is_closed=False)

    def at(self, angle_deg: ArrayLike) -> FloatArray:
        """Attenuation at any angles."""
        angles = np.asarray(angle_deg, float)
        if self.is_closed:
            return np.interp(angles, self.angles_deg, self.attenuation_db, period=360)
        onward = np.round(angles - self.angles_deg[0], 9) % 360
        return np.interp(
            onward, np.round(self.angles_deg - self.angles_deg[0], 9), self.attenuation_db, right=0
        )

    def normalised(self) -> "Cut":
        """With its peak at 0 dB."""
        return Cut(self.angles_deg, self.attenuation_db - self.attenuation_db.min(), self.is_closed)

    def front_half(self) -> "Cut | None":
        """The samples of a vertical cut from straight up to straight down, if there are any."""
        angles = signed_deg(self.angles_deg)
        order = [index for index in np.argsort(angles) if abs(angles[index]) <= 90]
        return Cut(angles[order], self.attenuation_db[order], is_closed=False) if order else None

    @property
    def has_back_half(self) -> bool:
        return bool(np.any(np.abs(signed_deg(self.angles_deg)) > 90))

    @property
    def peak_deg(self) -> float:
        """The middle of the flat top, -180° to 180°, but boresight if that lies on a plateau."""
        return self.top_deg(_WIDEST_TOP_DEG)

    def top_deg(self, widest_deg: float = 360.0) -> float:
        """Of several flat tops, the middle nearest to 0°. A wider top that holds 0° counts as being there."""
        is_top = self.attenuation_db <= self.attenuation_db.min() + 1e-9
        if is_top.all():
            return 0.0
        start = int(np.argmin(is_top)) if self.is_closed else 0  # so that no top is split at 360°
        angles, is_top = np.roll(self.angles_deg, -start), np.roll(is_top, -start)
        edges = np.diff(is_top.astype(int), prepend=0, append=0)
        first, last = angles[edges[:-1] == 1], angles[edges[1:] == -1]
        widths = (last - first) % 360
        is_plateau_ahead = (widths > widest_deg) & (-first % 360 <= widths)
        middles = np.where(is_plateau_ahead, 0.0, signed_deg(first + widths / 2))
        return round(float(middles[np.argmin(np.abs(middles))]), 6) + 0.0

    def beamwidth_deg(self, peak_deg: float) -> float | None:
        """The angle between the half-power points beside a peak, or None if the cut lacks one of them."""
        reach_deg = 360 if self.is_closed else 180  # a wide beam's peak need not lie in its middle
        offsets = np.linspace(0, reach_deg, 100 * reach_deg + 1)
        width_deg = 0.0
        for side in (-1, 1):
            is_below = self.at(peak_deg + side * offsets) >= self.at(peak_deg) + _HALF_POWER_DB
            if not is_below.any():
                return None
            width_deg += offsets[np.argmax(is_below)]
        return round(float(width_deg), 2)

    def on_nodes(self, nodes_deg: FloatArray) -> FloatArray:
        """Values at even, ascending nodes whose straight lines never pass above the cut."""
        step_deg = nodes_deg[1] - nodes_deg[0]
        position = (self.angles_deg - nodes_deg[0]) % 360 / step_deg
        is_between = (np.abs(position - np.round(position)) > 1e-6) & (position < nodes_deg.size - 1)
        cell, fraction = np.divmod(position[is_between], 1)
        cell, sample_db = cell.astype(int), self.attenuation_db[is_between]
        values = self.at(nodes_deg)
        rises = values[cell] <= values[cell + 1]
        strong, weak = np.where(rises, cell, cell + 1), np.where(rises, cell + 1, cell)
        np.minimum.at(values, strong, sample_db)
        reach = np.where(rises, fraction, 1 - fraction)
        np.minimum.at(values, weak, values[strong] + (sample_db - values[strong]) / reach)
        return values
