"""One class's zone, described in every way that the outputs need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from geoemf.exposure.field.sources import Sources
from geoemf.exposure.ground import HEAD_HEIGHT_M, Ground
from geoemf.exposure.zones import outline
from geoemf.exposure.zones.mesh import ZoneMesh, zone_mesh
from geoemf.exposure.zones.probe import Box, Probe
from geoemf.exposure.zones.underside import Underside, underside


@dataclass(frozen=True)
class ZoneDistances:
    """From an antenna's centre to the sides of the box that holds the zone round it, with all sources on.

    Antennas that share their place and direction share a row. `side_m` is the greater of left and right.
    """

    antennas: tuple[str, ...]
    azimuth_deg: float
    front_m: float
    side_m: float
    back_m: float
    above_m: float
    below_m: float


@dataclass(frozen=True)
class ZoneSlice:
    """`kind` is 'terrain' (the height is above the ground at each spot) or 'level' (above the site's)."""

    kind: str
    height_m: float
    outline: shapely.MultiPolygon


@dataclass(frozen=True)
class Zone:
    """Where a class's limits are exceeded. Outlines are in the site's frame, heights on the ground's datum.

    A source too weak to have a zone leaves it with no `parts`, empty shapes and no `underside`.
    """

    name: str
    parts: tuple[Box, ...]
    mesh: ZoneMesh
    footprint: shapely.MultiPolygon
    slices: tuple[ZoneSlice, ...]
    distances: tuple[ZoneDistances, ...]
    underside: Underside | None

    @property
    def lowest_agl_m(self) -> float | None:
        """0 if the zone reaches the ground; None if there is no zone, or no terrain under part of it."""
        return self.underside.least_m if self.underside else None

    @property
    def bottom_m(self) -> float:
        return min((float(box.low_m[2]) for box in self.parts), default=math.nan)

    @property
    def top_m(self) -> float:
        return max((float(box.high_m[2]) for box in self.parts), default=math.nan)


def sectors(sources: Sources) -> dict[tuple[float, float, float, float], list[str]]:
    """The antennas' names by east, north, up and the azimuth of the main beam."""
    grouped: dict[tuple[float, float, float, float], list[str]] = {}
    for antenna, (east_m, north_m, up_m) in zip(sources.antennas, sources.positions_m.tolist(), strict=True):
        # The peaks of one panel's bands differ by a degree or two, which makes no new sector.
        off_deg = (antenna.main_azimuth_deg - antenna.azimuth_deg + 180) % 360 - 180
        azimuth_deg = antenna.azimuth_deg if abs(off_deg) < 10 else antenna.main_azimuth_deg
        grouped.setdefault((east_m, north_m, up_m, azimuth_deg), []).append(antenna.name)
    return grouped


def _distances(probe: Probe, parts: list[Box], sources: Sources) -> list[ZoneDistances]:
    rows, extents_m = [], {}
    for (*place_m, azimuth_deg), names in sectors(sources).items():
        position_m = np.array(place_m)
        nearest = int(
            np.argmin([np.linalg.norm(np.clip(position_m, b.low_m, b.high_m) - position_m) for b in parts])
        )
        box = parts[nearest]
        if not box.meets(Box(position_m - 1 - box.size_m, position_m + 1 + box.size_m)):
            continue  # too weak for a zone of its own
        sine, cosine = math.sin(math.radians(azimuth_deg)), math.cos(math.radians(azimuth_deg))
        toward = np.array([[sine, cosine, 0], [-sine, -cosine, 0], [cosine, -sine, 0], [-cosine, sine, 0]])
        if (nearest, azimuth_deg) not in extents_m:
            extents_m[nearest, azimuth_deg] = probe.extents_m(box, toward)
        front_m, back_m, right_m, left_m = np.maximum(
            extents_m[nearest, azimuth_deg] - toward @ position_m, 0
        ).tolist()
        above_m, below_m = max(float(box.high_m[2]) - place_m[2], 0), max(place_m[2] - float(box.low_m[2]), 0)
        rows.append(
            ZoneDistances(tuple(names), azimuth_deg, front_m, max(left_m, right_m), back_m, above_m, below_m)
        )
    return rows


def describe_zone(
    name: str, probe: Probe, sources: Sources, ground: Ground, levels_m: Sequence[float]
) -> Zone:
    """`levels_m` are the heights above the site's ground at which slices are wanted."""
    parts = probe.parts()
    footprint = outline.footprint(probe, parts)
    parts = parts if footprint.area else []
    below = underside(probe, parts, footprint, ground) if parts else None
    is_overhead = below is not None and below.least_m is not None and below.least_m > HEAD_HEIGHT_M
    at_heads = outline.ground_slice(probe, [] if is_overhead else parts, ground, HEAD_HEIGHT_M)
    slices = [
        ZoneSlice("level", level_m, outline.level_slice(probe, parts, ground.site_m + level_m))
        for level_m in levels_m
    ]
    return Zone(
        name=name,
        parts=tuple(parts),
        mesh=zone_mesh(probe, parts),
        footprint=footprint,
        slices=(ZoneSlice("terrain", HEAD_HEIGHT_M, at_heads), *slices),
        distances=tuple(_distances(probe, parts, sources)) if parts else (),
        underside=below,
    )
