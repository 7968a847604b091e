import math
import subprocess

import numpy as np
import pytest
from scipy.integrate import quad

from geoemf.errors import GeoemfWarning, InputError
from tests.antenna.builders import DEGREES, METRE_WAVE_MHZ, antenna, msi, random_directions, saved, sector
from tests.support import program

# One wavelength is one metre throughout.
POINT, DIPOLE, PANEL = {"model": "isotropic"}, {"model": "dipole"}, sector(70, 55, gain_dbd=7.5)
THREE_WAYS = {"panel": PANEL, "directions_deg": [0, 90, 180], "rk_m": 0.3, "bays": 4, "bay_spacing_m": 0.95}


def stack(panel, bays, spacing_m, **layout):
    return antenna(array={"panel": panel, "bays": bays, "bay_spacing_m": spacing_m, **layout})


def field(attenuation_db):
    return 10 ** (-attenuation_db / 20)


def array_factor(bays, spacing, elevation_deg, tilt_deg=0):
    half_step = np.pi * spacing * (np.sin(np.radians(elevation_deg)) + np.sin(np.radians(tilt_deg)))
    return np.abs(np.sin(bays * half_step) / (bays * np.sin(half_step)))


@pytest.mark.parametrize(("bays", "spacing", "tilt_deg"), [(2, 0.5, 0), (4, 0.8, 5), (16, 0.9, 1)])
def test_the_vertical_pattern_is_the_array_factor(bays, spacing, tilt_deg):
    system = stack(POINT, bays, spacing, beam_tilt_deg=tilt_deg)
    elevations = np.linspace(-89.9, 89.9, 3000)
    expected = array_factor(bays, spacing, elevations, tilt_deg)
    assert field(system.array.exact_db(np.zeros(1), elevations)[:, 0]) == pytest.approx(expected, abs=1.1e-3)
    excess = field(system.attenuation_db(123, elevations)) - expected
    assert -1e-3 < excess.min() < excess.max() < 0.06  # the table fills the bottom of each null
    assert system.pattern.peak_downtilt_deg == pytest.approx(tilt_deg, abs=0.05)


def test_a_half_wave_line_of_points_has_the_directivity_of_their_number():
    assert stack(POINT, 8, 0.5).gain_dbi == pytest.approx(10 * math.log10(8), abs=0.01)


@pytest.mark.parametrize(("bays", "spacing"), [(2, 0.6), (4, 0.75), (8, 1.0)])
def test_stacked_dipoles_have_their_directivity_by_integration(bays, spacing):
    def power(sine):
        return (
            math.cos(math.pi / 2 * sine) ** 2
            / (1 - sine**2)
            * array_factor(bays, spacing, math.degrees(math.asin(sine))) ** 2
        )

    assert stack(DIPOLE, bays, spacing).gain_dbi == pytest.approx(
        -10 * math.log10(quad(power, 0, 1, limit=200)[0]), abs=0.02
    )


def nec_gains_dbi(folder, bays, spacing, tilt_deg):
    """Elevations and gains of resonant dipoles, fed by equal voltages whose phases step along the stack."""
    heights = (np.arange(bays) - (bays - 1) / 2) * spacing
    volts = np.exp(2j * np.pi * heights * math.sin(math.radians(tilt_deg)))
    cards = ["CM stacked dipoles", "CE"]
    cards += [f"GW {n} 21 0 0 {z - 0.24:.4f} 0 0 {z + 0.24:.4f} 0.001" for n, z in enumerate(heights, 1)]
    cards += ["GE 0", f"FR 0 1 0 0 {METRE_WAVE_MHZ} 0"]
    cards += [f"EX 0 {n} 11 0 {volt.real:.6f} {volt.imag:.6f}" for n, volt in enumerate(volts, 1)]
    cards += ["RP 0 1801 1 1000 0 0 0.1 0", "EN"]
    saved(folder, "\n".join(cards) + "\n", "stack.nec")
    subprocess.run([program("nec2c"), "-i", "stack.nec", "-o", "stack.out"], cwd=folder, check=True)
    lines = (folder / "stack.out").read_text(encoding="utf-8").partition("RADIATION PATTERNS")[2].splitlines()
    theta, gains = np.array(
        [(row[0], row[4]) for row in map(str.split, lines) if len(row) > 9 and row[1] == "0.00"], float
    ).T
    return 90 - theta, gains


