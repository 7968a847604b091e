"""Interference caused: each station's usable field on its own service contour, planned against assigned."""

from dataclasses import dataclass, replace

import numpy as np

from geoemf._core.geo.geodesy import destination
from geoemf._core.run import parallel, progress
from geoemf._core.units import FloatArray
from geoemf.plan.contours import contour_kernels as kernels
from geoemf.plan.contours.contour_kernels import Indices, InterferenceCase
from geoemf.plan.interference.spectrum import Spectrum
from geoemf.plan.interference.summation_kernels import SummationRule
from geoemf.plan.interference.surroundings import (
    COARSE_SEARCH,
    Shortlist,
    combined_field_dbuvm,
    nuisances_at,
    ratio_rows,
    shortlist,
    trace,
)
from geoemf.services.station import AZIMUTHS_DEG, Station

NOTICEABLE_DB = 0.005  # what rounds to 0.01 dB
_NEIGHBOURS = 96


@dataclass(frozen=True)
class NuisanceFields:
    """The strongest nuisance fields of the other stations at each point of a contour."""

    nuisances_dbuvm: FloatArray
    receiver: SummationRule

    def usable_dbuvm(self, added_dbuvm: FloatArray) -> FloatArray:
        """With one more nuisance field at each point."""
        fields = np.column_stack([self.nuisances_dbuvm, added_dbuvm])
        combined = combined_field_dbuvm(fields, self.receiver, self.nuisances_dbuvm.shape[1])
        return np.maximum(combined, self.receiver.emin_dbuvm)


@dataclass(frozen=True)
class AffectedStation:
    """By radial of the station, on the service contour that the assigned station leaves it.

    The fields are its usable field with the assigned and with the planned station; with no assignment the
    first is that with neither. They are NaN where an effective height is unknown.
    """

    station: Station
    edges_km: FloatArray
    assigned_dbuvm: FloatArray
    planned_dbuvm: FloatArray
    planned_nuisance_dbuvm: FloatArray
    background: NuisanceFields

    @property
    def change_db(self) -> FloatArray:
        return self.planned_dbuvm - self.assigned_dbuvm

    @property
    def is_complete(self) -> bool:
        return not np.isnan(self.change_db).any()

    @property
    def worst_radial(self) -> int:
        """Where the usable field grows most; of equal places, where the planned station is strongest."""
        keys = np.nan_to_num([self.planned_nuisance_dbuvm, self.change_db.round(3)], nan=-np.inf)
        return int(np.lexsort(keys)[-1])

    @property
    def worst_change_db(self) -> float:
        return float(self.change_db[self.worst_radial])

    @property
    def contour(self) -> tuple[FloatArray, FloatArray]:
        """Latitudes and longitudes."""
        return destination(self.station.lat, self.station.lon, AZIMUTHS_DEG, self.edges_km * 1000)


def affected_stations(spectrum: Spectrum, threads: int | None = None) -> tuple[AffectedStation, ...]:
    """Those whose usable field the planned or the assigned station raises, the worst first."""
    spectrum = replace(spectrum, planning=spectrum.planning.without_thresholds())
    neighbours = _neighbours(spectrum)
    total = sum(map(len, spectrum.victims))
    with progress.tracking("Interference caused", total) as advance:

        def assess_alike(rows: list[int]) -> list[AffectedStation | None]:
            ratios = spectrum.ratios(spectrum.stations[rows[0]])
            interferers, table = spectrum.interferers(ratios), ratio_rows(ratios)
            found = []
            for row in rows:
                case = spectrum.setting(spectrum.stations[row], spectrum.rows[row], table, COARSE_SEARCH)
                nearby = shortlist(case, neighbours[row])
                if _can_count(case, nearby, spectrum):
                    others = shortlist(case, interferers[interferers != row], nearby.radius_km)
                    found.append(_assess(spectrum.stations[row], case, others, spectrum))
            advance(len(rows))
            return found

        groups = parallel.map_threads(assess_alike, spectrum.victims, threads)
    affected = [entry for group in groups for entry in group if entry]
    return tuple(sorted(affected, key=lambda entry: -np.nan_to_num(round(entry.worst_change_db, 3))))


def _neighbours(spectrum: Spectrum) -> dict[int, Indices]:
    """A few stations near each victim, which usually prove by themselves that ours cannot count there."""
    victims, relevant = [row for rows in spectrum.victims for row in rows], spectrum.relevant
    if len(relevant) <= _NEIGHBOURS:
        return {row: relevant[relevant != row] for row in victims}
    from scipy.spatial import KDTree

    positions_km = spectrum.rows[:, kernels.POSITION : kernels.EAST]
    nearest = relevant[KDTree(positions_km[relevant]).query(positions_km[victims], _NEIGHBOURS)[1]]
    return {row: rows[rows != row] for row, rows in zip(victims, nearest, strict=True)}


def _own_rows(spectrum: Spectrum) -> Indices:
    """The planned station, then the assigned one if there is one."""
    return np.arange(spectrum.others, len(spectrum.stations))


def _can_count(case: InterferenceCase, others: Shortlist, spectrum: Spectrum) -> bool:
    most_dbuvm = kernels.bound_nuisances(case, _own_rows(spectrum), others.radius_km)[0]
    return most_dbuvm.max() >= others.floor_dbuvm


def _assess(
    victim: Station, case: InterferenceCase, others: Shortlist, spectrum: Spectrum
) -> AffectedStation | None:
    if not _can_count(case, others, spectrum):
        return None
    planned, assigned = np.split(_own_rows(spectrum), [1])
    edges_km = trace(case, others, always=assigned).edges_km
    background = NuisanceFields(nuisances_at(case, edges_km, others.rows, others.most_dbuvm), case.receiver)
    planned_nuisance, assigned_nuisance = (
        nuisances_at(case, edges_km, rows)[:, 0] for rows in (planned, assigned)
    )
    if (np.maximum(planned_nuisance, assigned_nuisance) <= background.nuisances_dbuvm[:, -1]).all():
        return None
    with_planned, with_assigned = map(background.usable_dbuvm, (planned_nuisance, assigned_nuisance))
    with_neither = background.usable_dbuvm(np.full_like(edges_km, -np.inf))
    if (np.maximum(with_planned, with_assigned) - with_neither < NOTICEABLE_DB).all():
        return None
    return AffectedStation(victim, edges_km, with_assigned, with_planned, planned_nuisance, background)
