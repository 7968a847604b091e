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
from geoemf.plan.notices import warn_of_doubts
from geoemf.site.model import Site
from geoemf.site.site_file import as_site


@dataclass(frozen=True)
class PlanResult(JobResult):
    """A plan, the exposure check of its site, the authority's check of both, and the summary form."""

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
    """Every calculation that the site file's data allows. `check.left_out` lists the others."""
    with running(progress, cancel) as log:
        site = as_site(site)
        inputs = read_plan_inputs(site)
        plan = calculate(inputs, threads)
        warn_of_doubts(plan, site.filing)
        exposure = assess_exposure(site, zones=False, antennas=inputs.antennas, threads=threads)
        check = check_plan(plan, exposure, site.filing)
        return PlanResult(site, plan, exposure, check, summary_form(plan, site.filing), log.provenance())
