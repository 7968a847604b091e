import math

import numpy as np
import pytest
import shapely
from affine import Affine
from shapely import Point, box

from geoemf._core.geo.geodesy import WGS84, LocalFrame, transformer
from geoemf._core.geo.grid import Grid
from geoemf._core.geo.shapes import bounds_around
from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.population.inputs.settlements import site_population
from tests.layers import in_degrees, site_with, write_layer
from tests.support import write_raster

HERE = LocalFrame(47, 19)
ARC_3S = 1 / 1200
GRID_ONLY = "population_grid = 'people.tif'"


def population_of(folder, data, frame=HERE):
    return site_population(site_with(folder, data), bounds_around(frame.lat, frame.lon, 20_000))


def write_people(folder, people, **profile):
    """Cells of 1 km, centred on the site."""
    half_m = 500 * len(people)
    transform = Affine(1000, 0, -half_m, 0, -1000, half_m)
    write_raster(folder / "people.tif", people.astype("float32"), transform, HERE.crs, **profile)


@pytest.mark.parametrize("resolution_m", [20, 50, 400])
def test_ten_thousand_people_on_a_3_arc_second_grid_stay_ten_thousand(tmp_path, resolution_m):
    people = np.zeros((120, 120), "float32")
    people[55:65, 55:65] = 100
    write_raster(tmp_path / "people.tif", people, Affine(ARC_3S, 0, 18.95, 0, -ARC_3S, 47.05))
    population, grid = population_of(tmp_path, GRID_ONLY), Grid.around(HERE, 2000, resolution_m)
    census, cells = population.in_crs(HERE.crs), population.on_grid(grid)
    headcount = census.count(Point(0, 0).buffer(2000))
    assert (headcount.people, headcount.method, headcount.no_data_share) == (10_000, "grid", 0)
    assert census.count(box(0, -2000, 2000, 2000)).people == 5000
    assert cells.count(np.ones(grid.shape, bool)).people == 10_000
    assert np.average(grid.x_m, weights=cells.people.sum(axis=0)) == pytest.approx(0, abs=5)


def test_a_cut_cell_counts_by_its_share_and_nodata_is_not_zero(tmp_path):
    write_people(tmp_path, np.array([[100, -200], [100, -200]]), nodata=-200)
    population, grid = population_of(tmp_path, GRID_ONLY), Grid.covering(HERE.crs, (-250, 0, 750, 1000), 50)
    by_cells = population.on_grid(grid).count(np.ones(grid.shape, bool))
    for headcount in (population.in_crs(HERE.crs).count(box(*grid.bounds)), by_cells):
        assert (headcount.people, headcount.no_data_share) == (25, pytest.approx(0.75, abs=1e-4))
    assert population.in_crs(HERE.crs).count(box(100, 0, 5000, 900)).people is None


def test_the_grid_places_a_settlements_own_people(tmp_path):
    people = np.zeros((8, 8))
    people[3, [2, 4, 7]] = 30, 10, 7
    people[6, 3] = 55
    write_people(tmp_path, people)
    shapes = [box(-2000, 0, 2000, 2000), box(-2000, -2000, 2000, 0), box(-2000, -4000, 2000, -2000)]
    columns = {"name": ["gridded", "empty", "unknown"], "population": [1000, 200, math.nan]}
    write_layer(tmp_path / "a.gpkg", [in_degrees(HERE, shape) for shape in shapes], **columns)
    population, grid = (
        population_of(tmp_path, f"{GRID_ONLY}\nsettlements = 'a.gpkg'"),
        Grid.covering(HERE.crs, (0, -4000, 4000, 4000), 100),
    )
    assert population.settlements["population"].tolist() == [1000, 200, 55]
    by_cells = population.on_grid(grid).count(np.ones(grid.shape, bool))
    for headcount in (population.in_crs(HERE.crs).count(box(*grid.bounds)), by_cells):
        assert (headcount.people, headcount.people_elsewhere) == (250 + 100, 7)


@pytest.mark.parametrize("layout", ["from -180", "from 0", "mollweide", "fiji"])
def test_people_on_both_sides_of_180(tmp_path, layout):
    frame = LocalFrame(-17, 180)
    crs, transform, shape = {
        "from -180": (WGS84, Affine(0.02, 0, -180, 0, -0.02, -16.5), (50, 18_000)),
        "from 0": (WGS84, Affine(0.02, 0, 0, 0, -0.02, -16.5), (50, 18_000)),
        "mollweide": ("ESRI:54009", Affine(1000, 0, -18e6, 0, -1000, -2.05e6), (80, 36_000)),
        "fiji": ("EPSG:3460", Affine(1000, 0, 2.05e6, 0, -1000, 4.05e6), (150, 150)),
    }[layout]
    people = np.zeros(shape, "float32")
    for lon, count in ((179.92, 300), (180.08 if layout == "from 0" else -179.92, 500)):
        column, row = ~transform @ transformer(WGS84, crs).transform(lon, -17.01)
        people[int(row), int(column)] = count
    write_raster(tmp_path / "people.tif", people, transform, crs, compress="deflate")
    population, grid = population_of(tmp_path, GRID_ONLY, frame), Grid.around(frame, 15_000, 500)
    census = population.in_crs(frame.crs)
    assert census.count(Point(0, 0).buffer(15_000)).people == 800
    assert census.count(shapely.box(1, -15_000, 15_000, 15_000)).people == 500
    assert population.on_grid(grid).people.sum() == pytest.approx(800)


def test_a_grid_that_misses_the_job_gives_no_number(tmp_path):
    write_people(tmp_path, np.ones((2, 2)))
    far = LocalFrame(40, 10)
    with recording() as log:
        assert population_of(tmp_path, GRID_ONLY, far).in_crs(far.crs).count(box(0, 0, 9, 9)).people is None
    assert "does not reach" in next(iter(log.warnings))


def test_a_grid_with_no_crs_is_refused(tmp_path):
    write_raster(tmp_path / "people.tif", np.ones((2, 2), "float32"), Affine(1, 0, 18, 0, -1, 48), None)
    with pytest.raises(InputError, match="no coordinate system"):
        population_of(tmp_path, GRID_ONLY)