@pytest.mark.parametrize("bays", [2, 4, 8])
@pytest.mark.parametrize(("spacing", "tilt_deg"), [(0.75, 0), (0.9, 3), (1.0, 6)])
def test_stacked_dipoles_agree_with_nec2c(tmp_path, bays, spacing, tilt_deg):
    elevations, gains_dbi = nec_gains_dbi(tmp_path, bays, spacing, tilt_deg)
    system = stack(DIPOLE, bays, spacing, beam_tilt_deg=tilt_deg)
    is_top = gains_dbi == gains_dbi.max()
    assert system.gain_dbi == pytest.approx(gains_dbi.max(), abs=0.5)
    assert system.pattern.peak_downtilt_deg == pytest.approx(-elevations[is_top].mean(), abs=1)
    beam_deg = np.ptp(elevations[(gains_dbi >= gains_dbi.max() - 3) & (np.abs(elevations) < 30)])
    assert system.pattern.vertical_beamwidth_deg == pytest.approx(beam_deg, abs=1)


def test_one_panel_keeps_its_gain_and_its_pattern(tmp_path):
    path = saved(tmp_path, msi())
    system, alone = (
        antenna(array={"panel": path, "directions_deg": 100}),
        antenna(pattern=path, azimuth_deg=100),
    )
    assert (system.gain_dbi, system.main_azimuth_deg) == pytest.approx((16, 130))
    assert system.horizontal_attenuation_db(DEGREES) == pytest.approx(
        alone.horizontal_attenuation_db(DEGREES), abs=1e-6
    )


def test_two_points_a_quarter_wave_apart_and_in_quadrature_make_a_cardioid():
    layout = {"panel": POINT, "directions_deg": [90, 270], "rk_m": 0.125, "phases_deg": [-90, 0]}
    found = field(antenna(array=layout).array.exact_db(DEGREES, np.zeros(1))[0])
    assert found == pytest.approx(np.cos(np.pi / 4 * (np.sin(np.radians(DEGREES)) - 1)), abs=1.1e-3)


def test_power_is_split_as_asked_and_by_default_equally_among_panels():
    back_to_back = {"panel": sector(40, 55, front_to_back_db=60), "directions_deg": [0, 180], "rk_m": 0.3}
    split = antenna(array=back_to_back | {"power_split": [1, 4]})
    assert split.horizontal_attenuation_db([0, 180]) == pytest.approx([6.02, 0], abs=0.03)
    assert split.gain_dbi == pytest.approx(split.array.panels[0].gain_dbi + 10 * math.log10(0.8), abs=0.03)
    uneven = antenna(array=back_to_back | {"bays": [4, 2], "bay_spacing_m": 1})
    assert uneven.elements[0].power_shares == pytest.approx([1 / 6] * 6)
    assert uneven.horizontal_attenuation_db(180) == pytest.approx(6.02, abs=0.03)


def test_bays_take_their_own_powers_and_phases_from_the_bottom():
    binomial = stack(POINT, 3, 0.5, bay_power_split=[1, 4, 1])
    assert binomial.attenuation_db(0, 30) == pytest.approx(6.02, abs=0.03)
    assert stack(POINT, 2, 0.5, bay_phases_deg=[0, 90]).pattern.peak_downtilt_deg == pytest.approx(
        30, abs=0.3
    )


