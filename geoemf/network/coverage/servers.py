"""All stations together on one tile: the strongest field, whose it is, and who is served."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoemf._core.geo.grid import Grid, Raster
from geoemf.network.coverage.tiling import CellWindow, Plane, StoredRaster
from geoemf.network.parts.store import Arrays, Note, PartStore, Receipt, key_of

NO_RESULT: dict[str, Any] = {
    "field": np.float32(np.nan),
    "best_server": np.int32(0),
    "servers": np.uint16(65535),
    "margin": np.float32(np.nan),
}
# The bits of a cell's state. For the network as a whole, ALONE means that one station serves it.
SERVED, ALONE, PROTECTED, BEST, UNKNOWN = 1, 2, 4, 8, 16
STATES = 32

_OVERVIEW_CELLS = 2048


@dataclass(frozen=True)
class Server:
    field: StoredRaster
    margin: StoredRaster
    threshold_dbuvm: float


@dataclass(frozen=True)
class TileTask:
    """Of equal fields, the earlier server's counts as the best."""

    store: PartStore
    tile: CellWindow
    servers: tuple[Server, ...]


@dataclass(frozen=True)
class Tile:
    """A finished tile. Its part numbers the servers from 1 in the order of `indices`, their places among all."""

    window: CellWindow
    key: str
    indices: tuple[int, ...]
    spans: tuple[CellWindow, ...]  # of each server's states
    cell_counts: NDArray[np.int64]  # [each server and then the network, state]


def tile_part(task: TileTask) -> Receipt:
    """Besides the rasters, the part has `states` and `states_<n>`; the note has their `cell_counts`."""
    return task.store.ensure(key_of("tile", task.tile, task.servers), lambda: _calculate(task))


def _calculate(task: TileTask) -> tuple[Arrays, Note]:
    shape = task.tile.shape
    field, margin = np.full((2, *shape), -np.inf, np.float32)
    best, count = np.zeros(shape, np.int32), np.zeros(shape, np.uint16)
    whole, is_unknown = np.zeros(shape, np.uint8), np.zeros(shape, bool)
    spans, states = [server.field.window & task.tile for server in task.servers], []
    for number, (server, span) in enumerate(zip(task.servers, spans, strict=True), 1):
        own_field, own_margin = (raster.read(task.store, span) for raster in (server.field, server.margin))
        here = span.within(task.tile)
        is_stronger, is_served = own_field > field[here], own_field >= server.threshold_dbuvm
        np.copyto(field[here], own_field, where=is_stronger)
        np.copyto(margin[here], own_margin, where=is_stronger)
        np.copyto(best[here], number, where=is_stronger)
        count[here] += is_served
        is_unknown[here] |= np.isnan(own_field)
        states.append(_bit(SERVED, is_served) | _bit(PROTECTED, own_margin >= 0))
        whole[here] |= states[-1]
        states[-1] |= _bit(UNKNOWN, is_served & np.isnan(own_margin))
    is_alone = (count == 1) & ~is_unknown
    whole |= _bit(ALONE, is_alone) | _bit(UNKNOWN, is_unknown & (count == 0))
    rasters: Arrays = {"field": field, "best_server": best, "servers": count, "margin": margin}
    has_no_result = is_unknown | (best == 0)  # the station that lacks terrain could be the strongest
    for name, values in rasters.items():
        values[has_no_result] = NO_RESULT[name]
    for number, (own, span) in enumerate(zip(states, spans, strict=True), 1):
        here = span.within(task.tile)
        is_best = best[here] == number
        own |= (_bit(ALONE, is_alone[here]) | _bit(BEST, is_best)) * (own & SERVED)
        best[here][is_best & (own & SERVED == 0)] = 0  # the strongest, but too weak to be a server
    cell_counts = [np.bincount(own.ravel(), minlength=STATES).tolist() for own in (*states, whole)]
    numbered = {f"states_{number}": own for number, own in enumerate(states, 1)}
    return {**rasters, **numbered, "states": whole}, {"cell_counts": cell_counts}


def _bit(bit: int, is_set: NDArray[np.bool_]) -> NDArray[np.uint8]:
    return is_set * np.uint8(bit)


def with_bit(by_state: NDArray[Any], bit: int) -> NDArray[Any]:
    """The sum over the states, on the last axis, that have a bit set."""
    return by_state[..., (np.arange(STATES) & bit) > 0].sum(axis=-1)


@dataclass(frozen=True)
class TiledRaster:
    """One of a network's rasters, read from the finished parts when it is asked for."""

    name: str
    store: PartStore
    plane: Plane
    window: CellWindow
    tiles: Sequence[Tile]
    numbers: NDArray[np.int32]  # of the stations, by their places among all
    nodata: Any

    @property
    def grid(self) -> Grid:
        return self.plane.grid(self.window)

    def blocks(self) -> Iterator[tuple[int, int, NDArray[Any]]]:
        """First row, first column and values, a tile at a time. Cells in no block have no result."""
        for tile in self.tiles:
            span = tile.window & self.window
            values = self.store.read(tile.key, self.name)[0][span.within(tile.window)]
            if self.name == "best_server":
                values = np.append(self.nodata, self.numbers[list(tile.indices)])[values]
            yield span.top - self.window.top, span.left - self.window.left, values

    def read(self, step: int = 1) -> Raster:
        """The raster in memory: the middle cell of each square of `step` cells, which must be odd."""
        whole = self.grid
        shape = [len(range(step // 2, size, step)) or 1 for size in whole.shape]
        grid = Grid(whole.crs, whole.west_m, whole.north_m, whole.resolution_m * step, *shape)
        values = np.full(grid.shape, self.nodata)
        for row, column, block in self.blocks():
            skipped_rows, skipped_columns = (step // 2 - row) % step, (step // 2 - column) % step
            kept = block[skipped_rows::step, skipped_columns::step]
            top, left = (row + skipped_rows) // step, (column + skipped_columns) // step
            values[top : top + kept.shape[0], left : left + kept.shape[1]] = kept
        return Raster(grid, values)

    def overview(self) -> Raster:
        """Thinned to fit a screen."""
        return self.read(-(-max(self.window.shape) // _OVERVIEW_CELLS) | 1)
