"""The survey of the example roof, as other programs read its files."""

import json
import subprocess

import geopandas as gpd
import pandas as pd
import pytest
import rasterio
import shapely

import geoemf
from tests.support import ROOT, program
from tests.writers.office import pdf_pages


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("roof")
    result = geoemf.assess_exposure(ROOT / "examples/rooftop/site.toml")
    geoemf.write_results(result, folder, export="dxf", language="hu", crs="EPSG:23700")
    return folder


def test_gdal_finds_the_boundaries_in_the_dxf_where_the_geopackage_has_them(out):
    command = [program("ogr2ogr"), "-f", "GeoJSON", "/vsistdout/", out / "layers.dxf"]
    features = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["features"]
    for name, column in (("boundaries", "class"), ("barriers", "class"), ("zones", "zone")):
        for value, rows in gpd.read_file(out / "layers.gpkg", layer=name).groupby(column):
            drawn = [
                each["geometry"] for each in features if each["properties"]["Layer"] == f"{name}-{value}"
            ]
            stored = shapely.union_all(rows.geometry if name == "barriers" else rows.boundary)
            assert (
                shapely.union_all([shapely.geometry.shape(each) for each in drawn]).hausdorff_distance(stored)
                < 1e-3
            )


def test_the_tables_the_raster_and_the_report_agree(out):
    barriers, floors = pd.read_csv(out / "barriers.csv"), pd.read_csv(out / "floors.csv")
    assert list(floors.columns[:4]) == ["id", "floor", "quotient", "quotient_bound"]
    roof = floors.query("id == 'office' and floor == 'roof'").iloc[0]
    with rasterio.open(out / "surface.tif") as raster:
        assert raster.read(1, masked=True).max() >= roof["quotient"] > 1
    text = " ".join(pdf_pages(out / "report.pdf"))
    assert all(f"{length_m:.1f}".replace(".", ",") in text for length_m in barriers["barrier_m"])
    assert all(words in text for words in ("Tetőalaprajz", "School", "Roof hatch pont", "1 dB"))
    assert (out / "roof_plan.png").stat().st_size > 10_000
