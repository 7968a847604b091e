"""Patterns that need no file: isotropic, half-wave dipole, sectors and dishes."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoemf._core.units import DIPOLE_GAIN_DBI, FloatArray, to_db, wavelength_m
from geoemf.antenna.cut import signed_deg
from geoemf.antenna.pattern import Pattern, PatternMethod
from geoemf.antenna.table import DEEPEST_NULL_DB, PatternTable, step_at_most_deg, tabulate
from geoemf.errors import InputError
from geoemf.site.tables.antenna_pattern import PatternSource

_NODES_PER_BEAM = 40
_DISH_NODES_PER_BEAM = 10  # a dish needs fine steps on both axes, which takes memory
_DISH_EFFICIENCY = 0.7  # at the top of the usual range, which errs toward a larger zone
_3GPP_FLOOR_DB = 30.0
# ITU-R F.1336 for typical antennas, peak side lobes.
_K_P, _K_H, _K_V = 0.7, 0.8, 0.7


@dataclass(frozen=True, eq=False, kw_only=True)
class Isotropic(Pattern):
    """The same in every direction."""

    name: str = "isotropic"

    @property
    def has_vertical(self) -> bool:
        return False

    def _tabulate(self, method: PatternMethod) -> PatternTable:
        return PatternTable(np.zeros((3, 5)))


@dataclass(frozen=True, eq=False, kw_only=True)
class AnalyticPattern(Pattern):
    """A pattern in closed form, with its peak on boresight."""

    steps_deg: tuple[float, float] = (1.0, 1.0)  # of azimuth and elevation
    tilt_deg: float = 0.0

    @abstractmethod
    def exact_db(self, azimuth_deg: FloatArray, elevation_deg: FloatArray) -> FloatArray:
        """The formula's attenuation. Arrays broadcast."""

    def _tabulate(self, method: PatternMethod) -> PatternTable:
        return tabulate(self.exact_db, *self.steps_deg)

    @cached_property
    def peak_azimuth_deg(self) -> float:
        return 0.0

    @cached_property
    def peak_downtilt_deg(self) -> float:
        return self.tilt_deg


