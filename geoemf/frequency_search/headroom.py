"""The ERP that each listed station bears from the site, on every channel that can disturb it.

A station's contour and usable field do not depend on the channel that is tried, so they are traced once.
"""

import functools
import threading
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from geoemf._core.geo.geodesy import bearing_and_distance, destination
from geoemf._core.run.progress import check_cancel
from geoemf._core.units import FloatArray, from_db, to_db
from geoemf.plan.contours.contour_kernels import RANGE_KM, bound_nuisances
from geoemf.plan.interference.spectrum import Spectrum
from geoemf.plan.interference.summation_kernels import SummationRule
from geoemf.plan.interference.surroundings import (
    COARSE_SEARCH,
    nuisances_at,
    ratio_rows,
    shortlist,
    station_rows,
    trace,
)
from geoemf.plan.interference.to_others import NuisanceFields
from geoemf.propagation.p1546.curve_kernels import land_field, prepare_signal
from geoemf.services.protection import Ratios
from geoemf.services.station import AZIMUTHS_DEG, Station, between_radials
from geoemf.site.tables.plan import RADIALS

# For the search's last step, and curves that are not quite monotonic in height: by whether there is sea.
_EDGE_SLACK_DB = {False: 1.0, True: 5.0}


@dataclass(frozen=True)
class Headroom:
    """The most ERP toward each point of one station's contour, by its bearing from the site.

    Where the contour is not known for lack of a height, the limits are a bound, and may be far too strict.
    """

    station: Station
    azimuth_deg: FloatArray
    limit_dbw: FloatArray
    is_bound: bool

    def excess_db(self, radial_erp_dbw: FloatArray) -> float:
        """By how much these 36 radials exceed the tightest limit."""
        return float(
            (between_radials(radial_erp_dbw, self.azimuth_deg) - self.limit_dbw).max(initial=-np.inf)
        )


def tolerable_dbuvm(background: NuisanceFields, allowed_db: float) -> FloatArray:
    """At each point, the strongest further nuisance field that raises the usable field by `allowed_db` at most.

    It takes the place of the weakest field that counts. Both rules of summation are solved for it directly.
    """
    receiver, fields = background.receiver, background.nuisances_dbuvm
    usable_dbuvm = background.usable_dbuvm(np.full(len(fields), -np.inf)) + allowed_db
    kept, spread_db = fields[:, :-1], np.sqrt(2) * receiver.sigma_db
    with np.errstate(divide="ignore"):
        if spread_db:
            probability = ndtr((usable_dbuvm[:, None] - kept) / spread_db).prod(axis=1)
            added_dbuvm = usable_dbuvm - spread_db * ndtri(np.minimum(0.5 / probability, 1))
        else:
            rest = from_db(usable_dbuvm) - from_db(receiver.emin_dbuvm) - from_db(kept).sum(axis=1)
            added_dbuvm = to_db(np.maximum(rest, 0))
    return np.maximum(added_dbuvm, fields[:, -1])


@functools.cache
def _always_tolerable_db(receiver: SummationRule, allowed_db: float) -> float:
    """Above the usable field. With the multiplication method, a station bears least where one field sets that."""
    worst = [receiver.emin_dbuvm if receiver.sigma_db else -np.inf, -np.inf]
    borne_dbuvm = tolerable_dbuvm(NuisanceFields(np.array([worst]), receiver), allowed_db)
    return float(borne_dbuvm[0]) - receiver.emin_dbuvm


