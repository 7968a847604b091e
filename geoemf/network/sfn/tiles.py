"""One single-frequency network on one tile."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoemf._core.run.progress import check_cancel
from geoemf._core.units import from_db
from geoemf.network.coverage.tiling import CellWindow, Plane, StoredRaster
from geoemf.network.parts.runner import Shared
from geoemf.network.parts.store import Arrays, Note, PartStore, Receipt, key_of
from geoemf.network.sfn.kernels import GAIN, PROBABILITY, WITHOUT_ECHOES, Cells, Members, Reception, sum_cells

# What a cell is. Those that no member reaches, or that lack data, have no result.
UNSERVED, SERVED, SELF_INTERFERED, UNKNOWN, OUTSIDE = 0, 1, 2, 3, 255
STATES = 4
_CELLS_AT_ONCE = 50_000


@dataclass(frozen=True)
class MemberRasters:
    """`field` and `margin` are those of the network's run, whose difference holds the other stations' nuisance."""

    steady: StoredRaster
    rare: StoredRaster
    field: StoredRaster
    margin: StoredRaster


@dataclass(frozen=True)
class SfnCase:
    """`rasters` is None for a member that could not be calculated, and only interferes."""

    members: Members
    reception: Reception
    rasters: tuple[MemberRasters | None, ...]
    location_margin_db: float

    @functools.cached_property
    def key(self) -> str:
        return key_of(self)

    @property
    def windows(self) -> list[CellWindow]:
        return [own.steady.window for own in self.rasters if own]


@dataclass(frozen=True)
class SfnTask:
    store: PartStore
    plane: Plane
    tile: CellWindow
    case: Shared[SfnCase]


def gather(task: SfnTask) -> tuple[NDArray[np.bool_], NDArray[np.bool_], Cells]:
    """The tile's cells that a member reaches, those of them with all their fields, and the latter's signals."""
    case, tile, store = task.case.value, task.tile, task.store
    near = {
        row: own for row, own in enumerate(case.rasters) if own and 0 not in (own.steady.window & tile).shape
    }
    steady_db, rare_db = np.empty((2, len(near), *tile.shape), np.float32)
    best_db, usable_db = np.full((2, *tile.shape), -np.inf, np.float32)
    for slot, own in enumerate(near.values()):
        steady_db[slot], rare_db[slot] = own.steady.read(store, tile), own.rare.read(store, tile)
        is_best = steady_db[slot] > best_db
        best_db[is_best] = steady_db[slot][is_best]
        usable_db[is_best] = own.field.read(store, tile)[is_best] - own.margin.read(store, tile)[is_best]
    lacks_data = np.isnan(steady_db).any(axis=0) | np.isnan(rare_db).any(axis=0)
    is_known = np.isfinite(best_db) & ~lacks_data
    rows, columns = np.nonzero(is_known)
    over_db = usable_db[is_known].astype(float) - case.reception.antenna.emin_dbuvm
    others = np.maximum(from_db(over_db) - 1, 0) * from_db(
        case.reception.antenna.emin_dbuvm - case.location_margin_db
    )
    slots = np.full(len(case.rasters), -1, np.int64)
    slots[list(near)] = np.arange(len(near))
    grid = task.plane.grid(tile)
    fields_db = (np.ascontiguousarray(each[:, is_known].T) for each in (steady_db, rare_db))
    return (
        is_known | lacks_data,
        is_known,
        Cells(grid.x_m[columns], grid.y_m[rows], others, slots, *fields_db),
    )


def some_cells(cells: Cells, chosen: Any) -> Cells:
    by_cell = {name: values for name, values in cells._asdict().items() if name != "slots"}
    return cells._replace(**{name: values[chosen] for name, values in by_cell.items()})


def _in_batches(cells: Cells) -> Iterator[Cells]:
    for first in range(0, len(cells.x_m) or 1, _CELLS_AT_ONCE):
        check_cancel()
        yield some_cells(cells, slice(first, first + _CELLS_AT_ONCE))


def sfn_part(task: SfnTask) -> Receipt:
    """The part has `probability` in %, `gain` in dB and `service`; the note has the `cell_counts` by state."""
    return task.store.ensure(
        key_of("sfn", task.plane, task.tile, task.case.value.key), lambda: _calculate(task)
    )


def _calculate(task: SfnTask) -> tuple[Arrays, Note]:
    case, (is_reached, is_known, cells) = task.case.value, gather(task)
    sums = np.full((*task.tile.shape, 3), np.nan, np.float32)
    sums[is_known] = np.concatenate(
        [sum_cells(case.members, case.reception, b, True) for b in _in_batches(cells)]
    )
    probability, share = sums[..., PROBABILITY], case.reception.share
    states = np.select(
        [~is_reached, np.isnan(probability), probability >= share, sums[..., WITHOUT_ECHOES] >= share],
        [OUTSIDE, UNKNOWN, SERVED, SELF_INTERFERED],
        UNSERVED,
    ).astype(np.uint8)
    rasters: Arrays = {"probability": 100 * probability, "gain": sums[..., GAIN], "service": states}
    return rasters, {"cell_counts": np.bincount(states[is_reached], minlength=STATES).tolist()}
