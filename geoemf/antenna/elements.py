"""The radiators of an array."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.antenna.pattern import Pattern


@dataclass(frozen=True, eq=False)
class Elements:
    """The panels of one polarisation. Their fields add with phase; two polarisations add in power.

    At ranges r_i from the elements, with A_i the attenuation of `pattern` in each one's own frame,
    S = EIRP / 4π · |Σ weight_i · 10^(-A_i/20) · exp(-j 2π r_i / λ) / r_i|², EIRP being the whole antenna's.
    """

    pattern: Pattern
    offsets_m: FloatArray  # [element, 3] from the antenna's centre
    rotations: FloatArray  # [element, 3, 3], into each element's own frame
    weights: NDArray[np.complex128]
    power_shares: FloatArray  # of the whole antenna's input power

    def in_world(self, rotation: FloatArray) -> "Elements":
        """From the frame of an antenna with this rotation to east, north and up."""
        return replace(self, offsets_m=self.offsets_m @ rotation, rotations=self.rotations @ rotation)
