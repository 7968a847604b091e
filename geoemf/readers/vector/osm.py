"""Features from an OpenStreetMap extract.

GDAL's driver passes over ways and relations that an extract has cut, and rings that do not close. Here they
are kept with what remains of them, and marked as partial.
"""

import functools
import platform
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import compress, islice
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pandas as pd
import shapely

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import Bounds, may_touch, polygons_of
from geoemf._core.run import size_limits
from geoemf._core.run.progress import check_cancel
from geoemf._core.run.reuse import reused_around
from geoemf.errors import InputError
from geoemf.readers.vector.conditions import names_in, rows_where
from geoemf.readers.vector.kind import Features, LayerKind, OsmSelection, TagFilter, wanted_names
from geoemf.site.tables.layer import LayerSource

_OUTLINE_ROLES = ("outer", "inner", "outline", "")
_BATCH = 20_000
_READ_WHOLE_BYTES = 8e6  # a city's extract


@dataclass(slots=True)
class _Found:
    id: str
    tags: list[str | None]
    geometry: Any  # WKB in hex where the library made it, which is parsed in bulk
    is_area: bool = False
    is_partial: bool = False


def read_features(
    path: Path, file_format: str, source: LayerSource, kind: LayerKind, bounds_deg: Bounds | None
) -> Features:
    """The objects of a kind that are in the window, and those of which no point is in the extract."""
    if kind.osm is None:
        raise InputError(
            f"{source.path}: say which boundary of the OpenStreetMap extract is the {kind.what}, as in "
            "{ path = \"…\", where = \"admin_level = '2' AND name = 'Magyarország'\" }, or give a GeoPackage."
        )
    keys = [name for names in wanted_names(source, kind).values() for name in names]
    keys = list({key.lower(): key for key in names_in(source.where) + keys}.values())
    read = functools.partial(_objects, path, file_format, source, kind.osm, keys)
    found = reused_around(("osm", source.path, path, repr(kind.osm), *keys), [path], bounds_deg, read)
    found = list(
        compress(found, _is_kept(np.array([item.geometry for item in found], dtype=object), bounds_deg))
    )
    table = pd.DataFrame([item.tags for item in found], [item.id for item in found], keys, dtype=object)
    rows = rows_where(table.assign(osm_id=table.index), source)
    found = [found[row] for row in rows]
    # Tags that nothing carries count as columns that the file lacks.
    table = table.iloc[rows].loc[:, table.notna().any().to_numpy() | table.empty]
    geometries = np.array([item.geometry for item in found], dtype=object)
    is_partial = np.array([item.is_partial for item in found], dtype=bool)
    return Features(table, geometries, WGS84, np.zeros(len(found), dtype=bool), is_partial)


def _objects(
    path: Path,
    file_format: str,
    source: LayerSource,
    selection: OsmSelection,
    keys: list[str],
    bounds_deg: Bounds | None,
) -> list[_Found]:
    found: list[_Found] = []
    try:
        with _cut_if_large(path, file_format, selection, bounds_deg) as extract:
            for batch in _batches(_Extract(extract, file_format, selection, keys).objects()):
                found += _in_window(batch, bounds_deg)
                size_limits.VECTOR_FEATURES.check(len(found), source.path)
                check_cancel()
    except InputError:
        raise
    except (
        RuntimeError,
        ValueError,
        LookupError,
        TypeError,
        zlib.error,
        osmium.InvalidLocationError,
    ) as error:
        raise InputError(
            f"{source.path}: not a readable OpenStreetMap extract ({error}). Download or export it anew."
        ) from error
    return found


def _is_kept(geometries: Any, bounds_deg: Bounds | None) -> Any:
    return shapely.is_missing(geometries) | (bounds_deg is None or may_touch(geometries, bounds_deg))


