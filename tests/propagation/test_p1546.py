"""The ITU's validation cases, and the branches that none of them reaches, worked by hand from the tables."""

import csv
import functools
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from geoemf.errors import InputError
from geoemf.propagation import p1546
from geoemf.propagation.inputs.p1546_curves import read_curves
from geoemf.propagation.p1546 import Path, Receiver, axes, curve_kernels, path_kernels
from tests.support import shared

seeded = settings(derandomize=True, deadline=None, max_examples=150)


@pytest.fixture(scope="module")
def itu():
    return read_curves(shared("p1546/curves.csv"))


@functools.cache
def validation():
    return json.loads(shared("p1546/cases.json").read_text(encoding="utf-8"))


@functools.cache
def table_rows():
    with shared("p1546/curves.csv").open(encoding="utf-8") as file:
        rows = list(csv.reader(file))[1:]
    return {(float(f), float(t), path, float(d), float(h)): float(e) for f, t, path, d, h, e in rows}


def tabulated(*key):
    return table_rows()[key]


def run_case(case, curves):
    profile = validation()["profiles"][case["profile"]]
    path = p1546.path_from_profile(
        profile["distance_km"],
        profile["height_m"],
        tx_height_m=case["tx_height_m"],
        rx_height_m=case["rx_height_m"],
    )
    return p1546.predict(
        replace(path, sea_km=case["sea_km"], tx_clutter_m=case["tx_clutter_m"]),
        frequency_mhz=case["frequency_mhz"],
        time_percent=case["time_percent"],
        erp_kw=case["erp_kw"],
        receiver=Receiver(height_m=case["rx_height_m"], area=case["rx_area"], clutter_m=case["rx_clutter_m"]),
        curves=curves,
    )


def field(curves=None, frequency_mhz=100, time_percent=50, receiver=None, **path):
    signal = {"frequency_mhz": frequency_mhz, "time_percent": time_percent}
    return p1546.predict(Path(**path), receiver=receiver, curves=curves, **signal).field_dbuvm


def over_sea(itu, distance_km, **rest):
    return field(itu, distance_km=distance_km, sea_km=distance_km, **rest)


def free_space(distance_km):
    return 106.9 - 20 * math.log10(distance_km)


def clearance_km(frequency_mhz, h1_m, h2_m):
    return 1 / (1 / (0.0000389 * frequency_mhz * h1_m * h2_m) + 1 / (4.1 * (h1_m**0.5 + h2_m**0.5)))


@pytest.mark.parametrize("number", range(52))
def test_itu_case_with_its_steps(itu, number):
    case = validation()["cases"][number]
    result = run_case(case, itu)
    assert result.field_dbuvm == pytest.approx(case["field_dbuvm"], abs=1e-6)
    assert result.basic_loss_db == pytest.approx(case["basic_loss_db"], abs=1e-6)
    ours = {**vars(result.path), **result.steps._asdict(), "h1_m": result.h1_m}
    assert {name: ours[name] for name in case["steps"]} == pytest.approx(case["steps"], rel=6e-6, abs=1e-8)


def test_closed_form_meets_the_land_cases():
    cases = [case for case in validation()["cases"] if case["sea_km"] == 0]
    assert len(cases) == 38
    for case in cases:
        result = run_case(case, None)
        assert result.field_dbuvm == pytest.approx(case["field_dbuvm"], abs=0.02), case["name"]
        assert result.steps.curve_field_dbuvm == pytest.approx(case["steps"]["curve_field_dbuvm"], abs=0.11)


def test_curve_field_at_every_tabulated_point(itu):
    land = np.array([(f, t, h, d, e) for (f, t, path, d, h), e in table_rows().items() if path == "land"]).T
    assert land.shape == (5, 9 * 78 * 8)
    assert p1546.curve_field(*land[:4], curves=itu) == pytest.approx(land[4], abs=1e-3)
    assert p1546.curve_field(*land[:4]) == pytest.approx(land[4], abs=0.11)


def test_every_distance_interval_is_interpolated_on_a_log_scale(itu):
    nodes = axes.DISTANCES_KM
    at_nodes = np.array([tabulated(600, 10, "land", d, 75) for d in nodes])
    middles = p1546.curve_field(600, 10, 75, np.sqrt(nodes[1:] * nodes[:-1]), curves=itu)
    assert middles == pytest.approx((at_nodes[1:] + at_nodes[:-1]) / 2, abs=1e-9)


