"""The quick ways to try variants give what the plain ways do."""

import json

import geopandas as gpd
import pandas as pd
import pytest

import geoemf
from geoemf.readers.vector import gdal, osm
from tests.app.browsing import sample_in
from tests.support import write_terrain

ANTENNA = {"frequency_mhz": 900, "height_agl_m": 12, "erp_w": 5000}


def moved(site, north_deg):
    return site.replace(site={"lat": site.location.lat + north_deg})


def people(contours):
    return {name: (contour.population, contour.area_km2) for name, contour in contours.items()}


def test_a_plan_from_kept_inputs_and_its_contours_alone_are_the_plain_plan(tmp_path, monkeypatch):
    site, cache = geoemf.load_site(sample_in(tmp_path) / "plan.toml"), geoemf.InputCache()
    plain = geoemf.compute_plan(moved(site, 1e-4))
    with cache.in_use():
        geoemf.compute_plan(site)
        monkeypatch.setattr(gdal, "read_features", lambda *_: pytest.fail("A layer was read again."))
        monkeypatch.setattr(geoemf.Terrain, "open", None)
        kept, alone = geoemf.compute_plan(moved(site, 1e-4)), geoemf.compute_contours(moved(site, 1e-4))
    assert people(kept.plan.contours) == people(alone.contours) == people(plain.plan.contours)
    assert (kept.check, kept.provenance) == (plain.check, plain.provenance)
    preview = json.loads(json.dumps(geoemf.preview_results(kept, language="hu"), allow_nan=False))
    assert [rule["verdict"] for rule in preview["rules"]] == [each.verdict for each in plain.check.findings]
    assert preview["warnings"] == [notice.text("hu") for notice in plain.notices]


def street_of_houses(path, count):
    """Northward from 47° N 19° E, one every 0.001°. Only the last has a height."""
    nodes, ways = [], []
    for house in range(1, count + 1):
        corners = [
            (47 + house / 1000 + up, 19 + across)
            for up, across in ((0, 0), (0, 1e-4), (1e-4, 1e-4), (1e-4, 0))
        ]
        nodes += [
            f'<node id="{4 * house + n}" lat="{lat}" lon="{lon}"/>' for n, (lat, lon) in enumerate(corners)
        ]
        refs = "".join(f'<nd ref="{4 * house + n % 4}"/>' for n in range(5))
        tags = '<tag k="building" v="house"/>' + '<tag k="height" v="5"/>' * (house == count)
        ways.append(f'<way id="{house}">{refs}{tags}</way>')
    path.write_text(f'<osm version="0.6">{"".join(nodes + ways)}</osm>', encoding="utf-8")


@pytest.mark.parametrize(("north_deg", "reads"), [(0.002, 1), (0.4, 2)])
def test_a_kept_extract_gives_each_window_its_own_buildings(tmp_path, monkeypatch, north_deg, reads):
    street_of_houses(tmp_path / "street.osm", 700)
    tables = {"site": {"lat": 47, "lon": 19}, "antenna": ANTENNA, "data": {"buildings": "street.osm"}}
    site, calls, read = geoemf.Site.from_dict(tables, tmp_path), [], osm._objects
    plain = geoemf.assess_exposure(moved(site, north_deg), zones=False)
    monkeypatch.setattr(osm, "_objects", lambda *given: calls.append(given) or read(*given))
    with geoemf.InputCache().in_use():
        geoemf.assess_exposure(site, zones=False)
        kept = geoemf.assess_exposure(moved(site, north_deg), zones=False)
    assert 0 < len(plain.buildings) < 700
    pd.testing.assert_frame_equal(kept.buildings, plain.buildings)
    assert (kept.provenance, len(calls)) == (plain.provenance, reads)


def test_a_changed_file_or_side_file_is_read_again(tmp_path):
    def write_house(name, height_m):
        outline = gpd.GeoSeries.from_wkt(
            ["POLYGON ((19 47.001, 19.0001 47.001, 19 47.0011, 19 47.001))"], crs=4326
        )
        gpd.GeoDataFrame({"height": [height_m]}, geometry=outline).to_file(tmp_path / name)

    write_house("house.shp", 5)
    write_house("taller.shp", 40)
    write_terrain(tmp_path / "dtm.tif", 100, cells=51)
    data = {"buildings": "house.shp", "dtm": "dtm.tif"}
    site = geoemf.Site.from_dict({"site": {"lat": 47, "lon": 19}, "antenna": ANTENNA, "data": data}, tmp_path)
    with geoemf.InputCache().in_use():
        geoemf.assess_exposure(site, zones=False)
        (tmp_path / "taller.dbf").replace(tmp_path / "house.dbf")
        write_terrain(tmp_path / "dtm.tif", 300, cells=51)
        house = geoemf.assess_exposure(site, zones=False).buildings.iloc[0]
    assert (house["height_m"], house["base_m"]) == (40, pytest.approx(300, abs=1))
