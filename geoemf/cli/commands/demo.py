"""geoemf demo"""

from pathlib import Path

import typer

from geoemf.cli.commands.exposure import exposure
from geoemf.cli.commands.planning.plan import plan
from geoemf.cli.options import Out, Threads
from geoemf.cli.output_options import Language

SAMPLE = Path(__file__).parents[2] / "sample"


def demo(
    out: Out = Path("geoemf-demo"),
    language: Language = "en",
    threads: Threads = None,
) -> None:
    """Plan an FM station and check a mobile site, on the bundled, invented sample."""
    typer.echo("The sample is invented: no place, building or station in it is real.")
    typer.echo("\n1. The broadcast plan of an FM station\n")
    plan(SAMPLE / "plan.toml", out / "plan", threads=threads, language=language)
    typer.echo("\n2. The exposure check of a rooftop site, where one home is too close on purpose\n")
    exposure(SAMPLE / "exposure.toml", out / "exposure", threads=threads, language=language)
    typer.echo(f"\nThe sample's site files are in {SAMPLE}. For a site of your own: geoemf init fm site.toml")


def register(app: typer.Typer) -> None:
    app.command()(demo)
