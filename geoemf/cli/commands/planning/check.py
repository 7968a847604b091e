"""geoemf check"""

import json

import typer

from geoemf.cli.fetching import fetch_first
from geoemf.cli.options import Fetch, Json, SiteFile, Threads
from geoemf.cli.terminal import warnings_afterwards

BROKEN_RULE = 1


def check(site: SiteFile, as_json: Json = False, threads: Threads = None, fetch: Fetch = False) -> None:
    """The authority's check of a plan. Exit status 1 if a rule is broken."""
    from geoemf.cli.plan_text import print_check
    from geoemf.plan.api.plan import compute_plan
    from geoemf.plan.outputs.summary import check_summary

    with warnings_afterwards():
        fetch_first(fetch, site, "check")
        result = compute_plan(site, threads=threads)
        if as_json:
            document = check_summary(result.check) | {"warnings": result.provenance.warnings}
            typer.echo(json.dumps(document, indent=2, ensure_ascii=False))
        else:
            print_check(result)
    if result.check.passed is False:
        raise typer.Exit(BROKEN_RULE)


def register(app: typer.Typer) -> None:
    app.command()(check)
