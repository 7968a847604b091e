"""Every download, damaged in seeded ways, gives a notice that names its source, and never data."""

import random

import pytest

import geoemf
from tests.download import world
from tests.download.mirror import copernicus_path, ghs_path, published, zipped
from tests.loopback import ERROR_PAGE

NO_OVERTURE = ("/stac*",)
# A part of the damaged file's path; its kind and source; and what is hidden, so that no other source helps.
DOWNLOADS = [
    ("COG_10_N46_00_E014", "terrain", "Copernicus DEM", ("/copernicus-dem-90*", "/s3.open*")),
    ("COG_30_N46_00_E014", "terrain", "Copernicus DEM", ("/copernicus-dem-30*", "/s3.open*")),
    ("gedtm", "terrain", "GEDTM30", ("/copernicus*",)),
    ("GHS_POP", "population", "GHS-POP", ("/data.worldpop*",)),
    ("svn_pop", "population", "WorldPop", ("/jeodpp*",)),
    ("SI.zip", "names", "GeoNames", ("/stac*", "/download.geonames.org/export/dump/cities*")),
    ("cities500", "names", "GeoNames", ("/stac*", "/naciscdn*")),
    ("type=division/", "names", "Overture Maps", ("/download.geonames*",)),
    ("catalog.json", "border", "Overture Maps", ("/naciscdn*",)),
    ("collections.parquet", "border", "Overture Maps", ("/naciscdn*",)),
    ("type=division_area", "border", "Overture Maps", ("/naciscdn*",)),
    ("ne_10m", "border", "geoBoundaries", NO_OVERTURE),
    ("api/current", "border", "geoBoundaries", NO_OVERTURE),
    ("media.githubusercontent", "border", "geoBoundaries", NO_OVERTURE),
    ("type=building/", "buildings", "Overture Maps", ("/download.geofabrik*",)),
    ("type=building_part", "buildings", "Overture Maps", ("/download.geofabrik*",)),
    ("index-v1", "buildings", "OpenStreetMap (Geofabrik)", NO_OVERTURE),
    ("osm.pbf", "buildings", "OpenStreetMap (Geofabrik)", NO_OVERTURE),
    ("N45E012_Map", "land-cover", "ESA WorldCover", ()),
]


def damaged(sound, seed):
    chance = random.Random(seed)
    yield "cut short", sound[: int(len(sound) * chance.uniform(0.05, 0.6))]
    yield "an error page", ERROR_PAGE
    yield "empty", b""
    yield "noise after its start", sound[:8] + chance.randbytes(min(len(sound), 5000))
    others = [b'{"message": "Slow down"}', b"[]", zipped({"readme.txt": "Moved"})]
    others += [published(copernicus_path(43, 5)), published(ghs_path(5, 19))]
    for other in chance.sample(others, 3):
        yield f"of another type: {other[:8]}", other


@pytest.mark.parametrize(("part", "kind", "source", "hidden"), DOWNLOADS, ids=[row[0] for row in DOWNLOADS])
def test_a_damaged_download(mirror, new_site, monkeypatch, tmp_path, capfd, part, kind, source, hidden):
    site = new_site(world.INLAND, only=(kind,))
    mirror.files |= dict.fromkeys(hidden)
    assert geoemf.fetch_data(site).status[kind] == "fetched"
    [path] = {path for _, path, _ in mirror.requests if part in path and not path.endswith(".md5")}
    sound = mirror.files.get(path)
    monkeypatch.setenv("GEOEMF_DOWNLOAD_DIR", str(tmp_path / "another cache"))
    for how, content in damaged(sound, part):
        mirror.files[path] = content
        fetched = geoemf.fetch_data(site)
        assert (fetched.status[kind], fetched.sources) == ("failed", {}), how
        assert source in [notice.values.get("source") for notice in fetched.notices], how
    mirror.files[path] = sound  # nothing of the damage may have stayed in the cache
    assert geoemf.fetch_data(site).status[kind] == "fetched"
    assert capfd.readouterr().err == ""
