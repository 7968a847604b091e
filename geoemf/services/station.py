"""A transmitter as station lists describe it: a position, a power, and 36 radials."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.geo.geodesy import radial_azimuths_deg
from geoemf._core.units import FloatArray
from geoemf.site.tables.plan import RADIALS, ColourSystem, Reception, TvSystem

AZIMUTHS_DEG = radial_azimuths_deg(RADIALS)


def between_radials(values: FloatArray, azimuth_deg: ArrayLike) -> FloatArray:
    """Values of the 36 radials, interpolated linearly round the circle."""
    return np.interp(np.asarray(azimuth_deg, float), AZIMUTHS_DEG, values, period=360)


@dataclass(frozen=True)
class Variant:
    """What a station's own record says of its signal. Where it says nothing, the keys of [plan] hold."""

    deviation_khz: int | None = None
    tv_system: TvSystem | None = None
    colour_system: ColourSystem | None = None
    reception: Reception | None = None
    modulation: str | None = None
    width_mhz: float | None = None

    @property
    def plan_keys(self) -> dict[str, object]:
        """A stated reception brings its own modulation, and a stated system its own colour, even if unknown."""
        keys: dict[str, object] = {}
        if self.reception:
            keys["modulation"] = None
        if self.tv_system:
            keys["colour_system"] = None
        return keys | {key: value for key, value in vars(self).items() if value and key != "width_mhz"}


@dataclass(frozen=True, eq=False)
class Station:
    """Arrays hold the radials 0°, 10° … 350°. At least one of `heff_m` and `height_agl_m` is known.

    `erp_dbw` is the maximum, and `attenuation_db` is counted from it, by true bearing. Where it
    comes from a `pattern` file, that is turned by `azimuth_deg` and tilted by `downtilt_deg`.
    """

    name: str
    lat: float
    lon: float
    frequency_mhz: float
    erp_dbw: float
    height_agl_m: float | None = None
    heff_m: FloatArray | None = None
    attenuation_db: FloatArray = field(default_factory=lambda: np.zeros(RADIALS))
    ground_asl_m: float | None = None
    polarization: str | None = None  # H, V or M (mixed)
    service: str | None = None
    pattern: Path | None = None
    azimuth_deg: float = 0.0
    downtilt_deg: float = 0.0
    offset_twelfths: int | None = None  # of the line frequency, for analogue television
    precision_offset: bool = False
    sfn: str = ""  # stations of one single-frequency network do not interfere with each other
    place: str = ""  # the file and row, for messages
    variant: Variant = field(default_factory=Variant)
    delay_us: float = 0.0  # static, within its single-frequency network

    @property
    def signal(self) -> tuple[object, ...]:
        """Stations with the same signal need the same protection ratios."""
        carrier = self.frequency_mhz, self.offset_twelfths, self.precision_offset
        return self.service, self.variant, *carrier, self.polarization, self.sfn

    @property
    def radial_erp_dbw(self) -> FloatArray:
        return self.erp_dbw - self.attenuation_db
