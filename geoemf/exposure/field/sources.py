"""Antennas in place, ready for the kernels."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from geoemf._core.units import FloatArray, from_db
from geoemf.antenna.model import Antenna
from geoemf.antenna.pattern import PatternMethod
from geoemf.antenna.table import rotation_matrix
from geoemf.errors import InputError
from geoemf.exposure.field import near_field, worst_case
from geoemf.exposure.field.pyramid import Pyramid, TableStore
from geoemf.exposure.kernels.records import POINT_SOURCE, RADIATOR, Records, SourceField
from geoemf.exposure.limits.far_field import DensityLimit

_ALMOST_FULL = 0.999  # of the limit: with more, every place is in doubt anyway


@dataclass(frozen=True)
class FieldOptions:
    """The keys of [exposure] that shape the field."""

    reflection_factor: float = 1.0
    pattern_method: PatternMethod = "envelope"
    max_attenuation_db: float = 30.0
    uncertainty_db: float = 0.0

    def strength_w(self, antenna: Antenna) -> float:
        """The mean power density at 1 m in the main beam."""
        factor = self.reflection_factor * from_db(self.uncertainty_db) * antenna.time_average_factor
        return antenna.eirp_w * factor / (4 * math.pi)


@dataclass(frozen=True, eq=False)
class Sources:
    """`operators` are the groups whose shares a finding lists; an antenna with none belongs to ''."""

    antennas: tuple[Antenna, ...]
    operators: tuple[str, ...]
    north_deg: FloatArray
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
        allowed: Collection[str] = (),
    ) -> "Sources":
        """`positions_m` has east, north and up for each. `north_deg` is true north's bearing in that frame.

        Each field is the worst that the `allowed` doubts about its antenna permit.
        """
        store = TableStore()
        operators = {
            name: index for index, name in enumerate(dict.fromkeys(a.operator or "" for a in antennas))
        }
        radiators, blocks = np.zeros(len(antennas), RADIATOR), [np.zeros(0, RADIATOR)]
        radiators["position_m"], radiators["cap_db"] = np.reshape(positions_m, (len(antennas), 3)), math.inf
        turns_deg, element_count = np.broadcast_to(np.asarray(north_deg, float), len(antennas)), 0
        for stated, radiator, turn_deg in zip(antennas, radiators, turns_deg, strict=True):
            own = worst_case.doubts_of(stated).intersection(allowed) if allowed else set()
            antenna = worst_case.mounted(stated, options.pattern_method, own)
            radiator["rotation"] = rotation_matrix(antenna.azimuth_deg + turn_deg, antenna.downtilt_deg)
            radiator["table"] = store.entry(worst_case.table(antenna, options.pattern_method, own))
            radiator["strength_w"] = options.strength_w(antenna)
            radiator["average_factor"] = antenna.time_average_factor
            radiator["wavelength_m"] = antenna.wavelength_m
            radiator["group"] = operators[antenna.operator or ""]
            fields = near_field.parameters(antenna) | (
                worst_case.parameters(antenna, options.pattern_method, own) if own else {}
            )
            for name, value in fields.items():
                radiator[name] = value
            first = element_count
            for block in _panel_records(antenna, options.pattern_method, own, store):
                blocks.append(_turned(block, turn_deg))
                blocks[-1]["position_m"] += radiator["position_m"]
                element_count += len(block)
            radiator["elements"] = first, element_count
        radiators["cap_db"] = np.minimum(radiators["cap_db"], options.max_attenuation_db)
        numbers = np.column_stack(
            [radiators["position_m"], radiators["rotation"][:, 1], radiators["strength_w"]]
        )
        if (is_bad := ~np.isfinite(numbers).all(axis=1) | (radiators["strength_w"] < 0)).any():
            name = antennas[int(np.argmax(is_bad))].name
            raise InputError(
                f"{name}: its position, direction and power must be finite, and its power not negative."
            )
        elements = np.concatenate(blocks, dtype=RADIATOR)
        return cls(tuple(antennas), tuple(operators), turns_deg, radiators, elements, store.joined())

    @property
    def positions_m(self) -> FloatArray:
        return self.radiators["position_m"]

    def anywhere(self, offsets_m: FloatArray) -> "Sources":
        """Each may be anywhere between its two offsets. They are [source, east north or up, least or most]."""
        radiators, elements = self.radiators.copy(), self.elements.copy()
        middles_m, halves_m = offsets_m.mean(axis=2), np.ptp(offsets_m, axis=2) / 2
        radiators["position_m"] += middles_m
        radiators["place_doubt_m"] = halves_m
        radiators["body_radius_m"] += np.hypot(halves_m[:, 0], halves_m[:, 1])
        radiators["body_half_height_m"] += halves_m[:, 2]
        elements["position_m"] += np.repeat(middles_m, np.ptp(radiators["elements"], axis=1), axis=0)
        return replace(self, radiators=radiators, elements=elements)

    def under(
        self, each: Sequence[DensityLimit], background_sums: tuple[float, float] = (0.0, 0.0)
    ) -> SourceField:
        """The sources, each weighted by its own limit."""
        radiators = self.radiators.copy()
        weights = [limit.weights(a.time_average_factor) for limit, a in zip(each, self.antennas, strict=True)]
        radiators["heating_per_wm2"], radiators["stimulation_per_wm2"] = np.transpose(weights)
        return SourceField(radiators, self.elements, self.tables, *background_sums)


def _panel_records(
    antenna: Antenna, method: PatternMethod, allowed: Collection[str], store: TableStore
) -> Iterator[Records]:
    """An array's panels about its centre, a block for each polarisation."""
    panels = worst_case.element_parameters(antenna, method, allowed)
    for group, (table, fields) in zip(antenna.elements, panels, strict=True):
        block = np.zeros(len(group.weights), RADIATOR)
        block["position_m"], block["rotation"], block["feed"] = (
            group.offsets_m,
            group.rotations,
            group.weights,
        )
        block["table"], block["negated_table"] = (
            store.entry(table),
            store.start(group.pattern.table(method), -1),
        )
        block["cap_db"], block["wavelength_m"] = math.inf, antenna.wavelength_m
        block["ends_polarization"][-1] = 1
        for name, value in fields.items():
            block[name] = value
        yield block


