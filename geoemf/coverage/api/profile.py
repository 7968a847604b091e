"""One path from a site to a receiver: its profile, and the field by each model."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.notation import parse_latitude, parse_longitude
from geoemf._core.registry import field_models
from geoemf._core.run import size_limits
from geoemf._core.run.job import running
from geoemf._core.run.provenance import JobResult, Provenance, notify
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.coverage.inputs.site_inputs import (
    announce_correction,
    chosen_antennas,
    site_propagation_data,
    site_settings,
)
from geoemf.coverage.model import OutOfRangeError, find_model
from geoemf.coverage.paths import own_profiles, path_ends
from geoemf.coverage.predictor import Predictor
from geoemf.coverage.profile import Profile
from geoemf.coverage.receiver import field_over_power_db
from geoemf.coverage.settings import MOST_USUAL_STEPS, PropagationData, Settings
from geoemf.coverage.sweep.ground import read_ground, warn_of_unmarked_sea
from geoemf.coverage.sweep.layout import GroundArrays
from geoemf.errors import InputError, MissingTerrainError
from geoemf.site.model import Site
from geoemf.site.site_file import as_site
from geoemf.terrain.siting import misplacement_hint

_SHORTEST_M = 10.0


@dataclass(frozen=True, kw_only=True)
class PathStudy(JobResult):
    """One path from a site to a receiver.

    Attributes
    ----------
    profile : Profile
        The ground, the direct ray and its first Fresnel zone.
    fields_dbuvm : dict of str to float or None
        The field in dB(µV/m) under ``"free_space"`` and under the name of each model that gives one. It is None
        where the path lies outside the model's ranges.
    powers_dbm, link_margins_db : dict of str to float or None
        Under the same names, the power at a stated receiver's input, and that above its sensitivity. Each is empty
        where what it needs is not stated.
    azimuth_deg : float
        Bearing of the receiver, clockwise from true north.
    pattern_attenuation_db : float
        Attenuation of the antenna's pattern toward the receiver.
    """

    site: Site
    antenna: Antenna
    settings: Settings
    lat: float
    lon: float
    azimuth_deg: float
    profile: Profile
    pattern_attenuation_db: float
    fields_dbuvm: dict[str, float | None]
    provenance: Provenance

    @property
    def powers_dbm(self) -> dict[str, float | None]:
        over_db = field_over_power_db(self.settings, self.antenna.frequency_mhz)
        return _less(self.fields_dbuvm, over_db) if self.settings.has_receiver else {}

    @property
    def link_margins_db(self) -> dict[str, float | None]:
        sensitivity_dbm = self.settings.rx_sensitivity_dbm
        return {} if sensitivity_dbm is None else _less(self.powers_dbm, sensitivity_dbm)


def _less(levels: dict[str, float | None], by_db: float) -> dict[str, float | None]:
    return {model: None if level is None else level - by_db for model, level in levels.items()}


def study_path(
    site: Site | str | Path,
    *,
    lat: float | str,
    lon: float | str,
    antenna: str | None = None,
    buildings: bool | None = None,
    **overrides: Any,
) -> PathStudy:
    """Compute the profile from a site to one receiver, and the field there by each model.

    Parameters
    ----------
    site : Site, str or Path
        The site, or the path of its file. It needs ``[data] dtm`` and an antenna.
    lat, lon : float or str
        The receiver's WGS84 position, in degrees or as text in degrees, minutes and seconds. It must lie 10 m to
        1000 km from the mast.
    antenna : str, optional
        Name of the antenna. By default it is the strongest toward the receiver of the first antenna and the others
        of its frequency within 100 m.
    buildings : bool, optional
        Whether the site's buildings are obstacles. By default ``[coverage] buildings`` decides.
    **overrides
        Keys of ``[coverage]``, as for `compute_coverage`.

    Returns
    -------
    PathStudy
        The profile with its Fresnel clearance, and the fields.

    Raises
    ------
    InputError
        If an input is wrong, or the path lacks clutter data.
    MissingTerrainError
        If the path lacks terrain.
    """
    with running() as record:
        site, lat, lon = as_site(site), parse_latitude(lat), parse_longitude(lon)
        surroundings = site_propagation_data(site, "a profile", buildings)
        antennas = chosen_antennas(site, surroundings.terrain, antenna)
        frame = LocalFrame(antennas[0].lat, antennas[0].lon)
        receiver_m = np.array(frame.to_local(lat, lon))
        _check_receiver(surroundings, lat, lon, math.hypot(*receiver_m))
        settings = _for_path(site_settings(site, overrides), math.hypot(*receiver_m))
        ground = read_ground(surroundings, frame, settings, toward_m=receiver_m)
        warn_of_unmarked_sea(ground, surroundings)

        announce_correction(settings, surroundings, antennas[0])
        azimuth_deg = math.degrees(math.atan2(*receiver_m)) % 360
        profiles = [_profile(surroundings, ground, one, settings, receiver_m) for one in antennas]
        _require_data(profiles[0], frame, receiver_m, surroundings)
        losses_db = [
            float(one.attenuation_db(azimuth_deg, path.elevation_deg))
            for one, path in zip(antennas, profiles, strict=True)
        ]
        best = int(np.argmax([one.erp_dbw for one in antennas] - np.array(losses_db)))
        free_space = profiles[best].free_space_dbuvm + antennas[best].erp_dbw - 30 - losses_db[best]
        return PathStudy(
            site=site,
            antenna=antennas[best],
            settings=settings,
            lat=lat,
            lon=lon,
            azimuth_deg=azimuth_deg,
            profile=profiles[best],
            pattern_attenuation_db=losses_db[best],
            fields_dbuvm={
                "free_space": free_space,
                **_fields(surroundings, ground, antennas[best], settings, receiver_m),
            },
            provenance=record.provenance(),
        )


def _check_receiver(surroundings: PropagationData, lat: float, lon: float, distance_m: float) -> None:
    terrain, where = surroundings.terrain, f"the receiver at {lat:.6f}, {lon:.6f}"
    if np.isnan(terrain.heights_m(lat, lon)):
        raise MissingTerrainError(
            f"{misplacement_hint(terrain, lat, lon)}{terrain.missing_error(where, lat, lon)}"
        )
    size_limits.RADIUS_KM.check(distance_m / 1000, f"The path to {where}")
    if distance_m < _SHORTEST_M:
        raise InputError(
            f"The mast is only {distance_m:.0f} m from {where}. Give a point {_SHORTEST_M:g} m away or more."
        )


def _for_path(settings: Settings, distance_m: float) -> Settings:
    """The raster's step is kept, so that both give the same field, unless the path is far longer than its rays."""
    step_m = max(settings.step_m, distance_m / max(MOST_USUAL_STEPS, settings.ray_samples))
    radius_km = distance_m / 1000
    return replace(settings, exact=True, radius_km=radius_km, resolution_m=1, profile_step_m=step_m)


