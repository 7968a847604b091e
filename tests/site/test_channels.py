"""`channel` in place of `frequency_mhz`."""

import json
import math
import pickle

import pytest

import geoemf
from tests.plan.sites import findings, run, write_site


def site_with(antenna, **plan):
    antenna = {"height_agl_m": 30, "eirp_w": 1000} | antenna
    return geoemf.Site.from_dict({"site": {"lat": 47, "lon": 19}, "antenna": [antenna], "plan": plan})


@pytest.mark.parametrize(
    ("channel", "plan", "frequency_mhz"),
    [
        (41, {"service": "tv-analogue"}, 303.25 + 8 * 41),
        (41, {"service": "dvb-t2"}, 306 + 8 * 41),
        ("41", {}, 634),
        ("ch 21", {}, 474),
        ("K69", {}, 858),
        ("E41", {}, 634),
        ("12C", {"service": "dab"}, 227.36),
        (" 05 a", {}, 174.928),
        ("12C", {"service": "tv-analogue"}, 227.36),
        ("r7", {"service": "tv-analogue"}, 183.25),
        (7, {"service": "tv-analogue"}, 189.25),
        (7, {"service": "tv-analogue", "tv_system": "D/K"}, 183.25),
        ("E7", {"service": "dvb-t", "tv_system": "D/K"}, 191.5),
    ],
)
def test_a_channel_gives_its_frequency(channel, plan, frequency_mhz):
    assert site_with({"channel": channel}, **plan).antennas[0].frequency_mhz == frequency_mhz


@pytest.mark.parametrize("frequency_mhz", [634, 631.25, 631.2604])
def test_a_frequency_that_fits_is_kept(frequency_mhz):
    assert (
        site_with({"channel": 41, "frequency_mhz": frequency_mhz}).antennas[0].frequency_mhz == frequency_mhz
    )


@pytest.mark.parametrize(
    ("antenna", "words"),
    [
        (
            {"channel": 41, "frequency_mhz": 639.25},
            "channel = 41: frequency_mhz = 639.25 contradicts.*631.25",
        ),
        ({"channel": "12C", "frequency_mhz": 227.85}, "contradicts"),
        ({"channel": 70}, "channel = 70: there is no such channel.*21 to 69"),
        ({"channel": "12E"}, "5A to 13F"),
        ({"channel": ""}, "no such channel"),
        ({"channel": 95.1}, "channel = 95.1: give a channel's number"),
        ({"channel": True}, "give a channel's number"),
        ({}, "'frequency_mhz' is missing"),
    ],
)
def test_bad_channels(antenna, words):
    with pytest.raises(geoemf.InputError, match=words):
        site_with(antenna)


def test_the_frequency_follows_the_service_through_changes_and_copies():
    analogue = site_with({"channel": 41}, service="tv-analogue")
    assert analogue.replace(plan={"service": "dvb-t"}).antennas[0].frequency_mhz == 634
    assert analogue.replace(antenna=list(analogue.antennas), plan=None).antennas[0].frequency_mhz == 634
    assert analogue.replace(antenna={"channel": 42}).antennas[0].frequency_mhz == 639.25
    assert "frequency_mhz" not in analogue.to_toml()
    assert pickle.loads(pickle.dumps(analogue)) == analogue


def test_the_summary_form_has_the_channels_carriers(tmp_path):
    result = run(tmp_path, antenna={"frequency_mhz": None, "channel": 41}, plan={"service": "tv-analogue"})
    values = {entry.key: entry.value for entry in result.form["2/4"]}
    assert (values["vision_mhz"], values["sound_mhz"], values["channel"]) == (631.25, 636.75, "41")


@pytest.mark.parametrize(("assigned", "verdict"), [(41, "passed"), (42, "broken")])
def test_the_assignment_may_give_its_channel_too(tmp_path, assigned, verdict):
    plan = {"service": "tv-analogue", "assigned": {"channel": assigned, "erp_dbw": 30, "heff15_m": 150}}
    result = run(tmp_path, antenna={"frequency_mhz": 631.25}, plan=plan)
    assert findings(result)["frequency"].verdict == verdict
    with pytest.raises(geoemf.InputError, match=r"\[plan\] assigned.channel = 70: there is no such"):
        result.site.replace(plan={"assigned": {"channel": 70}})


def test_a_channel_sets_the_exposure_limit(tmp_path, cli):
    antenna = {"frequency_mhz": None, "channel": 41, "erp_dbw": None, "eirp_w": 1000}
    exposure = {"limits": "hu-63-2004", "reflection_factor": 1}
    site = write_site(tmp_path, antenna=antenna, plan={"service": "tv-analogue"}, exposure=exposure)
    found_m = json.loads(cli("distance", site, "--json").out)["approach_distance_m"]
    assert found_m == pytest.approx(math.sqrt(1000 / (4 * math.pi * 631.25 / 200)), abs=0.002)


@pytest.mark.parametrize(("channel", "service"), [("12C", "dvb-t"), (41, "dab"), ("R5", "fm-stereo")])
def test_a_plan_refuses_another_services_channel(tmp_path, channel, service):
    with pytest.raises(geoemf.InputError, match=f'is not a channel of service = "{service}"'):
        run(tmp_path, antenna={"frequency_mhz": None, "channel": channel}, plan={"service": service})


def test_a_channel_that_the_users_values_move_is_refused(tmp_path):
    (tmp_path / "values.toml").write_text(
        '[uhf_channels]\nnames = ["41"]\ncentres_mhz = [635]', encoding="utf-8"
    )
    with pytest.raises(geoemf.InputError, match=r"channel = 41 is changed by \[uhf_channels\]"):
        run(
            tmp_path,
            antenna={"frequency_mhz": None, "channel": 41},
            plan={"service": "dvb-t", "values": "values.toml"},
        )
