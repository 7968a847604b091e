import contextlib

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.services.inputs.stations import read_stations
from tests.plan.sites import BEAM_DB, by_radial, station, write_stations
from tests.services.support import notice, notices, section
from tests.support import shared

HEADER = "name,lat,lon,frequency_mhz,erp_w,heff_m"


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "list.txt").write_bytes(text.encode(encoding))
        return read_stations(tmp_path / "list.txt")

    return from_text


def test_a_hungarian_spreadsheet_export(read):
    header = "Név;Szélesség;Hosszúság;Frekvencia;ERP kW;heff;Polarizáció"
    text = f"Adók\r\n\r\n{header}\r\nKékestető;47°52'21\";20,0094;95,5;30;650;vízszintes\r\n"
    (found,) = read(text, "cp1250").require_sound()
    assert (found.name, found.frequency_mhz, found.polarization) == ("Kékestető", 95.5, "H")
    assert (found.lat, found.erp_dbw) == pytest.approx((47.8725, 44.771), abs=1e-3)
    assert (found.heff_m == 650).all()


def test_values_by_radial_prevail_over_one_for_all(tmp_path):
    row = station(
        "A",
        0,
        9,
        offset_twelfths="8M",
        service="TV",
        **by_radial("heff", range(36)),
        **by_radial("attenuation", BEAM_DB),
    )
    (found,) = read_stations(write_stations(tmp_path / "a.csv", [row])).require_sound()
    assert (found.heff_m.tolist(), found.attenuation_db.tolist()) == (list(range(36)), BEAM_DB)
    assert (found.offset_twelfths, found.service) == (-8, "tv-analogue")


def test_a_pattern_file_is_turned_to_its_azimuth(tmp_path):
    row = station(
        "A",
        0,
        9,
        frequency_mhz=821,
        pattern=shared("patterns/msi/80010664_0821_x_co_m45_02t.msi"),
        azimuth_deg=120,
    )
    (found,) = read_stations(write_stations(tmp_path / "a.csv", [row])).require_sound()
    assert found.attenuation_db.argmin() == 12
    assert found.attenuation_db[30] > 20


def test_a_channel_stands_in_for_a_missing_frequency(read):
    rows = ["41,,tv", "41,,", "12C,,", "R7,,dvb-t", "287,95.1,"]
    found = read(
        "csatorna,mhz,service,lat,lon,erp_w,heff_m\n" + "".join(f"{row},47,19,10,30\n" for row in rows)
    )
    assert [(each.frequency_mhz, each.service) for each in found.require_sound()] == [
        (631.25, "tv-analogue"),
        (634, None),
        (227.36, "dab"),
        (186, "dvb-t"),
        (95.1, None),
    ]


def test_one_bad_row_of_200_is_named(read):
    rows = [f"S{number};47,5;19,25;95,1;{'sok' if number == 137 else '250,5'};100" for number in range(200)]
    found = read("\n".join([HEADER.replace(",", ";"), *rows]), "utf-8-sig")
    assert (len(found.stations), len(found.faults)) == (199, 1)
    with pytest.raises(InputError, match="row 139, column 'erp_w': 'sok'"):
        found.require_sound()


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"erp_dbw": None, "erp_w": -5}, "negative"),
        ({"erp_dbw": None, "erp_w": 0}, "ERP is 0"),
        ({"erp_dbw": "nan"}, "NaN"),
        ({"erp_dbw": 250}, "out of range"),
        ({"erp_w": 30}, "disagree"),
        ({"heff_m": None}, "no height"),
        ({"polarization": "Q"}, "not known"),
        ({"service": "dvb-t3"}, "dvb-t"),
        ({"frequency_mhz": None, "channel": 7}, "E7 or R7"),
        ({"frequency_mhz": None, "channel": 70}, "no such channel"),
        ({"frequency_mhz": None, "channel": "12C", "service": "dvb-t"}, "not a channel of dvb-t"),
        ({"frequency_mhz": None, "channel": None}, "frequency_mhz"),
        ({"offset_twelfths": 1.5}, "not whole"),
        ({"pattern": "absent.msi"}, "absent.msi"),
        (by_radial("heff", [*range(35), None]), "heff_350"),
    ],
)
def test_bad_rows(tmp_path, columns, words):
    (fault,) = read_stations(write_stations(tmp_path / "a.csv", [station("A", 0, 9, **columns)])).faults
    assert "row 2" in str(fault)
    assert words in str(fault)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("name,lat,lon,frequency_mhz,erp,heff_m", "erp_dbw"),
        ("name,lat,lon,frequency_mhz,erp_w,x", "height_agl_m"),
        ("name,lat,lon,frequency_mhz,erp_w,heff_000", "heff_010"),
    ],
)
def test_a_missing_column_is_a_fault_of_the_table(read, header, words):
    with pytest.raises(InputError, match=words):
        read(f"{header}\nA,47,19,95,1,1\n")


