"""geoemf profile"""

import json
from pathlib import Path
from typing import Annotated

import typer

from geoemf.cli.charts import draw_chart
from geoemf.cli.fetching import fetch_for_path
from geoemf.cli.options import Fetch, Json, Lat, Lon, SiteFile
from geoemf.cli.path_options import (
    AntennaName,
    CorrectionFile,
    LocationPercent,
    Obstacles,
    RxGain,
    RxHeight,
    RxLoss,
    RxSensitivity,
    TimePercent,
)


def profile(
    site: SiteFile,
    lat: Lat,
    lon: Lon,
    rx_height_m: RxHeight = None,
    time_percent: TimePercent = None,
    location_percent: LocationPercent = None,
    rx_gain_dbi: RxGain = None,
    rx_loss_db: RxLoss = None,
    rx_sensitivity_dbm: RxSensitivity = None,
    obstacles: Obstacles = False,
    antenna: AntennaName = None,
    correction: CorrectionFile = None,
    as_json: Json = False,
    chart: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="PNG, SVG or PDF. Default, unless --json: NAME-profile.png here."),
    ] = None,
    fetch: Fetch = False,
) -> None:
    """One path from the site to a receiver: its profile, its Fresnel zone and the field by each model."""
    from geoemf.coverage.api.profile import study_path
    from geoemf.coverage.outputs.profile import profile_lines, profile_summary, write_profile_chart

    fetch_for_path(fetch, site, lat, lon)
    study = study_path(
        site,
        lat=lat,
        lon=lon,
        antenna=antenna,
        correction=correction,
        rx_height_m=rx_height_m,
        rx_gain_dbi=rx_gain_dbi,
        rx_loss_db=rx_loss_db,
        rx_sensitivity_dbm=rx_sensitivity_dbm,
        buildings=obstacles or None,
        time_percent=time_percent,
        location_percent=location_percent,
    )
    typer.echo(json.dumps(profile_summary(study), indent=2) if as_json else "\n".join(profile_lines(study)))
    draw_chart(
        lambda path: write_profile_chart(study, path), chart, None if as_json else f"{site.stem}-profile.png"
    )


def register(app: typer.Typer) -> None:
    app.command()(profile)
