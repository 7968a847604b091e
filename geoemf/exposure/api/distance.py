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
from geoemf.exposure.mast_levels import mast_levels
from geoemf.exposure.notes import remark
from geoemf.exposure.results import ApproachDistance
from geoemf.site.model import Site
from geoemf.site.site_file import as_site


def compute_distance(site: Site | str | Path) -> ApproachDistance:
    """Compute the distance beyond which the limits hold, even if all main beams coincide.

    It needs no terrain, no buildings and no antenna heights. Listed stations that stand near the site count too.

    Parameters
    ----------
    site : Site, str or Path
        The site, or the path of its file.

    Returns
    -------
    ApproachDistance

    Raises
    ------
    InputError
        If the site, a pattern or a set of limits cannot be used, or the background alone reaches the limit.
    """
    with running() as record:
        site = as_site(site)
        ground = Ground(LocalFrame(site.location.lat, site.location.lon), 0.0)
        distance = approach_distance(site, site_case(site, load_antennas(site, needs_height=False), ground))
        return replace(distance, provenance=record.provenance())


def site_case(
    site: Site, antennas: Sequence[Antenna], ground: Ground, threads: int | None = None
) -> ExposureCase:
    """The site's antennas and their listed neighbours on the ground, under the site's limits."""

    def placed(antennas: Sequence[Antenna]) -> ExposureCase:
        limits = site_limit_classes(site, [antenna.frequency_mhz for antenna in antennas])
        sources = Sources.place(antennas, ground.antenna_positions_m(antennas), field_options(site.exposure))
        levels = mast_levels(ground, antennas, site.location.ground_asl_m is not None)
        return ExposureCase(sources, limits, ground, site.exposure, threads, levels)

    case = placed(antennas)
    if not site.data.stations:
        return case
    from geoemf.exposure.inputs.neighbours import read_neighbours  # loads the readers of tables

    neighbours = read_neighbours(site, case)
    case = placed([*antennas, *neighbours.antennas]) if neighbours.antennas else case
    notes = [remark("own-entry", stations=neighbours.own_entries)] if neighbours.own_entries else []
    return replace(case, distant_vm=neighbours.distant_vm, notes=tuple(notes))