@pytest.mark.parametrize("digits", [1, 3])
def test_a_notice(read, digits):
    parts = (
        section("ANT_HGT", "t_eff_hgt", range(-3, 33), digits),
        section("ANT_DIAGR_V", "t_attn", BEAM_DB, digits),
    )
    (found,) = read(
        notices(notice(*parts, "<COORD>\nt_adm=AUT\nt_adm=SVK\n</COORD>", t_tran_sys=1))
    ).require_sound()
    assert (found.lat, found.lon) == pytest.approx((48.8525, 17.128611))
    assert (found.frequency_mhz, found.erp_dbw, found.polarization, found.service) == (
        91.4,
        27,
        "V",
        "fm-mono",
    )
    np.testing.assert_allclose([found.heff_m, found.attenuation_db], [range(-3, 33), BEAM_DB], atol=1e-8)


def test_mixed_polarisation_adds_its_powers(read):
    text = notices(notice(section("ANT_DIAGR_H", "t_attn", [0, *[100] * 35]), t_polar="M", t_erp_h_dbw=27))
    (found,) = read(text).require_sound()
    assert found.radial_erp_dbw[:2] == pytest.approx([30.0103, 27], abs=1e-4)


def test_television_in_the_south_west(read):
    keys = {
        "t_notice_type": "T02",
        "t_long": "-0703000",
        "t_lat": "-003000",
        "t_oset_v_khz": -10.4,
        "t_freq_stabl": "PRECISION",
    }
    (found,) = read(notices(notice(**keys))).require_sound()
    assert (found.lat, found.lon, found.offset_twelfths, found.precision_offset) == (-0.5, -70.5, -8, True)


def test_later_notices_modify_and_suppress_earlier_ones(read):
    text = notices(
        notice(t_adm_ref_id="A"),
        notice(t_adm_ref_id="B"),
        notice(t_action="MODIFY", t_trg_adm_ref_id="A", t_erp_v_dbw=20),
        "<NOTICE>\nt_notice_type=TB5\nt_trg_adm_ref_id=B\n</NOTICE>",
    )
    assert [found.erp_dbw for found in read(text).require_sound()] == [20]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (notices(notice(t_lat="48.85")), "t_lat"),
        (notices(notice(t_lat="+486109")), "under 60"),
        (notices(notice(t_erp_v_dbw="")), "no ERP"),
        (notices(notice(t_eff_hgtmax="")), "t_eff_hgtmax"),
        (notices(notice(t_polar="M")), "t_polar"),
        (notices(notice(t_ant_dir="D")), "ANT_DIAGR_V"),
        (notices(notice("t_erp_v_dbw=20")), "twice"),
        (notices(notice(t_notice_type="T11")), "T01"),
        (notices(notice(section("ANT_HGT", "t_eff_hgt", range(35)))), "azm350"),
        (notices(notice()).replace("notices=1", "notices=2"), "t_num_notices"),
        (notices(notice(), notice()).replace("</NOTICE>", "", 1), "out of place"),
        (notices(notice()).partition("</NOTICE>")[0], "cut short"),
    ],
)
def test_bad_notices(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text).require_sound()


SEEDS = [
    notices(notice(section("ANT_HGT", "t_eff_hgt", range(36)))).encode(),
    f"{HEADER}\nA,47,19,95.1,250,100\n".encode(),
]


@settings(
    derandomize=True,
    deadline=None,
    max_examples=250,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.sampled_from(SEEDS),
    st.floats(0, 1),
    st.integers(0, 12),
    st.binary(max_size=8) | st.text(max_size=8).map(str.encode),
)
def test_any_damage_gives_finite_stations_or_our_error(tmp_path, seed, place, cut, patch):
    start = int(place * min(len(seed), 260))
    (tmp_path / "list.txt").write_bytes(seed[:start] + patch + seed[start + cut :])
    with contextlib.suppress(InputError):
        for found in read_stations(tmp_path / "list.txt").stations:
            assert np.isfinite([found.lat, found.lon, found.frequency_mhz, *found.radial_erp_dbw]).all()


@pytest.mark.parametrize(
    ("headers", "is_doubted"),
    [(["pattern", "main lobe"], True), ([f"{a}°" for a in range(0, 360, 10)], True), (["licence"], False)],
)
def test_unknown_columns_that_may_shape_a_beam_are_named(tmp_path, headers, is_doubted):
    path = tmp_path / "stations.csv"
    path.write_text(f"lat,lon,mhz,erp_w,heff_m,{','.join(headers)}\n47,19,95,10,30\n", encoding="utf-8")
    with recording() as record:
        read_stations(path)
    assert any("have no effect" in warning for warning in record.warnings) == is_doubted
