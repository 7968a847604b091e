"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from geoemf._core.run.parallel import thread_count


def _checked_threads(threads: int | None) -> int | None:
    thread_count(threads)
    return threads


def checked_folder(folder: Path | None) -> Path | None:
    """A folder for results is checked before the calculation, which may take hours."""
    from geoemf.writers.staging import require_writable

    if folder is not None:
        require_writable(folder)
    return folder


SiteFile = Annotated[Path, typer.Argument(metavar="SITE", help="The site file (TOML).", show_default=False)]
Out = Annotated[
    Path, typer.Option("--out", metavar="DIR", callback=checked_folder, help="Folder for the results.")
]
Threads = Annotated[
    int | None,
    typer.Option("--threads", callback=_checked_threads, help="Threads to use. Default: every core."),
]
Fetch = Annotated[
    bool, typer.Option("--fetch", help="First download the open data that this needs and the site lacks.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding", metavar="NAME", help="Code page of text files that are not Unicode, such as cp1252."
    ),
]
Dtm = Annotated[
    list[Path], typer.Option("--dtm", metavar="PATH", help="A raster or a folder of them. Can be repeated.")
]
Lat = Annotated[str, typer.Option("--lat", metavar="LAT", help="WGS 84 latitude: 48.2475 or 48N1451.")]
Lon = Annotated[str, typer.Option("--lon", metavar="LON", help="WGS 84 longitude: 20.29 or 20E1724.")]
DtmCrs = Annotated[
    str | None,
    typer.Option("--dtm-crs", metavar="CRS", help="For rasters that state none, such as EPSG:23700."),
]
DtmUnit = Annotated[
    str | None,
    typer.Option("--dtm-unit", metavar="UNIT", help="Unit of the rasters' heights: m, ft or us-ft."),
]
SeaTiles = Annotated[
    str,
    typer.Option("--sea-tiles", metavar="NAMES", help="Tiles that are open sea, such as N42E007,N42E008."),
]


def split_names(names: str) -> list[str]:
    """The items of a comma-separated option."""
    return names.replace(",", " ").split()
