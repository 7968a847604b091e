"""A city model as a layer: a feature for each building, and one for each part of those that have several."""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import Bounds, Geometries, may_touch, reproject, widened
from geoemf._core.locale.catalogue import some_of
from geoemf._core.run import size_limits
from geoemf._core.run.provenance import notify
from geoemf.errors import InputError
from geoemf.readers.vector.city import cityjson, systems
from geoemf.readers.vector.city.footprints import Shapes, joined, shapes_of
from geoemf.readers.vector.city.model import Building, DamagedModelError
from geoemf.readers.vector.conditions import names_in, rows_where
from geoemf.readers.vector.kind import Features, LayerKind, folded, layer_crs, wanted_names
from geoemf.readers.vector.lengths import height_unit_m
from geoemf.site.tables.layer import LayerSource

_BATCH = 1000
_LEVELS = "storeysAboveGround"
_OWN_COLUMNS = ("id", "height", "parent", "part")  # which the geometry gives, whatever the attributes say
_MEASURES = ["lowest", "highest", "stated", "stated_unit_m", "is_repaired", "is_partial"]
_AGREEMENT_M = 1.0
_ENVELOPE_MARGIN_M = 1000.0
_COVERED_SHARE = 0.9


@dataclass(frozen=True)
class _Model:
    """A row for each feature, in the file's own coordinates and units."""

    table: pd.DataFrame
    measures: pd.DataFrame
    footprints: Geometries
    system_names: tuple[str, ...]


def read_features(path: Path, file_format: str, source: LayerSource, kind: LayerKind) -> Features:
    """Every building, with `id`, `height_m` and `levels`, and its parts, which have its id as their `parent`.

    Heights count from the lowest point of the whole building, since a part may stand on another.
    """
    usual = wanted_names(source, kind)
    names = [n for c, own in usual.items() if c in source.columns or c not in _OWN_COLUMNS for n in own]
    wanted = frozenset(map(folded, [*names, *names_in(source.where), _LEVELS]))
    version = path.stat().st_size, path.stat().st_mtime_ns
    try:
        model = _parse(path, file_format, source.encoding, wanted, version)
    except DamagedModelError as error:
        raise InputError(
            f"{source.path}: the city model is damaged or cut short ({str(error)[:200]}). "
            "Download or export it anew."
        ) from error
    placed = model.footprints[~shapely.is_missing(model.footprints)]
    if model.table.empty:
        return Features.none(source)
    crs, is_swapped = CRS.from_user_input(WGS84), False
    if len(placed):
        crs, is_swapped = _system(
            model.system_names, shapely.get_coordinates(placed[0])[0], file_format, source
        )
    table = model.table.assign(height_m=_heights_m(model, height_unit_m(source, crs), source))
    rows = rows_where(table, source)
    footprints, measures = model.footprints[rows], model.measures.iloc[rows]
    if is_swapped:
        footprints = shapely.transform(footprints, np.fliplr)
    is_repaired, is_partial = (measures[name].to_numpy(bool) for name in ("is_repaired", "is_partial"))
    return Features(table.iloc[rows], footprints, crs.to_2d(), is_repaired, is_partial)


def lies_elsewhere(opening: bytes, source: LayerSource, bounds_deg: Bounds) -> bool:
    """Whether a CityGML tile's envelope is far from the window, so that the tile need not be parsed."""
    from geoemf.readers.vector.city.citygml import stated_extent

    extent = stated_extent(opening)
    if extent is None or not (extent[0] or source.crs):
        return False
    name, lower, upper = extent
    if not (lower[0] < upper[0] and lower[1] < upper[1]):
        return False
    crs, is_swapped = _system((name,) if name else (), lower, "citygml", source)
    box = shapely.box(*lower[::-1], *upper[::-1]) if is_swapped else shapely.box(*lower, *upper)
    in_degrees = reproject(np.array([box]), crs.to_2d(), WGS84)
    is_on_earth = np.abs(shapely.bounds(in_degrees)).max() <= 360
    return bool(is_on_earth and not may_touch(in_degrees, widened(bounds_deg, _ENVELOPE_MARGIN_M))[0])


def _system(names: tuple[str, ...], corner: Any, file_format: str, source: LayerSource) -> tuple[CRS, bool]:
    """The model's system, and whether its coordinates have the northing first."""
    stated = {systems.definition_of(name, max(corner)): name for name in names}
    if not source.crs and len({definition.split("+")[0] for definition in stated}) > 1:
        raise InputError(
            f"{source.path}: its buildings are in several coordinate systems ({some_of(stated.values())}). "
            "Export the model in one."
        )
    crs = layer_crs(next(iter(stated), None), source)
    # GML keeps to the official order under a URN or a URL. CityJSON and "EPSG:4326" have x first.
    is_official = file_format == "citygml" and any(name.startswith(("urn:ogc", "http")) for name in names)
    return crs, systems.is_north_first(crs, corner[0], corner[1], is_official_order=is_official)


