"""`geoemf dtm fetch` against a stand-in for the Copernicus bucket."""

import json
import math
import re

import numpy as np
import pytest

from geoemf.download.api.terrain import tiles_around, tiles_in
from geoemf.download.net import http
from geoemf.terrain.mosaic import Terrain
from tests.download.mirror import flat_tiles, stem
from tests.loopback import serving

LAND = {(47, 19): 100, (47, 20): 200, (48, 19): 300, (48, 20): 400, (43, 7): 50, (-29, -72): 70}
OZD_TILE = "/Copernicus_DSM_COG_10_N48_00_E020_00_DEM/Copernicus_DSM_COG_10_N48_00_E020_00_DEM.tif"


@pytest.fixture(scope="module")
def bucket():
    files = flat_tiles(LAND)
    elsewhere = [(south, west) for south in (*range(-90, -40), *range(60, 84)) for west in range(-180, 180)]
    return files | {"/tileList.txt": "".join(f"{stem(*t)}\r\n" for t in [*LAND, *elsewhere]).encode()}


@pytest.fixture(autouse=True)
def server(bucket, monkeypatch, tmp_path):
    with serving(dict(bucket)) as server:
        monkeypatch.setenv("GEOEMF_DTM_URL", server.url)
        monkeypatch.setenv("GEOEMF_DOWNLOAD_DIR", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(http, "RETRY_WAITS_SECONDS", (0, 0, 0))
        yield server


@pytest.fixture
def fetch(cli, tmp_path):
    return lambda *arguments: cli("dtm", "fetch", *arguments, "--out", tmp_path / "dtm")


def sea_tiles(folder):
    return json.loads((folder / "geoemf-terrain.json").read_text(encoding="utf-8"))["sea_tiles"]


def test_a_site_gets_its_terrain_once(cli, server, tmp_path):
    site = tmp_path / "ozd.toml"
    site.write_text(
        '[site]\nlat = 48.2475\nlon = 20.29\n[data]\ndtm = "terep é"\n'
        "[[antenna]]\nfrequency_mhz = 95.1\nheight_agl_m = 30\nerp_w = 250\n",
        encoding="utf-8",
    )
    first = cli("dtm", "fetch", site)
    assert first.status == 0
    assert "surface model" in first.err
    assert "Airbus Defence and Space" in first.out
    terrain = Terrain.open(tmp_path / "terep é")
    assert terrain.heights_m([47.9, 47.9, 48.5, 48.5], [19.8, 20.5, 19.8, 20.5]).tolist() == [
        100,
        200,
        300,
        400,
    ]
    assert terrain.is_surface_model
    assert "WorldDEM-30" in terrain.attributions[0]
    assert "do not incur any liability" in terrain.attributions[0]
    server.requests.clear()
    assert "Already there: N47E019" in cli("dtm", "fetch", site).out
    assert not server.requests


def test_the_command_in_a_missing_terrain_error_mends_it(cli, fetch, tmp_path):
    fetch("--tiles", "n48e020")
    error = Terrain.open(tmp_path / "dtm").missing_error("a radial", 47.5, 20.5)
    assert cli(*re.search(r"geoemf (dtm fetch .*)", str(error))[1].split()).status == 0
    assert Terrain.open(tmp_path / "dtm").heights_m(47.5, 20.5) == 200


def test_unlisted_tiles_are_recorded_as_sea(fetch, tmp_path):
    assert "Open sea: N42E007" in fetch("--bounds", 7.2, 42.5, 7.8, 43.9).out
    assert fetch("--lat", -28.5, "--lon", -71.95, "--radius-km", 10).status == 0
    assert sea_tiles(tmp_path / "dtm") == ["N42E007", "S29W073"]
    heights_m = Terrain.open(tmp_path / "dtm").heights_m([42.5, 43.5, -28.5, 41.5], [7.5, 7.5, -71.5, 7.5])
    np.testing.assert_array_equal(heights_m, [0, 50, 70, math.nan])


@pytest.mark.parametrize("tile", ["N40E044", "N38E049", "N41E043", "N42E050"])
def test_withheld_land_and_the_caspian_are_not_sea(fetch, tmp_path, tile):
    run = fetch("--tiles", f"{tile},N48E020")
    assert run.status == 2
    assert f"{tile}, which is not ocean" in run.err
    assert sea_tiles(tmp_path / "dtm") == []
    assert len(list((tmp_path / "dtm").glob("*.tif"))) == 1


@pytest.mark.parametrize("fault", ["wrong address", "partial mirror", "login page", "listed but gone"])
def test_a_404_never_becomes_sea(fetch, server, tmp_path, fault):
    del server.files[OZD_TILE]
    lists = {"partial mirror": stem(47, 19).encode(), "login page": b"<html>Sign in</html>"}
    server.files["/tileList.txt"] = lists.get(fault, server.files["/tileList.txt"])
    run = fetch("--tiles", "N48E020", "--base-url", server.url + "/typo" * (fault == "wrong address"))
    assert run.status == 2
    assert "N48E020 could not be downloaded" in run.err
    assert "404" in run.err
    assert sea_tiles(tmp_path / "dtm") == []


def test_passing_faults_are_retried(fetch, server, tmp_path):
    server.faults = {OZD_TILE: [503, "cut", "garbled"], "/tileList.txt": ["cut", 429]}
    assert fetch("--tiles", "N48E020").status == 0
    assert [path.read_bytes() for path in (tmp_path / "dtm").glob("*.tif")] == [server.files[OZD_TILE]]


@pytest.mark.parametrize("body", ["page", "half a file", "another tile"])
def test_an_unsound_file_is_not_kept(fetch, server, tmp_path, body):
    neighbour = server.files[OZD_TILE.replace("E020", "E019")]
    bodies = {"page": b"<html>", "half a file": server.files[OZD_TILE][:-30], "another tile": neighbour}
    server.files[OZD_TILE] = bodies[body]
    run = fetch("--tiles", "N48E020,N47E020")
    assert run.status == 2
    assert "in 4 tries" in run.err
    assert {path.name for path in (tmp_path / "dtm").iterdir()} == {
        f"{stem(47, 20)}.tif",
        "geoemf-terrain.json",
    }


def test_files_in_the_folder_are_never_replaced(fetch, server, tmp_path):
    (tmp_path / "dtm").mkdir()
    (tmp_path / "dtm" / "N47E020.hgt").write_bytes(b"the user's own")
    assert "Already there: N47E020" in fetch("--tiles", "N47E020").out
    (tmp_path / "dtm" / f"{stem(48, 20)}.tif").write_bytes(b"II*")
    assert "is damaged" in fetch("--tiles", "N48E020").err
    assert not server.requests


def test_the_default_folder_is_the_cache(cli, tmp_path, monkeypatch):
    monkeypatch.delenv("GEOEMF_DOWNLOAD_DIR")
    monkeypatch.setenv("GEOEMF_CACHE_DIR", str(tmp_path))
    assert cli("dtm", "fetch", "--tiles", "N48E020").status == 0
    assert (tmp_path / "terrain" / f"{stem(48, 20)}.tif").is_file()


def test_a_server_that_is_down(fetch, server, tmp_path):
    server.faults = {"/tileList.txt": [503] * 4}
    run = fetch("--tiles", "N42E007")
    assert (run.status, "503" in run.err, (tmp_path / "dtm").exists()) == (2, True, False)


def test_tiles_across_180_degrees():
    assert tiles_in((179.5, -17, -179.5, -16)) == ["S17E179", "S17W180"]
    assert tiles_around(-16.5, 179.95, 20) == ["S17E179", "S17W180"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "in one way"),
        (("--lat", 48), "in one way"),
        (("--tiles", "N48E20"), "not a tile name"),
        (("--tiles", "N48E020", "--radius-km", 5), "--radius-km goes with"),
        (("--lat", 48, "--lon", 20, "--radius-km", "nan"), "above 0"),
        (("--lat", 48, "--lon", 20, "--radius-km", 50_000), "limit of 1,000"),
        (("--bounds", 19, 48, 20, 47), "west, south, east and north"),
        (("--bounds", -180, -90, 180, -50), "limit of 3,000"),
        (("--tiles", "N48E020", "--base-url", "127.0.0.1"), "no web address"),
    ],
)
def test_bad_requests(fetch, arguments, message):
    run = fetch(*arguments)
    assert run.status == 2
    assert message in run.err
