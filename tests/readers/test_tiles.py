"""Layers as they are published: in tiles, compressed, a feature a line, in feet."""

import bz2
import gzip
import json
import lzma
import zipfile

import pytest
import shapely
from shapely import LineString, box

from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.readers.vector.kind import LayerKind
from geoemf.readers.vector.layer import read_area, read_layer
from geoemf.site.tables.layer import LayerSource
from tests.layers import layer, site_with, write_layer, write_osm

WEST, SEAM, EAST = (box(19 + east, 47, 19.001 + east, 47.001) for east in (0, 0.01, 0.02))
HOUSES = LayerKind(
    "buildings", {"height": ("height", "height_ft", "height_m")}, ("building",), lengths=("height",)
)


def heights(source, bounds_deg=None):
    return sorted(read_layer(source, bounds_deg, HOUSES)["height"])


def lines_of(shapes, **properties):
    features = [
        {"type": "Feature", "properties": properties, "geometry": s.__geo_interface__} for s in shapes
    ]
    return "".join(json.dumps(feature) + "\n" for feature in features).encode()


@pytest.fixture
def tiles(tmp_path):
    """Two tiles in different formats and systems, which both hold the building on their seam."""
    (tmp_path / "tiles/east").mkdir(parents=True)
    write_layer(tmp_path / "tiles/west.geojson", [WEST, SEAM], height=[5, 6])
    write_layer(tmp_path / "tiles/middle.gpkg", [SEAM], height=[6.0])
    layer([EAST], height=[7]).to_crs("EPSG:23700").to_file(tmp_path / "tiles/east/east.shp")
    (tmp_path / "tiles/metadata.json").write_text('{"licence": "CC0"}', encoding="utf-8")
    (tmp_path / "tiles/readme.txt").write_text("Three tiles.", encoding="utf-8")
    return tmp_path / "tiles"


def test_a_folder_a_list_and_a_zip_of_tiles(tiles):
    with zipfile.ZipFile(tiles.parent / "all.zip", "w") as archive:
        for file in tiles.rglob("*"):
            archive.write(file, file.relative_to(tiles.parent))
    listed = site_with(tiles.parent, 'buildings = ["tiles/west.geojson", "tiles/east", "tiles/middle.gpkg"]')
    for source in (tiles, tiles.parent / "all.zip", listed.data.buildings):
        assert heights(source) == [5, 6, 7]
        assert read_layer(source).index.is_unique
    assert heights(tiles, (19.015, 46, 20, 48)) == [7]
    assert listed.replace(site={"name": "x"}).data.buildings.paths == listed.data.buildings.paths


def test_every_tile_is_an_input_and_none_may_be_damaged(tiles):
    with recording() as log:
        heights(tiles)
    assert {"west.geojson", "middle.gpkg", "east.shp", "east.dbf"} <= {path.name for path in log.paths}
    (tiles / "north.geojson").write_text("<!DOCTYPE html><html>Not found</html>", encoding="utf-8")
    with pytest.raises(InputError, match=r"north\.geojson is a web page"):
        heights(tiles)


def test_an_empty_tile_lacks_no_column(tiles):
    (tiles / "sea.geojson").write_text('{"type": "FeatureCollection", "features": []}', encoding="utf-8")
    assert heights(LayerSource(path=tiles, columns={"height": "height"})) == [5, 6, 7]


