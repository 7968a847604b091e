"""Received power, buildings as obstacles and the height for line of sight, against geometry."""

import json
import math

import numpy as np
import pytest
import rasterio
import shapely

import geoemf
from tests.network.tables import at, station, write_layer, write_table
from tests.plan.sites import write_site
from tests.support import write_terrain

EARTH_M = 4 / 3 * 6_371_000
NEAR = {"radius_km": 1, "resolution_m": 10, "profile_step_m": 2, "rx_height_m": 2}


@pytest.fixture
def site(tmp_path):
    """A mast of 30 m on a plain. 200 to 220 m east of it stands a wall of 40 m."""
    write_terrain(tmp_path / "flat.tif", 100)
    walls = [shapely.box(200, -100, 220, 100), shapely.box(-220, -100, -200, 100)]
    write_layer(tmp_path / "walls.gpkg", walls, id=["east", "west"], height=[40, np.nan])
    data = {"dtm": "flat.tif", "buildings": "walls.gpkg"}
    return write_site(tmp_path, data=data, antenna={"frequency_mhz": 900}, coverage={"building_default_m": 5})


def cell(raster, east_m, north_m=0):
    column, row = ~raster.grid.transform @ (east_m, north_m)
    return raster.values[int(row), int(column)]


def test_power_and_margin_follow_friis(site, cli, tmp_path):
    receiver = ["--rx-gain-dbi", 8, "--rx-loss-db", 1.5, "--rx-sensitivity-dbm", -40, "--rx-height-m", 30]
    place = at(0, 2)
    study = json.loads(
        cli("profile", site, "--lat", place["lat"], "--lon", place["lon"], "--json", *receiver).out
    )
    friis_dbm = 60 + 2.15 + 8 - 1.5 - 20 * math.log10(4 * math.pi * 2000 * 900e6 / 299_792_458)
    assert study["powers_dbm"]["free_space"] == pytest.approx(friis_dbm, abs=0.02)
    assert study["link_margins_db"]["free_space"] == pytest.approx(friis_dbm + 40, abs=0.02)
    out = tmp_path / "out"
    assert (
        cli("coverage", site, "--radius-km", 20, "--resolution-m", 200, "--out", out, *receiver).status == 0
    )
    with rasterio.open(out / "power.tif") as power, rasterio.open(out / "link_margin.tif") as margin:
        assert next(power.sample([(0, 2000)]))[0] == pytest.approx(friis_dbm, abs=0.5)
        margins_db = margin.read(1)
        np.testing.assert_allclose(margins_db, power.read(1) + 40, atol=1e-4)
    (area,) = json.loads((out / "summary.json").read_bytes())["areas"]
    assert area["area_km2"] == pytest.approx((margins_db >= 0).sum() * 0.04, rel=0.01)


def test_beyond_the_horizon_the_height_grows_with_the_square_of_distance(site):
    result = geoemf.compute_coverage(site, model="los", sight_height=True, radius_km=36, resolution_m=200)
    horizon_m = math.sqrt(2 * EARTH_M * 30)
    assert cell(result.sight_height, 20_000) == 0
    assert cell(result.sight_height, 35_000) == pytest.approx(
        (35_000 - horizon_m) ** 2 / (2 * EARTH_M), abs=0.1
    )
    assert (result.power, result.link_margin) == (None, None)


def test_the_height_agrees_with_sight_over_hills_and_is_blank_without_terrain(site, tmp_path):
    write_terrain(
        tmp_path / "flat.tif", lambda lat, lon: 300 + 60 * np.sin(150 * lat + 90 * lon), half_size_deg=0.1
    )
    result = geoemf.compute_coverage(site, model="los", sight_height=True, radius_km=10, resolution_m=100)
    heights_m, sight = result.sight_height.values, result.raster.values
    assert result.gap
    np.testing.assert_array_equal(np.where(np.isnan(heights_m), np.nan, heights_m <= 10), sight)


def test_a_wall_casts_the_shadow_of_similar_triangles(site):
    result = geoemf.compute_coverage(site, buildings=True, sight_height=True, **NEAR)
    assert cell(result.sight_height, 800) == pytest.approx(30 + 10 * 800 / 200, abs=0.6)
    assert cell(result.sight_height, 0, 800) == 0
    assert cell(result.sight_height, -240) == pytest.approx(30 - 25 * 240 / 220, abs=0.3)
    assert cell(result.raster, 0, 800) - cell(result.raster, 800) > 20
    assert "obstacle-heights-assumed" in {notice.code for notice in result.notices}
    bare, built = (geoemf.study_path(site, **at(0.8), buildings=is_on, **NEAR) for is_on in (None, True))
    assert (bare.profile.is_line_of_sight, built.profile.is_line_of_sight) == (True, False)
    assert built.profile.sight_height_m == pytest.approx(70, abs=0.6)
    assert built.fields_dbuvm["p1812"] == pytest.approx(cell(result.raster, 800), abs=0.5)


def test_a_network_renews_its_parts_when_buildings_count(site, tmp_path):
    table, fields = write_table(tmp_path / "one.csv", [station("A", 0, height_agl_m=30)]), []
    for keys in ({}, {"buildings": True}, {"buildings": True, "building_default_m": 50}):
        site.write_text(geoemf.load_site(site).replace(coverage=keys).to_toml(), encoding="utf-8")
        result = geoemf.compute_network(table, parts=tmp_path / "parts", settings=site, **NEAR)
        fields.append(np.nanmean(result.rasters["field"].read().values))
    assert fields[0] > fields[1] > fields[2]


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"coverage": {"building_default_m": None}}, ["--obstacles"], "no height (west)"),
        ({"data": {"buildings": None}}, ["--obstacles"], "under [data]"),
        ({}, ["--rx-sensitivity-dbm", 100], "give -180 to 0"),
    ],
)
def test_bad_input_is_named(site, cli, tmp_path, changes, options, words):
    site.write_text(geoemf.load_site(site).replace(**changes).to_toml(), encoding="utf-8")
    run = cli("coverage", site, "--radius-km", 1, "--out", tmp_path / "out", *options)
    assert (run.status, words in run.err) == (2, True), run.err
