import math
import re

import pytest

from geoemf.antenna.inputs.antennas import load_antennas
from geoemf.errors import GeoemfWarning, InputError
from geoemf.site.site_file import load_site
from tests.antenna.builders import antenna, msi, saved

SITE = "[site]\nlat = 47\nlon = 19\n"
ANTENNA = "[[antenna]]\nfrequency_mhz = 300\nheight_agl_m = 30\n"
ARRAY = "erp_w = 1\n[antenna.array]\npanel = 'panel.msi'\n"


def loaded(folder, *antennas):
    saved(folder, msi())
    return load_antennas(
        load_site(saved(folder, SITE + "".join(f"{ANTENNA}{keys}\n" for keys in antennas), "site.toml"))
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"erp_w": 1000},
        {"erp_kw": 1},
        {"erp_dbw": 30},
        {"eirp_w": 1640},
        {"power_w": 100, "gain_dbd": 10},
        {"power_w": 164, "gain_dbi": 10},
        {"power_dbm": 50, "gain_dbd": 3, "transmitters": 10, "feeder_loss_db": 3},
    ],
    ids=str,
)
def test_every_way_of_giving_a_kilowatt(keys):
    source = antenna(**{"erp_w": None, **keys})
    assert (source.erp_w, source.eirp_w) == pytest.approx((1000, 1640))
    assert math.sqrt(source.eirp_w / (4 * math.pi * 2)) == pytest.approx(8.08, abs=0.005)


def test_levels_come_back_as_typed():
    assert antenna(erp_w=None, erp_dbw=23.7).erp_dbw == 23.7
    assert antenna(erp_w=None, erp_dbw=0).erp_w == 1
    assert antenna(gain_dbi=10).gain_dbd == pytest.approx(7.85)


def test_the_eirp_of_a_filed_base_station():
    keys = {"power_dbm": 46, "gain_dbi": 19.7, "transmitters": 4, "feeder_loss_db": 1}
    assert antenna(erp_w=None, **keys).eirp_w == pytest.approx(11804.8, abs=0.05)


def test_the_gain_defaults_to_the_pattern_files(tmp_path):
    from_file, typed = loaded(
        tmp_path, "power_w = 1\npattern = 'panel.msi'", "power_w = 1\npattern = 'panel.msi'\ngain_dbi = 15"
    )
    assert (from_file.eirp_w, typed.eirp_w) == pytest.approx((10**1.6, 10**1.5))
    assert from_file.table("envelope") is typed.table("envelope")


def test_the_feed_line_leads_from_erp_to_transmitter_and_back():
    feeder = {"length_m": 80, "loss_db_per_100m": 1.25, "combiner_loss_db": 0.6, "other_loss_db": 0.4}
    source = antenna(gain_dbd=5, feeder=feeder)
    assert (source.feed.cable_loss_db, source.feed.total_loss_db) == pytest.approx((1, 2))
    assert (source.input_power_w, source.transmitter_power_w) == pytest.approx((316.2, 501.2), rel=1e-3)
    assert source.transmitter_rating_w == 1000
    back = antenna(erp_w=None, power_w=source.transmitter_power_w, gain_dbd=5, feeder=feeder)
    assert back.erp_w == pytest.approx(1000)


@pytest.mark.parametrize(("power_w", "rating_w"), [(299, 300), (300, 300), (301, 600), (601, None)])
def test_the_smallest_of_the_users_ratings_is_chosen(power_w, rating_w):
    source = antenna(erp_w=None, power_w=power_w, gain_dbd=3.3, feeder={"transmitter_ratings_w": [600, 300]})
    assert source.transmitter_rating_w == rating_w


def test_a_round_erp_through_a_round_gain_needs_just_that_rating():
    assert antenna(erp_w=1000, gain_dbd=10).transmitter_rating_w == 100
    assert antenna(erp_w=None, power_w=100, gain_dbd=10).erp_w == pytest.approx(1000, rel=1e-12)


def test_an_unknown_gain_gives_no_transmitter_power():
    assert (antenna().input_power_w, antenna().transmitter_rating_w) == (None, None)


