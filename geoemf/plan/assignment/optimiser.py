"""The power and rotation of the real antenna that serve the target area best within the assignment."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run import parallel, progress
from geoemf._core.units import FloatArray
from geoemf.plan.assignment.assigned import Assignment
from geoemf.plan.assignment.envelope import Envelope
from geoemf.plan.calculation import assignment_for, spectrum_for, target_share, window_around
from geoemf.plan.contours.contour import outline
from geoemf.plan.contours.field import at_heights
from geoemf.plan.contours.height_rule import served_by
from geoemf.plan.planned import PlanInputs, area_target, planned_station, target_polygon
from geoemf.population.headcount import TargetShare
from geoemf.services.station import AZIMUTHS_DEG, Station

_COARSE_STEP_DEG = 5
_ROUND_PATTERN_DB = 0.005


@dataclass(frozen=True)
class Option:
    """The antenna turned clockwise by `turn_deg`, at the greatest ERP that it may then have."""

    turn_deg: int
    erp_dbw: float
    area_km2: float
    people: float | None
    target_area_km2: float | None = None  # the part that is served
    target_people: float | None = None

    @property
    def merit(self) -> tuple[float, ...]:
        """The target's people, the target's area, all people, and the least turn.

        The whole area comes before the turn only where there is no target area, or no people are known.
        """
        counts_area = self.target_area_km2 is None or self.people is None
        return (
            round(self.target_people or 0),
            round(self.target_area_km2 or 0, 2),
            round(self.people or 0),
            round(self.area_km2, 2) if counts_area else 0,
            -min(self.turn_deg, 360 - self.turn_deg),
        )


def floor_to(value: float, decimals: int) -> float:
    """Rounded down, but not by a floating-point error alone."""
    return math.floor(value * 10**decimals + 1e-4) / 10**decimals


class Optimiser:
    """Tries turns of the planned antenna. `station` is the planned one, with its heff15."""

    def __init__(
        self, inputs: PlanInputs, station: Station, assignment: Assignment, envelope: Envelope
    ) -> None:
        self._inputs, self._station, self._assignment, self._envelope = inputs, station, assignment, envelope
        self._spectrum = spectrum_for(inputs, station, assignment)
        self._ratios = self._spectrum.ratios(station)
        self._target = area_target(inputs, station)
        self._pattern_db = inputs.antenna.horizontal_attenuation_db(np.arange(360.0))
        frame = LocalFrame(station.lat, station.lon)
        self._target_polygon = target_polygon(inputs, frame)
        population = inputs.population_in(window_around(frame, self._greatest_range_km(), self._target))
        self._census = population.in_crs(frame.crs) if population else None

    def _greatest_range_km(self) -> float:
        """With room for heffd, which may be higher than heff15."""
        assert self._station.heff_m is not None
        erp_dbw, planning = self._assignment.station.erp_dbw, self._inputs.planning
        boldest = dataclasses.replace(
            self._station, erp_dbw=erp_dbw, attenuation_db=np.zeros_like(AZIMUTHS_DEG)
        )
        heights_m = np.maximum(self._station.heff_m, self._station.height_agl_m or 0) * 2
        emin_dbuvm = planning.service(planning.choices.service, boldest.frequency_mhz).emin_dbuvm
        return float(self._inputs.model.range_km(at_heights(boldest, heights_m), emin_dbuvm).max())

    def options(self, step_deg: int, threads: int | None) -> list[Option]:
        """By turn, in multiples of the step: every 5° or more first, then closely round the best."""
        if np.ptp(self._pattern_db) < _ROUND_PATTERN_DB:
            return [self._option(0)]
        coarse_deg = max(step_deg, _COARSE_STEP_DEG)
        tried = self._tried(range(0, 360, coarse_deg), "Turning the antenna", threads)
        leaders = sorted(tried, key=lambda option: option.merit)[-3:]
        near = {
            (leader.turn_deg + by) % 360
            for leader in leaders
            for by in range(-coarse_deg, coarse_deg, step_deg)
        }
        tried += self._tried(sorted(turn for turn in near if turn % coarse_deg), "Refining the turn", threads)
        return sorted(tried, key=lambda option: option.turn_deg)

    def _tried(self, turns_deg: Sequence[int], step: str, threads: int | None) -> list[Option]:
        with progress.tracking(step, len(turns_deg)) as advance:

            def tracked(turn_deg: int) -> Option:
                advance(1)
                return self._option(turn_deg)

            return parallel.map_threads(tracked, turns_deg, threads)

    def _attenuation_db(self, azimuth_deg: FloatArray, turn_deg: int) -> FloatArray:
        return np.interp(azimuth_deg - turn_deg, np.arange(360), self._pattern_db, period=360)

    def _option(self, turn_deg: int) -> Option:
        assignment, attenuation_db = self._assignment, self._attenuation_db(AZIMUTHS_DEG, turn_deg)
        by_sectors_dbw = assignment.limits_dbw + self._attenuation_db(assignment.limit_azimuths_deg, turn_deg)
        is_field = ~np.isin(self._envelope.rules, ("max_erp", "radial_erp"))
        by_fields_dbw = self._envelope.slack_db(-attenuation_db)[is_field]
        erp_dbw = floor_to(min(assignment.station.erp_dbw, by_sectors_dbw.min(), by_fields_dbw.min()), 2)
        station = dataclasses.replace(self._station, erp_dbw=erp_dbw, attenuation_db=attenuation_db)
        served = outline(
            served_by(self._inputs, station, self._target, self._spectrum, self._ratios).edges_km
        )
        people = self._census.people(served) if self._census else None
        if self._target_polygon is None:
            return Option(turn_deg, erp_dbw, served.area / 1e6, people)
        both = served.intersection(self._target_polygon)
        target_people = self._census.people(both) if self._census else None
        return Option(turn_deg, erp_dbw, served.area / 1e6, people, both.area / 1e6, target_people)


def target_served(inputs: PlanInputs) -> TargetShare | None:
    """What a station serves of its target area, without the rest of its plan."""
    if inputs.target_area is None:
        return None
    station = planned_station(inputs)
    frame, area = LocalFrame(station.lat, station.lon), area_target(inputs, station)
    spectrum = spectrum_for(inputs, station, assignment_for(inputs, station))
    edges_km = served_by(inputs, station, area, spectrum, spectrum.ratios(station)).edges_km
    population = inputs.population_in(window_around(frame, edges_km.max(), area))
    census = population.in_crs(frame.crs) if population else None
    return target_share(outline(edges_km), target_polygon(inputs, frame), census)
