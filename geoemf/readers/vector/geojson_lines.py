"""GeoJSON with a feature on each line, as Microsoft's and Overture's footprints come.

GDAL passes over a line that it cannot parse, so that a damaged file would lose buildings with no word.
"""

import itertools
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
import shapely.geometry

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import Bounds, may_touch, reproject
from geoemf._core.run import size_limits
from geoemf._core.run.progress import tracking
from geoemf._core.text_files import decode, read_text
from geoemf.errors import InputError
from geoemf.readers.vector.conditions import rows_where
from geoemf.readers.vector.formats import opening_of
from geoemf.readers.vector.kind import Features, layer_crs
from geoemf.site.tables.layer import LayerSource

_BATCH = 20_000


def read_features(path: Path, source: LayerSource, bounds_deg: Bounds | None) -> Features:
    """The features in the window, and those with no geometry. Only they are kept in memory."""
    stated = re.search(rb'"crs"\s*:\s*\{[^{}]*\{[^{}]*"name"\s*:\s*"([ -!#-~]+)"', opening_of(path))
    crs = layer_crs(stated[1].decode() if stated else WGS84, source)
    rows: dict[int, dict[str, object]] = {}
    shapes, repairs = [], []
    lines = _lines(path, source)
    while batch := list(itertools.islice(lines, _BATCH)):
        geometries = shapely.from_geojson([text for _, text in batch], on_invalid="ignore")
        is_refused = shapely.is_missing(geometries)
        for row in np.flatnonzero(is_refused):
            geometries[row] = _lenient_geometry(_feature(*batch[row], source))
        geometries = shapely.force_2d(geometries)
        is_kept = np.ones(len(batch), dtype=bool)
        if bounds_deg is not None:
            in_degrees = reproject(geometries, crs, WGS84)
            is_on_earth = (np.abs(shapely.bounds(in_degrees)) <= [360, 91, 360, 91]).all(axis=1)
            is_kept = may_touch(in_degrees, bounds_deg) | ~is_on_earth  # which the caller reports
        for row in np.flatnonzero(is_kept):
            rows[batch[row][0] - 1] = _columns(_feature(*batch[row], source))
        shapes += list(geometries[is_kept])
        repairs += list(is_refused[is_kept])
        size_limits.VECTOR_FEATURES.check(len(rows), source.path)
    if not rows:
        return Features.none(source)
    table = pd.DataFrame(list(rows.values()), index=list(rows))
    chosen = rows_where(table, source)
    geometries, is_repaired = np.array(shapes, dtype=object)[chosen], np.array(repairs, dtype=bool)[chosen]
    return Features(table.iloc[chosen], geometries, crs, is_repaired, np.zeros(len(chosen), dtype=bool))


def _lines(path: Path, source: LayerSource) -> Iterator[tuple[int, str]]:
    opening = opening_of(path)
    if b"\0" in opening[:100] or b"\n" not in opening:  # UTF-16, or other line ends
        lines = enumerate(read_text(path, source.encoding).split("\n"), 1)
        yield from ((number, line.strip()) for number, line in lines if line.strip())
        return
    with path.open("rb") as file, tracking("Reading a layer", path.stat().st_size) as advance:
        number = 0
        while block := file.readlines(2**22):
            content = b"".join(block)
            for offset, line in enumerate(decode(content, source.path, source.encoding).split("\n"), 1):
                if text := line.strip():  # the record separator of RFC 8142 counts as a space
                    yield number + offset, text
            number += len(block)
            advance(len(content))


def _feature(number: int, text: str, source: LayerSource) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        item = json.loads(text)
        if isinstance(item, dict) and item.get("type") == "Feature":
            return item
        if isinstance(item, dict) and "coordinates" in item:
            return {"geometry": item}
    raise InputError(
        f"{source.path}, line {number}: not a GeoJSON feature. The file is damaged or cut short: get it anew."
    )


def _lenient_geometry(feature: dict[str, Any]) -> Any:
    """GEOS refuses a ring that does not close."""
    with suppress(ValueError, TypeError, KeyError, IndexError, AttributeError, shapely.errors.ShapelyError):
        return shapely.geometry.shape(feature["geometry"])
    return None


def _columns(feature: dict[str, Any]) -> dict[str, object]:
    properties = feature.get("properties")
    columns = ({"id": feature["id"]} if "id" in feature else {}) | (
        properties if isinstance(properties, dict) else {}
    )
    return {
        name: ";".join(map(str, value)) if isinstance(value, list) else value
        for name, value in columns.items()
        if not isinstance(value, dict)
    }
