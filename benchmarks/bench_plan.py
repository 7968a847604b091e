"""The broadcast plan: whole runs for Ózd, and its calculations among many interferers."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import GEOEMF, SHARED_DATA, Measurement, best_process, best_seconds
from geoemf._core.geo.geodesy import destination
from geoemf.plan.api.plan import compute_plan

LAT, LON, FREQUENCY_MHZ = 48.2475, 20.29, 95.1
_DATA = SHARED_DATA.resolve().as_posix()
_OZD = f"""
[site]
name = "Ózd"
lat = {LAT}
lon = {LON}

[[antenna]]
frequency_mhz = {FREQUENCY_MHZ}
height_agl_m = 30
erp_w = 250

[plan.assigned]
erp_dbw = 24
height_agl_m = 30
lat = 48.24
lon = 20.3

[data]
dtm = "{_DATA}/terrain/hungary-north"
settlements = "{_DATA}/places/hu_settlements.gpkg"
border = "{_DATA}/places/hu_border.gpkg"
"""


def write_site(scratch: Path, stations: int = 0, spread_khz: int = 400, radius_km: float = 500) -> Path:
    """Ózd among seeded stations of 10 W to 100 kW, spread evenly from 30 km out, on the 100 kHz raster."""
    site = scratch / f"ozd-{stations}-{spread_khz}.toml"
    table = site.with_suffix(".csv")
    site.write_text(_OZD + (f'stations = "{table.name}"\n' if stations else ""), encoding="utf-8")
    random = np.random.default_rng(stations)
    distances_m = 1000 * np.sqrt(random.uniform(30**2, radius_km**2, stations))
    lat, lon = destination(LAT, LON, random.uniform(0, 360, stations), distances_m)
    steps = random.integers(-spread_khz // 100, spread_khz // 100 + 1, stations)
    columns = {
        "name": [f"Station {number}" for number in range(stations)],
        "lat": lat.round(5),
        "lon": lon.round(5),
        "frequency_mhz": (FREQUENCY_MHZ + steps / 10).round(1),
        "erp_dbw": random.uniform(10, 50, stations).round(1),
        "heff_m": random.uniform(20, 600, stations).round(),
        "polarization": random.choice(["H", "V", "M"], stations),
    }
    with table.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return site


def _calculation_seconds(site: Path) -> float:
    return best_seconds(lambda: compute_plan(site), repeats=2)


def run(scratch: Path) -> Iterator[Measurement]:
    command = [*GEOEMF, "plan", write_site(scratch), "--out", scratch / "ozd"]
    cost = best_process([*command, "--no-report"])
    yield Measurement("Ózd plan: figures, GeoPackage and map", cost.seconds, "s", at_most=5)
    yield Measurement("Ózd plan: peak memory", cost.peak_mb, "MB", at_most=500)
    cost = best_process([*command, "--filing", "--language", "hu"])
    yield Measurement("Ózd plan: with the filing, as PDF and DOCX", cost.seconds, "s", at_most=6)
    cost = best_process([*command, "--export", "kmz,geojson,shp"], repeats=2)
    yield Measurement("Ózd plan: every output", cost.seconds, "s", at_most=12)
    for kind, spread_khz in (("all within ±400 kHz", 400), ("across 15 MHz", 7500)):
        few, many = (_calculation_seconds(write_site(scratch, count, spread_khz)) for count in (2000, 20_000))
        yield Measurement(f"Plan with 2,000 interferers, {kind}", few, "s", at_most=3)
        yield Measurement(
            f"Plan with 20,000 interferers, {kind}: cost against 2,000", many / few, "×", at_most=10
        )
