"""A pattern's facts as JSON, as lines to print, as a chart and as an MSI file."""

from pathlib import Path
from typing import Any

from geoemf._core.geo.geodesy import radial_azimuths_deg
from geoemf._core.run.provenance import notify
from geoemf._core.units import DIPOLE_GAIN_DBI
from geoemf.antenna.api import PatternFacts
from geoemf.antenna.model import Antenna
from geoemf.antenna.outputs.msi import msi_text
from geoemf.errors import InputError
from geoemf.writers.charts import house_style
from geoemf.writers.staging import staged_file

_CHART_TYPES = (".png", ".svg", ".pdf")
# The label and unit of each figure that is printed.
_PRINTED = {
    "frequency_mhz": ("Frequency", " MHz"),
    "gain_dbi": ("Gain over isotropic", " dBi"),
    "gain_dbd": ("Gain over a dipole", " dBd"),
    "directivity_dbi": ("Directivity, by integration", " dBi"),
    "peak_azimuth_deg": ("Peak azimuth", "°"),
    "peak_downtilt_deg": ("Peak downtilt", "°"),
    "horizontal_beamwidth_deg": ("Horizontal beamwidth", "°"),
    "vertical_beamwidth_deg": ("Vertical beamwidth", "°"),
    "front_to_back_db": ("Front to back", " dB"),
    "erp_w": ("ERP", " W"),
    "feeder_loss_db": ("Feed line loss", " dB"),
    "transmitter_power_w": ("Power of each transmitter", " W"),
    "transmitter_rating_w": ("Smallest rating that gives it", " W"),
}


def pattern_summary(facts: PatternFacts) -> dict[str, Any]:
    """What is not known is None."""
    figures = {
        "gain_dbi": facts.gain_dbi,
        "gain_dbd": None if facts.gain_dbi is None else facts.gain_dbi - DIPOLE_GAIN_DBI,
        "directivity_dbi": facts.pattern.directivity_dbi,
        "peak_azimuth_deg": facts.peak_azimuth_deg,
        "peak_downtilt_deg": facts.peak_downtilt_deg,
        "horizontal_beamwidth_deg": facts.horizontal_beamwidth_deg,
        "vertical_beamwidth_deg": facts.vertical_beamwidth_deg,
        "front_to_back_db": facts.front_to_back_db,
    }
    return {
        "name": facts.name,
        "file_format": facts.format,
        "frequency_mhz": facts.frequency_mhz,
        **{key: None if value is None else round(value, 2) + 0.0 for key, value in figures.items()},
        **(_power(facts.antenna) if facts.antenna else {}),
        "attenuation_db": (facts.horizontal.at(radial_azimuths_deg()).round(2) + 0.0).tolist(),
        "warnings": list(facts.provenance.warnings),
    }


def _power(antenna: Antenna) -> dict[str, float | None]:
    figures = {
        "erp_w": antenna.erp_w,
        "feeder_loss_db": antenna.feed.total_loss_db,
        "transmitter_power_w": antenna.transmitter_power_w,
        "transmitter_rating_w": antenna.transmitter_rating_w,
    }
    return {key: None if value is None else float(f"{value:.5g}") for key, value in figures.items()}


def pattern_lines(facts: PatternFacts) -> list[str]:
    """The facts, then the horizontal pattern for each 10°."""
    summary = pattern_summary(facts)
    lines = [f"{facts.name} ({facts.format or facts.pattern.name})", ""]
    for key, (label, unit) in _PRINTED.items():
        if key in summary:
            lines.append(f"{label:<31}{'–' if summary[key] is None else f'{summary[key]:.10g}{unit}'}")
    lines += ["", f"Horizontal attenuation in dB, clockwise from {_origin(facts)}"]
    cells = [f"{index * 10:>4}° {value:5.1f}" for index, value in enumerate(summary["attenuation_db"])]
    return lines + ["   ".join(cells[row::9]) for row in range(9)]


def _origin(facts: PatternFacts) -> str:
    return "true north" if facts.antenna else "boresight"


def write_chart(facts: PatternFacts, path: Path) -> None:
    """Both cuts, with each polarisation of a mixed system."""
    if path.suffix.lower() not in _CHART_TYPES:
        raise InputError(f"{path}: give the chart a name that ends in {', '.join(_CHART_TYPES)}.")
    from geoemf.antenna.outputs.polar import PolarChart, polar_figure

    parts = facts.antenna.polarization_parts() if facts.antenna else {}
    horizontal = {f"{letter} polarisation": part.horizontal_cut() for letter, part in parts.items()}
    charts = [
        PolarChart(
            "horizontal", f"Horizontal, from {_origin(facts)}", {"Total": facts.horizontal, **horizontal}
        )
    ]
    if facts.vertical:
        vertical = {
            f"{letter} polarisation": part.vertical_cut(facts.peak_azimuth_deg)
            for letter, part in parts.items()
        }
        front = f"{facts.peak_azimuth_deg:.0f}°" if facts.antenna else "front"
        title = f"Vertical, degrees below the horizon; {front} to the right"
        charts.append(PolarChart("vertical", title, {"Total": facts.vertical, **vertical}))
    with staged_file(path) as temporary, house_style():
        polar_figure(*charts, title=_heading(facts)).savefig(temporary)


def _heading(facts: PatternFacts) -> str:
    parts = [facts.name if len(facts.name) <= 50 else facts.name[:49] + "…"]
    if facts.frequency_mhz:
        parts.append(f"{facts.frequency_mhz:g} MHz")
    if facts.gain_dbi is not None:
        parts.append(f"{facts.gain_dbi:.2f} dBi ({facts.gain_dbi - DIPOLE_GAIN_DBI:z.2f} dBd)")
    return (", " if facts.vertical else "\n").join(parts)


def write_msi(facts: PatternFacts, path: Path) -> None:
    """The pattern in the antenna's own frame: a site's azimuth and tilts are not in it."""
    if facts.gain_dbi is None:
        notify("msi-without-gain", path=path)
    text = msi_text(
        facts.pattern, name=facts.name, gain_dbi=facts.gain_dbi, frequency_mhz=facts.frequency_mhz
    )
    with staged_file(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="\r\n")
