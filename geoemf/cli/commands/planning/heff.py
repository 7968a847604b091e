"""geoemf heff"""

from typing import Annotated

import typer

from geoemf.cli.options import Dtm, DtmCrs, DtmUnit, Lat, Lon, SeaTiles, split_names
from geoemf.cli.terminal import print_table


def heff(
    dtm: Dtm,
    lat: Lat,
    lon: Lon,
    height_agl_m: Annotated[float, typer.Option(help="The antenna's centre above the ground.")],
    target_km: Annotated[float | None, typer.Option(help="The target area's distance d, for heffd.")] = None,
    ground_asl_m: Annotated[
        float | None, typer.Option(help="The ground's height. Default: the DTM's.")
    ] = None,
    radials: Annotated[int, typer.Option(help="Number of radials, evenly spaced from north.")] = 36,
    csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    sea_tiles: SeaTiles = "",
    dtm_crs: DtmCrs = None,
    dtm_unit: DtmUnit = None,
) -> None:
    """Effective antenna heights, heff15 and heffd, on each radial."""
    from geoemf.terrain.api.heff import effective_heights
    from geoemf.terrain.mosaic import Terrain

    heights = effective_heights(
        Terrain.open(dtm, crs=dtm_crs, unit=dtm_unit, sea_tiles=split_names(sea_tiles)),
        lat=lat,
        lon=lon,
        height_agl_m=height_agl_m,
        target_km=target_km,
        ground_asl_m=ground_asl_m,
        radials=radials,
    )
    headers = ["azimuth_deg", "heff15_m", "target_km", "heffd_m"]
    rows = [
        [
            f"{azimuth:g}",
            f"{heff15:z.1f}",
            *(("", "") if target_km is None else (f"{target_km:g}", f"{heffd:.1f}")),
        ]
        for azimuth, heff15, heffd in zip(heights.azimuth_deg, heights.heff15_m, heights.heffd_m, strict=True)
    ]
    if csv:
        typer.echo("\n".join(",".join(row) for row in [headers, *rows]))
        return
    typer.echo(
        f"Ground {heights.ground_asl_m:.1f} m and antenna {heights.antenna_asl_m:.1f} m above sea level\n"
    )
    shown = 2 if target_km is None else 4
    print_table(headers[:shown], (row[:shown] for row in rows))
    typer.echo(f"\nheff15 runs from {heights.heff15_m.min():.1f} to {heights.heff15_m.max():.1f} m")


def register(app: typer.Typer) -> None:
    app.command()(heff)
