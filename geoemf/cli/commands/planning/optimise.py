"""geoemf optimise"""

import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geoemf.cli.fetching import fetch_first
from geoemf.cli.options import Fetch, Json, SiteFile, Threads, checked_folder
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
from geoemf.cli.terminal import print_table, warnings_afterwards
from geoemf.errors import InputError

if TYPE_CHECKING:
    from geoemf.plan.api.optimise import Optimum
    from geoemf.population.headcount import TargetShare


def optimise(
    site: SiteFile,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="DIR", callback=checked_folder, help="Also write the optimised station's plan."
        ),
    ] = None,
    write: Annotated[
        Path | None,
        typer.Option(
            "--write",
            metavar="FILE",
            help="Save the site file with the optimised station, and its comments kept: as a new file, or as SITE.",
        ),
    ] = None,
    as_json: Json = False,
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
    """The greatest ERP on each radial, and the power and rotation that serve the target area best."""
    options = output_options(crs, language, export, online_maps, no_report, filing, only=only)
    from geoemf._core.plain import plain

    if filing and not out:
        raise InputError("--filing needs a folder to write the report in. Add --out DIR.")
    from geoemf.cli.plan_text import print_lacks
    from geoemf.plan.api.optimise import optimise_plan
    from geoemf.plan.outputs.optimised_site import write_optimised_site
    from geoemf.plan.outputs.optimum import optimum_bundle, optimum_summary
    from geoemf.site.rewriting import require_writable
    from geoemf.writers.write import write_bundle

    if write:
        require_writable(site, write)
    with warnings_afterwards():
        fetch_first(fetch, site, "optimise")
        optimum = optimise_plan(site, threads=threads)
        if out:
            write_bundle(optimum_bundle(optimum), out, options.for_site(optimum.result.site))
        if as_json:
            document = optimum_summary(optimum) | {"warnings": optimum.provenance.warnings}
            typer.echo(json.dumps(plain(document), indent=2, ensure_ascii=False))
        else:
            _print_optimum(optimum)
        if write:
            write_optimised_site(optimum, site, write)
            typer.echo(f"\nThe optimised station is now in {write}.", err=as_json)
    if not as_json:
        print_lacks(optimum.result)


def _print_optimum(optimum: "Optimum") -> None:
    from geoemf.cli.plan_text import print_plan
    from geoemf.plan.outputs.optimum import max_erp_table

    print_plan(optimum.result)
    typer.echo("\nThe greatest ERP on each radial:")
    radials = max_erp_table(optimum).fillna("")
    rows = (
        [str(azimuth), *(f"{erp_dbw:z.2f}" for erp_dbw in levels_dbw), rule, name]
        for azimuth, *levels_dbw, rule, name in radials.itertuples(index=False)
    )
    print_table(list(radials), rows)
    turn = f"Turn the antenna {optimum.turn_deg}° clockwise. " if optimum.turn_deg else ""
    lower = "Lower the antenna to keep to max_heff_m. " if "height_agl_m" in optimum.antenna_keys else ""
    typer.echo(f"\n{lower}{turn}In its [[antenna]], in place of the power now given, write:")
    _print_keys(optimum.antenna_keys)
    if optimum.plan_keys:
        typer.echo("and in [plan]:")
        _print_keys(optimum.plan_keys)
    if power_w := optimum.result.plan.antenna.transmitter_power_w:
        typer.echo(f"\nThat ERP takes {power_w:,.1f} W of transmitter power in all.")
    if optimum.target_before and optimum.target_after:
        before, after = map(_served, (optimum.target_before, optimum.target_after))
        typer.echo(f"\nServed of the target before: {before}.\nServed of the target after: {after}.")


def _served(target: "TargetShare") -> str:
    people = "" if target.people_share is None else f"{100 * target.people_share:.1f} % of its people and "
    return f"{people}{100 * target.area_share:.1f} % of its area"


def _print_keys(keys: dict[str, Any]) -> None:
    for key, value in keys.items():
        typer.echo(
            textwrap.fill(f"{key} = {json.dumps(value)}", 100, initial_indent="  ", subsequent_indent="    ")
        )


def register(app: typer.Typer) -> None:
    app.command()(optimise)
