import math

import numpy as np
import pytest

from geoemf.errors import InputError
from tests.antenna.builders import METRE_WAVE_MHZ, antenna, random_directions, sector

DISH = {"model": "dish", "diameter_m": 0.6, "frequency_mhz": 50 * METRE_WAVE_MHZ}  # 30 wavelengths


def exact_db(source, azimuth_deg, elevation_deg):
    return source.pattern.exact_db(np.array(azimuth_deg, float), np.array(elevation_deg, float))


def test_the_default_is_isotropic():
    assert not antenna().attenuation_db(*random_directions(), "envelope").any()
    assert antenna(model="isotropic").gain_dbi == 0


def test_a_half_wave_dipole_has_its_textbook_figures():
    upright, level = antenna(model="dipole"), antenna(model="horizontal-dipole")
    assert [one.pattern.directivity_dbi for one in (upright, level)] == pytest.approx([2.15, 2.15], abs=0.02)
    assert upright.pattern.vertical_beamwidth_deg == pytest.approx(78, abs=0.3)
    assert level.pattern.horizontal_beamwidth_deg == pytest.approx(78, abs=0.3)
    assert (upright.polarization, level.polarization, upright.pattern.horizontal_beamwidth_deg) == (
        "V",
        "H",
        None,
    )


@pytest.mark.parametrize("model", ["3gpp", "f1336"])
def test_a_sector_has_its_beamwidths_and_gain(model):
    panel = antenna(**sector(65, 7, model))
    assert panel.attenuation_db([0, 32.5, 0], [0, 0, -3.5]) == pytest.approx([0, 3, 3], abs=0.03)
    assert panel.gain_dbi == pytest.approx(10 * math.log10(31_000 / 65 / 7))


def test_a_3gpp_sector_ends_at_its_front_to_back_ratio():
    assert antenna(**sector()).attenuation_db([180, 65, 65], [0, 0, 10]) == pytest.approx(
        [30, 12, 24], abs=0.03
    )
    assert antenna(**sector(front_to_back_db=18)).attenuation_db(180, -40) == pytest.approx(18)


def test_f1336_follows_the_recommendation_piece_by_piece():
    panel = antenna(**sector(60, 10, "f1336"))
    floor = 12 - 10 * math.log10(6.6) + 15 * math.log10(18)
    slope = 10 * math.log10(18**1.5 * (4**-1.5 + 0.7) / 6.6) / math.log10(2.25)
    offset = 12 - slope * math.log10(4) - 10 * math.log10(4**-1.5 + 0.7)
    expected = [12 * 0.8**2, 12 - 10 * math.log10(2**-1.5 + 0.7), offset + slope * math.log10(6), floor]
    assert exact_db(panel, 0, [8, 20, 60, 90]) == pytest.approx(expected)
    assert exact_db(panel, [60, 180, 180], [0, 0, 30]) == pytest.approx(
        [12 + 3 * (1 - 0.5**-0.8), floor, floor]
    )


def test_f1336_tilts_by_its_own_rule():
    level, tilted = (antenna(**sector(60, 10, "f1336"), electrical_tilt_deg=tilt) for tilt in (None, 10))
    assert exact_db(tilted, 0, [-10, 40, -50]) == pytest.approx(exact_db(level, 0, [0, 45, -45]))
    assert tilted.attenuation_db(0, -10) == pytest.approx(0, abs=1e-9)


def test_a_dish_has_the_gain_of_its_aperture_and_the_side_lobes_of_f699():
    dish = antenna(**DISH, aperture_efficiency=0.55)
    gain_dbi = 10 * math.log10(4 * math.pi * 0.55 * math.pi * 0.3**2 / 0.02**2)
    size_db = 10 * math.log10(30)
    expected_dbi = [gain_dbi - 2.25, 2 + 1.5 * size_db, 52 - size_db - 25, 10 - size_db]
    assert (dish.gain_dbi, dish.size_m) == pytest.approx((gain_dbi, 0.6))
    assert gain_dbi - exact_db(dish, [1, 3, 0, 120], [0, 0, 10, 0]) == pytest.approx(expected_dbi)


def test_a_dish_of_less_than_two_wavelengths_is_refused():
    with pytest.raises(InputError, match="in MHz"):
        antenna(**DISH | {"frequency_mhz": 18})


@pytest.mark.parametrize(
    "keys", [{"model": "dipole"}, sector(), sector(65, 1), sector(33, 5, "f1336"), DISH], ids=str
)
def test_tables_err_toward_less_attenuation(keys):
    source = antenna(**keys)
    azimuths, elevations = random_directions()
    azimuths[::2], elevations[::2] = (
        (azimuths[::2] - 180) / 30,
        elevations[::2] / 15,
    )  # half of them in the beam
    exact = exact_db(source, azimuths, elevations)
    excess_db = source.attenuation_db(azimuths, elevations) - exact
    assert excess_db[exact < 30].max() < 0.05
    assert excess_db[exact < 6].min() > -0.3
