"""Planning values of each service, against the figures of the standards."""

import numpy as np
import pytest

from geoemf.errors import InputError
from geoemf.propagation import p1546
from tests.plan.sites import run, station
from tests.services.support import NONE, planning, ratios_db


@pytest.mark.parametrize(
    ("choices", "frequency_mhz", "emin_dbuvm"),
    [
        ({"service": "fm-stereo"}, 100, 54),
        ({"service": "fm-mono"}, 100, 48),
        ({"service": "tv-analogue"}, 55.25, 48),
        ({"service": "tv-analogue"}, 175.25, 55),
        ({"service": "tv-analogue"}, 575.25, 65),
        ({"service": "tv-analogue"}, 583.25, 70),
        ({"service": "tv-analogue", "tv_system": "D/K"}, 583.25, 72),
        # GE06's reference planning configurations, and BT.2033.
        ({"service": "dvb-t"}, 200, 50),
        ({"service": "dvb-t"}, 650, 56),
        ({"service": "dvb-t", "reception": "portable"}, 200, 67),
        ({"service": "dvb-t", "reception": "portable"}, 650, 78),
        ({"service": "dvb-t", "reception": "indoor"}, 650, 88),
        ({"service": "dvb-t"}, 474, 56.2 + 20 * np.log10(474 / 650)),
        ({"service": "dvb-t", "modulation": "16-qam 2/3"}, 650, 56.2 - 21 + 14.1),
        ({"service": "dvb-t2"}, 200, 47.4),
        ({"service": "dvb-t2"}, 650, 54.3),
        ({"service": "dvb-t2", "modulation": "256-QAM 2/3"}, 650, 54.3),  # the reference's own mode
        ({"service": "dab"}, 200, 60),
    ],
)
def test_minimum_fields(choices, frequency_mhz, emin_dbuvm):
    service = planning(**choices).service(choices["service"], frequency_mhz)
    assert service.emin_dbuvm == pytest.approx(emin_dbuvm, abs=0.3)


@pytest.mark.parametrize(
    ("service", "system", "frequency_mhz", "name", "vision_mhz"),
    [
        ("tv-analogue", "B/G", 471.25, "21", 471.25),
        ("tv-analogue", "B/G", 474, "21", 471.25),
        ("tv-analogue", "B/G", 175.25, "E5", 175.25),
        ("tv-analogue", "D/K", 175.25, "R6", 175.25),
        ("tv-analogue", "B/G", 77.26, "R3", 77.25),
        ("dvb-t2", "B/G", 610, "38", 607.25),
        ("dab", "B/G", 222.064, "11D", None),
    ],
)
def test_channels(service, system, frequency_mhz, name, vision_mhz):
    channel = planning(tv_system=system).service(service, frequency_mhz).channel
    assert channel.name == name
    assert vision_mhz in (None, channel.vision_mhz)


@pytest.mark.parametrize(
    ("choices", "other_mhz", "expected"),
    [
        ({}, 95.1, (45, 37)),
        ({}, 95.0, (33, 25)),
        ({}, 95.5, (-20, -20)),
        ({}, 94.7, (-20, -20)),
        ({}, 95.21, (29.6, 22.2)),
        ({}, 95.6, NONE),
        ({}, 105.8, (-20, -20)),
        ({"service": "fm-mono"}, 95.1, (36, 28)),
        ({"deviation_khz": 50}, 95.1, (49, 41)),
    ],
)
def test_fm_protection(choices, other_mhz, expected):
    assert ratios_db(choices, {"frequency_mhz": 95.1}, {"frequency_mhz": other_mhz}) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ({}, (52, 45)),
        ({"offset_twelfths": 8}, (52, 45)),
        ({"offset_twelfths": 0}, (40, 30)),
        ({"offset_twelfths": -8}, (40, 30)),
        ({"offset_twelfths": 2}, (33, 27)),
        ({"offset_twelfths": -4, "precision_offset": True}, (42, 38)),
        ({"frequency_mhz": 543.25 - 8}, (1, -9)),
        ({"frequency_mhz": 543.25 + 8}, (-2, -12)),
        ({"frequency_mhz": 543.25 + 16}, NONE),
        ({"frequency_mhz": 546, "service": "dvb-t"}, (40, 34)),
    ],
)
def test_analogue_tv_protection(other, expected):
    wanted = {"frequency_mhz": 543.25, "offset_twelfths": 8, "precision_offset": True}
    assert ratios_db({"service": "tv-analogue"}, wanted, {"frequency_mhz": 543.25} | other) == expected


