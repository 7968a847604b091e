"""The stage of a network's run that sums each single-frequency network, counts its people and proposes delays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geoemf._core.run import progress
from geoemf._core.run.parallel import map_threads
from geoemf._core.run.provenance import notify
from geoemf._core.units import FloatArray
from geoemf.network.coverage.fields import Transmitter
from geoemf.network.coverage.servers import Tile, TiledRaster
from geoemf.network.coverage.tiling import CellWindow, Plane
from geoemf.network.parts.outcomes import Fault, Ledger
from geoemf.network.parts.runner import Runner, Shared
from geoemf.network.parts.store import PartStore
from geoemf.network.sfn import delays
from geoemf.network.sfn.kernels import Cells
from geoemf.network.sfn.networks import Grouping
from geoemf.network.sfn.tiles import (
    OUTSIDE,
    SELF_INTERFERED,
    SERVED,
    STATES,
    UNKNOWN,
    SfnCase,
    SfnTask,
    gather,
    sfn_part,
)
from geoemf.population.cells import CellCensus
from geoemf.population.census import Census

_NO_RESULT = {"probability": np.float32(np.nan), "gain": np.float32(np.nan), "service": np.uint8(OUTSIDE)}
_KINDS = {"served": SERVED, "self_interference": SELF_INTERFERED, "unknown": UNKNOWN}


@dataclass(frozen=True)
class SfnCoverage:
    """A network with one set of delays. `totals` has areas and people, NaN where they are not known."""

    delays_us: FloatArray
    rasters: Mapping[str, TiledRaster]
    totals: Mapping[str, float]


@dataclass(frozen=True)
class SfnResult:
    """`proposed` is None unless it was asked for. It is `given` where no better delays were found."""

    network: Grouping
    transmitters: tuple[Transmitter, ...]
    given: SfnCoverage
    proposed: SfnCoverage | None


@dataclass(frozen=True)
class SfnStage:
    store: PartStore
    runner: Runner
    ledger: Ledger
    plane: Plane
    census: Census | None
    threads: int | None

    def result(
        self, network: Grouping, transmitters: Sequence[Transmitter], case: SfnCase, *, proposes: bool
    ) -> SfnResult:
        given = self._cover(case)
        if unknown_km2 := given.totals["unknown_km2"]:
            problem = (
                f"{unknown_km2:,.2f} km² have no result, because terrain or effective heights are missing."
            )
            self.ledger.faults.append(
                Fault("partial", f"The single-frequency network '{network.name}': {problem}")
            )
        if given.totals["self_interference_km2"]:
            notify("sfn-echoes-by-curves")
        proposed = self._propose(case, given) if proposes else None
        if proposed is given:
            notify("sfn-delays-kept", name=network.name)
        return SfnResult(network, tuple(transmitters), given, proposed)

    def _tasks(self, case: SfnCase) -> list[SfnTask]:
        tiles, shared = sorted({tile for window in case.windows for tile in window.tiles()}), Shared(case)
        return [SfnTask(self.store, self.plane, tile, shared) for tile in tiles]

    def _cover(self, case: SfnCase) -> SfnCoverage:
        tasks = self._tasks(case)
        receipts = self.runner.map(sfn_part, tasks, "Single-frequency network")
        self.ledger.receipts += receipts
        tiles = [
            Tile(task.tile, receipt.key, (), (), np.array(receipt.note["cell_counts"]))
            for task, receipt in zip(tasks, receipts, strict=True)
        ]
        window, no_numbers = CellWindow.around(case.windows), np.empty(0, np.int32)
        rasters = {
            name: TiledRaster(name, self.store, self.plane, window, tiles, no_numbers, nodata)
            for name, nodata in _NO_RESULT.items()
        }
        areas_km2 = (
            np.sum([tile.cell_counts for tile in tiles], axis=0) * (self.plane.resolution_m / 1000) ** 2
        )
        totals = {
            f"{kind}_{unit}": float(by_state[state])
            for unit, by_state in (("km2", areas_km2), ("people", self._people(tiles)))
            for kind, state in _KINDS.items()
        }
        return SfnCoverage(case.members.delay_us, rasters, totals)

    def _states(self, tile: Tile) -> np.ndarray:
        return self.store.read(tile.key, "service")[0]

    def _people(self, tiles: Sequence[Tile]) -> FloatArray:
        """By state. NaN if no cell that the network reaches has population data."""
        if (census := self.census) is None:
            return np.full(STATES, np.nan)
        with progress.tracking("People", len(tiles)) as advance:

            def count(tile: Tile) -> tuple[FloatArray, bool]:
                cells, states = CellCensus(census, self.plane.grid(tile.window)), self._states(tile)
                is_reached = states != OUTSIDE
                advance(1)
                people = np.bincount(states[is_reached], cells.people[is_reached], STATES).astype(float)
                return people, bool(cells.is_known[is_reached].any())

            people, has_data = zip(*map_threads(count, tiles, self.threads), strict=True)
        return np.sum(people, axis=0) if any(has_data) else np.full(STATES, np.nan)

    def _propose(self, case: SfnCase, given: SfnCoverage) -> SfnCoverage:
        """Judged on the whole raster: by people, or by area where there are none to count."""
        census = (
            self.census
            if given.totals["served_people"] + given.totals["self_interference_people"] > 0
            else None
        )
        measure = "people" if census else "km2"
        if not given.totals[f"self_interference_{measure}"]:
            return given

        def sample(pair: tuple[SfnTask, Tile]) -> tuple[Cells, FloatArray]:
            (task, tile), (_, is_known, cells) = pair, gather(pair[0])
            weights = np.isin(self._states(tile), (SERVED, SELF_INTERFERED)).astype(float)
            if census and weights.any():
                weights *= CellCensus(census, self.plane.grid(task.tile)).people
            return delays.weighted_sample(cells, weights[is_known])

        pairs = zip(self._tasks(case), given.rasters["service"].tiles, strict=True)
        cells, weights = delays.joined(map_threads(sample, pairs, self.threads))
        delays_us = delays.better_delays_us(case, cells, weights, self.threads)
        proposed = self._cover(replace(case, members=case.members._replace(delay_us=delays_us)))
        return proposed if proposed.totals[f"served_{measure}"] > given.totals[f"served_{measure}"] else given
