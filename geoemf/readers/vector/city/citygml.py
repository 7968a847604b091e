"""The buildings of a CityGML 1, 2 or 3 file, read one at a time so that memory does not grow with the file."""

import copy
import functools
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from lxml import etree

from geoemf._core.run.progress import tracking
from geoemf._core.units import metres_per_unit
from geoemf.readers.vector.city.gml_faces import HREF, FaceCollector, gml_id, local_name
from geoemf.readers.vector.city.model import PLAN_ONLY, ROOF, Building, DamagedModelError, Part

_PARTS = {"BuildingPart", "BuildingInstallation"}
_MEMBERS = ("cityObjectMember", "featureMember", "member", "appearanceMember")
_GEOMETRY = re.compile(r"lod(\d)(?!.*(TerrainIntersection|Curve|Point))")
# Properties that hold further objects with geometry, or link to them.
_NESTING = re.compile(
    r"boundedBy|boundary|(consistsOfB|b)uildingPart|(outerB|b)uildingInstallation|buildingConstructiveElement"
    r"|buildingSubdivision|buildingRoom|interiorRoom|storey|buildingUnit"
)
_DEEPEST_LINKS = 5


def read_buildings(path: Path, is_wanted: Callable[[str], bool]) -> Iterator[Building]:
    """Each building, with the attributes that are wanted. Those that link to others' faces come last."""
    waiting, missing = [], set()
    model_system = None
    for element in _elements(path, "Building", "BuildingPart", "Envelope"):
        if any(True for _ in element.iterancestors("{*}Building", "{*}BuildingPart")):
            continue
        if local_name(element.tag) == "Envelope":
            model_system = model_system or element.get("srsName")
            continue
        building, lacking = _building(element, is_wanted, model_system, {})
        if lacking - {""}:
            waiting.append(etree.tostring(element, with_tail=False))
            missing |= lacking
        else:
            yield building
        element.clear()
    targets = _linked_elements(path, missing) if waiting else {}
    for text in waiting:
        yield _building(etree.fromstring(text), is_wanted, model_system, targets)[0]


def stated_extent(opening: bytes) -> tuple[str | None, list[float], list[float]] | None:
    """The system and the two corners of the model's envelope, if the file opens with one."""
    head = re.split(rb"[mM]ember", opening, maxsplit=1)[0].decode("latin-1")
    corners = re.findall(r"(?:lower|upper)Corner[^<>]*>\s*([-\d.]+)\s+([-\d.]+)", head)
    name = re.search(r"srsName=[\"']([^\"']+)", head)
    with suppress(ValueError):
        lower, upper = ([float(value) for value in corner] for corner in corners)
        return name[1] if name else None, lower, upper
    return None


def _elements(path: Path, *tags: str) -> Iterator[Any]:
    """The elements with these tags, each when it is whole. A member of the model is let go once it has passed."""
    patterns = ["{*}" + name for name in {*tags, *_MEMBERS}]
    with path.open("rb") as file, tracking("Reading the city model", path.stat().st_size) as advance:
        done = 0
        options = {"remove_comments": True, "remove_pis": True, "remove_blank_text": True}
        try:
            for _, element in etree.iterparse(
                file, tag=patterns, resolve_entities=False, collect_ids=False, **options
            ):
                name = local_name(element.tag)
                if name in tags:
                    yield element
                if name not in _MEMBERS:
                    continue
                element.clear()
                while element.getprevious() is not None:
                    del element.getparent()[0]
                if (position := file.tell()) > done:
                    advance(position - done)
                    done = position
        except etree.XMLSyntaxError as error:
            raise DamagedModelError(error.msg) from error


def _linked_elements(path: Path, wanted: set[str]) -> dict[str, Any]:
    """Further passes over the file, for faces that lie outside the building that uses them."""
    found: dict[str, Any] = {}
    for _ in range(_DEEPEST_LINKS):
        new = {
            name: copy.deepcopy(element)
            for member in _elements(path, *_MEMBERS)
            for element in member.iter("{*}*")
            if (name := gml_id(element)) in wanted
        }
        found |= new
        inner = [each for element in new.values() for each in element.iter("{*}*")]
        found |= {name: each for each in inner if (name := gml_id(each))}
        wanted = {href.rpartition("#")[2] for each in inner if (href := each.get(HREF))} - found.keys()
        if not wanted:
            break
    return found


