import csv
import math

import numpy as np
import pytest

from geoemf.exposure.field.near_field import MODEL_NAMES
from tests.exposure.support import (
    SECTOR,
    SPHERE,
    antenna,
    density_wm2,
    field_of,
    findings_at,
    plain_quotient,
)
from tests.support import shared

IMPEDANCE_OHM = 120 * math.pi
KATHREIN = "patterns/msi/80010664_0821_x_co_m45_02t.msi"
AROUND_M = np.random.default_rng(1).uniform(-40, 40, (2000, 3)) + np.array([0, 0, 20])
STACK = {
    "directions_deg": [0, 100],
    "bays": 3,
    "bay_spacing_m": 2.4,
    "rk_m": 0.6,
    "beam_tilt_deg": 3,
    "panel": {"model": "3gpp", "horizontal_beamwidth_deg": 70, "vertical_beamwidth_deg": 60},
}


def test_the_kernel_gives_the_formula():
    antennas = [
        antenna(SECTOR, azimuth_deg=az, downtilt_deg=tilt, east_m=az / 100)
        for az, tilt in ((0, 0), (130, 9), (359, -4))
    ]
    assert findings_at(field_of(*antennas), AROUND_M).quotient == pytest.approx(
        plain_quotient(antennas, AROUND_M), rel=1e-5
    )


@pytest.mark.parametrize(("frequencies_mhz", "quotient"), [((0.549, 0.648), 0.186), ((0.549, 1.17), 0.202)])
def test_two_medium_wave_transmitters(frequencies_mhz, quotient):
    antennas = [antenna(frequency_mhz=f, eirp_w=15000) for f in frequencies_mhz]
    found = findings_at(field_of(*antennas, limits="si-draft-sensitive"), [80, 0, 20])
    assert math.sqrt(found.records["density_wm2"][0] / 2 * IMPEDANCE_OHM) == pytest.approx(8.39, abs=0.005)
    assert found.quotient[0] == pytest.approx(quotient, abs=5e-4)
    assert found.is_reactive[0]


def test_the_fcc_amateur_station_at_six_feet():
    station = antenna(
        {"frequency_mhz": 29, "height_agl_m": 20, "power_w": 60, "gain_dbi": 2.2, "duty_cycle": 0.1}
    )
    assert density_wm2(field_of(station, reflection_factor=2.56), [6 * 0.3048, 0, 20]) == pytest.approx(
        [0.606525], rel=1e-5
    )


@pytest.mark.parametrize(("attenuation_db", "microwatts_per_cm2"), [(0, 123.5), (20 * math.log10(2), 30.9)])
def test_the_fm_station_of_oet_65(attenuation_db, microwatts_per_cm2):
    station = antenna(
        {
            "frequency_mhz": 100,
            "height_agl_m": 50,
            "erp_kw": 10,
            "attenuation_db": [0] + [attenuation_db] * 35,
        }
    )
    field = field_of(station, reflection_factor=2.56, pattern_method="sum")
    assert 100 * density_wm2(field, [20, 0, 2])[0] == pytest.approx(microwatts_per_cm2, abs=0.06)


def test_the_swiss_site_data_sheets():
    def rows(site, kind):
        (path,) = shared("exposure/swiss").glob(f"{site}_{kind}*")
        return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines(), delimiter=";"))

    ratios = []
    for site in ("GE_0002A", "GE_0014C", "TG_3150D"):
        names = {
            "erp_w": "ERP(W)",
            "azimuth_deg": "Azimuth",
            "east_m": "X",
            "north_m": "Y",
            "height_agl_m": "Hight",
        }
        antennas = [
            antenna(
                {key: float(row[name]) for key, name in names.items()},
                frequency_mhz=800,
                pattern=shared(KATHREIN),
            )
            for row in rows(site, "Ant")
        ]
        listed = np.array(
            [[row[name] for name in ("X", "Y", "Z", "Efield")] for row in rows(site, "Omens")], float
        )
        field = field_of(*antennas, pattern_method="sum", max_attenuation_db=15)
        ratios += list(np.sqrt(density_wm2(field, listed[:, :3]) * IMPEDANCE_OHM) / listed[:, 3])
    *agreeing, under_a_roof = sorted(ratios)
    assert agreeing == pytest.approx([1] * 17, rel=0.005)
    assert 20 * math.log10(under_a_roof) == pytest.approx(15, abs=0.1)


@pytest.mark.parametrize("keys", [SECTOR, SECTOR | {"length_m": 1.3}, SPHERE | {"array": STACK}])
def test_twice_the_power_is_twice_the_quotient_and_turning_the_antenna_turns_the_field(keys):
    plain = findings_at(field_of(antenna(keys, downtilt_deg=5)), AROUND_M).quotient
    doubled = antenna(keys, downtilt_deg=5, eirp_w=2 * keys["eirp_w"])
    assert findings_at(field_of(doubled), AROUND_M).quotient == pytest.approx(2 * plain)
    east_m, north_m, up_m = AROUND_M.T
    facing_east = field_of(antenna(keys, downtilt_deg=5, azimuth_deg=90))
    assert findings_at(facing_east, np.column_stack([north_m, -east_m, up_m])).quotient == pytest.approx(
        plain
    )


