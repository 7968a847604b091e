"""The interferers that count: those among the strongest at any edge of the service contour."""

import math
from dataclasses import dataclass

import numpy as np

from geoemf._core.geo.geodesy import bearing_and_distance, destination
from geoemf._core.units import FloatArray
from geoemf.plan.contours import contour_kernels as kernels
from geoemf.plan.contours.contour_kernels import Indices, InterferenceCase
from geoemf.plan.interference.spectrum import Spectrum
from geoemf.plan.interference.surroundings import FINE_SEARCH, nuisances_at, ratio_rows, station_rows
from geoemf.services.station import AZIMUTHS_DEG, Station, between_radials


@dataclass(frozen=True)
class Interferer:
    """A station, with its figures at the edge of the service where its nuisance field is greatest.

    `distance_km` and `bearing_deg` lead from the planned site to the station. `edge_deg` is the plan's radial
    whose edge is meant, and `path_km` the way from the station to it. `erp_dbw` and `heff15_m` are toward it.
    The nuisance field is the station's field, plus the protection ratio, less the discrimination.
    """

    station: Station
    distance_km: float
    bearing_deg: float
    edge_deg: float
    path_km: float
    erp_dbw: float
    heff15_m: float
    is_steady: bool
    protection_ratio_db: float
    discrimination_db: float
    nuisance_dbuvm: float

    @property
    def field_dbuvm(self) -> float:
        return self.nuisance_dbuvm - self.protection_ratio_db + self.discrimination_db


def counting_interferers(wanted: Station, spectrum: Spectrum, edges_km: FloatArray) -> tuple[Interferer, ...]:
    """Strongest first. `edges_km` is the service contour of `wanted`."""
    ratios = spectrum.ratios(wanted)
    setting = spectrum.setting(wanted, station_rows([wanted])[0], ratio_rows(ratios), FINE_SEARCH)
    fields = _among_the_strongest(setting, spectrum.interferers(ratios), edges_km)
    undiscriminating = setting._replace(
        receiver=setting.receiver._replace(discrimination_db=0.0, cross_polar_db=0.0)
    )
    steady_ratios = setting.ratios.copy()
    steady_ratios[:, kernels.TROPOSPHERIC] = -math.inf
    steady_only = undiscriminating._replace(ratios=steady_ratios)

    def described(row: int) -> Interferer:
        station, edge = spectrum.stations[row], int(fields[row].argmax())
        assert station.heff_m is not None
        whole_dbuvm, steady_dbuvm = (
            _fields(each, edges_km, row)[edge] for each in (undiscriminating, steady_only)
        )
        is_steady = bool(steady_dbuvm >= whole_dbuvm)
        bearing_deg, distance_m = bearing_and_distance(wanted.lat, wanted.lon, station.lat, station.lon)
        edge_lat, edge_lon = destination(wanted.lat, wanted.lon, AZIMUTHS_DEG[edge], 1000 * edges_km[edge])
        toward_deg, path_m = bearing_and_distance(station.lat, station.lon, edge_lat, edge_lon)
        return Interferer(
            station=station,
            distance_km=float(distance_m) / 1000,
            bearing_deg=float(bearing_deg) % 360,
            edge_deg=float(AZIMUTHS_DEG[edge]),
            path_km=float(path_m) / 1000,
            erp_dbw=float(between_radials(station.radial_erp_dbw, toward_deg)),
            heff15_m=float(between_radials(station.heff_m, toward_deg)),
            is_steady=is_steady,
            protection_ratio_db=float((ratios.steady_db if is_steady else ratios.tropospheric_db)[row]),
            discrimination_db=float(whole_dbuvm - fields[row][edge]),
            nuisance_dbuvm=float(fields[row][edge]),
        )

    return tuple(sorted(map(described, fields), key=lambda interferer: -interferer.nuisance_dbuvm))


def _fields(setting: InterferenceCase, edges_km: FloatArray, row: int) -> FloatArray:
    """One station's nuisance field at each edge. Where its height is unknown it was too weak to matter."""
    return np.nan_to_num(
        nuisances_at(setting, edges_km, np.array([row]))[:, 0], nan=-math.inf, neginf=-math.inf
    )


def _among_the_strongest(
    setting: InterferenceCase, rows: Indices, edges_km: FloatArray
) -> dict[int, FloatArray]:
    """Their nuisance fields by their rows. Stations are tried by the falling bound on their field."""
    most_dbuvm = kernels.bound_nuisances(setting, rows, float(edges_km.max()))[0]
    strongest = np.full((setting.strongest, len(edges_km)), -math.inf)  # rising, at each edge
    fields = {}
    for place in np.argsort(-most_dbuvm, kind="stable"):
        if most_dbuvm[place] <= strongest[0].min():
            break
        row = int(rows[place])
        fields[row] = _fields(setting, edges_km, row)
        strongest[0] = np.maximum(strongest[0], fields[row])
        strongest.sort(axis=0)
    return {row: at for row, at in fields.items() if ((at >= strongest[0]) & np.isfinite(at)).any()}