class _Targets(dict[str, Any]):
    """What a building's links can lead to. Its own ids are listed only if a link leaves its part."""

    def __init__(self, building: Any, elsewhere: dict[str, Any]) -> None:
        self._building, self._elsewhere = building, elsewhere

    def __missing__(self, name: str) -> Any:
        if not self:
            self.update({gml_id(each) or " ": each for each in self._building.iter("{*}*")})
        return self[name] if name in self else self._elsewhere[name]


def _building(
    element: Any, is_wanted: Callable[[str], bool], model_system: str | None, elsewhere: dict[str, Any]
) -> tuple[Building, set[str]]:
    """A building, and the ids that it links to in vain."""
    if any(True for _ in element.iter(etree.Entity)):
        raise DamagedModelError(
            f"line {element.sourceline}: a building uses XML entities, which are not read"
        )
    collectors: list[FaceCollector] = []
    _collect_part(element, is_wanted, collectors)
    targets = _Targets(element, elsewhere)
    missing = set().union(*(collector.follow_links(targets) for collector in collectors))
    own_system = next(filter(None, (each.get("srsName") for each in _georeferenced(element))), None)
    return Building([collector.part for collector in collectors], own_system or model_system), missing


def _georeferenced(building: Any) -> Iterator[Any]:
    """The first of each kind of element that files write `srsName` on."""
    for name in ("Envelope", "Solid", "MultiSurface", "Polygon", "posList"):
        for element in building.iter("{*}" + name):
            yield element
            break


@functools.lru_cache(maxsize=1024)
def _role(tag: str) -> str:
    name = local_name(tag)
    if geometry := _GEOMETRY.match(name):
        return "plan" if geometry[1] == "0" else "faces"
    return "nesting" if _NESTING.fullmatch(name) else "attribute"


def _collect_part(element: Any, is_wanted: Callable[[str], bool], collectors: list[FaceCollector]) -> None:
    collector = FaceCollector(Part(gml_id(element) or ""))
    collectors.append(collector)

    _collect(element, 0, collector, (is_wanted, collectors), is_part=True)


def _collect(
    feature: Any,
    flags: int,
    collector: FaceCollector,
    building: tuple[Callable[[str], bool], list[FaceCollector]],
    *,
    is_part: bool = False,
) -> None:
    """The faces of a part or of something within it. `building` tells the wanted attributes, and takes the parts."""
    for child in feature:
        role = _role(child.tag)
        if role == "nesting":
            if not len(child) and (href := child.get(HREF)):
                collector.link(href, flags)
            for inner in child:
                name = local_name(inner.tag)
                if name in _PARTS:
                    collector.part.has_parts |= name == "BuildingPart"
                    _collect_part(inner, *building)
                elif name != "Envelope":
                    collector.note(inner)
                    _collect(inner, ROOF if name == "RoofSurface" else 0, collector, building)
        elif role != "attribute":
            collector.add(child, flags | PLAN_ONLY if role == "plan" else flags)
        elif is_part:
            _take_attribute(child, collector.part, building[0])


def _take_attribute(element: Any, part: Part, is_wanted: Callable[[str], bool]) -> None:
    name, value = local_name(element.tag), element
    if name == "genericAttribute" and len(element):  # version 3
        name, value = element[0].findtext("{*}name", ""), element[0].find("{*}value")
    elif name.endswith("Attribute") or name == "height":
        name, value = element.get("name", name), next(element.iter("{*}value"), element)
    if value is None or not (text := (value.text or "").strip()):
        return
    if name in ("measuredHeight", "height"):
        with suppress(ValueError):
            if not float(text) <= part.stated_height:
                unit = re.split("[:#/]", value.get("uom", ""))[-1]
                part.stated_height, part.stated_unit_m = float(text), metres_per_unit(unit) or math.nan
    if is_wanted(name):
        part.attributes[name] = f"{part.attributes[name]};{text}" if name in part.attributes else text
