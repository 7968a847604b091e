"""One station's field on the common grid: -inf beyond the radius, and NaN where terrain is missing."""

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.coverage.raster import sweep
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.errors import InputError
from geoemf.network.coverage.tiling import CellWindow, Plane, in_pieces
from geoemf.network.parts.outcomes import Refusal, attempt
from geoemf.network.parts.runner import Shared
from geoemf.network.parts.store import Arrays, Note, PartStore, Receipt, key_of
from geoemf.plan.contours.field import Propagation
from geoemf.plan.contours.sea import declared_sea
from geoemf.plan.contours.sea_gaps import notify_of_undeclared_sea
from geoemf.services.definition import Service
from geoemf.services.station import AZIMUTHS_DEG, Station
from geoemf.site.tables.location import Location
from geoemf.terrain.effective_height import mean_ground_m
from geoemf.terrain.siting import site_ground_asl_m

HEFF_REACH_KM = 15.0
CURVES_RX_HEIGHT_M = 10.0

_RIM_CELLS = 0.1  # the sweep and this module may round a cell on the rim differently
_MISSING_SAMPLES = 5000


@dataclass(frozen=True)
class Transmitter:
    """A station of the table. One that has only effective heights has no `antenna`, and follows the curves."""

    number: int
    station: Station
    service: Service
    antenna: Antenna | None
    has_assumed_heights: bool = False  # its mast's height stands in for effective heights that are unknown

    @property
    def place(self) -> str:
        return f"{self.station.place} ({self.station.name})"

    @property
    def frame(self) -> LocalFrame:
        return LocalFrame(self.station.lat, self.station.lon)


@dataclass(frozen=True)
class FieldTask:
    """`ground_mark` stands for the surroundings within reach of the station."""

    store: PartStore
    plane: Plane
    window: CellWindow
    transmitter: Transmitter
    settings: Settings
    shared: Shared[PropagationData]
    ground_mark: str
    curves_model: Shared[Propagation]

    @property
    def surroundings(self) -> PropagationData:
        return self.shared.value

    @functools.cached_property
    def key(self) -> str:
        station, antenna = self.transmitter.station, self.transmitter.antenna
        nameless = dataclasses.replace(station, name="", place="", pattern=None, delay_us=0.0)
        beam = antenna and (antenna.table(), antenna.rotation)
        return key_of("field", self.plane, self.window, nameless, beam, self.settings, self.ground_mark)


def field_part(task: FieldTask) -> Receipt | Refusal:
    """The note has `heff_m`, `rim_dbuvm` (the strongest field at the radius) and `missing_cells`."""
    return attempt(task.store, task.key, lambda: _calculate(task))


def _calculate(task: FieldTask) -> tuple[Arrays, Note]:
    transmitter, settings = task.transmitter, task.settings
    east_m, north_m = task.plane.offsets_m(task.window, transmitter.frame)
    distance_m = np.sqrt(east_m**2 + north_m**2)
    if transmitter.antenna:
        field, heff_m = _over_terrain(task, transmitter.antenna)
    else:
        field, heff_m = (
            _from_curves(task, east_m, north_m, distance_m),
            np.asarray(transmitter.station.heff_m),
        )
    field[np.isnan(field) & (distance_m > settings.radius_m - _RIM_CELLS * settings.resolution_m)] = -np.inf
    is_missing = np.isnan(field)
    rim = field[(distance_m > settings.radius_m - settings.resolution_m) & ~is_missing]
    note: dict[str, Any] = {
        "heff_m": heff_m.tolist(),
        "rim_dbuvm": float(rim.max(initial=-math.inf)),
        "missing_cells": int(is_missing.sum()),
    }
    if is_missing.any():
        note["missing_at"] = _missing_ground(task, east_m[is_missing], north_m[is_missing])
    if not np.isfinite(field).any():
        raise task.surroundings.terrain.missing_error("the whole circle", *note["missing_at"])
    return in_pieces(field, task.window), note


def _over_terrain(task: FieldTask, antenna: Antenna) -> tuple[NDArray[np.float32], FloatArray]:
    station, terrain = task.transmitter.station, task.surroundings.terrain
    location = Location(lat=station.lat, lon=station.lon, ground_asl_m=station.ground_asl_m)
    ground_m = site_ground_asl_m(terrain, location, antenna.height_agl_m)
    antenna = dataclasses.replace(antenna, ground_asl_m=ground_m)
    field = sweep(task.surroundings, antenna, task.settings, grid=task.plane.grid(task.window), threads=1)
    if station.heff_m is not None:
        return field.values, station.heff_m
    around_m = mean_ground_m(terrain, station.lat, station.lon, AZIMUTHS_DEG, 3, HEFF_REACH_KM)
    return field.values, ground_m + antenna.height_agl_m - around_m


def _from_curves(
    task: FieldTask, east_m: FloatArray, north_m: FloatArray, distance_m: FloatArray
) -> NDArray[np.float32]:
    station, settings = task.transmitter.station, task.settings
    if (settings.rx_height_m, settings.location_percent) != (CURVES_RX_HEIGHT_M, 50):
        raise InputError(
            "effective heights give a field only at 10 m and 50 % of locations. Give the station's height_agl_m."
        )
    is_inside = distance_m <= settings.radius_m
    azimuth_deg = np.degrees(np.arctan2(east_m[is_inside], north_m[is_inside]))
    field = np.full(distance_m.shape, np.nan, np.float32)
    model, terrain = task.curves_model.value, task.surroundings.terrain
    field[is_inside] = model.field_dbuvm(
        station, azimuth_deg, distance_m[is_inside] / 1000, settings.time_percent
    )
    if not task.surroundings.sea:
        sea = declared_sea(terrain.sea_area, terrain.sea_tiles)
        notify_of_undeclared_sea(station, AZIMUTHS_DEG, settings.radius_km, terrain, sea)
    return field


def _missing_ground(task: FieldTask, east_m: FloatArray, north_m: FloatArray) -> list[list[float]]:
    """Latitudes and longitudes: a point in each one-degree tile that lacks terrain under these cells."""
    step = math.ceil(len(east_m) / _MISSING_SAMPLES)
    lat, lon = task.transmitter.frame.to_lat_lon(east_m[::step], north_m[::step])
    is_void = np.isnan(task.surroundings.terrain.heights_m(lat, lon))
    corners = np.floor([lat, lon])
    return (np.unique(corners[:, is_void] if is_void.any() else corners, axis=1) + 0.5).tolist()
