"""The buildings of a CityJSON file, or of a CityJSON sequence, which has a feature on each line."""

import itertools
import json
from array import array
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geoemf._core.run import size_limits
from geoemf._core.run.progress import tracking
from geoemf._core.text_files import decode
from geoemf._core.units import FloatArray
from geoemf.readers.vector.city.model import HOLE, PLAN_ONLY, ROOF, Building, DamagedModelError, Part

_PARTS = ("Building", "BuildingPart", "BuildingInstallation")
# How many lists enclose the faces of each kind of geometry. Points and lines have none.
_DEPTHS = {"MultiSurface": 0, "CompositeSurface": 0, "Solid": 1, "MultiSolid": 2, "CompositeSolid": 2}
_WRONG_SHAPES = (KeyError, IndexError, TypeError, AttributeError, OverflowError, RecursionError)


@dataclass(slots=True)
class _Rings:
    """A geometry, packed as soon as it is parsed: as nested lists it would take ten times the memory."""

    vertices: "array[int]"
    sizes: "array[int]"
    flags: bytes


def read_buildings(path: Path, is_wanted: Callable[[str], bool], encoding: str | None) -> Iterator[Building]:
    """Each building, with the attributes that are wanted."""
    try:
        header: dict[str, Any] = {}
        for document in _documents(path, encoding):
            header = header or document
            if header["type"] != "CityJSON":
                raise DamagedModelError("its first line, which holds the coordinates' scale, is missing")
            yield from _Document(header, document, is_wanted).buildings(is_whole_file=document is header)
    except _WRONG_SHAPES as error:
        raise DamagedModelError(f"it is not laid out as CityJSON: {error!r}") from error


def _documents(path: Path, encoding: str | None) -> Iterator[dict[str, Any]]:
    def parsed(content: bytes, line: int) -> Any:
        try:
            return json.loads(decode(content, path.name, encoding), object_hook=_packed)
        except json.JSONDecodeError as error:
            raise DamagedModelError(f"line {line + error.lineno - 1}: {error.msg}") from error

    size = path.stat().st_size
    with path.open("rb") as file:
        is_sequence = b'"CityJSONFeature"' in file.read(2**22)
        file.seek(0)
        if not is_sequence:
            size_limits.CITY_JSON_BYTES.check(size, path.name)
            yield parsed(file.read(), 1)
            return
        with tracking("Reading the city model", size) as advance:
            for number, line in enumerate(file, 1):
                if line.strip():
                    yield parsed(line.lstrip(b"\x1e"), number)
                advance(len(line))


def _packed(item: dict[str, Any]) -> Any:
    if "boundaries" not in item or item.get("type") in ("GeometryInstance", "MultiPoint", "MultiLineString"):
        return item
    faces = item["boundaries"]
    for _ in range(_DEPTHS[item["type"]]):
        faces = list(itertools.chain.from_iterable(faces))
    base = PLAN_ONLY if str(item.get("lod", "")).startswith("0") else 0
    kinds = {surface.get("type") for surface in (item.get("semantics") or {}).get("surfaces", ())}
    base |= ROOF if kinds == {"RoofSurface"} and not _DEPTHS[item["type"]] else 0
    rings = list(itertools.chain.from_iterable(faces))
    return _Rings(
        array("I", itertools.chain.from_iterable(rings)),
        array("I", map(len, rings)),
        bytes(base + HOLE * (number > 0) for face in faces for number in range(len(face))),
    )


def _points(rows: Any) -> FloatArray:
    try:
        return np.array(rows, dtype=float).reshape(len(rows), 3)
    except ValueError as error:
        raise DamagedModelError("a vertex is not three numbers") from error


class _Document:
    """A whole model, or one feature of a sequence with the sequence's header."""

    def __init__(
        self, header: dict[str, Any], document: dict[str, Any], is_wanted: Callable[[str], bool]
    ) -> None:
        self._header, self._objects, self._is_wanted = header, document["CityObjects"], is_wanted
        self._vertices = _points(document.pop("vertices"))
        if "transform" in header or str(header.get("version", "1.0"))[:3] > "1.0":  # optional only at first
            scale, shift = _points([header["transform"]["scale"], header["transform"]["translate"]])
            self._vertices = self._vertices * scale + shift
        metadata = header.get("metadata") or {}
        name = metadata.get("referenceSystem") or (metadata.get("crs") or {}).get("epsg")
        self._system_name = str(name) if name else None

    def buildings(self, *, is_whole_file: bool) -> Iterator[Building]:
        """A file may tie a part to its building from either end, and may hold a part without its building."""
        own = {name: item for name, item in self._objects.items() if item["type"].startswith("Building")}
        children = {name: list(item.get("children") or ()) for name, item in own.items()}
        for name, item in own.items():
            for parent in item.get("parents") or ():
                if parent in own:
                    children[parent].append(name)
        nested = set(itertools.chain.from_iterable(children.values()))
        left = set(own)
        with tracking("Reading the city model", len(own)) if is_whole_file else nullcontext(int) as advance:
            for name in sorted(own, key=nested.__contains__):
                if name in left:
                    parts: list[Part] = []
                    self._collect(name, None, children, left, parts)
                    yield Building(parts, self._system_name)
                advance(1)

    def _collect(
        self, name: str, part: Part | None, children: dict[str, list[str]], left: set[str], parts: list[Part]
    ) -> None:
        """Rooms, storeys and constructive elements add their faces to the part that holds them."""
        left.remove(name)
        item = self._objects[name]
        if part is None or item["type"] in _PARTS:
            attributes = item.get("attributes") or {}
            part = Part(name, {key: value for key, value in attributes.items() if self._is_wanted(key)})
            with suppress(TypeError, ValueError):
                part.stated_height = float(attributes.get("measuredHeight", attributes.get("height", "")))
            parts.append(part)
        for geometry in item.get("geometry") or ():
            self._add(geometry, part)
        for child in children[name]:
            if child in left:
                part.has_parts |= self._objects[child]["type"] == "BuildingPart"
                self._collect(child, part, children, left, parts)
            elif child not in self._objects:
                part.lacks_faces = True

    def _add(self, geometry: Any, part: Part) -> None:
        if isinstance(geometry, _Rings):
            rings, points = geometry, self._vertices[np.frombuffer(geometry.vertices, np.uint32)]
        elif geometry["type"] == "GeometryInstance":
            templates = self._header["geometry-templates"]
            rings = templates["templates"][geometry["template"]]
            matrix = np.array([float(geometry["transformationMatrix"][at]) for at in range(12)]).reshape(3, 4)
            points = _points([templates["vertices-templates"][at] for at in rings.vertices])
            points = points @ matrix[:, :3].T + matrix[:, 3] + self._vertices[geometry["boundaries"][0]]
        elif "boundaries" in geometry:  # points or lines
            return
        else:
            raise KeyError("boundaries")
        if 0 in rings.sizes:
            raise DamagedModelError(f"'{part.id}' has a face with no corners")
        part.coordinates.frombytes(points.tobytes())
        part.ring_sizes.extend(rings.sizes)
        part.ring_flags.extend(rings.flags)
