import math

import numpy as np
import pytest
import shapely

from geoemf.errors import InputError
from geoemf.exposure.api.assessment import assess_exposure
from geoemf.readers.buildings.layer import read_buildings
from geoemf.site.site_file import load_site
from geoemf.site.tables.layer import LayerSource
from tests.exposure.support import FRAME, SECTOR, SPHERE, house, slope, write_site
from tests.support import shared

EASTWARD = SECTOR | {"azimuth_deg": 90}


def assess(folder, *antennas, **keys):
    return assess_exposure(write_site(folder, *antennas, **keys), zones=False, threads=1)


def rows(folder, *antennas, **keys):
    return assess(folder, *antennas, **keys).buildings.set_index("id")


def codes(assessment):
    return {note.code for note in assessment.notes}


def test_the_verdicts_with_their_worst_points(tmp_path):
    buildings = [house("tall", 8, 30), house("low", -5, 5), house("far", 12.5, 30, south_m=-9)]
    assessment = assess(tmp_path, buildings=buildings)
    found = assessment.buildings.set_index("id")
    assert found["quotient"].to_dict() == pytest.approx(
        {"tall": 100 / 64, "low": 100 / 13**2, "far": 0.64}, rel=1e-4
    )
    assert found["verdict"].to_dict() == {"tall": "exceeds", "low": "clear", "far": "clear"}
    assert found.loc["tall", ["east_m", "north_m", "height_agl_m", "floor"]].tolist() == pytest.approx(
        [8, 0, 20, 6], abs=1e-3
    )
    assert found.loc["tall", "entry_height_m"] == pytest.approx(20 - 6 - 2, abs=0.06)
    assert found.loc["low", ["on_roof", "hosts_mast"]].all()
    assert assessment.passed is False
    assert "flat-ground" in codes(assessment)


def test_people_on_the_roof_count(tmp_path):
    assert rows(tmp_path, buildings=[house("a", -5, 9)]).loc["a", "verdict"] == "exceeds"
    assert (
        assess(tmp_path, buildings=[house("a", -5, 9)], above_roof_m=0, buildings_complete=True).passed
        is True
    )


def test_with_nothing_to_check_nothing_has_passed(tmp_path):
    assert assess(tmp_path).passed is None
    elsewhere = assess(
        tmp_path, buildings=[house("a", 90_000, 5)], points="name,east_m,north_m,height_m\nP,50,0,2"
    )
    assert (elsewhere.passed, len(elsewhere.buildings)) == (None, 0)


def test_a_building_of_unknown_height_is_clear_only_at_any_height(tmp_path):
    buildings = [
        house("under", 8),
        house("beside", 10.1),
        house("levels", 8, south_m=-6, **{"building:levels": 1}),
    ]
    assessment = assess(tmp_path, buildings=buildings)
    found = assessment.buildings.set_index("id")
    assert found["verdict"].to_dict() == {"under": "unknown", "beside": "clear", "levels": "clear"}
    assert found["height_source"].tolist() == ["assumed", "assumed", "levels"]
    assert found.loc["under", "reason"] == "height-assumed"
    assert 11.9 < found.loc["under", "entry_height_m"] <= 12
    assert assessment.passed is None


@pytest.mark.parametrize(("antenna_m", "verdict"), [(20, "unknown"), (8, "exceeds")])
def test_an_assumed_height_condemns_only_what_one_storey_would(tmp_path, antenna_m, verdict):
    found = rows(tmp_path, SPHERE | {"height_agl_m": antenna_m}, buildings=[house("a", 4)])
    assert found.loc["a", "quotient"] > 1
    assert found.loc["a", "verdict"] == verdict


def test_buildings_stand_on_the_terrain(tmp_path):
    buildings = [house("uphill", 8, 6), house("downhill", -18, 6)]
    found = rows(tmp_path, buildings=buildings, data=slope(tmp_path, 0.4))
    assert found["verdict"].to_dict() == {"uphill": "exceeds", "downhill": "clear"}
    assert found.loc["uphill", ["base_m", "roof_m"]].tolist() == pytest.approx([203.2, 213.2], abs=0.1)