@dataclass(frozen=True, eq=False, kw_only=True)
class Dipole(AnalyticPattern):
    """A thin half-wave dipole: upright, or level and broadside to boresight."""

    is_level: bool

    def exact_db(self, azimuth_deg: FloatArray, elevation_deg: FloatArray) -> FloatArray:
        azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
        along = np.cos(elevation) * np.sin(azimuth) if self.is_level else np.sin(elevation)
        power = np.cos(math.pi / 2 * along) ** 2 / np.maximum(1 - along**2, 1e-12)
        return -to_db(np.maximum(power, 10 ** (-DEEPEST_NULL_DB / 10)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Sector3gpp(AnalyticPattern):
    """3GPP TR 38.901, table 7.3-1, with any beamwidths."""

    widths_deg: tuple[float, float]
    floor_db: float

    def exact_db(self, azimuth_deg: FloatArray, elevation_deg: FloatArray) -> FloatArray:
        across = signed_deg(azimuth_deg) / self.widths_deg[0]
        above = (elevation_deg + self.tilt_deg) / self.widths_deg[1]
        return np.minimum(12 * across**2 + 12 * above**2, self.floor_db)


@dataclass(frozen=True, eq=False, kw_only=True)
class SectorF1336(AnalyticPattern):
    """ITU-R F.1336, sectoral antennas from 400 MHz to 6 GHz, peak side lobes."""

    widths_deg: tuple[float, float]

    def exact_db(self, azimuth_deg: FloatArray, elevation_deg: FloatArray) -> FloatArray:
        horizontal_db = self._horizontal_db(np.abs(signed_deg(azimuth_deg)))
        behind_db = self._horizontal_db(np.array(180.0))
        above_beam_deg = elevation_deg + self.tilt_deg
        room_deg = np.maximum(90 + np.where(above_beam_deg >= 0, self.tilt_deg, -self.tilt_deg), 1e-9)
        vertical_db = self._vertical_db(90 * np.abs(above_beam_deg) / room_deg)
        return horizontal_db + (1 - horizontal_db / behind_db) * vertical_db

    @property
    def _floor_db(self) -> float:
        return 12 - 10 * math.log10(1 + 8 * _K_P) + 15 * math.log10(180 / self.widths_deg[1])

    def _horizontal_db(self, off_beam_deg: FloatArray) -> FloatArray:
        x = off_beam_deg / self.widths_deg[0]
        outer_db = 12 * x ** (2 - _K_H) + 3 * (1 - 0.5**-_K_H)
        return np.minimum(np.where(x <= 0.5, 12 * x**2, outer_db), self._floor_db)

    def _vertical_db(self, off_beam_deg: FloatArray) -> FloatArray:
        x = np.maximum(off_beam_deg / self.widths_deg[1], 1e-9)
        near_db = 12 - 10 * np.log10(np.minimum(x, 4) ** -1.5 + _K_V)
        # From four beamwidths out the line in log x meets the floor at the pole, if there is room for it.
        pole = 90 / self.widths_deg[1]
        onward = np.log(np.maximum(x, 4) / 4) / math.log(pole / 4) if pole > 4 else 0.0
        return np.where(
            x < math.sqrt(1 - 0.36 * _K_V), 12 * x**2, near_db + onward * (self._floor_db - near_db)
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Dish(AnalyticPattern):
    """The side-lobe envelope of ITU-R F.699 for 1 GHz and above."""

    wavelengths: float  # across the aperture
    peak_dbi: float

    def exact_db(self, azimuth_deg: FloatArray, elevation_deg: FloatArray) -> FloatArray:
        cosine = np.cos(np.radians(azimuth_deg)) * np.cos(np.radians(elevation_deg))
        off_axis_deg = np.maximum(np.degrees(np.arccos(cosine)), 1e-9)
        size_db = 10 * math.log10(self.wavelengths)
        at_1_deg_dbi, back_dbi = (32.0, -10.0) if self.wavelengths > 100 else (52 - size_db, 10 - size_db)
        slope_dbi = np.minimum(at_1_deg_dbi - 25 * np.log10(off_axis_deg), 2 + 1.5 * size_db)
        side_dbi = np.where(off_axis_deg < 48, slope_dbi, back_dbi)
        main_db = 2.5e-3 * (self.wavelengths * off_axis_deg) ** 2
        return np.clip(self.peak_dbi - side_dbi, 0, main_db)


def model_pattern(source: PatternSource, frequency_mhz: float, tilt_deg: float = 0.0) -> Pattern:
    """The built-in pattern that the keys describe. A sector's formula takes the electrical tilt itself."""
    if source.model in ("dipole", "horizontal-dipole"):
        is_level = source.model == "horizontal-dipole"
        return Dipole(name="half-wave dipole", gain_dbi=DIPOLE_GAIN_DBI, is_level=is_level)
    if source.diameter_m:
        return _dish(source, source.diameter_m / wavelength_m(frequency_mhz))
    if source.horizontal_beamwidth_deg and source.vertical_beamwidth_deg:
        return _sector(source, (source.horizontal_beamwidth_deg, source.vertical_beamwidth_deg), tilt_deg)
    return Isotropic(gain_dbi=0.0 if source.model else None)


def _sector(source: PatternSource, widths_deg: tuple[float, float], tilt_deg: float) -> Pattern:
    gain_dbi = max(float(to_db(31_000 / (widths_deg[0] * widths_deg[1]))), 0.0)  # F.1336's rule, for both
    steps_deg = (
        step_at_most_deg(widths_deg[0] / _NODES_PER_BEAM),
        step_at_most_deg(widths_deg[1] / _NODES_PER_BEAM),
    )
    if source.model == "f1336":
        return SectorF1336(
            name="ITU-R F.1336 sector",
            gain_dbi=gain_dbi,
            steps_deg=steps_deg,
            tilt_deg=tilt_deg,
            widths_deg=widths_deg,
        )
    floor_db = _3GPP_FLOOR_DB if source.front_to_back_db is None else source.front_to_back_db
    return Sector3gpp(
        name="3GPP sector",
        gain_dbi=gain_dbi,
        steps_deg=steps_deg,
        tilt_deg=tilt_deg,
        widths_deg=widths_deg,
        floor_db=floor_db,
    )


def _dish(source: PatternSource, wavelengths: float) -> Pattern:
    if wavelengths < 2:
        raise InputError(
            f"diameter_m = {source.diameter_m:g} is only {wavelengths:.2g} wavelengths, too small for a dish. "
            "Check it, and that the frequency is in MHz."
        )
    gain_dbi = float(to_db((source.aperture_efficiency or _DISH_EFFICIENCY) * (math.pi * wavelengths) ** 2))
    step_deg = step_at_most_deg(69.3 / wavelengths / _DISH_NODES_PER_BEAM)
    return Dish(
        name="dish",
        gain_dbi=gain_dbi,
        steps_deg=(step_deg, step_deg),
        wavelengths=wavelengths,
        peak_dbi=gain_dbi if source.stated_gain_dbi is None else source.stated_gain_dbi,
    )
