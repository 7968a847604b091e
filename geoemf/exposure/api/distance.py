"""The approach distance of a site."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.job import running
from geoemf.antenna.inputs.antennas import load_antennas
from geoemf.antenna.model import Antenna
from geoemf.exposure.case import ExposureCase, field_options
from geoemf.exposure.distance import approach_distance
from geoemf.exposure.field.sources import Sources
from geoemf.exposure.ground import Ground
from geoemf.exposure.inputs.limits import site_limit_classes
from geoemf.exposure.results import ApproachDistance
from geoemf.site.model import Site
from geoemf.site.site_file import as_site


def compute_distance(site: Site | str | Path) -> ApproachDistance:
    """The main-beam distance beyond which the limits hold. It needs no terrain and no buildings."""
    with running() as record:
        site = as_site(site)
        ground = Ground(LocalFrame(site.location.lat, site.location.lon), 0.0)
        distance = approach_distance(site, site_case(site, load_antennas(site), ground))
        return replace(distance, provenance=record.provenance())


def site_case(
    site: Site, antennas: Sequence[Antenna], ground: Ground, threads: int | None = None
) -> ExposureCase:
    """The antennas on the ground, under the site's limits."""
    limits = site_limit_classes(site, [antenna.frequency_mhz for antenna in antennas])
    sources = Sources.place(antennas, ground.antenna_positions_m(antennas), field_options(site.exposure))
    return ExposureCase(sources, limits, ground, site.exposure, threads)