@contextmanager
def _cut_if_large(
    path: Path, file_format: str, selection: OsmSelection, bounds_deg: Bounds | None
) -> Iterator[Path]:
    if file_format != "pbf" or path.stat().st_size <= _READ_WHOLE_BYTES:
        yield path
        return
    from geoemf.readers.vector import osm_cut  # loads Numba

    with tempfile.TemporaryDirectory(prefix="geoemf-", ignore_cleanup_errors=True) as folder:
        part = Path(folder, "cut.osm.pbf")
        try:
            osm_cut.cut(path, part, selection, bounds_deg)
        except osm_cut.UnusualFileError:
            part = path
        yield part


def _osmium_file(path: Path, file_format: str) -> Any:
    """Osmium hands UTF-8 to the C library, which on Windows takes a path to be in the local code page."""
    if platform.system() == "Windows" and not str(path).isascii():
        return osmium.io.FileBuffer(path.read_bytes(), file_format)
    return osmium.io.File(str(path), file_format)


class _Extract:
    def __init__(self, path: Path, file_format: str, selection: OsmSelection, keys: list[str]) -> None:
        self.file = _osmium_file(path, file_format)
        self.is_xml = file_format == "osm"
        self.selection = selection
        self.keys = keys
        self.factory = osmium.geom.WKBFactory()
        self.locations = osmium.index.create_map("flex_mem")
        self.locator: Any = None
        self.drawn: dict[int, tuple[float, float]] | None = None

    def objects(self) -> Iterator[_Found]:
        """Nodes, ways and relations in passes of their own, so that their order in the file is free."""
        points, lines, areas = self.selection.points, self.selection.lines, self.selection.areas
        for node in self._tagged(osmium.osm.NODE, points):
            place = shapely.Point(node.lon, node.lat) if node.location.valid() else None
            yield _Found(f"n{node.id}", self._tags(node), place)
        if not lines and not areas:
            return
        self.locator = self._locator()
        for way in self._tagged(osmium.osm.WAY, {**lines, **areas}):
            line, is_partial = self._line(way)
            is_area = not lines or _matches(way.tags, areas)
            yield _Found(f"w{way.id}", self._tags(way), line, is_area, is_partial)
        yield from self._relations()

    def _locator(self) -> Any:
        """What gives ways their nodes' places. Overpass may have put them in already."""
        first_way: Any = islice(osmium.FileProcessor(self.file, osmium.osm.WAY), 1) if self.is_xml else ()
        if any(node.location.valid() for way in first_way for node in way.nodes):
            return osmium.filter.EntityFilter(osmium.osm.WAY)
        locator = osmium.NodeLocationsForWays(self.locations)
        locator.ignore_errors()
        with osmium.io.Reader(self.file, osmium.osm.NODE) as reader:
            osmium.apply(reader, locator)
        return locator

    def _tagged(self, entity: Any, wanted: TagFilter) -> Iterator[Any]:
        if wanted:
            objects = osmium.FileProcessor(self.file, entity).with_filter(osmium.filter.KeyFilter(*wanted))
            if entity == osmium.osm.WAY:
                objects = objects.with_filter(self.locator)
            yield from (item for item in objects if _matches(item.tags, wanted))

    def _tags(self, item: Any) -> list[str | None]:
        tags = dict(item.tags)
        return [tags.get(key) for key in self.keys]

    def _line(self, way: Any) -> tuple[Any, bool]:
        """What the extract holds of a way, and whether some of it is missing."""
        try:
            return self.factory.create_linestring(way), False
        except (osmium.InvalidLocationError, RuntimeError):
            places = [self._place(node) for node in way.nodes]
        known = list(filter(None, places))
        if not known:
            return None, True
        line = shapely.LineString(known) if len(set(known)) > 1 else shapely.Point(known[0])
        return line, len(known) < len(places)

    def _place(self, node: Any) -> tuple[float, float] | None:
        if node.location.valid():
            return node.lon, node.lat
        if node.ref >= 0:
            return None
        if self.drawn is None:  # an editor gives new nodes negative ids, which the library's index leaves out
            nodes: Any = osmium.FileProcessor(self.file, osmium.osm.NODE)
            self.drawn = {new.id: (new.lon, new.lat) for new in nodes if new.id < 0 and new.location.valid()}
        return self.drawn.get(node.ref)

    def _relations(self) -> Iterator[_Found]:
        relations = [
            (f"r{relation.id}", self._tags(relation), _outline_members(relation))
            for relation in self._tagged(osmium.osm.RELATION, self.selection.areas)
        ]
        wanted = {way for *_, members in relations for way, _ in members}
        lines = {}
        if wanted:
            ways = osmium.FileProcessor(self.file, osmium.osm.WAY)
            if min(wanted) > 0:
                ways = ways.with_filter(osmium.filter.IdFilter(wanted))
            lines = {way.id: self._line(way) for way in ways.with_filter(self.locator) if way.id in wanted}
        for name, tags, members in relations:
            outer = [lines.get(way, (None, True)) for way, role in members if role != "inner"]
            inner = [lines.get(way, (None, True)) for way, role in members if role == "inner"]
            area, is_partial = _assembled(outer, inner)
            yield _Found(name, tags, area, is_partial=is_partial)


