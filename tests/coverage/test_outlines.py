import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis.extra.numpy import arrays

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid
from geoemf.coverage.outlines import arcs, on_rim, outline


@settings(derandomize=True, deadline=None, max_examples=100)
@given(arrays(bool, (9, 9)))
def test_an_outline_is_valid_and_holds_exactly_its_cells(mask):
    grid = Grid.around(LocalFrame(47, 19), 200, 50)
    polygons = outline(mask, grid)
    assert polygons.is_valid
    assert np.array_equal(shapely.contains_xy(polygons, *np.meshgrid(grid.x_m, grid.y_m)), mask)


def test_a_half_disc_reaches_half_of_the_rim():
    grid = Grid.around(LocalFrame(47, 19), 5000, 50)
    east_m, north_m = np.meshgrid(grid.x_m, grid.y_m)
    disc = np.hypot(east_m, north_m) <= 5000
    assert on_rim(disc, grid, 5000).all()
    cut = arcs(on_rim(disc & (north_m > 0), grid, 5000), 5000)
    assert cut.length == pytest.approx(np.pi * 5000, rel=0.01)
    assert cut.bounds[1] > 0
