"""geoemf plan and geoemf check"""

from dataclasses import dataclass
from pathlib import Path

from geoemf._core.run.job import running
from geoemf._core.run.progress import Cancel, Progress
from geoemf._core.run.provenance import JobResult, Provenance
from geoemf.exposure.api.assessment import assess_exposure
from geoemf.exposure.results import ExposureAssessment
from geoemf.plan.calculation import Plan, calculate
from geoemf.plan.filing.check import Check, check_plan
from geoemf.plan.filing.form import SummaryForm, summary_form
from geoemf.plan.inputs.site_inputs import read_plan_inputs
from geoemf.plan.notices import notify_of_plan
from geoemf.site.model import Site
from geoemf.site.site_file import as_site


@dataclass(frozen=True)
class PlanResult(JobResult):
    """A plan, the exposure check of its site, the authority's check of both, and the summary form.

    Attributes
    ----------
    site : Site
        The site that was planned.
    plan : Plan
        Heights, `contours`, test points, interference, people and reference points.
    exposure : ExposureAssessment
        The approach distance, and the verdict on any points and buildings.
    check : Check
        `passed`, the `findings` rule by rule, and what was `left_out`.
    form : SummaryForm
        The values of the authority's summary form, by item.
    provenance : Provenance
        The notices, and a checksum of each input.
    """

    site: Site
    plan: Plan
    exposure: ExposureAssessment
    check: Check
    form: SummaryForm
    provenance: Provenance


def compute_plan(
    site: Site | str | Path,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> PlanResult:
    """Calculate a broadcast plan, as far as the site's data allows, and check it as the authority would.

    Parameters
    ----------
    site : Site, str or Path
        A site, or its file. It needs terrain, or the authority's effective heights.
    threads : int, optional
        How many threads to use, 1 or more. The default is one for each core.
    progress : callable, optional
        Called as ``progress(step, share)``, with a share from 0 to 1 in each step.
    cancel : threading.Event, optional
        Once it is set, the call stops within about a second.

    Returns
    -------
    PlanResult
        A broken rule is a result and no error. `check.left_out` lists what the data did not allow.

    Raises
    ------
    InputError
        If an input is wrong, or terrain that a contour needs is missing.
    Cancelled
        If `cancel` is set.
    """
    with running(progress, cancel) as log:
        site = as_site(site)
        inputs = read_plan_inputs(site)
        plan = calculate(inputs, threads)
        notify_of_plan(plan, site)
        exposure = assess_exposure(site, zones=False, antennas=inputs.antennas, threads=threads)
        check = check_plan(plan, exposure, site.filing)
        return PlanResult(site, plan, exposure, check, summary_form(plan, site.filing), log.provenance())
