import subprocess

import numpy as np
import pytest
import rasterio

from geoemf.terrain.mosaic import Terrain
from tests.support import program, shared, write_terrain


def test_info_tells_cover_cells_and_heights(cli):
    run = cli("dtm", "info", shared("terrain/hungary-north"))
    assert run.status == 0
    for fact in (
        "10 rasters",
        "EPSG:4326",
        "47.9996 to 50.0004",
        "17.9996 to 23.0004",
        "92.7 m",
        "surface model",
    ):
        assert fact in run.out


def test_build_makes_a_50_m_cog_that_agrees_with_gdalwarp(cli, tmp_path):
    tile = shared("terrain/hungary-north/N48E020.hgt")
    out = tmp_path / "dtm.tif"
    run = cli("dtm", "build", tile, "--out", out, "--crs", "EPSG:23700", "--bounds", 20.2, 47.95, 20.5, 48.3)
    assert run.status == 0
    assert "left empty" in run.err
    with rasterio.open(out) as built:
        assert (built.res, built.crs.to_epsg()) == ((50, 50), 23700)
        assert built.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        heights_m, bounds = built.read(1), map(str, built.bounds)
    warp = [
        "-q",
        "-t_srs",
        "EPSG:23700",
        "-tr",
        "50",
        "50",
        "-te",
        *bounds,
        "-r",
        "bilinear",
        "-et",
        "0",
        "-ot",
        "Float32",
    ]
    subprocess.run([program("gdalwarp"), *warp, tile, tmp_path / "gdal.tif"], check=True)
    with rasterio.open(tmp_path / "gdal.tif") as warped:
        expected_m = warped.read(1, masked=True).filled(np.nan)
    assert np.isnan(heights_m[-1]).all()
    assert np.mean(np.isnan(heights_m) != np.isnan(expected_m)) < 1e-3
    assert np.nanmax(np.abs(heights_m - expected_m)) < 1
    assert Terrain.open(out).is_surface_model


@pytest.mark.parametrize(("lon", "epsg"), [(-71.5, 32719), (180, 32701)])
def test_build_defaults_to_the_utm_zone(cli, tmp_path, lon, epsg):
    source = write_terrain(tmp_path / "t.tif", 70, lat=-28.5, lon=lon, half_size_deg=0.05)
    assert cli("dtm", "build", source, "--out", tmp_path / "o.tif").status == 0
    with rasterio.open(tmp_path / "o.tif") as built:
        assert built.crs.to_epsg() == epsg
        assert np.mean(np.isclose(built.read(1), 70)) > 0.9


def test_build_refuses_too_many_cells_and_spares_its_source(cli, tmp_path):
    source = write_terrain(tmp_path / "t.tif", 70)
    before = source.read_bytes()
    assert (
        "limit of 400,000,000"
        in cli("dtm", "build", source, "--resolution-m", 1, "--out", tmp_path / "o.tif").err
    )
    assert "did not write" in cli("dtm", "build", source, "--resolution-m", 500, "--out", source).err
    assert source.read_bytes() == before


def test_options_that_a_site_file_would_pass_over_are_refused(cli, tmp_path):
    assert "under [data]" in cli("dtm", "info", tmp_path / "site.toml", "--dtm-unit", "ft").err
