"""Geneva's buildings against twelve antennas: the proof, a plain NumPy grid, and the whole command."""

import json
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from benchmarks.harness import GEOEMF, SHARED_DATA, Measurement, best_process, best_seconds
from geoemf import assess_exposure, write_results
from geoemf._core.geo.geodesy import LocalFrame
from geoemf.antenna.inputs.antennas import load_antennas
from geoemf.exposure.api.distance import site_case
from geoemf.exposure.case import ExposureCase
from geoemf.exposure.field.sources import approach_distance_m
from geoemf.exposure.ground import Ground
from geoemf.exposure.verdicts.buildings import check_buildings
from geoemf.readers.buildings.layer import read_buildings
from geoemf.site.site_file import load_site

LAT, LON = 46.21074, 6.14433  # a real site in a dense quarter
GRID_STEP_M = 0.25
BANDS = (  # MHz, EIRP in W, pattern
    (800, 2518, "80010664_0821_x_co_m45_02t.msi"),
    (900, 2891, "733359_0902_X_CO.msi"),
    (1800, 10571, "AMB4520R8v06_1845_M45_04T_y1.msi"),
    (2100, 11861, "AMB4520R8v06_1845_M45_04T_y1.msi"),
)


def write_site(scratch: Path) -> Path:
    buildings = json.dumps(str(SHARED_DATA / "buildings" / "geneva.osm.pbf"))
    lines = ["[site]", f"lat = {LAT}", f"lon = {LON}", "[data]", f"buildings = {buildings}"]
    for azimuth_deg in (0, 120, 240):
        for frequency_mhz, eirp_w, pattern in BANDS:
            lines += [
                "[[antenna]]",
                f"frequency_mhz = {frequency_mhz}",
                f"eirp_w = {eirp_w}",
                "height_agl_m = 25",
            ]
            lines += [f"azimuth_deg = {azimuth_deg}", "downtilt_deg = 2"]
            lines += [f"pattern = {json.dumps(str(SHARED_DATA / 'patterns' / 'msi' / pattern))}"]
    path = scratch / "geneva.toml"
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def grid_quotients(case: ExposureCase, points_m: np.ndarray) -> np.ndarray:
    """The far-field sum in plain NumPy, with the cheapest look-up of the pattern: its nearest node."""
    total = np.zeros(len(points_m))
    for antenna, source in zip(case.sources.antennas, case.fields["public"].sources, strict=True):
        table = antenna.table("envelope")
        gains = 10 ** (-np.minimum(table.attenuation_db, source["cap_db"]) / 10)
        right, forward, up = antenna.rotation @ (points_m - source["position_m"]).T
        level_m2 = right * right + forward * forward
        columns = np.degrees(np.arctan2(right, forward)) % 360 / table.azimuth_step_deg + 0.5
        rows = (np.degrees(np.arctan2(up, np.sqrt(level_m2))) + 90) / table.elevation_step_deg + 0.5
        at_1_m = source["strength_w"] * source["heating_per_wm2"]
        total += at_1_m * gains[rows.astype(int), columns.astype(int)] / (level_m2 + up * up)
    return total


def grid_maximum(case: ExposureCase, footprint: shapely.Geometry, base_m: float, top_m: float) -> float:
    west, south, east, north = footprint.bounds
    plan_m = np.mgrid[west:east:GRID_STEP_M, south:north:GRID_STEP_M].reshape(2, -1)
    plan_m = plan_m.T[shapely.contains_xy(footprint, *plan_m)]
    storeys = np.array_split(np.arange(top_m, base_m, -GRID_STEP_M), 10)  # pieces that fit the cache
    pieces = (np.column_stack([plan_m.repeat(len(z), axis=0), np.tile(z, len(plan_m))]) for z in storeys)
    return max(grid_quotients(case, points_m).max(initial=0) for points_m in pieces)


def _survey_seconds(site: Path, out: Path) -> float:
    """Its calculation, and the writing of all files with it less that without it."""
    times = {}
    result = assess_exposure(
        site, progress=lambda step, share: times.update({(step, share): time.perf_counter()})
    )
    whole_s, plain_s = (
        best_seconds(lambda each=each: write_results(each, out), repeats=2)
        for each in (result, replace(result, survey=None))
    )
    return times["Survey", 1] - times["Survey", 0] + whole_s - plain_s


def run(scratch: Path) -> Iterator[Measurement]:
    path = write_site(scratch)
    site = load_site(path)
    buildings = read_buildings(site.data.buildings)
    case = site_case(site, load_antennas(site), Ground(LocalFrame(LAT, LON), 0.0), threads=1)
    # A copy has none of the case's cached fields.
    check_s = best_seconds(lambda: check_buildings(replace(case), buildings))
    yield Measurement(
        f"check {len(buildings):,} buildings, 12 antennas, one thread", check_s, "s", at_most=0.5
    )

    result = check_buildings(case, buildings)
    found, (checked,) = result.table, result.searched
    # In reach: where the main beams could give a quotient of 0.1, above which the figures must be exact.
    reach_m = approach_distance_m(case.fields["public"]) * 10**0.5
    in_reach = (found.distance(shapely.Point(0, 0)) <= reach_m).to_numpy()
    start = time.perf_counter()
    for building in found[in_reach].itertuples():
        grid_maximum(case, building.geometry, building.base_m, building.top_m)
    grid_s = time.perf_counter() - start
    proof_s = best_seconds(lambda: case.worst.prove(checked[in_reach]))
    yield Measurement(f"NumPy 0.25 m grid over the {in_reach.sum()} buildings in reach", grid_s, "s")
    yield Measurement(
        "that grid against the proof of the same buildings", grid_s / proof_s, "×", at_least=100
    )
    yield Measurement("that grid against the check of all buildings", grid_s / check_s, "×")

    yield Measurement(
        "what the survey adds to the command", _survey_seconds(path, scratch / "survey"), "s", at_most=1.5
    )
    cost = best_process([*GEOEMF, "exposure", path, "--out", scratch / "geneva"], repeats=2)
    yield Measurement("whole command on Geneva", cost.seconds, "s", at_most=4)
    yield Measurement("whole command on Geneva, memory", cost.peak_mb, "MB", at_most=1000)
