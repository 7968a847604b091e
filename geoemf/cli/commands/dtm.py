"""geoemf dtm info, build and fetch"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geoemf.cli.options import DtmCrs, DtmUnit, SeaTiles, Threads, split_names
from geoemf.errors import InputError

if TYPE_CHECKING:
    from geoemf.terrain.mosaic import Terrain

Paths = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="PATH...", help="Rasters, folders or archives, or one site file.", show_default=False
    ),
]
MorePaths = Annotated[list[Path] | None, typer.Option("--dtm", metavar="PATH", help="The same as PATH.")]
Window = Annotated[
    tuple[float, float, float, float] | None,
    typer.Option(metavar="W S E N", help="The area, in degrees. Default: all of the terrain."),
]


def _open(paths: list[Path], crs: str | None, unit: str | None, sea_tiles: str = "") -> "Terrain":
    from geoemf.site.site_file import as_site
    from geoemf.terrain.inputs.site_terrain import require_terrain
    from geoemf.terrain.mosaic import Terrain

    if not paths:
        raise InputError("Name the terrain: a raster, a folder of them, or a site file.")
    if len(paths) == 1 and paths[0].suffix.lower() == ".toml":
        if crs or unit or sea_tiles:
            raise InputError(
                f"{paths[0]}: with a site file, give dtm_crs, dtm_unit and sea_tiles under [data]."
            )
        return require_terrain(as_site(paths[0]), "this command")
    return Terrain.open(paths, crs=crs, unit=unit, sea_tiles=split_names(sea_tiles))


def info(
    paths: Paths = None, dtm: MorePaths = None, dtm_crs: DtmCrs = None, dtm_unit: DtmUnit = None
) -> None:
    """Show what terrain covers, in which coordinate system and at which resolution."""
    from geoemf.terrain.survey import survey

    terrain = _open([*(paths or ()), *(dtm or ())], dtm_crs, dtm_unit)
    for found in survey(terrain):
        west, south, east, north = found.bounds_deg
        typer.echo(f"{found.count} raster{'s' * (found.count > 1)} in {found.crs_name}")
        typer.echo(f"  Cells      {found.cell_m[1]:.3g} m by {found.cell_m[0]:.3g} m")
        typer.echo(f"  Latitude   {south:.4f} to {north:.4f}\n  Longitude  {west:.4f} to {east:.4f}")
        heights = (
            "about {:.0f} to {:.0f} m".format(*found.sampled_range_m) if found.sampled_range_m else "none"
        )
        typer.echo(f"  Heights    {heights}")
    if terrain.sea_tiles:
        typer.echo(f"Open sea: {', '.join(sorted(terrain.sea_tiles))}")
    if terrain.is_surface_model:
        typer.echo("This is a surface model: its heights include forests and buildings.")
    for attribution in terrain.attributions:
        typer.echo(attribution)


def build(
    paths: Paths = None,
    dtm: MorePaths = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The GeoTIFF to write.")] = Path("dtm50.tif"),
    resolution_m: Annotated[float, typer.Option(help="The side of a cell.")] = 50,
    crs: Annotated[
        str | None,
        typer.Option(
            metavar="CRS",
            help="Coordinate system, such as EPSG:23700 or EOV. Default: the rasters' own if metric, else UTM.",
        ),
    ] = None,
    bounds: Window = None,
    sea_tiles: SeaTiles = "",
    dtm_crs: DtmCrs = None,
    dtm_unit: DtmUnit = None,
    threads: Threads = None,
) -> None:
    """Make the 50 m DTM, as one cloud-optimised GeoTIFF."""
    from geoemf.terrain.api.dtm import build_dtm
    from geoemf.terrain.outputs.dtm import write_dtm

    terrain = _open([*(paths or ()), *(dtm or ())], dtm_crs, dtm_unit, sea_tiles)
    raster = build_dtm(terrain, resolution_m=resolution_m, crs=crs, bounds_deg=bounds, threads=threads)
    path = out / "dtm50.tif" if out.is_dir() or not out.suffix else out
    write_dtm(path, raster, terrain)
    grid = raster.grid
    typer.echo(
        f"{path}: {grid.columns:,} by {grid.rows:,} cells of {grid.resolution_m:g} m in {grid.crs.name}"
    )


def register(app: typer.Typer) -> None:
    from geoemf.cli.dtm_fetch import fetch

    group = typer.Typer(no_args_is_help=True, help="Inspect terrain, download it, or make the 50 m DTM.")
    for command in (info, fetch, build):
        group.command()(command)
    app.add_typer(group, name="dtm")