def test_an_archive_beside_its_unpacked_copy_is_passed_over(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(write_layer(tmp_path / "a.geojson", [WEST], height=[5]), "a.geojson")
    write_layer(tmp_path / "a.geojson", [WEST], height=[9])
    assert heights(tmp_path) == [9]


def test_other_layers_in_the_folder_are_not_tiles(tmp_path):
    write_layer(tmp_path / "a.gpkg", [WEST], height=[5])
    write_layer(tmp_path / "b.gpkg", [LineString([(19, 47), (20, 47)])], height=[1])
    with pytest.raises(InputError, match="differ in their kind of geometry"):
        heights(tmp_path)
    write_layer(tmp_path / "b.gpkg", [EAST], crop=["maize"])
    with pytest.raises(InputError, match="differ in their columns"):
        heights(tmp_path)
    assert heights(LayerSource(path=tmp_path, layer="a")) == [5]
    (tmp_path / "a.gpkg").rename(tmp_path / "buildings.gpkg")
    with recording() as log:
        assert heights(tmp_path) == [5]
    assert "b.gpkg was not" in next(iter(log.warnings))


def test_an_area_in_tiles_is_whole(tmp_path):
    paths = [write_layer(tmp_path / f"w{n}.gpkg", [box(n, 0, n + 1, 1)]) for n in range(2)]
    assert read_area(LayerSource(path=paths)).equals(box(0, 0, 2, 1))


def test_a_way_that_one_extract_cuts_is_taken_from_the_other(tmp_path):
    from geoemf.readers.buildings.layer import read_buildings

    nodes, ways = {1: (0, 0), 2: (9, 0), 3: (9, 9)}, {7: ([1, 2, 3, 1], {"building": "house"})}
    write_osm(tmp_path / "1.osm", {1: nodes[1], 2: nodes[2]}, ways)
    write_osm(tmp_path / "2.osm", nodes, ways)
    assert read_buildings(tmp_path)[["id", "footprint"]].to_numpy().tolist() == [["w7", "mapped"]]


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("a.csv.gz", gzip.compress),
        ("a.geojsonl.bz2", bz2.compress),
        ("a.ndjson.xz", lzma.compress),
        ("a.geojson", bytes),
        ("a.geojsons", lambda lines: b"".join(b"\x1e" + line for line in lines.splitlines(keepends=True))),
        ("a.jsonl", lambda lines: b"\xef\xbb\xbf" + lines.replace(b"\n", b"\r\n\r\n")),
        ("a.jsonl", lambda lines: lines.decode().encode("utf-16")),
    ],
)
def test_a_feature_on_each_line(tmp_path, name, pack):
    (tmp_path / name).write_bytes(pack(lines_of([WEST], height=8.5) + lines_of([EAST], height=40)))
    assert heights(tmp_path / name) == heights(tmp_path) == [8.5, 40]
    assert read_layer(tmp_path / name, (19.015, 46, 20, 48)).geometry.tolist() == [EAST]
    assert heights(LayerSource(path=tmp_path / name, where="height > 10")) == [40]


def test_a_damaged_line_is_named_even_outside_the_window(tmp_path):
    (tmp_path / "a.geojsonl").write_bytes(
        lines_of([WEST]) + lines_of([EAST])[:-20] + b"\n" + lines_of([SEAM])
    )
    with pytest.raises(InputError, match="line 2: not a GeoJSON feature"):
        read_layer(tmp_path / "a.geojsonl", WEST.bounds)


def test_lines_with_an_open_ring_or_no_geometry_are_kept(tmp_path):
    ring = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1]]]}
    text = "\n".join(json.dumps({"type": "Feature", "geometry": each}) for each in (ring, None))
    (tmp_path / "a.geojsonl").write_text(text, encoding="utf-8")
    assert read_layer(tmp_path / "a.geojsonl")["condition"].tolist() == ["repaired", "lost"]


def test_heights_in_a_layer_that_is_mapped_in_feet(tmp_path):
    def written(crs="EPSG:2263", **columns):
        return write_layer(tmp_path / "a.gpkg", [box(990_000, 200_000, 990_040, 200_040)], crs, **columns)

    with pytest.raises(InputError, match=r"mapped in US survey foot.*height_unit"):
        heights(written(height=[40]))
    assert heights(LayerSource(path=written(height=["40"]), height_unit="ft")) == [12.192]
    assert heights(LayerSource(path=written(height=[40]), height_unit="m")) == [40]
    assert heights(written(height_ft=[40])) == heights(written("EPSG:32618", height_ft=[40])) == [12.192]
    assert heights(written("EPSG:2263+6360", height=[40])) == [12.192]
    assert heights(written(height_m=[40])) == [40]
    assert heights(written(height=["12 m"])) == ["12 m"]


@pytest.mark.parametrize("encoding", ["cp1250", "utf-8-sig", "utf-16"])
def test_a_prj_file_with_accents(tmp_path, encoding):
    layer([WEST]).to_crs("EPSG:23700").to_file(tmp_path / "a.shp")
    prj = tmp_path / "a.prj"
    text = prj.read_text(encoding="ascii").replace("Egyseges_Orszagos", "Egységes_Országos")
    prj.write_text(text, encoding=encoding)
    assert "é" in text
    assert shapely.bounds(read_layer(tmp_path / "a.shp").geometry[0]) == pytest.approx(WEST.bounds, abs=2e-5)


@pytest.mark.parametrize("name", ["a.gml", "a.xml"])
def test_nothing_is_written_beside_gml(tmp_path, name):
    layer([WEST], height=[5]).to_file(tmp_path / name, driver="GML")
    (tmp_path / "a.xsd").unlink()
    assert heights(tmp_path / name) == [5]
    assert [path.name for path in tmp_path.iterdir()] == [name]
