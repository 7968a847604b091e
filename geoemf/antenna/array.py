"""The pattern and gain of a system of panels, from the sum of their complex fields (ITU-R BS.1195)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geoemf._core.units import FloatArray, from_db, to_db, wavelength_m
from geoemf.antenna.array_kernel import add_column_field
from geoemf.antenna.array_layout import lay_out
from geoemf.antenna.cut import Cut
from geoemf.antenna.elements import Elements
from geoemf.antenna.pattern import Pattern, PatternMethod
from geoemf.antenna.table import (
    DEEPEST_NULL_DB,
    PatternTable,
    azimuth_nodes_deg,
    elevation_nodes_deg,
    mean_on_sphere,
    step_at_most_deg,
    tabulate,
)
from geoemf.errors import InputError
from geoemf.site.tables.antenna import Polarization
from geoemf.site.tables.antenna_array import ArraySection

_BEAMWIDTH_DEG_WAVELENGTHS = 51.0  # of an evenly fed line
_MOST_WAVELENGTHS = 100.0  # beyond this, lobes are too narrow for the finest table
_FLAT_TOP_DB = 0.01  # hides the ripple that sampling leaves on a broad lobe


@dataclass(frozen=True)
class Panel:
    """One polarisation of a panel, with its gain when all the power goes into it."""

    pattern: Pattern
    gain_dbi: float


@dataclass(frozen=True, eq=False)
class _Radiators:
    """Sets of elements whose powers add."""

    elements: tuple[Elements, ...]
    wavelength_m: float

    def power(
        self, azimuths_deg: FloatArray, elevations_deg: FloatArray, method: PatternMethod = "sum"
    ) -> FloatArray:
        """|field|² as [elevation, azimuth]."""
        azimuths_deg, elevations_deg = azimuths_deg.flatten(), elevations_deg.flatten()
        sines = np.sin(np.radians(elevations_deg))[:, None]
        power = np.zeros((elevations_deg.size, azimuths_deg.size))
        for group in self.elements:
            table, field = group.pattern.table(method).attenuation_db, np.zeros(power.shape, complex)
            offsets_rad = 2 * math.pi * group.offsets_m / self.wavelength_m
            placement = np.column_stack([offsets_rad[:, :2], group.rotations.reshape(-1, 9)])
            for place in np.unique(placement, axis=0):
                in_column = (placement == place).all(axis=1)
                stack = (np.exp(1j * sines * offsets_rad[in_column, 2]) * group.weights[in_column]).sum(
                    axis=1
                )
                add_column_field(
                    table, place[2:].reshape(3, 3), place[:2], azimuths_deg, elevations_deg, stack, field
                )
            power += field.real**2 + field.imag**2
        return power

    def steps_deg(self, per_beam: int) -> tuple[float, float]:
        """Steps of azimuth and elevation that put so many nodes across the narrowest lobe."""
        east, north, up = np.ptp(self.elements[0].offsets_m, axis=0) / self.wavelength_m + 1
        azimuth_deg = _BEAMWIDTH_DEG_WAVELENGTHS / max(east, north) / per_beam
        elevation_deg = _BEAMWIDTH_DEG_WAVELENGTHS / max(east, north, up) / per_beam
        finest = [group.pattern.table() for group in self.elements]
        return (
            step_at_most_deg(min(azimuth_deg, *(table.azimuth_step_deg for table in finest))),
            step_at_most_deg(min(elevation_deg, *(table.elevation_step_deg for table in finest))),
        )

    @cached_property
    def _sphere(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        azimuth_step_deg, elevation_step_deg = self.steps_deg(per_beam=6)
        azimuths_deg, elevations_deg = (
            azimuth_nodes_deg(azimuth_step_deg)[:-1],
            elevation_nodes_deg(elevation_step_deg),
        )
        return azimuths_deg, elevations_deg, self.power(azimuths_deg, elevations_deg)

    @property
    def mean_power(self) -> float:
        _, elevations_deg, power = self._sphere
        return mean_on_sphere(power, elevations_deg)

    @cached_property
    def peak(self) -> tuple[float, float, float]:
        """Its power, azimuth and downtilt. Of equal lobes, the one nearest to the horizon and to north."""
        azimuths_deg, elevations_deg, power = self._sphere
        around = np.linspace(-1, 1, 41)
        row_deg = elevations_deg[np.argmax(power.max(axis=1))]
        near_deg = np.clip(row_deg + around * (elevations_deg[1] - elevations_deg[0]), -90, 90)
        power = np.concatenate([power, self.power(azimuths_deg, near_deg)])
        elevations_deg = np.concatenate([elevations_deg, near_deg])
        row, column = np.unravel_index(np.argmax(power), power.shape)
        strongest = self.power(azimuths_deg[column] + around * azimuths_deg[1], elevations_deg[[row]]).max()
        azimuth_deg = _middle_of_top_deg(azimuths_deg, power.max(axis=0)) % 360
        return float(strongest), azimuth_deg, _middle_of_top_deg(-elevations_deg, power.max(axis=1))


def _middle_of_top_deg(angles_deg: FloatArray, power: FloatArray) -> float:
    below_peak_db = -to_db(np.maximum(power / power.max(), 1e-6))
    return round(Cut.from_samples(angles_deg, np.maximum(below_peak_db, _FLAT_TOP_DB)).peak_deg, 2)


@dataclass(frozen=True, eq=False, kw_only=True)
class ArrayPattern(Pattern):
    """`gain_dbi` is the system's. `panels` and `elements` hold one entry, or the H and the V one if mixed."""

    layout: ArraySection
    panels: tuple[Panel, ...]
    elements: tuple[Elements, ...]  # in the antenna's frame
    wavelength_m: float
    peak_deg: tuple[float, float]  # azimuth and downtilt

    @property
    def is_from_cuts(self) -> bool:
        return any(panel.pattern.is_from_cuts for panel in self.panels)

    @cached_property
    def peak_azimuth_deg(self) -> float:
        return self.peak_deg[0]

    @cached_property
    def peak_downtilt_deg(self) -> float:
        return self.peak_deg[1]

    @property
    def span_m(self) -> float:
        """The diagonal of the box around the elements' centres."""
        return float(np.linalg.norm(np.ptp(self.elements[0].offsets_m, axis=0)))

    def polarization_parts(self) -> dict[Polarization, "ArrayPattern"]:
        """The "H" and "V" parts of a mixed system, each in dB below the whole system's peak; else nothing."""
        if len(self.elements) == 1:
            return {}
        letters: tuple[Polarization, ...] = ("H", "V")
        parts = zip(letters, self.panels, self.elements, strict=True)
        return {letter: replace(self, panels=(panel,), elements=(group,)) for letter, panel, group in parts}

    def exact_db(
        self, azimuths_deg: FloatArray, elevations_deg: FloatArray, method: PatternMethod = "sum"
    ) -> FloatArray:
        """Attenuation as [elevation, azimuth], from the sum of fields and not from the table."""
        power = _Radiators(self.elements, self.wavelength_m).power(azimuths_deg, elevations_deg, method)
        return -to_db(np.clip(power, from_db(-DEEPEST_NULL_DB), 1))

    def horizontal_cut(self) -> Cut:
        azimuths_deg = azimuth_nodes_deg(0.5)[:-1]
        return Cut(azimuths_deg, self.exact_db(azimuths_deg, np.array([-self.peak_downtilt_deg]))[0])

    def vertical_cut(self) -> Cut:
        downtilts_deg = elevation_nodes_deg(0.1)
        sides = self.exact_db(self.peak_azimuth_deg + np.array([0.0, 180.0]), -downtilts_deg)
        return Cut.from_samples(np.concatenate([downtilts_deg, 180 - downtilts_deg]), sides.T.flatten())

    def _tabulate(self, method: PatternMethod) -> PatternTable:
        steps_deg = _Radiators(self.elements, self.wavelength_m).steps_deg(per_beam=25)
        table = tabulate(lambda azimuths, elevations: self.exact_db(azimuths, elevations, method), *steps_deg)
        if method == "sum" or not self.is_from_cuts:
            return table
        # Stronger panels can also cancel more, and the envelope must never fall below the sum.
        values = np.minimum(table.attenuation_db, self.table("sum").attenuation_db)
        values[[0, -1]] = values[[0, -1]].min(axis=1, keepdims=True)
        return PatternTable(values)


