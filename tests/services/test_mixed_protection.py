"""One service against another. Expected pairs are tropospheric and steady, from GE06, BT.655 and BT.2033."""

import itertools
import math

import pytest

from geoemf.services.registry import services
from geoemf.services.station import Variant
from tests.plan.sites import findings, run, station
from tests.services.support import NONE, bare_ratios_db, planning, ratios_between

E7_MHZ, E7_VISION_MHZ, R7_MHZ, R7_VISION_MHZ = 191.5, 189.25, 186, 183.25


def signal(service, frequency_mhz, **variant):
    return {"service": service, "frequency_mhz": frequency_mhz, "variant": Variant(**variant)}


def between(frequency_mhz, other, **choices):
    return bare_ratios_db(planning(**choices), {"frequency_mhz": frequency_mhz}, other)


@pytest.mark.parametrize(
    ("choices", "same_db", "lower_db", "upper_db", "dab_db"),
    [  # GE06 Tables A.3.3-3, -4, -5, and -10 or -12
        ({}, 12, -32, -36.4, 27.2),
        ({"reception": "portable"}, 5, -38, -41.5, 23.6),
        ({"reception": "mobile"}, 5, -38, -41.5, 23.6),
        ({"reception": "indoor"}, 3, -42, -43, 21.4),
        ({"modulation": "QPSK 1/2"}, -12, -44, -48.9, 11),
        ({"modulation": "64-QAM 2/3"}, 4.5, -35, -38, 25.1),
        ({"modulation": "16-QAM 5/6", "reception": "indoor"}, 12.8, -39.4, -40.4, 24.4),
        ({"modulation": "64-QAM 7/8", "reception": "mobile"}, 27, -28.1, -31.1, 38),
    ],
)
def test_dvb_t_against_analogue_television_and_dab(choices, same_db, lower_db, upper_db, dab_db):
    others = [signal("tv-analogue", E7_VISION_MHZ + step) for step in (0, -7, 7)] + [signal("dab", 190.64)]
    found = [between(E7_MHZ, other, service="dvb-t", **choices) for other in others]
    assert found == [(db, db) for db in (same_db, lower_db, upper_db, dab_db)]


def test_dvb_t2_borrows_the_ratios_of_dvb_t_and_says_that_they_are_not_verified(tmp_path):
    analogue = signal("tv-analogue", 647.25)
    assert between(650, analogue, service="dvb-t2") == (12, 12)
    assert between(650, analogue, service="dvb-t2", modulation="256-QAM 3/4") == (14, 14)  # C/N 22, not 20
    assert between(650, signal("dvb-t", 650), service="dvb-t2") == (20, 20)
    others = [station("Old", 0, 200, frequency_mhz=647.25, service="tv-analogue")]
    plan = run(tmp_path, antenna={"frequency_mhz": 650}, plan={"service": "dvb-t2"}, stations=others).plan
    assert not plan.value_groups["dvb_t2_mixed_protection"].verified


@pytest.mark.parametrize("television", ["dvb-t", "dvb-t2"])
@pytest.mark.parametrize(
    ("centre_mhz", "apart_mhz", "expected_db"),
    [  # GE06 Tables A.3.3-13 and -14
        (E7_MHZ, 0.86, 9),
        (E7_MHZ, -3.5, 8),
        (E7_MHZ, 4.436, 7 - 49 * (4.436 - 3.7) / 0.8),
        (E7_MHZ, 6.148, -math.inf),
        (R7_MHZ, -3, 8),
        (R7_MHZ, 4.2, 6),
        (R7_MHZ, -5, -43),
    ],
)
def test_dab_against_digital_television(television, centre_mhz, apart_mhz, expected_db):
    found = between(centre_mhz + apart_mhz, signal(television, centre_mhz), service="dab")
    assert found == pytest.approx((expected_db, expected_db))


