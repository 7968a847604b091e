"""The authority's check, rule by rule."""

import json

import numpy as np
import pytest

from geoemf._core.geo.geodesy import GEOD
from geoemf.propagation import p1546
from tests.plan.sites import (
    BEAM_DB,
    LAT,
    LON,
    at,
    box,
    broken,
    findings,
    run,
    station,
    write_area,
    write_site,
)
from tests.support import write_terrain

HEIGHTS_M = np.linspace(-20, 330, 36).round(1)
ASSIGNED = {"erp_dbw": 30, "height_agl_m": 30}


def self_check(folder, extra_db):
    return write_site(
        folder,
        antenna={"attenuation_db": BEAM_DB, "erp_dbw": 30 + extra_db},
        data={"border": write_area(folder / "border.geojson", box(-200, -200, 200, 8))},
        plan={"heff15_m": HEIGHTS_M, "assigned": ASSIGNED | {"attenuation_db": BEAM_DB, "max_heff_m": 330}},
        stations=[station("Neighbour", 30, 90)],
    )


def test_a_station_checked_against_itself_has_zero_margin_and_passes(tmp_path, cli):
    done = cli("check", self_check(tmp_path, 0), "--json")
    check = json.loads(done.out)
    assert (done.status, check["passed"]) == (0, True)
    margins = {rule["rule"]: rule["margin"] for rule in check["rules"] if rule["verdict"] == "passed"}
    assert margins == dict.fromkeys(
        ("max_erp", "radial_erp", "max_heff", "test_points", "border_points", "interference_caused"), 0
    )


def test_a_tenth_of_a_db_more_fails(tmp_path, cli):
    done = cli("check", self_check(tmp_path, 0.1))
    rules = {line.split()[0] for line in done.out.splitlines() if "BROKEN" in line}
    assert done.status == 1
    assert rules == {"max_erp", "radial_erp", "test_points", "border_points", "interference_caused"}
    assert "-0.10 dB" in done.out


def test_missing_content_breaks_no_rule_and_passes_none(tmp_path, cli):
    done = cli("check", write_site(tmp_path), "--json")
    check = json.loads(done.out)
    assert (done.status, check["passed"], check["complete"]) == (0, None, False)
    assert {rule["verdict"] for rule in check["rules"]} == {"not_checked"}
    assert "no_assignment" in check["left_out"]
    assert "site_address" in check["missing_facts"]


def test_each_station_uses_its_own_path_to_a_test_point(tmp_path):
    assigned = at(270, 10) | {"erp_dbw": 33, "heff15_m": 75}
    points = run(
        tmp_path, antenna={"attenuation_db": BEAM_DB}, plan={"heff15_m": HEIGHTS_M, "assigned": assigned}
    ).plan.test_points
    azimuth_deg, _, distance_m = GEOD.inv(np.full(36, LON), np.full(36, LAT), points.lon, points.lat)
    height_m, loss_db = (
        np.interp(azimuth_deg, range(0, 360, 10), values, period=360) for values in (HEIGHTS_M, BEAM_DB)
    )
    assert distance_m[[9, 27]] == pytest.approx([90_000, 110_000], abs=1)
    np.testing.assert_allclose(points.assigned_dbuvm, p1546.curve_field(100, 1, 75, 100) + 3)
    np.testing.assert_allclose(
        points.planned_dbuvm, p1546.curve_field(100, 1, height_m, distance_m / 1000) - loss_db
    )


def test_crossings_of_a_radial_that_ends_at_home_are_advisory(tmp_path):
    """A strip of another country reaches in from the east, 5 to 10 km north of the assigned site."""
    border = [(-300, -300), (300, -300), (300, 5), (-3, 5), (-3, 10), (300, 10), (300, 300), (-300, 300)]
    result = run(
        tmp_path,
        site=at(0, 2),
        antenna={"erp_dbw": 28},
        data={"border": write_area(tmp_path / "border.geojson", border)},
        plan={"assigned": {"lat": LAT, "lon": LON, "erp_dbw": 30, "heff15_m": 150}},
    )
    points = result.plan.test_points
    assert (points.margin_db[points.is_advisory] < 0).any()
    assert (points.is_advisory == points.is_border).all()
    assert result.check.passed


@pytest.mark.parametrize(
    ("restrictions", "margin_db", "azimuth_deg"),
    [
        ("100°-120°/3 dB; 300°-330°/4 dB", 0.0, 300),  # 8 (1 - cos 60°) is 4 dB
        ("300°-330°/1 dB; 330°-20°/2 dB", -2.0, 0),
        ("82°-88°/7 dB", round(0.8 * 6.61 + 0.2 * 8 - 7, 2), 82),  # between two radials
        ("90-120:5-9", -1.0, 90),  # of a range, the most
    ],
)
def test_restrictions(tmp_path, restrictions, margin_db, azimuth_deg):
    pattern_db = np.where((np.arange(36) >= 30) & (np.arange(36) <= 33), 4, BEAM_DB)
    pattern_db[0] = 0.5 if margin_db == 0 else 0
    plan = {"assigned": ASSIGNED | {"restrictions": restrictions}}
    finding = findings(run(tmp_path, antenna={"attenuation_db": pattern_db}, plan=plan))["radial_erp"]
    assert finding.margin == margin_db
    assert finding.verdict == ("passed" if margin_db == 0 else "broken")
    assert margin_db == 0 or finding.azimuth_deg == azimuth_deg


