"""The target area comes first: in the check, in the reference points and in the optimiser."""

import json

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from geoemf import compute_plan, optimise_plan
from tests.plan.sites import (
    at,
    box,
    case,
    findings,
    notices,
    ring,
    run,
    station,
    write_area,
    write_features,
    write_site,
    write_towns,
)
from tests.support import write_terrain

ASSIGNED = {"assigned": {"erp_dbw": 30, "height_agl_m": 30}}
PANEL = {
    "model": "3gpp",
    "horizontal_beamwidth_deg": 70,
    "vertical_beamwidth_deg": 60,
    "front_to_back_db": 25,
}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return write_terrain(tmp_path_factory.mktemp("plain") / "dtm.tif", 100, cells=21)


def test_a_station_that_serves_none_of_its_target_breaks_the_rule(cli):
    done = cli("check", case("plan/target-unserved/site.toml"), "--json")
    check = json.loads(done.out)
    assert (done.status, check["passed"]) == (1, False)
    assert [rule["rule"] for rule in check["rules"] if rule["verdict"] == "broken"] == ["target_served"]


@pytest.mark.parametrize(("near_people", "is_warned"), [(600, False), (400, True), (0, True)])
def test_any_share_passes_and_under_half_of_the_people_warns(tmp_path, near_people, is_warned):
    towns = ("Near", near_people, 90, 10), ("Far", 1000 - near_people, 90, 80)
    data = {
        "target_area": write_area(tmp_path / "target.geojson", box(5, -5, 100, 5)),
        "settlements": write_towns(tmp_path / "towns.geojson", *towns),
    }
    result = run(tmp_path, data=data, plan=ASSIGNED)
    finding = findings(result)["target_served"]
    assert (finding.verdict, finding.margin, finding.unit) == ("passed", near_people / 10, "%")
    assert ("target-under-half" in notices(result)) == is_warned


def test_a_service_that_interference_wipes_out_serves_no_target(tmp_path):
    data = {"target_area": write_area(tmp_path / "target.geojson", box(-5, -5, 5, 5))}
    result = run(tmp_path, data=data, antenna={"erp_dbw": 0}, stations=[station("Giant", 0, 2, erp_dbw=50)])
    assert findings(result)["target_served"].verdict == "broken"


def test_with_no_target_area_the_rule_is_not_checked(tmp_path):
    result = run(tmp_path, plan=ASSIGNED)
    assert (findings(result)["target_served"].reason, result.check.passed) == ("no_target_area", True)


def test_reference_points_lie_in_the_served_part_of_edeleny():
    plan = compute_plan(case("plan/reference-points/site.toml")).plan
    assert len(plan.reference_points) >= 3
    for point in plan.reference_points:
        edge_km = np.interp(point.azimuth_deg, np.arange(0, 360, 10), plan.service_area.edges_km, period=360)
        assert 1 <= point.distance_km < edge_km
        assert plan.inputs.target_area.contains(shapely.Point(point.lon, point.lat))


def offsets_km(plan):
    return np.array([plan.frame.to_local(point.lat, point.lon) for point in plan.reference_points]) / 1000


def test_a_small_far_target_holds_all_the_points_well_apart(tmp_path, plain):
    result = run(
        tmp_path, data={"dtm": plain, "target_area": write_area(tmp_path / "t.geojson", box(8, 0, 9, 1))}
    )
    places_km = offsets_km(result.plan)
    assert len(places_km) >= 3
    assert ((places_km > [8, 0]) & (places_km < [9, 1])).all()
    assert pdist(places_km).min() > 0.25
    assert not [code for code in notices(result) if code.startswith("reference")]


def test_points_go_on_to_the_service_contour_and_then_to_emin_and_say_so(tmp_path, plain):
    data = {"dtm": plain, "target_area": write_area(tmp_path / "t.geojson", box(40, 0, 41, 1))}
    served = run(tmp_path, data=data, stations=[station("Rival", 0, 90)])
    assert all(point.is_inside_service for point in served.plan.reference_points)
    assert "reference-points-outside-target" in notices(served)
    jammed = run(
        tmp_path,
        data=data,
        stations=[station("Giant", 0, 20, erp_dbw=50)],
        plan={"receiving_antenna": "omni"},
    )
    assert len(jammed.plan.reference_points) >= 3
    assert "reference-points-outside-service" in notices(jammed)


@pytest.mark.parametrize("border_km", [1, -0.3])
def test_points_stay_in_the_country_even_if_the_mast_is_just_outside_it(tmp_path, plain, border_km):
    data = {
        "dtm": plain,
        "border": write_area(tmp_path / "border.geojson", box(-200, -200, 200, border_km)),
        "settlements": write_towns(tmp_path / "towns.geojson", ("Abroad", 90_000, 0, 6)),
    }
    north_km = offsets_km(run(tmp_path, data=data).plan)[:, 1]
    assert len(north_km) >= 3
    assert north_km.max() < border_km


def test_with_no_border_points_stay_where_settlements_are_known(tmp_path, plain):
    town = ("Polygon", [ring(box(-30, -30, 30, -1))], {"name": "Home", "population": 900})
    data = {"dtm": plain, "settlements": write_features(tmp_path / "towns.geojson", town)}
    assert offsets_km(run(tmp_path, data=data).plan)[:, 1].max() < -1


def test_the_planners_point_outside_the_target_gets_a_remark_and_breaks_no_rule(tmp_path, plain):
    given = [at(azimuth_deg, 5) | {"name": str(azimuth_deg)} for azimuth_deg in (80, 100, 270)]
    data = {"dtm": plain, "target_area": write_area(tmp_path / "t.geojson", box(0, -5, 9, 5))}
    result = run(tmp_path, data=data, plan={"reference_point": given})
    assert findings(result)["reference_points"].verdict == "passed"
    assert notices(result)["own-points-outside-target"].values["names"] == ["270"]


def test_the_antenna_is_not_turned_from_szikszo_to_miskolc(cli):
    printed = json.loads(cli("optimise", case("plan/turned-away/site.toml"), "--json").out)
    assert 30 <= printed["antenna_keys"]["azimuth_deg"] <= 129
    assert printed["target_before"]["population_share"] == pytest.approx(0.884, abs=0.005)
    assert printed["target_after"]["population_share"] == 1


def test_the_targets_people_come_before_its_area_and_before_all_people(tmp_path):
    areas = [("Polygon", [ring(corners)], {}) for corners in (box(-2, -25, 2, -21), box(10, -8, 25, 8))]
    data = {"target_area": write_features(tmp_path / "target.geojson", *areas)}

    def optimised():
        return optimise_plan(write_site(tmp_path, data=data, antenna=PANEL, plan=ASSIGNED))

    by_area = optimised()
    assert by_area.turn_deg == pytest.approx(90, abs=15)
    data["settlements"] = write_towns(
        tmp_path / "towns.geojson", ("Ours", 100, 180, 24), ("City", 10**6, 300, 24)
    )
    by_people = optimised()
    assert by_people.result.plan.contours["service"].population == by_people.target_after.served_people == 100
    assert by_people.target_after.area_share < by_area.target_after.area_share