def test_arrays_broadcast_across_pieces():
    distances_km = np.linspace(0.01, 1000, 30_000)
    fields = p1546.curve_field([[95.1], [600], [95.1]], [[50], [1], [1]], 150, distances_km)
    assert fields.shape == (3, 30_000)
    assert fields[2, -1] == p1546.curve_field(95.1, 1, 150, 1000)
    assert isinstance(p1546.curve_field(100, 50, 10, 1), float)
    assert p1546.curve_field(100, 50, 10, []).shape == (0,)


@seeded
@given(st.floats(30, 4000), st.floats(1, 50), st.floats(-2000, 5000), st.floats(1e-3, 1000))
def test_curve_field_is_the_whole_method_without_corrections(frequency_mhz, time_percent, h1_m, distance_km):
    quick = p1546.curve_field(frequency_mhz, time_percent, h1_m, distance_km)
    whole = field(None, frequency_mhz, time_percent, distance_km=distance_km, heff_m=h1_m)
    assert quick == pytest.approx(whole, abs=1e-9)
    assert quick <= free_space(distance_km) + 1e-9


def test_heights_beyond_the_curves(itu):
    at_600, at_1200 = (tabulated(100, 50, "land", 200, h) for h in (600, 1200))
    assert p1546.curve_field(100, 50, 2400, 200, curves=itu) == pytest.approx(2 * at_1200 - at_600)
    assert p1546.curve_field(100, 50, 4000, 200) == p1546.curve_field(100, 50, 3000, 200)
    # At ground level the 100 MHz correction for -10 m is -0.746 dB: ν = 1.35 × 0.0637°, J(ν) = 6.778 dB.
    at_10, at_20 = (tabulated(100, 50, "land", 30, h) for h in (10, 20))
    at_0 = at_10 + (at_10 - at_20 - 0.748) / 2
    assert p1546.curve_field(100, 50, [0, 5], 30, curves=itu) == pytest.approx(
        [at_0, (at_0 + at_10) / 2], abs=2e-3
    )


def test_very_short_paths_are_free_space():
    assert p1546.curve_field(100, 50, 30, [0.001, 0.015, 0.04]) == pytest.approx(
        [free_space(d) for d in (0.001, 0.015, 0.04)]
    )
    midway = (free_space(0.04) + p1546.curve_field(100, 50, 30, 1)) / 2
    assert p1546.curve_field(100, 50, 30, 0.2) == pytest.approx(midway)
    in_town = field(distance_km=0.015, heff_m=30, tx_height_m=30, receiver=Receiver(area="urban"))
    assert in_town == pytest.approx(free_space(0.025))  # a 15-20-25 m triangle


@pytest.mark.parametrize(("distance_km", "h1_m"), [(2, 30), (3, 30), (9, 90), (15, 150), (40, 150)])
def test_h1_without_terrain_runs_from_mast_to_effective_height(distance_km, h1_m):
    path = Path(distance_km=distance_km, heff_m=150, tx_height_m=30)
    assert p1546.predict(path, frequency_mhz=100).h1_m == pytest.approx(h1_m)


@pytest.mark.parametrize(("area", "spread_db"), [("rural", 12), ("suburban", 10), ("urban", 8), ("sea", 0)])
@pytest.mark.parametrize("percent", [5, 70, 95])
def test_location_variability_without_terrain(area, spread_db, percent):
    median, other = (
        field(distance_km=60, heff_m=100, receiver=Receiver(area=area, location_percent=q))
        for q in (50, percent)
    )
    assert other - median == pytest.approx(spread_db * norm.isf(percent / 100), abs=0.006)


def test_location_variability_with_terrain_and_its_cap():
    path = {"frequency_mhz": 1000, "distance_km": 60, "heff_m": 100, "rx_clearance_deg": 0}
    at_95 = field(receiver=Receiver(location_percent=95, area_width_m=100), **path)
    assert at_95 - field(**path) == pytest.approx(-0.544 * 100**0.28 * 1.6449, abs=0.002)
    lucky = field(distance_km=2, heff_m=1200, receiver=Receiver(location_percent=1))
    assert lucky == pytest.approx(free_space(2))


def test_warm_and_cold_sea_have_their_own_curves(itu):
    for is_warm, label in ((False, "cold-sea"), (True, "warm-sea")):
        result = over_sea(itu, 500, frequency_mhz=600, time_percent=10, heff_m=150, is_warm_sea=is_warm)
        assert result == pytest.approx(tabulated(600, 10, label, 500, 150))


