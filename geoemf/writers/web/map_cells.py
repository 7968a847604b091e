"""Rasters for map.html. The page gets the cells themselves, and a mesh that places them in Web Mercator.

So a click reads the cell that the GeoTIFF holds, and nothing is resampled twice.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import WGS84, transformer
from geoemf._core.geo.grid import Grid, Raster
from geoemf.writers import placement
from geoemf.writers.bundle import RadialReadout, RasterLayer
from geoemf.writers.web.page import packed

_MESH_POINTS = 65  # along each side: 0.2 m of error on a raster 200 km wide
_MESH_UNITS_PER_CELL = 1024
_MERCATOR_LIMIT_DEG = 85.0
_MOST_CELLS = 6e6
_MOST_CELLS_IN_FULL_PRECISION = 1.5e6
_BUDGET_BYTES = 3.4e6
_ROWS_AT_ONCE = 16  # what stays in the processor's cache
_LARGEST_COUNT = 2**29
_NO_RESULT = -_LARGEST_COUNT


def _placed(grid: Grid, meridian: float, stride: int = 1) -> dict[str, Any]:
    west, south, east, north = placement.bounds_near(grid.bounds, grid.crs, meridian)
    south, north = max(south, -_MERCATOR_LIMIT_DEG), min(north, _MERCATOR_LIMIT_DEG)
    top, bottom = np.arcsinh(np.tan(np.radians([north, south])))
    northings = np.linspace(top, bottom, _MESH_POINTS)
    lon, lat = np.meshgrid(np.linspace(west, east, _MESH_POINTS), np.degrees(np.arctan(np.sinh(northings))))
    x_m, y_m = transformer(WGS84, grid.crs).transform(lon, lat)
    cells = np.array([x_m - grid.west_m, grid.north_m - y_m]) / (grid.resolution_m * stride)
    return {
        "bounds": [[south, west], [north, east]],
        "rows": math.ceil(grid.rows / stride),
        "columns": math.ceil(grid.columns / stride),
        "mesh": packed(np.rint(np.clip(cells * _MESH_UNITS_PER_CELL, -_LARGEST_COUNT, _LARGEST_COUNT))),
        "meshUnits": _MESH_UNITS_PER_CELL,
    }


def shade_data(shade: Raster, meridian: float) -> dict[str, Any]:
    return {**_placed(shade.grid, meridian), "greys": packed(shade.values)}


def _encoded(layer: RasterLayer, values: NDArray[Any], decimals: int) -> dict[str, Any]:
    """Each cell's class (0 no result, 1 outside the ramp) apart from its value, which rounding could reclass."""
    classes, counts = np.empty(values.shape, np.int32), np.empty(values.shape, np.int32)
    for start in range(0, len(values), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        part = values[rows].astype(float)
        is_missing = np.isnan(part) if layer.nodata is None else part == layer.nodata
        part[is_missing] = 0
        classes[rows] = np.where(is_missing, 0, layer.ramp.step_indices(part) + 2)
        counts[rows] = np.rint(np.clip(part * 10.0**decimals, -_LARGEST_COUNT, _LARGEST_COUNT))
    return {"classes": packed(classes), **({} if layer.ramp.is_categorical else {"counts": packed(counts)})}


def _raster_data(layer: RasterLayer, meridian: float, stride: int) -> dict[str, Any]:
    grid = layer.raster.grid
    rows, columns = (np.minimum(np.arange(0, size, stride) + stride // 2, size - 1) for size in grid.shape)
    values = layer.raster.values if stride == 1 else layer.raster.values[np.ix_(rows, columns)]
    decimals = layer.decimals - (layer.decimals > 0 and values.size > _MOST_CELLS_IN_FULL_PRECISION)
    return {
        **_placed(grid, meridian, stride),
        **_encoded(layer, values, decimals),
        "title": layer.title,
        "unit": layer.unit,
        "hidden": layer.hidden,
        "decimals": decimals,
        "isThinned": stride > 1 or bool(layer.blocks and layer.blocks.grid.resolution_m < grid.resolution_m),
        "steps": [{"label": step.label, "colour": step.colour} for step in layer.ramp.steps],
    }


def rasters_data(layers: Sequence[RasterLayer], meridian: float) -> list[dict[str, Any]]:
    """Every cell if the page can carry them all; else every second, every third and so on."""
    strides = [math.ceil(math.sqrt(layer.raster.values.size / _MOST_CELLS)) for layer in layers]
    rasters = [_raster_data(layer, meridian, stride) for layer, stride in zip(layers, strides, strict=True)]
    while True:
        sizes = [
            sum(len(data[key]["data"]) for key in ("classes", "counts") if key in data) for data in rasters
        ]
        if sum(sizes) <= _BUDGET_BYTES:
            return rasters
        # A hidden layer gives way sooner.
        largest = int(
            np.argmax([size * (1 + 3 * layer.hidden) for size, layer in zip(sizes, layers, strict=True)])
        )
        strides[largest] += 1
        rasters[largest] = _raster_data(layers[largest], meridian, strides[largest])


def readout_data(readout: RadialReadout) -> dict[str, Any]:
    scale = 10 ** (readout.decimals + 2)
    return {
        "label": readout.label,
        "unit": readout.unit,
        "decimals": readout.decimals,
        "azimuths": np.asarray(readout.azimuths_deg, dtype=float).tolist(),
        "distances": np.asarray(readout.distances_km, dtype=float).tolist(),
        "scale": scale,
        "noResult": _NO_RESULT,
        "counts": packed(np.where(np.isfinite(readout.values), np.rint(readout.values * scale), _NO_RESULT)),
    }
