"""What the CityGML and CityJSON parsers hand on: buildings made of parts, and parts made of rings."""

import math
from array import array
from dataclasses import dataclass, field

# What a ring is. The flags add up.
HOLE = 1  # an inner ring of the face before it
ROOF = 2  # of a face that the file calls a roof
PLAN_ONLY = 4  # of level of detail 0, or without z: it shows where a building stands, but not how tall it is


@dataclass(slots=True)
class Part:
    """A building's own body, a building part or an installation, with its faces of every level of detail.

    `coordinates` runs x, y, z through all the rings. `stated_unit_m` is NaN where the file gives no unit.
    """

    id: str
    attributes: dict[str, object] = field(default_factory=dict)
    stated_height: float = math.nan
    stated_unit_m: float = math.nan
    coordinates: "array[float]" = field(default_factory=lambda: array("d"))
    ring_sizes: list[int] = field(default_factory=list)
    ring_flags: list[int] = field(default_factory=list)
    has_parts: bool = False
    lacks_faces: bool = False  # it links to geometry that the file does not hold


@dataclass(slots=True)
class Building:
    """The first part is the building's own body, which may have no faces, and holds its id and attributes."""

    parts: list[Part]
    system_name: str | None


class DamagedModelError(ValueError):
    """A fault in a city model. The caller adds the file's name and the fix."""
