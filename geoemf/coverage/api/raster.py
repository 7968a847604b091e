"""The coverage raster of a site, with its areas, people and comparison with measurements."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from geoemf._core.geo import shapes
from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid, Raster
from geoemf._core.registry import field_models
from geoemf._core.run import memory
from geoemf._core.run.job import running
from geoemf._core.run.notices import Notice
from geoemf._core.run.parallel import map_threads, thread_count
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import JobResult, Provenance, give, notify, recording_silently
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.coverage.areas import Gap, ServedArea, find_gap, served_area
from geoemf.coverage.comparison import Comparison, Measurement, compare, positions_m
from geoemf.coverage.correction import Correction, require_medians
from geoemf.coverage.inputs.measurements import read_measurements
from geoemf.coverage.inputs.site_inputs import (
    announce_correction,
    chosen_antennas,
    site_propagation_data,
    site_settings,
    warn_of_double_allowance,
)
from geoemf.coverage.model import Model, find_model
from geoemf.coverage.predictor import Predictor
from geoemf.coverage.raster import fill_grid, warn_of_model_limits
from geoemf.coverage.receiver import field_over_power_db
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.coverage.sweep.ground import read_ground
from geoemf.coverage.sweep.layout import GroundArrays
from geoemf.coverage.tuning import Tuning, tune_model
from geoemf.errors import InputError
from geoemf.population.headcount import counted_area
from geoemf.site.model import Site
from geoemf.site.site_file import as_site
from geoemf.site.tables.coverage import MOST_THRESHOLDS, RANGES
from geoemf.terrain.tiles import tiles_under

if TYPE_CHECKING:
    from geoemf.population.cells import CellCensus

_LEAST_BYTES_PER_CELL = 24  # with the outlines and the files
_GENERAL_THRESHOLDS_DBUVM = (50.0, 70.0, 90.0)
_MOST_OUTLINES_AT_ONCE = 2  # each takes several copies of the raster
_MOST_GAP_POINTS = 2000


@dataclass(frozen=True, kw_only=True)
class CoverageResult(JobResult):
    """A coverage raster with its figures.

    Attributes
    ----------
    raster : Raster
        The strongest field of the `antennas` as float32 dB(µV/m). For line of sight it is 1 in sight and 0
        elsewhere. A cell without a result is NaN.
    areas : tuple of ServedArea
        The area in km², the outline and the people at or above each threshold, from the lowest.
    gap : Gap or None
        The cells within the radius that lack terrain or clutter.
    comparison : Comparison or None
        The predictions beside the measurements. After tuning, each is from a fit that did not see its area.
    tuning : Tuning or None
        The fitted `correction`, and the comparisons `untuned` and `held_out`.
    sight_height : Raster or None
        The least height above the ground, in m, from which an antenna is seen.
    power, link_margin : Raster or None
        With a stated receiver, the power at its input in dBm, and that power above its sensitivity in dB.
    settings : Settings
        The model and the receiver that were used.
    """

    site: Site
    antennas: tuple[Antenna, ...]
    settings: Settings
    surroundings: PropagationData
    raster: Raster
    areas: tuple[ServedArea, ...]
    gap: Gap | None
    comparison: Comparison | None
    provenance: Provenance
    tuning: Tuning | None = None
    sight_height: Raster | None = None

    @property
    def power(self) -> Raster | None:
        if not (self.settings.has_receiver and self.model.gives_field):
            return None
        over_db = field_over_power_db(self.settings, self.antennas[0].frequency_mhz)
        return Raster(self.raster.grid, self.raster.values - np.float32(over_db))

    @property
    def link_margin(self) -> Raster | None:
        if self.settings.rx_sensitivity_dbm is None or not (power := self.power):
            return None
        return Raster(power.grid, power.values - np.float32(self.settings.rx_sensitivity_dbm))

    @property
    def model(self) -> Model:
        return find_model(self.settings.model)

    @property
    def frame(self) -> LocalFrame:
        """Centred on the mast, as the raster is."""
        return LocalFrame(self.antennas[0].lat, self.antennas[0].lon)


def compute_coverage(
    site: Site | str | Path,
    *,
    antenna: str | None = None,
    thresholds_dbuvm: Sequence[float] = (),
    measurements: str | Path | None = None,
    tune: bool = False,
    buildings: bool | None = None,
    sight_height: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **overrides: Any,
) -> CoverageResult:
    """Compute a raster of field strength or line of sight around a site.

    What is given here prevails over the site's ``[coverage]`` table.

    Parameters
    ----------
    site : Site, str or Path
        The site, or the path of its file. It needs ``[data] dtm`` and an antenna.
    antenna : str, optional
        Name of the one antenna to map. By default each cell gets the strongest of the first antenna and the
        others of its frequency within 100 m.
    thresholds_dbuvm : sequence of float, optional
        Up to 12 field strengths to outline, -50 to 200 dB(µV/m). By default they are the minimum fields of the
        plan's service, or the field that a stated receiver needs.
    measurements : str or Path, optional
        A table of measured fields or levels to compare with.
    tune : bool, default False
        Fit a correction to the measurements, and apply it to the raster.
    buildings : bool, optional
        Whether the site's buildings are obstacles. By default ``[coverage] buildings`` decides.
    sight_height : bool, default False
        Also compute the height that a receiver needs for line of sight.
    threads : int, optional
        Number of threads, from 1. By default there is one for each core.
    progress : callable, optional
        Called as ``progress(step, share)``, where `share` runs from 0 to 1 in each step.
    cancel : threading.Event, optional
        Once it is set, the call raises `Cancelled`.
    **overrides
        Keys of ``[coverage]``: `model` (default "p1812"), `radius_km` (0.01 to 1000, default 50), `resolution_m`
        (1 to 10,000, default 50), `rx_height_m` (up to 3000, default 10), `time_percent` (1 to 50, default 50),
        `location_percent` (1 to 99, default 50), `location_spread_db`, `profile_step_m`, `delta_n`, `n0`,
        `warm_sea`, `rx_gain_dbi`, `rx_loss_db`, `rx_sensitivity_dbm` and `correction` (the path of a saved one).
        With ``exact=True`` each cell's whole profile is computed.

    Returns
    -------
    CoverageResult
        The raster, the area and people above each threshold, and the comparison with the measurements.

    Raises
    ------
    InputError
        If an input is wrong or outside the model's ranges, or no cell has a result.
    MissingTerrainError
        If there is no terrain at the mast.
    Cancelled
        If `cancel` is set.
    """
    with running(progress, cancel) as record:
        site, threads = as_site(site), thread_count(threads)
        if tune and overrides.get("correction"):
            raise InputError("Tuning starts from the model itself. Give either tune or a correction.")
        settings, surroundings = (
            site_settings(site, overrides | ({"correction": False} if tune else {})),
            site_propagation_data(site, "a coverage raster", buildings),
        )
        antennas = chosen_antennas(site, surroundings.terrain, antenna)
        frame = LocalFrame(antennas[0].lat, antennas[0].lon)
        grid = Grid.around(frame, settings.radius_m, settings.resolution_m)
        memory.require_room(grid.rows * grid.columns, _LEAST_BYTES_PER_CELL)
        thresholds = _thresholds(site, antennas[0], settings, thresholds_dbuvm)
        measured = _measurements(site, antennas[0], settings, measurements)
        if tune:
            _require_tunable(measured, settings)
        census = _census(site, grid)

        ground = read_ground(surroundings, frame, settings, threads)
        warn_of_model_limits(ground, surroundings, settings)
        predict = functools.partial(_predict, surroundings, ground, antennas, settings)
        comparison, tuning = compare(measured, frame, settings, predict) if measured else None, None
        if tune and comparison:
            tuning = _tuning(site, surroundings, ground, antennas, settings, comparison)
            settings, comparison = replace(settings, correction=tuning.correction), tuning.held_out
        announce_correction(settings, surroundings, antennas[0])
        fields = (
            fill_grid(Predictor(surroundings, ground, a, settings), frame, grid, threads).values
            for a in antennas
        )
        raster = Raster(grid, functools.reduce(np.maximum, fields))

        heights = (
            fill_grid(_height_predictor(surroundings, ground, antennas, settings), frame, grid, threads)
            if sight_height
            else None
        )
        gap = find_gap(raster, settings.radius_m)
        if gap:
            _report_gap(gap, grid, frame, surroundings)
        area_above = functools.partial(
            served_area, raster, radius_m=settings.radius_m, gap=gap, census=census
        )
        areas = map_threads(area_above, thresholds, min(threads, _MOST_OUTLINES_AT_ONCE))
        _warn_of_limits(areas, settings)
        return CoverageResult(
            site=site,
            antennas=antennas,
            settings=settings,
            surroundings=surroundings,
            raster=raster,
            areas=tuple(areas),
            gap=gap,
            comparison=comparison,
            tuning=tuning,
            sight_height=heights,
            provenance=record.provenance(),
        )


def _height_predictor(
    surroundings: PropagationData,
    ground: GroundArrays,
    antennas: Sequence[Antenna],
    settings: Settings,
) -> Predictor:
    """The sectors share a place, so the highest of them is seen first."""
    from geoemf.coverage.models.los import Heights

    highest = max(antennas, key=lambda antenna: (antenna.ground_asl_m or 0) + antenna.height_agl_m)
    return Predictor(surroundings, ground, highest, settings, replace(find_model("los"), cell_model=Heights))


def _thresholds(
    site: Site, antenna: Antenna, settings: Settings, given: Sequence[float]
) -> list[float | None]:
    low, high = RANGES["thresholds_dbuvm"]
    if len(given) > MOST_THRESHOLDS or not all(low <= level <= high for level in given):
        levels = ", ".join(f"{level:g}" for level in given)
        raise InputError(f"thresholds_dbuvm = {levels}: give up to {MOST_THRESHOLDS}, each {low} to {high}.")
    if not find_model(settings.model).gives_field:
        return [None]
    chosen = given or site.coverage.thresholds_dbuvm
    if not chosen and settings.rx_sensitivity_dbm is not None:
        chosen = [
            round(settings.rx_sensitivity_dbm + field_over_power_db(settings, antenna.frequency_mhz), 2)
        ]
    chosen = chosen or _service_thresholds(site, antenna, settings)
    return [*sorted(set(map(float, chosen)))]


def _service_thresholds(site: Site, antenna: Antenna, settings: Settings) -> Sequence[float]:
    """The minimum fields of the plan's service, if the antenna is in its band."""
    from geoemf.services.inputs.planning import site_planning
    from geoemf.services.registry import in_band

    if not in_band(site.plan.service, antenna.frequency_mhz):
        notify("thresholds-for-no-service", frequency_mhz=antenna.frequency_mhz, service=site.plan.service)
        return _GENERAL_THRESHOLDS_DBUVM
    service = site_planning(site).service(site.plan.service, antenna.frequency_mhz)
    warn_of_double_allowance(service, settings)
    return [
        round(level, 1)
        for level in (service.emin_dbuvm, service.urban_dbuvm, service.city_dbuvm)
        if level is not None
    ]


