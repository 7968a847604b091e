import math
import pickle

import numpy as np
import pytest
import shapely
from shapely import Point, box

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid
from geoemf._core.run.provenance import recording
from geoemf.population.model import Population
from tests.layers import in_degrees, layer

HERE = LocalFrame(47, 19)
FRAMES = [HERE, LocalFrame(-17, 179.99), LocalFrame(-33, -70)]
WEST, EAST = box(-10_000, -5000, 0, 5000), box(0, -5000, 10_000, 5000)


def two_towns(frame=HERE, people=(1000.0, 4000.0), shapes=(WEST, EAST)):
    return Population(
        layer([in_degrees(frame, shape) for shape in shapes], name=["W", "E"], population=people)
    )


def cells_in(polygon, grid):
    return shapely.contains_xy(polygon, *np.meshgrid(grid.x_m, grid.y_m))


@pytest.mark.parametrize("frame", FRAMES)
def test_a_settlement_counts_by_its_share_of_area(frame):
    headcount = two_towns(frame).in_crs(frame.crs).count(box(-20_000, -5000, 2500, 5000))
    assert headcount.people == 2000
    table = headcount.settlements.set_index("name")
    assert table["share"].to_dict() == pytest.approx({"W": 1, "E": 0.25})
    assert table["served"].to_dict() == pytest.approx({"W": 1000, "E": 1000})
    assert headcount.no_data_share == pytest.approx(10 / 22.5)


def test_a_neighbour_that_only_touches_is_not_listed():
    assert two_towns().in_crs(HERE.crs).count(WEST).settlements["name"].tolist() == ["W"]


@pytest.mark.parametrize("frame", FRAMES)
def test_a_point_counts_wholly_or_not_at_all(frame):
    census = two_towns(frame, shapes=(Point(-2000, 0), Point(2000, 0))).in_crs(frame.crs)
    assert [census.count(area).people for area in (WEST, EAST, box(-100, -100, 100, 100))] == [1000, 4000, 0]
    assert census.count(Point(90_000, 0).buffer(1000)).people is None


def test_unknown_people_are_not_zero():
    census = two_towns(people=(1000.0, math.nan)).in_crs(HERE.crs)
    with recording() as log:
        both = census.count(WEST | EAST, "the contour")
    assert (both.people, both.unknown, both.no_data_share) == (1000, ("E",), pytest.approx(0.5))
    assert math.isnan(both.settlements["served"][1])
    assert len(log.warnings) == 2
    assert census.count(EAST.buffer(-1)).people is None
    assert census.count(box(50_000, 0, 60_000, 1000)).people is None


def test_an_empty_or_twisted_contour():
    census = two_towns().in_crs(HERE.crs)
    assert census.count(shapely.Polygon()).people == 0
    assert census.count(shapely.Polygon([(0, 0)] * 4)).people == 0
    bow_tie = shapely.Polygon([(0, -5000), (10_000, 5000), (10_000, -5000), (0, 5000)])
    assert census.people(bow_tie) == pytest.approx(2000)


def test_the_served_share_of_a_target():
    share = two_towns().in_crs(HERE.crs).target(box(0, -9000, 90_000, 9000), WEST | EAST)
    assert (share.area_km2, share.served_area_km2, share.area_share) == pytest.approx((200, 100, 0.5))
    assert (share.people, share.served_people, share.people_share) == (5000, 4000, 0.8)


@pytest.mark.parametrize("frame", FRAMES)
def test_a_mask_agrees_with_its_polygon(frame):
    grid, circle = Grid.around(frame, 8000, 50), Point(1000, 0).buffer(6000)
    population = pickle.loads(pickle.dumps(two_towns(frame)))
    exact, by_cells = (
        population.in_crs(frame.crs).count(circle),
        population.on_grid(grid).count(cells_in(circle, grid)),
    )
    assert by_cells.people == pytest.approx(exact.people, rel=0.01)
    assert by_cells.no_data_share == pytest.approx(exact.no_data_share, abs=0.01)


@pytest.mark.parametrize("small", [box(10, 10, 20, 20), Point(15, 15)])
def test_tiles_add_up_and_lose_nobody_smaller_than_a_cell(small):
    population, grid = two_towns(shapes=(WEST, small)), Grid.around(HERE, 12_000, 700)
    tiles = [grid.part(row, column, 10, 10) for row in range(0, 40, 10) for column in range(0, 40, 10)]
    assert sum(population.on_grid(tile).people.sum() for tile in tiles) == pytest.approx(5000)
    assert population.on_grid(grid).count(np.ones(grid.shape, bool)).settlements["share"].tolist() == [1, 1]


def test_shares_by_label():
    grid = Grid.covering(HERE.crs, (-12_000, -6000, 12_000, 6000), 100)
    labels = np.broadcast_to(np.select([grid.x_m < -5000, grid.x_m < 5000], [-1, 0], 2), grid.shape)
    cells = two_towns().on_grid(grid)
    np.testing.assert_allclose(cells.shares_by_label(labels), [[0, 0, 0.5], [0, 1, 0.5], [2, 1, 0.5]])
