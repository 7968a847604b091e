import json
import math
import pickle
import subprocess
import threading

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from geoemf._core.geo.geodesy import LocalFrame
from geoemf.coverage.api.profile import study_path
from geoemf.coverage.api.raster import compute_coverage
from geoemf.coverage.outputs.bundle import coverage_bundle
from geoemf.errors import Cancelled
from geoemf.terrain.mosaic import Terrain
from geoemf.writers.language import translated
from tests.coverage.reference import SUMMIT, hills, mast, p1546_field, p1812_field
from tests.support import program, shared, write_raster, write_terrain

FRAME = LocalFrame(47, 19)
FM = "frequency_mhz = 95.1\nheight_agl_m = 60\n"
SMALL = ("--radius-km", 20, "--resolution-m", 200)


def write_site(folder, antenna=FM + "erp_w = 10", data="", more="", place=(47, 19), dtm=None):
    dtm = dtm or write_terrain(folder / "dtm.tif", 100)
    text = f"[site]\nname = 'Teszt $x$'\nlat = {place[0]}\nlon = {place[1]}\n[data]\ndtm = '{dtm}'\n{data}\n"
    (folder / "site.toml").write_text(f"{text}[[antenna]]\n{antenna}\n{more}", encoding="utf-8")
    return folder / "site.toml"


def hilly_site(folder, place=SUMMIT, **parts):
    return write_site(folder, FM + "erp_w = 1000", place=place, dtm=shared("terrain/hungary-north"), **parts)


def summary(out):
    return json.loads((out / "summary.json").read_text(encoding="utf-8"))


def write_villages(folder):
    """One within 1.5 km of the mast, and one from 17 km out."""
    squares = [shapely.box(0, 0, 1000, 1000), shapely.box(17_000, 0, 18_000, 1000)]
    villages = gpd.GeoDataFrame(
        {"name": ["Near", "Far"], "population": [700, 50]}, geometry=squares, crs=FRAME.crs
    )
    villages.to_crs(4326).to_file(folder / "villages.gpkg")
    return "settlements = 'villages.gpkg'"


def test_flat_land_gives_nested_circles_with_their_people(cli, tmp_path):
    site, out = write_site(tmp_path, data=write_villages(tmp_path)), tmp_path / "out"
    run = cli("coverage", site, "--model", "p1812", *SMALL, "--out", out)
    assert (run.status, "cut off" in run.out + run.err) == (0, False)
    assert {"field.tif", "map.html", "project.qgs"} <= {path.name for path in out.iterdir()}
    with rasterio.open(out / "field.tif") as file:
        assert (file.dtypes[0], file.res, file.crs.linear_units) == ("float32", (200, 200), "metre")
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert math.isnan(file.nodata)

    areas = gpd.read_file(out / "layers.gpkg", layer="areas").to_crs(FRAME.crs)
    assert list(areas["threshold_dbuvm"]) == [54, 66, 74]  # those of stereo FM
    assert areas.geometry[0].contains(areas.geometry[1])
    assert areas.geometry[1].contains(areas.geometry[2])
    assert list(areas.area / 1e6) == pytest.approx(list(areas["area_km2"]), rel=0.005)
    edge = FRAME.to_lat_lon(math.sqrt(areas.area[0] / math.pi), 0)
    terrain = Terrain.open(tmp_path / "dtm.tif")
    assert p1812_field(terrain, mast(47, 19), *edge, 100) - 20 == pytest.approx(54, abs=0.1)
    assert summary(out)["areas"][0]["population"] == 700
    assert pd.read_csv(out / "settlements.csv").iloc[0].tolist() == [54, "Near", 700, 1, 700]


def test_a_strong_station_is_marked_as_cut_off(cli, tmp_path):
    run = cli("coverage", write_site(tmp_path, FM + "erp_kw = 100"), *SMALL, "--out", tmp_path / "out")
    assert "cut off at 20 km" in run.err
    assert summary(tmp_path / "out")["areas"][0]["is_cut_off"]
    edge = gpd.read_file(tmp_path / "out/layers.gpkg", layer="edge").set_index("kind")
    assert edge.length["cut_off"] == pytest.approx(2 * math.pi * 20_000, rel=0.005)
    assert "Cut off" in (tmp_path / "out/map.html").read_text(encoding="utf-8")


