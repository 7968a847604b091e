"""The service contour: where the wanted field reaches the usable field."""

from dataclasses import dataclass

import numpy as np

from geoemf._core.units import FloatArray
from geoemf.errors import MissingTerrainError
from geoemf.plan.interference.spectrum import Spectrum
from geoemf.plan.interference.surroundings import (
    FINE_SEARCH,
    Trace,
    combined_field_dbuvm,
    ratio_rows,
    shortlist,
    station_rows,
    trace,
)
from geoemf.services.protection import Ratios
from geoemf.services.station import Station

_NOTICEABLE_DB = 0.005
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class ServiceArea:
    """By radial, at the edge. `usable_dbuvm` is never below Emin.

    `limiting` is the station with the strongest nuisance field, `nuisance_dbuvm`; it is None where noise sets
    the edge. `candidates` counts the stations on a frequency that needs a protection ratio.
    """

    edges_km: FloatArray
    usable_dbuvm: FloatArray
    nuisance_dbuvm: FloatArray
    limiting: tuple[Station | None, ...]
    candidates: int
    lacks_image_ratio: bool  # a station on an image channel is left out

    @property
    def is_noise_limited(self) -> bool:
        return not any(self.limiting)


def service_area(wanted: Station, spectrum: Spectrum, ratios: Ratios) -> ServiceArea:
    """`wanted` has the heights that its coverage uses."""
    case = spectrum.setting(wanted, station_rows([wanted])[0], ratio_rows(ratios), FINE_SEARCH)
    candidates = spectrum.interferers(ratios)
    traced = trace(case, shortlist(case, candidates))
    _require_heights(traced, spectrum)
    emin_dbuvm = case.receiver.emin_dbuvm
    combined = combined_field_dbuvm(traced.nuisances_dbuvm, case.receiver, case.strongest)
    is_limited = combined > emin_dbuvm + _NOTICEABLE_DB
    return ServiceArea(
        edges_km=traced.edges_km,
        usable_dbuvm=np.maximum(combined, emin_dbuvm),
        nuisance_dbuvm=np.where(is_limited, traced.nuisances_dbuvm[:, 0], np.nan),
        limiting=tuple(
            spectrum.stations[row] if limited else None
            for row, limited in zip(traced.worst_rows, is_limited, strict=True)
        ),
        candidates=len(candidates),
        lacks_image_ratio=bool((ratios.is_image & ~ratios.interferes)[: spectrum.others].any()),
    )


def _require_heights(traced: Trace, spectrum: Spectrum) -> None:
    """A contour drawn without an interferer would be too large, and would look right."""
    lacking = [spectrum.stations[row] for row in np.unique(traced.worst_rows[np.isnan(traced.edges_km)])]
    if lacking:
        names = "; ".join(f"'{station.name}' ({station.place})" for station in lacking[:_NAMES_SHOWN])
        raise MissingTerrainError(
            f"The service contour needs the effective height of {names}. Only a mast height is given, and "
            "there is no terrain from 3 to 15 km toward the planned station. Give heff_m or heff_000 … "
            "heff_350 for every station off the DTM, or extend the DTM with 'geoemf dtm fetch'."
        )
