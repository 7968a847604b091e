"""The keys of each service in ITU notices, as they are written and read."""

import datetime

import pytest

from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.plan.filing.itu_notice import notice_text
from geoemf.services.inputs.stations import read_stations
from tests.plan.sites import run
from tests.services.support import bare_ratios_db, notice, notices, planning


@pytest.fixture
def read(tmp_path):
    def station_of(*lines, **keys):
        (tmp_path / "list.txt").write_text(notices(notice(*lines, **keys)), encoding="ascii")
        return read_stations(tmp_path / "list.txt").require_sound()[0]

    return station_of


def written(folder, frequency_mhz, filing=(), **plan):
    result = run(
        folder, antenna={"frequency_mhz": frequency_mhz}, plan=plan, filing={"itu_notice": dict(filing)}
    )
    lines = notice_text(result.plan, result.site.filing).splitlines()
    blanks = [
        key for each in result.notices if each.code == "itu-notice-blanks" for key in each.values["keys"]
    ]
    return dict(line.split("=", 1) for line in lines if "=" in line), blanks


@pytest.mark.parametrize(
    ("frequency_mhz", "plan", "expected"),
    [
        (650, {"service": "dvb-t", "modulation": "64-QAM 2/3"}, {"t_sys_var": "C2", "t_rx_mode": "FX"}),
        (
            191.5,
            {"service": "dvb-t", "modulation": "16-QAM 7/8", "reception": "mobile"},
            {"t_sys_var": "E7", "t_rx_mode": "MO"},
        ),
        (650, {"service": "dvb-t"}, {"t_ref_plan_cfg": "RPC1"}),
        (650, {"service": "dvb-t", "reception": "mobile"}, {"t_ref_plan_cfg": "RPC2"}),
        (
            650,
            {"service": "dvb-t2", "modulation": "64-QAM 2/3", "reception": "indoor"},
            {"t_ref_plan_cfg": "RPC3"},
        ),
        (227.36, {"service": "dab"}, {"t_ref_plan_cfg": "RPC4"}),
        (227.36, {"service": "dab", "reception": "indoor"}, {"t_ref_plan_cfg": "RPC5"}),
    ],
)
def test_a_digital_notice_has_a_variant_or_a_configuration(tmp_path, frequency_mhz, plan, expected):
    keys, blanks = written(tmp_path, frequency_mhz, **plan)
    assert {key: keys[key] for key in ("t_sys_var", "t_rx_mode", "t_ref_plan_cfg") if key in keys} == expected
    assert [keys[key] for key in ("t_plan_entry", "t_assgn_code", "t_is_pub_req", "t_spect_mask")] == [
        "1",
        "S",
        "",
        "",
    ]
    assert blanks == ["t_is_pub_req", "t_spect_mask"]


def test_a_network_and_the_administrations_keys(tmp_path):
    given = {"t_is_pub_req": True, "t_spect_mask": 1, "t_adm_ref_id": "A-1\n</NOTICE>"}
    keys, blanks = written(tmp_path, 227.36, given, service="dab", sfn="Észak")
    assert [keys[key] for key in ("t_plan_entry", "t_assgn_code", "t_sfn_id")] == ["2", "L", "Eszak"]
    assert [keys[key] for key in given] == ["TRUE", "1", "A-1 </NOTICE>"]
    assert blanks == []


@pytest.mark.parametrize(
    ("plan", "system", "colour"),
    [
        ({}, "G", "P"),
        ({"tv_system": "D/K", "colour_system": "SECAM"}, "K", "S"),
        ({"tv_system": "D/K"}, "K", ""),
    ],
)
def test_an_analogue_notice(tmp_path, plan, system, colour):
    filing = {"t_d_inuse": datetime.date(2027, 3, 1)}
    keys, blanks = written(tmp_path, 631.25, filing, service="tv-analogue", offset_twelfths=0, **plan)
    names = (
        "t_tran_sys",
        "t_color",
        "t_oset_v_12",
        "t_prov",
        "t_d_inuse",
        "t_op_hh_fr",
        "t_op_hh_to",
        "t_addr_code",
    )
    assert [keys[name] for name in names] == [system, colour, "0", "RR11.2", "2027-03-01", "0000", "2400", ""]
    assert blanks == ["t_color"] * (not colour) + ["t_addr_code"]


