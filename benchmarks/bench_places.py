"""Reading buildings, and counting people."""

import warnings

import geopandas as gpd
import numpy as np
import shapely

from benchmarks.harness import SHARED_DATA, Measurement, best_seconds
from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid
from geoemf._core.geo.shapes import bounds_around, grid_bounds_deg
from geoemf.errors import GeoemfWarning
from geoemf.population.inputs.settlements import read_settlements
from geoemf.population.model import Population
from geoemf.readers.buildings.layer import read_buildings


def _million_buildings(path):
    """On a lattice of 50 m in EOV, around 47.5 N 19.04 E."""
    x, y = np.indices((1000, 1000)).reshape(2, -1) * 50.0 + [[624_000], [214_000]]
    columns = {
        "building": np.resize(["house", "yes", "garage"], x.size),
        "height": np.resize([6.0, 9.0], x.size),
    }
    gpd.GeoDataFrame(columns, geometry=shapely.box(x, y, x + 12, y + 9), crs="EPSG:23700").to_file(path)
    return path


def _buildings(scratch):
    geneva = SHARED_DATA / "buildings/geneva.osm.pbf"
    yield Measurement(
        "Geneva's buildings read from OSM", best_seconds(lambda: read_buildings(geneva)), "s", at_most=2
    )
    country, window = _million_buildings(scratch / "country.gpkg"), bounds_around(47.5, 19.04, 5000)
    seconds = best_seconds(lambda: read_buildings(country, window))
    yield Measurement("40,000 of a million buildings read by area", seconds, "s", at_most=2)


def _people():
    frame = LocalFrame(48.2475, 20.29)
    grid, contour = Grid.around(frame, 86_000, 100), shapely.Point(0, 0).buffer(25_000, quad_segs=9)
    population = Population(
        read_settlements(SHARED_DATA / "places/hu_settlements.gpkg", grid_bounds_deg(grid))
    )
    census = population.in_crs(frame.crs)
    yield Measurement(
        "People in a 25 km contour", 1000 * best_seconds(lambda: census.people(contour)), "ms", at_most=20
    )
    yield Measurement(
        "Settlements laid on 3 million cells", best_seconds(lambda: population.on_grid(grid)), "s", at_most=1
    )
    cells, mask = population.on_grid(grid), np.hypot(*np.meshgrid(grid.x_m, grid.y_m)) < 60_000
    yield Measurement(
        "People in a mask of 3 million cells",
        1000 * best_seconds(lambda: cells.count(mask)),
        "ms",
        at_most=100,
    )


def run(scratch):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GeoemfWarning)
        yield from _buildings(scratch)
        yield from _people()
