"""From coordinates to a result, against the mirror."""

import json
import math
import pickle
import shutil
import subprocess

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import geoemf
from tests.download import world
from tests.download.mirror import RELEASE
from tests.support import program, write_terrain

pytestmark = pytest.mark.usefixtures("mirror")
GEOD = Geod(ellps="WGS84")


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def people_per_km2(lat):
    cell = shapely.box(0, lat, 1 / 1200, lat + 1 / 1200)
    return world.PEOPLE_PER_CELL / GEOD.geometry_area_perimeter(cell)[0] * 1e6


def codes(result):
    return {notice.code for notice in result.notices}


def test_two_commands_give_a_plan_inland(cli, mirror, tmp_path):
    site, out = tmp_path / "site.toml", tmp_path / "results"
    assert cli("init", "fm", site, "--lat", 46.05, "--lon", 14.51).status == 0
    typed = site.read_bytes()
    assert cli("plan", site, "--fetch", "--out", out).status == 0
    summary = summary_of(out)
    emin = summary["contours"]["emin"]
    assert emin["population"] == pytest.approx(emin["area_km2"] * people_per_km2(46.05), rel=0.002)
    places = pd.read_csv(out / "settlements.csv", keep_default_na=False).query("contour == 'emin'")
    assert {"Osrednje", '"Mala" Vas', "Nan", "Samota"} <= set(places["name"])
    assert not {"Četrt", "Vrh", "Kmetija", "Daleko"} & set(places["name"])
    assert places.set_index("name").loc["Samota", "population"] == ""
    north = pd.read_csv(out / "test_points.csv").query("kind == 'border' and azimuth_deg == 0")
    assert north["lat"].tolist() == pytest.approx([world.NORTH_BORDER_LAT], abs=1e-5)

    assert [(source["name"], source["version"]) for source in summary["data_sources"]] == [
        ("Overture Maps", RELEASE),
        ("Copernicus DEM", "GLO-30"),
        ("Overture Maps", RELEASE),
        ("GHS-POP", "R2023A, epoch 2025"),
        ("GeoNames", "2031-05-02"),
    ]
    report = subprocess.run([program("pdftotext"), out / "report.pdf", "-"], capture_output=True, check=True)
    for text in (str(summary["credits"]), (out / "map.html").read_text("utf-8"), report.stdout.decode()):
        for words in ("do not incur any liability", "Joint Research Centre", "geonames.org", RELEASE):
            assert words in " ".join(text.split())

    assert not [path for _, path, _ in mirror.requests if "worldcover" in path or "N45" + "_00_E013" in path]
    mirror.requests.clear()
    assert cli("check", site, "--fetch").status == 0
    assert geoemf.compute_plan(site).plan.contours["emin"].population == emin["population"]
    assert not mirror.requests
    assert site.read_bytes() == typed
    assert {path.name for path in tmp_path.iterdir()} == {"site.toml", "results", "cache"}


def test_two_commands_give_a_plan_on_a_coast(cli, tmp_path):
    site, out = tmp_path / "site.toml", tmp_path / "results"
    cli("init", "fm", site, "--lat", "43N0600", "--lon", "5,93")
    assert cli("plan", site, "--fetch", "--out", out, "--no-report").status == 0
    # The antenna is 60 m above the sea, and the land, 30 m high, ends 5.55 km to the south.
    radials = pd.read_csv(out / "radials.csv").set_index("azimuth_deg")
    assert radials.loc[[0, 180], "heff15_m"].tolist() == pytest.approx([30, 60 - 30 * 2.55 / 12], abs=0.5)
    contour = gpd.read_file(out / "layers.gpkg", layer="contours").to_crs(4326).union_all()
    on_land_km2 = abs(GEOD.geometry_area_perimeter(contour.intersection(world.LAND))[0]) / 1e6
    people = summary_of(out)["contours"]["emin"]["population"]
    assert people == pytest.approx(on_land_km2 * people_per_km2(43.12), rel=0.01)
    assert "Port-Sud" in set(pd.read_csv(out / "settlements.csv")["name"])
    border = pd.read_csv(out / "test_points.csv").query("kind == 'border'").set_index("azimuth_deg")
    assert border.loc[180, "lat"] == pytest.approx(world.WATERS_LAT, abs=1e-4)  # and not the shore
    assert border.loc[90, "lon"] == pytest.approx(6.2, abs=1e-4)


