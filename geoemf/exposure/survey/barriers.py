"""Where on the walkable surface a limit may be exceeded, and the barriers and signs that close that off."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from geoemf._core.geo.shapes import polygons_of
from geoemf._core.units import FloatArray
from geoemf.exposure.survey.surface import Blocks, Roofs

SIGN_SPACING_M = 5.0

_FILLET_CELLS, _SMOOTHING_CELLS = 2, 0.75
_ON_THE_EDGE_M = 0.01


@dataclass(frozen=True)
class ClosedArea:
    """On the roof of the building `place`, or on the ground if that is ''. Shapes are in the site's frame.

    The `barrier` is the area's outline but for where a roof's edge or a wall closes it, so it may be empty.
    `is_assumed` tells that the level of the roof is not known, so that the area holds for any that it can have.
    """

    class_name: str
    place: str
    outline: shapely.MultiPolygon
    barrier: shapely.MultiLineString
    signs: shapely.MultiPoint
    is_assumed: bool


def closed_areas(
    class_name: str,
    blocks: Blocks,
    roofs: Roofs,
    bounds: tuple[FloatArray, FloatArray],
    is_assumed: np.ndarray,
) -> Iterator[ClosedArea]:
    """`bounds` are those of `block_bounds`, and `is_assumed` has a mark for each roof."""
    is_over, owners = (bounds[1] > 1) & ~roofs.is_lost[blocks.roof_rows], roofs.slabs.owners
    assert owners is not None
    for place in dict.fromkeys(owners[blocks.roof_rows[is_over]]):
        rows = np.flatnonzero(owners == place)
        pieces = [
            _smoothed(blocks, blocks.block_rows[is_over & (blocks.roof_rows == row)]) & roofs.footprints[row]
            for row in rows
        ]
        edges = shapely.union_all(shapely.boundary(roofs.footprints[rows]))
        yield from _closed(class_name, place, shapely.union_all(pieces), edges, bool(is_assumed[rows].any()))
    if (bounds[0] > 1).any():
        area = _smoothed(blocks, np.flatnonzero(bounds[0] > 1))
        built = shapely.union_all(roofs.footprints[shapely.intersects(roofs.footprints, area)])
        yield from _closed(class_name, "", area - built, built, False)


def _smoothed(blocks: Blocks, rows: np.ndarray) -> shapely.Geometry:
    """It holds all these blocks, and has no stairs."""
    tolerance_m = _SMOOTHING_CELLS * blocks.grid.resolution_m
    area = shapely.union_all(shapely.box(*blocks.boxes[rows].round(6).T))
    fillet_m = _FILLET_CELLS * blocks.grid.resolution_m
    area |= area.buffer(fillet_m).buffer(-fillet_m)  # which also closes gaps that are too narrow to use
    return area.simplify(tolerance_m).buffer(tolerance_m, join_style="mitre", mitre_limit=1.5)


def _closed(
    class_name: str, place: str, area: shapely.Geometry, edges: shapely.Geometry, is_assumed: bool
) -> Iterator[ClosedArea]:
    outline = shapely.MultiPolygon([each for each in polygons_of(area) if each.area > _ON_THE_EDGE_M**2])
    if outline.is_empty:
        return
    free = shapely.line_merge(outline.boundary - edges.buffer(_ON_THE_EDGE_M))
    lines = [line for line in shapely.get_parts(free) if line.length > 2 * _ON_THE_EDGE_M]
    signs = [
        line.interpolate((number + 0.5) / count, normalized=True)
        for line in lines
        for count in [math.ceil(line.length / SIGN_SPACING_M)]
        for number in range(count)
    ]
    marks = shapely.MultiPoint(signs or [outline.point_on_surface()])  # all of the roof is closed
    yield ClosedArea(class_name, place, outline, shapely.MultiLineString(lines), marks, is_assumed)
