import functools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoemf.errors import InputError
from geoemf.propagation import p1812, vector_math
from geoemf.propagation.p1812 import totals
from tests.support import shared

PATH_KEYS = [
    *("frequency_mhz", "time_percent", "tx_height_m", "rx_height_m", "polarization", "delta_n", "n0"),
    *("tx_lat", "tx_lon", "rx_lat", "rx_lon", "tx_coast_km", "rx_coast_km"),
]
ENDS = {"tx_lat": 48, "tx_lon": 20, "rx_lat": 48, "rx_lon": 20.5}
FM = {"frequency_mhz": 100, "tx_height_m": 30, **ENDS}
ALONG_KM = np.linspace(0, 40, 201)
HILLS_M = 300 + 120 * np.sin(ALONG_KM / 2.1) + 40 * np.cos(ALONG_KM * 1.3)


@functools.cache
def validation_set():
    return json.loads(shared("p1812/cases.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("number", range(63))
def test_itu_case_with_its_steps(number):
    case = validation_set()["cases"][number]
    path = validation_set()["profiles"][case["profile"]] | {key: case[key] for key in PATH_KEYS}
    loss_db = p1812.basic_loss(**path)
    assert loss_db == pytest.approx(case["basic_loss_db"], abs=1e-6, rel=0)
    field = p1812.field_dbuvm(loss_db, case["frequency_mhz"]) + 10 * math.log10(case["erp_kw"])
    assert field == pytest.approx(case["field_dbuvm"], abs=1e-6, rel=0)

    steps = p1812.loss_steps(**path)
    tx_asl_m, rx_asl_m = case["steps"]["hts"], case["steps"]["hrs"]
    steps |= {"hstd": tx_asl_m - steps["htc_prime"], "hsrd": rx_asl_m - steps["hrc_prime"]}
    steps |= {"hst_duct": tx_asl_m - steps["hte"], "hsr_duct": rx_asl_m - steps["hre"]}
    steps["Lbd50"] = steps["Lbfs"] + steps["Ld50"]
    echoes = {"hts", "hrs", "htc", "hrc", "ae", "Ep", "Ep_1kw"}
    expected = {symbol: value for symbol, value in case["steps"].items() if symbol not in echoes}
    assert {symbol: steps[symbol] for symbol in expected} == pytest.approx(expected, abs=1e-6, rel=0)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.floats(30, 6000), st.floats(1, 50), st.floats(1, 3000), st.floats(1, 3000), st.floats(0.01, 50))
def test_loss_is_reciprocal_and_ignores_the_sea_level(frequency_mhz, time_percent, tx_m, rx_m, stretch):
    signal = {"frequency_mhz": frequency_mhz, "time_percent": time_percent, **ENDS, "tx_lat": 0, "rx_lat": 0}
    there = p1812.basic_loss(ALONG_KM * stretch, HILLS_M, tx_height_m=tx_m, rx_height_m=rx_m, **signal)
    back = p1812.basic_loss(
        ALONG_KM * stretch, HILLS_M[::-1] + 900, tx_height_m=rx_m, rx_height_m=tx_m, **signal
    )
    assert there == pytest.approx(back, abs=1e-6)


def test_a_clear_path_has_the_loss_of_free_space():
    loss_db = p1812.basic_loss([0, 1, 2], 0, frequency_mhz=3000, tx_height_m=200, rx_height_m=200, **ENDS)
    assert loss_db == pytest.approx(20 * math.log10(4 * math.pi * 2000 / 0.09993), abs=0.06)


def test_locations_follow_the_normal_distribution_on_land_only():
    def extra_db(zone):
        most = p1812.basic_loss(
            ALONG_KM, HILLS_M, location_percent=95, location_spread_db=5.5, zone=zone, **FM
        )
        return most - p1812.basic_loss(ALONG_KM, HILLS_M, zone=zone, **FM)

    assert extra_db(p1812.INLAND) == pytest.approx(1.645 * 5.5, abs=0.005)
    assert extra_db(p1812.SEA) == 0


def test_antennas_on_the_shore_couple_into_a_sea_duct():
    zone = [p1812.COASTAL_LAND, *[p1812.SEA] * 199, p1812.COASTAL_LAND]
    far = p1812.loss_steps(ALONG_KM, 0, zone=zone, **FM)
    near = p1812.loss_steps(ALONG_KM, 0, zone=zone, tx_coast_km=1, **FM)
    assert near["Lba"] - far["Lba"] == pytest.approx(-3 * math.exp(-0.25) * (1 + math.tanh(0.07 * 20)))


def test_polar_sea_has_its_own_share_of_anomalous_time():
    polar = FM | {"tx_lat": 75, "rx_lat": 75}
    assert p1812.loss_steps(ALONG_KM, 0, zone=p1812.SEA, **polar)["beta0"] == pytest.approx(4.17)


def test_stretches_end_halfway_between_samples():
    stretches = np.empty((7, 5))
    totals.zone_stretches(np.arange(7.0), np.array([4, 4, 3, 1, 1, 3, 4], np.uint8), stretches)
    assert stretches[2] == pytest.approx([0, 2, 1.5, 500, 500])
    assert stretches[4] == pytest.approx([1.5 / 4, 2.5, 1.5, 2.5, 0])
    assert stretches[6] == pytest.approx([2 / 6, 2.5, 1.5, 2.5, 1.5])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time_percent": 0.5}, "time_percent = 0.5.*1 to 50"),
        ({"frequency_mhz": 0.1}, "30 to 6000"),
        ({"tx_height_m": math.nan}, "tx_height_m = nan"),
        ({"height_m": np.where(ALONG_KM == 20, np.nan, HILLS_M)}, "height_m = nan"),
        ({"height_m": np.where(ALONG_KM == 20, -32768, HILLS_M)}, "height_m = -32768"),
        ({"height_m": HILLS_M[1:]}, "200 values"),
        ({"distance_km": ALONG_KM[::-1]}, "start at 0"),
        ({"distance_km": [0, 1], "height_m": [0, 0]}, "3 samples"),
        ({"zone": 2}, "1 for sea"),
        ({"polarization": "X"}, "'H' or 'V'"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        p1812.basic_loss(**{"distance_km": ALONG_KM, "height_m": HILLS_M, **FM, **change})


@pytest.mark.parametrize(
    ("ours", "library", "arguments"),
    [
        (vector_math.ln, math.log, np.geomspace(1e-200, 1e200, 2001)),
        (vector_math.exp, math.exp, np.linspace(-299, 299, 2001)),
        (vector_math.arctan, math.atan, np.tan(np.linspace(-1.57, 1.57, 2001))),
    ],
)
def test_vector_math_has_twelve_digits(ours, library, arguments):
    assert [ours(x) for x in arguments] == pytest.approx([library(x) for x in arguments], rel=1e-12, abs=0)