def test_off_the_terrain_a_building_or_point_is_clear_only_at_any_height(tmp_path):
    points = "name,east_m,north_m,height_agl_m\nnear,9.5,0,2\nfar,50,0,2"
    buildings = [house("near", 9, 3), house("far", 40, 3)]
    assessment = assess(tmp_path, buildings=buildings, points=points, data=slope(tmp_path, ends_at_m=5))
    for table in (assessment.buildings, assessment.points):
        assert table[["verdict", "reason"]].to_numpy().tolist() == [["unknown", "outside-dtm"], ["clear", ""]]
    assert assessment.points["quotient"].isna().all()
    assert assessment.passed is None


def test_in_the_reactive_near_field_nothing_is_clear(tmp_path):
    points = "name,east_m,north_m,height_m\nclose,2,0,20"
    assessment = assess(
        tmp_path, SPHERE | {"eirp_w": 8 * math.pi}, buildings=[house("a", 2, 30)], points=points
    )
    for table in (assessment.buildings, assessment.points):
        assert table.loc[0, ["verdict", "reason", "reactive"]].tolist() == [
            "unknown",
            "reactive-near-field",
            True,
        ]
        assert table.loc[0, "quotient"] == pytest.approx(0.25, rel=1e-3)


def test_a_reactive_point_beside_a_panel_gets_the_far_field_number(tmp_path):
    points = assess(
        tmp_path, SPHERE | {"length_m": 6}, points="name,east_m,north_m,height_m\nP,2,0,20"
    ).points
    assert points.loc[0, ["quotient", "model"]].tolist() == [pytest.approx(25), "far-field-too-close"]


def test_a_building_with_no_outline_or_a_mere_point_is_not_cleared(tmp_path):
    buildings = [
        house("lost", 0, 5, geometry=None),
        house("dot", 0, 30, geometry=shapely.Point(30, 0)),
        house("a", 50, 5),
    ]
    found = rows(tmp_path, buildings=buildings)
    assert found["reason"].to_dict() == {"lost": "no-footprint", "dot": "footprint-assumed", "a": ""}
    assert np.isnan(found.loc["lost", "quotient"])


def test_a_home_has_a_stricter_limit_than_a_warehouse(tmp_path):
    uses = ("house", "yes", "school", "office", "warehouse")
    buildings = [house(use, 20, 30, building=use) for use in uses]
    found = rows(tmp_path, buildings=buildings, limits="si-draft")
    assert found["verdict"].tolist() == ["exceeds"] * 3 + ["clear"] * 2
    assert found["residential"].tolist() == [True, True, False, False, False]
    assert found.loc["house", "quotient"] == pytest.approx(10 * found.loc["warehouse", "quotient"], rel=1e-4)
    assert rows(tmp_path, buildings=buildings, limits="ch-onir")["verdict"].tolist() == ["exceeds"] * 4 + [
        "clear"
    ]
    by_use = rows(tmp_path, buildings=buildings, limits_by_use={"school": "it-dpcm-2003-sensitive"})
    assert by_use["limits"].tolist() == ["hu-63-2004"] * 2 + ["it-dpcm-2003-sensitive"] + ["hu-63-2004"] * 2


def test_a_building_of_several_uses_takes_the_strictest_of_their_limits(tmp_path):
    uses = ("retail;school", "house", "OVODA", "shed;office", "shed")
    buildings = [house(use, 20, 30, building=use, amenity="school" * (use == "house")) for use in uses]
    strict, lax = "si-draft-sensitive", "icnirp-1998-occupational"
    by_use = {"school": strict, '"óvoda"': strict, "shed": lax, "hospitals": strict}
    assessment = assess(tmp_path, buildings=buildings, limits_by_use=by_use)
    assert assessment.buildings["limits"].tolist() == [strict] * 3 + ["hu-63-2004", lax]
    assert [note.values for note in assessment.notes if note.code == "use-not-found"] == [
        {"uses": ["hospitals"]}
    ]


