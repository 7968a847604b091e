"""The other stations, and the patterns of an invented sector panel."""

import numpy as np

from geoemf._core.geo.geodesy import destination

# Name, bearing in degrees, km, MHz, ERP in dBW, effective height in metres, polarization.
_STATIONS = (
    ("Messzeháza", 118, 190, 98.4, 24, 160, "H"),
    ("Túlsóbérc", 338, 240, 98.4, 27, 380, "H"),
    ("Délibábos", 188, 128, 98.5, 23, 90, "H"),
    ("Napnyugta-hegy", 246, 112, 98.3, 24, 240, "V"),
    ("Hajnalpuszta", 96, 74, 98.6, 27, 70, "V"),
    ("Fenyűkő", 22, 88, 98.2, 33, 410, "H"),
    ("Szélcsendes", 152, 66, 98.7, 23, 55, "V"),
    ("Visszhangvölgy", 291, 61, 98.1, 20, 120, "H"),
    ("Pusztacsillag", 205, 58, 98.8, 30, 110, "H"),
    ("Felhőfészek", 52, 290, 98.4, 33, 520, "V"),
)
# MHz: gain in dBi, dipoles, and their spacing in wavelengths. Both columns fit one panel of 1.4 m.
_PANELS = {800: (14.0, 5, 0.75), 2100: (17.5, 11, 0.85)}
_TILT_DEG = 4


def write_stations(location, path):
    lines = ["name,lat,lon,frequency_mhz,erp_dbw,heff_m,polarization"]
    for name, bearing_deg, distance_km, *facts in _STATIONS:
        lat, lon = destination(location.lat, location.lon, bearing_deg, 1000 * distance_km)
        lines.append(",".join([name, f"{lat:.4f}", f"{lon:.4f}", *map(str, facts)]))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def _reflector(angle):
    """The field of a dipole before a screen: 65° wide, with a small back lobe."""
    return np.hypot(((1 + np.cos(angle)) / 2) ** 4.2, 0.018 + 0.02 * ((1 - np.cos(angle)) / 2) ** 6)


def _column(angle, dipoles, spacing):
    """The array factor of a tapered, tilted column. Uneven phases fill its nulls, as makers do."""
    place = np.arange(dipoles) - (dipoles - 1) / 2
    feed = (1 - 1.6 * (place / dipoles) ** 2) * np.exp(1.4j * (place / dipoles) ** 2)
    path = 2 * np.pi * spacing * np.outer(np.sin(angle) - np.sin(np.radians(_TILT_DEG)), place)
    return np.abs(np.exp(1j * path) @ feed)


def write_patterns(folder):
    angle = np.radians(np.arange(360))
    for frequency_mhz, (gain_dbi, dipoles, spacing) in _PANELS.items():
        lines = [f"NAME Invented panel {frequency_mhz}", f"FREQUENCY {frequency_mhz}", f"GAIN {gain_dbi} dBi"]
        lines += ["TILT ELECTRICAL", f"COMMENT Computed for the geoemf sample, {_TILT_DEG} degrees of tilt"]
        cuts = {
            "HORIZONTAL": _reflector(angle),
            "VERTICAL": _reflector(angle) * _column(angle, dipoles, spacing),
        }
        for name, field in cuts.items():
            loss_db = np.minimum(20 * np.log10(field.max() / field), 45)
            lines += [f"{name} 360", *(f"{degree} {loss:.2f}" for degree, loss in enumerate(loss_db))]
        (folder / f"panel-{frequency_mhz}.msi").write_text(
            "\n".join(lines) + "\n", encoding="ascii", newline="\n"
        )
