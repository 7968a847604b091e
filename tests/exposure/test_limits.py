import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoemf.errors import InputError
from geoemf.exposure.inputs.limits import read_limits, read_readings
from geoemf.exposure.limits.catalogue import bundled_limits, bundled_names
from geoemf.exposure.limits.far_field import LimitClass, density_limit
from geoemf.exposure.limits.sums import Reading, apply_sums

HU = bundled_limits("hu-63-2004")
OWN_FILE = 'title = "Ours"\n[[level]]\nfrom = 10\nto = 3000\ne_vm = "0.3*f^0.5"\n'


def sums(limits, *readings):
    results = apply_sums(limits, [Reading(frequency_mhz, values) for frequency_mhz, values in readings])
    return {result.name: result.value for result in results}


@pytest.mark.parametrize(
    ("name", "frequency_mhz", "expected"),
    [
        ("hu-63-2004", 0, {"e_vm": None, "h_am": 3.2e4, "b_ut": 4e4, "j_mam2": 8, "contact_ma": 0.5}),
        ("hu-63-2004", 2e-6, {"e_vm": 1e4, "h_am": 8000, "b_ut": 1e4, "j_mam2": 4}),
        ("hu-63-2004", 20e-6, {"e_vm": 1e4, "h_am": 200, "b_ut": 250, "j_mam2": 2}),
        ("hu-63-2004", 50e-6, {"e_vm": 5000, "h_am": 80, "b_ut": 100}),
        ("hu-63-2004", 2e-3, {"e_vm": 125, "h_am": 5, "b_ut": 6.25, "j_mam2": 4}),
        ("hu-63-2004", 0.05, {"e_vm": 87, "h_am": 5, "contact_ma": 10, "sar_body_wkg": None}),
        ("hu-63-2004", 0.5, {"e_vm": 87, "h_am": 1.46, "b_ut": 1.84, "j_mam2": 1000, "contact_ma": 20}),
        ("hu-63-2004", 4, {"e_vm": 43.5, "h_am": 0.1825, "s_wm2": None, "limb_ma": None}),
        ("hu-63-2004", 100, {"e_vm": 28, "h_am": 0.073, "b_ut": 0.092, "s_wm2": 2, "limb_ma": 45}),
        ("hu-63-2004", 900, {"e_vm": 41.25, "h_am": 0.111, "b_ut": 0.138, "s_wm2": 4.5, "sar_head_wkg": 2}),
        ("hu-63-2004", 3e5, {"e_vm": 61, "h_am": 0.16, "b_ut": 0.2, "s_wm2": 10, "sar_limbs_wkg": None}),
        ("icnirp-1998-public", 1800, {"s_wm2": 9, "sar_body_wkg": 0.08}),
        ("icnirp-1998-occupational", 900, {"e_vm": 90, "h_am": 0.24, "s_wm2": 22.5}),
        ("icnirp-2020-public", 29.999, {"e_vm": 27.74}),
        ("icnirp-2020-occupational", 29.999, {"e_vm": 61.03}),
        ("icnirp-2020-public", 3500, {"e_vm": None, "s_wm2": 10}),
        ("icnirp-2020-public-local", 3e5, {"s_wm2": 20}),
        ("icnirp-2020-occupational-local", 4000, {"s_wm2": 200}),
        ("fcc-public", 29, {"s_wm2": 2.14031}),
        ("fcc-occupational", 29, {"s_wm2": 10.70155}),
        ("fcc-public", 900, {"s_wm2": 6}),
        ("ca-sc6-public", 100, {"s_wm2": 1.291}),
        ("ca-sc6-public", 900, {"s_wm2": 0.02619 * 900**0.6834}),
        ("si-draft-sensitive", 0.549, {"e_vm": 87 / 10**0.5}),
        ("si-draft-sensitive", 1.17, {"e_vm": 25.435}),
        ("si-draft-sensitive", 100, {"e_vm": 28 / 10**0.5}),
        ("si-draft-sensitive", 2400, {"e_vm": 61 / 10**0.5}),
        ("it-dpcm-2003", 900, {"e_vm": 20, "s_wm2": 1}),
        ("it-dpcm-2003-sensitive", 900, {"e_vm": 15}),
    ],
)
def test_the_tables_give_the_published_values(name, frequency_mhz, expected):
    found = {quantity: bundled_limits(name).limit(quantity, frequency_mhz) for quantity in expected}
    assert found == {
        quantity: value and pytest.approx(value, rel=2e-4) for quantity, value in expected.items()
    }


