"""Geometries from flat well-known binary, also those that GEOS refuses as they stand."""

import struct

import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.shapes import Geometries

_POLYGON, _MULTIPOLYGON, _COLLECTION = 3, 6, 7
# Polyhedral surfaces, TINs and triangles, which 3D city models use, are laid out like these plain types.
_PLAIN_TYPES = {15: _MULTIPOLYGON, 16: _MULTIPOLYGON, 17: _POLYGON}


def parse_wkb(wkb: NDArray[np.object_]) -> tuple[Geometries, NDArray[np.bool_]]:
    """The geometries, None where there is none to be had, and which of them needed mending."""
    geometries = shapely.from_wkb(wkb, on_invalid="ignore")
    is_refused = shapely.is_missing(geometries)
    for row in np.flatnonzero(is_refused):
        if wkb[row] is not None:
            geometries[row] = shapely.from_wkb(_with_plain_types(wkb[row]), on_invalid="fix")
    return geometries, is_refused


def _with_plain_types(wkb: bytes) -> bytes:
    """Headers follow one another whatever their nesting, so one walk finds them all."""
    data, at = bytearray(wkb), 0
    while at + 9 <= len(data):
        number = struct.Struct("<I" if data[at] else ">I")
        (stated,) = number.unpack_from(data, at + 1)
        kind = _PLAIN_TYPES.get(stated, stated)
        if kind not in (_POLYGON, _MULTIPOLYGON, _COLLECTION):
            break
        number.pack_into(data, at + 1, kind)
        (rings,) = number.unpack_from(data, at + 5) if kind == _POLYGON else (0,)
        at += 9
        while rings and at + 4 <= len(data):
            rings, at = rings - 1, at + 4 + 16 * number.unpack_from(data, at)[0]
    return bytes(data)
