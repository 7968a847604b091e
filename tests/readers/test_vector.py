import gzip
import json
import zipfile

import numpy as np
import pytest
import shapely
from shapely import LineString, Point, box

from geoemf._core.geo.geodesy import GEOD
from geoemf._core.run import size_limits
from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.readers.vector import gdal
from geoemf.readers.vector.layer import read_area, read_layer, read_roads
from geoemf.site.tables.layer import LayerSource
from tests.layers import layer, write_layer, write_osm
from tests.support import shared

SQUARES = [box(19, 47, 19.1, 47.1), box(20, 47, 20.1, 47.1)]
NAMES = ["Hejőkürt", "Szűcsi"]


@pytest.fixture(params=["whole", "window"])
def _both_ways_of_reading(request, monkeypatch):
    if request.param == "window":
        monkeypatch.setattr(gdal, "_READ_WHOLE_FEATURES", 0)


def zipped(path, files, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, folder + file.name)
    return path


@pytest.mark.usefixtures("_both_ways_of_reading")
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "gml", "gdb", "sqlite"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:23700"])
def test_a_window_gives_the_whole_features_that_touch_it(tmp_path, suffix, crs):
    path = tmp_path / f"árvíz tűrő.{suffix}"
    driver = "OpenFileGDB" if suffix == "gdb" else None
    layer(SQUARES, NEV=NAMES).to_crs(crs).to_file(
        path, driver=driver, layer="places" if suffix != "shp" else None
    )
    found = read_layer(path, (18.9, 46.9, 19.01, 47.01))
    assert found["name"].tolist() == ["Hejőkürt"]
    assert found.total_bounds == pytest.approx(SQUARES[0].bounds, abs=1e-4)


@pytest.mark.usefixtures("_both_ways_of_reading")
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:3460"])
@pytest.mark.parametrize("window", [(179, -18, -179, -16), (179, -18, 181, -16), (-181, -18, -179, -16)])
def test_a_window_across_180(tmp_path, crs, window):
    points = [Point(179.5, -17), Point(-179.5, -17), Point(177, -17)]
    layer(points, name=list("abc")).to_crs(crs).to_file(tmp_path / "fiji.gpkg")
    assert read_layer(tmp_path / "fiji.gpkg", window)["name"].tolist() == ["a", "b"]


@pytest.mark.usefixtures("_both_ways_of_reading")
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "sqlite"])
def test_a_feature_with_no_geometry_comes_with_every_window(tmp_path, suffix):
    path = write_layer(tmp_path / f"a.{suffix}", [SQUARES[0], None, shapely.Polygon()], name=list("abc"))
    found = read_layer(path, (0, 0, 1, 1))
    assert dict(zip(found["name"], found["condition"], strict=True)) == {"b": "lost", "c": "lost"}


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_a_layer_with_no_crs_asks_for_it(tmp_path, suffix):
    path = write_layer(tmp_path / f"a.{suffix}", [Point(649439.1, 239562.9)], crs=None)
    with pytest.raises(InputError, match=r'crs = "EPSG:23700"'):
        read_layer(path, (19, 47, 20, 48))
    point = read_layer(LayerSource(path=path, crs="EPSG:23700")).geometry.iloc[0]
    assert (point.x, point.y) == pytest.approx((19.04, 47.5), abs=2e-5)


def test_a_cp1250_shapefile_with_no_cpg():
    with recording() as log:
        names = set(read_layer(shared("places/eov/borsod_cp1250.shp"))["name"])
    assert "Hejőkürt" in names
    assert "CP1250" in next(iter(log.warnings))
    assert sorted(path.suffix for path in log.paths) == [".dbf", ".prj", ".shp", ".shx"]


@pytest.mark.parametrize(
    ("encoding", "stated", "name"),
    [("utf-8", None, "Hejőkürt"), ("cp1250", None, "Szűcsi"), ("cp1252", "cp1252", "Genève")],
)
def test_a_zipped_shapefile_with_no_cpg(tmp_path, encoding, stated, name):
    layer(SQUARES[:1], NÉV=[name]).to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").unlink()
    path = zipped(tmp_path / "b.zip", list(tmp_path.glob("a.*")), "../../inner/")
    assert read_layer(LayerSource(path=path, encoding=stated))["name"].tolist() == [name]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_geojson_in_other_encodings(tmp_path, encoding):
    path = write_layer(tmp_path / "a.geojson", SQUARES, name=NAMES)
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding)
    assert read_layer(path)["name"].tolist() == NAMES


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_a_folder_with_punctuation_in_its_name(tmp_path, suffix):
    (tmp_path / "a").mkdir()
    write_layer(tmp_path / f"a/b.{suffix}", SQUARES, name=NAMES)
    folder = (tmp_path / "a").rename(tmp_path / "Fontos! 50% #1; új & régi")
    assert read_layer(folder / f"b.{suffix}")["name"].tolist() == NAMES


def test_a_zip_of_parcels_in_eov():
    parcels = read_layer(shared("places/eov/telek.zip"))
    assert len(parcels) == 55
    assert parcels.within(box(16, 45.7, 23, 48.6)).all()


def test_archives_are_held_to_the_ceiling(tmp_path, monkeypatch):
    plain = write_layer(tmp_path / "a.geojson", SQUARES, name=NAMES)
    (tmp_path / "b.geojson.gz").write_bytes(gzip.compress(plain.read_bytes()))
    archives = [zipped(tmp_path / "a.zip", [plain]), tmp_path / "b.geojson.gz"]
    assert [len(read_layer(path)) for path in archives] == [2, 2]
    monkeypatch.setattr(size_limits, "UNPACKED_BYTES", size_limits.SizeLimit(100, "bytes unpacked", ""))
    for path in archives:
        with pytest.raises(InputError, match="limit of 100"):
            read_layer(path)


