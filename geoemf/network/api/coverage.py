"""The coverage of many stations on one grid, with the people whom they serve."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
from geopandas import GeoDataFrame
from pyproj import CRS

from geoemf._core.geo.geodesy import parse_crs
from geoemf._core.geo.shapes import grid_bounds_deg
from geoemf._core.registry import field_models
from geoemf._core.run import memory, size_limits
from geoemf._core.run.job import running
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import JobResult, Provenance, notify, record_input
from geoemf._core.text_files import require_file
from geoemf.coverage.inputs.site_inputs import site_propagation_data, site_settings, warn_of_double_allowance
from geoemf.coverage.model import find_model
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.errors import InputError
from geoemf.network.coverage import tables
from geoemf.network.coverage.fields import Transmitter
from geoemf.network.coverage.people import People, count_people
from geoemf.network.coverage.run import CoverageStages, NetworkRun
from geoemf.network.coverage.servers import TiledRaster
from geoemf.network.inputs.settings import NetworkSettings, Places, load_settings
from geoemf.network.inputs.transmitters import network_transmitters
from geoemf.network.parts.fingerprints import file_mark, local_files
from geoemf.network.parts.outcomes import Fault, Ledger, Parts
from geoemf.network.parts.runner import open_runner
from geoemf.network.parts.store import PartStore
from geoemf.network.sfn.networks import find_networks
from geoemf.network.sfn.run import SfnResult, SfnStage
from geoemf.population.inputs.settlements import site_population
from geoemf.services.inputs.planning import site_planning
from geoemf.services.inputs.stations import read_stations
from geoemf.terrain.mosaic import Terrain

_NOTABLE_SHARE = 0.005
_LEAST_BYTES_PER_CELL = 8  # the ground and the field
_OVERLAY_KEYS = {
    "clutter",
    "land_cover",
    "land_cover_legend",
    "land_cover_heights_m",
    "clutter_default_m",
    "sea_mask",
    "buildings",
    "building_default_m",
}


@dataclass(frozen=True)
class NetworkCoverage(JobResult):
    """The coverage of many stations on one grid.

    Attributes
    ----------
    rasters : mapping of str to TiledRaster
        ``"field"``, ``"best_server"``, ``"servers"`` and ``"margin"``. They are read from the folder of parts when
        they are asked for, so that folder must remain.
    stations : GeoDataFrame
        The area in km² and the people that each station serves.
    settlements, station_settlements : DataFrame or None
        The people served in each settlement, in all and by each station. They are None without population data.
    totals : mapping of str to float
        The whole network's areas and people, NaN where they are not known.
    sfns : tuple of SfnResult
        Each single-frequency network, with its `given` delays and any `proposed` ones.
    faults : tuple of Fault
        The rows that were left out, or calculated only in part.
    """

    name: str
    settings: Settings
    rasters: Mapping[str, TiledRaster]
    stations: gpd.GeoDataFrame
    settlements: gpd.GeoDataFrame | None
    station_settlements: pd.DataFrame | None
    totals: Mapping[str, float]
    faults: tuple[Fault, ...]
    terrain: Terrain
    notice: str
    parts: Parts
    provenance: Provenance
    sfns: tuple[SfnResult, ...] = ()

    @property
    def is_complete(self) -> bool:
        return not self.faults


def compute_network(
    stations: str | Path,
    *,
    parts: str | Path,
    dtm: Places | None = None,
    settlements: str | Path | GeoDataFrame | None = None,
    settings: str | Path | None = None,
    crs: CRS | str | None = None,
    propose_delays: bool = False,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **overrides: Any,
) -> NetworkCoverage:
    """Map many stations together: the strongest field, the best server, interference and the people served.

    Parameters
    ----------
    stations : str or Path
        A table of stations, or a file of ITU notices.
    parts : str or Path
        Folder that keeps the finished parts, so that a later run can reuse them. Nothing else is written.
    dtm : str, Path or sequence of them, optional
        Files, folders or URLs of the terrain. By default it is that of the `settings`.
    settlements : str or Path, optional
        A layer or table of settlements whose people are counted.
    settings : str or Path, optional
        A file with the tables ``[data]``, ``[plan]``, ``[coverage]`` and ``[sfn]`` of a site file.
    crs : CRS or str, optional
        Coordinate system of the rasters, which is used if it is true to scale within 0.5 % at every station. The
        default is the middle UTM zone.
    propose_delays : bool, default False
        Seek static delays with which each single-frequency network serves more people.
    scheduler : str, optional
        Address of a Dask scheduler. By default the work runs on this machine.
    threads : int, optional
        Number of local threads, from 1. By default there is one for each core.
    progress : callable, optional
        Called as ``progress(step, share)``, where `share` runs from 0 to 1 in each step.
    cancel : threading.Event, optional
        Once it is set, the call raises `Cancelled`.
    **overrides
        Keys of ``[coverage]``, such as `model`, `radius_km` and `resolution_m`, as for `compute_coverage`.

    Returns
    -------
    NetworkCoverage
        The rasters and tables. A bad row does not raise an error, but is listed in `faults`.

    Raises
    ------
    InputError
        If a setting or a whole file is wrong, or no station can be calculated.
    OutputError
        If the parts cannot be written.
    Cancelled
        If `cancel` is set. The finished parts are kept.
    """
    with running(progress, cancel) as record:
        site = load_settings(settings).on_terrain(dtm).overridden("data", settlements=settlements)
        sweep_settings, surroundings = _sweep_inputs(site, overrides, is_local=scheduler is None)
        planning, listed = site_planning(site), read_stations(Path(stations), site.data.encoding)
        transmitters, faults = network_transmitters(listed.stations, planning, site.data.encoding)
        ledger = Ledger([*(Fault("left-out", str(error)) for error in listed.faults), *faults])
        if not transmitters:
            raise ledger.nothing_done_error(stations, "station")
        networks = find_networks(transmitters, planning, site.sfn)
        if propose_delays and not networks:
            raise InputError(
                f"{stations} has no single-frequency network to propose delays for. Give two or more stations of "
                "DVB-T, DVB-T2 or DAB on one channel the same name in a column sfn."
            )
        _require_population_files(site)
        _warn_of_settings(site, sweep_settings, transmitters)
        store, overlays = PartStore.open(parts), _overlay_files(site)
        mark: list[object] = [
            site.coverage.model_dump(include=_OVERLAY_KEYS),
            [file_mark(path) for path in overlays],
        ]
        mark += [site.data.buildings, site.buildings] if site.coverage.buildings else []
        with open_runner(
            scheduler, threads, store, [*local_files(surroundings.terrain), *overlays]
        ) as runner:
            run = CoverageStages(store, runner, ledger, sweep_settings, planning, surroundings, mark)
            coverage = run.cover(transmitters, None if crs is None else parse_crs(crs), networks)
            if coverage is None:
                raise ledger.nothing_done_error(stations, "station")
            field = coverage.rasters["field"]
            population = site_population(site, grid_bounds_deg(field.grid))
            census = population.in_crs(field.grid.crs) if population and networks else None
            stage = SfnStage(store, runner, ledger, field.plane, census, threads)
            sfns = tuple(
                stage.result(network, *coverage.sfn_cases[network.numbers], proposes=propose_delays)
                for network in networks
                if network.numbers in coverage.sfn_cases
            )
        people = count_people(coverage, population, threads) if population else None
        figures = tables.service_figures(coverage, people)
        table = tables.station_table(coverage, figures, sweep_settings.model)
        _warn_of_limits(coverage, people, sweep_settings.radius_km)
        return NetworkCoverage(
            name=Path(stations).stem,
            settings=sweep_settings,
            rasters=coverage.rasters,
            stations=table,
            settlements=people and tables.settlement_table(people),
            station_settlements=people and tables.station_settlement_table(people, table),
            totals=tables.network_totals(figures, people),
            faults=tuple(ledger.faults),
            terrain=surroundings.terrain,
            notice=site.data.notice or "",
            parts=ledger.parts,
            provenance=record.provenance(),
            sfns=sfns,
        )


def _sweep_inputs(
    site: NetworkSettings, overrides: dict[str, Any], *, is_local: bool
) -> tuple[Settings, PropagationData]:
    if site.coverage.correction or overrides.get("correction"):
        notify("network-ignores-correction")
    settings = site_settings(site, overrides | {"correction": False})
    if not find_model(settings.model).gives_field:
        raise InputError(
            f"model = '{settings.model}' gives no field to compare stations by. Use {' or '.join(field_models())}."
        )
    cells = (2 * settings.radius_m / settings.resolution_m) ** 2
    size_limits.GRID_CELLS.check(cells, "One station's circle")
    if is_local:
        memory.require_room(cells, _LEAST_BYTES_PER_CELL)
    if not site.data.dtm:
        raise InputError("A network needs terrain. Name it with --dtm; 'geoemf dtm fetch' downloads some.")
    return settings, site_propagation_data(site, "a network")


def _require_population_files(site: NetworkSettings) -> None:
    """People are counted last, but a mistyped path should not wait for that."""
    data = site.data
    layers = [layer for layer in (data.settlements, data.population_grid) if layer and not layer.features]
    for path in (data.gazetteer, *(path for layer in layers for path in layer.paths)):
        if path and not path.exists():
            require_file(path, "population data")


def _warn_of_settings(site: NetworkSettings, settings: Settings, transmitters: list[Transmitter]) -> None:
    """Keys that mean less here than for a single site."""
    if site.coverage.thresholds_dbuvm:
        notify("network-ignores-thresholds")
    if site.data.stations:
        notify("network-ignores-station-list")
    if settings.rx_height_m != 10 and len(transmitters) > 1:
        notify(
            "margins-too-high" if settings.rx_height_m > 10 else "margins-too-low",
            rx_height_m=settings.rx_height_m,
        )
    for transmitter in transmitters:
        warn_of_double_allowance(transmitter.service, settings)


def _overlay_files(site: NetworkSettings) -> list[Path]:
    paths = [*site.coverage.clutter, *site.coverage.land_cover, *site.coverage.sea_mask]
    paths += site.data.buildings.paths if site.coverage.buildings and site.data.buildings else ()
    for path in paths:
        record_input(path)
    return paths


def _warn_of_limits(coverage: NetworkRun, people: People | None, radius_km: float) -> None:
    if names := [served.transmitter.station.name for served in coverage.stations if served.is_cut_off]:
        notify("stations-cut-off", radius_km=radius_km, count=len(names), names=names)
    if people is None:
        notify("network-without-settlements")
        return
    if people.no_data_share[-1] >= _NOTABLE_SHARE:
        notify("network-area-without-settlements", percent=people.no_data_share[-1] * 100)
    if len(unknown := people.settlements["name"][people.settlements["population"].isna()]):
        notify("network-population-unknown", names=unknown)
