"""Antennas in place, ready for the kernels."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.antenna.pattern import PatternMethod
from geoemf.antenna.table import rotation_matrix
from geoemf.errors import InputError
from geoemf.exposure.field import near_field
from geoemf.exposure.field.pyramid import Pyramid, TableStore
from geoemf.exposure.kernels.records import POINT_SOURCE, RADIATOR, Records, SourceField
from geoemf.exposure.limits.far_field import DensityLimit, LimitClass, MeasuredBackground


@dataclass(frozen=True)
class FieldOptions:
    """The keys of [exposure] that shape the field."""

    reflection_factor: float = 1.0
    pattern_method: PatternMethod = "envelope"
    max_attenuation_db: float = 30.0


@dataclass(frozen=True, eq=False)
class Sources:
    """`operators` are the groups whose shares a finding lists; an antenna with none belongs to ''."""

    antennas: tuple[Antenna, ...]
    operators: tuple[str, ...]
    radiators: Records
    elements: Records
    tables: Pyramid

    @classmethod
    def place(
        cls,
        antennas: Sequence[Antenna],
        positions_m: ArrayLike,
        options: FieldOptions,
        north_deg: ArrayLike = 0.0,
    ) -> "Sources":
        """`positions_m` has east, north and up for each. `north_deg` is true north's bearing in that frame."""
        store = TableStore()
        operators = {
            name: index for index, name in enumerate(dict.fromkeys(a.operator or "" for a in antennas))
        }
        radiators, blocks = np.zeros(len(antennas), RADIATOR), [np.zeros(0, RADIATOR)]
        radiators["position_m"] = np.reshape(positions_m, (len(antennas), 3))
        turns_deg, element_count = np.broadcast_to(north_deg, len(antennas)), 0
        for antenna, radiator, turn_deg in zip(antennas, radiators, turns_deg, strict=True):
            radiator["rotation"] = rotation_matrix(antenna.azimuth_deg + turn_deg, antenna.downtilt_deg)
            radiator["table"] = store.entry(antenna.table(options.pattern_method))
            radiator["strength_w"] = antenna.eirp_w * antenna.time_average_factor
            radiator["average_factor"] = antenna.time_average_factor
            radiator["wavelength_m"] = antenna.wavelength_m
            radiator["group"] = operators[antenna.operator or ""]
            for name, value in near_field.parameters(antenna).items():
                radiator[name] = value
            first = element_count
            for block in near_field.element_records(antenna, options.pattern_method, store):
                blocks.append(_turned(block, turn_deg))
                blocks[-1]["position_m"] += radiator["position_m"]
                element_count += len(block)
            radiator["elements"] = first, element_count
        radiators["strength_w"] *= options.reflection_factor / (4 * math.pi)
        radiators["cap_db"] = options.max_attenuation_db
        numbers = np.column_stack(
            [radiators["position_m"], radiators["rotation"][:, 1], radiators["strength_w"]]
        )
        if (is_bad := ~np.isfinite(numbers).all(axis=1) | (radiators["strength_w"] < 0)).any():
            name = antennas[int(np.argmax(is_bad))].name
            raise InputError(
                f"{name}: its position, direction and power must be finite, and its power not negative."
            )
        return cls(
            tuple(antennas),
            tuple(operators),
            radiators,
            np.concatenate(blocks, dtype=RADIATOR),
            store.joined(),
        )

    @property
    def positions_m(self) -> FloatArray:
        return self.radiators["position_m"]

    def density_limits(
        self, limits: LimitClass, installations: Sequence[Hashable] | None = None
    ) -> list[DensityLimit]:
        """Each source's limit. Some rules go by all the bands of an installation: by default there is one."""
        frequencies_mhz = [antenna.frequency_mhz for antenna in self.antennas]
        if installations is None or not any(limit_set.mixed_bands for limit_set in limits.sets):
            return limits.density_limits(frequencies_mhz)
        bands: dict[Hashable, list[float]] = {}
        for installation, frequency_mhz in zip(installations, frequencies_mhz, strict=True):
            bands.setdefault(installation, []).append(frequency_mhz)
        by_bands = {key: limits.density_limits(key) for key in set(map(tuple, bands.values()))}
        waiting = {installation: iter(by_bands[tuple(own)]) for installation, own in bands.items()}
        return [next(waiting[installation]) for installation in installations]

    def under(
        self,
        limits: LimitClass,
        background: Sequence[MeasuredBackground] = (),
        installations: Sequence[Hashable] | None = None,
    ) -> SourceField:
        """The sources weighted by one class of limits."""
        each, radiators = self.density_limits(limits, installations), self.radiators.copy()
        radiators["heating_per_wm2"] = [1 / limit.heating_wm2 for limit in each]
        # Nerves answer to the field of the moment, so time averaging is undone.
        radiators["stimulation_per_wm2"] = [1 / limit.stimulation_wm2 for limit in each] / radiators[
            "average_factor"
        ]
        return SourceField(radiators, self.elements, self.tables, *limits.background_sums(background))


def _turned(radiators: Records, clockwise_deg: float) -> Records:
    turn, turned = rotation_matrix(clockwise_deg, 0.0), radiators.copy()
    turned["position_m"], turned["rotation"] = radiators["position_m"] @ turn, radiators["rotation"] @ turn
    return turned


def seen_along(field: SourceField, azimuth_deg: float) -> SourceField:
    """The field in a frame whose second axis points along the azimuth, and its first to the right of that."""
    return field._replace(
        sources=_turned(field.sources, -azimuth_deg), elements=_turned(field.elements, -azimuth_deg)
    )


def scaled(field: SourceField, power_factor: float) -> SourceField:
    """The field with the power of every source multiplied."""
    sources = field.sources.copy()
    sources["strength_w"] *= power_factor
    return field._replace(sources=sources)


def main_beam_quotients_m2(field: SourceField) -> FloatArray:
    """Each source's part of the sum of powers at 1 m. Outside its near field, this over r² is its most."""
    return field.sources["strength_w"] * field.sources["heating_per_wm2"]


def background_quotient(field: SourceField) -> float:
    return max(field.background_heating, field.background_stimulation**2)


def approach_distance_m(field: SourceField) -> float:
    """The range at which the quotient falls to 1 if all main beams coincide."""
    if background_quotient(field) >= 1:
        return math.inf
    amplitude_m = np.sqrt(field.sources["strength_w"] * field.sources["stimulation_per_wm2"]).sum()
    return max(
        math.sqrt(main_beam_quotients_m2(field).sum() / (1 - field.background_heating)),
        float(amplitude_m) / (1 - field.background_stimulation),
    )


def reach_m(field: SourceField) -> FloatArray:
    """For each source a range, such that the zone lies within that range of one of them."""
    sources = field.sources
    return np.maximum(approach_distance_m(field), sources["near_field_m"] * (sources["model"] > POINT_SOURCE))
