"""The station that the authority assigned, and what it permits."""

import dataclasses
from dataclasses import dataclass
from typing import Literal

import numpy as np

from geoemf._core.notation import format_dms
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.errors import InputError
from geoemf.services.station import AZIMUTHS_DEG, Station
from geoemf.site.tables.location import Location
from geoemf.site.tables.plan import RADIALS, AssignedSection
from geoemf.site.tables.restrictions import Sector
from geoemf.terrain.effective_height import heff15_m
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.siting import site_ground_asl_m

HeightSource = Literal["given", "mast_height", "max_heff"]


@dataclass(frozen=True)
class Assignment:
    """`station.radial_erp_dbw` is the permitted ERP of Table 2. `stated` is [plan.assigned] as typed.

    The limits are that ERP on the 36 radials, and on every degree and both ends of a restricted sector.
    """

    station: Station
    stated: AssignedSection
    height_source: HeightSource
    is_at_planned_site: bool
    limit_azimuths_deg: FloatArray
    limits_dbw: FloatArray


def assignment_of(
    stated: AssignedSection, planned: Station, location: Location, terrain: Terrain | None
) -> Assignment:
    """What [plan.assigned] does not say is as in the planned station, which must have its heights."""
    lat, lon = (
        (location.lat, location.lon) if stated.lat is None or stated.lon is None else (stated.lat, stated.lon)
    )
    is_same_site = format_dms(lat, lon) == format_dms(
        planned.lat, planned.lon
    )  # decisions print whole seconds
    if is_same_site:
        lat, lon = planned.lat, planned.lon
    if stated.heff15_m is not None:
        heights_m, source = np.array(stated.heff15_m), "given"
    else:
        ground_m = location.ground_asl_m if stated.lat is None else None
        mast = Location(
            lat=lat, lon=lon, ground_asl_m=ground_m if stated.ground_asl_m is None else stated.ground_asl_m
        )
        heights_m = (
            _heights_at_site_m(stated, planned) if is_same_site else _dtm_heights_m(stated, mast, terrain)
        )
        source = "max_heff" if stated.height_agl_m is None else "mast_height"
        if stated.height_agl_m is None and stated.max_heff_m is not None:
            heights_m = heights_m + (stated.max_heff_m - heights_m.max())  # the mast that just reaches it
    sectors: tuple[Sector, ...] = stated.restrictions
    listed_db = np.array(stated.attenuation_db or np.zeros(RADIALS))
    station = dataclasses.replace(
        planned,
        name="Assigned station",
        lat=lat,
        lon=lon,
        frequency_mhz=stated.frequency_mhz or planned.frequency_mhz,
        polarization=stated.polarization or planned.polarization,
        erp_dbw=stated.max_erp_dbw,
        height_agl_m=stated.height_agl_m,
        ground_asl_m=stated.ground_asl_m,
        heff_m=heights_m,
        attenuation_db=np.maximum(listed_db, _sector_attenuation_db(stated, AZIMUTHS_DEG)),
    )
    whole_deg = np.arange(360.0)
    in_sectors = [
        angles for s in sectors for angles in (whole_deg[s.holds(whole_deg)], [s.from_deg, s.to_deg])
    ]
    between_deg = np.setdiff1d(np.concatenate([AZIMUTHS_DEG, *in_sectors]) % 360, AZIMUTHS_DEG)
    limits_dbw = [station.radial_erp_dbw, station.erp_dbw - _sector_attenuation_db(stated, between_deg)]
    if stated.attenuation_db is None and any(sector.most_db > sector.least_db for sector in sectors):
        notify("restriction-range")
    azimuths_deg = np.concatenate([AZIMUTHS_DEG, between_deg])
    return Assignment(station, stated, source, is_same_site, azimuths_deg, np.concatenate(limits_dbw))  # type: ignore[arg-type]


def _sector_attenuation_db(stated: AssignedSection, azimuth_deg: FloatArray) -> FloatArray:
    attenuation_db = np.zeros(len(azimuth_deg))
    for sector in stated.restrictions:
        required_db = sector.most_db if stated.attenuation_db is None else sector.least_db
        attenuation_db = np.maximum(attenuation_db, required_db * sector.holds(azimuth_deg))
    return attenuation_db


def _heights_at_site_m(stated: AssignedSection, planned: Station) -> FloatArray:
    """The planned station's heights, so the authority's own if given, moved by the difference of the masts."""
    assert planned.heff_m is not None
    lift_m = 0.0 if stated.height_agl_m is None else stated.height_agl_m - (planned.height_agl_m or 0)
    if stated.ground_asl_m is not None and planned.ground_asl_m is not None:
        lift_m += stated.ground_asl_m - planned.ground_asl_m
    return planned.heff_m + lift_m


def _dtm_heights_m(stated: AssignedSection, mast: Location, terrain: Terrain | None) -> FloatArray:
    if terrain is None:
        raise InputError(
            "[plan.assigned] is at another site, so its effective heights need terrain. "
            "Give its heff15_m, or dtm under [data]."
        )
    try:
        antenna_m = 0.0  # with only a maximum effective height, the differences between radials are enough
        if stated.height_agl_m is not None:
            antenna_m = site_ground_asl_m(terrain, mast, stated.height_agl_m) + stated.height_agl_m
        return heff15_m(terrain, mast.lat, mast.lon, antenna_m, AZIMUTHS_DEG)
    except InputError as error:
        raise type(error)(f"[plan.assigned] needs its heff15_m, or terrain: {error}") from None
