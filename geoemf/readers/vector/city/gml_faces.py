"""The faces of GML 3.1 and 3.2 geometry, whatever solids and surfaces hold them."""

import functools
from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np

from geoemf.readers.vector.city.model import HOLE, PLAN_ONLY, DamagedModelError, Part

HREF = "{http://www.w3.org/1999/xlink}href"

_IDS = ("{http://www.opengis.net/gml}id", "{http://www.opengis.net/gml/3.2}id")
_HOLES = ("interior", "innerBoundaryIs")
_POSITIONS = ("{*}posList", "{*}pos", "{*}coordinates", "{*}X", "{*}Y", "{*}Z")


@functools.lru_cache(maxsize=4096)
def local_name(tag: str) -> str:
    """A tag without its namespace, which is all that differs between the versions of CityGML."""
    return tag.rpartition("}")[2]


def gml_id(element: Any) -> str | None:
    return element.get(_IDS[0]) or element.get(_IDS[1])


class _Kinds(dict[Any, int]):
    """What each tag is. An object's name has a capital, and a property's has none."""

    def __missing__(self, tag: Any) -> int:
        name = local_name(tag) if isinstance(tag, str) else "posList"
        kind = _HOLE_PROPERTY if name in _HOLES else _OTHER if name == "posList" else _PROPERTY
        self[tag] = _RING if name in ("LinearRing", "Ring") else _OBJECT if name[0].isupper() else kind
        return self[tag]


_RING, _OBJECT, _HOLE_PROPERTY, _PROPERTY, _OTHER = range(5)
_KINDS = _Kinds()


class FaceCollector:
    """Adds faces to one part. A link to a face that the part has already is not followed."""

    def __init__(self, part: Part) -> None:
        self.part = part
        self._seen: set[str | None] = set()
        self._links: list[tuple[str, int]] = []
        self._templates: list[tuple[Any, int]] = []

    def note(self, element: Any) -> None:
        """Enter an object whose faces the part has."""
        self._seen.add(gml_id(element))

    def link(self, href: str, flags: int) -> None:
        self._links.append((href.rpartition("#")[2], flags))

    def add(self, holder: Any, flags: int) -> None:
        """Take every ring below an element, and note its links."""
        if len(holder) and local_name(holder[0].tag) == "ImplicitGeometry":
            self._templates.append((holder[0], flags))
        else:
            self._add_rings(holder, flags)

    def _add_rings(self, holder: Any, flags: int) -> None:
        is_hole = False  # as the last property before a ring says
        for element in holder.iter():
            kind = _KINDS[element.tag]
            if kind == _RING:
                self._add_ring(element, flags + HOLE * is_hole)
            elif kind == _OBJECT:
                self._seen.add(gml_id(element))
            elif kind != _OTHER:
                is_hole = kind == _HOLE_PROPERTY
                if not len(element) and (href := element.get(HREF)):
                    self.link(href, flags)

    def follow_links(self, targets: Mapping[str, Any]) -> set[str]:
        """Take the linked faces, and place the templates. Gives the ids that are not among the targets."""
        missing = set()
        while self._links:
            name, flags = self._links.pop()
            if name not in self._seen:
                self._seen.add(name)
                try:
                    self._add_rings(targets[name], flags)
                except KeyError:
                    missing.add(name)
        for template, flags in self._templates:
            missing |= self._place(template, flags, targets)
        self.part.lacks_faces = bool(missing)
        return missing

    def _place(self, template: Any, flags: int, targets: Mapping[str, Any]) -> set[str]:
        """An implicit geometry: a shape in its own coordinates, a 4 × 4 matrix, and a point to stand at."""
        shape = FaceCollector(Part(self.part.id))
        for geometry in template.iterchildren("{*}relativeGMLGeometry", "{*}relativeGeometry"):
            shape._add_rings(geometry, flags)
        missing = shape.follow_links(targets)
        if not shape.part.ring_sizes:
            return missing or {""}  # the shape lies in a file of its own
        try:
            matrix = np.array((template.findtext("{*}transformationMatrix") or "").split(), float)
            matrix = matrix.reshape(4, 4) if matrix.size else np.eye(4)
            origin = np.array(template.findtext("{*}referencePoint//{*}pos", "").split(), float).reshape(3)
        except ValueError:
            raise DamagedModelError(f"line {template.sourceline}: the template cannot be placed") from None
        points = np.reshape(shape.part.coordinates, (-1, 3)) @ matrix[:3, :3].T + matrix[:3, 3] + origin
        self.part.coordinates.frombytes(points.tobytes())
        self.part.ring_sizes += shape.part.ring_sizes
        self.part.ring_flags += shape.part.ring_flags
        return missing

    def _add_ring(self, ring: Any, flags: int) -> None:
        count = len(ring)
        first = ring[0] if count else ring
        if count == 1 and _KINDS[first.tag] == _OTHER:
            words = (first.text or "").split()
        else:
            words = " ".join(each.text or "" for each in ring.iter(*_POSITIONS)).replace(",", " ").split()
        try:
            values = array("d", [*map(float, words)])
        except ValueError:
            raise DamagedModelError(f"line {ring.sourceline}: a coordinate is not a number") from None
        if len(values) % 3 or values[:3] != values[-3:]:
            values, flags = _in_three_dimensions(values, flags, first)
        if len(values) < 9:
            self._links.append(("", flags))  # a face with no corners is as lost as one that is not there
            return
        self.part.coordinates.extend(values)
        self.part.ring_sizes.append(len(values) // 3)
        self.part.ring_flags.append(flags)


def _in_three_dimensions(values: "array[float]", flags: int, position: Any) -> "tuple[array[float], int]":
    """For a ring that does not close as triples: it is open, or has no z. Few files state which."""
    stated = next(
        filter(None, (each.get("srsDimension") for each in (position, *position.iterancestors()))), ""
    )
    if len(values) % 2 == 0 and (stated == "2" or (values[:2] == values[-2:] and stated != "3")):
        points = np.column_stack([np.reshape(values, (-1, 2)), np.zeros(len(values) // 2)])
        return array("d", points.ravel()), flags | PLAN_ONLY
    if len(values) % 3:
        raise DamagedModelError(
            f"line {position.sourceline}: {len(values)} numbers make no list of x, y and z"
        )
    return values, flags