def test_two_commands_give_verdicts_for_buildings(cli, mirror, tmp_path):
    site, out = tmp_path / "site.toml", tmp_path / "results"
    cli("init", "mobile", site, "--lat", 46.05, "--lon", 14.51)
    assert cli("exposure", site, "--fetch", "--out", out, "--no-report").status == 0
    # 14 kW EIRP in every direction at 25 m: the limit is reached at about 12 m.
    verdicts = pd.read_csv(out / "buildings.csv").set_index("id")["verdict"].to_dict()
    assert {name: verdicts[name] for name in ("tower", "low", "floors", "church", "guessed", "bare")} == {
        **{"tower": "exceeds", "low": "clear", "floors": "clear", "church": "clear"},
        **{"guessed": "unknown", "bare": "unknown"},
    }
    assert "far" not in verdicts
    assert summary_of(out)["passed"] is False
    assert {path.split("/")[1].split(".")[0] for _, path, _ in mirror.requests} == {
        *("stac", "overturemaps-us-west-2", "copernicus-dem-30m")
    }
    mirror.requests.clear()
    assert geoemf.fetch_data(site, command="exposure").status == {"terrain": "cached", "buildings": "cached"}
    assert not mirror.requests


def test_no_buildings_in_the_source_is_no_pass(new_site):
    site = new_site((46.0, 14.8))
    assert geoemf.fetch_data(site, command="exposure").status["buildings"] == "fetched"
    assert geoemf.assess_exposure(site, zones=False).passed is None


def test_data_fetch_serves_every_command_offline(cli, mirror, new_site, tmp_path):
    site = new_site(world.COAST)
    run = cli("data", "fetch", site)
    assert (run.status, run.out.count(" fetched ")) == (0, 7)
    mirror.requests.clear()
    assert cli("data", "fetch", site).out.count("fetched before") == 7
    for words in (["check"], ["distance"], ["profile", "--lat", 43.08, "--lon", 5.9, "--json"]):
        assert cli(*words, site).status == cli(*words, site, "--fetch").status == 0
    assert cli("dtm", "info", site).status == 0
    result = geoemf.compute_coverage(site, resolution_m=200)
    assert result.gap is None
    assert "fetched-land-cover-unused" in codes(result)
    assert "ESA WorldCover" not in {source.name for source in result.provenance.sources}
    assert "cache" not in pickle.loads(pickle.dumps(result.site)).to_toml()
    assert not mirror.requests


def test_bare_earth_gets_the_land_cover_as_clutter(new_site):
    site = new_site(only=("terrain", "land-cover"), fetch={"terrain": "bare-earth"})
    geoemf.fetch_data(site, command="coverage")
    sources = geoemf.compute_coverage(site, resolution_m=200).provenance.sources
    assert [source.name for source in sources] == ["GEDTM30", "ESA WorldCover"]


def test_nothing_is_fetched_or_used_unasked(cli, mirror, new_site):
    geoemf.fetch_data(new_site(), command="plan")
    mirror.requests.clear()
    neighbour = new_site((46.045, 14.5), name="neighbour.toml")
    run = cli("check", neighbour)
    assert (run.status, "fetch" in run.err) == (2, True)
    assert cli("check", neighbour, "--fetch").status == 0  # from the cache that both share
    assert not mirror.requests


def test_own_data_prevails_even_if_it_comes_later(mirror, new_site, tmp_path):
    write_terrain(tmp_path / "own.tif", 100, *world.INLAND)
    town = shapely.box(14.5, 46.04, 14.52, 46.06)
    gpd.GeoDataFrame({"name": ["Mine"], "population": [777]}, geometry=[town], crs=4326).to_file(
        tmp_path / "t.gpkg"
    )
    own = {"dtm": "own.tif", "settlements": "t.gpkg", "border": "t.gpkg", "buildings": "t.gpkg"}
    status = geoemf.fetch_data(new_site(data=own), command="plan").status
    assert {kind for kind in status if status[kind] != "own"} == {"sea"}
    assert all("overturemaps" in path for _, path, _ in mirror.requests)
    geoemf.fetch_data(new_site(), command="plan")
    result = geoemf.compute_plan(new_site(data=own))
    assert (result.plan.contours["emin"].population, result.plan.station.ground_asl_m) == (777, 100)
    assert result.provenance.sources == ()


def test_own_settlements_without_figures_take_the_grids(new_site, tmp_path):
    town = shapely.box(14.5, 46.04, 14.52, 46.06)  # 24 by 24 cells
    gpd.GeoDataFrame({"name": ["Mine"]}, geometry=[town], crs=4326).to_file(tmp_path / "t.gpkg")
    site = new_site(only=("terrain", "population"), data={"settlements": "t.gpkg"})
    geoemf.fetch_data(site)
    assert geoemf.compute_plan(site).plan.contours["emin"].population == 24 * 24 * world.PEOPLE_PER_CELL


def test_the_folder_that_a_new_site_file_names_is_no_terrain_of_its_own(new_site):
    site = new_site(only=("terrain",), data={"dtm": "terrain"})
    geoemf.fetch_data(site)
    assert "fetched-terrain-for-folder" in codes(geoemf.compute_plan(site))


