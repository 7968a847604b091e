"""geoemf dtm fetch"""

from pathlib import Path
from typing import Annotated

import typer

from geoemf.cli.options import split_names
from geoemf.errors import InputError

_FORMS = "a site file, --lat and --lon, --bounds, or --tiles"


def fetch(
    site: Annotated[
        Path | None, typer.Argument(metavar="[SITE]", help="Fetch around this site, into its dtm folder.")
    ] = None,
    lat: Annotated[str | None, typer.Option("--lat", metavar="LAT", help="Fetch around this point.")] = None,
    lon: Annotated[str | None, typer.Option("--lon", metavar="LON", help="Its longitude.")] = None,
    radius_km: Annotated[
        float | None, typer.Option("--radius-km", help="Radius around the site or the point. Default: 50.")
    ] = None,
    bounds: Annotated[
        tuple[float, float, float, float] | None,
        typer.Option("--bounds", metavar="W S E N", help="Fetch this rectangle, in degrees."),
    ] = None,
    tiles: Annotated[
        str | None, typer.Option("--tiles", metavar="NAMES", help="Fetch these, such as N47E020,N47E021.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="DIR",
            help="Folder for the tiles. Default: the site's dtm folder, or your cache.",
        ),
    ] = None,
    base_url: Annotated[
        str | None, typer.Option("--base-url", metavar="URL", help="A mirror. Also set by GEOEMF_DTM_URL.")
    ] = None,
) -> None:
    """Download the open Copernicus GLO-30 terrain."""
    from geoemf._core.notation import parse_latitude, parse_longitude
    from geoemf.download.api import terrain as job

    forms = [form for form in (site, lat, bounds, tiles) if form is not None]
    if len(forms) != 1 or (lat is None) != (lon is None):
        raise InputError(f"Say what to fetch in one way: {_FORMS}.")
    if radius_km is not None and site is None and lat is None:
        raise InputError("--radius-km goes with a site file, or with --lat and --lon. Leave it out.")
    radius_km = job.DEFAULT_RADIUS_KM if radius_km is None else radius_km
    if site:
        fetched = job.fetch_site_terrain(site, out, radius_km=radius_km, base_url=base_url)
    else:
        if lat is not None:
            names = job.tiles_around(parse_latitude(lat), parse_longitude(lon), radius_km)
        else:
            names = job.tiles_in(bounds) if bounds else split_names(tiles or "")
        fetched = job.fetch_terrain(names, out, base_url=base_url)
    typer.echo(f"Terrain in {fetched.folder}")
    groups = {"Downloaded": fetched.downloaded, "Already there": fetched.present, "Open sea": fetched.sea}
    for label, group in groups.items():
        if group:
            typer.echo(f"{label}: {', '.join(group) if len(group) <= 24 else f'{len(group)} tiles'}")
    typer.echo(f"Credit, in all that you publish from Copernicus tiles: {fetched.attribution}.")