def _matches(tags: Any, wanted: TagFilter) -> bool:
    for key, values in wanted.items():
        value = tags.get(key, "no")
        if value in values or (not values and value != "no"):
            return True
    return False


def _outline_members(relation: Any) -> list[tuple[int, str]]:
    ways = [(member.ref, member.role) for member in relation.members if member.type == "w"]
    return list(dict.fromkeys([way for way in ways if way[1] in _OUTLINE_ROLES] or ways))


def _parsed(geometry: Any) -> Any:
    return shapely.from_wkb(geometry) if isinstance(geometry, str) else geometry


def _faces(lines: list[Any]) -> Any:
    """All that some lines enclose."""
    return shapely.union_all(polygons_of(shapely.polygonize(shapely.get_parts(shapely.union_all(lines)))))


def _assembled(outer: list[tuple[Any, bool]], inner: list[tuple[Any, bool]]) -> tuple[Any, bool]:
    """A relation's area, or the lines that remain of it. A courtyard that is cut is left filled."""
    shells = [_parsed(line) for line, _ in outer if line is not None]
    holes = [_parsed(line) for line, is_partial in inner if not is_partial]
    if not shells:
        return (shapely.GeometryCollection(holes) if holes else None), True
    if any(is_partial for _, is_partial in outer):
        return shapely.GeometryCollection(shells), True
    rings = shapely.get_parts(shapely.line_merge(shapely.GeometryCollection(shells)))
    filled = _faces(shells)
    if filled.is_empty or not shapely.covers(filled.buffer(1e-9), rings).all():
        return shapely.GeometryCollection(shells), True
    if not holes:
        return filled, False
    courtyards = _faces(holes)
    islands = [ring for ring in rings if courtyards.contains(ring)]
    area = filled.difference(courtyards).union(_faces(islands))
    return (filled if area.is_empty else area), False


def _batches(objects: Iterator[_Found]) -> Iterator[list[_Found]]:
    batch = []
    for item in objects:
        batch.append(item)
        if len(batch) == _BATCH:
            yield batch
            batch = []
    yield batch


def _in_window(batch: list[_Found], bounds_deg: Bounds | None) -> list[_Found]:
    """Finish the geometries in bulk, and keep those that may reach into the window."""
    geometries = np.array([item.geometry for item in batch], dtype=object)
    is_wkb = np.array([isinstance(geometry, str) for geometry in geometries], dtype=bool)
    geometries[is_wkb] = shapely.from_wkb(geometries[is_wkb])
    is_ring = np.array([item.is_area and not item.is_partial for item in batch], dtype=bool)
    is_ring &= shapely.is_closed(geometries) & (shapely.get_num_coordinates(geometries) > 3)
    if is_ring.any():
        corners, rings = shapely.get_coordinates(geometries[is_ring], return_index=True)
        geometries[is_ring] = shapely.polygons(shapely.linearrings(corners, indices=rings))
    is_kept = _is_kept(geometries, bounds_deg)
    for row in np.flatnonzero(is_kept):
        batch[row].geometry = geometries[row]
    return [batch[row] for row in np.flatnonzero(is_kept)]
