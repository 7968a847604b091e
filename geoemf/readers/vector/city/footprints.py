"""From faces in three dimensions to the ground that they cover and the heights that they reach."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.shapes import Geometries, mended, polygons_of
from geoemf._core.units import FloatArray
from geoemf.readers.vector.city.model import HOLE, PLAN_ONLY, ROOF, DamagedModelError, Part

# Area over squared length, seen from above. A wall whose corners were rounded stays below it.
_SLIVER = 5e-4
_OVERHANG_SHARE = 0.05  # of a part's size: how far its walls may reach beyond its roofs and floors


@dataclass(frozen=True)
class Shapes:
    """For each part, in the file's units. A part with no faces has no footprint, and NaN for its levels."""

    footprints: Geometries
    lowest: FloatArray
    highest: FloatArray
    reaches_down: NDArray[np.bool_]  # it has walls or a floor, so that its lowest point is no eave
    is_repaired: NDArray[np.bool_]


def shapes_of(parts: list[Part]) -> Shapes:
    """Work on many parts at once, since a call of NumPy or GEOS costs more than a face does."""
    count = len(parts)
    sizes = np.array([size for part in parts for size in part.ring_sizes], dtype=np.intp)
    flags = np.array([flag for part in parts for flag in part.ring_flags], dtype=np.intp)
    owners = np.repeat(np.arange(count), [len(part.ring_sizes) for part in parts])
    lowest, highest = np.full((2, count), np.nan)
    footprints, is_repaired = np.full(count, None, dtype=object), np.zeros(count, dtype=bool)
    if not len(sizes):
        return Shapes(footprints, lowest, highest, np.zeros(count, dtype=bool), is_repaired)
    points = np.frombuffer(b"".join([part.coordinates.tobytes() for part in parts])).reshape(-1, 3)
    starts = np.cumsum(sizes) - sizes
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    if not (is_sane := (np.abs(low) < 1e9).all(axis=1) & (np.abs(high) < 1e9).all(axis=1)).all():
        raise DamagedModelError(f"'{parts[owners[np.argmin(is_sane)]].id}' has an impossible coordinate")

    has_z, is_outer = flags & PLAN_ONLY == 0, flags & HOLE == 0
    np.fmin.at(lowest, owners[has_z], low[has_z, 2])
    np.fmax.at(highest, owners[has_z], high[has_z, 2])
    areas = _plan_areas(points, starts, sizes)
    has_area = areas > _SLIVER * ((high - low)[:, :2] ** 2).sum(axis=1)
    face = np.maximum(np.cumsum(is_outer) - 1, 0)
    is_kept = has_area & has_area[is_outer][face]

    ring_of_point = np.repeat(np.cumsum(is_kept) - 1, sizes)
    is_used = np.repeat(is_kept, sizes)
    if is_kept.any():
        rings = shapely.linearrings(points[is_used, :2], indices=ring_of_point[is_used])
        faces = mended(shapely.polygons(rings, indices=np.cumsum(is_outer[is_kept]) - 1))
        face_owners = owners[is_kept & is_outer]
        firsts = np.flatnonzero(np.diff(face_owners, prepend=-1))
        for owner, own in zip(face_owners[firsts], np.split(faces, firsts[1:]), strict=True):
            footprints[owner] = joined(own)

    # Walls with no roof or floor over them still enclose rooms.
    point_ends = np.cumsum(np.bincount(owners, sizes, count)).astype(np.intp)
    for owner in _overhanging(footprints, low, high, owners):
        corners = points[point_ends[owner] - len(parts[owner].coordinates) // 3 : point_ends[owner], :2]
        footprints[owner], is_repaired[owner] = shapely.multipoints(corners).convex_hull, True

    def any_of(is_chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.bincount(owners[is_chosen], minlength=count) > 0

    has_walls = any_of(has_z & is_outer & ~has_area & (high[:, 2] > low[:, 2]))
    has_floor = np.bincount(owners, areas * (has_z & is_outer), count) > 1.5 * shapely.area(footprints)
    reaches_down = (has_walls | has_floor) & any_of(has_z & (flags & ROOF == 0))
    return Shapes(footprints, lowest, highest, reaches_down, is_repaired)


def joined(shapes: Geometries) -> shapely.Geometry:
    """The ground that valid shapes cover together. Lines count only where there is nothing else."""
    whole = shapes[0] if len(shapes) == 1 else shapely.union_all(shapes)
    if isinstance(whole, shapely.GeometryCollection) and len(polygons := polygons_of(whole)):
        whole = shapely.union_all(polygons)
    if isinstance(whole, shapely.MultiPolygon):
        return shapely.union_all([_without_cracks(polygon) for polygon in whole.geoms])
    return _without_cracks(whole) if isinstance(whole, shapely.Polygon) else whole


def _without_cracks(polygon: shapely.Polygon) -> shapely.Polygon:
    """Faces whose corners were rounded leave hairlines between them, which are no courtyards."""
    if not shapely.get_num_interior_rings(polygon):
        return polygon
    holes = [ring for ring in polygon.interiors if shapely.Polygon(ring).area > _SLIVER * ring.length**2]
    return shapely.Polygon(polygon.exterior, holes)


def _plan_areas(points: FloatArray, starts: NDArray[np.intp], sizes: NDArray[np.intp]) -> FloatArray:
    """The shoelace formula. With its first corner as the origin, a ring's closing edge adds nothing."""
    x, y = (points[:, :2] - np.repeat(points[starts, :2], sizes, axis=0)).T
    return np.abs(np.add.reduceat(x * np.roll(y, -1) - y * np.roll(x, -1), starts)) / 2


def _overhanging(
    footprints: Geometries, low: FloatArray, high: FloatArray, owners: NDArray[np.intp]
) -> NDArray[np.intp]:
    """The parts whose rings reach well beyond their footprint, or that have rings and no footprint."""
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    low, high = np.minimum.reduceat(low[:, :2], firsts), np.maximum.reduceat(high[:, :2], firsts)
    gaps = np.abs(np.hstack([low, high]) - shapely.bounds(footprints[owners[firsts]])).max(axis=1)
    return owners[firsts][~(gaps <= _OVERHANG_SHARE * (high - low).max(axis=1))]