def test_system_k_needs_6_db_more_against_the_channel_above():
    choices = {"service": "tv-analogue", "tv_system": "D/K"}
    assert ratios_db(choices, {"frequency_mhz": 543.25}, {"frequency_mhz": 551.25}) == (4, -6)


@pytest.mark.parametrize(
    ("service", "wanted_mhz", "other", "expected_db"),
    [
        ("dvb-t", 650, {"frequency_mhz": 650}, 21 + 12.8),
        ("dvb-t", 650, {"frequency_mhz": 658}, -30 + 12.8),
        ("dvb-t", 650, {"frequency_mhz": 647.25, "service": "tv-analogue"}, 12 + 12.8),
        ("dvb-t", 650, {"frequency_mhz": 650, "sfn": "North"}, -np.inf),
        ("dab", 222.064, {"frequency_mhz": 222.064}, 15 + 18.1),
        ("dab", 222.064, {"frequency_mhz": 223.936}, -30 + 18.1),
        ("dab", 222.064, {"frequency_mhz": 225.648}, -np.inf),
    ],
)
def test_digital_protection_has_a_location_margin(service, wanted_mhz, other, expected_db):
    found = ratios_db({"service": service}, {"frequency_mhz": wanted_mhz, "sfn": "North"}, other)
    assert found == pytest.approx((expected_db, expected_db), abs=0.05)


def test_a_digital_contour_uses_the_power_sum(tmp_path):
    others = [station("North", 0, 200, frequency_mhz=650)]
    plan = run(tmp_path, antenna={"frequency_mhz": 650}, plan={"service": "dvb-t"}, stations=others).plan
    nuisance = p1546.curve_field(650, 1, 150, 200 + plan.service_area.edges_km[18]) + 21 + 12.8
    expected = 10 * np.log10(10 ** (nuisance / 10) + 10 ** (56.2 / 10))
    assert plan.service_area.usable_dbuvm[18] == pytest.approx(expected, abs=0.02)
    assert set(plan.contours) == {"emin", "service"}


def test_television_with_and_without_the_image_channel(tmp_path):
    image = station("Image", 0, 20, frequency_mhz=543.25, erp_dbw=50)
    result = run(
        tmp_path, plan={"service": "tv-analogue"}, antenna={"frequency_mhz": 471.25}, stations=[image]
    )
    contours = result.plan.contours
    assert "no_image_ratio" not in result.check.left_out
    assert "tv_image_protection" in result.plan.value_groups
    assert (
        contours["service"].area_km2 < contours["service_without_image"].area_km2 == contours["emin"].area_km2
    )


def test_an_image_channel_with_no_known_ratio_is_left_out_until_one_is_given(tmp_path):
    image = station("Image", 0, 20, frequency_mhz=546, erp_dbw=50, service="dvb-t")
    plan, changes = (
        {"service": "tv-analogue", "tv_system": "I"},
        {"antenna": {"channel": 21, "frequency_mhz": None}},
    )
    unknown = run(tmp_path, plan=plan, stations=[image], **changes)
    assert "no_image_ratio" in unknown.check.left_out
    assert "service_without_image" not in unknown.plan.contours
    known = run(tmp_path, plan=plan | {"image_protection_db": -1}, stations=[image], **changes)
    assert "no_image_ratio" not in known.check.left_out
    assert "service_without_image" in known.plan.contours


def test_the_users_values_prevail_and_lose_the_verified_mark(tmp_path):
    values = tmp_path / "values.toml"
    values.write_text("[fm_stereo_fields]\nemin_dbuvm = 60\n", encoding="utf-8")
    assert run(tmp_path).plan.value_groups["fm_stereo_fields"].verified
    result = run(tmp_path, plan={"values": values})
    assert [result.plan.contours[name].threshold_dbuvm for name in ("emin", "urban")] == [60, 66]
    assert any("not verified" in text and "fm_stereo_fields" in text for text in result.provenance.warnings)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[fm_stereo_fields]\nemin_dbuv = 60", "emin_dbuvm"),
        ("[fm_stereo_field]\nemin_dbuvm = 60", "fm_stereo_fields"),
        ("[fm_protection]\nspacing_khz = [0, 100]", "one for each"),
        ("[summation]\nsigma_db = [nan, 1]", "NaN"),
        ("summation = 3", "table"),
    ],
)
def test_bad_values_are_refused(tmp_path, text, words):
    (tmp_path / "values.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=words):
        run(tmp_path, plan={"values": "values.toml"})


def test_an_unknown_modulation_is_refused():
    with pytest.raises(InputError, match="64-QAM"):
        planning(service="dvb-t", modulation="64QAM 2/3").service("dvb-t", 650)