@pytest.mark.parametrize("azimuth_deg", [0, 30, 359, 360])
def test_azimuths_are_bearings(azimuth_deg):
    ahead_m = [20 * math.sin(math.radians(azimuth_deg)), 20 * math.cos(math.radians(azimuth_deg)), 20]
    assert findings_at(field_of(antenna(SECTOR, azimuth_deg=azimuth_deg)), ahead_m).quotient == pytest.approx(
        [1]
    )


def test_a_patterns_own_tilt_is_applied_once():
    panel = antenna(frequency_mhz=902, pattern=shared("patterns/msi/733359_0902_X_CO.msi"))
    tilts = np.radians(np.arange(15))
    arc_m = np.column_stack([0 * tilts, 50 * np.cos(tilts), 20 - 50 * np.sin(tilts)])
    assert np.argmax(density_wm2(field_of(panel), arc_m)) == 6


def test_the_cylindrical_model_of_an_omni_is_the_standards_and_ends_in_the_spherical():
    keys = {"frequency_mhz": 900, "height_agl_m": 20, "power_w": 100, "gain_dbi": 11, "length_m": 2.4}
    omni = antenna(keys, pattern=shared("../cases/exposure/no-length/stack.msi"))
    ranges_m, transition_m = np.array([0.5, 2, 10, 34]), 10**1.1 * 2.4 / 2
    found = findings_at(field_of(omni), [(r, 0, 21) for r in ranges_m] + [(35, 0, 20)])
    peak_wm2 = 100 / (math.pi * ranges_m * 2.4 * np.hypot(1, 2 * ranges_m / transition_m))
    assert found.records["density_wm2"] == pytest.approx([*peak_wm2, omni.eirp_w / (4 * math.pi * 35**2)])
    assert peak_wm2[-1] == pytest.approx(omni.eirp_w / (4 * math.pi * 34**2), rel=0.03)
    assert [MODEL_NAMES[code] for code in found.records["model"]] == ["cylindrical"] * 4 + ["far-field"]


@pytest.mark.parametrize(
    "keys",
    [
        SECTOR | {"length_m": 2.7},  # the case of a panel for several bands
        SECTOR | {"length_m": 14},
        {"frequency_mhz": 2100, "height_agl_m": 20, "power_w": 100, "gain_dbi": 18, "length_m": 0.91},
    ],
)
def test_neither_a_long_case_nor_a_gain_with_no_pattern_thins_the_beam(keys):
    """An 8° beam at 2100 MHz comes from a line of 0.91 m, whose field is summed here."""
    panel, ranges_m = antenna(keys), np.array([4.0, 6, 10])
    paths_m = np.hypot(ranges_m[:, None], np.linspace(-0.455, 0.455, 200))
    line = abs((np.exp(2j * np.pi * paths_m / panel.wavelength_m) / paths_m).mean(axis=1)) ** 2
    found_wm2 = density_wm2(field_of(panel), [(0, range_m, 20) for range_m in ranges_m])
    assert found_wm2 == pytest.approx(panel.eirp_w / (4 * math.pi) * line, rel=0.15)


def test_the_cylindrical_model_of_a_sector_is_the_standards():
    panel = antenna(SECTOR, length_m=1.3, gain_dbi=18)
    width, ranges_m, aside = math.radians(65), np.array([0.5, 2, 8]), math.radians(20)
    transition_m = width * 10**1.8 * 1.3 / 12
    peak_wm2 = (
        2
        * panel.input_power_w
        * 2 ** -((2 * aside / width) ** 2)
        / (width * ranges_m * 1.3 * np.hypot(1, 2 * ranges_m / transition_m))
    )
    points_m = [(r * math.sin(aside), r * math.cos(aside), 20.5) for r in ranges_m]
    assert density_wm2(field_of(panel), points_m) == pytest.approx(peak_wm2, rel=0.005)


def test_an_arrays_element_sum_meets_its_far_field():
    stack = antenna(array=STACK)
    edge_m = 2 * stack.size_m**2 / stack.wavelength_m
    toward = np.array([0, math.cos(math.radians(3)), -math.sin(math.radians(3))])
    found = findings_at(field_of(stack), [toward * edge_m * k + (0, 0, 20) for k in (0.999, 1.001)])
    assert [MODEL_NAMES[code] for code in found.records["model"]] == ["element-sum", "far-field"]
    assert found.quotient[0] == pytest.approx(found.quotient[1], rel=0.1)


def test_close_to_a_dish_the_beam_is_as_wide_as_the_dish():
    dish = antenna(
        {"frequency_mhz": 6000, "height_agl_m": 20, "power_w": 2, "model": "dish", "diameter_m": 0.6}
    )
    at_the_rim, behind = density_wm2(
        field_of(dish, max_attenuation_db=60), [(0.29, 0.5, 20), (0.29, -0.5, 20)]
    )
    assert at_the_rim == pytest.approx(4 * 2 / (math.pi * 0.3**2))  # OET Bulletin 65
    assert behind < at_the_rim / 50