def test_walls_and_roofs_attenuate_only_what_must_pass_them(tmp_path):
    buildings = [house("beside", 5, 40), house("below", -5, 12), house("lower", 5, 12)]
    open_air = rows(tmp_path, buildings=buildings, above_roof_m=0)["quotient"]
    shielded = rows(tmp_path, buildings=buildings, above_roof_m=0, wall_loss_db=3, roof_loss_db=10)[
        "quotient"
    ]
    assert (10 * np.log10(open_air / shielded)).tolist() == pytest.approx([3, 10, 3])
    on_the_roof = rows(tmp_path, buildings=buildings, wall_loss_db=20, roof_loss_db=20)
    assert on_the_roof.loc["below", "quotient"] == pytest.approx(100 / 36)


def test_a_height_from_levels_does_not_shield_what_may_be_the_roof(tmp_path):
    buildings = [house("a", -5, **{"building:levels": 3})]  # taken as 11 m
    found = rows(tmp_path, buildings=buildings, above_roof_m=0, wall_loss_db=20, roof_loss_db=20)
    assert found.loc["a", "quotient"] == pytest.approx(100 / 81)


def test_each_point_names_its_main_source_and_the_operators_shares(tmp_path):
    first, second = (
        SPHERE | {"name": "one", "operator": "A"},
        SPHERE | {"name": "two", "operator": "B", "east_m": 30},
    )
    lat, lon = FRAME.to_lat_lon(-30, 0)
    table = (
        f"name,east_m,north_m,height_m,lat,lon,height_agl_m,loss_db\nP,20,0,20,,,,10\nQ,,,,{lat},{lon},20,"
    )
    points = assess(tmp_path, first, second, points=table).points
    assert points["main_source"].tolist() == ["two", "one"]
    assert points["share_A"].tolist() == pytest.approx([0.2, 0.8])
    assert points["quotient"].tolist() == pytest.approx([0.125, 1 / 9 + 1 / 36])
    assert points["field_vm"].tolist() == pytest.approx(np.sqrt(points["quotient"] * 2 * 120 * math.pi))


def test_a_mast_of_its_own_stands_on_its_own_ground(tmp_path):
    lat, lon = map(float, FRAME.to_lat_lon(50, 0))
    points = "name,east_m,north_m,height_agl_m\nfoot,50,0,0"
    assessment = assess(tmp_path, SPHERE | {"lat": lat, "lon": lon}, points=points, data=slope(tmp_path, 0.2))
    assert assessment.points.loc[0, "quotient"] == pytest.approx(0.25, rel=1e-3)


def test_with_no_terrain_a_declared_ground_does_not_lift_a_mast_off_the_buildings(tmp_path):
    assert assess(tmp_path, SPHERE | {"ground_asl_m": 300}, buildings=[house("a", 8, 30)]).passed is False


def test_a_point_with_swapped_coordinates_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 2.*swapped"):
        assess(tmp_path, points="name,lat,lon,height_agl_m\nP,19.0,47.0,2")