def test_a_low_antenna_at_sea(itu):
    low = {"frequency_mhz": 2000, "heff_m": 5}
    near_km, far_km = clearance_km(2000, 5, 10), clearance_km(2000, 20, 10)
    assert over_sea(itu, 0.99 * near_km, **low) == pytest.approx(free_space(0.99 * near_km))
    at_10_m, at_20_m = (over_sea(itu, far_km, frequency_mhz=2000, heff_m=h) for h in (10, 20))
    at_far = 2 * at_10_m - at_20_m
    for side in (1 - 1e-9, 1 + 1e-9):  # the ITU's reference code jumps here
        assert over_sea(itu, far_km * side, **low) == pytest.approx(at_far, abs=1e-5)
    assert over_sea(itu, (near_km * far_km) ** 0.5, **low) == pytest.approx(
        (free_space(near_km) + at_far) / 2
    )
    # At 2000 MHz the correction for -10 m is -3.288 dB: ν = 6 × 0.0637°, J(ν) = 9.318 dB.
    at_10_m, at_20_m = (tabulated(2000, 50, "sea", 40, h) for h in (10, 20))
    as_on_land = at_10_m + (at_10_m - at_20_m - 3.288) / 4
    expected = as_on_land + (2 * at_10_m - at_20_m - as_on_land) * far_km / 40
    assert over_sea(itu, 40, **low) == pytest.approx(expected, abs=2e-3)


def test_sea_takes_no_antenna_below_3_m(itu):
    assert over_sea(itu, 20, heff_m=-5) == over_sea(itu, 20, heff_m=3)
    land, sea = field(itu, distance_km=20, heff_m=-5), over_sea(itu, 20, heff_m=3)
    weight = 0.75 ** (1 + (sea - land) / 40)  # 7/8 sea: 1 - (1/8)^(2/3)
    assert field(itu, distance_km=20, sea_km=17.5, heff_m=-5) == pytest.approx(land + weight * (sea - land))


def test_short_sea_paths_below_100_mhz(itu):
    band_one = {"frequency_mhz": 50, "heff_m": 300}
    near_km, far_km = clearance_km(50, 300, 10), clearance_km(600, 300, 10)
    at_100, at_600 = (over_sea(itu, far_km, frequency_mhz=f, heff_m=300) for f in (100, 600))
    at_far = at_100 - (at_600 - at_100) * math.log(2, 6)
    assert over_sea(itu, 0.9 * near_km, **band_one) == pytest.approx(free_space(0.9 * near_km))
    assert over_sea(itu, far_km * (1 + 1e-9), **band_one) == pytest.approx(at_far)
    midway = over_sea(itu, (near_km * far_km) ** 0.5, **band_one)
    assert midway == pytest.approx((free_space(near_km) + at_far) / 2)


def test_a_low_receiver_at_sea_loses_only_beyond_fresnel_clearance():
    near_km, far_km = clearance_km(600, 100, 5), clearance_km(600, 100, 10)
    whole_db = (3.2 + 6.2 * math.log10(600)) * math.log10(0.5)
    for distance_km, share in ((0.9 * near_km, 0), ((near_km * far_km) ** 0.5, 0.5), (1.1 * far_km, 1)):
        path, boat = Path(distance_km=distance_km, heff_m=100), Receiver(height_m=5, area="sea")
        steps = p1546.predict(path, frequency_mhz=600, receiver=boat).steps
        assert steps.rx_height_correction_db == pytest.approx(share * whole_db)


def test_the_built_in_sea_curves_at_every_tabulated_point():
    errors_db = []
    for label in ("sea", "cold-sea", "warm-sea"):
        rows = np.array(
            [(f, t, h, d, e) for (f, t, path, d, h), e in table_rows().items() if path == label]
        ).T
        errors_db += [*p1546.curve_field(*rows[:4], sea_share=1, is_warm_sea=label == "warm-sea") - rows[4]]
    assert len(errors_db) == 9360
    assert np.sqrt(np.mean(np.square(errors_db))) < 0.28
    assert np.abs(errors_db).max() < 2.7


def test_over_sea_a_field_for_less_of_the_time_is_never_weaker():
    curves = p1546.closed_form_curves()
    assert np.diff([curves.cold_sea, curves.warm_sea], axis=1).max() <= 0


