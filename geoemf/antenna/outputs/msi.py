"""Write a pattern as an MSI / Planet file."""

import numpy as np

from geoemf import __version__
from geoemf._core.units import DIPOLE_GAIN_DBI
from geoemf.antenna.cut import Cut
from geoemf.antenna.pattern import Pattern
from geoemf.antenna.table import azimuth_nodes_deg


def msi_text(pattern: Pattern, *, name: str, gain_dbi: float | None, frequency_mhz: float | None) -> str:
    """In the antenna's own frame, with the 1° steps and the gain in dBd that every program reads."""
    lines = [f"NAME {' '.join(name.split())}"]
    if frequency_mhz is not None:
        lines.append(f"FREQUENCY {frequency_mhz:.10g}")
    if gain_dbi is not None:
        lines.append(f"GAIN {gain_dbi - DIPOLE_GAIN_DBI:z.2f} dBd")
    lines += ["TILT ELECTRICAL", f"COMMENT Written by geoemf {__version__}"]
    lines += _rows("HORIZONTAL", pattern.horizontal_cut()) + _rows("VERTICAL", pattern.vertical_cut())
    return "\n".join(lines) + "\n"


def _rows(heading: str, cut: Cut) -> list[str]:
    """Resampled and rounded toward less attenuation."""
    values_db = cut.on_nodes(azimuth_nodes_deg(1.0))
    values_db[0] = min(values_db[0], values_db[-1])
    hundredths = np.floor(np.maximum(values_db[:-1], 0) * 100 + 1e-6)
    return [f"{heading} 360", *(f"{angle} {value / 100:.2f}" for angle, value in enumerate(hundredths))]
