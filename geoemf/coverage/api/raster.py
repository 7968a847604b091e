"""The coverage raster of a site, with its areas, people and comparison with measurements."""

from __future__ import annotations

import functools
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
from geoemf._core.run.parallel import map_threads, thread_count
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import JobResult, Provenance, recording_silently, warn
from geoemf._core.units import FloatArray
from geoemf.antenna.model import Antenna
from geoemf.coverage.areas import Gap, ServedArea, find_gap, served_area
from geoemf.coverage.comparison import Comparison, Measurement, compare
from geoemf.coverage.inputs.measurements import read_measurements
from geoemf.coverage.inputs.site_inputs import (
    chosen_antennas,
    site_propagation_data,
    site_settings,
    warn_of_double_allowance,
)
from geoemf.coverage.model import Model, find_model
from geoemf.coverage.predictor import Predictor
from geoemf.coverage.raster import fill_grid, warn_of_model_limits
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.coverage.sweep.ground import read_ground
from geoemf.coverage.sweep.layout import GroundArrays
from geoemf.errors import InputError
from geoemf.site.model import Site
from geoemf.site.site_file import as_site
from geoemf.site.tables.coverage import MOST_THRESHOLDS, RANGES

if TYPE_CHECKING:
    from geoemf.population.cells import CellCensus

_LEAST_BYTES_PER_CELL = 24  # with the outlines and the files
_GENERAL_THRESHOLDS_DBUVM = (50.0, 70.0, 90.0)
_MOST_OUTLINES_AT_ONCE = 2  # each takes several copies of the raster
_MOST_GAP_POINTS = 2000


@dataclass(frozen=True, kw_only=True)
class CoverageResult:
    """`raster` is float32 dB(µV/m), the strongest of the `antennas`; for line of sight it is 1 and 0.

    NaN is no result. `areas` rise by threshold.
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
    threads: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **overrides: Any,
) -> CoverageResult:
    """What is given here prevails over [coverage]. `overrides` are fields of `coverage.settings.Settings`."""
    with running(progress, cancel) as record:
        site, threads = as_site(site), thread_count(threads)
        settings, surroundings = (
            site_settings(site, overrides),
            site_propagation_data(site, "a coverage raster"),
        )
        antennas = chosen_antennas(site, surroundings.terrain, antenna)
        frame = LocalFrame(antennas[0].lat, antennas[0].lon)
        grid = Grid.around(frame, settings.radius_m, settings.resolution_m)
        memory.require_room(grid.rows * grid.columns, _LEAST_BYTES_PER_CELL)
        thresholds = _thresholds(site, antennas[0], settings, thresholds_dbuvm)
        measured = _measurements(site, settings, measurements)
        census = _census(site, grid)

        ground = read_ground(surroundings, frame, settings, threads)
        warn_of_model_limits(ground, surroundings, settings)
        fields = (
            fill_grid(Predictor(surroundings, ground, a, settings), frame, grid, threads).values
            for a in antennas
        )
        raster = Raster(grid, functools.reduce(np.maximum, fields))
        predict = functools.partial(_predict, surroundings, ground, antennas, settings)
        comparison = compare(measured, frame, settings, predict) if measured else None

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
            provenance=record.provenance(),
        )


def _thresholds(
    site: Site, antenna: Antenna, settings: Settings, given: Sequence[float]
) -> list[float | None]:
    low, high = RANGES["thresholds_dbuvm"]
    if len(given) > MOST_THRESHOLDS or not all(low <= level <= high for level in given):
        levels = ", ".join(f"{level:g}" for level in given)
        raise InputError(f"thresholds_dbuvm = {levels}: give up to {MOST_THRESHOLDS}, each {low} to {high}.")
    if not find_model(settings.model).gives_field:
        return [None]
    chosen = given or site.coverage.thresholds_dbuvm or _service_thresholds(site, antenna, settings)
    return [*sorted(set(map(float, chosen)))]


def _service_thresholds(site: Site, antenna: Antenna, settings: Settings) -> Sequence[float]:
    """The minimum fields of the plan's service, if the antenna is in its band."""
    from geoemf.services.inputs.planning import site_planning
    from geoemf.services.planning import in_band

    if not in_band(site.plan.service, antenna.frequency_mhz):
        warn(
            f"{antenna.frequency_mhz:g} MHz is outside the band of {site.plan.service}, so the thresholds stand for "
            "no service. Give yours as [coverage] thresholds_dbuvm, or set [plan] service."
        )
        return _GENERAL_THRESHOLDS_DBUVM
    service = site_planning(site).service(site.plan.service, antenna.frequency_mhz)
    warn_of_double_allowance(service, settings)
    return [
        round(level, 1)
        for level in (service.emin_dbuvm, service.urban_dbuvm, service.city_dbuvm)
        if level is not None
    ]


def _measurements(site: Site, settings: Settings, given: str | Path | None) -> tuple[Measurement, ...]:
    gives_field = find_model(settings.model).gives_field
    if given and not gives_field:
        raise InputError(
            f"{given}: line of sight gives no field to compare with. Use the model {' or '.join(field_models())}."
        )
    path = given or site.coverage.measurements
    return read_measurements(Path(path), site.data.encoding) if path and gives_field else ()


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
    causes = []
    if lacks_terrain.any() or not surroundings.clutter:
        chosen = lacks_terrain if lacks_terrain.any() else slice(None)
        causes.append(str(surroundings.terrain.missing_error("their paths", lat[chosen], lon[chosen])))
    if surroundings.clutter:
        causes.append("Where the clutter raster has no value, give one as [coverage] clutter_default_m.")
    if gap.share > 0.999:
        raise InputError(f"No cell has a result. {' '.join(causes)}")
    share = f"{gap.share * 100:.1f} %" if gap.share >= 0.001 else f"{len(cells):,}"
    warn(f"{share} of the cells have no result. {' '.join(causes)}")


def _warn_of_limits(areas: Sequence[ServedArea], settings: Settings) -> None:
    if cut := [area for area in areas if area.rim_share]:
        warn(
            f"The raster is cut off at {settings.radius_km:g} km: {cut[0].name} reaches "
            f"{max(cut[0].rim_share * 100, 0.1):.3g} % of its edge, and goes on beyond it. Use a greater radius "
            "to see all of it."
        )
    if areas[0].headcount and areas[0].area_km2:
        areas[0].headcount.warn_of_gaps(areas[0].name)
