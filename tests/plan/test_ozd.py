"""The Ózd station on real terrain, against figures from an independent implementation and the ITU's."""

import json

import numpy as np
import pyogrio
import pytest

from geoemf.plan.api.plan import compute_plan
from geoemf.plan.outputs.bundle import plan_bundle
from geoemf.writers.options import OutputOptions
from geoemf.writers.write import write_bundle
from tests.plan.sites import read_csv, run, write_area, write_site
from tests.support import shared

OZD = {"name": "Ózd", "lat": 48.2475, "lon": 20.29}
MISKOLC = {"name": "Miskolc", "lat": 48.099167, "lon": 20.775556}
ANTENNA = {"frequency_mhz": 95.1, "erp_dbw": None, "erp_w": 250}


@pytest.fixture(scope="module")
def expected():
    return read_csv(shared("stations/ozd_expected.csv"))


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ozd")
    data = {
        "dtm": shared("terrain/hungary-north"),
        "settlements": shared("places/hu_settlements.gpkg"),
        "border": shared("places/hu_border.gpkg"),
    }
    plan = {"assigned": {"erp_w": 250, "height_agl_m": 30}}
    result = compute_plan(write_site(folder, site=OZD, antenna=ANTENNA, data=data, plan=plan))
    write_bundle(plan_bundle(result), folder / "out", OutputOptions(report=False))
    return folder / "out"


@pytest.fixture(scope="module")
def summary(out):
    return json.loads((out / "summary.json").read_text(encoding="utf-8"))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def test_heights_and_emin_distances(out, expected):
    radials = read_csv(out / "radials.csv")
    assert list(radials[0])[:10] == [
        *("azimuth_deg", "heff15_m", "target_km", "heffd_m", "erp_dbw"),
        *("emin_km", "urban_km", "city_km", "service_km", "eu_dbuvm"),
    ]
    np.testing.assert_allclose(column(radials, "heff15_m"), column(expected, "heff15_m"), atol=0.15)
    np.testing.assert_allclose(column(radials, "emin_km"), column(expected, "emin_km"), rtol=0.001)


def test_area_and_people(summary, out):
    emin = summary["contours"]["emin"]
    assert emin["area_km2"] == pytest.approx(1064.6, rel=2e-4)
    assert emin["population"] == pytest.approx(60_718, rel=2e-4)
    assert [summary["contours"][name]["threshold_dbuvm"] for name in ("emin", "urban", "city")] == [
        54,
        66,
        74,
    ]
    listed = [row for row in read_csv(out / "settlements.csv") if row["contour"] == "emin"]
    assert len(listed) == 43
    assert column(listed, "served").sum() == emin["population"]


def test_says_what_the_figures_leave_out(summary):
    assert any("no settlement data" in warning for warning in summary["warnings"])
    assert any("noise only" in warning for warning in summary["warnings"])
    assert summary["contours"]["service"]["limited_by"] == "noise"
    assert summary["contours"]["service"]["area_km2"] == summary["contours"]["emin"]["area_km2"]


def test_border_crossings(out, expected):
    wanted = [(float(row["azimuth_deg"]), float(km)) for row in expected for km in row["border_km"].split()]
    points = read_csv(out / "test_points.csv")
    found = [
        (float(row["azimuth_deg"]), float(row["distance_km"])) for row in points if row["kind"] == "border"
    ]
    assert len(found) == len(wanted) == 44
    np.testing.assert_allclose(found, wanted, atol=0.01)
    assert sum(row["kind"] == "100km" for row in points) == 36
    assert {row["margin_db"] for row in points} == {"0.0"}


def test_layers(out):
    layers = {name for name, _ in pyogrio.list_layers(out / "layers.gpkg")}
    assert {
        "site",
        "radials",
        "contours",
        "settlements",
        "shadow",
        "reference_points",
        "test_points",
    } <= layers
    contours = pyogrio.read_dataframe(out / "layers.gpkg", layer="contours").to_crs("EPSG:23700")
    assert contours.set_index("contour").area["emin"] / 1e6 == pytest.approx(1064.6, rel=0.01)


def test_reference_points_are_spread_and_at_home(out):
    points = read_csv(out / "reference_points.csv")
    azimuths_deg = column(points, "azimuth_deg")
    assert len(points) >= 3
    assert np.diff([*azimuths_deg, azimuths_deg[0] + 360]).min() >= 59
    assert all(row["in_sight"] == row["inside_emin"] == "true" and row["settlement"] for row in points)


def test_heffd_for_a_target_of_8_km(tmp_path, expected):
    circle = [(8 * np.sin(angle), 8 * np.cos(angle)) for angle in np.radians(np.arange(0.5, 360))]
    area = write_area(tmp_path / "target.geojson", circle, OZD["lat"], OZD["lon"])
    data = {"dtm": shared("terrain/hungary-north"), "target_area": area}
    heights = run(tmp_path, site=OZD, antenna=ANTENNA, data=data, plan={"height_rule": "heffd"}).plan.heights
    np.testing.assert_allclose(heights.coverage_m, column(expected, "heffd_8km_m"), atol=0.15)


def test_radials_that_leave_the_terrain_stop_the_plan(tmp_path, cli):
    site = write_site(tmp_path, site=MISKOLC, data={"dtm": shared("terrain/hungary-north")})
    done = cli("plan", site, "--out", tmp_path / "out")
    assert done.status == 2
    assert all(words in done.err for words in ("180°", "N47E020", "geoemf dtm fetch"))
    assert not (tmp_path / "out").exists()


def test_the_authoritys_heights_prevail_and_the_dtms_stand_beside_them(tmp_path):
    result = run(
        tmp_path, site=MISKOLC, data={"dtm": shared("terrain/hungary-north")}, plan={"heff15_m": 146}
    )
    heights = result.plan.heights
    assert (heights.coverage_m == 146).all()
    assert np.isfinite(heights.dtm_heff15_m[0])
    assert np.isnan(heights.dtm_heff15_m[18])
    assert np.isnan(heights.heffd_m[18])
    assert {"heffd_incomplete", "shadow_incomplete"} <= set(result.check.left_out)
