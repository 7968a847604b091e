"""The shadow and the reference points, on a plain with a wall across it."""

import numpy as np
import pytest
import shapely

from geoemf.propagation import p1546
from tests.plan.sites import LAT, at, findings, ring, run, write_features, write_towns
from tests.support import write_terrain

SMALL = {"erp_dbw": 20}


@pytest.fixture(scope="module")
def dtm(tmp_path_factory):
    """The wall is 200 m high, and begins 3 km north of the site."""

    def walled(lat, lon):
        return np.where(abs((lat - LAT) * 111.17 - 3.25) < 0.25, 300.0, 100.0)

    return write_terrain(tmp_path_factory.mktemp("wall") / "dtm.tif", walled, half_size_deg=0.25, cells=601)


def test_the_shadow_is_the_land_behind_the_wall(tmp_path, dtm):
    plan = run(tmp_path, data={"dtm": dtm}, antenna=SMALL, plan={"height_rule": "heff15"}).plan
    emin = plan.contours["emin"].polygon
    behind = emin.intersection(shapely.box(-1e5, 3200, 1e5, 1e5))
    assert plan.shadow.hidden_share == pytest.approx(behind.area / emin.area, abs=0.01)
    assert plan.shadow.unknown_share == 0


def test_proposed_points_are_in_sight_near_towns_and_on_whole_seconds(tmp_path, dtm):
    towns = [
        ("East", 5000, 100, 5),
        ("South", 3000, 185, 4),
        ("West", 2000, 260, 5),
        ("Hidden", 90_000, 0, 5),
    ]
    data = {"dtm": dtm, "settlements": write_towns(tmp_path / "towns.geojson", *towns)}
    result = run(tmp_path, data=data, antenna=SMALL)
    near = {point.settlement: point for point in result.plan.reference_points}
    for name, _, azimuth_deg, distance_km in towns[:3]:
        assert near[name].azimuth_deg == pytest.approx(azimuth_deg, abs=5)
        assert near[name].distance_km == pytest.approx(distance_km, abs=0.3)
    for point in result.plan.reference_points:
        assert (point.lat - LAT) * 111.17 < 3.3
        np.testing.assert_allclose(
            np.array([point.lat, point.lon]) * 3600, np.round([point.lat * 3600, point.lon * 3600])
        )
    assert findings(result)["reference_points"].verdict == "passed"


def test_no_point_is_proposed_at_the_foot_of_the_mast(tmp_path, dtm):
    data = {"dtm": dtm, "settlements": write_towns(tmp_path / "towns.geojson", ("Here", 90_000, 180, 0.3))}
    points = run(tmp_path, data=data, antenna=SMALL).plan.reference_points
    assert min(point.distance_km for point in points) == pytest.approx(1, abs=0.15)


def test_proposed_points_lie_on_roads(tmp_path, dtm):
    square = [(-4, -4), (4, -4), (4, 2), (-4, 2)]
    roads = write_features(tmp_path / "roads.geojson", ("LineString", ring(square), {"name": "Ring road"}))
    plan = run(tmp_path, data={"dtm": dtm, "roads": roads}, antenna=SMALL).plan
    road = shapely.LinearRing(np.array(square) * 1000)
    assert len(plan.reference_points) >= 3
    for point in plan.reference_points:
        assert point.road == "Ring road"
        assert road.distance(shapely.Point(*plan.frame.to_local(point.lat, point.lon))) < 25


def test_the_planners_points_are_verified(tmp_path, dtm):
    given = [
        at(180, 5) | {"name": "Good"},
        at(0, 4.2) | {"name": "Screened"},
        at(180, 14) | {"name": "Outside"},
    ]
    result = run(tmp_path, data={"dtm": dtm}, antenna=SMALL, plan={"reference_point": given})
    good, screened, outside = result.plan.reference_points
    assert good.field_dbuvm == pytest.approx(p1546.curve_field(100, 50, 30, 5) - 10, abs=0.01)
    assert (good.is_sound, screened.is_in_sight, outside.is_inside_emin) == (True, False, False)
    finding = findings(result)["reference_points"]
    assert (finding.verdict, finding.name) == ("broken", "Screened")


def test_without_terrain_sight_is_unknown_and_the_rule_is_not_passed(tmp_path):
    result = run(tmp_path, plan={"reference_point": [at(azimuth_deg, 5) for azimuth_deg in (0, 120, 240)]})
    assert [point.is_in_sight for point in result.plan.reference_points] == [None] * 3
    assert findings(result)["reference_points"].verdict == "not_checked"