class _Victim:
    """A listed station. Bounds are cheap, and its contour is traced only when a channel asks for it."""

    def __init__(self, spectrum: Spectrum, row: int, ratios: Ratios, allowed_db: float) -> None:
        self.station, self._site, self._allowed_db = spectrum.stations[row], spectrum.stations[-1], allowed_db
        interferers = spectrum.interferers(ratios)
        case = spectrum.setting(self.station, spectrum.rows[row], ratio_rows(ratios), COARSE_SEARCH)
        others = shortlist(case, interferers[interferers != row])
        probes = spectrum.others + np.flatnonzero(ratios.interferes[spectrum.others :])
        usable_dbuvm = np.fmax(
            case.receiver.emin_dbuvm, _least_edge_field_dbuvm(spectrum, row, others.radius_km)
        )
        harmless_dbuvm = max(
            others.floor_dbuvm, usable_dbuvm + _always_tolerable_db(case.receiver, allowed_db)
        )
        harmless_dbw = (
            self._site.erp_dbw + harmless_dbuvm - bound_nuisances(case, probes, others.radius_km)[0]
        )
        self.harmless_dbw = dict(
            zip(probes.tolist(), harmless_dbw.tolist(), strict=True)
        )  # by the probe's row
        self._rows = np.concatenate(
            [others.rows, probes]
        )  # its own few: a whole table each would fill the memory
        self._case = case._replace(stations=case.stations[self._rows], ratios=case.ratios[self._rows])
        self._others = replace(others, rows=np.arange(len(others.rows)))
        self._lock, self._is_traced = threading.Lock(), False

    def _traced(self) -> tuple[FloatArray, FloatArray, FloatArray] | None:
        """Its edges, their bearings from the site and the nuisance field that each bears. None without heights."""
        traced, site = trace(self._case, self._others), self._site
        if np.isnan(traced.edges_km).any():
            return None
        points = destination(self.station.lat, self.station.lon, AZIMUTHS_DEG, 1000 * traced.edges_km)
        background = NuisanceFields(traced.nuisances_dbuvm, self._case.receiver)
        azimuth_deg = bearing_and_distance(site.lat, site.lon, *points)[0]
        return traced.edges_km, azimuth_deg, tolerable_dbuvm(background, self._allowed_db)

    def headroom(self, probe: int) -> Headroom:
        with self._lock:
            if not self._is_traced:
                self._contour, self._is_traced = self._traced(), True
        if self._contour is None:
            return Headroom(self.station, AZIMUTHS_DEG, np.full(RADIALS, self.harmless_dbw[probe]), True)
        edges_km, azimuth_deg, borne_dbuvm = self._contour
        fields_dbuvm = nuisances_at(self._case, edges_km, np.flatnonzero(self._rows == probe))[:, 0]
        is_reached = np.isfinite(fields_dbuvm)  # the curves end at 1,000 km
        limit_dbw = self._site.erp_dbw + borne_dbuvm[is_reached] - fields_dbuvm[is_reached]
        return Headroom(self.station, azimuth_deg[is_reached], limit_dbw, False)


def _least_edge_field_dbuvm(spectrum: Spectrum, row: int, radius_km: float) -> float:
    """At its edge a station's usable field is its own field, which is at least this. NaN if a height is unknown."""
    station, model = spectrum.stations[row], spectrum.model
    if station.heff_m is None or np.isnan(station.heff_m).any() or radius_km >= RANGE_KM:
        return np.nan
    signal = prepare_signal(float(station.frequency_mhz), 50.0)
    over_land_dbuvm = land_field(model.tables, signal, float(station.heff_m.min()), radius_km)
    return over_land_dbuvm + station.radial_erp_dbw.min() - 30 - _EDGE_SLACK_DB[model.has_sea]


class Neighbours:
    """The listed stations that each of a spectrum's own stations, one for each channel, could harm."""

    def __init__(self, spectrum: Spectrum, allowed_db: float) -> None:
        self._first = first = spectrum.others
        probes = [
            replace(one, erp_dbw=30.0, attenuation_db=np.zeros(RADIALS)) for one in spectrum.stations[first:]
        ]
        spectrum = replace(
            spectrum,
            stations=[*spectrum.stations[:first], *probes],
            rows=np.vstack([spectrum.rows[:first], station_rows(probes)]),
            planning=spectrum.planning.without_thresholds(),
        )
        self._by_probe: dict[int, list[_Victim]] = defaultdict(list)
        for rows in spectrum.victims:
            check_cancel()
            ratios = spectrum.ratios(spectrum.stations[rows[0]])
            for victim in (_Victim(spectrum, row, ratios, allowed_db) for row in rows):
                for probe in victim.harmless_dbw:
                    self._by_probe[probe].append(victim)

    def headrooms(self, channel: int, radial_erp_dbw: FloatArray, ceiling_dbw: float) -> list[Headroom]:
        """Those of all stations that the ceiling's ERP could harm, the most exposed first.

        They end at the first that this ERP does harm, which settles the channel.
        """
        probe, found = self._first + channel, []
        for victim in sorted(self._by_probe.get(probe, ()), key=lambda victim: victim.harmless_dbw[probe]):
            if victim.harmless_dbw[probe] >= ceiling_dbw:
                break
            found.append(headroom := victim.headroom(probe))
            if not headroom.is_bound and headroom.excess_db(radial_erp_dbw) > 0:
                break
        return found
