"""The bound close to a dish, against the Rayleigh-Sommerfeld integral over its aperture."""

import numpy as np
import pytest

from geoemf.exposure.doubts import OF_ANTENNAS
from tests.exposure.support import antenna, density_wm2, field_of

WAVELENGTH_M = 0.03


def aperture(diameter_m, edge_db, ahead_m, aside_m):
    """The density as [range, offset] for 1 W through a parabolic taper on a pedestal; and the gain in dBi."""
    step_m, wavenumber = WAVELENGTH_M / 3, 2 * np.pi / WAVELENGTH_M
    x, y = np.mgrid[-diameter_m:diameter_m:step_m, -diameter_m:diameter_m:step_m]
    squared = (x**2 + y**2) / (diameter_m / 2) ** 2
    x, y, amplitude = (
        x[squared <= 1],
        y[squared <= 1],
        1 - (1 - 10 ** (-edge_db / 20)) * squared[squared <= 1],
    )
    amplitude /= np.sqrt((amplitude**2).sum() * step_m**2)
    rows = []
    for z in ahead_m:
        r = np.sqrt((aside_m[:, None] - x) ** 2 + y**2 + z**2)
        waves = z / r**2 * (1j * wavenumber + 1 / r) * np.exp(-1j * wavenumber * r) / (2 * np.pi)
        rows.append(abs(waves @ amplitude * step_m**2) ** 2)
    return np.array(rows), 10 * np.log10(4 * np.pi * (amplitude.sum() * step_m**2 / WAVELENGTH_M) ** 2)


@pytest.mark.parametrize("edge_db", [0, 10, 20])
@pytest.mark.parametrize("diameter_m", [0.3, 1.2])
def test_the_bound_is_never_below_the_aperture_integral(diameter_m, edge_db):
    ahead_m = np.geomspace(diameter_m / 2, 3 * diameter_m**2 / WAVELENGTH_M, 30)
    aside_m = np.linspace(0, 3 * diameter_m, 40)
    reference, gain_dbi = aperture(diameter_m, edge_db, ahead_m, aside_m)
    keys = {"frequency_mhz": 299.792458 / WAVELENGTH_M, "height_agl_m": 50, "power_w": 1, "azimuth_deg": 0}
    dish = antenna(keys, model="dish", diameter_m=diameter_m, gain_dbi=gain_dbi)
    points_m = np.stack(np.broadcast_arrays(aside_m, ahead_m[:, None], 50.0), axis=-1)
    bound = density_wm2(field_of(dish, allowed=OF_ANTENNAS), points_m).reshape(reference.shape)
    assert (bound >= reference)[reference > reference.max(axis=1, keepdims=True) / 10].all()
    assert bound.max() < 10 * reference.max()
