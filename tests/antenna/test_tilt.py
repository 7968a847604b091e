import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.antenna.builders import DEGREES, antenna, horizontal_db, msi, random_directions, saved, sector

ELEVATIONS = np.arange(-300, 301) / 10
SECTOR = antenna(**sector())


def beam_downtilt_deg(source, azimuth_deg):
    return -ELEVATIONS[np.argmin(source.attenuation_db(azimuth_deg, ELEVATIONS))]


@pytest.mark.parametrize("azimuth_deg", [0, 30, 359, 360, -90])
def test_azimuths_are_bearings(tmp_path, azimuth_deg):
    panel = antenna(pattern=saved(tmp_path, msi()), azimuth_deg=azimuth_deg)
    assert panel.main_azimuth_deg == (azimuth_deg + 30) % 360
    assert panel.attenuation_db(DEGREES, -4) == pytest.approx(horizontal_db(DEGREES - azimuth_deg), abs=1e-5)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.floats(0, 360), st.floats(-30, 30))
def test_turning_the_antenna_turns_the_result(turn_deg, downtilt_deg):
    azimuths, elevations = random_directions(500)
    before = replace(SECTOR, downtilt_deg=downtilt_deg)
    after = replace(before, azimuth_deg=turn_deg).attenuation_db(azimuths + turn_deg, elevations)
    assert after == pytest.approx(before.attenuation_db(azimuths, elevations), abs=1e-6)


def test_mechanical_tilt_dips_the_front_and_raises_the_back():
    tilted = antenna(model="dipole", azimuth_deg=70, downtilt_deg=10)
    assert tilted.attenuation_db([70, 160, 250], [-10, 0, 10]) == pytest.approx([0, 0, 0], abs=1e-9)
    assert tilted.attenuation_db(70, 80) > 30  # its axis leans forward


def test_a_tilt_in_the_file_is_applied_once(tmp_path):
    path = saved(tmp_path, msi("NAME Panel\nTILT 4\nELECTRICAL_TILT 4\n"))
    assert beam_downtilt_deg(antenna(pattern=path), 30) == 4
    assert beam_downtilt_deg(antenna(pattern=path, electrical_tilt_deg=4), 30) == 4
    assert beam_downtilt_deg(antenna(pattern=path, azimuth_deg=-30, downtilt_deg=3), 0) == pytest.approx(
        6.6, abs=0.1
    )


def test_electrical_tilt_lowers_the_beam_all_round(tmp_path):
    panel = antenna(pattern=saved(tmp_path, msi()), electrical_tilt_deg=7.5)
    assert [beam_downtilt_deg(panel, azimuth) for azimuth in (30, 120, 210)] == [7.5] * 3
    assert panel.attenuation_db(30, [-1.5, -13.5]) == pytest.approx([3, 3])
    assert np.ptp(panel.attenuation_db(DEGREES, -90, "envelope")) == 0


@pytest.mark.parametrize(("key", "slack_db"), [("electrical_tilt_deg", 1e-6), ("downtilt_deg", 0.02)])
def test_a_range_of_tilts_is_its_worst_case(tmp_path, key, slack_db):
    ranged = antenna(pattern=saved(tmp_path, msi()), azimuth_deg=40, **{key: [9, 1]})
    azimuths, elevations = random_directions()
    elevations /= 2
    worst = np.inf
    for tilt in np.arange(1, 9.01, 0.25):
        fixed = {key: tilt if key == "downtilt_deg" else (tilt, tilt), "downtilt_swing_deg": 0}
        worst = np.minimum(worst, replace(ranged, **fixed).attenuation_db(azimuths, elevations, "envelope"))
    excess_db = ranged.attenuation_db(azimuths, elevations, "envelope") - worst
    assert excess_db.max() <= slack_db
    assert excess_db.mean() > -0.1


def test_tilt_lowers_no_radial_of_a_plan(tmp_path):
    panel = antenna(pattern=saved(tmp_path, msi()), electrical_tilt_deg=12)
    assert panel.horizontal_attenuation_db(DEGREES) == pytest.approx(horizontal_db(DEGREES), abs=1e-5)
    assert replace(SECTOR, downtilt_deg=15).horizontal_attenuation_db(0) == 0


def test_an_antenna_travels_to_another_process():
    system = antenna(array={"panel": sector(), "bays": 2, "bay_spacing_m": 1})
    assert pickle.loads(pickle.dumps(system)).attenuation_db(20, -5) == system.attenuation_db(20, -5)
