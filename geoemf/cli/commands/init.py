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
) -> None:
    """Write a commented site file to start from."""
    from geoemf.site.template import write_site_template

    *kinds, file = words
    if len(kinds) > 1 or (not kinds and file in _NEXT_COMMAND):
        raise InputError("Give a kind and one file, such as: geoemf init fm site.toml")
    kind = kinds[0].lower() if kinds else "fm"
    if kind not in _NEXT_COMMAND:
        raise InputError(f"'{kind}' is not a kind of site. {did_you_mean(kind, _NEXT_COMMAND)}")
    write_site_template(kind, Path(file))
    quoted = f'"{file}"' if " " in file else file
    typer.echo(f"Wrote {file}. Put in your own values, then run")
    if kind != "mobile":
        typer.echo(f"  geoemf dtm fetch {quoted}")
    typer.echo(f"  geoemf {_NEXT_COMMAND[kind]} {quoted} --out results")


def register(app: typer.Typer) -> None:
    app.command()(init)
