"""The people whom each station serves, and whom none does, counted a tile at a time."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoemf._core.run import progress
from geoemf._core.run.parallel import map_threads
from geoemf._core.units import FloatArray
from geoemf.network.coverage.run import NetworkRun
from geoemf.network.coverage.servers import ALONE, BEST, PROTECTED, SERVED, STATES, UNKNOWN, Tile, with_bit
from geoemf.population.cells import CellCensus
from geoemf.population.census import Census
from geoemf.population.model import Population

_COLUMN_BITS = {"served": SERVED, "alone": ALONE, "best": BEST, "protected": PROTECTED, "unknown": UNKNOWN}


@dataclass(frozen=True)
class People:
    """Rows are the stations in the coverage's order, and last the network. `no_data_share` is of the area served.

    `totals` has the columns served, alone, best, protected and unknown, and so has `shares`, as parts of each
    settlement's people, indexed by row and settlement. `settlements` are those that meet the rasters' rectangle.
    """

    totals: pd.DataFrame
    no_data_share: FloatArray
    shares: pd.DataFrame
    settlements: gpd.GeoDataFrame
    everyone: float


@dataclass(frozen=True)
class _TileCount:
    rows: list[int]
    people: FloatArray  # [row, state]
    known_cells: list[int]  # served, and with population data
    shares: pd.DataFrame


def count_people(coverage: NetworkRun, population: Population, threads: int | None) -> People:
    """Settlements are shared out over the cells, so the tiles' counts add up to the whole."""
    grid, rows = coverage.rasters["field"].grid, len(coverage.stations) + 1
    census = population.in_crs(grid.crs)
    with progress.tracking("People", len(coverage.tiles)) as advance:

        def count_tile(tile: Tile) -> _TileCount:
            count = _count_tile(coverage, census, tile)
            advance(1)
            return count

        counts = map_threads(count_tile, coverage.tiles, threads)
    people, known_cells = np.zeros((rows, STATES)), np.zeros(rows)
    for count in counts:
        people[count.rows] += count.people
        known_cells[count.rows] += count.known_cells
    served_cells = with_bit(coverage.cell_counts, SERVED)
    shares = pd.concat([count.shares for count in counts]).groupby(["row", "settlement"]).sum().clip(upper=1)
    box = shapely.box(*grid.bounds)
    is_mapped = shapely.intersects(census.shapes, box)  # those around the rectangle are read too
    is_mapped[shares.index.get_level_values("settlement").to_numpy(int)] = (
        True  # a point's homes may reach in
    )
    return People(
        totals=pd.DataFrame({column: with_bit(people, bit) for column, bit in _COLUMN_BITS.items()}),
        no_data_share=(served_cells - known_cells) / np.maximum(served_cells, 1),
        shares=shares,
        settlements=population.settlements[is_mapped],
        everyone=census.people(box) if census.is_grid_alone else np.nansum(census.population[is_mapped]),
    )


def _count_tile(coverage: NetworkRun, census: Census, tile: Tile) -> _TileCount:
    source = coverage.rasters["field"]
    cells = CellCensus(census, source.plane.grid(tile.window))
    rows = [*tile.indices, len(coverage.stations)]
    names = [*(f"states_{number}" for number in range(1, len(rows))), "states"]
    people, known_cells, shares = [], [], []
    for row, name, span in zip(rows, names, (*tile.spans, tile.window), strict=True):
        here, states = span.within(tile.window), source.store.read(tile.key, name)[0]
        people.append(np.bincount(states.ravel(), cells.people[here].ravel(), STATES))
        known_cells.append(int(np.count_nonzero(cells.is_known[here] & (states & SERVED > 0))))
        labels = np.full(tile.window.shape, -1, np.int8)
        np.copyto(labels[here], states, where=states > 0, casting="unsafe")
        by_state = cells.shares_by_label(labels)
        state, share = by_state["label"].to_numpy(), by_state["share"].to_numpy()
        columns = {column: share * (state & bit > 0) for column, bit in _COLUMN_BITS.items()}
        shares.append(pd.DataFrame({"row": row, "settlement": by_state["settlement"], **columns}))
    return _TileCount(rows, np.array(people), known_cells, pd.concat(shares))
