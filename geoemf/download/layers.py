"""The vector layers that are cut out for a site, as GeoPackages that the ordinary readers take."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import may_touch, polygons_of
from geoemf.download.request import Request
from geoemf.population.distribution import on_sphere_m
from geoemf.site.fetched import NO_FIGURE_COLUMN

_HAMLET_M = 2000.0


def write_area(path: Path, area: Any, name: str) -> Path:
    shape = shapely.MultiPolygon(list(polygons_of(area)))
    gpd.GeoDataFrame({"name": [name]}, geometry=[shape], crs=WGS84).to_file(path, layer=path.stem)
    return path


def write_places(request: Request, places: pd.DataFrame) -> Path:
    """`places` has `name`, `lat`, `lon` and `population`, which is 0 or NaN where unknown."""
    points = shapely.points(places["lon"].to_numpy(float), places["lat"].to_numpy(float))
    population = places["population"].astype(float).where(lambda people: people > 0)
    table = gpd.GeoDataFrame(
        {"name": places["name"], "population": population, NO_FIGURE_COLUMN: np.nan},
        geometry=points,
        crs=WGS84,
    )
    table = _without_hamlets(table[may_touch(points, request.bounds_deg)])
    path = request.folder / "places.gpkg"
    table.to_file(path, layer="settlements", geometry_type="Point", index=False)
    return path


def _without_hamlets(places: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Gazetteers name every farm. A place with no figure, close to one that has a figure, is taken as its part."""
    from scipy.spatial import KDTree

    has_figure = places["population"].notna().to_numpy()
    if not has_figure.any():
        return places
    positions_m = on_sphere_m(places.geometry.to_numpy())
    return places[has_figure | (KDTree(positions_m[has_figure]).query(positions_m)[0] > _HAMLET_M)]


def write_buildings(request: Request, buildings: gpd.GeoDataFrame) -> Path:
    """`buildings` has OpenStreetMap's column names."""
    path = request.folder / "buildings.gpkg"
    buildings.to_file(path, layer="buildings", geometry_type="Unknown", promote_to_multi=False, index=False)
    return path
