import json
import tomllib

import numpy as np
import pytest

from geoemf.plan.api.optimise import optimise_plan
from geoemf.propagation import p1546
from tests.plan.sites import (
    BEAM_DB,
    at,
    box,
    broken,
    findings,
    read_csv,
    run,
    station,
    write_area,
    write_site,
    write_towns,
)

PANEL = {
    "model": "3gpp",
    "horizontal_beamwidth_deg": 70,
    "vertical_beamwidth_deg": 60,
    "front_to_back_db": 18,
}


@pytest.fixture
def moved(tmp_path):
    """Higher than the assigned station, and 6 km nearer to the border and to a neighbour."""
    return {
        "data": {
            "border": write_area(tmp_path / "border.geojson", box(-200, -200, 25, 200)),
            "settlements": write_towns(
                tmp_path / "towns.geojson", ("Small", 1000, 0, 5), ("Large", 50_000, 250, 17)
            ),
        },
        "plan": {"assigned": at(270, 6) | {"erp_dbw": 30, "heff15_m": 100, "restrictions": "175°-215°/9 dB"}},
        "stations": [station("Neighbour", 345, 70, frequency_mhz=100.1)],
    }


def test_the_greatest_erp_passes_and_no_radial_can_have_more(tmp_path, moved):
    optimum = optimise_plan(write_site(tmp_path, **moved))

    def broken_with(erp_dbw):
        return broken(
            run(
                tmp_path,
                antenna={"erp_dbw": erp_dbw.max(), "attenuation_db": erp_dbw.max() - erp_dbw},
                **moved,
            )
        )

    assert not broken_with(optimum.max_erp_dbw)
    assert {"radial_erp", "border_points", "test_points", "interference_caused"} <= set(
        optimum.limiting_rules
    )
    for radial in range(0, 36, 3):
        assert broken_with(optimum.max_erp_dbw + 0.2 * (np.arange(36) == radial)), radial


def test_a_higher_antenna_loses_its_height_gain_at_100_km(tmp_path):
    optimum = optimise_plan(
        write_site(tmp_path, plan={"heff15_m": 300, "assigned": {"erp_dbw": 30, "heff15_m": 75}})
    )
    gain_db = np.diff(p1546.curve_field(100, 1, [75, 300], 100))[0]
    np.testing.assert_allclose(optimum.max_erp_dbw, 30 - gain_db, atol=0.01)
    assert optimum.antenna_keys == {"erp_dbw": pytest.approx(30 - gain_db, abs=0.01)}


def test_at_the_assigned_site_the_greatest_erp_is_the_assigned_one(tmp_path):
    plan = {"assigned": {"erp_dbw": 30, "height_agl_m": 30, "attenuation_db": BEAM_DB}}
    optimum = optimise_plan(write_site(tmp_path, plan=plan, stations=[station("Neighbour", 45, 100)]))
    np.testing.assert_allclose(optimum.max_erp_dbw, 30 - np.array(BEAM_DB), atol=0.011)


@pytest.mark.parametrize("pattern", [{"attenuation_db": BEAM_DB}, PANEL | {"azimuth_deg": 20}])
def test_the_printed_station_passes_the_check_and_faces_the_people(tmp_path, moved, pattern, cli):
    done = cli("optimise", write_site(tmp_path, antenna=pattern, **moved))
    keys = tomllib.loads(done.out.split("write:\n")[1].split("\n\n")[0])
    result = run(tmp_path, antenna=pattern | keys, **moved)
    assert result.check.passed
    assert result.plan.contours["service"].population >= 50_000
    assert broken(run(tmp_path, antenna=pattern | keys | {"erp_dbw": keys["erp_dbw"] + 0.1}, **moved))


def test_too_high_an_antenna_is_lowered(tmp_path):
    optimum = optimise_plan(write_site(tmp_path, plan={"assigned": {"erp_dbw": 30, "max_heff_m": 140}}))
    assert optimum.antenna_keys == {"height_agl_m": 20, "erp_dbw": 30}
    assert optimum.plan_keys == {"heff15_m": (140,) * 36}
    assert optimum.result.check.passed


def test_power_is_cut_for_exposure(tmp_path):
    points = tmp_path / "points.csv"
    points.write_text("name,east_m,north_m,height_m\nBalcony,4.04,0,30\n", encoding="utf-8")
    optimum = optimise_plan(
        write_site(
            tmp_path,
            data={"points": points},
            plan={"assigned": {"erp_dbw": 30, "heff15_m": 150}},
            exposure={"buildings_complete": True},
        )
    )
    assert optimum.antenna_keys["erp_dbw"] == pytest.approx(30 - 6.02, abs=0.15)  # half of 1 kW's 8.08 m
    assert findings(optimum.result)["exposure"].verdict == "passed"
    bays = {"panel": {"model": "dipole"}, "bays": 4, "bay_spacing_m": 2.7}
    stack = optimum.result.site.replace(antenna={"array": bays, "polarization": "V"})
    assert findings(optimise_plan(stack).result)["exposure"].verdict == "passed"


def test_the_advice_names_the_lowering_and_the_transmitter_power(tmp_path, cli):
    antenna = {"erp_dbw": None, "power_w": 10, "transmitters": 2, "gain_dbd": 13, "feeder_loss_db": 3}
    plan = {"assigned": {"erp_w": 1000, "max_heff_m": 140}}
    advice = cli("optimise", write_site(tmp_path, antenna=antenna, plan=plan)).out
    assert "Lower the antenna" in advice
    assert "100.0 W" in advice


def test_files_and_json(tmp_path, moved, cli):
    done = cli("optimise", write_site(tmp_path, **moved), "--json", "--out", tmp_path / "out", "--no-report")
    printed, written = json.loads(done.out), read_csv(tmp_path / "out" / "max_erp.csv")
    assert [row["max_erp_dbw"] for row in printed["radials"]] == [
        float(row["max_erp_dbw"]) for row in written
    ]
    assert {row["erp_dbw"] for row in read_csv(tmp_path / "out" / "radials.csv")} == {str(printed["erp_dbw"])}


def test_it_needs_an_assignment(tmp_path, cli):
    done = cli("optimise", write_site(tmp_path))
    assert done.status == 2
    assert "[plan.assigned]" in done.err
