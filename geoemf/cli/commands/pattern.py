"""geoemf pattern"""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from geoemf.cli.charts import draw_chart
from geoemf.cli.options import Encoding, Json
from geoemf.errors import InputError


def pattern(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A pattern file, or a site file (.toml).")],
    as_json: Json = False,
    chart: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="PNG, SVG or PDF. Default, unless --json: NAME-pattern.png here."),
    ] = None,
    msi: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the pattern as an MSI file.")
    ] = None,
    vertical_convention: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Where vertical angles start: zenith, nadir, horizon-down or horizon-up."
        ),
    ] = None,
    horizontal_convention: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="How horizontal angles run: clockwise or anticlockwise."),
    ] = None,
    frequency_mhz: Annotated[
        float | None, typer.Option(help="Which pattern, of a file that holds several.")
    ] = None,
    antenna: Annotated[
        str | None, typer.Option(metavar="NAME", help="The antenna, of a site file. Default: the first.")
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Print the facts of an antenna pattern, and draw its cuts."""
    from geoemf.antenna.api import inspect_antenna, inspect_pattern
    from geoemf.antenna.outputs.pattern import pattern_lines, pattern_summary, write_chart, write_msi

    file_options: dict[str, Any] = {
        "vertical_convention": vertical_convention,
        "horizontal_convention": horizontal_convention,
        "frequency_mhz": frequency_mhz,
        "encoding": encoding,
    }
    if file.suffix.lower() == ".toml":
        if given := [key for key, value in file_options.items() if value is not None]:
            raise InputError(
                f"--{given[0].replace('_', '-')} is for a pattern file. Put {given[0]} in {file}."
            )
        facts = inspect_antenna(file, antenna)
    elif antenna is not None:
        raise InputError(f"--antenna is for a site file (.toml), which {file} is not. Leave it out.")
    else:
        facts = inspect_pattern(file, **file_options)

    typer.echo(json.dumps(pattern_summary(facts), indent=2) if as_json else "\n".join(pattern_lines(facts)))
    if msi:
        write_msi(facts, msi)
        typer.echo(f"Wrote {msi}", err=True)
    draw_chart(lambda path: write_chart(facts, path), chart, None if as_json else f"{file.stem}-pattern.png")


def register(app: typer.Typer) -> None:
    app.command()(pattern)