def _measurements(
    site: Site, antenna: Antenna, settings: Settings, given: str | Path | None
) -> tuple[Measurement, ...]:
    gives_field = find_model(settings.model).gives_field
    if given and not gives_field:
        raise InputError(
            f"{given}: line of sight gives no field to compare with. Use the model {' or '.join(field_models())}."
        )
    path = given or site.coverage.measurements
    if not (path and gives_field):
        return ()
    over_db = None if settings.rx_gain_dbi is None else field_over_power_db(settings, antenna.frequency_mhz)
    return read_measurements(Path(path), site.data.encoding, LocalFrame(antenna.lat, antenna.lon), over_db)


def _require_tunable(measured: Sequence[Measurement], settings: Settings) -> None:
    if not measured:
        raise InputError(
            "Tuning needs measurements, and a model that gives a field. Name them with --measurements."
        )
    require_medians(settings.time_percent, settings.location_percent)


def _tuning(
    site: Site,
    surroundings: PropagationData,
    ground: GroundArrays,
    antennas: Sequence[Antenna],
    settings: Settings,
    untuned: Comparison,
) -> Tuning:
    """A correction that takes back the whole loss gives free space, with the same pattern."""
    frame = LocalFrame(antennas[0].lat, antennas[0].lon)
    lossless = Correction(
        model=settings.model,
        offset_db=0.0,
        slope_db=0.0,
        loss_share=1.0,
        distance_km=(1.0, 1.0),
        loss_db=(-math.inf, math.inf),
        site=site.location.name,
        lat=round(frame.lat, 7),
        lon=round(frame.lon, 7),
        frequency_mhz=antennas[0].frequency_mhz,
        has_clutter=surroundings.clutter is not None,
    )
    predict = functools.partial(
        _predict, surroundings, ground, antennas, replace(settings, correction=lossless)
    )
    loss_db = (
        compare(untuned.measurements, frame, settings, predict).predicted_dbuvm - untuned.predicted_dbuvm
    )
    return tune_model(untuned, positions_m(untuned.measurements, frame), loss_db, lossless)


