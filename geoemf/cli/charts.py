"""The chart of a command that otherwise only prints."""

from collections.abc import Callable
from pathlib import Path

import typer

from geoemf._core.run.provenance import notify
from geoemf.errors import OutputError


def draw_chart(write: Callable[[Path], None], asked: Path | None, default: str | None) -> None:
    """Write the chart that was asked for, or else the default one, whose failure is only a warning."""
    target = asked or (Path(default) if default else None)
    if target is None:
        return
    try:
        write(target)
        typer.echo(f"Wrote {target}", err=True)
    except OutputError as error:
        if asked:
            raise
        notify("chart-not-drawn", problem=str(error))
