"""Coverage rasters beside SPLAT!, pycraf and gdal_viewshed, and the sweep's error beside its speed."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import coverage_peers as peers
from benchmarks.harness import (
    GEOEMF,
    SHARED_DATA,
    Measurement,
    best_process,
    best_seconds,
    in_turn,
    run_process,
    seconds_of,
)
from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid
from geoemf.antenna.model import Antenna
from geoemf.coverage.predictor import Predictor
from geoemf.coverage.raster import fill_grid, sweep
from geoemf.coverage.settings import PropagationData, Settings
from geoemf.coverage.sweep.ground import read_ground
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.visibility import viewshed

SITE, VALLEY, SUMMIT = (48.6, 20.5), (49.0, 20.5), (48.783, 20.987)
_CHECKED_CELLS = 50_000


def run(scratch: Path) -> Iterator[Measurement]:
    for part in (_whole_process, _sweep, _viewshed, _scaling, _accuracy):
        try:
            yield from part(scratch)
        except peers.MissingPeerError as error:
            print(f"  NOT MEASURED: {error}")


def _antenna(place: tuple[float, float], frequency_mhz: float = peers.FREQUENCY_MHZ) -> Antenna:
    lat, lon = place
    return Antenna(
        name="FM", frequency_mhz=frequency_mhz, erp_w=1000, height_agl_m=peers.MAST_M, lat=lat, lon=lon
    )


def _command(scratch: Path, place: tuple[float, float], radius_km: float, data: str = "") -> list[object]:
    site = scratch / f"site-{place[0]}-{len(data)}.toml"
    site.write_text(
        f"[site]\nlat = {place[0]}\nlon = {place[1]}\n[data]\ndtm = '{peers.TILES}'\n{data}\n[[antenna]]\n"
        f"frequency_mhz = {peers.FREQUENCY_MHZ}\nheight_agl_m = {peers.MAST_M}\nerp_w = 1000\n",
        encoding="utf-8",
    )
    options = ["--model", "p1812", "--radius-km", radius_km, "--resolution-m", 50, "--out", scratch / "out"]
    return [*GEOEMF, "coverage", site, *options]


def _whole_process(scratch: Path) -> Iterator[Measurement]:
    command = _command(scratch, SITE, 50)
    yield Measurement(
        "geoemf coverage, P.1812, 50 km at 50 m: memory", best_process(command, 1).peak_mb, "MB", at_most=1000
    )
    with_people = _command(
        scratch, SITE, 50, f"settlements = '{SHARED_DATA / 'places' / 'hu_settlements.gpkg'}'"
    )
    run_process(with_people)
    only = [*command, "--only", "field.tif"]
    splat, folder = peers.splat_command(scratch, *SITE)
    timers = (
        lambda each=each: run_process(each, folder).seconds for each in (command, with_people, only, splat)
    )
    ours, ours_with_people, ours_alone, theirs = in_turn(*timers, rounds=5)
    yield Measurement("  its time", ours, "s")
    yield Measurement("  with people by settlement", ours_with_people, "s")
    yield Measurement("SPLAT!, Longley-Rice, 50 km at 90 m", theirs, "s")
    yield Measurement("  over geoemf coverage", theirs / ours, "times", at_least=6)
    yield Measurement("  over the same with --only field.tif", theirs / ours_alone, "times", at_least=10)


def _sweep(scratch: Path) -> Iterator[Measurement]:
    antenna, frame, settings = _antenna(SITE), LocalFrame(*SITE), Settings()
    surroundings, grid = PropagationData(Terrain.open(peers.TILES)), Grid.around(frame, 50_000, 50)
    ground = read_ground(surroundings, frame, settings)
    cells = np.isfinite(sweep(surroundings, antenna, settings).values).sum()

    def work(threads: int, **changes: object) -> Callable[[], object]:
        predictor = Predictor(surroundings, ground, antenna, replace(settings, **changes))
        return lambda: fill_grid(predictor, frame, grid, threads)

    def rate(threads: int, **changes: object) -> float:
        return cells / best_seconds(work(threads, **changes))

    one, two = cells / np.array(in_turn(*(partial(seconds_of, work(count)) for count in (1, 2)), rounds=9))
    yield Measurement("P.1812 sweep, one thread", one, "cells/s")
    yield Measurement("P.1812 sweep, two threads", two, "cells/s")
    yield Measurement("  over one thread", two / one, "times", at_least=1.7)
    yield Measurement("P.1812 sweep at 1 % of time, two threads", rate(2, time_percent=1), "cells/s")
    yield Measurement("P.1546 sweep, two threads", rate(2, model="p1546"), "cells/s")
    yield Measurement("Line-of-sight sweep, two threads", rate(2, model="los"), "cells/s")
    station = replace(settings, radius_km=30, resolution_m=100)
    station_seconds = best_seconds(lambda: sweep(surroundings, antenna, station, threads=1))
    yield Measurement("P.1812, 30 km at 100 m, one thread", station_seconds, "s", at_most=1)

    from_tiles = cells / best_seconds(
        lambda: sweep(PropagationData(Terrain.open(peers.TILES)), antenna, settings)
    )
    yield Measurement("P.1812 sweep with reading the tiles, every core", from_tiles, "cells/s")
    whole, model_alone = peers.pycraf_cells_a_second(*SITE)
    yield Measurement("pycraf's P.452 map with reading the tiles, every core", whole, "cells/s")
    yield Measurement("  the sweep over it", from_tiles / whole, "times", at_least=100)
    yield Measurement("  the same with terrain left out on both sides", two / model_alone, "times")


def _viewshed(scratch: Path) -> Iterator[Measurement]:
    ground = Terrain.open(peers.TILES).on_grid(Grid.around(LocalFrame(*SITE), 50_000, 50))
    ours = best_seconds(lambda: viewshed(ground, tx_asl_m=ground.values[1000, 1000] + peers.MAST_M))
    yield Measurement("Viewshed kernel, 2001 × 2001 cells, one thread", ours, "s")
    theirs = peers.gdal_viewshed_seconds(scratch, ground)
    yield Measurement("gdal_viewshed, less its start", theirs, "s")
    yield Measurement("  over the kernel", theirs / ours, "times", at_least=1)


def _scaling(scratch: Path) -> Iterator[Measurement]:
    near, far = (best_process(_command(scratch, VALLEY, km)) for km in (50, 100))
    yield Measurement("geoemf coverage, P.1812, 100 km at 50 m", far.seconds, "s")
    yield Measurement("  over 50 km", far.seconds / near.seconds, "times", at_most=5)
    yield Measurement("  its memory", far.peak_mb, "MB", at_most=2000)
    surroundings = PropagationData(Terrain.open(peers.TILES))
    near_seconds, far_seconds = (
        best_seconds(lambda km=km: sweep(surroundings, _antenna(VALLEY), Settings(radius_km=km)))
        for km in (50, 100)
    )
    yield Measurement("  the sweep alone, over 50 km", far_seconds / near_seconds, "times", at_most=5)


def _accuracy(scratch: Path) -> Iterator[Measurement]:
    """Random cells of a 50 km raster against their own whole profiles."""
    surroundings = PropagationData(Terrain.open(peers.TILES))
    cases = [("p1812", 95.1, 50), ("p1812", 600, 1), ("p1546", 95.1, 50)]
    for (model, frequency_mhz, time_percent), (name, place) in (
        (case, site) for case in cases for site in (("valley", VALLEY), ("summit", SUMMIT))
    ):
        antenna, settings = _antenna(place, frequency_mhz), Settings(model=model, time_percent=time_percent)
        raster = sweep(surroundings, antenna, settings)
        cells = np.random.default_rng(0).choice(np.flatnonzero(np.isfinite(raster.values)), _CHECKED_CELLS)
        rows, columns = np.divmod(cells, raster.grid.columns)
        ground = read_ground(surroundings, LocalFrame(*place), settings)
        predictor, start = (
            Predictor(surroundings, ground, antenna, replace(settings, exact=True)),
            time.perf_counter(),
        )
        exact = predictor.exactly(np.column_stack([raster.grid.x_m[columns], raster.grid.y_m[rows]]))
        seconds, errors_db = time.perf_counter() - start, np.abs(raster.values[rows, columns] - exact)
        title = f"{model}, {frequency_mhz:g} MHz, {time_percent} % of time, {name}: within 1 dB of exact"
        yield Measurement(title, 100 * np.mean(errors_db <= 1), "%", at_least=95)
        yield Measurement("  mean absolute error", errors_db.mean(), "dB", at_most=0.1)
        yield Measurement("  99th percentile", np.percentile(errors_db, 99), "dB")
        yield Measurement("  worst", errors_db.max(), "dB")
        yield Measurement("  exact mode, one thread", _CHECKED_CELLS / seconds, "cells/s")
