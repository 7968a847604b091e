"""True bearings and distances on WGS 84, and the local frame of a site."""

import functools
import os
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError

from geoemf._core.run.provenance import notify
from geoemf._core.run.warning_filters import library_warnings_hidden
from geoemf._core.units import FloatArray
from geoemf.errors import InputError

GEOD = Geod(ellps="WGS84")
WGS84 = "EPSG:4326"
EOV = "EPSG:23700"


def _broadcast(*values: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    first, second, third, fourth = (np.array(value, dtype=float) for value in np.broadcast_arrays(*values))
    return first, second, third, fourth


def destination(
    lat: ArrayLike, lon: ArrayLike, azimuth_deg: ArrayLike, distance_m: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """Latitude and longitude at the end of a geodesic. Arrays broadcast."""
    end_lon, end_lat, _ = GEOD.fwd(*_broadcast(lon, lat, azimuth_deg, distance_m))
    return np.asarray(end_lat), np.asarray(end_lon)


def bearing_and_distance(
    from_lat: ArrayLike, from_lon: ArrayLike, to_lat: ArrayLike, to_lon: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """True azimuth at the start, 0 to 360°, and the distance in metres. Arrays broadcast."""
    azimuth_deg, _, distance_m = GEOD.inv(*_broadcast(from_lon, from_lat, to_lon, to_lat))
    return np.asarray(azimuth_deg) % 360, np.asarray(distance_m)


def radial_azimuths_deg(count: int = 36) -> FloatArray:
    """Evenly spaced bearings, clockwise from north."""
    return np.arange(count, dtype=np.float64) * 360 / count


def utm_crs(lat: float, lon: float) -> CRS:
    """The UTM zone of a place, on WGS 84."""
    return CRS.from_epsg((32600 if lat >= 0 else 32700) + int((lon + 180) // 6) % 60 + 1)


def stale_proj_hint() -> str:
    """A sentence naming the environment variable that may point PROJ to another program's data."""
    names = [name for name in ("PROJ_LIB", "PROJ_DATA") if os.environ.get(name)]
    return f" {' and '.join(names)} may point to another program's PROJ data: unset it." if names else ""


def parse_crs(value: object, place: str = "crs") -> CRS:
    """A CRS from a code, WKT or object, or from the word EOV."""
    try:
        crs = CRS.from_user_input(EOV if isinstance(value, str) and value.upper() == "EOV" else value)
    except CRSError as error:
        raise InputError(
            f"{place}: '{value}' is not a coordinate system that PROJ knows. "
            f"Give a code such as EPSG:23700.{stale_proj_hint()}"
        ) from error
    return _with_datum(crs, place)


def _with_datum(crs: CRS, place: str) -> CRS:
    """A PROJ string names an ellipsoid but no datum, which moves EOV by 90 m. Put the datum back."""
    datum, ellipsoid = crs.datum, crs.ellipsoid
    if (
        crs.is_bound
        or not datum
        or not ellipsoid
        or not datum.name.lower().startswith(("unknown", "d_unknown"))
    ):
        return crs
    if abs(ellipsoid.semi_major_metre - GEOD.a) < 1:
        return crs
    if _is_eov_projection(crs):
        return CRS.from_user_input(EOV)
    notify("crs-without-datum", place=place)
    return crs


def _is_eov_projection(crs: CRS) -> bool:
    east_m, north_m = transformer(EOV, crs).transform([450e3, 900e3], [100e3, 350e3])
    return bool(np.allclose([*east_m, *north_m], [450e3, 900e3, 100e3, 350e3], rtol=0, atol=150))


def is_eov(east_m: float, north_m: float) -> bool:
    """Whether a pair lies in the range of Hungary's grid, whose eastings all exceed its northings."""
    return 400e3 < east_m < 960e3 and 30e3 < north_m < 400e3


def projected_to_lat_lon(x: float, y: float, crs: CRS) -> tuple[float, float]:
    """WGS 84 latitude and longitude of an easting and a northing, refused if far from the system's area."""

    def within(margin_deg: float, east: float, north: float) -> tuple[float, float] | None:
        lon, lat = transformer(crs, WGS84).transform(east, north)
        west, south, east_edge, north_edge = (
            crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)
        )
        width_deg = (east_edge - west) % 360 or 360
        is_inside = south - margin_deg <= lat <= north_edge + margin_deg
        return (
            (lat, lon)
            if is_inside and (lon - west + margin_deg) % 360 <= width_deg + 2 * margin_deg
            else None
        )

    if not (crs.is_projected or crs.is_geographic):
        raise InputError(f"{crs.name} does not place points on a map. Give a code such as {EOV}.")
    if not within(1, x, y) and within(1, y, x):
        raise InputError(
            f"{x:.10g}, {y:.10g} lies outside {crs.name}: the two seem swapped. The easting comes first "
            f"(x, which EOV calls Y): write {y:.10g}, {x:.10g}."
        )
    if position := within(10, x, y):
        return position
    raise InputError(f"{x:.10g}, {y:.10g} lies far outside {crs.name}. Check the values and the crs.")


@functools.lru_cache(maxsize=256)
def transformer(source: CRS | str, target: CRS | str) -> Transformer:
    """From x, y (or longitude, latitude) to x, y, whatever axis order the systems declare."""
    with library_warnings_hidden():
        return Transformer.from_crs(source, target, always_xy=True)


@dataclass(frozen=True)
class LocalFrame:
    """Metres east and north of a point: azimuthal equidistant, so bearings and distances from it are true."""

    lat: float
    lon: float

    @functools.cached_property
    def crs(self) -> CRS:
        return CRS.from_dict(
            {"proj": "aeqd", "lat_0": self.lat, "lon_0": self.lon, "datum": "WGS84", "units": "m"}
        )

    def to_local(self, lat: ArrayLike, lon: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """East and north in metres."""
        azimuth_deg, distance_m = bearing_and_distance(self.lat, self.lon, lat, lon)
        return distance_m * np.sin(np.radians(azimuth_deg)), distance_m * np.cos(np.radians(azimuth_deg))

    def to_lat_lon(self, east_m: ArrayLike, north_m: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Latitude and longitude."""
        return destination(
            self.lat, self.lon, np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m)
        )
