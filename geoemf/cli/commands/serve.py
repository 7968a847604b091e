"""geoemf serve"""

import gc
from pathlib import Path
from typing import Annotated

import typer

_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def serve(
    site: Annotated[
        Path | None, typer.Argument(metavar="[SITE]", help="The site file. With none, start a new site here.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port. Default: 0, which takes a free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """The workbench: drag the mast in a browser, and see the answer."""
    from geoemf.app.server import serve

    def announce(address: str) -> None:
        typer.echo(address)
        typer.echo("The workbench is at this address, which is for you alone. Ctrl-C stops it.", err=True)

    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)  # other commands end before their garbage matters
    serve(site, port, not no_browser, announce)


def register(app: typer.Typer) -> None:
    app.command()(serve)
