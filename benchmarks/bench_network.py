"""A broadcaster's network and a regulator's base stations, whole and at a tenth, on threads and on a cluster."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from benchmarks.harness import GEOEMF, SHARED_DATA, Measurement, in_turn, run_process
from benchmarks.local_cluster import local_cluster

TERRAIN = SHARED_DATA / "terrain" / "hungary-north"
PATTERN = SHARED_DATA / "patterns" / "msi" / "80010664_0821_x_co_m45_02t.msi"
METRES_PER_DEG = np.array([73_000, 111_200])  # of longitude and latitude there


def write_stations(path, count):
    """FM stations whose circles lie on the terrain. A smaller network is a narrower strip of the same density."""
    random = np.random.default_rng(count)
    columns = {
        "name": [f"Station {number}" for number in range(1, count + 1)],
        "lat": random.uniform(48.3, 49.7, count).round(5),
        "lon": (18.5 + random.uniform(0, 4, count) * count / 100).round(5),
        "frequency_mhz": random.integers(876, 1080, count) / 10,
        "erp_dbw": random.uniform(20, 40, count).round(1),
        "height_agl_m": random.integers(25, 90, count),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def write_country(folder, sites, buildings):
    """Towns whose sizes follow Zipf's law, with a three-sector site for each 200 buildings, among them."""
    random = np.random.default_rng(sites)
    weights = 1 / np.arange(5, sites // 5 + 5)
    weights /= weights.sum()
    size_deg = np.array([4.6, 1.6]) * np.sqrt(sites / 5000)
    centres = np.array([18.2, 48.2]) + random.uniform(0, size_deg, (len(weights), 2))

    def scattered(count):
        town = np.sort(random.choice(len(weights), count, p=weights))
        spread_m = 13 * np.sqrt(weights[town] * buildings)  # about 1,000 buildings a km² in the middle
        return centres[town] + random.normal(size=(count, 2)) * spread_m[:, None] / METRES_PER_DEG

    middle, half = scattered(buildings), random.uniform(4, 10, (buildings, 2)) / METRES_PER_DEG
    layer = {
        "id": np.arange(buildings),
        "building": random.choice(["house", "apartments", "industrial"], buildings, p=[0.8, 0.1, 0.1]),
        "height": np.where(
            random.random(buildings) < 0.1, np.nan, 3 + random.gamma(2, 2.5, buildings).round(1)
        ),
    }
    boxes = shapely.box(*(middle - half).T, *(middle + half).T)
    gpd.GeoDataFrame(layer, geometry=boxes, crs="EPSG:4326").to_file(folder / "buildings.gpkg")
    lon, lat = np.repeat(scattered(sites), 3, axis=0).round(6).T
    antennas = {
        "site": np.repeat(np.arange(sites), 3),
        "lat": lat,
        "lon": lon,
        "height_agl_m": np.repeat(random.integers(18, 45, sites), 3),
        "azimuth_deg": (random.integers(0, 120, (sites, 1)) + np.array([0, 120, 240])).ravel(),
        "downtilt_deg": random.integers(0, 7, 3 * sites),
        "frequency_mhz": 821,
        "eirp_w": random.integers(2000, 8000, 3 * sites),
        "pattern": str(PATTERN),
    }
    pd.DataFrame(antennas).to_csv(folder / "antennas.csv", index=False)


def _afresh(arguments, out):
    shutil.rmtree(out, ignore_errors=True)
    return run_process([*GEOEMF, *arguments, "--out", out])


def _measure(name, tenth, whole, most_seconds, scratch):
    out = scratch / "out"
    _afresh(tenth, out)  # compiles
    small, large = _afresh(tenth, out), _afresh(whole, out)
    yield Measurement(name, large.seconds, "s", at_most=most_seconds)
    yield Measurement(f"{name}: memory", large.peak_mb, "MB", at_most=2000)
    yield Measurement(
        f"{name}: again, with all parts kept", run_process([*GEOEMF, *whole, "--out", out]).seconds, "s"
    )
    yield Measurement(f"{name}: a tenth", small.seconds, "s")
    yield Measurement(f"{name}: a tenth, memory", small.peak_mb, "MB")
    yield Measurement(f"{name}: whole over a tenth", large.seconds / small.seconds, "times", at_most=11)

    def on_workers(count):
        with local_cluster(count) as (address, _):
            _afresh([*tenth, "--scheduler", address], out)  # the workers load their kernels
            return _afresh([*whole, "--scheduler", address], out).seconds

    one, two = in_turn(lambda: on_workers(1), lambda: on_workers(2), rounds=3)
    yield Measurement(f"{name}: one worker", one, "s")
    yield Measurement(f"{name}: two workers against one", one / two, "times", at_least=1.6)


def run(scratch):
    networks, countries = [], []
    for tenths in (1, 10):
        folder = scratch / f"tenths-{tenths}"
        folder.mkdir()
        write_stations(folder / "stations.csv", 10 * tenths)
        write_country(folder, 500 * tenths, 100_000 * tenths)
        networks.append(
            ["network", folder / "stations.csv", "--dtm", TERRAIN, "--radius-km", 30, "--resolution-m", 100]
        )
        countries.append(
            [
                "network-exposure",
                folder / "antennas.csv",
                "--buildings",
                folder / "buildings.gpkg",
                "--dtm",
                TERRAIN,
            ]
        )
    yield from _measure("Network of 100 stations, 30 km at 100 m", *networks, 60, scratch)
    yield from _measure("Exposure of 1,000,000 buildings to 5,000 sites", *countries, 120, scratch)