def test_a_mast_that_the_buildings_do_not_cover_is_no_pass(tmp_path):
    def with_second_mast(lat, lon=FRAME.lon):
        second = SPHERE | {"lat": lat, "lon": lon}
        return assess(tmp_path, SPHERE, second, buildings=[house("a", 50, 5)], buildings_complete=True)

    outside, astray = with_second_mast(47.01), with_second_mast(47.3)
    assert (outside.passed, astray.passed) == (True, None)
    assert "no-buildings-near" in codes(outside) & codes(astray)
    with pytest.raises(InputError, match=r"Antenna 2.*swapped"):
        with_second_mast(19.0, 47.0)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (SECTOR, {"azimuth-missing"}),
        (EASTWARD | {"downtilt_deg": -4}, {"tilted-upward"}),
        (EASTWARD | {"electrical_tilt_deg": [-8, -2]}, {"tilted-upward"}),
        (EASTWARD | {"downtilt_deg": -2, "electrical_tilt_deg": 6}, set()),
        (SPHERE | {"model": "dipole"}, set()),
    ],
)
def test_a_beam_that_may_point_the_wrong_way_is_warned_of(tmp_path, keys, expected):
    found = codes(assess(tmp_path, keys, points="name,east_m,north_m,height_m\nP,50,0,2"))
    assert found & {"azimuth-missing", "tilted-upward"} == expected


def test_a_house_one_metre_tall_is_of_unknown_height(tmp_path):
    assert rows(tmp_path, buildings=[house("a", 8, 1)]).loc["a", "reason"] == "height-assumed"


RING = [house(f"{east_m} {north_m}", east_m, 5, north_m) for east_m in (-40, 30) for north_m in (-40, 30)]


def conditions(assessment):
    return [condition.code for condition in assessment.conditions]


def test_the_layer_must_lie_all_round_the_zone_or_be_stated_complete(tmp_path):
    surrounded = assess(tmp_path, buildings=RING)
    assert (surrounded.passed, conditions(surrounded)) == (True, ["condition-flat-ground"])
    one_side = assess(tmp_path, buildings=RING[:2])
    assert (one_side.passed, one_side.declaration) == (None, "conditional")
    stated = assess(tmp_path, buildings=RING[:2], buildings_complete=True, data=slope(tmp_path))
    assert (stated.passed, conditions(stated)) == (True, ["condition-layer-complete"])


@pytest.mark.parametrize(("radius_m", "passed"), [(0, None), (7.9, None), (8.1, True)])
def test_a_zone_on_the_ground_passes_only_within_a_fence(tmp_path, radius_m, passed):
    """A sphere of 10 m about a centre 6 m above the heads meets them within 8 m."""
    assessment = assess(tmp_path, SPHERE | {"height_agl_m": 8}, buildings=RING, fenced_radius_m=radius_m)
    assert (assessment.passed, assessment.declaration) == (passed, "unconditional" if passed else "none")
    assert ("condition-fenced" in conditions(assessment)) == bool(passed)


def test_rising_ground_reaches_the_zone(tmp_path):
    """The plane of the heads lies 11 m below the centre, and so 11·cos(30°) = 9.5 m from it on a slope of 30°."""
    low = SPHERE | {"height_agl_m": 13}
    assert assess(tmp_path, low, buildings=RING, data=slope(tmp_path)).passed is True
    assert assess(tmp_path, low, data=slope(tmp_path, math.tan(math.radians(30)))).declaration == "none"


def test_a_stated_height_is_the_way_out_of_unknown(tmp_path):
    site = load_site(write_site(tmp_path, buildings=[*RING, house("a", 8)]))

    def row_of(**facts):
        stated = site.replace(building=[{"id": "a", **facts}]) if facts else site
        found = assess_exposure(stated, zones=False).buildings.set_index("id")
        return found.loc["a", ["verdict", "needs", "height_source"]].tolist()

    assert row_of() == ["unknown", "[[building]] height_m", "assumed"]
    assert row_of(levels=3) == ["unknown", "[[building]] height_m", "levels"]
    assert row_of(height_m=11) == ["clear", "", "stated"]
    assert row_of(height_m=19) == ["exceeds", "", "stated"]
    with pytest.raises(InputError, match="no building near the antennas has the id b"):
        assess_exposure(site.replace(building=[{"id": "b", "height_m": 5}]))