def test_without_a_grid_the_names_give_no_total(cli, mirror, new_site, tmp_path):
    mirror.files |= {"/jeodpp*": None, "/data.worldpop*": None}
    site = new_site()
    run = cli("data", "fetch", site)
    assert (run.status, run.out.count(" fetched "), "GHS-POP failed" in run.err) == (2, 6, True)
    result = geoemf.compute_plan(site)
    assert result.plan.contours["emin"].population is None
    assert "Osrednje" in set(result.plan.contours["emin"].headcount.settlements["name"])
    assert {"source-failed", "not-fetched"} <= codes(result)
    mirror.files.clear()
    mirror.requests.clear()
    assert cli("data", "fetch", site).status == 0
    assert all("jeodpp" in path for _, path, _ in mirror.requests)
    assert "source-failed" not in codes(geoemf.compute_plan(site))


def test_without_names_the_grid_still_gives_totals(mirror, new_site):
    mirror.files |= {
        "/download.geonames*": None,
        "/stac*": None,
        "/naciscdn*": None,
        "/download.geofabrik*": None,
    }
    site = new_site()
    status = geoemf.fetch_data(site, command="plan").status
    assert {kind for kind in status if status[kind] == "failed"} == {"names", "border", "buildings"}
    emin = geoemf.compute_plan(site).plan.contours["emin"]
    assert emin.population == pytest.approx(emin.area_km2 * people_per_km2(46.05), rel=0.002)


def test_data_of_another_place_or_gone_from_the_cache_is_not_used(mirror, new_site, tmp_path):
    geoemf.fetch_data(new_site(only=("buildings",)))
    nudged = geoemf.assess_exposure(new_site((46.0502, 14.51), only=("buildings",)), zones=False)
    assert len(nudged.buildings) >= 6
    moved = geoemf.assess_exposure(new_site((46.1, 14.51), only=("buildings",)), zones=False)
    assert (moved.buildings, "fetched-elsewhere" in codes(moved)) == (None, True)
    site = new_site(only=("buildings",))
    shutil.rmtree(next((tmp_path / "cache").glob("sites/*/buildings-*")))
    assert "fetched-data-gone" in codes(geoemf.assess_exposure(site, zones=False))
    next((tmp_path / "cache").glob("sites/*/record.json")).write_text('{"datasets": 3', encoding="utf-8")
    assert "fetch-record-damaged" in codes(geoemf.assess_exposure(site, zones=False))
    geoemf.fetch_data(site)
    assert len(geoemf.assess_exposure(site, zones=False).buildings) >= 6


def test_a_site_in_memory_and_its_variants(mirror):
    antenna = {"frequency_mhz": 95.1, "height_agl_m": 30, "erp_w": 20}
    site = geoemf.Site.from_dict({"site": {"lat": 46.05, "lon": 14.51}, "antenna": [antenna]})
    steps = {}
    fetched = geoemf.fetch_data(site, command="exposure", progress=steps.__setitem__)
    assert pickle.loads(pickle.dumps(fetched)) == fetched
    assert steps["Downloading terrain, GLO-30"] == 1
    taller = site.replace(antenna={"height_agl_m": 45})
    assert geoemf.assess_exposure(taller, zones=False).ground.site_m == pytest.approx(360, abs=0.1)


def test_a_stronger_station_gets_a_wider_area(mirror, new_site):
    def tiles(erp_w):
        geoemf.fetch_data(new_site(only=("terrain",), antenna={"erp_w": erp_w}), command="plan")
        return {path for _, path, _ in mirror.requests if path.endswith(".tif")}

    assert len(tiles(20)) == 2
    assert len(tiles(20_000)) == 6
    result = geoemf.compute_plan(new_site(only=("terrain",), antenna={"erp_w": 20_000}))
    assert math.isclose(result.plan.shadow.unknown_share, 0)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("init", "fm", "x.toml", "--lat", 46), "both --lat and --lon"),
        (("init", "fm", "x.toml", "--lat", 146, "--lon", 14), "146"),
        (("data", "fetch", "x.toml"), "x.toml"),
        (("data", "fetch", "site.toml", "--radius-km", 0), "above 0"),
        (("data", "fetch", "site.toml", "--radius-km", 5000), "limit of 1,000"),
    ],
)
def test_bad_requests(cli, new_site, tmp_path, monkeypatch, words, message):
    new_site()
    monkeypatch.chdir(tmp_path)
    run = cli(*words)
    assert (run.status, message in run.err, (tmp_path / "x.toml").exists()) == (2, True, False)


def test_bad_settings(cli, new_site, tmp_path, monkeypatch):
    site = new_site()
    monkeypatch.setenv("GEOEMF_DOWNLOAD_DIR", str(site))
    assert "Cannot write to the cache" in cli("data", "fetch", site).err
    monkeypatch.setenv("GEOEMF_MIRROR", "my-mirror")
    assert "Start GEOEMF_MIRROR with" in cli("data", "fetch", site).err