def test_cells_beyond_the_tiles_are_nodata_and_the_tile_is_named(cli, tmp_path):
    run = cli("coverage", hilly_site(tmp_path, (48.099167, 20.775556)), *SMALL, "--out", tmp_path / "out")
    assert run.status == 0
    assert "geoemf dtm fetch --tiles N47E020" in run.err
    with rasterio.open(tmp_path / "out/field.tif") as file:
        southward = file.read(1)[100:, 100]
    assert np.isfinite(southward[:54]).all()  # 48° N is 11 km away
    assert np.isnan(southward[56:]).all()
    half_angle = math.acos(11.03 / 20)
    segment = (half_angle - math.sin(2 * half_angle) / 2) / math.pi
    assert summary(tmp_path / "out")["no_result_share"] == pytest.approx(segment, abs=0.01)


def test_visible_tif_agrees_with_gdal_viewshed(cli, tmp_path):
    out = tmp_path / "out"
    assert (
        cli("coverage", hilly_site(tmp_path), "--model", "los", "--radius-km", 25, "--out", out).status == 0
    )
    with rasterio.open(out / "visible.tif") as file:
        ours, transform = file.read(1, masked=True), file.transform
    ground = hills().on_grid(compute_coverage(tmp_path / "site.toml", model="los", radius_km=25).raster.grid)
    write_raster(tmp_path / "ground.tif", ground.values, transform, ground.grid.crs)
    options = ["-q", "-ox", "0", "-oy", "0", "-oz", "60", "-tz", "10", "-cc", "0.75", "-vv", "1"]
    subprocess.run([program("gdal_viewshed"), *options, "ground.tif", "seen.tif"], cwd=tmp_path, check=True)
    with rasterio.open(tmp_path / "seen.tif") as file:
        assert np.ma.mean(ours == file.read(1)) >= 0.98


def test_threads_change_no_byte_of_the_file(cli, tmp_path):
    for threads in (1, 2):
        cli("coverage", hilly_site(tmp_path), *SMALL, "--threads", threads, "--out", tmp_path / str(threads))
    assert (tmp_path / "1/field.tif").read_bytes() == (tmp_path / "2/field.tif").read_bytes()


def test_measurements_give_their_mean_error_and_deviation(cli, tmp_path):
    rows = ["name,lat,lon,field_dbuvm,height_agl_m", "Far,49.5,20,50,"]
    for lat, lon, height_m, error_db in [(48.8, 21.1, 10, 1), (48.7, 20.9, 2, 3), (48.9, 21.0, 10, 8)]:
        field = p1812_field(hills(), mast(*SUMMIT), lat, lon, 100, rx_height_m=height_m)
        rows.append(f",{lat},{lon},{field - error_db:.4f},{height_m}")
    (tmp_path / "m.csv").write_text("\n".join(rows), encoding="utf-8")
    site = hilly_site(tmp_path, more="[coverage]\nmeasurements = 'm.csv'")
    run = cli("coverage", site, *SMALL, "--out", tmp_path / "out")
    assert "1 of 4 measurements are not compared" in run.err
    expected = {
        "compared": 3,
        "left_out": 1,
        "mean_error_db": 4,
        "deviation_db": 13**0.5,
        "rms_error_db": (74 / 3) ** 0.5,
    }
    assert summary(tmp_path / "out")["measurements"] == pytest.approx(expected, abs=0.011)
    assert pd.read_csv(tmp_path / "out/measurements.csv")["error_db"].isna().tolist() == [
        True,
        False,
        False,
        False,
    ]
    assert (tmp_path / "out/measurements.png").read_bytes().startswith(b"\x89PNG")


