"""Terrain as a list of x, y and z on a grid, in any order. Points that are left out are voids.

GDAL's own driver needs them sorted by rows, and scans the text anew each time that it is opened.
"""

import io
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from affine import Affine
from numpy.typing import NDArray
from rasterio.io import MemoryFile

from geoemf._core import archives
from geoemf._core.run import size_limits
from geoemf._core.units import FloatArray
from geoemf.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?|nan", re.IGNORECASE)
_NAMES = (
    re.compile(r"x|lon.*|east.*|eov_?y|rechts.*"),
    re.compile(r"y|lat.*|north.*|eov_?x|hoch.*"),
    re.compile(r"z|h|alt.*|height.*|elev.*|h.{1,2}he|magass.*"),
)
_VOID_MARKERS = (-999, -9999, -99999, -32767, -32768)
_EMPTY_ROW = re.compile(rb"\n[ \t,;]+\r?(?=\n|\Z)")  # as spreadsheets leave them
_LEAST_FILLED_SHARE = 0.005  # of the grid's cells. Scattered points fit a fine grid too, but hardly fill it


@dataclass(frozen=True)
class Layout:
    """How the lines are written. `columns` are the places of x, y and z; no delimiter means spaces."""

    delimiter: str | None
    has_decimal_commas: bool
    skipped_lines: int
    columns: tuple[int, ...]


def _lines(opening: bytes) -> list[str]:
    return opening.removeprefix(b"\xef\xbb\xbf").decode("latin-1").splitlines()[:-1]


def layout_of(opening: bytes) -> Layout | None:
    """None if the text is not rows of three or more numbers, perhaps under a header."""
    lines = _lines(opening)
    for delimiter in (";", None, ","):
        rows = [[word.strip(' "') for word in line.split(delimiter)] for line in lines]
        is_data = [
            len(row) >= 3 and all(map(_NUMBER.fullmatch, filter(None, row))) and all(row[:3]) for row in rows
        ]
        if True not in is_data[:10] or (delimiter is None and any(", " in line for line in lines[-2:])):
            continue
        first = is_data.index(True)
        header = [word.lower() for word in rows[first - 1]] if first else []
        named = [next((n for n, word in enumerate(header) if name.fullmatch(word)), -1) for name in _NAMES]
        is_named = min(named) >= 0 and len(header) == len(rows[first])
        if not is_named and header and len(header) == len(rows[first]) and min(named[:2]) >= 0:
            return None  # a table of something else at these places
        has_commas = delimiter != "," and any("," in line for line in lines[first:])
        return Layout(delimiter, has_commas, first, tuple(named) if is_named else (0, 1, 2))
    return None


def begins_as_grid(opening: bytes) -> bool:
    """Whether the first points mostly follow one another along a row or a column."""
    with suppress(InputError):
        x, y, _ = _points(opening[: opening.rfind(b"\n") + 1], Path())
        return bool(len(x) > 10 and ((np.diff(x) == 0) != (np.diff(y) == 0)).mean() > 0.5)
    return False


def as_geotiff(content: bytes, place: Path) -> bytes:
    """The points as the centres of a raster's cells."""
    x, y, z = _points(content, place)
    (columns, west, width), (rows, south, height) = _steps(x, place), _steps(y, place)
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    if len(z) < _LEAST_FILLED_SHARE * shape[0] * shape[1]:
        raise _not_a_grid(place)
    size_limits.GRID_CELLS.check(shape[0] * shape[1], place)
    heights = np.full(shape, np.nan, np.float32)
    heights[rows, columns] = z
    if (is_other := np.abs(heights[rows, columns] - z) > 1).any():
        at = np.argmax(is_other)
        raise InputError(
            f"{place} has two heights for the point {x[at]:.10g}, {y[at]:.10g}. Keep one of them."
        )
    heights[np.isin(heights, _VOID_MARKERS)] = np.nan
    transform = Affine(width, 0, west - width / 2, 0, -height, south + (shape[0] - 0.5) * height)
    profile = {"driver": "GTiff", "count": 1, "dtype": "float32", "compress": "deflate", "zlevel": 1}
    nodata = np.nan if np.isnan(heights).any() else None
    with MemoryFile() as file:
        with file.open(
            width=shape[1], height=shape[0], transform=transform, nodata=nodata, **profile
        ) as raster:
            raster.write(heights[::-1], 1)
        return bytes(file.read())


def _points(content: bytes, place: Path) -> FloatArray:
    archives.refuse_web_page(content, place)
    content = content.removeprefix(b"\xef\xbb\xbf").rstrip(b"\x1a")
    if b"\n" not in content[:4096]:
        content = content.replace(b"\r", b"\n")
    content = _EMPTY_ROW.sub(b"", content)
    layout = layout_of(content[:4096] + b"\n.")
    try:
        if layout is None:
            raise ValueError("its lines are not three numbers each")
        text = io.BytesIO(content.replace(b",", b".") if layout.has_decimal_commas else content)
        options = {"delimiter": layout.delimiter, "skiprows": layout.skipped_lines, "usecols": layout.columns}
        points = np.loadtxt(text, encoding="latin-1", quotechar='"', ndmin=2, **options)  # type: ignore[call-overload]
        if not np.isfinite(points[:, :2]).all():
            raise ValueError("a position is not a finite number")
    except ValueError as error:
        raise InputError(
            f"{place} cannot be read as a list of x, y and z ({str(error)[:120].rstrip('.')}). "
            "It may be damaged or cut short: replace it."
        ) from error
    return points.T


def _steps(values: FloatArray, place: Path) -> tuple[NDArray[np.intp], float, float]:
    """Each value's number of steps from the least, the least, and the step. Printed values are rounded."""
    distinct, which = np.unique(values, return_inverse=True)
    gaps = np.diff(distinct)
    if not len(gaps) or distinct[-1] - distinct[0] > 1e7 * gaps.min():
        raise _not_a_grid(place)
    steps = np.append(0, np.cumsum(np.round(gaps / gaps[gaps < 1.5 * gaps.min()].mean())))
    step = (distinct[-1] - distinct[0]) / steps[-1]
    if np.abs(distinct - distinct[0] - steps * step).max() > 0.2 * step:
        raise _not_a_grid(place)
    return steps.astype(np.intp)[which], float(distinct[0]), float(step)


def _not_a_grid(place: Path) -> InputError:
    return InputError(
        f"{place}: its points do not lie on a regular grid. Interpolate them to a raster, as with gdal_grid, "
        "or replace the file if it is damaged."
    )
