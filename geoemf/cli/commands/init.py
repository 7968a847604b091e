"""geoemf init"""

from pathlib import Path
from typing import Annotated

import typer

from geoemf.errors import InputError, did_you_mean

_NEXT_COMMAND = {"fm": "plan", "tv": "plan", "mobile": "exposure"}


def init(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="[fm|tv|mobile] FILE", help="The kind of site (default: fm), and the file to write."
        ),
    ],
    lat: Annotated[
        str | None, typer.Option("--lat", metavar="LAT", help="The mast's WGS 84 latitude: 46.05 or 46N0300.")
    ] = None,
    lon: Annotated[str | None, typer.Option("--lon", metavar="LON", help="Its longitude.")] = None,
) -> None:
    """Write a commented site file to start from."""
    from geoemf._core.notation import parse_latitude, parse_longitude
    from geoemf.site.template import write_site_template

    *kinds, file = words
    if len(kinds) > 1 or (not kinds and file in _NEXT_COMMAND):
        raise InputError("Give a kind and one file, such as: geoemf init fm site.toml")
    kind = kinds[0].lower() if kinds else "fm"
    if kind not in _NEXT_COMMAND:
        raise InputError(f"'{kind}' is not a kind of site. {did_you_mean(kind, _NEXT_COMMAND)}")
    if (lat is None) != (lon is None):
        raise InputError(
            "Give both --lat and --lon, such as: geoemf init fm site.toml --lat 46.05 --lon 14.51"
        )
    write_site_template(
        kind, Path(file), None if lat is None else (parse_latitude(lat), parse_longitude(lon))
    )
    quoted = f'"{file}"' if " " in file else file
    typer.echo(f"Wrote {file}. Put in your own antenna and your country's exposure limits, then run")
    typer.echo(f"  geoemf {_NEXT_COMMAND[kind]} {quoted} --fetch --out results")


def register(app: typer.Typer) -> None:
    app.command()(init)