def test_slips_that_could_hide_an_excess_are_warned_of(tmp_path):
    assert "antenna-inside-building" in codes(assess(tmp_path, buildings=[house("a", -5, 25)]))
    hillside = {"points": "name,east_m,north_m,height_m\nP,50,0,2", "data": slope(tmp_path, 0.2)}
    assert "ground-above-dtm" in codes(assess(tmp_path, site={"ground_asl_m": 205}, **hillside))
    assert {"ground-above-dtm", "points-underground"} <= codes(
        assess(tmp_path, SPHERE | {"east_m": -50}, **hillside)
    )
    assert "ground-unused" in codes(assess(tmp_path, SPHERE | {"ground_asl_m": 9}, points=hillside["points"]))
    beside_the_beam = "name,east_m,north_m,height_m\nP,1.2,0,19.55"
    assessment = assess(tmp_path, EASTWARD, points=beside_the_beam)
    assert "point-source-too-close" in codes(assessment)
    assert assess(tmp_path, EASTWARD | {"length_m": 1.0}, points=beside_the_beam).passed is False


def test_each_cure_works_and_a_little_less_does_not(tmp_path):
    panel, buildings = EASTWARD | {"downtilt_deg": 10}, [house("a", 14, 15.5), house("b", 16, 14, south_m=6)]
    keys = {"buildings": buildings, "background": {"field_vm": 10}}
    cures = assess(tmp_path, panel, **keys).cures
    (cure,) = cures.antennas
    trials = {
        "eirp_w": (cure.largest_erp_w * 1.64, cure.largest_erp_w * 1.64 * 1.02),
        "height_agl_m": (cure.least_height_agl_m, cure.least_height_agl_m - 0.1),
        "downtilt_deg": (cure.downtilt_deg, cure.downtilt_deg - math.copysign(0.5, cures.extra_downtilt_deg)),
    }
    for key, values in trials.items():
        enough, too_little = (assess(tmp_path, panel | {key: value}, **keys).buildings for value in values)
        assert (enough["verdict"] == "clear").all(), key
        assert (too_little["verdict"] != "clear").any(), key


def test_the_cures_of_an_isotropic_source_follow_from_its_sphere(tmp_path):
    cures = assess(tmp_path, buildings=[house("a", 8, 30)]).cures
    assert cures.power_factor == pytest.approx(0.64, abs=0.002)
    assert cures.raise_m == pytest.approx(32 + 6 - 20, abs=0.11)
    assert cures.extra_downtilt_deg is None


@pytest.mark.parametrize(
    ("name", "least_count"),
    [
        ("moosburg.geojson", 6980),
        ("lorient_epsg2154.geojson", 1701),
        ("geneva.osm.pbf", 11712),
        ("monaco.osm.pbf", 1),
        ("Helsinki.osm.pbf", 1),
        ("brno_vinohrady.osm", 1),
    ],
)
def test_real_buildings_all_get_a_verdict(tmp_path, name, least_count):
    path = shared(f"buildings/{name}")
    read = read_buildings(LayerSource(path=path))
    middle = read.geometry.dropna().iloc[len(read) // 2].representative_point()
    data = {"buildings": path} | ({"dtm": shared("terrain/bavaria")} if "moosburg" in name else {})
    sectors = [SECTOR | {"azimuth_deg": azimuth_deg, "downtilt_deg": 8} for azimuth_deg in (0, 120, 240)]
    assessment = assess(tmp_path, *sectors, site={"lat": middle.y, "lon": middle.x}, data=data)
    found = assessment.buildings
    assert len(found) >= least_count
    assert sorted(found["id"]) == sorted(read["id"])
    assert found["hosts_mast"].any()
    assert (found.loc[found["verdict"] == "clear", "quotient_bound"] <= 1).all()
    assert not (found["quotient_bound"] < found["quotient"]).any()
    assert found.loc[found["verdict"] == "unknown", "needs"].all()
    assert "loose-bound" not in codes(assessment)
    if "moosburg" in name:
        assert found["base_m"].between(395, 520).all()
