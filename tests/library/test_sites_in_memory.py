"""Building, varying and saving a site from Python."""

import math
import pickle
import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import geoemf
from geoemf import InputError, Site
from tests.support import ROOT, write_terrain

ANTENNA = {"frequency_mhz": 95.1, "height_agl_m": 30, "erp_w": 1000}
TABLES = {"site": {"name": "Hill", "lat": 47, "lon": 19}, "antenna": [ANTENNA], "plan": {"heff15_m": 100}}
SITE_FILES = [*ROOT.glob("examples/*/site.toml"), *ROOT.glob("geoemf/sample/*.toml")]


def villages(**columns):
    """One beside the mast, and one that no 1 kW station reaches."""
    places = shapely.points([(19.01, 47), (21.5, 47)])
    table = {"name": ["wien", "Far"], "population": [700, 50]} | columns
    return gpd.GeoDataFrame(table, geometry=places, crs=4326)


def people(site):
    return geoemf.compute_plan(site).plan.contours["emin"].population


def test_a_site_from_a_dictionary_is_calculated():
    # 1 kW ERP meets 2 W/m² at 8.08 m.
    assert geoemf.compute_distance(Site.from_dict(TABLES)).approach_distance_m == pytest.approx(
        8.08, abs=0.005
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"antenna": [ANTENNA | {"height_agl_m": -30}]}, "height_agl_m = -30"),
        ({"antenna": {"erp_w": math.nan}}, "erp_w"),
        ({"antenna": {"hieght_agl_m": 3}}, "Did you mean 'height_agl_m'"),
        ({"antenna": []}, "antenna"),
        ({"plans": {}}, "Did you mean 'plan'"),
        ({"site": {"lat": None}}, "'lat' is missing"),
        ({"data": {"settlements": pd.DataFrame({"name": ["A"]})}}, "settlements.*no geometry"),
        ({"data": {"stations": villages()}}, "stations.*path"),
        ({"data": {"dtm": 7}}, "dtm"),
    ],
)
def test_a_change_is_checked_as_a_file_is(change, words):
    with pytest.raises(InputError, match=words):
        Site.from_dict(TABLES).replace(**change)


def test_a_mapping_merges_none_removes_and_a_list_replaces():
    site = Site.from_dict(TABLES).replace(plan={"assigned": {"erp_dbw": 24, "height_agl_m": 30}})
    changed = site.replace(
        site={"name": None, "lon": np.float64(20)}, plan={"assigned": {"erp_dbw": 20}}, antenna=[ANTENNA] * 2
    )
    assert (changed.location.name, changed.location.lat, changed.location.lon) == ("Site", 47, 20)
    assert (changed.plan.assigned.erp_dbw, changed.plan.assigned.height_agl_m) == (20, 30)
    assert (len(site.antennas), len(changed.antennas), site.plan.assigned.erp_dbw) == (1, 2, 24)
    assert changed.replace(plan=None).plan.assigned is None
    with pytest.raises(InputError, match="give the whole list"):
        changed.replace(antenna={"erp_w": 1})


def test_later_changes_to_what_was_given_do_not_reach_the_site():
    antenna, layer = dict(ANTENNA), villages()
    site = Site.from_dict(TABLES | {"antenna": [antenna], "data": {"settlements": layer}})
    antenna["erp_w"], layer["population"] = 1, 0
    assert site.replace().antennas[0].erp_w == 1000
    assert people(site) == 700


@pytest.mark.parametrize("path", SITE_FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_saved_text_loads_as_the_same_site(path, tmp_path):
    site = geoemf.load_site(shutil.copy(path, tmp_path))
    for variant in (site, site.replace(site={"name": 'A "b"\n\\ő'}), site.replace(antenna=site.antennas[:1])):
        (tmp_path / "saved.toml").write_text(variant.to_toml(), encoding="utf-8")
        assert geoemf.load_site(tmp_path / "saved.toml") == variant


def test_relative_paths_start_at_the_base_folder_once(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    eov = {"x": 649439.1, "y": 239562.9, "crs": "EPSG:23700"}
    site = Site.from_dict(TABLES | {"site": eov, "data": {"dtm": "terrain"}}, "project").replace(plan=None)
    assert [path.as_posix() for path in site.data.dtm] == ["project/terrain"]
    assert 'dtm = "terrain"' in site.to_toml()
    assert "lat" not in site.to_toml()


def test_a_terrain_in_memory_gives_what_its_file_gives_and_cannot_be_saved(tmp_path):
    path = write_terrain(tmp_path / "dtm.tif", lambda lat, lon: 200 + 300 * (lon - 19), cells=101)
    by_path = Site.from_dict(TABLES | {"data": {"dtm": path}, "plan": {}})
    by_object = by_path.replace(data={"dtm": geoemf.Terrain.open(path)})
    first, second = (geoemf.compute_plan(site) for site in (by_path, pickle.loads(pickle.dumps(by_object))))
    assert first.plan.contours["emin"].polygon == second.plan.contours["emin"].polygon
    assert str(path) in second.provenance.inputs
    with pytest.raises(InputError, match=r"\[data\] dtm is an object in memory"):
        by_object.to_toml()


@pytest.mark.parametrize(
    "form",
    [
        lambda layer: layer,
        lambda layer: layer.to_crs(23700),
        lambda layer: layer.set_index("name"),
        lambda layer: layer.set_axis([4, 4]).rename_geometry("shape"),
        lambda layer: layer.astype({"name": "category", "population": "Int64"}),
        lambda layer: {"path": layer.rename(columns={"population": "n"}), "columns": {"population": "n"}},
        lambda layer: {"path": layer.set_crs(None, allow_override=True), "crs": "EPSG:4326"},
        lambda layer: {"path": layer.assign(tags=[["a"], {}]), "where": "population > 100"},
    ],
)
def test_a_geodataframe_stands_for_a_layer(form):
    assert people(Site.from_dict(TABLES | {"data": {"settlements": form(villages())}})) == 700


def test_a_geodataframe_is_checked_recorded_and_left_alone():
    layer = villages()
    site = Site.from_dict(TABLES | {"data": {"settlements": layer}})
    other = site.replace(data={"settlements": villages(population=[701, 50])})
    digests = [
        geoemf.compute_plan(one).provenance.inputs["[data] settlements"] for one in (site, site, other)
    ]
    assert digests[0] == digests[1] != digests[2]
    assert_geodataframe_equal(layer, villages())
    with pytest.raises(InputError, match=r"\[data\] settlements.*CRS"):
        people(site.replace(data={"settlements": layer.set_crs(None, allow_override=True)}))
    with pytest.raises(InputError, match=r"\[data\] settlements is an object in memory"):
        site.to_toml()


def test_a_changed_site_does_not_pass_for_its_file():
    site = geoemf.load_site(ROOT / "examples/kisber/site.toml")
    inputs = [
        geoemf.compute_distance(one).provenance.inputs for one in (site, site.replace(site={"name": "B"}))
    ]
    assert ["site in memory" in one for one in inputs] == [False, True]
