"""A station's field above the power sum of its minimum field and all nuisance fields.

An interferer counts with its own rasters inside its radius, and beyond it as in a plan, by the P.1546 curves.
"""

from dataclasses import dataclass

import numpy as np

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.units import FloatArray, from_db, to_db
from geoemf.network.coverage.margin_kernels import add_nuisance
from geoemf.network.coverage.tiling import Plane, StoredRaster, in_pieces
from geoemf.network.parts.store import Arrays, Note, PartStore, Receipt, key_of
from geoemf.plan.contours.contour_kernels import CROSS_POLAR, STEADY, TROPOSPHERIC, Indices, InterferenceCase
from geoemf.plan.interference.surroundings import nuisances_at
from geoemf.site.tables.plan import RADIALS

_RINGS = 17
_NOTHING = 1e-30  # a power that stands for none, and can still be interpolated in dB


@dataclass(frozen=True)
class Neighbour:
    """An interferer whose circle meets the wanted station's. `row` is its place in the setting."""

    row: int
    east_m: float
    north_m: float
    steady: StoredRaster
    tropospheric: StoredRaster


@dataclass(frozen=True)
class MarginTask:
    """`setting` holds only the interferers that count."""

    store: PartStore
    plane: Plane
    frame: LocalFrame
    radius_m: float
    field: StoredRaster
    setting: InterferenceCase
    neighbours: tuple[Neighbour, ...]


def margin_part(task: MarginTask) -> Receipt:
    """The note has `unknown_cells`: those with a field, but an interferer that lacks terrain."""
    key = key_of("margin", task.field, task.setting, task.neighbours)
    return task.store.ensure(key, lambda: _calculate(task))


def _calculate(task: MarginTask) -> tuple[Arrays, Note]:
    margin_db = task.field.read(task.store, task.field.window)
    has_field = np.isfinite(margin_db)
    power = np.full(np.count_nonzero(has_field), from_db(task.setting.receiver.emin_dbuvm))
    if len(task.setting.stations):
        _add_interferers(task, has_field, power)
    margin_db[has_field] -= to_db(power)
    return in_pieces(margin_db, task.field.window), {"unknown_cells": int(np.isnan(power).sum())}


def _add_interferers(task: MarginTask, has_field: np.ndarray, power: FloatArray) -> None:
    window, receiver = task.field.window, task.setting.receiver
    east_m, north_m = (offsets[has_field] for offsets in task.plane.offsets_m(window, task.frame))
    rings = np.sqrt(east_m**2 + north_m**2) * ((_RINGS - 1) / task.radius_m)
    cells = np.array([east_m, north_m, rings, np.arctan2(east_m, north_m) * (RADIALS / 2 / np.pi) % RADIALS])
    distant = np.setdiff1d(np.arange(len(task.setting.stations)), [n.row for n in task.neighbours])
    if len(distant):
        unswept = np.full(len(power), -np.inf, np.float32)
        add_nuisance(cells, unswept, (0.0, 0.0, 0.0, 0.0, 0.0), _polar_db(task, distant), power)
    for neighbour in task.neighbours:
        ratios = task.setting.ratios[neighbour.row].tolist()
        swept_db = np.maximum(
            neighbour.steady.read(task.store, window)[has_field] + ratios[STEADY],
            neighbour.tropospheric.read(task.store, window)[has_field] + ratios[TROPOSPHERIC],
        )
        # Crossed polarisation stands in for the antenna's directivity; the two do not add.
        swept_db -= receiver.cross_polar_db * ratios[CROSS_POLAR]
        most_db = 0.0 if ratios[CROSS_POLAR] else receiver.discrimination_db
        aim = neighbour.east_m, neighbour.north_m, receiver.flat_to_deg, receiver.full_from_deg, most_db
        add_nuisance(cells, swept_db, aim, _polar_db(task, np.array([neighbour.row])), power)


def _polar_db(task: MarginTask, rows: Indices) -> FloatArray:
    """The power sum of some interferers by the curves, as [ring, radial] with north at both ends."""
    setting = task.setting._replace(strongest=len(rows))
    rings_km = np.linspace(0, task.radius_m / 1000, _RINGS)
    fields = np.array([nuisances_at(setting, np.full(RADIALS, km), rows.astype(np.int64)) for km in rings_km])
    sums_db = to_db(from_db(fields).sum(axis=-1) + _NOTHING)
    return np.column_stack([sums_db, sums_db[:, 0]])
