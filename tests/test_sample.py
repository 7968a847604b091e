import numpy as np
import pytest
import rasterio
import shapely

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.geo.shapes import reproject
from geoemf.population.inputs.gazetteer import read_gazetteer
from geoemf.population.inputs.settlements import read_settlements
from geoemf.readers.buildings.layer import read_buildings
from geoemf.readers.vector.layer import read_area
from geoemf.site.site_file import load_site
from scripts.sample_maker import radio, relief, streets
from scripts.sample_maker.__main__ import SEED
from tests.support import ROOT, shared

SAMPLE = ROOT / "geoemf" / "sample"


def test_the_terrain_is_a_small_cog_of_50_m():
    assert (SAMPLE / "dtm.tif").stat().st_size < 3e6
    with rasterio.open(SAMPLE / "dtm.tif") as dtm:
        assert dtm.res == (50, 50)
        assert dtm.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert not dtm.read(1, masked=True).mask.any()


@pytest.mark.parametrize("name", ["plan.toml", "exposure.toml"])
def test_each_site_says_that_it_is_invented(name):
    assert "Invented" in load_site(SAMPLE / name).data.notice


def test_the_settlements_fill_the_country_as_far_as_the_terrain_goes():
    data = load_site(SAMPLE / "plan.toml").data
    home = reproject(read_area(data.border), WGS84, relief.CRS_CODE) & shapely.box(*relief.GRID.bounds)
    settlements = read_settlements(data.settlements).to_crs(relief.CRS_CODE)
    assert settlements.area.sum() == pytest.approx(home.area, rel=1e-6)
    assert settlements["name"].is_unique
    assert settlements["name"].str.contains("ő").any()
    assert settlements["name"].str.contains("ű").any()


def test_no_settlement_has_a_real_name():
    real = set(read_gazetteer(shared("places/IrszHnk.csv"))["name"])
    assert not real & set(read_settlements(load_site(SAMPLE / "plan.toml").data.settlements)["name"])


def test_the_shipped_patterns_and_stations_are_the_makers(tmp_path):
    radio.write_patterns(tmp_path)
    radio.write_stations(load_site(SAMPLE / "plan.toml").location, tmp_path / "stations.csv")
    for made in tmp_path.iterdir():
        assert made.read_text(encoding="utf-8") == (SAMPLE / made.name).read_text(encoding="utf-8")


def test_the_town_follows_from_the_seed():
    shipped = read_buildings(load_site(SAMPLE / "exposure.toml").data.buildings)
    made = streets.make_town(np.random.default_rng([SEED, 2]), (0, 0))
    assert len(shipped) > 300
    assert shipped["use"].tolist() == made["building"].tolist()