def _turned(radiators: Records, clockwise_deg: float) -> Records:
    turn, turned = rotation_matrix(clockwise_deg, 0.0), radiators.copy()
    turned["position_m"], turned["rotation"] = radiators["position_m"] @ turn, radiators["rotation"] @ turn
    return turned


def seen_along(field: SourceField, azimuth_deg: float) -> SourceField:
    """The field in a frame whose second axis points along the azimuth, and its first to the right of that."""
    return field._replace(
        sources=_turned(field.sources, -azimuth_deg), elements=_turned(field.elements, -azimuth_deg)
    )


def scaled(field: SourceField, power_factor: ArrayLike) -> SourceField:
    """The field with the powers multiplied, by one factor or by one for each source."""
    sources = field.sources.copy()
    sources["strength_w"] *= power_factor
    return field._replace(sources=sources)


def with_sure_heights(field: SourceField, offsets_m: FloatArray) -> SourceField:
    """Takes back the least and greatest offset of each source's height that `Sources.anywhere` has allowed."""
    sources, elements = field.sources.copy(), field.elements.copy()
    middles_m, halves_m = offsets_m.mean(axis=1), np.ptp(offsets_m, axis=1) / 2
    sources["position_m"][:, 2] -= middles_m
    sources["place_doubt_m"][:, 2] -= halves_m
    sources["body_half_height_m"] -= halves_m
    elements["position_m"][:, 2] -= np.repeat(middles_m, np.ptp(sources["elements"], axis=1))
    return field._replace(sources=sources, elements=elements)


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
    near_m = sources["near_field_m"] * (sources["model"] > POINT_SOURCE)
    return np.maximum(approach_distance_m(field), near_m) + np.linalg.norm(sources["place_doubt_m"], axis=1)


def body_reach_m(field: SourceField, extra: float = 0.0) -> FloatArray:
    """As `reach_m`, but on the level, tighter, and with the reactive field. Distant sources count for less.

    No model gives much more than the main beam from the nearest part of an antenna, with all panels in phase.
    """
    sources, feeds = field.sources.copy(), np.append(0, np.cumsum(abs(field.elements["feed"])))
    sources["strength_w"] *= (
        np.maximum(np.ptp(feeds[sources["elements"]], axis=1), 1) ** 2 * worst_case.NEAR_FIELD_EXCESS
    )
    field = field._replace(
        sources=sources, background_heating=min(field.background_heating + extra, _ALMOST_FULL)
    )
    body_m = sources["half_size_m"] + sources["body_radius_m"] + sources["extent_m"][:, 0]
    range_m, parts_m2 = np.full(len(sources), approach_distance_m(field)), main_beam_quotients_m2(field)
    if not sources["stimulation_per_wm2"].any():
        places_m = sources["position_m"][:, :2]
        apart_m = np.linalg.norm(places_m[:, None] - places_m, axis=2) - 2 * body_m.max()
        for _ in range(3):  # a point of the zone is within this range of the source that is nearest to it
            is_far = apart_m > 3 * range_m[:, None]
            far = (parts_m2 * is_far / np.maximum(apart_m - range_m[:, None], 1e-9) ** 2).sum(axis=1)
            room = np.maximum(1 - field.background_heating - far, 1e-9)
            range_m = np.minimum(range_m, np.sqrt((parts_m2 * ~is_far).sum(axis=1) / room))
    return range_m + body_m.max() + sources["wavelength_m"]
