"""geoemf network-exposure"""

from pathlib import Path
from typing import Annotated

import typer

from geoemf.cli.network_options import PartsFolder, Scheduler, Settings, Terrain, finish, parts_folder
from geoemf.cli.options import Out, Threads
from geoemf.cli.output_options import (
    Crs,
    Export,
    Language,
    OnlineMaps,
    Only,
    output_options,
)
from geoemf.cli.terminal import print_table

_ROWS_SHOWN = 8


def network_exposure(
    antennas: Annotated[
        Path, typer.Argument(metavar="ANTENNAS", help="A table with a row for each antenna and band.")
    ],
    out: Out,
    buildings: Annotated[
        Path | None, typer.Option("--buildings", metavar="PATH", help="The buildings; best a GeoPackage.")
    ] = None,
    dtm: Terrain = None,
    limits: Annotated[
        str | None,
        typer.Option("--limits", metavar="LIMITS", help="A set's name or a TOML file. Default: hu-63-2004."),
    ] = None,
    list_above: Annotated[
        float, typer.Option("--list-above", metavar="Q", help="List every building above this quotient.")
    ] = 0.05,
    settings: Settings = None,
    scheduler: Scheduler = None,
    parts: PartsFolder = None,
    threads: Threads = None,
    crs: Crs = None,
    language: Language = "en",
    export: Export = None,
    online_maps: OnlineMaps = False,
    only: Only = None,
) -> None:
    """Check a country's buildings against a table of antennas, and rank them."""
    options = output_options(crs, language, export, online_maps, no_report=True, only=only)
    from geoemf.network.api.exposure import assess_network_exposure
    from geoemf.network.outputs.exposure import network_exposure_bundle
    from geoemf.writers.write import write_bundle

    result = assess_network_exposure(
        antennas,
        parts=parts_folder(out, parts),
        buildings=buildings,
        dtm=dtm,
        limits=limits,
        list_above=list_above,
        settings=settings,
        scheduler=scheduler,
        threads=threads,
    )
    bundle = network_exposure_bundle(result)
    write_bundle(bundle, out, options)
    typer.echo("".join(f"{label}: {value}\n" for label, value in bundle.facts))
    worst = bundle.tables["buildings"].dropna(subset=["quotient", "main_source"]).head(_ROWS_SHOWN)
    if len(worst):
        rows = [
            [row.id, f"{row.quotient:.4f}", f"{row.verdict} {row.reason}", row.main_source]
            for row in worst.itertuples()
        ]
        print_table(["building", "quotient", "verdict", "main source"], rows)
    finish(out, parts, result.parts, result.faults, options)


def register(app: typer.Typer) -> None:
    app.command("network-exposure")(network_exposure)
