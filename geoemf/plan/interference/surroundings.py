"""The stations on the air, and the contour that they leave to a wanted one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoemf._core.geo.geodesy import GEOD
from geoemf._core.units import FloatArray
from geoemf.plan.contours import contour_kernels as kernels
from geoemf.plan.contours.contour_kernels import Indices, InterferenceCase
from geoemf.plan.contours.sea import unit_vectors
from geoemf.plan.interference.summation_kernels import SummationRule, combined_fields
from geoemf.services.definition import Service
from geoemf.services.planning import Planning
from geoemf.services.protection import Ratios
from geoemf.services.station import Station
from geoemf.site.tables.plan import RADIALS

NO_STATIONS: Indices = np.empty(0, np.int64)


@dataclass(frozen=True)
class Search:
    """Outward in steps to the first that is not served, then by halves.

    The steps are the same whatever the interferers, so that adding one can only move an edge inward.
    """

    steps_km: FloatArray
    bisections: int

    @classmethod
    def growing(cls, least_km: float, growth: float, bisections: int) -> "Search":
        steps_km = [least_km]
        while steps_km[-1] < kernels.RANGE_KM:
            steps_km.append(min(steps_km[-1] + max(least_km, growth * steps_km[-1]), kernels.RANGE_KM))
        return cls(np.array(steps_km), bisections)


FINE_SEARCH = Search.growing(0.1, 0.02, bisections=14)
COARSE_SEARCH = Search.growing(0.5, 0.1, bisections=7)


def station_rows(stations: Sequence[Station]) -> FloatArray:
    """Stations as the kernels take them. Unknown effective heights are NaN."""
    rows = np.full((len(stations), kernels.COLUMNS), np.nan)
    places_deg = np.reshape([(station.lat, station.lon) for station in stations], (-1, 2)).T
    lat, lon = np.radians(places_deg)
    up = unit_vectors(*places_deg)
    east = np.column_stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)])
    normal_km = GEOD.a / 1000 / np.sqrt(1 - GEOD.es * np.sin(lat) ** 2)
    position_km = up * normal_km[:, None] * [1, 1, 1 - GEOD.es]
    rows[:, : kernels.FREQUENCY] = np.hstack([position_km, east, np.cross(up, east), up])
    for row, station in zip(rows, stations, strict=True):
        row[kernels.FREQUENCY] = station.frequency_mhz
        row[kernels.POWERS :] = station.radial_erp_dbw - 30
        if station.heff_m is not None:
            row[kernels.HEIGHTS : kernels.POWERS] = station.heff_m
    return rows


def ratio_rows(ratios: Ratios) -> FloatArray:
    return np.column_stack([ratios.steady_db, ratios.tropospheric_db, ratios.is_cross_polar])


def receiver_of(service: Service, planning: Planning) -> SummationRule:
    return SummationRule(
        emin_dbuvm=float(service.emin_dbuvm),
        sigma_db=0.0 if service.digital else float(service.sigma_db),
        flat_to_deg=float(service.flat_to_deg),
        full_from_deg=float(service.full_from_deg),
        discrimination_db=float(service.discrimination_db),
        cross_polar_db=float(service.cross_polar_db),
        tropospheric_time_percent=float(planning.values.summation.tropospheric_time_percent),
    )


def combined_field_dbuvm(nuisances_dbuvm: FloatArray, receiver: SummationRule, strongest: int) -> FloatArray:
    """Eu from the strongest fields on the last axis, in any order. NaN among them gives NaN."""
    rows = np.reshape(nuisances_dbuvm, (-1, np.shape(nuisances_dbuvm)[-1]))
    falling = np.ascontiguousarray(-np.sort(-rows, axis=1)[:, :strongest], float)
    fields = np.where(np.isnan(rows).any(axis=1), np.nan, combined_fields(falling, receiver))
    return fields.reshape(np.shape(nuisances_dbuvm)[:-1])


@dataclass(frozen=True)
class Shortlist:
    """The rows that can count within `radius_km`, by the falling bound on their nuisance fields."""

    rows: Indices
    most_dbuvm: FloatArray
    floor_dbuvm: float
    radius_km: float


def shortlist(case: InterferenceCase, rows: Indices, radius_km: float = kernels.RANGE_KM) -> Shortlist:
    """Drop the stations that cannot be among the strongest anywhere in the wanted station's service."""
    radius_km = kernels.bound_nuisances(case, NO_STATIONS, radius_km)[2]
    while True:
        most_dbuvm, floor_dbuvm, reach_km = kernels.bound_nuisances(case, rows, radius_km)
        counts = most_dbuvm >= floor_dbuvm
        rows, most_dbuvm = rows[counts], most_dbuvm[counts]
        if reach_km > 0.8 * radius_km:  # a smaller disc gives tighter bounds, so go on while it shrinks
            order = np.argsort(-most_dbuvm, kind="stable")
            return Shortlist(rows[order], most_dbuvm[order], floor_dbuvm, radius_km)
        radius_km = reach_km


@dataclass(frozen=True)
class Trace:
    """By radial: the edge, the strongest nuisance fields there, and the row of the worst station or -1."""

    edges_km: FloatArray
    nuisances_dbuvm: FloatArray
    worst_rows: Indices


def trace(case: InterferenceCase, others: Shortlist, always: Indices = NO_STATIONS) -> Trace:
    """Find the edges. The rows of `always` take part besides the shortlist."""
    rows = np.concatenate([always, others.rows])
    most_dbuvm = np.concatenate([np.full(len(always), math.inf), others.most_dbuvm])
    edges_km = np.empty(RADIALS)
    return Trace(edges_km, *kernels.trace_radials(case, rows, most_dbuvm, edges_km, True))


def nuisances_at(
    case: InterferenceCase, edges_km: FloatArray, rows: Indices, most_dbuvm: FloatArray | None = None
) -> FloatArray:
    """The strongest nuisance fields of some stations at given edges."""
    bounds_dbuvm = np.full(len(rows), math.inf) if most_dbuvm is None else most_dbuvm
    return kernels.trace_radials(case, rows, bounds_dbuvm, edges_km, False)[0]
