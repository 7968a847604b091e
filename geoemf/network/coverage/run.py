"""A network's coverage in three stages: each station's field, each one's margin, then each tile."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS

from geoemf._core.geo.shapes import bounds_around
from geoemf._core.run.progress import check_cancel
from geoemf._core.run.provenance import notify
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.errors import InputError
from geoemf.network.coverage.fields import (
    CURVES_RX_HEIGHT_M,
    HEFF_REACH_KM,
    FieldTask,
    Transmitter,
    field_part,
)
from geoemf.network.coverage.gaps import station_faults, warn_of_unmapped
from geoemf.network.coverage.interferers import Interferers, by_curves, find_interferers
from geoemf.network.coverage.margins import MarginTask, Neighbour, margin_part
from geoemf.network.coverage.servers import NO_RESULT, STATES, Server, Tile, TiledRaster, TileTask, tile_part
from geoemf.network.coverage.tiling import CellWindow, Plane, StoredRaster, common_crs
from geoemf.network.parts.fingerprints import TerrainMarks
from geoemf.network.parts.outcomes import Fault, Ledger
from geoemf.network.parts.runner import Runner, Shared
from geoemf.network.parts.store import PartStore, Receipt, key_of
from geoemf.network.sfn.networks import Grouping, members_of, reception_of
from geoemf.network.sfn.tiles import MemberRasters, SfnCase
from geoemf.plan.contours.field import Propagation
from geoemf.plan.contours.sea import coast_around, declared_sea
from geoemf.propagation.p1546 import closed_form_curves
from geoemf.services.planning import Planning

_MEDIAN_PERCENT = 50.0
_READ_MARGIN_M = 2000.0  # the sweep reads a little beyond its circle
_COAST_REACH_M = 50_000.0  # P.1812 asks how near the sea is


@dataclass(frozen=True)
class Served:
    """A station that was calculated."""

    transmitter: Transmitter
    is_cut_off: bool  # it still serves at the radius
    is_partial: bool
    interferers: int


@dataclass(frozen=True)
class NetworkRun:
    """`Tile.indices` are places in `stations`."""

    stations: tuple[Served, ...]
    tiles: tuple[Tile, ...]
    rasters: dict[str, TiledRaster]
    sfn_cases: dict[tuple[int, ...], tuple[list[Transmitter], SfnCase]]  # by each network's numbers

    @property
    def cell_counts(self) -> NDArray[np.int64]:
        """[each station and then the network, state]"""
        counts = np.zeros((len(self.stations) + 1, STATES), np.int64)
        for tile in self.tiles:
            counts[[*tile.indices, -1]] += tile.cell_counts
        return counts


@dataclass(frozen=True)
class CoverageStages:
    """`surroundings_mark` stands for all of the surroundings but the terrain."""

    store: PartStore
    runner: Runner
    ledger: Ledger
    settings: Settings
    planning: Planning
    surroundings: PropagationData
    surroundings_mark: object

    def cover(
        self,
        transmitters: Sequence[Transmitter],
        preferred_crs: CRS | None,
        networks: Sequence[Grouping] = (),
    ) -> NetworkRun | None:
        """None if no station could be calculated."""
        plane = self._plane(transmitters, preferred_crs)
        model = self._curves_model(transmitters)
        tasks = self._field_tasks(transmitters, plane, model)
        receipts = self._fields(tasks, "Fields")
        if not receipts:
            return None
        left_out = [self._by_curves(task) for index, task in enumerate(tasks) if index not in receipts]
        tasks, fields = [tasks[index] for index in receipts], list(receipts.values())
        calculated = [
            _with_heights(task.transmitter, field) for task, field in zip(tasks, fields, strict=True)
        ]
        unmapped = [task.transmitter for task in left_out]
        interferers = find_interferers(calculated, unmapped, self.planning, model, self.settings.radius_km)
        everyone = [*calculated, *unmapped]
        warn_of_unmapped(everyone, interferers)
        uses_curves = any(len(o.indices) for o in interferers) or not all(t.antenna for t in calculated)
        if uses_curves and self.surroundings.sea and self.surroundings.terrain.sea_area is None:
            notify("sea-mask-unused")
        margins = self._margins([*tasks, *left_out], fields, interferers)
        stations, servers = [], []
        for task, field, margin, others in zip(tasks, fields, margins, interferers, strict=True):
            threshold_dbuvm = task.transmitter.service.emin_dbuvm
            is_cut_off = field.note["rim_dbuvm"] >= threshold_dbuvm
            disturbing = [everyone[index] for index in others.indices]
            faults = station_faults(task.transmitter, field, margin, disturbing, self.surroundings.terrain)
            self.ledger.faults += faults
            stations.append(Served(task.transmitter, is_cut_off, bool(faults), len(others.indices)))
            servers.append(Server(_stored(task, field), _stored(task, margin), threshold_dbuvm))
        window = CellWindow.around(task.window for task in tasks)
        plane.grid(window)  # refuses a raster beyond the ceiling before its tiles are made
        tiles = self._tiles(servers)
        numbers = np.array([transmitter.number for transmitter in calculated], np.int32)
        rasters = {
            name: TiledRaster(name, self.store, plane, window, tiles, numbers, nodata)
            for name, nodata in NO_RESULT.items()
        }
        cases = {
            network.numbers: self._sfn_case(network, everyone, tasks, servers, model)
            for network in networks
            if set(network.numbers) & set(numbers.tolist())
        }
        return NetworkRun(tuple(stations), tiles, rasters, cases)

    def _sfn_case(
        self,
        network: Grouping,
        everyone: list[Transmitter],
        tasks: list[FieldTask],
        servers: list[Server],
        model: Propagation,
    ) -> tuple[list[Transmitter], SfnCase]:
        """Its transmitters in the table's order. Those of `everyone` beyond the `servers` only interfere."""
        places = {one.number: index for index, one in enumerate(everyone)}
        indices = [places[number] for number in network.numbers if number in places]
        mapped = [index for index in indices if index < len(servers)]
        rare_percent = float(self.planning.values.summation.tropospheric_time_percent)
        steady, rare = (
            self._interfering_fields(tasks, mapped, share) for share in (_MEDIAN_PERCENT, rare_percent)
        )
        rasters = {i: MemberRasters(steady[i], rare[i], servers[i].field, servers[i].margin) for i in mapped}
        transmitters, needs = [everyone[index] for index in indices], network.service.digital
        if names := [one.station.name for one in transmitters if one.has_assumed_heights]:
            notify("interferer-heights-assumed", names=names)
        assert needs
        members = members_of(transmitters, tasks[0].plane, model, self.settings.radius_km, rare_percent)
        reception = reception_of(network, self.planning)
        return transmitters, SfnCase(
            members, reception, tuple(map(rasters.get, indices)), needs.location_margin_db
        )

    def _plane(self, transmitters: Sequence[Transmitter], preferred_crs: CRS | None) -> Plane:
        """A mistyped position lies off the terrain, and must not choose the projection."""
        places = [(transmitter.station.lat, transmitter.station.lon) for transmitter in transmitters]
        on_terrain = [place for place in places if self.surroundings.terrain.files_under(*place)]
        lats, lons = np.array(on_terrain or places).T
        return Plane(common_crs(lats, lons, preferred_crs), float(self.settings.resolution_m))

    def _curves_model(self, transmitters: Sequence[Transmitter]) -> Propagation:
        """For stations that have only effective heights, and for interferers beyond their radius."""
        terrain, places = self.surroundings.terrain, [(t.station.lat, t.station.lon) for t in transmitters]
        middle = sorted(places)[len(places) // 2]
        coast = coast_around(declared_sea(terrain.sea_area, terrain.sea_tiles), *middle)
        return Propagation(self.surroundings.curves or closed_form_curves(), coast, self.settings.warm_sea)

    def _field_tasks(
        self, transmitters: Sequence[Transmitter], plane: Plane, model: Propagation
    ) -> list[FieldTask]:
        terrain, tasks = self.surroundings.terrain, []
        marks, shared = TerrainMarks(terrain), Shared(self.surroundings)
        reach_m = max(self.settings.radius_m, 1000 * HEFF_REACH_KM) + _READ_MARGIN_M
        reach_m += _COAST_REACH_M if terrain.sea_tiles or terrain.sea_area is not None else 0
        shared_mark = key_of(self.surroundings_mark, self.surroundings.curves)
        curves, coast_mark = Shared(model), key_of(model.coast)
        for transmitter in transmitters:
            check_cancel()
            lat, lon = transmitter.station.lat, transmitter.station.lon
            try:
                window = plane.disc(lat, lon, self.settings.radius_m)
            except InputError as error:
                self.ledger.faults.append(Fault("left-out", f"{transmitter.place}: {error}"))
                continue
            ground = marks.within(bounds_around(lat, lon, reach_m)) if transmitter.antenna else coast_mark
            mark = key_of(shared_mark, ground)
            tasks.append(
                FieldTask(self.store, plane, window, transmitter, self.settings, shared, mark, curves)
            )
        return tasks

    def _fields(self, tasks: list[FieldTask], description: str) -> dict[int, Receipt]:
        outcomes = self.runner.map(field_part, tasks, description)
        return self.ledger.enter(outcomes, [task.transmitter.place for task in tasks])

    def _by_curves(self, task: FieldTask) -> FieldTask:
        """A station that is left out serves nobody, but it is still on the air."""
        return dataclasses.replace(
            task,
            transmitter=by_curves(task.transmitter, self.surroundings.terrain),
            settings=dataclasses.replace(self.settings, rx_height_m=CURVES_RX_HEIGHT_M),
            ground_mark=key_of(task.ground_mark, task.curves_model.value.coast),
        )

    def _interfering_fields(
        self, tasks: list[FieldTask], indices: list[int], time_percent: float
    ) -> dict[int, StoredRaster]:
        """Protection ratios go with median fields, whatever shares the wanted field is asked for."""
        chosen = {index: _at_percentages(tasks[index], time_percent) for index in indices}
        finished = {receipt.key for receipt in self.ledger.receipts}
        if missing := [task for task in chosen.values() if task.key not in finished]:
            outcomes = self.runner.map(field_part, missing, "Interfering fields")
            for task, outcome in zip(missing, outcomes, strict=True):
                if not isinstance(outcome, Receipt):  # its first field succeeded, so an input has gone away
                    raise InputError(f"{task.transmitter.place}: {outcome.problem}")
                self.ledger.receipts.append(outcome)
        return {index: StoredRaster(task.key, task.window) for index, task in chosen.items()}

    def _margins(
        self, tasks: list[FieldTask], fields: list[Receipt], interferers: list[Interferers]
    ) -> list[Receipt]:
        """The `tasks` beyond those that have `fields` only interfere."""
        near = sorted({int(others.indices[row]) for others in interferers for row in others.near_rows})
        rare_percent = float(self.planning.values.summation.tropospheric_time_percent)
        steady = self._interfering_fields(tasks, near, _MEDIAN_PERCENT)
        tropospheric = self._interfering_fields(tasks, near, rare_percent)
        margin_tasks = []
        for task, field, others in zip(tasks[: len(fields)], fields, interferers, strict=True):
            frame, neighbours = task.transmitter.frame, []
            for row in others.near_rows:
                index = int(others.indices[row])
                station = tasks[index].transmitter.station
                east_m, north_m = map(float, frame.to_local(station.lat, station.lon))
                neighbours.append(Neighbour(row, east_m, north_m, steady[index], tropospheric[index]))
            margin_tasks.append(
                MarginTask(
                    self.store,
                    task.plane,
                    frame,
                    self.settings.radius_m,
                    _stored(task, field),
                    others.setting,
                    tuple(neighbours),
                )
            )
        receipts = self.runner.map(margin_part, margin_tasks, "Interference")
        self.ledger.receipts += receipts
        return receipts

    def _tiles(self, servers: list[Server]) -> tuple[Tile, ...]:
        members: dict[CellWindow, list[int]] = {}
        for index, server in enumerate(servers):
            for tile in server.field.window.tiles():
                members.setdefault(tile, []).append(index)
        tasks = [
            TileTask(self.store, tile, tuple(servers[i] for i in members[tile])) for tile in sorted(members)
        ]
        receipts = self.runner.map(tile_part, tasks, "Tiles")
        self.ledger.receipts += receipts
        return tuple(
            Tile(
                task.tile,
                receipt.key,
                tuple(members[task.tile]),
                tuple(server.field.window & task.tile for server in task.servers),
                np.array(receipt.note["cell_counts"]),
            )
            for task, receipt in zip(tasks, receipts, strict=True)
        )


def _at_percentages(task: FieldTask, time_percent: float) -> FieldTask:
    settings = dataclasses.replace(task.settings, time_percent=time_percent, location_percent=_MEDIAN_PERCENT)
    return task if settings == task.settings else dataclasses.replace(task, settings=settings)


def _stored(task: FieldTask, receipt: Receipt) -> StoredRaster:
    return StoredRaster(receipt.key, task.window)


def _with_heights(transmitter: Transmitter, field: Receipt) -> Transmitter:
    station = dataclasses.replace(transmitter.station, heff_m=np.array(field.note["heff_m"]))
    return dataclasses.replace(transmitter, station=station)
