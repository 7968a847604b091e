import subprocess

import numpy as np
import pytest
import rasterio

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Grid, Raster
from geoemf.errors import InputError
from geoemf.terrain.mosaic import Terrain
from geoemf.terrain.visibility import Sight, viewshed
from tests.support import program, shared, write_raster

GRID = Grid.around(LocalFrame(47, 19), 40_000, 200)
EAST_M, NORTH_M = np.meshgrid(GRID.x_m, GRID.y_m)
RANGE_M = np.hypot(EAST_M, NORTH_M)


@pytest.mark.parametrize(("earth_factor", "km_per_root_m"), [(4 / 3, 4.122), (1, 3.570)])
def test_smooth_earth_ends_at_the_radio_horizon(earth_factor, km_per_root_m):
    flat = Raster(GRID, np.zeros(GRID.shape))
    sight = viewshed(flat, tx_asl_m=25, rx_height_m=9, earth_factor=earth_factor).values
    horizon_m = 1000 * km_per_root_m * (5 + 3)
    assert (sight[RANGE_M / horizon_m < 0.995] == Sight.VISIBLE).all()
    assert (sight[RANGE_M / horizon_m > 1.005] == Sight.HIDDEN).all()


@pytest.mark.parametrize(("east", "north"), [(1, 0), (-1, 0), (0, 1), (0, -1)])
def test_wall_casts_the_shadow_of_similar_triangles(east, north):
    ahead_m = east * EAST_M + north * NORTH_M
    ground = Raster(GRID, np.where(ahead_m == 2000, 60.0, 0.0))
    sight = viewshed(ground, tx_asl_m=100, rx_height_m=5, earth_factor=1e9).values
    is_shadow = (ahead_m > 2000) & (ahead_m < 2000 * 95 / 40)
    faces_wall = np.abs(north * EAST_M + east * NORTH_M) < np.abs(
        ahead_m
    )  # a glancing ray skips so thin a wall
    assert np.array_equal(sight[faces_wall] == Sight.HIDDEN, is_shadow[faces_wall])


def test_what_lies_behind_missing_terrain_is_unknown():
    ground = np.where(np.hypot(EAST_M - 10_000, NORTH_M) < 1000, np.nan, 0)
    sight = viewshed(Raster(GRID, ground), tx_asl_m=500).values
    off_axis = np.abs(np.arctan2(NORTH_M, EAST_M))
    assert (sight[(EAST_M > 10_000) & (off_axis < 0.08)] == Sight.UNKNOWN).all()
    assert (sight[(EAST_M < 8800) | (off_axis > 0.13)] == Sight.VISIBLE).all()


def test_refuses_a_grid_without_a_middle_and_a_height_that_is_no_number():
    with pytest.raises(InputError, match="middle cell"):
        viewshed(Raster(GRID.part(0, 0, 4, 4), np.zeros((4, 4))), tx_asl_m=10)
    with pytest.raises(InputError, match="tx_asl_m = nan"):
        viewshed(Raster(GRID, np.zeros(GRID.shape)), tx_asl_m=np.nan)


@pytest.mark.parametrize(("lat", "lon"), [(48.2475, 20.29), (48.6, 20.5), (48.783, 20.987)])
def test_agrees_with_gdal_viewshed(tmp_path, lat, lon):
    grid = Grid.around(LocalFrame(lat, lon), 25_000, 50)
    ground = Terrain.open([shared("terrain/hungary-north")]).on_grid(grid)
    write_raster(tmp_path / "ground.tif", ground.values, grid.transform, grid.crs)
    options = ["-q", "-ox", "0", "-oy", "0", "-oz", "60", "-tz", "10", "-cc", "0.75", "-vv", "1"]
    subprocess.run([program("gdal_viewshed"), *options, "ground.tif", "seen.tif"], cwd=tmp_path, check=True)
    with rasterio.open(tmp_path / "seen.tif") as file:
        theirs = file.read(1)
    ours = viewshed(ground, tx_asl_m=ground.values[500, 500] + 60).values
    assert np.mean(ours == theirs) >= 0.98
