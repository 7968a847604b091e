"""geoemf plan"""

import typer

from geoemf.cli.fetching import fetch_first
from geoemf.cli.options import Fetch, Out, SiteFile, Threads
from geoemf.cli.output_options import (
    Crs,
    Export,
    Filing,
    Language,
    NoReport,
    OnlineMaps,
    Only,
    output_options,
)
from geoemf.cli.terminal import warnings_afterwards


def plan(
    site: SiteFile,
    out: Out,
    threads: Threads = None,
    crs: Crs = None,
    language: Language = None,
    export: Export = None,
    online_maps: OnlineMaps = False,
    only: Only = None,
    no_report: NoReport = False,
    filing: Filing = False,
    fetch: Fetch = False,
) -> None:
    """The broadcast plan: contours, people, interference, maps and forms."""
    options = output_options(crs, language, export, online_maps, no_report, filing, only=only)
    from geoemf.cli.plan_text import print_lacks, print_plan
    from geoemf.plan.api.plan import compute_plan
    from geoemf.plan.outputs.bundle import plan_bundle
    from geoemf.writers.write import write_bundle

    with warnings_afterwards():
        fetch_first(fetch, site, "plan")
        result = compute_plan(site, threads=threads)
        write_bundle(plan_bundle(result), out, options.for_site(result.site))
        print_plan(result)
        start = "Sign report.pdf, or edit report.docx first." if filing else "Start with map.html."
        start = "Mend the plan before you hand it in." if filing and result.check.passed is False else start
        typer.echo(f"\nThe results are in {out}. {'' if only else start}".rstrip())
    print_lacks(result)


def register(app: typer.Typer) -> None:
    app.command()(plan)
