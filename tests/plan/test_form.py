"""The form's tilts and powers, which are the builder's settings and not computed figures."""

import pytest

from tests.plan.sites import run

PANEL = {"model": "3gpp", "horizontal_beamwidth_deg": 64, "vertical_beamwidth_deg": 26, "gain_dbd": 10}
HALF_WAVE_M = 299.792458 / 100 / 2


def item(result, number):
    return {entry.key: entry.value for entry in result.form[number]}


@pytest.mark.parametrize(
    ("array", "antenna", "expected"),
    [
        ({"panel_tilt_deg": [4, 2]}, {}, {"downtilt_deg": (4, 2)}),
        ({"panel_tilt_deg": 3, "beam_tilt_deg": 1.5}, {}, {"downtilt_deg": 3, "electrical_tilt_deg": 1.5}),
        # Leaning the whole system north lifts the panels that face south.
        ({"panel_tilt_deg": 1}, {"downtilt_deg": 3}, {"downtilt_deg": (4, -2)}),
        # Half a wavelength apart, a lead of 18° gives arcsin(0.1).
        ({"bay_phases_deg": [350, 8]}, {}, {"downtilt_deg": 0, "electrical_tilt_deg": 5.7}),
    ],
)
def test_the_tilt_is_that_of_the_panels(tmp_path, array, antenna, expected):
    layout = {"panel": PANEL, "directions_deg": [0, 180], "rk_m": 1, "bays": 2, "bay_spacing_m": HALF_WAVE_M}
    assert item(run(tmp_path, antenna={"array": layout | array, **antenna}), "3/6") == expected


def test_analogue_television_has_a_sound_power_beside_each_vision_power(tmp_path):
    result = run(
        tmp_path,
        antenna={"frequency_mhz": 631.25, "gain_dbd": 10},
        plan={"service": "tv-analogue", "vision_sound_ratio_db": 13},
        filing={"transmitter": {"rated_power_w": 200}, "standby": {"rated_power_w": 10}},
    )
    assert item(result, "2/6") == {"rated_power_w": 200, "sound_rated_power_w": 10}
    assert item(result, "2/7") == {"output_power_w": 100, "sound_output_power_w": 5.01}
    assert item(result, "9/4") == {"standby_rated_power_w": 10, "sound_standby_rated_power_w": 0.501}