def _census(site: Site, grid: Grid) -> CellCensus | None:
    if not (site.data.settlements or site.data.gazetteer or site.data.population_grid):
        return None
    from geoemf.population.inputs.settlements import site_population

    population = site_population(site, shapes.grid_bounds_deg(grid))
    return population.on_grid(grid) if population else None


def _predict(
    surroundings: PropagationData,
    ground: GroundArrays,
    antennas: Sequence[Antenna],
    settings: Settings,
    receivers_m: FloatArray,
    height_agl_m: float,
) -> FloatArray:
    exact = replace(settings, exact=True, rx_height_m=height_agl_m)
    return np.max(
        [Predictor(surroundings, ground, one, exact).exactly(receivers_m) for one in antennas], axis=0
    )


def _report_gap(gap: Gap, grid: Grid, frame: LocalFrame, surroundings: PropagationData) -> None:
    """Say what is missing and how to get it. A raster that is all gap is refused."""
    cells = np.flatnonzero(gap.mask)
    rows, columns = np.divmod(cells[:: len(cells) // _MOST_GAP_POINTS + 1], grid.columns)
    lat, lon = frame.to_lat_lon(grid.x_m[columns], grid.y_m[rows])
    with recording_silently():
        lacks_terrain = np.isnan(surroundings.terrain.heights_m(lat, lon, grid.resolution_m))
    causes = [Notice("paths-lack-clutter")] if surroundings.clutter else []
    if lacks_terrain.any() or not causes:
        chosen = lacks_terrain if lacks_terrain.any() else slice(None)
        tiles = tiles_under(lat[chosen], lon[chosen])
        command = surroundings.terrain.fetch_command(tiles)
        causes.insert(0, Notice("paths-lack-terrain", {"tiles": tiles, "command": command}))
    if gap.share > 0.999:
        raise InputError(" ".join(["No cell has a result.", *(cause.text() for cause in causes)]))
    notify("cells-without-result", count=len(cells), percent=100 * gap.share, cause=causes[0])
    for cause in causes[1:]:
        give(cause)


def _warn_of_limits(areas: Sequence[ServedArea], settings: Settings) -> None:
    if cut := [area for area in areas if area.rim_share]:
        notify(
            "area-cut-off" if cut[0].threshold_dbuvm is not None else "sight-cut-off",
            radius_km=settings.radius_km,
            threshold_dbuvm=cut[0].threshold_dbuvm,
            rim_percent=max(cut[0].rim_share * 100, 0.1),
        )
    if areas[0].headcount and areas[0].area_km2:
        field = areas[0].threshold_dbuvm
        areas[0].headcount.warn_of_gaps(
            counted_area("in_sight") if field is None else counted_area("above", field_dbuvm=field)
        )
