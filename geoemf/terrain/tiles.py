"""One-degree tiles by name, and the record that a download leaves beside them."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoemf._core.geo.shapes import Bounds, unwrapped
from geoemf._core.units import FloatArray
from geoemf.errors import InputError

RECORD_NAME = "geoemf-terrain.json"
_RECORD_FORMAT = 1
_WIDEST_STRIP_DEG = 0.005  # half a cell of Copernicus GLO-90 at the poles is 0.0042°
_JUST_ACROSS_DEG = 1e-9


def tile_name(south_deg: int, west_deg: int) -> str:
    """Such as N47E020, after the tile's south-west corner."""
    return f"{'NS'[south_deg < 0]}{abs(south_deg):02}{'EW'[west_deg < 0]}{abs(west_deg):03}"


def tile_corner(name: str) -> tuple[int, int]:
    """South and west edge of a named tile, in degrees."""
    if parts := re.fullmatch(r"([NS])(\d\d)([EW])(\d\d\d)", name.strip().upper()):
        south = int(parts[2]) * (1 if parts[1] == "N" else -1)
        west = int(parts[4]) * (1 if parts[3] == "E" else -1)
        if -90 <= south < 90 and -180 <= west < 180:
            return south, west
    raise InputError(f"'{name}' is not a tile name. Name its south-west corner, such as N47E020 or S29W072.")


def _tile_numbers(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.int64]:
    return ((np.floor(lat) + 90) * 360 + (np.floor(lon) + 180) % 360).astype(np.int64)


def tiles_under(lat: ArrayLike, lon: ArrayLike) -> list[str]:
    """The names of the tiles that hold the points."""
    return [tile_name(int(n) // 360 - 90, int(n) % 360 - 180) for n in np.unique(_tile_numbers(lat, lon))]


def in_tiles(lat: ArrayLike, lon: ArrayLike, names: Iterable[str]) -> NDArray[np.bool_]:
    """Which of the points lie in the named tiles."""
    return np.isin(_tile_numbers(lat, lon), [_tile_numbers(*tile_corner(name)) for name in names])


def tiles_in(bounds_deg: Bounds) -> list[str]:
    """The tiles that a rectangle overlaps. Across 180°, east is less than west."""
    west, south, east, north = unwrapped(bounds_deg)
    if not (-90 <= south < north <= 90 and west < east <= west + 360 and -360 <= west <= 360):
        given = " ".join(f"{edge:g}" for edge in bounds_deg)
        raise InputError(f"bounds = {given}: give west, south, east and north in degrees, in that order.")
    lats, lons = range(math.floor(south), math.ceil(north)), range(math.floor(west), math.ceil(east))
    return sorted({tile_name(lat, (lon + 180) % 360 - 180) for lat in lats for lon in lons})


def across_edges(
    lat: FloatArray, lon: FloatArray, cell_deg: tuple[float, float]
) -> Iterator[tuple[NDArray[np.bool_], FloatArray, FloatArray]]:
    """The points within half a cell of their tile's south edge, east edge and both, moved just across."""
    strip_lat_deg, strip_lon_deg = (min(side / 2, _WIDEST_STRIP_DEG) + _JUST_ACROSS_DEG for side in cell_deg)
    south, east = np.floor(lat), np.floor(lon) + 1
    is_south, is_east = lat - south <= strip_lat_deg, east - lon <= strip_lon_deg
    yield is_south, south - _JUST_ACROSS_DEG, lon
    yield is_east, lat, east + _JUST_ACROSS_DEG
    yield is_south & is_east, south - _JUST_ACROSS_DEG, east + _JUST_ACROSS_DEG


@dataclass(frozen=True)
class TileRecord:
    """What is known of a folder of tiles beyond its rasters."""

    sea_tiles: tuple[str, ...] = ()
    surface_model: bool = False
    attribution: str = ""

    @classmethod
    def read(cls, folder: Path) -> "TileRecord":
        """The folder's record, or an empty one."""
        path = folder / RECORD_NAME
        if not path.is_file():
            return cls()
        try:
            stored = json.loads(path.read_text(encoding="utf-8-sig"))
            if stored["format"] > _RECORD_FORMAT:
                raise ValueError("it is from a newer geoemf")
            sea_tiles = tuple(tile_name(*tile_corner(name)) for name in stored.get("sea_tiles", ()))
            return cls(sea_tiles, bool(stored.get("surface_model")), str(stored.get("attribution", "")))
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(
                f"{path} cannot be read ({error}). Delete it and fetch the tiles again."
            ) from error

    def to_json(self) -> str:
        """The content of the record's file."""
        return json.dumps({"format": _RECORD_FORMAT, **vars(self)}, indent=1)
