"""An antenna in place: the one model that coverage, plans and exposure share."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.units import DIPOLE_GAIN_DBI, EIRP_PER_ERP, FloatArray, from_db, to_db, wavelength_m
from geoemf.antenna.analytic import Isotropic
from geoemf.antenna.array import ArrayPattern
from geoemf.antenna.cut import Cut
from geoemf.antenna.elements import Elements
from geoemf.antenna.feed import FeedLine, erp_per_watt
from geoemf.antenna.pattern import Pattern, PatternMethod
from geoemf.antenna.table import PatternTable, azimuth_nodes_deg, rotation_matrix
from geoemf.site.tables.antenna import Polarization

_BEAM_SEARCH_DEG = 10.0
_BEAM_SEARCH_STEP_DEG = 0.1


@dataclass(frozen=True)
class Roof:
    """The roof that an antenna's height counts from. Its height lies from `least_m` to `tallest_m`."""

    building_id: str
    footprint: Any  # a polygon in WGS 84
    height_m: float
    least_m: float
    tallest_m: float
    is_assumed: bool = False  # `height_m` is a mere default


@dataclass(frozen=True, kw_only=True)
class Antenna:
    """Everything else follows from the fields, so `dataclasses.replace` can turn, tilt, move or re-power it."""

    name: str
    frequency_mhz: float
    erp_w: float  # at the pattern's peak: all transmitters, both polarisations, before time averaging
    height_agl_m: float  # of its centre
    pattern: Pattern = field(default_factory=Isotropic)
    polarization: Polarization = "H"
    operator: str | None = None

    lat: float = 0.0  # of the antenna itself
    lon: float = 0.0
    east_m: float = 0.0  # of the same point, from the site
    north_m: float = 0.0
    is_on_own_mast: bool = False  # then its height counts from the ground at lat, lon and not the site's
    ground_asl_m: float | None = None  # as declared for this antenna; prevails over both

    azimuth_deg: float = 0.0
    downtilt_deg: float = 0.0  # mechanical; the middle of a range
    downtilt_swing_deg: float = 0.0  # half of that range
    electrical_tilt_deg: tuple[float, float] | None = None  # least and greatest; None: the pattern's own

    gain_dbi: float | None = None
    is_gain_in_dbd: bool = False  # see erp_per_watt
    transmitters: int = 1
    feed: FeedLine = field(default_factory=FeedLine)
    duty_cycle: float = 1.0
    tdd_downlink_share: float = 1.0
    power_reduction_factor: float = 1.0
    length_m: float | None = None  # of the panel, or of one panel of an array
    diameter_m: float | None = None  # of a dish
    assumed_keys: tuple[str, ...] = ()  # of azimuth_deg, gain_dbi and height_agl_m, those that nobody stated
    is_listed: bool = False  # a neighbour from the list of stations, and no part of the site
    roof: Roof | None = None  # if its height was given above one

    @property
    def eirp_w(self) -> float:
        return self.erp_w * EIRP_PER_ERP

    @property
    def erp_dbw(self) -> float:
        return round(float(to_db(self.erp_w)), 12)  # a level typed in dBW comes back as typed

    @property
    def time_average_factor(self) -> float:
        """What exposure multiplies the power by."""
        return self.duty_cycle * self.tdd_downlink_share * self.power_reduction_factor

    @property
    def gain_dbd(self) -> float | None:
        return None if self.gain_dbi is None else self.gain_dbi - DIPOLE_GAIN_DBI

    @property
    def input_power_w(self) -> float | None:
        """At the antenna's connector, from all transmitters; None if the gain is not known."""
        return (
            None if self.gain_dbi is None else self.erp_w / erp_per_watt(self.gain_dbi, self.is_gain_in_dbd)
        )

    @property
    def transmitter_power_w(self) -> float | None:
        """The output of each transmitter that gives the ERP."""
        power_w = self.input_power_w
        return None if power_w is None else power_w * from_db(self.feed.total_loss_db) / self.transmitters

    @property
    def transmitter_rating_w(self) -> float | None:
        """The smallest rating that reaches the ERP; None if the gain is not known or none does."""
        power_w = self.transmitter_power_w
        return None if power_w is None else self.feed.smallest_rating_w(power_w)

    @property
    def wavelength_m(self) -> float:
        return wavelength_m(self.frequency_mhz)

    @property
    def size_m(self) -> float | None:
        """The greatest dimension D, where known. An array's panels count as half a wavelength by default."""
        if self.array:
            return self.array.span_m + (self.length_m or self.wavelength_m / 2)
        return self.diameter_m or self.length_m

    @property
    def array(self) -> ArrayPattern | None:
        """The system of panels, with its `layout` and `panels`, if it is one."""
        return self.pattern if isinstance(self.pattern, ArrayPattern) else None

    @property
    def elements(self) -> tuple[Elements, ...]:
        """An array's panels as east, north and up from the centre: a set for each polarisation. Else empty."""
        return tuple(group.in_world(self.rotation) for group in self.array.elements) if self.array else ()

    @property
    def main_azimuth_deg(self) -> float:
        """The bearing of the pattern's peak."""
        return (self.azimuth_deg + self.pattern.peak_azimuth_deg) % 360

    @property
    def rotation(self) -> FloatArray:
        """Takes (east, north, up) to the antenna's (right, forward, up)."""
        return rotation_matrix(self.azimuth_deg, self.downtilt_deg)

    def table(self, method: PatternMethod = "sum") -> PatternTable:
        """For the kernels of lookup.py, with `rotation`. Electrical tilt and tilt ranges are in it."""
        return self.pattern.table(method, self.electrical_tilt_deg, self.downtilt_swing_deg)

    def attenuation_db(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike,
        method: PatternMethod = "sum",
        max_attenuation_db: float = math.inf,
    ) -> FloatArray:
        """Below the peak, toward true bearings and elevations (positive up). Arrays broadcast."""
        return np.minimum(
            self.table(method).toward(azimuth_deg, elevation_deg, self.rotation), max_attenuation_db
        )

    def horizontal_attenuation_db(self, azimuth_deg: ArrayLike) -> FloatArray:
        """The horizontal pattern of a plan: on each true bearing, the strongest beam near the horizon.

        Tilt therefore lowers no radial's ERP, and listed attenuations come back as they were typed.
        """
        azimuths_deg = np.asarray(azimuth_deg, float)
        if not self.pattern.has_vertical:
            return self.pattern.table().toward(azimuths_deg - self.azimuth_deg, 0.0).round(9)
        electrical_deg = max(map(abs, self.electrical_tilt_deg or (self.pattern.peak_downtilt_deg,)))
        reach_deg = min(_BEAM_SEARCH_DEG + abs(self.downtilt_deg) + electrical_deg, 90)
        steps = math.floor(reach_deg / _BEAM_SEARCH_STEP_DEG)
        elevations_deg = np.arange(-steps, steps + 1) * _BEAM_SEARCH_STEP_DEG
        return self.attenuation_db(azimuths_deg[..., None], elevations_deg).min(axis=-1).round(9)

    def horizontal_cut(self) -> Cut:
        """`horizontal_attenuation_db` all round, from true north."""
        azimuths_deg = azimuth_nodes_deg(min(self.table().azimuth_step_deg, 0.5))[:-1]
        return Cut(azimuths_deg, self.horizontal_attenuation_db(azimuths_deg))

    def vertical_cut(self, azimuth_deg: float | None = None) -> Cut:
        """The vertical circle through a true bearing, by default that of the peak."""
        bearing_deg = self.main_azimuth_deg if azimuth_deg is None else azimuth_deg
        angles_deg = azimuth_nodes_deg(_BEAM_SEARCH_STEP_DEG)[:-1]
        return Cut(angles_deg, self.attenuation_db(bearing_deg, -angles_deg).round(9))

    def polarization_parts(self) -> dict[Polarization, "Antenna"]:
        """The "H" and "V" parts of a mixed array, each attenuated from the whole one's ERP; else nothing."""
        parts = self.array.polarization_parts() if self.array else {}
        return {letter: replace(self, pattern=part, polarization=letter) for letter, part in parts.items()}
