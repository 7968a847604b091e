"""Effective heights round a point."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geoemf._core.geo.geodesy import radial_azimuths_deg
from geoemf._core.notation import parse_latitude, parse_longitude
from geoemf._core.run import size_limits
from geoemf._core.run.job import running
from geoemf._core.run.provenance import JobResult, Provenance
from geoemf._core.units import FloatArray
from geoemf.errors import InputError
from geoemf.site.tables.location import Location
from geoemf.terrain.effective_height import heff15_m, heffd_m
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.siting import site_ground_asl_m


@dataclass(frozen=True)
class EffectiveHeights(JobResult):
    """One value for each azimuth. `heffd_m` is NaN where no `target_km` was given."""

    ground_asl_m: float
    antenna_asl_m: float
    azimuth_deg: FloatArray
    heff15_m: FloatArray
    target_km: float | None
    heffd_m: FloatArray
    provenance: Provenance


def effective_heights(
    dtm: Terrain | str | Path | Sequence[str | Path],
    *,
    lat: float | str,
    lon: float | str,
    height_agl_m: float,
    target_km: float | None = None,
    ground_asl_m: float | None = None,
    radials: int = 36,
) -> EffectiveHeights:
    """Compute the antenna's height above the mean terrain on each radial.

    Parameters
    ----------
    dtm : Terrain, path, or a list of paths
        The terrain model.
    lat, lon : float or str
        The mast's position on WGS 84, in degrees or as text such as ``"48N1451"``.
    height_agl_m : float
        Height of the antenna's centre above the ground, 0 to 3000 m.
    target_km : float, optional
        Distance d to the target area, 0 to 1000 km. heffd averages from 0.2 d to d, and is NaN if this is not
        given. heff15 always averages from 3 to 15 km.
    ground_asl_m : float, optional
        Height of the ground at the mast above sea level, -500 to 9000 m. By default it is the terrain's.
    radials : int, default 36
        The number of radials, 1 to 3600. They are evenly spaced, clockwise from true north.

    Returns
    -------
    EffectiveHeights
        `heff15_m` and `heffd_m` for each `azimuth_deg`.

    Raises
    ------
    MissingTerrainError
        If the terrain lacks the site or part of a radial.
    InputError
        If a value is out of range, or the terrain cannot be read.
    """
    _check_range("height_agl_m", height_agl_m, 0, 3000)
    _check_range("target_km", target_km, 0, size_limits.RADIUS_KM.most)
    _check_range("ground_asl_m", ground_asl_m, -500, 9000)
    _check_range("radials", radials, 1, size_limits.RADIALS.most)
    location = Location(lat=parse_latitude(lat), lon=parse_longitude(lon), ground_asl_m=ground_asl_m)
    with running() as record:
        terrain = dtm if isinstance(dtm, Terrain) else Terrain.open(dtm)
        ground_m = site_ground_asl_m(terrain, location, height_agl_m)
        antenna_m = ground_m + height_agl_m
        azimuth_deg = radial_azimuths_deg(radials)
        radial_fan = (terrain, location.lat, location.lon, antenna_m, azimuth_deg)
        to_15_km_m = heff15_m(*radial_fan)
        distance_km = np.nan if target_km is None else target_km
        to_target_m = heffd_m(*radial_fan, target_km=distance_km, height_agl_m=height_agl_m)
        return EffectiveHeights(
            ground_m, antenna_m, azimuth_deg, to_15_km_m, target_km, to_target_m, record.provenance()
        )


def _check_range(name: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        shown = f"{value:g}" if isinstance(value, float) else value  # an integer may exceed any float
        raise InputError(f"{name} = {shown} is outside the limits. Give a value from {low:g} to {high:g}.")
