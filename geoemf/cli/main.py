"""The `geoemf` program: its commands, and how errors, warnings and progress reach the terminal."""

import gc
import importlib
import importlib.util
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from geoemf import __version__
from geoemf.cli.terminal import reporting_to_terminal
from geoemf.errors import GeoemfError

BAD_INPUT = 2

# In the order of --help.
_COMMANDS = (
    *("demo", "init"),
    *("plan", "check", "optimise", "heff", "coverage", "profile"),
    *("exposure", "distance", "limits"),
    *("pattern", "network", "network_exposure", "dtm"),
)

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"geoemf {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Radio coverage plans and RF exclusion zones from a terrain model. Start with 'geoemf demo'."""


for _name in _COMMANDS:
    importlib.import_module(f"geoemf.cli.commands.{_name}").register(app)


def _use_bundled_proj_data() -> None:
    """PostGIS and QGIS leave variables that point rasterio's own PROJ to a database of another version."""
    rasterio = importlib.util.find_spec("rasterio")
    if rasterio and rasterio.origin and Path(rasterio.origin).with_name("proj_data").is_dir():
        for name in ("PROJ_LIB", "PROJ_DATA"):
            os.environ.pop(name, None)


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with its status."""
    _use_bundled_proj_data()
    try:
        with reporting_to_terminal():
            app(arguments, prog_name="geoemf")
    except GeoemfError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(BAD_INPUT)


def run_program() -> None:
    """The entry point. The collector would spend half a second walking the objects that imports leave."""
    gc.set_threshold(200_000)
    try:
        main()
    finally:
        gc.freeze()
