"""One-degree tiles by name, and the record that a download leaves beside them."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoemf.errors import InputError

RECORD_NAME = "geoemf-terrain.json"
_RECORD_FORMAT = 1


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
