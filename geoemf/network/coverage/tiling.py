"""The common grid of a network. Cells and tiles count from the CRS's origin, so no station can shift them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Proj

from geoemf._core.geo.geodesy import WGS84, LocalFrame, destination, radial_azimuths_deg, transformer, utm_crs
from geoemf._core.geo.grid import Grid
from geoemf._core.run import size_limits
from geoemf._core.units import FloatArray
from geoemf.errors import InputError
from geoemf.network.parts.store import PartStore
from geoemf.terrain.sampling import refine_lattice

TILE_CELLS = 512

_NETWORK_CELLS = size_limits.SizeLimit(
    50e9, "cells in a network's raster", "Check the positions, or use larger cells."
)
_SCALE_TOLERANCE = 0.005
_CENTRE_STEP_DEG = 5  # so that the projection, and with it every finished part, outlasts small changes
_NODE_SPACING_M = 1000


@dataclass(frozen=True, order=True)
class CellWindow:
    """Cells from `top` and `left` up to, but without, `bottom` and `right`. Rows count southward."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def around(cls, windows: Iterable["CellWindow"]) -> "CellWindow":
        tops, lefts, bottoms, rights = zip(
            *((w.top, w.left, w.bottom, w.right) for w in windows), strict=True
        )
        return cls(min(tops), min(lefts), max(bottoms), max(rights))

    @property
    def shape(self) -> tuple[int, int]:
        return max(self.bottom - self.top, 0), max(self.right - self.left, 0)

    def __and__(self, other: "CellWindow") -> "CellWindow":
        first = max(self.top, other.top), max(self.left, other.left)
        return CellWindow(*first, min(self.bottom, other.bottom), min(self.right, other.right))

    def within(self, outer: "CellWindow") -> tuple[slice, slice]:
        """Its place in an array of the outer window."""
        rows = slice(self.top - outer.top, self.bottom - outer.top)
        return rows, slice(self.left - outer.left, self.right - outer.left)

    def tiles(self) -> Iterator["CellWindow"]:
        """The whole tiles that it meets."""
        if 0 not in self.shape:
            for top in range(self.top // TILE_CELLS * TILE_CELLS, self.bottom, TILE_CELLS):
                for left in range(self.left // TILE_CELLS * TILE_CELLS, self.right, TILE_CELLS):
                    yield CellWindow(top, left, top + TILE_CELLS, left + TILE_CELLS)


class _NetworkGrid(Grid):
    """Never whole in memory, so it may pass the ceiling of other grids."""

    def __post_init__(self) -> None:
        _NETWORK_CELLS.check(self.rows * self.columns, f"A network of {self.resolution_m:g} m cells")


@dataclass(frozen=True)
class Plane:
    """Endless square cells in a metric CRS."""

    crs: CRS
    resolution_m: float

    def grid(self, window: CellWindow) -> Grid:
        size_m = self.resolution_m
        return _NetworkGrid(self.crs, window.left * size_m, -window.top * size_m, size_m, *window.shape)

    def disc(self, lat: float, lon: float, radius_m: float) -> CellWindow:
        """The cells around a circle."""
        lats, lons = destination(lat, lon, radial_azimuths_deg(360), radius_m * 1.0001)
        x, y = np.divide(transformer(WGS84, self.crs).transform(lons, lats), self.resolution_m)
        if not np.ptp(x) + np.ptp(y) < 8 * radius_m / self.resolution_m:
            raise InputError(f"{lat:g}, {lon:g} is too far from the other stations. Check the position.")
        return CellWindow(math.floor(-y.max()), math.floor(x.min()), math.ceil(-y.min()), math.ceil(x.max()))

    def offsets_m(self, window: CellWindow, frame: LocalFrame) -> tuple[FloatArray, FloatArray]:
        """True east and north of each cell from the frame's origin, to a few centimetres."""
        step = int(min(64, max(1, _NODE_SPACING_M // self.resolution_m)))
        rows, columns = (np.arange(math.ceil(size / step) + 1) * step + 0.5 for size in window.shape)
        x, y = np.meshgrid(
            (window.left + columns) * self.resolution_m, -(window.top + rows) * self.resolution_m
        )
        lon, lat = transformer(self.crs, WGS84).transform(x, y)
        east_m, north_m = (refine_lattice(nodes, step, *window.shape) for nodes in frame.to_local(lat, lon))
        return east_m.reshape(window.shape), north_m.reshape(window.shape)


def common_crs(lats: FloatArray, lons: FloatArray, preferred: CRS | None = None) -> CRS:
    """The preferred system or the middle UTM zone, if true to scale at all points; else an equal-area one."""
    middle_lat = float(np.median(lats))
    middle_lon = float(lons[0] + np.median((lons - lons[0] + 180) % 360 - 180))
    for crs in filter(None, (preferred, utm_crs(middle_lat, middle_lon))):
        if crs.is_projected and crs.axis_info[0].unit_name == "metre":
            factors = Proj(crs).get_factors(lons, lats)
            scales = np.array([factors.meridional_scale, factors.parallel_scale])
            if (np.abs(scales - 1) <= _SCALE_TOLERANCE).all():
                return crs
    lat, lon = (round(angle / _CENTRE_STEP_DEG) * _CENTRE_STEP_DEG for angle in (middle_lat, middle_lon))
    return CRS.from_dict({"proj": "laea", "lat_0": lat, "lon_0": (lon + 180) % 360 - 180, "datum": "WGS84"})


def _piece_name(tile: CellWindow) -> str:
    return f"piece_{tile.top}_{tile.left}"


def in_pieces(values: NDArray[Any], window: CellWindow) -> dict[str, NDArray[Any]]:
    """A raster cut at the tiles' edges, so that a reader of one tile loads no more."""
    return {_piece_name(tile): values[(tile & window).within(window)] for tile in window.tiles()}


@dataclass(frozen=True)
class StoredRaster:
    """A part that holds `in_pieces` of one float32 raster."""

    key: str
    window: CellWindow

    def read(self, store: PartStore, wanted: CellWindow) -> NDArray[np.float32]:
        """Its values over any window: -inf where it has none."""
        values = np.full(wanted.shape, -np.inf, np.float32)
        tiles = list((self.window & wanted).tiles())
        for tile, piece in zip(tiles, store.read(self.key, *map(_piece_name, tiles)), strict=True):
            shared = tile & self.window & wanted
            values[shared.within(wanted)] = piece[shared.within(tile & self.window)]
        return values
