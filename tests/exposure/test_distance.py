import json
import math

import pytest

from geoemf.exposure.api.distance import compute_distance
from tests.exposure.support import SPHERE, write_site
from tests.support import ROOT

KISBER_MHZ = (700, 800, 900, 1800, 2100)
FOOT_M = 0.3048


def source(frequency_mhz, **keys):
    return {"frequency_mhz": frequency_mhz, "height_agl_m": 30} | keys


def distance_m(folder, *antennas, **exposure):
    return compute_distance(write_site(folder, *antennas, **exposure)).approach_distance_m


def test_kisber_as_filed(cli, tmp_path):
    filed = [source(f, eirp_w=w) for f, w in zip(KISBER_MHZ, (2255, 2518, 2891, 10571, 11861), strict=True)]
    result = json.loads(cli("distance", write_site(tmp_path, *filed), "--json").out)
    assert result["approach_distance_m"] == pytest.approx(18.448, abs=5e-4)
    assert result["stated_distance_m"] == 19


def test_kisber_from_its_transmitters(tmp_path):
    bands = zip(KISBER_MHZ, (15.5, 16, 16.6, 19.2, 19.7), (2, 2, 2, 4, 4), strict=True)
    antennas = [
        source(f, power_dbm=46, gain_dbi=gain, transmitters=n, feeder_loss_db=1) for f, gain, n in bands
    ]
    result = compute_distance(write_site(tmp_path, *antennas))
    eirps_w = [line.mean_eirp_w for line in result.sources]
    assert eirps_w == pytest.approx([2244.0, 2517.9, 2890.9, 10521.1, 11804.8], abs=0.05)
    assert result.approach_distance_m == pytest.approx(18.417, abs=5e-4)
    assert result.stated_distance_m == 19


def test_the_kisber_example_prints_its_distance(cli):
    assert "stated as 19 m" in cli("distance", ROOT / "examples" / "kisber" / "site.toml").out


@pytest.mark.parametrize(
    ("frequency_mhz", "eirp_w", "expected_m"),
    [
        (100, 1000, 19.56),
        (155, 40, 3.91),
        (482, 6000, 44.44),
        (790, 6000, 34.72),
        (921, 5000, 29.35),
        (2400, 0.1, 0.090),
    ],
)
def test_the_slovenian_distances(tmp_path, frequency_mhz, eirp_w, expected_m):
    found_m = distance_m(tmp_path, source(frequency_mhz, eirp_w=eirp_w), limits="si-draft-sensitive")
    assert found_m == pytest.approx(expected_m, abs=0.005 if expected_m > 1 else 0.0005)


def test_the_fcc_amateur_station(tmp_path):
    station = source(29, power_w=60, gain_dbi=2.2, duty_cycle=0.5 * 0.2)
    result = compute_distance(write_site(tmp_path, station, limits="fcc-public", reflection_factor=2.56))
    assert result.approach_distance_m / FOOT_M == pytest.approx(3.194019, rel=1e-6)
    assert result.by_class_m["occupational"] / FOOT_M == pytest.approx(1.428409, rel=1e-6)
    assert "distance-is-reactive" in {note.code for note in result.notes}


@pytest.mark.parametrize(
    ("frequency_mhz", "gain_dbi", "expected_m"),
    [(420, 15, 4.36), (617, 15.6, 4.24), (698, 15.8, 4.21), (1710, 17.6, 4.14), (3400, 16.5, 3.07)],
)
def test_the_canadian_base_stations(tmp_path, frequency_mhz, gain_dbi, expected_m):
    station = source(frequency_mhz, power_w=100, gain_dbi=gain_dbi)
    assert distance_m(tmp_path, station, limits="ca-sc6-occupational") == pytest.approx(expected_m, abs=0.006)


