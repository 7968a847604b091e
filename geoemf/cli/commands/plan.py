"""geoemf plan"""

import typer

from geoemf.cli.options import Out, SiteFile, Threads
from geoemf.cli.output_options import Crs, Export, Language, NoReport, OnlineMaps, output_options


def plan(
    site: SiteFile,
    out: Out,
    threads: Threads = None,
    crs: Crs = None,
    language: Language = "en",
    export: Export = None,
    online_maps: OnlineMaps = False,
    no_report: NoReport = False,
) -> None:
    """The broadcast plan: contours, people, interference, maps and forms."""
    options = output_options(crs, language, export, online_maps, no_report)
    from geoemf.cli.plan_text import print_plan
    from geoemf.plan.api.plan import compute_plan
    from geoemf.plan.outputs.bundle import plan_bundle
    from geoemf.writers.write import write_bundle

    result = compute_plan(site, threads=threads)
    write_bundle(plan_bundle(result), out, options)
    print_plan(result)
    typer.echo(f"\nThe results are in {out}. Start with map.html.")


def register(app: typer.Typer) -> None:
    app.command()(plan)
