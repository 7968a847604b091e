"""geoemf qgis-plugin"""

from pathlib import Path
from typing import Annotated

import typer


def qgis_plugin(
    out: Annotated[Path, typer.Option("--out", metavar="ZIP", help="The file to write, such as geoemf.zip.")],
) -> None:
    """Write a QGIS plug-in that runs this installation of geoemf."""
    from geoemf.qgis.package import plugin_zip
    from geoemf.writers.staging import staged_file

    with staged_file(out) as unfinished:
        unfinished.write_bytes(plugin_zip())
    typer.echo(f"Wrote {out}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")


def register(app: typer.Typer) -> None:
    app.command("qgis-plugin")(qgis_plugin)
