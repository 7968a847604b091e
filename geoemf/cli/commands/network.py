"""geoemf network"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geoemf._core.registry import field_models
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

if TYPE_CHECKING:
    from geoemf.network.api.coverage import NetworkCoverage


def network(
    stations: Annotated[
        Path, typer.Argument(metavar="STATIONS", help="A table of stations, or ITU notices.")
    ],
    out: Out,
    dtm: Terrain = None,
    radius_km: Annotated[
        float | None, typer.Option("--radius-km", help="Radius around each station. Default: 50.")
    ] = None,
    resolution_m: Annotated[
        float | None, typer.Option("--resolution-m", help="The side of a cell. Default: 50.")
    ] = None,
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="|".join(field_models()), help="The model. Default: p1812."),
    ] = None,
    settlements: Annotated[
        Path | None, typer.Option("--settlements", metavar="PATH", help="Count the people of these.")
    ] = None,
    settings: Settings = None,
    propose_delays: Annotated[
        bool, typer.Option("--propose-delays", help="Seek better delays for single-frequency networks.")
    ] = False,
    scheduler: Scheduler = None,
    parts: PartsFolder = None,
    threads: Threads = None,
    crs: Crs = None,
    language: Language = "en",
    export: Export = None,
    online_maps: OnlineMaps = False,
    only: Only = None,
) -> None:
    """Map many stations together: strongest field, best server, interference, people served."""
    options = output_options(crs, language, export, online_maps, no_report=True, only=only)
    from geoemf.network.api.coverage import compute_network
    from geoemf.network.outputs.coverage import network_bundle
    from geoemf.writers.write import write_bundle

    result = compute_network(
        stations,
        parts=parts_folder(out, parts),
        dtm=dtm,
        settlements=settlements,
        settings=settings,
        crs=options.crs,
        propose_delays=propose_delays,
        scheduler=scheduler,
        threads=threads,
        radius_km=radius_km,
        resolution_m=resolution_m,
        model=model,
    )
    write_bundle(network_bundle(result), out, options)
    _print_totals(result)
    _print_sfns(result)
    finish(out, parts, result.parts, result.faults, options)


def _print_totals(result: "NetworkCoverage") -> None:
    def figure(key: str) -> str:
        value = result.totals.get(key, math.nan)
        return "" if math.isnan(value) else f"{value:,.0f}"

    labels = {
        "served": "Served",
        "alone": "By one station alone",
        "protected": "Above interference",
        "unserved": "By none, on the map",
    }
    if result.totals["unknown_people"] >= 1:
        labels["unknown"] = "No result"
    rows = [[label, figure(f"{kind}_km2"), figure(f"{kind}_people")] for kind, label in labels.items()]
    headers = [f"Stations: {len(result.stations):,}", "km²", "People" if any(row[2] for row in rows) else ""]
    print_table(headers, [row for row in rows if any(row[1:])])


def _print_sfns(result: "NetworkCoverage") -> None:
    for sfn in result.sfns:
        lines = [
            ("Served", sfn.given, "served"),
            ("Lost to self-interference", sfn.given, "self_interference"),
        ]
        if sfn.proposed:
            lines.append(("Served with the proposed delays", sfn.proposed, "served"))
        rows = [
            [
                label,
                *(f"{one.totals[f'{kind}_{unit}']:,.0f}".replace("nan", "") for unit in ("km2", "people")),
            ]
            for label, one, kind in lines
        ]
        typer.echo()
        heading = f"SFN {sfn.network.name}, {sfn.network.service.frequency_mhz:g} MHz"
        print_table([heading, "km²", "People" if rows[0][2] else ""], rows)


def register(app: typer.Typer) -> None:
    app.command()(network)
