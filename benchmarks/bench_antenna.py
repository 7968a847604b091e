"""Antenna systems and pattern tables."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Measurement, best_seconds
from geoemf._core.geo.geodesy import LocalFrame
from geoemf.antenna.array import ArrayPattern
from geoemf.antenna.inputs.antennas import PatternLibrary, build_antenna
from geoemf.antenna.model import Antenna
from geoemf.antenna.table import azimuth_nodes_deg, elevation_nodes_deg
from geoemf.site.tables.antenna import AntennaSection

PLACE = {"frequency_mhz": 98.0, "height_agl_m": 60.0, "erp_kw": 10.0}
SECTOR = {"model": "3gpp", "horizontal_beamwidth_deg": 70.0, "vertical_beamwidth_deg": 55.0}
SYSTEM = {
    "panel": SECTOR,
    "directions_deg": [0, 90, 180, 270],
    "bays": 8,
    "bay_spacing_m": 3.0,
    "rk_m": 1.2,
    "beam_tilt_deg": 1.0,
    "null_fill_percent": 10,
}


def built(library: PatternLibrary, **keys: object) -> Antenna:
    return build_antenna(AntennaSection.model_validate({**PLACE, **keys}), LocalFrame(47, 19), library)


def system(**layout: object) -> ArrayPattern:
    return built(PatternLibrary(), array={**SYSTEM, **layout}).array


def on_a_sphere(**layout: object) -> object:
    """From the keys to the gain, and the sum of fields at every whole degree."""
    return system(**layout).exact_db(azimuth_nodes_deg(1), elevation_nodes_deg(1))


def run(scratch: Path) -> Iterator[Measurement]:
    yield Measurement("32 panels: gain and 1° sphere", best_seconds(on_a_sphere), "s", at_most=0.2)
    tilted_s = best_seconds(lambda: on_a_sphere(panel_tilt_deg=3))
    yield Measurement("32 panels, each tilted: gain and 1° sphere", tilted_s, "s", at_most=0.2)
    yield Measurement("32 panels: gain and 1° × 0.25° table", best_seconds(lambda: system().table()), "s")

    library = PatternLibrary()
    sectors_s = best_seconds(
        lambda: [built(library, **SECTOR, azimuth_deg=n % 360).table() for n in range(10_000)]
    )
    yield Measurement("10,000 antennas that share a pattern", sectors_s, "s")

    antenna = built(library, **SECTOR, downtilt_deg=4)
    azimuths, elevations = np.random.default_rng(1).uniform((0, -90), (360, 90), (1_000_000, 2)).T
    lookups_s = best_seconds(lambda: antenna.attenuation_db(azimuths, elevations))
    yield Measurement("Pattern look-ups at random world angles", 1 / lookups_s, "million/s")
