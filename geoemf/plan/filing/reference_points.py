"""Places where the authority can measure the field: proposed, or the planner's own verified."""

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geoemf._core.geo import shapes
from geoemf._core.geo.geodesy import WGS84, LocalFrame, bearing_and_distance, destination
from geoemf._core.units import EARTH_RADIUS_M, FloatArray
from geoemf.errors import InputError
from geoemf.plan.contours.contour import Contour
from geoemf.plan.contours.contour_kernels import RANGE_KM
from geoemf.plan.contours.crossings import lies_in
from geoemf.plan.contours.field import Propagation
from geoemf.plan.contours.shadow import RECEIVER_HEIGHT_M, Shadow
from geoemf.services.station import Station, between_radials
from geoemf.site.tables.plan import ReferencePointSection
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.visibility import STANDARD_EARTH_FACTOR, Sight

LEAST_POINTS = 3
_PROPOSED_POINTS = 4
_DEMANDS = ((60, 3.0), (30, 0.0), (10, 0.0))  # degrees apart, and metres of clearance
_MOST_CANDIDATES = 10_000
_MOST_TRIALS = 200
_PROFILE_STEP_M = 25.0
_TYPICAL_SHARE_OF_RANGE = 0.55
_NEAR_SETTLEMENT_KM = 5.0
_NEAREST_KM = 1.0  # nearer, the field follows the antenna's vertical pattern and not the curves
_NEAREST_SHARE_OF_RANGE = 0.25


