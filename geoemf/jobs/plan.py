"""geoemf plan and geoemf check"""

from dataclasses import dataclass
from pathlib import Path

from geoemf import journal
from geoemf.broadcast.check import Check, ExposureVerdict, check_plan
from geoemf.broadcast.form import SummaryForm, summary_form
from geoemf.broadcast.plan import Plan, calculate
from geoemf.inputs.plan_inputs import read_plan_inputs
from geoemf.inputs.site_file import as_site
from geoemf.journal import Provenance
from geoemf.site.model import Site


@dataclass(frozen=True)
class PlanResult:
    """A plan, the authority's check of it, and its summary form."""

    site: Site
    plan: Plan
    check: Check
    form: SummaryForm
    provenance: Provenance


def compute_plan(site: Site | str | Path, *, threads: int | None = None) -> PlanResult:
    """Every calculation that the site file's data allows. `check.left_out` lists the others."""
    with journal.recording() as log:
        site = as_site(site)
        plan = calculate(read_plan_inputs(site), threads)
        check = check_plan(plan, ExposureVerdict(None), site.filing)
        return PlanResult(site, plan, check, summary_form(plan, site.filing), log.provenance())
