"""Inputs that look sound, but could hide an excess. The source has a zone of 10 m round a centre 20 m up."""

import pytest

from geoemf import assess_exposure
from tests.exposure.support import SPHERE, house, slope, write_site

WEAK = SPHERE | {"eirp_w": 100}


def verdict(folder, *antennas, **keys):
    result = assess_exposure(write_site(folder, *antennas, **keys), zones=False)
    return (
        (result.points if result.buildings is None else result.buildings)
        .loc[0, ["verdict", "reason"]]
        .tolist()
    )


@pytest.mark.parametrize(
    "tags",
    [
        {"height": 10, "roof:height": 12},
        {"height": 4, "min_height": 16},
        {"building:levels": 1, "building:min_level": 6},
        {"building:levels": 1, "building": "church"},
        {"building:levels": 1, "man_made": "tower"},
    ],
)
def test_tags_that_understate_a_height(tmp_path, tags):
    assert verdict(tmp_path, buildings=[house("a", 8) | tags])[0] != "clear"


def test_a_building_of_unknown_height_may_reach_the_antenna_that_it_carries(tmp_path):
    high = SPHERE | {"height_agl_m": 130}
    assert verdict(tmp_path, high, buildings=[house("a", -5)]) == ["unknown", "height-assumed"]
    assert verdict(tmp_path, high, buildings=[house("a", 8)]) == ["clear", ""]


def test_a_height_that_may_be_above_sea_level_must_be_confirmed(tmp_path):
    high, keys = SPHERE | {"height_agl_m": 220}, {"buildings": [house("a", 8, 30)], "data": slope(tmp_path)}
    assert verdict(tmp_path, high, **keys) == ["unknown", "mast-ground"]
    assert verdict(tmp_path, high, site={"ground_asl_m": 200}, **keys) == ["clear", ""]


def beside(folder, antenna, row, north_m):
    (folder / "stations.csv").write_text(f"name,lat,lon,frequency_mhz,erp_w,height_agl_m\n{row}", "utf-8")
    points = f"name,east_m,north_m,height_m\nP,0,{north_m},20"
    return verdict(folder, antenna, points=points, data={"stations": "stations.csv"})


def test_a_station_that_is_listed_a_second_away_may_be_on_the_mast(tmp_path):
    """8 kW ERP reaches 2 W/m² at 22.8 m. It is listed 22 m to the north."""
    assert beside(tmp_path, WEAK, "B,47.0002,19,95,8000,20", -15) == ["unknown", "station-position"]
    assert beside(tmp_path, WEAK, "B,47.0002,19,95,8000,20", -25) == ["clear", ""]


def test_another_operator_in_the_same_band_is_not_the_sites_own_entry(tmp_path):
    assert beside(tmp_path, WEAK | {"frequency_mhz": 900}, "B,47,19,900,4000,20", 7)[0] == "exceeds"
    assert beside(tmp_path, WEAK, "Own,47,19,100,4000,20", 7)[0] == "clear"