@pytest.mark.parametrize("bays", [2, 4, 8])
def test_null_fill_is_the_field_at_the_first_null(bays):
    system = stack(POINT, bays, 0.8, null_fill_percent=15, beam_tilt_deg=2)
    null_deg = -np.degrees(np.arcsin([1 / (bays * 0.8) + math.sin(math.radians(2))]))
    assert field(system.array.exact_db(np.zeros(1), null_deg)).item() == pytest.approx(0.15, abs=1e-3)
    assert system.pattern.peak_downtilt_deg == pytest.approx(2, abs=0.1)


def test_panel_tilt_leans_each_panel_toward_its_own_direction():
    layout = {"panel": sector(40, 20), "directions_deg": [90, 270], "rk_m": 0.3, "panel_tilt_deg": [12, 0]}
    system = antenna(array=layout)
    assert system.attenuation_db([90, 270, 90], [-12, 0, -2]) == pytest.approx([0, 0, 3], abs=0.7)


def test_polarisations_add_in_power_and_not_in_field():
    mixed = antenna(array={"panel": {"model": "horizontal-dipole"}, "panel_v": DIPOLE, "v_power_share": 0.25})
    parts = mixed.polarization_parts()
    assert (mixed.polarization, mixed.gain_dbd) == ("M", pytest.approx(0, abs=0.01))
    assert field(parts["H"].attenuation_db(0, 0)) ** 2 == pytest.approx(0.75, abs=0.002)
    assert field(parts["V"].attenuation_db(0, 0)) ** 2 == pytest.approx(0.25, abs=0.002)
    assert mixed.attenuation_db(90, 0) == pytest.approx(6.02, abs=0.02)


def test_the_elements_in_the_world_sum_to_the_far_field():
    system = antenna(
        array=THREE_WAYS | {"beam_tilt_deg": 3, "panel_tilt_deg": 4}, azimuth_deg=40, downtilt_deg=5
    )
    (elements,) = system.elements
    azimuths, elevations = random_directions(2000)
    a, e = np.radians([azimuths, elevations])
    points = 1e6 * np.column_stack([np.cos(e) * np.sin(a), np.cos(e) * np.cos(a), np.sin(e)])
    total = sum(
        weight
        * field(elements.pattern.table().toward(azimuths, elevations, rotation))
        * np.exp(-2j * np.pi * np.linalg.norm(points - offset, axis=1))
        for offset, rotation, weight in zip(
            elements.offsets_m, elements.rotations, elements.weights, strict=True
        )
    )
    excess = field(system.attenuation_db(azimuths, elevations)) - np.abs(total)
    assert -2e-3 < excess.min() < excess.max() < 0.04


def test_the_elements_stand_where_the_layout_says():
    system = antenna(array=THREE_WAYS, length_m=0.8)
    assert system.elements[0].offsets_m[[0, 7]] == pytest.approx(
        np.array([[0, 0.3, -1.425], [0.3, 0, 1.425]])
    )
    assert system.size_m == pytest.approx(math.hypot(0.3, 0.6, 2.85) + 0.8)
    # Between two faces their fields, each 5 dB down, add in phase to 1 dB more than one face's.
    assert system.main_azimuth_deg == pytest.approx(45, abs=2)


def test_the_envelope_of_an_array_never_attenuates_more_than_its_sum(tmp_path):
    system = antenna(array=THREE_WAYS | {"panel": saved(tmp_path, msi()), "bays": 2})
    assert np.all(system.table("envelope").attenuation_db <= system.table("sum").attenuation_db)


def test_panels_that_cancel_are_refused():
    with pytest.raises(InputError, match="cancel"):
        antenna(array={"panel": DIPOLE, "directions_deg": [0, 180], "rk_m": 0, "phases_deg": [0, 180]})


def test_a_spacing_in_centimetres_is_refused():
    with pytest.raises(InputError, match="in metres"):
        stack(DIPOLE, 4, 90)


def test_a_panels_gain_typed_as_the_systems_gets_a_warning():
    with pytest.warns(GeoemfWarning, match="the whole antenna's"):
        assert antenna(array=THREE_WAYS, gain_dbd=7.5).gain_dbd == pytest.approx(7.5)
