"""Places where the authority can measure the field, and what can be said of each."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geoemf._core.geo import shapes
from geoemf._core.geo.geodesy import WGS84, LocalFrame, bearing_and_distance, destination
from geoemf._core.units import EARTH_RADIUS_M
from geoemf.errors import InputError
from geoemf.plan.contours.contour import Contour
from geoemf.plan.contours.contour_kernels import RANGE_KM
from geoemf.plan.contours.crossings import lies_in
from geoemf.plan.contours.field import Propagation
from geoemf.plan.contours.shadow import RECEIVER_HEIGHT_M
from geoemf.services.station import AZIMUTHS_DEG, Station
from geoemf.site.tables.plan import ReferencePointSection
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.visibility import STANDARD_EARTH_FACTOR

LEAST_POINTS = 3
_PROFILE_STEP_M = 25.0
_NEAR_SETTLEMENT_KM = 5.0
_NEAR_BORDER_M = 1000.0


@dataclass(frozen=True)
class ReferencePoint:
    """`clearance_m` is the least height of the line of sight above the terrain: None if terrain is missing.

    `is_inside_target` is None with no target area, and `is_at_home` with no border of the station's country.
    """

    name: str
    lat: float
    lon: float
    azimuth_deg: float
    distance_km: float
    field_dbuvm: float
    is_inside_emin: bool
    clearance_m: float | None
    is_proposed: bool
    settlement: str = ""
    address: str = ""
    road: str | None = None  # of a point proposed on a road; empty if the road has no name
    is_inside_service: bool = True
    is_inside_target: bool | None = None
    is_at_home: bool | None = None

    @property
    def is_in_sight(self) -> bool | None:
        return None if self.clearance_m is None else self.clearance_m >= 0

    @property
    def is_sound(self) -> bool:
        return self.is_inside_emin and self.is_in_sight is True


@dataclass(frozen=True)
class Survey:
    """Judges places around a station, which has the heights that its coverage uses."""

    station: Station
    emin: Contour
    service: Contour
    target: Any  # in the frame
    border: Any  # in WGS 84
    model: Propagation
    terrain: Terrain | None

    @functools.cached_property
    def frame(self) -> LocalFrame:
        return LocalFrame(self.station.lat, self.station.lon)

    def verify(self, given: tuple[ReferencePointSection, ...]) -> tuple[ReferencePoint, ...]:
        return tuple(
            self.judge(
                point.name or f"R{number}", point.lat, point.lon, is_proposed=False, address=point.address
            )
            for number, point in enumerate(given, 1)
        )

    @functools.cached_property
    def country(self) -> Any:
        """The border in WGS 84, unless neither the station nor its target area shows that it is the plan's own."""
        if self.border is None:
            return None
        places = [shapely.Point(0, 0), *([] if self.target is None else [self.target.representative_point()])]
        lat, lon = self.frame.to_lat_lon(*shapely.get_coordinates(places).T)
        # A mast on a shore or on a frontier ridge can lie just outside a generalised outline.
        around = destination(lat[:, None], lon[:, None], AZIMUTHS_DEG, _NEAR_BORDER_M)
        is_own = lies_in(self.border, lat, lon).any() or lies_in(self.border, *around).any()
        return self.border if is_own else None

    @property
    def settlement_table(self) -> Any:
        return self.emin.headcount.settlements if self.emin.headcount else None

    @functools.cached_property
    def settlements(self) -> Any:
        if self.settlement_table is None:
            return np.empty(0, object)
        return shapes.reproject(self.settlement_table.geometry.to_numpy(), WGS84, self.frame.crs)

    def judge(self, name: str, lat: float, lon: float, **details: Any) -> ReferencePoint:
        azimuth_deg, distance_m = map(
            float, bearing_and_distance(self.station.lat, self.station.lon, lat, lon)
        )
        if distance_m > RANGE_KM * 1000:
            raise InputError(
                f"[[plan.reference_point]] '{name}' lies {distance_m / 1000:,.0f} km from the site. "
                "Check its lat and lon: are they swapped?"
            )
        place = shapely.Point(*self.frame.to_local(lat, lon))
        apart_m = shapely.distance(self.settlements, place)
        is_near = apart_m.min(initial=math.inf) <= _NEAR_SETTLEMENT_KM * 1000
        return ReferencePoint(
            name=name,
            lat=float(lat),
            lon=float(lon),
            azimuth_deg=azimuth_deg,
            distance_km=distance_m / 1000,
            field_dbuvm=float(self.model.field_dbuvm(self.station, azimuth_deg, distance_m / 1000)),
            is_inside_emin=self.emin.polygon.intersects(place),
            is_inside_service=self.service.polygon.intersects(place),
            is_inside_target=None if self.target is None else self.target.intersects(place),
            is_at_home=None
            if self.country is None
            else bool(lies_in(self.country, np.array(lat), np.array(lon))),
            clearance_m=self._clearance_m(azimuth_deg, distance_m),
            settlement=self.settlement_table["name"].iloc[apart_m.argmin()] if is_near else "",
            **details,
        )

    def _clearance_m(self, azimuth_deg: float, distance_m: float) -> float | None:
        station = self.station
        if self.terrain is None or station.ground_asl_m is None or station.height_agl_m is None:
            return None
        share = np.linspace(0, 1, math.ceil(distance_m / _PROFILE_STEP_M) + 2)[1:]
        ground_m = self.terrain.heights_m(
            *destination(station.lat, station.lon, azimuth_deg, share * distance_m)
        )
        ray_m = (1 - share) * (station.ground_asl_m + station.height_agl_m) + share * (
            ground_m[-1] + RECEIVER_HEIGHT_M
        )
        bulge_m = share * (1 - share) * distance_m**2 / (2 * STANDARD_EARTH_FACTOR * EARTH_RADIUS_M)
        clearance_m = float(np.min(ray_m - bulge_m - ground_m))
        return None if math.isnan(clearance_m) else clearance_m
