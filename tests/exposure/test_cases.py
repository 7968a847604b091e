"""Sites that invite a false all-clear or a wrong declaration. ../shared/cases/exposure derives each figure."""

import math

import pytest

import geoemf
from tests.support import shared


def assessed(name, file="site.toml"):
    return geoemf.assess_exposure(shared(f"../cases/exposure/{name}/{file}"), zones=False)


def places_of(result):
    return result.points if result.buildings is None else result.buildings


def conditions_of(result):
    return {condition.code: condition.values for condition in result.conditions}


@pytest.mark.parametrize(
    ("name", "true_quotients", "reason"),
    [
        ("no-length", [3.71, 1.48], "antenna-size-unknown"),
        ("array-of-tall-panels", [3.71, 1.48], "near-field-model"),
        ("element-sum", [1.36], "near-field-model"),
        ("generic-pattern", [(4.30 / 4) ** 2], "antenna-size-unknown"),
        ("height-from-levels", [2.9, 2.9], "height-from-levels"),
        ("mast-sunk", [1.95], "mast-ground"),
        ("mast-lifted", [2.9], "mast-ground"),
        ("mast-on-surface-model", [1.95], "mast-ground"),
    ],
)
def test_a_doubt_reaches_the_bound_and_the_verdict(name, true_quotients, reason):
    result = assessed(name)
    worst = places_of(result).nlargest(len(true_quotients), "quotient_bound")
    assert (worst["quotient_bound"] >= true_quotients).all()
    assert set(worst["verdict"]) <= {"unknown", "exceeds"}
    unknown = worst.query("verdict == 'unknown'")
    assert set(unknown["reason"]) == {reason}
    assert unknown["needs"].all()
    assert result.passed is not True
    assert result.declaration != "unconditional"


@pytest.mark.parametrize(
    ("name", "quotient"),
    [("length-no-pattern", 1.32), ("swiss-link", 1.27), ("co-sited", 2.22), ("pulsed-peak", 2.387)],
)
def test_what_exceeds(name, quotient):
    result = assessed(name)
    assert result.points["quotient"][0] == pytest.approx(quotient, rel=0.005)
    assert result.points["verdict"][0] == "exceeds"
    assert (result.passed, result.declaration) == (False, "none")


def test_a_generic_pattern_is_named_and_the_makers_own_exceeds():
    assert "generic-pattern" in {note.code for note in assessed("generic-pattern").notes}
    site = assessed("generic-pattern").site.replace(antenna={"length_m": 2.6})
    with_length = geoemf.assess_exposure(site, zones=False)
    assert with_length.points["reason"][0] in {"generic-pattern", "near-field-model"}
    assert assessed("generic-pattern", "maker.toml").points["field_vm"][0] == pytest.approx(4.30, abs=0.01)


def test_a_part_with_no_height_is_not_dropped():
    result = assessed("part-no-height")
    assert ["unknown", "part-height-assumed"] in result.buildings[["verdict", "reason"]].to_numpy().tolist()
    assert result.passed is None


def test_a_layer_that_does_not_hold_the_zone_passes_nothing():
    result = assessed("layer-cut-short")
    assert set(result.buildings["verdict"]) == {"clear"}
    assert result.passed is None
    assert "zone-beyond-layer" in {note.code for note in result.notes}


def test_a_link_does_not_relax_the_swiss_limit():
    for file in ("site.toml", "without-link.toml"):
        distance_m = assessed("swiss-link", file).distance.approach_distance_m
        assert distance_m == pytest.approx(math.sqrt(30 * 1500) / 4, rel=1e-3)


def test_stations_on_the_same_mast_count_in_a_plan_and_its_own_entry_once():
    exposure = geoemf.compute_plan(shared("../cases/exposure/co-sited/site.toml")).exposure
    assert exposure.distance.approach_distance_m == pytest.approx(
        math.sqrt(1.64 * 1800 / (8 * math.pi)), rel=1e-3
    )
    assert exposure.declaration == "none"


def test_a_zone_on_open_ground_gets_no_declaration():
    result = assessed("declaration-far-point")
    assert (result.points["verdict"][0], result.passed, result.declaration) == ("clear", None, "none")


def test_a_high_zone_gets_a_conditional_declaration():
    result = assessed("declaration-high-zone")
    assert (result.passed, result.declaration) == (None, "conditional")
    assert result.ground_clearance_m == pytest.approx(30 - 18.448, abs=0.02)
    assert conditions_of(result) == {
        "condition-zone-overhead": {"distance_m": 19, "height_m": 11.5},
        "condition-flat-ground": {},
    }


def test_a_plan_with_no_buildings_gets_a_conditional_declaration():
    exposure = geoemf.compute_plan(shared("../cases/exposure/declaration-plan/site.toml")).exposure
    assert exposure.declaration == "conditional"
    assert exposure.distance.approach_distance_m == pytest.approx(4.04, abs=0.005)
    assert exposure.ground_clearance_m == pytest.approx(25.96, abs=0.02)
