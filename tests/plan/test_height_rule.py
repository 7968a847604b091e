"""The choice between heff15 and heffd, and the distance over which heffd is taken."""

import numpy as np
import pytest

from geoemf import compute_plan
from geoemf.errors import MissingTerrainError
from tests.plan.sites import LAT, LON, box, case, notices, run, station, write_area
from tests.support import write_terrain


def offsets_km(lat, lon):
    return (lon - LON) * 76.06, (lat - LAT) * 111.17


def cone(lat, lon):
    """Falls 10 m a km from the site, so the mean ground from 0.2 d to d lies 6 d m below it."""
    return 600 - 10 * np.hypot(*offsets_km(lat, lon))


def valley(lat, lon):
    """Runs east and west. Its floor is 20 m above the site's, and its sides rise 40 m a km."""
    east_km, north_km = offsets_km(lat, lon)
    return 200 + 20 * (np.abs(east_km) > 0.4) + 40 * np.maximum(np.abs(north_km) - 0.3, 0)


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    return write_terrain(tmp_path_factory.mktemp("hill") / "dtm.tif", cone, half_size_deg=0.25)


def planned(folder, dtm, erp_dbw, target=None, **changes):
    data = {
        "dtm": dtm,
        "target_area": None if target is None else write_area(folder / "target.geojson", target),
    }
    return run(folder, data=data, antenna={"erp_dbw": erp_dbw}, **changes)


@pytest.mark.parametrize(
    ("rule", "erp_dbw", "east_km", "used"),
    [
        ("auto", 10, 7, "heffd"),
        ("auto", 10, 17, "heffd"),
        ("auto", 30, 7, "heff15"),
        ("heff15", 10, 7, "heff15"),
        ("heffd", 30, 17, "heffd"),
    ],
)
def test_the_served_area_chooses_and_not_the_target(tmp_path, hill, rule, erp_dbw, east_km, used):
    heights = planned(
        tmp_path, hill, erp_dbw, box(4, -1, east_km, 1), plan={"height_rule": rule}
    ).plan.heights
    assert heights.rule == used
    assert heights.heffd_m[9] == pytest.approx(30 + 6 * east_km, abs=0.3)


def test_interferers_count_in_the_trial_contour(tmp_path, hill):
    result = planned(
        tmp_path, hill, 30, stations=[station("Rival", 0, 70)], plan={"receiving_antenna": "omni"}
    )
    assert result.plan.heights.rule == "heffd"
    assert result.plan.contours["emin"].edges_km.min() > 15
    assert "heffd-beyond-15-km" not in notices(result)


@pytest.mark.parametrize("erp_dbw", [-10, 10, 30])
@pytest.mark.parametrize("target", [None, box(-2, -1, 7, 1)])
def test_the_trial_edge_stands_in_where_the_target_is_near_or_missed(tmp_path, hill, erp_dbw, target):
    heights = planned(tmp_path, hill, erp_dbw, target).plan.heights
    trial_km = (
        planned(tmp_path, hill, erp_dbw, plan={"height_rule": "heff15"}).plan.contours["service"].edges_km
    )
    assert np.flatnonzero(~heights.target.is_stand_in).tolist() == ([] if target is None else [8, 9, 10])
    assert heights.target.radial_km[27] == pytest.approx(np.clip(trial_km[27], 3, 15))
    np.testing.assert_allclose(heights.heffd_m, 30 + 6 * heights.target.radial_km, atol=0.3)


def test_heffd_that_takes_the_service_past_15_km_is_warned_of(tmp_path, hill):
    assert "heffd-beyond-15-km" in notices(planned(tmp_path, hill, 30, plan={"height_rule": "heffd"}))
    assert "heffd-beyond-15-km" not in notices(planned(tmp_path, hill, 10))


def test_a_target_that_leaves_the_terrain(tmp_path, hill):
    far = box(4, -1, 30, 1)
    result = planned(tmp_path, hill, 10, far)
    assert result.plan.heights.rule == "heff15"
    assert "heffd-incomplete" in notices(result)
    with pytest.raises(MissingTerrainError, match="90°"):
        planned(tmp_path, hill, 10, far, plan={"height_rule": "heffd"})


def test_a_valley_site_that_reaches_farther_into_the_hills_names_the_radials(tmp_path):
    dtm = write_terrain(tmp_path / "dtm.tif", valley, half_size_deg=0.25)
    result = planned(tmp_path, dtm, 15, box(-6, -0.5, 6, 0.5))
    heights, edges_km = result.plan.heights, result.plan.contours["service"].edges_km
    assert heights.heffd_m[[0, 9]] == pytest.approx([30, 10], abs=0.1)
    assert edges_km[0] > edges_km[9]
    named = notices(result)["heffd-favours-hills"].values
    assert named["lower"] == ["90°", "270°"]
    assert named["higher"] == ["0°–80°", "100°–260°", "280°–350°"]
    assert "heffd-favours-hills" not in notices(planned(tmp_path, dtm, 15))


def test_a_step_between_a_near_target_and_a_stand_in_is_named(tmp_path):
    dtm = write_terrain(tmp_path / "dtm.tif", lambda lat, lon: 4 * cone(lat, lon), half_size_deg=0.25)
    named = notices(planned(tmp_path, dtm, 6, box(1, -0.1, 3.1, 0.1)))["heffd-steps"]
    assert named.values["pairs"] == ["80°–90°", "90°–100°"]


@pytest.mark.parametrize(
    ("name", "rule", "trial_km", "area_km2", "people"),
    [
        ("keyhole", "heffd", None, 120.8, 15_658),
        ("auto-strong", "heff15", (22.8, 35.6), 2687, 318_441),
        ("auto-interfered", "heffd", (4.25, 11.29), 195.0, 24_853),
    ],
)
def test_stations_on_a_hill_above_edeleny(name, rule, trial_km, area_km2, people):
    result = compute_plan(case(f"plan/{name}/site.toml"))
    heights, served = result.plan.heights, result.plan.contours["service"]
    assert heights.rule == rule
    assert (served.area_km2, served.population) == pytest.approx((area_km2, people), rel=0.01)
    assert not [code for code in notices(result) if code.startswith("heffd")]
    if trial_km:
        assert (heights.trial_km.min(), heights.trial_km.max()) == pytest.approx(trial_km, rel=0.01)
    else:
        assert (served.edges_km.min(), served.edges_km.max()) == pytest.approx((4.77, 7.40), rel=0.01)
        north = heights.target.radial_km[0], heights.heffd_m[0], served.edges_km[0]
        assert north == pytest.approx((5.94, 150.3, 6.50), rel=0.01)
        assert (heights.target.radial_km[15], heights.heffd_m[15]) == pytest.approx((8.60, 186.7), rel=0.01)