@dataclass(frozen=True)
class ReferencePoint:
    """`clearance_m` is the least height of the line of sight above the terrain: None if terrain is missing."""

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
    model: Propagation
    terrain: Terrain | None

    @property
    def frame(self) -> LocalFrame:
        return LocalFrame(self.station.lat, self.station.lon)

    def verify(self, given: tuple[ReferencePointSection, ...]) -> tuple[ReferencePoint, ...]:
        return tuple(
            self._judge(
                point.name or f"R{number}", point.lat, point.lon, is_proposed=False, address=point.address
            )
            for number, point in enumerate(given, 1)
        )

    def propose(self, shadow: Shadow, roads: Any, border: Any) -> tuple[ReferencePoint, ...]:
        """The best places in sight, as far apart in direction as still gives three."""
        east_m, north_m, road_names = self._candidates(shadow, roads)
        lat, lon = self.frame.to_lat_lon(east_m, north_m)
        lat, lon = np.round(lat * 3600) / 3600, np.round(lon * 3600) / 3600
        azimuth_deg = np.degrees(np.arctan2(east_m, north_m))
        merit = self._merit(east_m, north_m, azimuth_deg)
        if self.terrain:
            merit -= 100 * (self.terrain.heights_m(lat, lon) == 0)  # probably the sea
        is_at_home = np.ones(len(lat), bool) if border is None else lies_in(border, lat, lon)
        range_km = between_radials(self.emin.edges_km, azimuth_deg)
        is_far_enough = np.hypot(east_m, north_m) >= 1000 * np.minimum(
            _NEAREST_KM, _NEAREST_SHARE_OF_RANGE * range_km
        )
        chosen: list[ReferencePoint] = []
        for separation_deg, least_clearance_m in _DEMANDS:
            is_open = is_at_home & is_far_enough
            for _ in range(_MOST_TRIALS):
                apart_deg = np.abs((azimuth_deg[:, None] - [p.azimuth_deg for p in chosen] + 180) % 360 - 180)
                eligible = np.flatnonzero(is_open & (apart_deg >= separation_deg).all(axis=1))
                if len(chosen) == _PROPOSED_POINTS or not len(eligible):
                    break
                best = eligible[merit[eligible].argmax()]
                is_open[best] = False
                point = self._judge("", lat[best], lon[best], is_proposed=True, road=road_names[best])
                chosen += [point] if point.is_sound and (point.clearance_m or 0) >= least_clearance_m else []
            if len(chosen) >= LEAST_POINTS:
                break
        clockwise = sorted(chosen, key=lambda point: point.azimuth_deg)
        return tuple(dataclasses.replace(p, name=f"R{number}") for number, p in enumerate(clockwise, 1))

    def _candidates(self, shadow: Shadow, roads: Any) -> tuple[FloatArray, FloatArray, Any]:
        """Cells, or points of roads, that are in sight together with the four cells beside them."""
        grid, seen = shadow.sight.grid, np.pad(shadow.sight.values == Sight.VISIBLE, 1)
        is_clear = seen[1:-1, 1:-1] & seen[:-2, 1:-1] & seen[2:, 1:-1] & seen[1:-1, :-2] & seen[1:-1, 2:]
        if roads is None:
            rows, columns = np.nonzero(is_clear)
            east_m, north_m, names = grid.x_m[columns], grid.y_m[rows], np.full(len(rows), None)
        else:
            lines = shapely.segmentize(
                shapes.reproject(roads.geometry.to_numpy(), WGS84, grid.crs), 2 * grid.resolution_m
            )
            points_m, road = shapely.get_coordinates(lines, return_index=True)
            columns, rows = (
                (((points_m - [grid.west_m, grid.north_m]) * [1, -1]) // grid.resolution_m).astype(int).T
            )
            on_clear = (rows >= 0) & (rows < grid.rows) & (columns >= 0) & (columns < grid.columns)
            on_clear[on_clear] = is_clear[rows[on_clear], columns[on_clear]]
            (east_m, north_m), names = points_m[on_clear].T, roads["name"].to_numpy(object)[road[on_clear]]
        thinned = slice(None, None, len(east_m) // _MOST_CANDIDATES + 1)
        return east_m[thinned], north_m[thinned], names[thinned]

    def _merit(self, east_m: FloatArray, north_m: FloatArray, azimuth_deg: FloatArray) -> FloatArray:
        """In km: close to the middle of a populous settlement, and neither at the mast nor at the edge."""
        range_m = np.maximum(between_radials(self.emin.edges_km, azimuth_deg) * 1000, 1)
        merit = -5 * np.abs(np.hypot(east_m, north_m) / range_m - _TYPICAL_SHARE_OF_RANGE)
        if len(self._settlements) and len(east_m):
            middles = shapely.STRtree(shapely.centroid(self._settlements))
            (_, nearest), distance_m = middles.query_nearest(
                shapely.points(east_m, north_m), return_distance=True, all_matches=False
            )
            people = np.nan_to_num(self._settlement_table["population"].to_numpy(float))[nearest]
            merit += np.log10(people + 1) - distance_m / 1000
        return merit

    @property
    def _settlement_table(self) -> Any:
        return self.emin.headcount.settlements if self.emin.headcount else None

    @functools.cached_property
    def _settlements(self) -> Any:
        if self._settlement_table is None:
            return np.empty(0, object)
        return shapes.reproject(self._settlement_table.geometry.to_numpy(), WGS84, self.frame.crs)

    def _judge(self, name: str, lat: float, lon: float, **details: Any) -> ReferencePoint:
        azimuth_deg, distance_m = map(
            float, bearing_and_distance(self.station.lat, self.station.lon, lat, lon)
        )
        if distance_m > RANGE_KM * 1000:
            raise InputError(
                f"[[plan.reference_point]] '{name}' lies {distance_m / 1000:,.0f} km from the site. "
                "Check its lat and lon: are they swapped?"
            )
        place = shapely.Point(*self.frame.to_local(lat, lon))
        apart_m = shapely.distance(self._settlements, place)
        is_near = apart_m.min(initial=math.inf) <= _NEAR_SETTLEMENT_KM * 1000
        return ReferencePoint(
            name=name,
            lat=float(lat),
            lon=float(lon),
            azimuth_deg=azimuth_deg,
            distance_km=distance_m / 1000,
            field_dbuvm=float(self.model.field_dbuvm(self.station, azimuth_deg, distance_m / 1000)),
            is_inside_emin=self.emin.polygon.intersects(place),
            clearance_m=self._clearance_m(azimuth_deg, distance_m),
            settlement=self._settlement_table["name"].iloc[apart_m.argmin()] if is_near else "",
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
