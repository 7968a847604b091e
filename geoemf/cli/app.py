"""The commands of the `geoemf` program."""

import importlib
from typing import Annotated

import typer

from geoemf import __version__
from geoemf.cli.help import lay_out_help

# In the order of --help.
_COMMANDS = (
    *("demo", "init", "schema", "serve", "qgis_plugin"),
    *(f"planning.{name}" for name in ("plan", "check", "optimise", "frequencies", "heff")),
    *("coverage", "profile"),
    *("exposure", "distance", "limits"),
    *("pattern", "network", "network_exposure", "data", "dtm"),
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
lay_out_help(app)
