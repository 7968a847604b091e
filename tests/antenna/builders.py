"""Antennas and pattern files for tests."""

import numpy as np

from geoemf.antenna.inputs.antennas import load_antennas
from geoemf.site.model import Site

DEGREES = np.arange(360.0)
METRE_WAVE_MHZ = 299.792458


def antenna(**keys):
    """One antenna from its keys. None removes a default."""
    keys = {"frequency_mhz": METRE_WAVE_MHZ, "height_agl_m": 30, "erp_w": 1000, **keys}
    section = {key: value for key, value in keys.items() if value is not None}
    return load_antennas(Site.model_validate({"site": {"lat": 47, "lon": 19}, "antenna": [section]}))[0]


def sector(horizontal_deg=65, vertical_deg=10, model="3gpp", **keys):
    widths = {"horizontal_beamwidth_deg": horizontal_deg, "vertical_beamwidth_deg": vertical_deg}
    return {"model": model, **widths, **keys}


def lobe_db(angles_deg, peak_deg, width_deg, floor_db=25):
    """A parabola in dB that is 3 dB down at half the width."""
    return np.minimum(
        12 * (((np.asarray(angles_deg) - peak_deg + 180) % 360 - 180) / width_deg) ** 2, floor_db
    )


# A panel that looks 30° to the right and 4° down, so that a wrong sense of either angle shows.
def horizontal_db(angles_deg):
    return lobe_db(angles_deg, 30, 60)


def vertical_db(angles_deg):
    return lobe_db(angles_deg, 4, 12)


def rows(angles_deg, values, separator=" "):
    return "".join(
        f"{angle:g}{separator}{value:.6f}\n" for angle, value in zip(angles_deg, values, strict=True)
    )


def msi(
    header="NAME Panel\nFREQUENCY 300\nGAIN 16 dBi\n",
    horizontal=horizontal_db,
    vertical=vertical_db,
    angles=DEGREES,
):
    cuts = (("HORIZONTAL", horizontal), ("VERTICAL", vertical))
    return header + "".join(f"{name} {len(angles)}\n{rows(angles, cut(angles))}" for name, cut in cuts)


def saved(folder, text, name="panel.msi", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def random_directions(count=20_000):
    return np.random.default_rng(1).uniform((0, -90), (360, 90), (count, 2)).T
