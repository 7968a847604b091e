"""geoemf schema"""

import json

import typer


def schema() -> None:
    """Print the site file's JSON Schema, for editors and forms."""
    from geoemf.site.schema import site_schema

    typer.echo(json.dumps(site_schema(), indent=2, ensure_ascii=False))


def register(app: typer.Typer) -> None:
    app.command()(schema)
