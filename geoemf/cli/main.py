"""The `geoemf` program: its commands, and how errors, warnings and progress reach the terminal."""

import importlib
import pkgutil
import sys
from typing import Annotated

import typer

from geoemf import __version__
from geoemf.cli import commands
from geoemf.cli.terminal import reporting_to_terminal
from geoemf.errors import GeoemfError

BAD_INPUT = 2

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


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


for _module in pkgutil.iter_modules(commands.__path__):
    importlib.import_module(f"{commands.__name__}.{_module.name}").register(app)


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with its status."""
    try:
        with reporting_to_terminal():
            app(arguments, prog_name="geoemf")
    except GeoemfError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(BAD_INPUT)