def _profile(
    surroundings: PropagationData,
    ground: GroundArrays,
    antenna: Antenna,
    settings: Settings,
    receiver_m: FloatArray,
) -> Profile:
    ends = path_ends(surroundings.terrain, antenna, settings.rx_height_m)
    return own_profiles(ground, ends, receiver_m[None], antenna.frequency_mhz)[0]


def _require_data(
    profile: Profile, frame: LocalFrame, receiver_m: FloatArray, surroundings: PropagationData
) -> None:
    gaps_km = profile.distance_km[np.isnan(profile.ground_m)]
    if not gaps_km.size:
        return
    where = f"the path, first at {gaps_km[0]:.1f} km"
    lat, lon = frame.to_lat_lon(*np.outer(receiver_m, gaps_km / profile.length_km))
    if surroundings.clutter and not np.isnan(surroundings.terrain.heights_m(lat, lon)).any():
        raise InputError(
            f"The clutter raster has no value on {where}. Give one as [coverage] clutter_default_m."
        )
    raise surroundings.terrain.missing_error(where, lat, lon)


def _fields(
    surroundings: PropagationData,
    ground: GroundArrays,
    antenna: Antenna,
    settings: Settings,
    receiver_m: FloatArray,
) -> dict[str, float | None]:
    fields: dict[str, float | None] = {}
    for model in field_models():
        fields[model], edition = None, find_model(model).edition
        try:
            correction = settings.correction if model == settings.model else None
            predictor = Predictor(
                surroundings, ground, antenna, replace(settings, model=model, correction=correction)
            )
            fields[model] = float(predictor.exactly(receiver_m[None])[0])
        except OutOfRangeError as error:
            notify("model-out-of-range", model=edition, **error.values)
        except InputError as error:
            notify("model-left-out", model=edition, reason=str(error))
    return fields
