"""geoemf distance"""

import json

import typer

from geoemf.cli.fetching import fetch_first
from geoemf.cli.options import Fetch, Json, SiteFile
from geoemf.cli.terminal import print_table


def register(app: typer.Typer) -> None:
    app.command()(distance)


def distance(site: SiteFile, as_json: Json = False, fetch: Fetch = False) -> None:
    """The main-beam distance beyond which the exposure limits hold."""
    from geoemf.exposure.api.distance import compute_distance
    from geoemf.exposure.outputs.tables import distance_summary

    fetch_first(fetch, site, "distance")
    result = compute_distance(site)
    if as_json:
        summary = distance_summary(result) | {"warnings": result.provenance.warnings}
        typer.echo(json.dumps(summary, indent=2, ensure_ascii=False))
        return
    print_table(
        ["antenna", "MHz", "mean EIRP (W)", "limit (W/m²)", "limit (V/m)", "alone (m)"],
        [
            [
                line.antenna.name,
                f"{line.antenna.frequency_mhz:g}",
                f"{line.mean_eirp_w:.1f}",
                f"{line.limit.density_wm2:.3f}",
                f"{line.limit.field_vm:.2f}",
                f"{line.distance_m:.3f}",
            ]
            for line in result.sources
        ],
    )
    typer.echo(
        f"\nApproach distance under {result.limits.governing.name}: {result.approach_distance_m:.3f} m, "
        f"stated as {result.stated_distance_m} m"
    )
    for name, limits in result.classes.items():
        if limits is not result.limits:
            typer.echo(f"  {name}, under {limits.governing.name}: {result.by_class_m[name]:.3f} m")