def test_sectors_of_one_frequency_give_the_strongest_with_its_tilt(tmp_path):
    sector = "frequency_mhz = 900\nheight_agl_m = 40\nerp_w = 1000\n"
    panel = (
        sector
        + "model = '3gpp'\nhorizontal_beamwidth_deg = 65\nvertical_beamwidth_deg = 10\ndowntilt_deg = 6\n"
    )
    others = f"[[antenna]]\n{panel}azimuth_deg = 270\n[[antenna]]\nname = 'omni'\n{sector.replace('900', '900.001')}"
    site = write_site(tmp_path, panel + "azimuth_deg = 90", more=others)
    both, omni = (
        compute_coverage(site, antenna=name, radius_km=3, resolution_m=100) for name in (None, "omni")
    )
    assert any("choose another with --antenna" in warning for warning in both.provenance.warnings)
    loss_db = (omni.raster.values - both.raster.values)[30]
    for cells in (3, 10, 30):
        off_beam_deg = 6 - math.degrees(math.atan(30 / (100 * cells)))
        assert loss_db[[30 - cells, 30 + cells]] == pytest.approx(12 * (off_beam_deg / 10) ** 2, abs=0.06)


def test_clutter_on_a_surface_model_is_warned_of(tmp_path):
    write_terrain(tmp_path / "trees.tif", 15, *SUMMIT)
    result = compute_coverage(hilly_site(tmp_path, more="[coverage]\nclutter = 'trees.tif'\nradius_km = 2"))
    assert any("count twice" in warning for warning in result.provenance.warnings)


@pytest.mark.parametrize(
    ("plan", "keys", "is_warned"),
    [
        ("", {"location_percent": 95}, True),
        ("reception = 'portable'", {"rx_height_m": 1.5}, True),
        ("", {"rx_height_m": 6}, False),
        ("emin_dbuvm = 47", {"location_percent": 95}, False),
    ],
)
def test_allowances_on_top_of_a_digital_minimum_are_warned_of(tmp_path, plan, keys, is_warned):
    antenna = "frequency_mhz = 610\nheight_agl_m = 60\nerp_w = 10"
    site = write_site(tmp_path, antenna, more=f"[plan]\nservice = 'dvb-t'\n{plan}")
    result = compute_coverage(site, radius_km=2, resolution_m=200, **keys)
    assert ("counts twice" in " ".join(result.provenance.warnings)) == is_warned


def test_sea_without_a_mask_is_warned_of(tmp_path):
    def run(more):
        site = write_site(
            tmp_path, place=(43.74, 7.42), dtm=shared("terrain/coasts/N43E007.hgt.zip"), more=more
        )
        return compute_coverage(site, radius_km=20, resolution_m=500, time_percent=1)

    write_terrain(tmp_path / "sea.tif", lambda lat, lon: lat < 43.7, 43.5, 7.5)
    as_land, as_sea = run(""), run("[coverage]\nsea_mask = 'sea.tif'")
    assert ["taken as land" in str(result.provenance.warnings) for result in (as_land, as_sea)] == [
        True,
        False,
    ]
    assert as_sea.raster.values[78, 40] > as_land.raster.values[78, 40]


@pytest.mark.parametrize("model", ["p1546", "los"])
def test_every_label_has_its_hungarian(tmp_path, model):
    (tmp_path / "m.csv").write_text("lat,lon,field_dbuvm\n47.01,19,80", encoding="utf-8")
    site = write_site(
        tmp_path, FM + "erp_kw = 10", write_villages(tmp_path), "[coverage]\nmeasurements = 'm.csv'"
    )
    english = coverage_bundle(
        compute_coverage(site, model=model, radius_km=40, resolution_m=500, rx_height_m=90)
    )

    def labels(bundle):
        layers = [
            (one.title, *(part.label for part in one.style.classes + one.style.tooltip))
            for one in bundle.layers
        ]
        return {bundle.subtitle, bundle.rasters[0].title, *dict(bundle.facts), *sum(layers, ())}

    assert {label for label in labels(english) & labels(translated(english, "hu")) if label[0] != "≥"} <= {
        "ERP"
    }


