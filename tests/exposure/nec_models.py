"""Wire models of real kinds of antenna, their fields by nec2c, and the ways in which a user could describe each.

Sizes are in wavelengths. The beam points along x, which is north for geoemf.
"""

import re
import subprocess
from dataclasses import dataclass, field

import numpy as np

from tests.support import program

_NUMBER = r"[-+]?\d+\.\d+(?:E[-+]\d+)?"
_LIGHT_M_MHZ = 299.792458


@dataclass
class Model:
    """A wire is two ends and a feed voltage, which is 0 for a passive one."""

    frequency_mhz: float
    wires: list
    array: dict = field(default_factory=dict)

    @property
    def wavelength_m(self):
        return _LIGHT_M_MHZ / self.frequency_mhz

    @property
    def size(self):
        """Its greatest dimension."""
        return float(np.ptp(np.reshape([wire[:2] for wire in self.wires], (-1, 3)), axis=0).max())


def _dipole(x, z, length, is_level=False, volts=0):
    half = np.array([0, length / 2, 0] if is_level else [0, 0, length / 2])
    return np.array([x, 0, z]) - half, np.array([x, 0, z]) + half, volts


def stack(bays, spacing=0.9, tilt_deg=0, frequency_mhz=900, is_level=False, taper=0.0):
    heights = (np.arange(bays) - (bays - 1) / 2) * spacing
    volts = np.exp(2j * np.pi * heights * np.sin(np.radians(tilt_deg))) * (
        1 - taper * (heights / heights[-1]) ** 2
    )
    model = Model(
        frequency_mhz, [_dipole(0, z, 0.48, is_level, v) for z, v in zip(heights, volts, strict=True)]
    )
    if not taper:
        model.array = {
            "panel": {"model": "horizontal-dipole" if is_level else "dipole"},
            "bays": bays,
            "bay_spacing_m": spacing * model.wavelength_m,
            "beam_tilt_deg": tilt_deg,
        }
    return model


def panel(bays, tilt_deg=0, frequency_mhz=900, taper=0.0):
    """Upright dipoles a quarter of a wavelength before a reflector of rods."""
    dipoles = stack(bays, 0.8, tilt_deg, frequency_mhz, taper=taper).wires
    half = bays * 0.4
    rods = [(np.array([-0.25, y, -half]), np.array([-0.25, y, half]), 0) for y in np.linspace(-0.4, 0.4, 7)]
    return Model(frequency_mhz, dipoles + rods)


def yagi(directors, is_level, frequency_mhz=500):
    places = np.array([0, 0.2, *(0.4 + 0.3 * np.arange(directors))])
    lengths = [0.49, 0.465, *[0.435 if directors < 4 else 0.42] * directors]
    places -= places[-1] / 2
    parts = enumerate(zip(places, lengths, strict=True))
    return Model(frequency_mhz, [_dipole(x, 0, length, is_level, int(n == 1)) for n, (x, length) in parts])


MODELS = {
    "stack of 2": stack(2),
    "stack of 4": stack(4),
    "stack of 8": stack(8),
    "stack of 8, tilted 6°": stack(8, 0.8, 6),
    "stack of 6, tilted 12°": stack(6, 0.7, 12),
    "tapered stack of 10, tilted 4°": stack(10, 0.75, 4, 2100, taper=0.7),
    "panel of 2": panel(2, frequency_mhz=200),
    "panel of 4": panel(4),
    "panel of 8, tilted 8°": panel(8, 8, 1800, taper=0.5),
    "Yagi of 3, level": yagi(1, True, 100),
    "Yagi of 6, upright": yagi(4, False, 200),
    "Yagi of 14, level": yagi(12, True),
    "FM, 4 upright bays": stack(4, 0.9, 0, 100),
    "FM, 4 level bays": stack(4, 1.0, 0, 100, is_level=True),
    "FM, 6 level bays at λ/2, tilted 2°": stack(6, 0.5, 2, 100, is_level=True),
}