@pytest.mark.parametrize(
    ("variant", "above_vision_mhz", "expected_db"),
    [  # GE06 Tables A.3.3-15 to -22
        ({}, 0, -0.5),
        ({}, 5.5, -3),
        ({}, 3, -31.5),
        ({}, -1, -19.5),
        ({}, 7.5, -math.inf),
        ({"tv_system": "D/K", "colour_system": "PAL"}, 0, -0.5),
        ({"tv_system": "D/K", "colour_system": "SECAM"}, 0, -2.5),
        ({"tv_system": "D/K"}, 0, -0.5),
        ({"tv_system": "D/K"}, 4.5, -18.5),
        ({"tv_system": "D/K"}, 6.5, -2.5),
        ({"tv_system": "I"}, 6, -2),
    ],
)
def test_dab_against_analogue_television(variant, above_vision_mhz, expected_db):
    vision_mhz = R7_VISION_MHZ if variant else E7_VISION_MHZ
    found = between(
        vision_mhz + above_vision_mhz, signal("tv-analogue", vision_mhz, **variant), service="dab"
    )
    assert found == (expected_db, expected_db)


def test_dab_against_the_adjacent_block_takes_the_cautious_figure():
    rules = planning(service="dab")
    assert bare_ratios_db(rules, {"frequency_mhz": 222.064}, signal("dab", 223.936)) == (-30, -30)
    assert not rules.values.dab.verified


@pytest.mark.parametrize(
    ("system", "above_vision_mhz", "expected"),
    [  # BT.655-7 Table 15
        ("B/G", 0, (42, 48)),
        ("B/G", 1, (42, 48)),
        ("B/G", 2, (37.5, 42.5)),
        ("B/G", 4.5, (39, 45)),
        ("B/G", 6, (-1, 2)),
        ("B/G", -3, (-7, -3)),
        ("B/G", 8.1, NONE),
        ("D/K", 6, (17, 21.5)),
        ("I", 6.5, (-3, 0)),
    ],
)
def test_analogue_television_against_dab(system, above_vision_mhz, expected):
    vision_mhz = E7_VISION_MHZ if system == "B/G" else R7_VISION_MHZ
    other = signal("dab", vision_mhz + above_vision_mhz)
    assert between(vision_mhz, other, service="tv-analogue", tv_system=system) == expected


@pytest.mark.parametrize(
    ("vision_mhz", "centre_mhz", "expected"),
    [  # GE06 Tables A.3.3-23 to -25
        (631.25, 634, (34, 40)),
        (631.25, 642, (-8, -5)),
        (631.25, 626, (-9, -5)),
        (631.25, 650, NONE),
        (631.25, 618, NONE),
        (E7_VISION_MHZ, E7_MHZ, (35, 41)),
        (E7_VISION_MHZ, E7_MHZ + 7, (-8, -5)),
        (E7_VISION_MHZ, E7_MHZ - 7, (-9, -5)),
        (E7_VISION_MHZ, R7_MHZ, (29, 36)),
    ],
)
def test_analogue_television_against_digital(vision_mhz, centre_mhz, expected):
    for television in ("dvb-t", "dvb-t2"):
        assert between(vision_mhz, signal(television, centre_mhz), service="tv-analogue") == expected