def _heights_m(model: _Model, unit_m: float, source: LayerSource) -> Any:
    """The geometry's height, or the stated one where that is the only one or clearly greater."""
    lowest, highest, stated, stated_unit_m, _, is_partial = model.measures.to_numpy(float).T
    stated_m = stated * np.where(np.isnan(stated_unit_m), unit_m, stated_unit_m)
    height_m = (highest - lowest) * unit_m
    is_roof_level = np.abs(stated_m - highest * unit_m) < _AGREEMENT_M  # above the sea, as some files have it
    is_greater = (stated_m > height_m + _AGREEMENT_M) & ~is_roof_level
    if is_greater.any():
        ids = model.table["id"][is_greater]
        notify("stated-height-above-model", file=source.path.name, count=len(ids), ids=ids)
    height_m = np.where(is_greater | np.isnan(height_m), stated_m, height_m)
    return np.where(is_partial > 0, np.nan, height_m.round(3))


@functools.lru_cache(maxsize=2)
def _parse(path: Path, file_format: str, encoding: str | None, wanted: frozenset[str], _: object) -> _Model:
    """A pass over the whole file, which a job with many windows must not repeat for each."""
    is_wanted = functools.cache(lambda name: folded(name) in wanted)
    if file_format == "citygml":
        from geoemf.readers.vector.city import citygml  # loads lxml

        buildings = citygml.read_buildings(path, is_wanted)
    else:
        buildings = cityjson.read_buildings(path, is_wanted, encoding)
    rows: list[tuple[dict[str, object], Any, tuple[float, ...]]] = []
    counts = Counter[str]()
    system_names: dict[str | None, None] = {}
    while batch := list(itertools.islice(buildings, _BATCH)):
        shapes, first = shapes_of([part for building in batch for part in building.parts]), 0
        for building in batch:
            name = building.parts[0].id or f"{path.name.partition('.')[0]}:{len(rows)}"
            counts[name] += 1
            rows += _rows(building, name if counts[name] == 1 else f"{name}#{counts[name]}", shapes, first)
            first += len(building.parts)
            system_names[building.system_name] = None
        size_limits.VECTOR_FEATURES.check(len(rows), path.name)
    table = pd.DataFrame([row[0] for row in rows], dtype=object)
    if rows and table["id"].is_unique:
        table.index = pd.Index(table["id"].to_numpy())
    return _Model(
        table.assign(levels=table[_LEVELS]) if _LEVELS in table else table,
        pd.DataFrame([row[2] for row in rows], columns=_MEASURES, dtype=float),
        np.array([row[1] for row in rows], dtype=object),
        tuple(filter(None, system_names)),
    )


def _rows(
    building: Building, name: str, shapes: Shapes, first: int
) -> Iterator[tuple[dict[str, object], Any, tuple[Any, ...]]]:
    """Attributes, footprint and measures of the whole building, and then of its parts if it has several."""
    parts, own = building.parts, slice(first, first + len(building.parts))
    footprints, highest = shapes.footprints[own].copy(), shapes.highest[own]
    is_placed = np.array([footprint is not None for footprint in footprints])
    lowest = np.fmin.reduce(shapes.lowest[own]) if shapes.reaches_down[own].any() else math.nan
    is_partial = any(part.lacks_faces for part in parts)
    whole = joined(footprints[is_placed]) if is_placed.any() else None
    if is_partial and whole:
        whole = shapely.GeometryCollection([whole])  # as an outline that an extract has cut
    attributes = {key: _plain(value) for key, value in parts[0].attributes.items()}
    stated = max(parts, key=lambda part: part.stated_height if part.stated_height > 0 else 0)
    measures = lowest, np.fmax.reduce(highest), stated.stated_height, stated.stated_unit_m
    yield (
        attributes | {"id": name, "parent": ""},
        whole,
        (*measures, shapes.is_repaired[own].any(), is_partial),
    )
    if len(parts) == 1 or whole is None or is_partial:
        return
    # A ground plan beside parts in three dimensions counts only if they leave much of it bare.
    is_solid = ~np.isnan(highest)
    if is_placed[0] and not is_solid[0] and is_placed[1:].any():
        is_placed[0] = joined(footprints[1:][is_placed[1:]]).area < _COVERED_SHARE * whole.area
    attributes.pop(_LEVELS, None)
    for number, part in enumerate(parts):
        if is_placed[number] or (number and not part.has_parts):
            columns = attributes | {key: _plain(value) for key, value in part.attributes.items()}
            columns |= {"id": (number and part.id) or f"{name}/{number}", "parent": name}
            measures = lowest, highest[number], part.stated_height, part.stated_unit_m
            # A part with no faces may stand anywhere in the building.
            yield columns, footprints[number] if is_placed[number] else whole, (*measures, False, False)


def _plain(value: object) -> object:
    return ";".join(map(str, value)) if isinstance(value, list | dict) else value