@pytest.mark.usefixtures("_both_ways_of_reading")
def test_features_are_held_to_the_ceiling(tmp_path, monkeypatch):
    monkeypatch.setattr(size_limits, "VECTOR_FEATURES", size_limits.SizeLimit(1, "features", ""))
    with pytest.raises(InputError, match="limit of 1"):
        read_layer(write_layer(tmp_path / "a.gpkg", SQUARES), (18, 46, 21, 48))


def test_one_of_several_layers(tmp_path):
    path = tmp_path / "all.gpkg"
    layer(SQUARES[:1]).to_file(path, layer="Országhatár")
    layer(SQUARES[1:]).to_file(path, layer="lakes")
    assert read_area(path, what="border").equals(SQUARES[0])
    assert read_area(LayerSource(path=path, layer="Lakes")).equals(SQUARES[1])
    with pytest.raises(InputError, match="one of: Országhatár, lakes"):
        read_area(path, what="target area")


def test_columns_are_mapped_and_rows_picked(tmp_path):
    path = write_layer(tmp_path / "a.shp", SQUARES, name=["x", "y"], label=NAMES, rank=[1, 2])
    assert read_layer(LayerSource(path=path, columns={"name": "label"}, where="rank = 2"))[
        "name"
    ].tolist() == ["Szűcsi"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"columns": {"name": "title"}}, "no column 'title'.*label"),
        ({"columns": {"nam": "label"}}, "Did you mean 'name'"),
        ({"where": "label = 'Eger'"}, "no feature meets"),
        ({"where": "label = = 1"}, "Check where"),
        ({"layer": "other"}, "no layer 'other'"),
    ],
)
def test_wrong_keys_are_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        read_layer(LayerSource(path=write_layer(tmp_path / "a.gpkg", SQUARES, label=NAMES), **keys))


def test_broken_rings_are_repaired_and_counted(tmp_path):
    rings = [
        [[0, 0], [2, 2], [2, 0], [0, 2], [0, 0]],
        [[0, 0], [2, 0], [2, 2], [0, 2]],
        [[0, 0], [1, 0], [1, 1], [0, 0]],
    ]
    features = [{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}} for ring in rings]
    (tmp_path / "a.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8"
    )
    with recording() as log:
        found = read_layer(tmp_path / "a.json")
    assert shapely.area(found.geometry.to_numpy()).tolist() == [2, 4, 0.5]
    assert found["condition"].tolist() == ["repaired", "repaired", "sound"]
    assert "repaired in 2 " in next(iter(log.warnings))


def test_a_feature_that_gdal_would_pass_over_is_named(tmp_path):
    path = write_layer(tmp_path / "a.geojson", SQUARES)
    path.write_bytes(path.read_bytes().replace(b'"Feature"', b'"feature"', 1))
    with pytest.raises(InputError, match="feature 1 has the type 'feature'"):
        read_layer(path)


def test_a_border_given_as_lines_keeps_its_enclave(tmp_path):
    lines = [
        LineString([(0, 0), (4, 0), (4, 4)]),
        LineString([(4, 4), (0, 4), (0, 0)]),
        box(1, 1, 2, 2).exterior,
    ]
    assert (
        read_area(write_layer(tmp_path / "a.gpkg", map(LineString, lines)), (3, -1, 5, 1), "border").area
        == 15
    )
    with pytest.raises(InputError, match="do not close"):
        read_area(write_layer(tmp_path / "b.gpkg", lines[:1]), what="border")


def test_a_country_cut_at_180_has_no_seam(tmp_path):
    path = write_layer(tmp_path / "a.gpkg", [box(178, -18, 180, -16) | box(-180, -18, -179, -16)])
    assert read_area(path).equals(box(178, -18, 181, -16))


def test_the_area_of_hungary():
    area_m2, _ = GEOD.geometry_area_perimeter(read_area(shared("places/hu_border.gpkg"), what="border"))
    assert abs(area_m2) / 1e6 == pytest.approx(93_025, rel=1e-3)


def test_a_border_and_roads_from_an_extract(tmp_path):
    nodes = {1: (0, 0), 2: (100, 0), 3: (100, 100), 4: (0, 100)}
    tags = {"boundary": "administrative", "admin_level": 2}
    ways = {1: ([1, 2, 3], tags), 2: ([3, 4, 1], {}), 3: ([1, 3], {"highway": "primary", "name": "Fő út"})}
    ways[4] = ([2, 4], {"highway": "footway"})
    path = write_osm(tmp_path / "a.osm", nodes, ways, {1: ({1: "outer", 2: "outer"}, tags)})
    border = read_area(LayerSource(path=path, where="admin_level = 2"), what="border")
    assert border.area == pytest.approx(1e-4)
    assert read_roads(path)["name"].tolist() == ["Fő út"]
    with pytest.raises(InputError, match="which boundary"):
        read_area(path, what="border")


def test_the_wrong_kind_of_geometry_is_refused(tmp_path):
    path = write_layer(tmp_path / "a.gpkg", shapely.points(np.eye(2)))
    with pytest.raises(InputError, match="needs polygons"):
        read_area(path)
    with pytest.raises(InputError, match="must be lines"):
        read_roads(path)