def synthesise(layout: ArraySection, panels: Sequence[Panel], frequency_mhz: float) -> ArrayPattern:
    """The system radiates the same share of its input as one panel does, which sets its gain.

    So one panel has its stated gain, and lossless radiators have their directivity by integration.
    """
    wavelength = wavelength_m(frequency_mhz)
    shares = (1.0,) if len(panels) == 1 else (1 - layout.v_power_share, layout.v_power_share)
    groups = []
    for panel, share in zip(panels, shares, strict=True):
        group = lay_out(layout, panel.pattern, wavelength)
        _check_size(group, wavelength)
        alone = Elements(panel.pattern, np.zeros((1, 3)), np.eye(3)[None], np.ones(1, complex), np.ones(1))
        radiated = share * from_db(panel.gain_dbi) * _Radiators((alone,), wavelength).mean_power
        mean_power = _Radiators((group,), wavelength).mean_power
        if mean_power < 1e-3 * radiated / from_db(panel.gain_dbi):
            raise InputError("the panels cancel each other in every direction. Check phases_deg and rk_m.")
        scale = math.sqrt(radiated / mean_power)
        groups.append(replace(group, weights=group.weights * scale, power_shares=group.power_shares * share))
    gain, azimuth_deg, downtilt_deg = _Radiators(tuple(groups), wavelength).peak
    return ArrayPattern(
        name=layout.panel_type or panels[0].pattern.name,
        gain_dbi=float(to_db(gain)),
        frequency_mhz=frequency_mhz,
        layout=layout,
        panels=tuple(panels),
        elements=tuple(replace(group, weights=group.weights / math.sqrt(gain)) for group in groups),
        wavelength_m=wavelength,
        peak_deg=(azimuth_deg, downtilt_deg),
    )


def _check_size(group: Elements, wavelength_m: float) -> None:
    wavelengths = np.ptp(group.offsets_m, axis=0).max() / wavelength_m
    if wavelengths > _MOST_WAVELENGTHS:
        raise InputError(
            f"the array spans {wavelengths:.0f} wavelengths, above the limit of {_MOST_WAVELENGTHS:.0f}. "
            "Check that bay_spacing_m and rk_m are in metres."
        )
