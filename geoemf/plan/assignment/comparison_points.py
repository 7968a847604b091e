"""Table 1: the planned station's field against the assigned one's, at 100 km and on the border."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import LocalFrame, bearing_and_distance, destination
from geoemf._core.units import FloatArray
from geoemf.errors import InputError
from geoemf.plan.contours.contour_kernels import RANGE_KM
from geoemf.plan.contours.crossings import crossings_km, lies_in
from geoemf.plan.contours.field import Propagation
from geoemf.services.station import AZIMUTHS_DEG, Station
from geoemf.site.tables.plan import RADIALS

RING_KM = 100.0
TIME_PERCENT = 1.0


@dataclass(frozen=True)
class PointTable:
    """By radial of the assigned station, then by distance. With no assignment, `assigned_dbuvm` is NaN.

    A crossing is advisory if its radial ends at home: it cannot break the rule. A border that does not hold
    the station says nothing of where home is, and then none is.
    """

    azimuth_deg: FloatArray
    is_border: NDArray[np.bool_]
    is_advisory: NDArray[np.bool_]
    distance_km: FloatArray
    lat: FloatArray
    lon: FloatArray
    assigned_dbuvm: FloatArray
    planned_dbuvm: FloatArray
    planned_azimuth_deg: FloatArray
    is_outside_border: bool

    @property
    def margin_db(self) -> FloatArray:
        return self.assigned_dbuvm - self.planned_dbuvm


def tabulate_points(
    planned: Station, assigned: Station | None, border: Any, model: Propagation
) -> PointTable:
    """The points lie around the assigned station, or around the planned one if there is none."""
    centre = assigned or planned
    crossed = [np.empty(0)] * RADIALS
    ends_at_home, is_outside = np.zeros(RADIALS, bool), False
    if border is not None:
        crossed = crossings_km(border, LocalFrame(centre.lat, centre.lon), RING_KM)
        ends_at_home = lies_in(border, *destination(centre.lat, centre.lon, AZIMUTHS_DEG, RING_KM * 1000))
        is_outside = not lies_in(border, np.array(centre.lat), np.array(centre.lon))
    radial = np.repeat(np.arange(RADIALS), [len(km) + 1 for km in crossed])
    distance_km = np.concatenate([[*km, RING_KM] for km in crossed])
    is_border = np.append(radial[1:] == radial[:-1], False)
    azimuth_deg = AZIMUTHS_DEG[radial]
    lat, lon = destination(centre.lat, centre.lon, azimuth_deg, distance_km * 1000)
    planned_deg, planned_m = bearing_and_distance(planned.lat, planned.lon, lat, lon)
    if planned_m.max() > RANGE_KM * 1000:
        raise InputError(
            f"[plan.assigned] lies about {planned_m.mean() / 1000:,.0f} km from the site. Check its lat and lon."
        )
    assigned_dbuvm = np.full(len(radial), np.nan)
    if assigned:
        assigned_dbuvm = model.field_dbuvm(assigned, azimuth_deg, distance_km, TIME_PERCENT)
    return PointTable(
        azimuth_deg=azimuth_deg,
        is_border=is_border,
        is_advisory=is_border & ends_at_home[radial] & (not is_outside),
        distance_km=distance_km,
        lat=lat,
        lon=lon,
        assigned_dbuvm=assigned_dbuvm,
        planned_dbuvm=model.field_dbuvm(planned, planned_deg, planned_m / 1000, TIME_PERCENT),
        planned_azimuth_deg=planned_deg,
        is_outside_border=is_outside,
    )