def test_a_lower_assigned_mast_lowers_the_authoritys_heights(tmp_path):
    result = run(tmp_path, plan={"heff15_m": HEIGHTS_M, "assigned": {"erp_dbw": 30, "height_agl_m": 20}})
    np.testing.assert_allclose(result.plan.assignment.station.heff_m, HEIGHTS_M - 10)
    assert broken(result) == {"test_points"}


def test_a_maximum_effective_height_is_not_taken_on_every_radial(tmp_path):
    result = run(tmp_path, plan={"heff15_m": HEIGHTS_M, "assigned": {"erp_dbw": 30, "max_heff_m": 300}})
    np.testing.assert_allclose(result.plan.assignment.station.heff_m, HEIGHTS_M - 30)
    assert (findings(result)["max_heff"].margin, findings(result)["max_heff"].azimuth_deg) == (-30, 350)


def test_an_assigned_station_elsewhere_takes_its_heights_from_the_dtm(tmp_path):
    slope = write_terrain(tmp_path / "slope.tif", lambda lat, lon: 500 + 1112 * (lat - LAT), cells=51)  # 1 %
    plan = {"assigned": at(90, 5) | {"erp_dbw": 10, "height_agl_m": 50}}
    heights_m = run(
        tmp_path, data={"dtm": slope}, plan=plan, antenna={"erp_dbw": 10}
    ).plan.assignment.station.heff_m
    assert heights_m[[0, 9, 18]] == pytest.approx([50 - 90, 50, 50 + 90], abs=0.2)


def test_an_antenna_on_another_mast_leaves_the_assigned_station_on_the_sites_ground(tmp_path):
    plain = write_terrain(tmp_path / "plain.tif", lambda lat, lon: 100 + 0 * lat, cells=51)
    antenna, plan = at(90, 1) | {"erp_dbw": 0}, {"assigned": ASSIGNED}
    result = run(tmp_path, site={"ground_asl_m": 90}, data={"dtm": plain}, antenna=antenna, plan=plan)
    np.testing.assert_allclose(result.plan.assignment.station.heff_m, 90 + 30 - 100, atol=0.01)


@pytest.mark.parametrize(
    ("service", "planned_mhz", "other_mhz", "passed"),
    [("fm-stereo", 100, 100, None), ("fm-stereo", 100, 103, True), ("tv-analogue", 527.25, 530, None)],
)
def test_a_second_antenna_on_the_frequency_keeps_the_plan_from_passing(
    tmp_path, service, planned_mhz, other_mhz, passed
):
    result = run(
        tmp_path,
        antenna={"frequency_mhz": planned_mhz},
        more_antennas=[{"frequency_mhz": other_mhz, "height_agl_m": 30, "erp_dbw": 40}],
        plan={"service": service, "assigned": ASSIGNED},
    )
    assert result.check.passed is passed
    assert findings(result)["max_erp"].verdict == ("passed" if passed else "not_checked")


@pytest.mark.parametrize(("north_km", "verdict"), [(0, "not_checked"), (2, "broken")])
def test_a_border_that_does_not_hold_the_station_excuses_no_crossing(tmp_path, north_km, verdict):
    result = run(
        tmp_path,
        site=at(0, north_km),
        data={"border": write_area(tmp_path / "border.geojson", box(-300, 10, 300, 300))},
        plan={"assigned": {"lat": LAT, "lon": LON, "erp_dbw": 30, "heff15_m": 150}},
    )
    assert findings(result)["border_points"].verdict == verdict


def test_the_planners_own_emin_does_not_weaken_another_stations_protection(tmp_path):
    def finding(**choices):
        plan = {"assigned": at(180, 5) | {"erp_dbw": 30, "heff15_m": 150}} | choices
        neighbour = station("N", 0, 45, frequency_mhz=100.2)
        return findings(run(tmp_path, plan=plan, stations=[neighbour]))["interference_caused"]

    assert finding().verdict == "broken"
    assert finding(emin_dbuvm=74) == finding()


def test_frequency_and_polarization(tmp_path):
    assert not broken(
        run(tmp_path, plan={"assigned": ASSIGNED | {"frequency_mhz": 100, "polarization": "h"}})
    )
    other = ASSIGNED | {"frequency_mhz": 100.1, "polarization": "V"}
    assert {"frequency", "polarization"} <= broken(run(tmp_path, plan={"assigned": other}))


def test_moving_toward_a_neighbour_breaks_the_interference_rule(tmp_path):
    def finding(neighbour_deg):
        plan = {"assigned": at(270, 5) | {"erp_dbw": 30, "heff15_m": 150}}
        return findings(run(tmp_path, plan=plan, stations=[station("N", neighbour_deg, 120)]))[
            "interference_caused"
        ]

    assert (finding(90).verdict, finding(90).name, finding(270).verdict) == ("broken", "N", "passed")


@pytest.mark.parametrize(("east_m", "verdict"), [(4, "broken"), (80.8, "passed")])
def test_exposure_is_a_rule(tmp_path, east_m, verdict):
    """1 kW ERP reaches 2 W/m² at 8.08 m."""
    points = tmp_path / "points.csv"
    points.write_text(f"name,east_m,north_m,height_m\nBalcony,{east_m},0,30\n", encoding="utf-8")
    if verdict == "passed":  # one point cannot show that nothing else is near
        assert findings(run(tmp_path, data={"points": points}))["exposure"].reason == "exposure_conditional"
    result = run(tmp_path, data={"points": points}, exposure={"buildings_complete": True})
    finding = findings(result)["exposure"]
    assert (finding.verdict, finding.name) == (verdict, "Balcony")
    assert finding.margin == pytest.approx(20 * np.log10(east_m / 8.08), abs=0.02)
    assert result.exposure.distance.stated_distance_m == 9
