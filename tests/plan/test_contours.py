"""Physics of the noise-limited contours, and the choice of heights."""

import numpy as np
import pytest

from geoemf.errors import InputError
from geoemf.propagation import p1546
from tests.plan.sites import AZIMUTHS, BEAM_DB, LAT, LON, box, ring, run, write_area, write_features
from tests.support import write_terrain


def hills(lat, lon):
    return 300 + 120 * np.sin(40 * lat) * np.cos(25 * lon)


def emin_km(result):
    return result.plan.contours["emin"].edges_km


def test_each_edge_is_where_the_curve_meets_the_threshold(tmp_path):
    heights_m = np.linspace(-60, 1500, 36)
    plan = run(tmp_path, plan={"heff15_m": heights_m}, antenna={"attenuation_db": BEAM_DB}).plan
    for name, threshold in (("emin", 54), ("urban", 66), ("city", 74)):
        fields = p1546.curve_field(100, 50, heights_m, plan.contours[name].edges_km) - BEAM_DB
        np.testing.assert_allclose(fields, threshold, atol=1e-3)


def test_a_published_point_of_the_curves(tmp_path):
    """1 kW at 100 MHz and 150 m gives 42.685 dB(µV/m) at 50 km."""
    np.testing.assert_allclose(emin_km(run(tmp_path, plan={"emin_dbuvm": 42.685})), 50, atol=0.01)


def test_twice_the_power_is_3_01_db(tmp_path):
    single, double = (
        run(tmp_path, antenna={"erp_dbw": None, "erp_w": power_w}).plan for power_w in (500, 1000)
    )
    np.testing.assert_allclose(
        double.test_points.planned_dbuvm - single.test_points.planned_dbuvm, 3.0103, atol=1e-4
    )


def test_more_power_never_shrinks_a_contour(tmp_path):
    plan = {"heff15_m": np.linspace(-100, 900, 36)}
    edges_km = [
        emin_km(run(tmp_path, plan=plan, antenna={"erp_dbw": erp_dbw})) for erp_dbw in range(-40, 61, 10)
    ]
    assert (np.diff(edges_km, axis=0) > 0).all()


def test_turning_the_antenna_turns_the_contour(tmp_path):
    north, east = (emin_km(run(tmp_path, antenna={"attenuation_db": np.roll(BEAM_DB, by)})) for by in (0, 9))
    np.testing.assert_allclose(east, np.roll(north, 9), atol=1e-6)
    assert AZIMUTHS[east.argmax()] == 90


def test_lifting_the_terrain_changes_nothing(tmp_path):
    low = run(
        tmp_path, data={"dtm": write_terrain(tmp_path / "low.tif", hills)}, antenna={"erp_dbw": 15}
    ).plan
    lifted = write_terrain(tmp_path / "high.tif", lambda lat, lon: hills(lat, lon) + 1000)
    high = run(tmp_path, data={"dtm": lifted}, antenna={"erp_dbw": 15}).plan
    np.testing.assert_allclose(high.heights.heff15_m, low.heights.heff15_m, atol=1e-3)
    np.testing.assert_allclose(high.heights.heffd_m, low.heights.heffd_m, atol=1e-2)
    assert high.shadow.hidden_share == pytest.approx(low.shadow.hidden_share, abs=1e-3)


@pytest.mark.parametrize(("lat", "lon"), [(LAT, LON), (-17.0, 179.98), (-45.0, -179.99), (70.0, 0.0)])
def test_flat_terrain_gives_the_same_circle_anywhere(tmp_path, lat, lon):
    town = ("Polygon", [ring(box(-3, -3, 3, 3), lat, lon)], {"name": "Town", "population": 900})
    data = {
        "dtm": write_terrain(tmp_path / "flat.tif", 200, lat, lon, cells=101),
        "settlements": write_features(tmp_path / "towns.geojson", town),
        "border": write_area(tmp_path / "border.geojson", box(-200, -200, 20, 200), lat, lon),
    }
    plan = run(tmp_path, site={"lat": lat, "lon": lon}, data=data, antenna={"erp_dbw": 20}).plan
    emin, points = plan.contours["emin"], plan.test_points
    np.testing.assert_allclose(p1546.curve_field(100, 50, 30, emin.edges_km) - 10, 54, atol=1e-3)
    assert emin.area_km2 == pytest.approx(18 * np.sin(np.radians(10)) * emin.edges_km[0] ** 2)
    assert emin.population == 900
    crossings_km = 20 / np.sin(np.radians(np.arange(20, 161, 10)))
    np.testing.assert_allclose(points.distance_km[points.is_border], crossings_km, atol=0.02)
    assert not points.is_advisory.any()
    assert len(plan.reference_points) >= 3


def test_share_of_the_target_area(tmp_path):
    target = box(0, 0, 100, 100)
    town = ("Polygon", [ring(target)], {"name": "Town", "population": 100_000})
    data = {
        "target_area": write_area(tmp_path / "target.geojson", target),
        "settlements": write_features(tmp_path / "towns.geojson", town),
    }
    plan = run(tmp_path, data=data).plan
    quarter = plan.contours["service"].area_km2 / 4 / 100**2
    assert plan.target_share.area_share == pytest.approx(quarter, rel=1e-3)
    assert plan.target_share.people_share == pytest.approx(quarter, rel=1e-3)


def test_what_the_data_does_not_allow_is_left_out_and_not_zero(tmp_path):
    result = run(tmp_path)
    assert result.plan.contours["emin"].population is None
    assert result.plan.shadow is result.plan.affected is None
    assert np.isnan(result.plan.heights.heffd_m).all()
    assert np.isnan(result.plan.test_points.margin_db).all()
    assert {"no_terrain", "no_population", "no_stations", "no_assignment"} <= set(result.check.left_out)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"plan": {"heff15_m": None}}, "dtm"),
        ({"plan": {"height_rule": "heffd"}}, "needs terrain"),
        ({"plan": {"heff15_m": [1, 2, 3]}}, "36"),
        ({"antenna": {"erp_dbw": 120}, "plan": {"emin_dbuvm": 0}}, "curves end"),
        ({"plan": {"antenna": "FN"}}, "names no"),
        ({"antenna": {"frequency_mhz": 600}}, "service"),
        ({"plan": {"assigned": {"height_agl_m": 30}}}, "erp_dbw"),
        ({"plan": {"assigned": {"erp_w": -5, "height_agl_m": 30}}}, "erp_w"),
        ({"plan": {"assigned": {"erp_w": 5}}}, "height"),
        ({"plan": {"assigned": {"erp_w": 5, "height_agl_m": 30, "lat": 47.1, "lon": 19}}}, "heff15_m"),
        ({"plan": {"assigned": {"erp_w": 5, "heff15_m": 30, "lat": 19, "lon": 47}}}, "lat and lon"),
        ({"plan": {"reference_point": [{"lat": 19, "lon": 47}]}}, "swapped"),
    ],
)
def test_bad_input_is_refused_with_its_fix(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        run(tmp_path, **changes)
