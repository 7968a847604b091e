"""geoemf coverage"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geoemf._core.registry import MODELS
from geoemf.cli.fetching import fetch_first
from geoemf.cli.options import Fetch, Out, SiteFile, Threads
from geoemf.cli.output_options import (
    Crs,
    Export,
    Language,
    OnlineMaps,
    Only,
    output_options,
    where_results_are,
)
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
from geoemf.cli.terminal import print_table

if TYPE_CHECKING:
    from geoemf.coverage.api.raster import CoverageResult


def coverage(
    site: SiteFile,
    out: Out,
    model: Annotated[
        str | None, typer.Option(metavar="|".join(MODELS.data), help="The model. Default: p1812.")
    ] = None,
    radius_km: Annotated[float | None, typer.Option(help="Radius around the site. Default: 50.")] = None,
    resolution_m: Annotated[float | None, typer.Option(help="The side of a cell. Default: 50.")] = None,
    time_percent: TimePercent = None,
    location_percent: LocationPercent = None,
    rx_height_m: RxHeight = None,
    rx_gain_dbi: RxGain = None,
    rx_loss_db: RxLoss = None,
    rx_sensitivity_dbm: RxSensitivity = None,
    obstacles: Obstacles = False,
    antenna: AntennaName = None,
    threshold_dbuvm: Annotated[
        list[float] | None, typer.Option(help="Outline this field. Can be repeated. Default: the service's.")
    ] = None,
    measurements: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Compare with a table of measured fields or levels.")
    ] = None,
    tune: Annotated[
        bool, typer.Option("--tune", help="Fit a correction to the measurements, apply it and save it.")
    ] = False,
    correction: CorrectionFile = None,
    sight_height: Annotated[
        bool, typer.Option("--sight-height", help="Also map the height that line of sight needs.")
    ] = False,
    exact: Annotated[bool, typer.Option("--exact", help="Compute each cell's whole profile. Slow.")] = False,
    threads: Threads = None,
    crs: Crs = None,
    language: Language = None,
    export: Export = None,
    online_maps: OnlineMaps = False,
    only: Only = None,
    fetch: Fetch = False,
) -> None:
    """A raster of field strength or line of sight over the terrain. Options prevail over the site file."""
    options = output_options(crs, language, export, online_maps, only=only)
    from geoemf.coverage.api.raster import compute_coverage

    fetch_first(fetch, site, "coverage", radius_km)
    result = compute_coverage(
        site,
        antenna=antenna,
        thresholds_dbuvm=threshold_dbuvm or (),
        measurements=measurements,
        tune=tune,
        sight_height=sight_height,
        correction=correction,
        threads=threads,
        model=model,
        radius_km=radius_km,
        resolution_m=resolution_m,
        time_percent=time_percent,
        location_percent=location_percent,
        rx_height_m=rx_height_m,
        rx_gain_dbi=rx_gain_dbi,
        rx_loss_db=rx_loss_db,
        rx_sensitivity_dbm=rx_sensitivity_dbm,
        buildings=obstacles or None,
        exact=exact,
    )
    from geoemf.coverage.outputs.bundle import coverage_bundle
    from geoemf.writers.write import write_bundle

    options = options.for_site(result.site)
    write_bundle(coverage_bundle(result, options.language), out, options)
    _print_figures(result)
    typer.echo("\n" + where_results_are(out, options, "open map.html, or project.qgs in QGIS"))


def _print_figures(result: "CoverageResult") -> None:
    from geoemf.coverage.outputs.layers import area_label

    rows = []
    for area in result.areas:
        people = area.headcount.people if area.headcount else None
        remark = "cut off" if area.is_cut_off else ""
        rows.append(
            [area_label(area), f"{area.area_km2:,.1f}", "" if people is None else f"{people:,}", remark]
        )
    print_table(["Area", "km²", "People" if result.areas[0].headcount else "", ""], rows)
    if tuning := result.tuning:
        errors = [
            [label, f"{one.mean_error_db:+.1f}", f"{one.deviation_db:.1f}"]
            for label, one in (("Untuned", tuning.untuned), ("Tuned, on held-out areas", tuning.held_out))
        ]
        typer.echo(f"\nPrediction less measurement at {tuning.untuned.compared:,} points, in dB")
        print_table([f"{tuning.squares} squares of {tuning.square_km:g} km", "Mean", "Deviation"], errors)
        typer.echo("The correction is saved as correction.toml.")
    elif comparison := result.comparison:
        deviation = (
            ""
            if comparison.deviation_db is None
            else f", standard deviation {comparison.deviation_db:.1f} dB"
        )
        typer.echo(
            f"\nPrediction less measurement at {comparison.compared:,} points: "
            f"mean {comparison.mean_error_db:+.1f} dB{deviation}"
        )


def register(app: typer.Typer) -> None:
    app.command()(coverage)
