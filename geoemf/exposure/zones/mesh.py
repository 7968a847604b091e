"""The zone as a closed surface: marching cubes, on a grid that no beam can slip through."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from geoemf._core.units import FloatArray
from geoemf.exposure.field.sources import scaled
from geoemf.exposure.zones.probe import Box, Probe

_BLOCK = 4  # voxels along a block's edge
_MARGIN_VOXELS = 2
_OUTWARD = 1.003  # on power: more than flat triangles cut off a round surface
_JUST_INSIDE = 1.05
_HIGHEST = 20.0


@dataclass(frozen=True, eq=False)
class ZoneMesh:
    """Triangles that face outward. Vertices are east, north and height. `voxel_m` is the grid's diagonal."""

    vertices_m: FloatArray
    faces: NDArray[np.int64]
    voxel_m: float

    @property
    def volume_m3(self) -> float:
        if not len(self.faces):
            return 0.0
        first, second, third = (self.vertices_m - self.vertices_m.mean(axis=0))[self.faces.T]
        return float((first * np.cross(second, third)).sum() / 6)


def _blocks(probe: Probe) -> NDArray[np.int64]:
    """How many along each axis."""
    return np.array([15, 15, 10] if probe.is_costly else [22, 22, 14])


def zone_mesh(probe: Probe, parts: list[Box]) -> ZoneMesh:
    """Each point of the zone lies in the mesh, or in a voxel that the mesh passes through."""
    from skimage.measure import marching_cubes

    probe = replace(probe, field=scaled(probe.field, _OUTWARD))
    vertices_m, faces = [np.zeros((0, 3))], [np.zeros((0, 3), np.int64)]
    voxel_m = 0.0
    for box in parts:
        step_m = box.size_m / (_blocks(probe) * _BLOCK - 2 * _MARGIN_VOXELS)
        voxel_m = max(voxel_m, float(np.linalg.norm(step_m)))
        origin_m = box.low_m - _MARGIN_VOXELS * step_m
        nodes = np.pad(_node_quotients(probe, origin_m, step_m), 1)  # the rim of zeros closes every surface
        if nodes.max() > 1:
            corners, triangles, _, _ = marching_cubes(nodes, 1.0, gradient_direction="ascent")
            faces.append(triangles.astype(np.int64) + sum(map(len, vertices_m)))
            vertices_m.append(origin_m + (corners - 1.0) * step_m)
    return ZoneMesh(np.concatenate(vertices_m), np.concatenate(faces), voxel_m)


def _corner_views(nodes: NDArray) -> list[NDArray]:
    """For each corner of a voxel, the nodes at that corner of every voxel."""
    ends = (slice(None, -1), slice(1, None))
    return [nodes[corner] for corner in product(ends, repeat=3)]


def _cells(indices: NDArray[np.intp], origin_m: FloatArray, step_m: FloatArray) -> FloatArray:
    return np.hstack([origin_m + (indices + 0.5) * step_m, np.broadcast_to(step_m / 2, indices.shape)])


def _node_quotients(probe: Probe, origin_m: FloatArray, step_m: FloatArray) -> FloatArray:
    shape, splits = _blocks(probe), 15 if probe.is_costly else 40
    blocks = np.argwhere(np.ones(shape, bool))
    is_live = (probe.bounds(_cells(blocks, origin_m, step_m * _BLOCK), splits) > 1).reshape(shape)
    is_live = is_live.repeat(_BLOCK, 0).repeat(_BLOCK, 1).repeat(_BLOCK, 2)
    is_needed = np.zeros(shape * _BLOCK + 1, bool)
    for corner in _corner_views(is_needed):
        corner |= is_live
    nodes = np.zeros(is_needed.shape)
    nodes[is_needed] = probe.quotients(origin_m + np.argwhere(is_needed) * step_m)

    # A voxel with no corner in the zone may still have a beam between them. Unless proved empty, it goes in.
    for corner in _corner_views(nodes):
        is_live &= corner <= 1
    is_live[is_live] = probe.bounds(_cells(np.argwhere(is_live), origin_m, step_m), splits) > 1
    for corner in _corner_views(nodes):
        corner[is_live] = _JUST_INSIDE

    # A node on the surface itself would give triangles of no size.
    return np.where(nodes > 1, np.clip(nodes, 1.0002, _HIGHEST), np.minimum(nodes, 0.9998))
