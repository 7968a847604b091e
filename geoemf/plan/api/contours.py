"""A plan's contours and people alone, for trying many variants."""

from dataclasses import dataclass
from pathlib import Path

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.run.job import running
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import JobResult, Provenance
from geoemf.plan.calculation import find_reach
from geoemf.plan.contours.contour import Contour
from geoemf.plan.inputs.site_inputs import read_plan_inputs
from geoemf.site.model import Site
from geoemf.site.site_file import as_site


@dataclass(frozen=True)
class ContourResult(JobResult):
    """The contours of a plan that is not checked.

    Attributes
    ----------
    contours : dict
        As a plan's `contours`, each with its `area_km2` and `population`.
    frame : LocalFrame
        The system of their polygons, in metres from the antenna.
    """

    site: Site
    contours: dict[str, Contour]
    frame: LocalFrame
    provenance: Provenance


def compute_contours(
    site: Site | str | Path, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> ContourResult:
    """Calculate only the contours of a broadcast plan, and count their people.

    The figures are those of `compute_plan`, and come sooner. No rule is checked, and only the whole plan has all
    the notices.

    Parameters
    ----------
    site : Site, str or Path
        A site, or its file. It needs terrain, or the authority's effective heights.
    progress : callable, optional
        Called as ``progress(step, share)``, with a share from 0 to 1 in each step.
    cancel : threading.Event, optional
        Once it is set, the call raises `Cancelled`.

    Returns
    -------
    ContourResult
        Its `contours` are by name: "emin", "service" and, where the service has them, "urban" and "city".

    Raises
    ------
    InputError
        If an input is wrong, or terrain that a contour needs is missing.
    """
    with running(progress, cancel) as log:
        site = as_site(site)
        reach = find_reach(read_plan_inputs(site))
        return ContourResult(site, reach.contours, reach.frame, log.provenance())