@pytest.mark.parametrize(
    ("frequency_mhz", "quantity", "limit"),
    [
        (10, "e_vm", 87 / 10**0.5),
        (400, "e_vm", 27.5),
        (400, "h_am", 0.073),
        (2000, "e_vm", 61),
        (2000, "h_am", 0.16),
    ],
)
def test_where_two_rows_meet_the_stricter_applies(frequency_mhz, quantity, limit):
    assert HU.limit(quantity, frequency_mhz) == pytest.approx(limit)


@pytest.mark.parametrize("name", bundled_names())
def test_every_set_has_a_source_no_gap_and_no_edge_laxer_than_its_sides(name):
    limits = bundled_limits(name)
    assert limits.source
    for other in filter(None, (limits.sensitive, limits.occupational, limits.stricter_for_homes)):
        assert other in bundled_names()
    for edge_mhz in {end for row in limits.levels for end in row.ends_mhz if 10 < end < 1e5}:
        below, at, above = (density_limit(limits, edge_mhz * k).density_wm2 for k in (1 - 1e-9, 1, 1 + 1e-9))
        assert at <= min(below, above) * (1 + 1e-6)


def test_stimulation_adds_in_amplitude_and_heating_in_power():
    found = sums(
        HU,
        (50e-6, {"e_vm": 1000, "b_ut": 10}),
        (0.5, {"e_vm": 30, "h_am": 0.5}),
        (4, {"e_vm": 20, "h_am": 0.1}),
    )
    assert found["stimulation-e"] == pytest.approx(1000 / 5000 + 30 / 87 + 20 / 87)
    assert found["stimulation-h"] == pytest.approx(10 / 100 + 0.5 / 5 + 0.1 / 5)
    assert found["heating-e"] == pytest.approx((30 * 0.5**0.5 / 87) ** 2 + (20 / 43.5) ** 2)
    assert found["heating-h"] == pytest.approx((0.5 / 1.46) ** 2 + (0.1 / 0.1825) ** 2)


def test_basic_restrictions_and_currents_have_their_own_sums():
    found = sums(
        HU,
        (50e-6, {"j_mam2": 0.5, "contact_ma": 0.25}),
        (0.12, {"j_mam2": 60}),
        (27, {"limb_ma": 30, "contact_ma": 10}),
        (100, {"limb_ma": 15, "sar_body_wkg": 0.02, "sar_head_wkg": 1}),
        (26000, {"s_wm2": 3}),
    )
    assert found["stimulation-j"] == pytest.approx(0.5 / 2 + 60 / 240)
    assert found["heating-sar-body"] == pytest.approx(0.25 + 0.3)
    assert found["heating-sar-head"] == pytest.approx(0.5 + 0.3)
    assert found["limb-current"] == pytest.approx(4 / 9 + 1 / 9)
    assert found["contact-current"] == pytest.approx(0.25 + 0.25)
    assert sums(HU, (0.12, {"h_am": 1}))["heating-h"] == pytest.approx((0.12 / 0.73) ** 2)


def test_a_static_field_that_no_sum_takes_is_still_judged():
    assert sums(HU, (0, {"b_ut": 8e4})) == {"largest-single-value": 4}


def test_sources_measured_in_different_quantities_still_add_up():
    found = sums(HU, (100, {"e_vm": 28 * 0.8}), (200, {"h_am": 0.073 * 0.8}))
    assert found["heating-e"] > 1.25


def test_a_field_is_judged_as_a_plane_wave_where_only_power_density_is_limited():
    assert sums(bundled_limits("fcc-public"), (3500, {"e_vm": (1200 * math.pi) ** 0.5}))[
        "fields"
    ] == pytest.approx(1)


@pytest.mark.parametrize(
    "reading", [(0, {"e_vm": 1}), (900, {"limb_ma": 1}), (900, {"e_vm": math.nan}), (900, {"e_vm": -1})]
)
def test_a_value_that_cannot_be_judged_is_refused(reading):
    with pytest.raises(InputError):
        sums(HU, reading)