def test_time_averaging_leaves_the_erp_alone():
    source = antenna(duty_cycle=0.5, tdd_downlink_share=0.75, power_reduction_factor=0.32)
    assert (source.erp_w, source.time_average_factor) == pytest.approx((1000, 0.12))


def test_both_forms_of_position_agree():
    metres_per_degree = 111_171  # of latitude at 47° N
    offset, other = antenna(north_m=100), antenna(lat=47.001, lon=19, east_m=5)
    assert (offset.lat, offset.is_on_own_mast) == (
        pytest.approx(47 + 100 / metres_per_degree, abs=1e-7),
        False,
    )
    assert (other.east_m, other.north_m, other.is_on_own_mast) == (
        pytest.approx(5),
        pytest.approx(111.171, abs=1e-3),
        True,
    )


def test_a_pattern_for_another_band_gets_a_warning(tmp_path):
    with pytest.warns(GeoemfWarning, match="for 300 MHz, but is used at 900 MHz"):
        antenna(pattern=saved(tmp_path, msi()), frequency_mhz=900)


@pytest.mark.parametrize(("gain_dbi", "doubt"), [(21, "more than the pattern can support"), (8, "far less")])
def test_a_gain_that_does_not_go_with_the_cuts_gets_a_warning(tmp_path, gain_dbi, doubt):
    with pytest.warns(GeoemfWarning, match=doubt):
        antenna(pattern=saved(tmp_path, msi()), gain_dbi=gain_dbi)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("", "the power is missing"),
        ("erp_w = 1\nerp_kw = 1", "erp_w and erp_kw are alternatives"),
        ("erp_w = -5", "erp_w"),
        ("erp_dbw = nan", "erp_dbw"),
        ("power_w = inf", "power_w"),
        ("power_w = 10", "Give gain_dbi or gain_dbd"),
        ("erp_w = 1\ntransmitters = 2", "total of all transmitters"),
        ("power_w = 1\ngain_dbi = 1\ngain_dbd = 1", "alternatives"),
        ("erp_w = 1\npattern = 'panle.msi'", "Did you mean 'panel.msi'"),
        ("erp_w = 1\npattern = 'panel.msi'\nmodel = 'dipole'", "alternatives"),
        ("erp_w = 1\nattenuation_db = [0, 1]", "Give 36"),
        (f"erp_w = 1\nattenuation_db = {[-1] * 36}", "negative"),
        ("erp_w = 1\nmodel = 'f1336'", "needs horizontal_beamwidth_deg"),
        ("erp_w = 1\ndiameter_m = 1", 'belongs to model = "dish"'),
        ("erp_w = 1\nvertical_convention = 'zenith'", "describes a pattern file"),
        ("erp_w = 1\ndowntilt_deg = [1, 2, 3]", "two ends"),
        ("erp_w = 1\ndowntilt_deg = 100", "downtilt_deg"),
        ("erp_w = 1\nlat = 47", "both lat and lon"),
        ("erp_w = 1\nduty_cycle = 50", "duty_cycle"),
        ("erp_w = 1\n[antenna.feeder]\nlength_m = 40", "loss_db_per_100m"),
        ("erp_w = 1\n[antenna.feeder]\nlength_m = 2000\nloss_db_per_100m = 200", "lose 4000 dB"),
        (ARRAY + "bays = 4", "bay_spacing_m"),
        (ARRAY + "directions_deg = [0, 90]", "rk_m"),
        (
            ARRAY + "directions_deg = [0, 90, 180]\nrk_m = 1\npower_split = [1, 2]",
            "2 values for 3 directions",
        ),
        (ARRAY + "bays = 4\nbay_spacing_m = 1\nbay_phases_deg = [0, 1]", "one for each bay"),
        (ARRAY + "bays = 5000\nbay_spacing_m = 1", "limit of 2,048"),
        (ARRAY + "beam_tilt_deg = 2", "two bays or more"),
    ],
)
def test_bad_keys_are_refused_with_the_file_and_the_fix(tmp_path, keys, message):
    with pytest.raises(InputError, match=rf"(?s)site\.toml.*{re.escape(message)}"):
        loaded(tmp_path, keys)
