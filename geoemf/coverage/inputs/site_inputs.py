"""From a site file to what a coverage raster or a profile needs."""

import dataclasses
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoemf._core.geo.geodesy import bearing_and_distance
from geoemf._core.registry import MODELS, field_models
from geoemf._core.run.provenance import notify
from geoemf.antenna.inputs.antennas import load_antennas
from geoemf.antenna.model import Antenna
from geoemf.coverage.inputs.correction import read_correction
from geoemf.coverage.inputs.overlays import Rasters, section_clutter
from geoemf.coverage.settings import Overlay, PropagationData, Settings
from geoemf.errors import InputError, did_you_mean
from geoemf.propagation.inputs.p1546_curves import site_curves
from geoemf.site.model import Site
from geoemf.terrain.inputs.site_terrain import require_terrain
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.siting import site_ground_asl_m

if TYPE_CHECKING:
    from geoemf.services.definition import Service

_SAME_MAST_M = 100.0


def site_settings(site: Site, overrides: dict[str, Any]) -> Settings:
    """The defaults, under [coverage], under those overrides that are not None. `correction=False` uses none."""
    names = [field.name for field in dataclasses.fields(Settings)]
    for name in overrides:
        if name not in names:
            raise InputError(f"'{name}' is not a setting of coverage. {did_you_mean(name, names)}")
    from_file = {name: value for name, value in site.coverage if name in names and value is not None}
    values = from_file | {name: value for name, value in overrides.items() if value is not None}
    if not overrides.get("correction") and values.get("model") in set(MODELS.data) - set(field_models()):
        values.pop("correction", None)  # line of sight has no field to correct
    path = values.pop("correction", None)
    correction = read_correction(Path(path)) if path else None
    if correction:
        values.setdefault("model", correction.model)
    return Settings(**values, correction=correction)


def announce_correction(settings: Settings, surroundings: PropagationData, antenna: Antenna) -> None:
    if correction := settings.correction:
        apart_m = bearing_and_distance(antenna.lat, antenna.lon, correction.lat, correction.lon)[1]
        has_clutter = surroundings.clutter is not None
        correction.announce(antenna.frequency_mhz, settings.rx_height_m, has_clutter, float(apart_m) / 1000)


def site_propagation_data(site: Site, purpose: str, buildings: bool | None = None) -> PropagationData:
    """`buildings` prevails over the key of [coverage]."""
    terrain = require_terrain(site, purpose)
    clutter: Overlay | None = section_clutter(site.coverage)
    if site.is_fetched("land-cover") and terrain.is_surface_model:
        notify("fetched-land-cover-unused")
        clutter = None
    if site.coverage.buildings if buildings is None else buildings:
        clutter = _with_buildings(site, clutter)
    if clutter and terrain.is_surface_model:
        notify("clutter-on-surface-model")
    sea = Rasters.open(site.coverage.sea_mask, "sea mask") if site.coverage.sea_mask else None
    return PropagationData(terrain, clutter, sea, site_curves(site))


def _with_buildings(site: Site, clutter: Overlay | None) -> Overlay:
    if not site.data.buildings:
        raise InputError(
            f'{site.source}: obstacles need a layer. Add buildings = "buildings.gpkg" under [data].'
        )

    from geoemf.coverage.inputs.obstacles import Buildings

    return Buildings(site.data.buildings, site.buildings, site.coverage.building_default_m, clutter)


def warn_of_double_allowance(service: "Service", settings: Settings) -> None:
    """A digital service's minimum is a median at 10 m, with its allowances already added."""
    if not service.digital or service.emin_dbuvm != service.digital.emed_dbuvm:
        return
    allowances = {
        "location_percent": settings.location_percent != 50,
        "rx_height_m": settings.rx_height_m != 10 and service.reception != "fixed",
    }
    if keys := [key for key, is_doubled in allowances.items() if is_doubled]:
        notify("allowance-counted-twice", service=service.name, keys=keys)


def chosen_antennas(site: Site, terrain: Terrain, name: str | None) -> tuple[Antenna, ...]:
    """The named antenna, or else the first with the other sectors of its frequency. Each gets its ground."""
    antennas, name = load_antennas(site), name or site.coverage.antenna
    names = [antenna.name for antenna in antennas]
    if name is not None and name not in names:
        raise InputError(f"{site.source} has no antenna '{name}'. {did_you_mean(name, names)}")
    first = antennas[names.index(name) if name else 0]
    chosen = [first] if name else [antenna for antenna in antennas if _is_sector_of(antenna, first)]
    if name is None and len(chosen) < len(antennas):
        notify(
            "antennas-not-mapped",
            source=site.source,
            count=len(antennas),
            names=[one.name for one in chosen],
            frequency_mhz=first.frequency_mhz,
        )
    return tuple(
        dataclasses.replace(
            antenna, lat=first.lat, lon=first.lon, ground_asl_m=_ground_m(site, terrain, antenna)
        )
        for antenna in chosen
    )


def _is_sector_of(antenna: Antenna, first: Antenna) -> bool:
    apart_m = math.hypot(antenna.east_m - first.east_m, antenna.north_m - first.north_m)
    return antenna.frequency_mhz == first.frequency_mhz and apart_m <= _SAME_MAST_M


def _ground_m(site: Site, terrain: Terrain, antenna: Antenna) -> float:
    changes: dict[str, float | None] = {}
    if antenna.is_on_own_mast:
        changes = {"lat": antenna.lat, "lon": antenna.lon, "ground_asl_m": None}
    if antenna.ground_asl_m is not None:
        changes["ground_asl_m"] = antenna.ground_asl_m
    return site_ground_asl_m(terrain, site.location.model_copy(update=changes), antenna.height_agl_m)
