"""The terrain that a site file names."""

from dataclasses import replace
from pathlib import Path
from typing import cast

from geoemf._core.run.reuse import reused
from geoemf.errors import InputError
from geoemf.site.model import Site
from geoemf.terrain.mosaic import Terrain


def site_terrain(site: Site) -> Terrain | None:
    """The site's terrain, or None if it names none."""
    data = site.data
    if not data.dtm:
        return None
    sea_area = None
    if data.sea:
        from geoemf.readers.vector.layer import read_area

        sea_area = read_area(data.sea)
    if isinstance(data.dtm, Terrain):
        return data.dtm.with_sea(data.sea_tiles, sea_area)
    paths = cast(tuple[Path, ...], data.dtm)
    terrain = reused(
        ("terrain", paths, data.dtm_crs, data.dtm_unit, data.dtm_geoid_m),
        paths,
        lambda: Terrain.open(paths, crs=data.dtm_crs, unit=data.dtm_unit, geoid_m=data.dtm_geoid_m),
        is_shared=True,
    ).with_sea(data.sea_tiles, sea_area)
    return replace(terrain, fetched_for=site.source) if site.is_fetched("terrain") else terrain


def require_terrain(site: Site, purpose: str) -> Terrain:
    """The site's terrain, for a purpose that cannot do without."""
    terrain = site_terrain(site)
    if terrain is None:
        raise InputError(
            f"{site.source}: {purpose} needs terrain. Name yours as [data] dtm, or download it with --fetch."
        )
    return terrain