def shells(model):
    """Points as [distance, direction, 3], from close by to the far field. By symmetry y is not negative."""
    distances = np.geomspace(1.2, max(6 * model.size**2, 12), 16)
    elevations = np.radians(
        np.concatenate([np.arange(-90, -30, 5), np.arange(-30, 30, 0.75), np.arange(30, 91, 5)])
    )
    azimuth, elevation = (
        each.ravel() for each in np.meshgrid(np.radians([0, 20, 45, 70, 90, 130, 180]), elevations)
    )
    toward = [np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth), np.sin(elevation)]
    return distances[:, None, None] * np.column_stack(toward)


def solve(folder, model, points):
    """The density at the points for 1 W, as E²/120π in W/m²; and the text of the maker's pattern file."""
    cards = ["CM model", "CE"]
    feeds = []
    for tag, (start, end, volts) in enumerate(model.wires, 1):
        segments = 11 if np.linalg.norm(end - start) < 0.6 else int(np.linalg.norm(end - start) * 8)
        cards.append(f"GW {tag} {segments} {' '.join(f'{x:.4f}' for x in (*start, *end))} 0.002")
        feeds += [f"EX 0 {tag} 6 0 {volts.real:.5f} {volts.imag:.5f}"] if volts else []
    cards += ["GE 0", f"FR 0 1 0 0 {_LIGHT_M_MHZ}", *feeds, "RP 0 360 1 1000 90 0 1 0"]
    vertical = _gains_dbi(_run(folder, cards))
    downtilt_deg = (np.argmax(np.roll(vertical, 90)[:181]) - 90).item()
    cards[-1] = f"RP 0 1 360 1000 {90 + downtilt_deg} 0 0 1"
    text = _run(
        folder, cards + [f"NE 0 1 1 1 {x:.4f} {y:.4f} {z:.4f} 0 0 0" for x, y, z in points.reshape(-1, 3)]
    )
    far, _, near = text.partition("NEAR ELECTRIC FIELDS")
    horizontal = _gains_dbi(far)
    power_w = float(re.search(rf"INPUT POWER\s*=\s*({_NUMBER})", far)[1])
    rows = re.findall(rf"^(?: +{_NUMBER}){{9}} *$", near, re.MULTILINE)
    peaks_vm = np.array([row.split() for row in rows], float)[:, 3::2]
    density_wm2 = (peaks_vm**2).sum(axis=1) / 2 / (120 * np.pi) / power_w / model.wavelength_m**2
    peak_dbi = max(horizontal.max(), vertical.max())
    lines = ["NAME model", f"FREQUENCY {model.frequency_mhz}", f"GAIN {peak_dbi} dBi"]
    for name, cut in (("HORIZONTAL", horizontal), ("VERTICAL", vertical)):
        lines += [f"{name} 360", *(f"{angle} {min(peak_dbi - db, 60):.2f}" for angle, db in enumerate(cut))]
    return density_wm2.reshape(points.shape[:-1]), "\n".join(lines)


def _run(folder, cards):
    (folder / "in.nec").write_text("\n".join([*cards, "EN", ""]), encoding="ascii")
    subprocess.run([program("nec2c"), "-iin.nec", "-oout.txt"], cwd=folder, check=True)
    return (folder / "out.txt").read_text(encoding="ascii")


def _gains_dbi(text):
    rows = re.findall(
        rf"^(?: +{_NUMBER}){{4}} +({_NUMBER})", text.partition("RADIATION PATTERNS")[2], re.MULTILINE
    )
    return np.array(rows[:360], float)


def descriptions(model, pattern):
    """The keys of [[antenna]], by what the user knows."""
    length = {"length_m": model.size * model.wavelength_m}
    known = {
        "pattern and length": {"pattern": pattern} | length,
        "pattern alone": {"pattern": pattern},
        "one panel of an array": {"array": {"panel": {"pattern": pattern}, "bays": 1}} | length,
    }
    return known | ({"array of dipoles": {"array": model.array}} if model.array else {})
