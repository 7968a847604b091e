"""A Copernicus tile stops half a cell short of its south and east edges, and leaves that strip to the next."""

import json

import numpy as np
import pytest
import rasterio
from affine import Affine

from geoemf.terrain.mosaic import Terrain
from tests.support import write_raster

SECOND = 1 / 3600
SEA = ["N42E005", "N42E006"]


def write_tile(folder, south, west, height_m=0.0, cells=3600, void=None):
    heights_m = np.full((cells, cells), height_m, "float32")
    if void:
        heights_m[void] = np.nan
    transform = Affine(1 / cells, 0, west - 0.5 / cells, 0, -1 / cells, south + 1 + 0.5 / cells)
    write_raster(
        folder / f"{south}_{west}.tif", heights_m, transform, tiled=True, compress="deflate", zlevel=1
    )


@pytest.fixture(scope="module")
def toulon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("terrain")
    write_tile(folder, 43, 5)
    write_tile(folder, 43, 6)
    return folder


def test_effective_heights_at_a_flat_coast_are_the_masts(cli, toulon):
    place = ("--dtm", toulon, "--lat", 43.10, "--lon", 5.93, "--height-agl-m", 30, "--csv")
    rows = cli("heff", *place, "--sea-tiles", ",".join(SEA)).out.splitlines()[1:]
    assert [float(row.split(",")[1]) for row in rows] == [30] * 36
    assert "no terrain for the radials" in cli("heff", *place).err


def test_a_plan_at_the_coast(cli, toulon, tmp_path):
    site = tmp_path / "site.toml"
    site.write_text(
        f"[site]\nlat = 43.10\nlon = 5.93\n[data]\ndtm = {json.dumps(str(toulon))}\nsea_tiles = {SEA}\n"
        "[[antenna]]\nfrequency_mhz = 95.1\nheight_agl_m = 30\nerp_w = 250\n",
        encoding="utf-8",
    )
    assert cli("check", site).status == 0


def test_a_dtm_built_across_the_edge_has_no_gap(cli, toulon, tmp_path):
    area = ("--bounds", 5.9, 42.95, 6.1, 43.05, "--sea-tiles", ",".join(SEA))
    assert cli("dtm", "build", toulon, *area, "--out", tmp_path / "dtm.tif").status == 0
    with rasterio.open(tmp_path / "dtm.tif") as file:
        assert np.all(file.read(1, masked=True).filled(np.nan) == 0)


@pytest.mark.parametrize(
    ("sea", "expected_m"),
    [
        (["N42E005"], [0, np.nan, 0]),
        (["N43E006"], [np.nan, 0, 0]),
        (["N42E006"], [np.nan, np.nan, 0]),
        (["N44E005", "N43E004"], [np.nan] * 3),
    ],
)
def test_only_the_strip_beside_known_sea_is_sea(tmp_path, sea, expected_m):
    write_tile(tmp_path, 43, 5, 20, cells=1200, void=np.s_[1000:, 200:400])
    terrain, strip = Terrain.open(tmp_path, sea_tiles=sea), 1.4 * SECOND
    heights_m = terrain.heights_m([43 + strip, 43.5, 43 + strip], [5.5, 6 - strip, 6 - strip])
    np.testing.assert_array_equal(heights_m, expected_m)
    assert np.isnan(terrain.heights_m(43 + 1.6 * SECOND, 5.25))  # a large void that reaches the shore


def test_a_finer_neighbour_leaves_no_gap(tmp_path):
    """GLO-90 stops 1.5″ short of the edge, and GLO-30 beside it starts only 0.5″ early."""
    write_tile(tmp_path, 41, 44, 900, cells=1200)
    write_tile(tmp_path, 40, 44, 910)
    heights_m = Terrain.open(tmp_path).heights_m(41 + np.array([2, 1, 0]) * SECOND, 44.5)
    assert heights_m.tolist() == [900, 910, 910]
