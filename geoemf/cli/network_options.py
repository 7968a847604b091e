"""What the commands for many stations share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geoemf.cli.output_options import where_results_are
from geoemf.errors import InputError

if TYPE_CHECKING:
    from geoemf.network.parts.outcomes import Fault, Parts
    from geoemf.writers.options import OutputOptions

_OWN_PARTS = ".parts"

Terrain = Annotated[
    list[str] | None,
    typer.Option("--dtm", metavar="PATH", help="A raster, a folder of them, or a URL. Can be repeated."),
]
Settings = Annotated[
    Path | None,
    typer.Option("--settings", metavar="FILE", help="Further settings, in the sections of a site file."),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, not on threads."),
]
PartsFolder = Annotated[
    Path | None,
    typer.Option(
        "--parts", metavar="DIR", help=f"Where finished parts are kept. Default: {_OWN_PARTS} in --out."
    ),
]


def parts_folder(out: Path, chosen: Path | None) -> Path:
    return chosen or out / _OWN_PARTS


def finish(
    out: Path, chosen: Path | None, parts: "Parts", faults: Sequence["Fault"], options: "OutputOptions"
) -> None:
    """Close a run whose results are written. A folder that the user chose may serve other runs, and keeps all."""
    from geoemf.network.parts.outcomes import first_messages
    from geoemf.network.parts.store import PartStore

    if chosen is None:
        PartStore(out / _OWN_PARTS).keep_only(parts.keys)
    typer.echo(f"\nParts: {parts.calculated:,} calculated, {parts.reused:,} reused.")
    typer.echo(where_results_are(out, options, "open map.html, or project.qgs in QGIS"))
    if faults:
        heading = (
            f"The results are incomplete. Mend what {out / 'faults.csv'} lists, and run the command again."
        )
        raise InputError("\n".join([heading, *first_messages(faults)]))