@pytest.mark.parametrize(
    ("choices", "channels_up", "variant", "expected"),
    [  # BT.655-7 Tables 7, 9 and 10
        ({}, 9, {}, (-1, 6)),
        ({}, 8, {}, NONE),
        ({}, 9, {"tv_system": "D/K"}, (-12, -5)),
        ({"tv_system": "D/K"}, 8, {}, (-12, -7)),
        ({"tv_system": "D/K"}, 9, {}, (13, 21)),
        ({"tv_system": "D/K"}, 8, {"tv_system": "B/G"}, (2, 9)),
        ({"tv_system": "D/K", "colour_system": "pal"}, 9, {}, (3, 11)),
        ({"tv_system": "I"}, 9, {}, (-10, -2)),
        ({"tv_system": "I"}, -1, {"tv_system": "D/K"}, (13, 23)),
        ({"tv_system": "I"}, -1, {}, (-9, 1)),
        # The planner's own tropospheric ratio keeps the table's step to the steady one.
        ({"image_protection_db": 2}, 9, {}, (2, 9)),
        ({"tv_system": "D/K", "image_protection_db": [-10, 10]}, 9, {}, (10, 18)),
    ],
)
def test_analogue_television_on_image_and_lower_channels(choices, channels_up, variant, expected):
    other = signal("tv-analogue", 631.25 + 8 * channels_up, **variant)
    assert between(631.25, other, service="tv-analogue", **choices) == expected


def test_digital_television_on_an_image_channel():
    assert between(631.25, signal("dvb-t", 706), service="tv-analogue") == (-19, -15)
    assert between(631.25, signal("dvb-t2", 698), service="tv-analogue", tv_system="D/K") == (-16, -11)


def emed_dbuvm(service, frequency_mhz, reception):
    return planning(service=service, reception=reception).service(service, frequency_mhz).emin_dbuvm


@pytest.mark.parametrize(
    ("frequency_mhz", "reception", "above_portable_db"),
    [
        (650, "indoor", 11 + 1.645 * (math.hypot(5.5, 6) - 5.5)),
        (200, "indoor", 9 + 1.645 * (math.hypot(5.5, 3) - 5.5)),
        (200, "mobile", 8 - 2),
        (650, "mobile", 1 - 0),
    ],
)
def test_dvb_t2_has_its_own_building_loss_and_man_made_noise(frequency_mhz, reception, above_portable_db):
    found_db = emed_dbuvm("dvb-t2", frequency_mhz, reception) - emed_dbuvm(
        "dvb-t2", frequency_mhz, "portable"
    )
    assert found_db == pytest.approx(above_portable_db, abs=0.11)


def test_television_and_dab_have_a_ratio_wherever_they_overlap():
    centres_mhz = {"dab": planning().values.dab_blocks.centres_mhz[6:14]}
    centres_mhz |= dict.fromkeys(("tv-analogue", "dvb-t", "dvb-t2"), (184.5, R7_MHZ, E7_MHZ, 194))
    signals = [signal(name, mhz) for name, listed in centres_mhz.items() for mhz in listed]
    assert set(services()) - set(centres_mhz) == {"fm-stereo", "fm-mono"}
    for system in ("B/G", "D/K", "I"):
        rules = planning(tv_system=system)
        assert not any(
            ratios_between(rules, *pair).is_unrated[0] for pair in itertools.product(signals, repeat=2)
        )


def test_fm_inside_a_television_channel_has_no_ratio_and_the_plan_says_so(tmp_path):
    others = [
        station("R5", 0, 60, frequency_mhz=93.25, service="tv-analogue"),
        station("R4", 90, 60, frequency_mhz=85.25, service="tv-analogue"),
        station("Far", 0, 1500, frequency_mhz=93.25, service="tv-analogue"),
    ]
    plan = {"assigned": {"erp_dbw": 30, "heff15_m": 150}}
    result = run(tmp_path, antenna={"frequency_mhz": 95.1}, plan=plan, stations=others)
    found = [notice for notice in result.notices if notice.code == "no-protection-ratio"]
    assert [(n.values["services"], n.values["wanted"], n.values["unwanted"]) for n in found] == [
        (["fm-stereo", "tv-analogue"], ["Test"], ["R5"]),
        (["tv-analogue", "fm-stereo"], ["R5"], ["Test"]),
    ]
    assert "R5 (Analóg televízió-műsorszórás)" in found[0].text("hu")
    assert result.plan.service_area.candidates == 0
    caused = findings(result)["interference_caused"]
    assert (caused.verdict, caused.reason) == ("not_checked", "no_ratio_for_others")
