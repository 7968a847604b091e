"""The greatest ERP that the assignment allows at the planned site, bearing by bearing."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from geoemf._core.geo.geodesy import bearing_and_distance
from geoemf._core.units import FloatArray
from geoemf.plan.assignment.assigned import Assignment
from geoemf.plan.assignment.comparison_points import tabulate_points
from geoemf.plan.calculation import spectrum_for
from geoemf.plan.interference.to_others import AffectedStation, affected_stations
from geoemf.plan.planned import PlanInputs
from geoemf.services.station import AZIMUTHS_DEG, Station, between_radials
from geoemf.site.tables.plan import RADIALS

_HEADROOM_DB = 0.004  # a rise of the usable field that still prints as none
_SEARCH_DB = 256.0
_SEARCH_STEPS = 22
_TIGHT_DB = 1e-6


@dataclass(frozen=True)
class Envelope:
    """Each limit caps the ERP toward a bearing, which is interpolated between the radials as a plan's is.

    `rules` are keys of `check.RULES`, and `names` the stations that the limits protect, if any.
    """

    azimuth_deg: FloatArray
    limit_dbw: FloatArray
    rules: tuple[str, ...]
    names: tuple[str, ...]

    def slack_db(self, radial_dbw: FloatArray) -> FloatArray:
        return self.limit_dbw - between_radials(radial_dbw, self.azimuth_deg)

    def greatest_erp(self) -> tuple[FloatArray, list[int]]:
        """The ERP on each radial, and the limit that stops it.

        A limit between two radials lets one gain what the other loses. So all rise together, each at the same
        depth below its permitted ERP, and a radial stops when one of its limits is reached.
        """
        weights = np.array([between_radials(unit, self.azimuth_deg) for unit in np.eye(RADIALS)]).T
        weights[weights < 1e-6] = 0
        erp_dbw = self.limit_dbw[:RADIALS] + self.slack_db(self.limit_dbw[:RADIALS]).min()
        is_rising, stopped_by = np.ones(RADIALS, bool), np.zeros(RADIALS, int)
        while is_rising.any():
            pull = weights @ is_rising
            rows = np.flatnonzero(pull)
            room_db = np.maximum(self.slack_db(erp_dbw)[rows], 0) / pull[rows]
            erp_dbw = erp_dbw + room_db.min() * is_rising
            for row in rows[room_db <= room_db.min() + _TIGHT_DB]:
                stops = is_rising & (weights[row] > 0)
                stopped_by[stops], is_rising[stops] = row, False
        return erp_dbw, stopped_by.tolist()


def envelope_of(
    inputs: PlanInputs, station: Station, assignment: Assignment, threads: int | None
) -> Envelope:
    """The first 36 limits are the permitted ERP on the radials."""
    assigned = assignment.station
    probe = dataclasses.replace(station, erp_dbw=assigned.erp_dbw, attenuation_db=np.zeros(RADIALS))
    is_restricted = assignment.limits_dbw < assigned.erp_dbw
    limits = [
        (azimuth_deg, limit_dbw, "radial_erp" if restricted else "max_erp", "")
        for azimuth_deg, limit_dbw, restricted in zip(
            assignment.limit_azimuths_deg, assignment.limits_dbw, is_restricted, strict=True
        )
    ]
    assert np.array_equal(assignment.limit_azimuths_deg[:RADIALS], AZIMUTHS_DEG)
    points = tabulate_points(probe, assigned, inputs.border, inputs.model)
    for row in np.flatnonzero(~points.is_advisory):
        rule = "border_points" if points.is_border[row] else "test_points"
        limits.append((points.planned_azimuth_deg[row], probe.erp_dbw + points.margin_db[row], rule, ""))
    allowed_db = inputs.planning.values.interference_caused.allowed_increase_db + _HEADROOM_DB
    for entry in affected_stations(spectrum_for(inputs, probe, assignment), threads):
        cut_db = _cut_needed_db(entry, allowed_db)
        is_over = cut_db > 0
        azimuths_deg = bearing_and_distance(probe.lat, probe.lon, *entry.contour)[0]
        for azimuth_deg, limit_dbw in zip(
            azimuths_deg[is_over], probe.erp_dbw - cut_db[is_over], strict=True
        ):
            limits.append((azimuth_deg, limit_dbw, "interference_caused", entry.station.name))
    azimuths, levels, rules, names = zip(*limits, strict=True)
    return Envelope(np.array(azimuths), np.array(levels), rules, names)


def _cut_needed_db(entry: AffectedStation, allowed_db: float) -> FloatArray:
    """By how much the planned nuisance field must fall at each point of the station's contour."""
    most_dbuvm = entry.assigned_dbuvm + allowed_db
    is_over = entry.planned_dbuvm > most_dbuvm
    cut_db, step_db = np.where(is_over, _SEARCH_DB, 0.0), _SEARCH_DB
    for _ in range(_SEARCH_STEPS if is_over.any() else 0):
        step_db /= 2
        is_enough = (
            entry.background.usable_dbuvm(entry.planned_nuisance_dbuvm - cut_db + step_db) <= most_dbuvm
        )
        cut_db -= step_db * (is_over & is_enough)
    return cut_db
