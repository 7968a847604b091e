"""Which stations disturb which."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from geoemf._core.run.progress import check_cancel
from geoemf.network.coverage.fields import Transmitter
from geoemf.plan.contours.contour_kernels import (
    POSITION,
    RANGE_KM,
    Indices,
    InterferenceCase,
    bound_nuisances,
)
from geoemf.plan.contours.field import Propagation
from geoemf.plan.contours.heights import dtm_heff15_m
from geoemf.plan.interference.surroundings import COARSE_SEARCH, ratio_rows, receiver_of, station_rows
from geoemf.services.planning import Planning
from geoemf.services.protection import Emissions, notify_of_unrated, protection_ratios
from geoemf.terrain.mosaic import Terrain

_NEGLIGIBLE_BELOW_EMIN_DB = 30.0  # such a field moves a margin by 0.004 dB


@dataclasses.dataclass(frozen=True)
class Interferers:
    """Those of one station. `indices` are places among all transmitters, for each row of the setting."""

    setting: InterferenceCase
    indices: Indices
    near_rows: list[int]  # whose circles meet the station's


def by_curves(transmitter: Transmitter, terrain: Terrain) -> Transmitter:
    """A station whose raster could not be calculated, as an interferer by the P.1546 curves.

    The mast's height stands in for the effective height where neither the table nor the terrain gives that.
    """
    station, is_assumed = transmitter.station, False
    if station.heff_m is None and station.height_agl_m is not None:
        heff_m = dtm_heff15_m(terrain, [station])[0]
        is_assumed = bool(np.isnan(heff_m).any())
        station = dataclasses.replace(station, heff_m=np.nan_to_num(heff_m, nan=station.height_agl_m))
    return dataclasses.replace(transmitter, station=station, antenna=None, has_assumed_heights=is_assumed)


def find_interferers(
    transmitters: Sequence[Transmitter],
    left_out: Sequence[Transmitter],
    planning: Planning,
    model: Propagation,
    radius_km: float,
) -> list[Interferers]:
    """For each transmitter. Those `left_out` only interfere, and are numbered last. All need effective heights."""
    stations = [transmitter.station for transmitter in (*transmitters, *left_out)]
    emissions, rows = Emissions.of(stations, planning), station_rows(stations)
    positions_km = rows[:, POSITION : POSITION + 3]
    found, unrated = [], []
    for own, transmitter in enumerate(transmitters):
        check_cancel()
        ratios = protection_ratios(transmitter.station, emissions, planning)
        apart_km = np.linalg.norm(positions_km - positions_km[own], axis=1)
        indices = np.flatnonzero(ratios.interferes & (apart_km <= RANGE_KM + radius_km))
        indices = indices[indices != own]
        lacking = np.flatnonzero(ratios.is_unrated & (apart_km <= RANGE_KM + radius_km))
        unrated += [(stations[own], stations[index]) for index in lacking if index != own]
        receiver = receiver_of(transmitter.service, planning)
        setting = InterferenceCase(
            model.tables,
            model.coast,
            rows,
            ratio_rows(ratios),
            rows[own],
            receiver,
            COARSE_SEARCH.steps_km,
            0,
            1,
        )
        is_near = apart_km < 2 * radius_km
        if len(indices):
            most_dbuvm = bound_nuisances(setting, indices, float(radius_km))[0]
            # The curves bound nothing for a neighbour, whose field comes from the terrain.
            indices = indices[
                is_near[indices] | (most_dbuvm >= receiver.emin_dbuvm - _NEGLIGIBLE_BELOW_EMIN_DB)
            ]
        setting = setting._replace(stations=rows[indices], ratios=setting.ratios[indices])
        found.append(Interferers(setting, indices, np.flatnonzero(is_near[indices]).tolist()))
    notify_of_unrated(unrated, planning)
    return found