@pytest.mark.parametrize(
    ("bands_mhz", "limits_vm"),
    [([800, 900], [4, 4]), ([1800, 2600], [6, 6]), ([800, 2100], [5, 5]), ([100, 800], [3, 4])],
)
def test_the_swiss_limit_goes_by_the_bands_of_the_installation(bands_mhz, limits_vm):
    limits = LimitClass("sensitive", (bundled_limits("ch-onir-sensitive"),)).density_limits(bands_mhz)
    assert [limit.field_vm for limit in limits] == pytest.approx(limits_vm)


def test_the_command_lists_shows_and_judges(cli, tmp_path):
    assert "fcc-public" in cli("limits").out
    assert "1.375*f^0.5" in cli("limits", "hu-63-2004").out
    assert "2.2/f*" in cli("limits", "icnirp-2020-public").out
    assert json.loads(cli("limits", "--frequency-mhz", 900, "--json").out)["s_wm2"] == 4.5
    table = tmp_path / "mérés.csv"
    table.write_text(
        "Hely;Frekvencia (kHz);E (V/m)\nUdvar;549;8,39\n;1170;8,39\nTető;549;30,5\n", encoding="cp1250"
    )
    judged = json.loads(cli("limits", "si-draft-sensitive", "--measurements", table, "--json").out)
    assert [place["name"] for place in judged["places"]] == ["Udvar", "Tető"]
    assert judged["places"][0]["quotient"] == pytest.approx(0.202, abs=5e-4)
    assert judged["passed"] is False


def test_a_place_spelt_in_two_ways_has_one_sum_and_a_column_left_out_is_named(cli, tmp_path):
    table = tmp_path / "measured.csv"
    table.write_text("name,frequency_mhz,e_vm,H (mA/m)\nYard,100,21,\nYARD.,200,21,900\n", encoding="utf-8")
    run = cli("limits", "--measurements", table, "--json")
    assert [place["quotient"] for place in json.loads(run.out)["places"]] == pytest.approx(
        [2 * (21 / 28) ** 2]
    )
    assert "H (mA/m)" in run.err


def test_a_users_file_is_read_and_can_be_written_again(cli, tmp_path):
    (tmp_path / "own.toml").write_text(OWN_FILE, encoding="utf-8")
    assert density_limit(read_limits(tmp_path / "own.toml"), 400).field_vm == pytest.approx(6)
    assert json.loads(cli("limits", tmp_path / "own.toml", "--json").out)["level"][0]["e_vm"] == "0.3*f^0.5"


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (OWN_FILE.replace('"0.3*f^0.5"', "-3"), "positive"),
        (OWN_FILE.replace('"0.3*f^0.5"', "nan"), "finite"),
        (OWN_FILE.replace('"0.3*f^0.5"', '"f/0"'), "formula"),
        (OWN_FILE.replace("e_vm", "e_vn"), "e_vm"),
        (OWN_FILE.replace("from = 10", "from = 0"), "above 0"),
        (OWN_FILE.replace("to = 3000", "to = 3"), "Swap"),
        ('extends = "hu-63-2005"', "hu-63-2004"),
        ('name = "hu-63-2004"\n' + OWN_FILE, "bundled"),
        ('title = "Empty"', "no limit"),
    ],
)
def test_a_faulty_file_of_limits_is_refused_with_the_fix(cli, tmp_path, text, named):
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    run = cli("limits", tmp_path / "own.toml")
    assert run.status == 2
    assert named in run.err
    assert "own.toml" in run.err


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.integers(0, 60), st.binary(max_size=12) | st.text('0123456789.,;*/^fe-"\n', max_size=8).map(str.encode)
)
def test_any_damage_to_a_file_gives_a_result_or_our_own_error(tmp_path_factory, at, noise):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    for read, text in (
        (read_limits, OWN_FILE),
        (read_readings, "name,frequency_mhz,e_vm\nA,900,3.5\nB,100,2\n"),
    ):
        path.write_bytes(text.encode()[:at] + noise + text.encode()[at:])
        try:
            assert read(path)
        except InputError as error:
            assert "damaged.toml" in str(error)  # noqa: PT017


def test_the_hungarian_set_cites_the_decree_for_workers_and_no_other_set_does(cli):
    assert "33/2016 (XI. 29.) EMMI, whose figures were not seen" in cli("limits", "hu-63-2004").out
    assert [name for name in bundled_names() if "EMMI" in str(bundled_limits(name).remarks)] == ["hu-63-2004"]