def test_the_built_in_curves_meet_the_cases_with_sea():
    cases = [case for case in validation()["cases"] if case["sea_km"] > 0]
    assert len(cases) == 14
    for case in cases:
        assert run_case(case, None).field_dbuvm == pytest.approx(case["field_dbuvm"], abs=0.25), case["name"]


@pytest.mark.parametrize("distance_km", [0.02, 0.5, 8, 150])
def test_curve_field_is_the_whole_method_with_no_corrections(distance_km):
    whole = field(distance_km=distance_km, sea_km=0.6 * distance_km, heff_m=40, time_percent=5)
    assert p1546.curve_field(100, 5, 40, distance_km, sea_share=0.6) == pytest.approx(whole)


def test_kernels_turn_missing_data_into_nan():
    tables, signal = p1546.closed_form_curves().tables(), curve_kernels.prepare_signal(100.0, 50.0)
    assert math.isnan(curve_kernels.land_field(tables, signal, math.nan, 10.0))
    assert math.isnan(curve_kernels.land_field(tables, signal, 10.0, math.nan))
    link = path_kernels.Link(20.0, 0.0, 100.0, 30.0, 10.0, 0.0, 0.0, 0.0, math.nan, 10.0, 0, 0.0)
    assert math.isfinite(path_kernels.path_steps(tables, signal, link).field_1kw_dbuvm)
    for change in ({"h1_m": math.nan}, {"ground_drop_m": math.nan}, {"sea_km": math.nan}):
        assert math.isnan(path_kernels.path_steps(tables, signal, link._replace(**change)).field_1kw_dbuvm)


def test_a_profile_s_samples_stand_for_half_of_each_gap():
    path = p1546.path_from_profile([0, 2, 6, 10], [5, 0, 0, 5], tx_height_m=30, is_sea=[0, 1, 1, 0])
    assert path.sea_km == pytest.approx(7)


@seeded
@given(st.floats(0.5, 100), st.floats(-300, 2000), st.integers(0, 1000))
def test_lifting_the_terrain_changes_nothing_and_twice_the_power_is_3_db(length_km, lift_m, seed):
    along_km, ground_m = np.linspace(0, length_km, 80), np.random.default_rng(seed).uniform(0, 300, 80)
    link = {"frequency_mhz": 200, "tx_height_m": 50}
    plain = p1546.predict_from_profile(along_km, ground_m, **link)
    lifted = p1546.predict_from_profile(along_km, ground_m + lift_m, erp_kw=2, **link)
    assert lifted.field_dbuvm - plain.field_dbuvm == pytest.approx(3.0103, abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: p1546.curve_field(100, 0.5, 10, 10), "time_percent = 0.5.*1 to 50"),
        (lambda: p1546.curve_field([100, 5000], 50, 10, 10), "frequency_mhz = 5000.*30 to 4000"),
        (lambda: p1546.curve_field(100, 50, math.nan, 10), "h1_m = nan"),
        (lambda: p1546.curve_field(100, 50, math.inf, 10), "h1_m = inf"),
        (lambda: p1546.curve_field(100, 50, 10, 0), "distance_km = 0.*above 0 and up to 1000"),
        (lambda: p1546.curve_field(100, 50, "high", 1), "h1_m = 'high'"),
        (lambda: p1546.curve_field(100, 50, [1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: field(distance_km=10, heff_m=10, sea_km=11), "sea_km = 11"),
        (lambda: field(distance_km=10, heff_m=10, hb_m=math.nan), "hb_m = nan"),
        (lambda: p1546.predict(Path(distance_km=1, heff_m=1), frequency_mhz=100, erp_kw=-1), "erp_kw = -1"),
        (lambda: Receiver(area="urbann"), "Did you mean 'urban'"),
        (lambda: Receiver(area="sea", height_m=2), "3 m or more"),
        (lambda: Receiver(location_percent=100), "1 to 99"),
        (lambda: p1546.path_from_profile([0, 1, 2], [0, -32768, 0], tx_height_m=9), "height_m = -32768"),
        (lambda: p1546.path_from_profile([0, 2, 1], [0, 0, 0], tx_height_m=9), "rise with every sample"),
        (lambda: p1546.path_from_profile([0, 10, 20], [0, 0, 0], tx_height_m=9), "from 3 to 15 km"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()