@pytest.mark.parametrize(
    ("arguments", "more", "message"),
    [
        (("--time-percent", 0.5), "", "1 to 50"),
        (("--radius-km", 50_000), "", "0.01 to 1000"),
        (("--radius-km", "nan"), "", "radius_km = nan"),
        (("--model", "itm"), "", "p1812, p1546, los"),
        (("--threshold-dbuvm", "inf"), "", "thresholds_dbuvm = inf"),
        (("--antenna", "TV"), "", "no antenna 'TV'"),
        (("--model", "los", "--measurements", "m.csv"), "", "no field to compare"),
        ((), "[coverage]\ntime_percent = 0.5", "1 to 50"),
        ((), "[coverage]\nradius_km = 50000", "0.01 to 1000"),
        ((), "[coverage]\nland_cover = 'a.tif'", "land_cover_legend"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(cli, tmp_path, arguments, more, message):
    run = cli("coverage", write_site(tmp_path, more=more), *arguments, "--out", tmp_path / "out")
    assert (run.status, (tmp_path / "out").exists()) == (2, False)
    assert message in run.err


def test_profile_gives_each_model_and_draws_its_chart(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    site, at = hilly_site(tmp_path), ("--lat", "48°36'", "--lon", "21,25")
    fields = json.loads(cli("profile", site, *at, "--json").out)["fields_dbuvm"]
    for model, reference in {"p1812": p1812_field, "p1546": p1546_field}.items():
        assert fields[model] == pytest.approx(reference(hills(), mast(*SUMMIT), 48.6, 21.25, 50), abs=0.01)
    assert f"{fields['p1812']:.0f}" in cli("profile", site, *at).out
    assert (tmp_path / "site-profile.png").read_bytes().startswith(b"\x89PNG")


def test_fresnel_zone_and_free_space_on_a_level_path(tmp_path):
    site = write_site(tmp_path, "frequency_mhz = 5000\nheight_agl_m = 60\nerp_w = 1000")
    lat, lon = map(float, FRAME.to_lat_lon(0, 20_000))
    study = study_path(site, lat=lat, lon=lon, rx_height_m=60)
    radius_m, bulge_m = 8.657 * math.sqrt(20 / 5), 20**2 / 68
    assert study.profile.fresnel_clearance == pytest.approx((60 - bulge_m) / radius_m, rel=1e-3)
    field_uvm = 1e6 * math.sqrt(30 * 1640) / 20_000
    assert study.fields_dbuvm["free_space"] == pytest.approx(20 * math.log10(field_uvm), abs=0.01)
    assert study.fields_dbuvm["p1546"] is None  # it ends at 4 GHz


@pytest.mark.parametrize(
    ("lat", "lon", "message"), [(47.9, 20.9, "N47E020"), (21.25, 48.6, "swapped"), (*SUMMIT, "only 0 m")]
)
def test_profile_refuses_a_receiver_that_has_no_path(cli, tmp_path, lat, lon, message):
    run = cli("profile", hilly_site(tmp_path), "--lat", lat, "--lon", lon)
    assert (run.status, message in run.err) == (2, True)


def test_results_pickle(tmp_path):
    site = write_site(tmp_path, data=write_villages(tmp_path))
    result, study = compute_coverage(site, radius_km=3, resolution_m=200), study_path(site, lat=47.1, lon=19)
    result_copy, study_copy = pickle.loads(pickle.dumps((result, study)))
    assert coverage_bundle(result_copy).summary == coverage_bundle(result).summary
    assert study_copy.fields_dbuvm == study.fields_dbuvm


def test_a_cancel_ends_the_sweep_early(tmp_path):
    stop, shares = threading.Event(), []

    def stop_at_once(step, share):
        if step == "Coverage" and share:
            shares.append(share)
            stop.set()

    with pytest.raises(Cancelled):
        compute_coverage(write_site(tmp_path), radius_km=20, threads=2, progress=stop_at_once, cancel=stop)
    assert 0 < max(shares) < 0.1