@pytest.mark.parametrize(
    ("keys", "co_channel_db", "emed_dbuvm"),
    [  # GE06 Tables A.3.3-1, A.3.3-11, A.3.2-2 and A.3.5-1, at 200 MHz
        ({"t_sys_var": "A1", "t_rx_mode": "FX"}, 6, 34.9),
        ({"t_sys_var": "c7", "t_rx_mode": "mo"}, 29.9, 77.3),
        ({"t_sys_var": "E2", "t_rx_mode": "PI"}, 16, 74.4),
        ({"t_ref_plan_cfg": "RPC1"}, 21, 50),
        ({"t_ref_plan_cfg": "RPC3", "t_sys_var": "A1", "t_rx_mode": "FX"}, 17, 76),
        ({"t_rx_mode": "PO"}, 19, 67),
        ({"t_notice_type": "GS1", "t_ref_plan_cfg": "RPC4"}, 15, 60),
        ({"t_notice_type": "GS1", "t_ref_plan_cfg": "RPC5"}, 15, 66),
    ],
)
@pytest.mark.parametrize("plan", [{}, {"service": "dvb-t", "modulation": "QPSK 3/4", "reception": "indoor"}])
def test_a_notice_sets_its_stations_own_needs(read, plan, keys, co_channel_db, emed_dbuvm):
    station, rules = read(**{"t_notice_type": "GT1", "t_freq_assgn": 200} | keys), planning(**plan)
    assert bare_ratios_db(rules, station, station) == (co_channel_db, co_channel_db)
    assert rules.service_of(station).emin_dbuvm == pytest.approx(emed_dbuvm, abs=0.65)


def test_a_variant_gives_the_channels_width(read):
    stations = [read(t_notice_type="GT1", t_freq_assgn=200, t_sys_var=code) for code in ("C2", "F2")]
    assert [planning().service_of(station).channel.width_mhz for station in stations] == [8, 7]


@pytest.mark.parametrize(("code", "emin_dbuvm", "upper"), [("G", 70, (-12, -2)), ("K", 72, (-6, 4))])
@pytest.mark.parametrize("planned", ["B/G", "D/K"])
def test_an_analogue_station_has_its_own_system(read, planned, code, emin_dbuvm, upper):
    station = read(t_notice_type="T02", t_freq_assgn=634, t_tran_sys=code)
    rules = planning(service="tv-analogue", tv_system=planned)
    assert rules.service_of(station).emin_dbuvm == emin_dbuvm
    assert bare_ratios_db(rules, station, {"frequency_mhz": 639.25}) == upper


def test_the_colour_system_and_the_deviation_are_read(read):
    television = read(t_notice_type="G02", t_freq_assgn=634, t_tran_sys="D", t_color="P")
    image = {"frequency_mhz": 703.25, "service": "tv-analogue"}
    assert bare_ratios_db(planning(), television, image) == (3, 11)
    narrow = read(t_tran_sys=5)
    assert bare_ratios_db(planning(), narrow, narrow) == (41, 49)


def test_a_system_with_no_planning_values_is_named(read):
    with recording() as journal:
        read(t_notice_type="T02", t_freq_assgn=634, t_tran_sys="L")
    assert [(each.code, each.values["keys"]) for each in journal.provenance().notices] == [
        ("notice-system-unknown", ["t_tran_sys=L"])
    ]


@pytest.mark.parametrize(
    ("kind", "key", "code"),
    [
        ("GT1", "t_sys_var", "C4"),
        ("GT1", "t_rx_mode", "XX"),
        ("GT1", "t_ref_plan_cfg", "RPC4"),
        ("GS1", "t_ref_plan_cfg", "RPC1"),
        ("T02", "t_tran_sys", "4"),
        ("T01", "t_tran_sys", "G"),
    ],
)
def test_an_unknown_code_is_refused(read, kind, key, code):
    with pytest.raises(InputError, match=rf"line \d+, {key}: '{code}' is not known. Use one of"):
        read(t_notice_type=kind, **{key: code})


def test_a_variant_that_is_given_twice_is_refused(read):
    with pytest.raises(InputError, match="t_sys_var: the notice gives it twice"):
        read("t_sys_var=A1", t_notice_type="GT1", t_sys_var="C2")