def test_erp_is_not_eirp(tmp_path):
    assert distance_m(tmp_path, source(100, erp_kw=1)) == pytest.approx(8.08, abs=0.005)
    assert distance_m(tmp_path, source(100, eirp_w=1000)) == pytest.approx(6.31, abs=0.005)
    by_dbi, by_dbd = (
        distance_m(tmp_path, source(100, power_w=100, **g)) for g in ({"gain_dbi": 10}, {"gain_dbd": 7.85})
    )
    assert by_dbi == pytest.approx(by_dbd, rel=5e-4)  # 2.15 dB is itself rounded


@pytest.mark.parametrize(("frequency_mhz", "limit_vm"), [(10, 87 / 10**0.5), (400, 27.5), (2000, 61)])
def test_at_a_band_edge_the_distance_is_the_longer(tmp_path, frequency_mhz, limit_vm):
    found_m = distance_m(tmp_path, source(frequency_mhz, eirp_w=1000), limits="si-draft-protected")
    assert found_m == pytest.approx(math.sqrt(30 * 1000) / limit_vm)


def test_reflection_averaging_and_background_scale_the_distance(tmp_path):
    assert distance_m(tmp_path, reflection_factor=4) == pytest.approx(20)
    assert distance_m(
        tmp_path, SPHERE | {"tdd_downlink_share": 0.75, "power_reduction_factor": 1 / 3}
    ) == pytest.approx(5)
    three_quarters_vm = math.sqrt(0.75 * 2 * 120 * math.pi)
    assert distance_m(tmp_path, background={"field_vm": three_quarters_vm}) == pytest.approx(20)
    assert distance_m(
        tmp_path, background=[{"field_vm": three_quarters_vm, "frequency_mhz": 1200}]
    ) == pytest.approx(10 / 0.75**0.5)


def test_medium_waves_add_in_amplitude_and_are_not_averaged(tmp_path):
    stations = [source(f, eirp_w=15000, duty_cycle=0.5) for f in (0.549, 0.648)]
    assert distance_m(tmp_path, *stations) == pytest.approx(2 * math.sqrt(30 * 15000) / 87)


def test_a_set_of_two_classes_states_the_longer_distance(tmp_path):
    result = compute_distance(write_site(tmp_path, source(100, eirp_w=1000), limits="si-draft"))
    assert result.approach_distance_m == pytest.approx(19.56, abs=0.005)
    assert result.by_class_m["public"] == pytest.approx(19.56 / 10**0.5, abs=0.005)


def test_unverified_and_lax_limits_are_warned_of(tmp_path):
    assert "not verified" in compute_distance(write_site(tmp_path, limits="ch-onir")).provenance.warnings[0]
    assert (
        "stricter" in compute_distance(write_site(tmp_path, limits="fcc-occupational")).provenance.warnings[0]
    )
    assert not compute_distance(write_site(tmp_path)).provenance.warnings


@pytest.mark.parametrize(
    ("antenna", "exposure", "named"),
    [
        (SPHERE, {"limits": "hu-63-2005"}, "hu-63-2004"),
        (SPHERE, {"limits": "absent.toml"}, "absent.toml"),
        (SPHERE | {"frequency_mhz": 1}, {"limits": "ca-sc6-public"}, "1 MHz"),
        (SPHERE, {"background": {"field_vm": 30}}, "background"),
        (SPHERE, {"reflection_factor": 0.6}, "reflection_factor"),
        (SPHERE | {"pattern": "mistyped.msi"}, {}, "mistyped.msi"),
    ],
)
def test_bad_input_is_refused_by_name(cli, tmp_path, antenna, exposure, named):
    run = cli("distance", write_site(tmp_path, antenna, **exposure))
    assert (run.status, run.out) == (2, "")
    assert named in run.err
    assert "site.toml" in run.err


def test_only_the_distance_can_do_without_a_height(tmp_path, cli):
    site = write_site(tmp_path, {key: value for key, value in SPHERE.items() if key != "height_agl_m"})
    assert "stated as 10 m" in cli("distance", site).out
    for command in ("exposure", "plan"):
        refused = cli(command, site, "--out", tmp_path / "out")
        assert (refused.status, "height_agl_m is missing" in refused.err) == (2, True)
