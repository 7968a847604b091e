"""geoemf data fetch"""

from typing import Annotated

import typer

from geoemf.cli.options import SiteFile
from geoemf.cli.terminal import print_table
from geoemf.errors import GeoemfError

_STATUS_TEXTS = {
    "fetched": "fetched",
    "cached": "fetched before",
    "own": "the site's own",
    "skipped": "skipped",
    "failed": "FAILED",
}


def fetch(
    site: SiteFile,
    radius_km: Annotated[
        float | None, typer.Option(help="Radius for rasters and profiles. Default: the site's, or 50.")
    ] = None,
    refresh: Annotated[bool, typer.Option("--refresh", help="Take the newest releases.")] = False,
) -> None:
    """Download what a site lacks: terrain, people, names, border, sea, buildings and land cover."""
    from geoemf.download.api.site import fetch_data

    fetched = fetch_data(site, radius_km=radius_km, refresh=refresh)
    rows = []
    for kind, status in fetched.status.items():
        names = ", ".join(f"{source.name} ({source.version})" for source in fetched.sources.get(kind, ()))
        rows.append(
            [kind, _STATUS_TEXTS[status], names or "none near the site" * (status in ("fetched", "cached"))]
        )
    print_table(["data", "state", "source"], rows)
    if failed := [kind for kind, status in fetched.status.items() if status == "failed"]:
        raise GeoemfError(
            f"Not all could be fetched: {', '.join(failed)}. The warnings say why. Commands on {site} use the "
            "rest, and running this again asks only for what is lacking."
        )
    typer.echo(f"\nThe data is in {fetched.folder}. Commands on {site} now use it with no network.")


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, help="Download open data for a site.")
    group.command()(fetch)
    app.add_typer(group, name="data")
