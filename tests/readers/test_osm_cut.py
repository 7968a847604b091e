"""A large extract is cut before it is read. libosmium, reading the whole file, says what must come out."""

import osmium
import pandas as pd
import pytest

from geoemf._core.geo.shapes import bounds_around
from geoemf.errors import InputError
from geoemf.readers.vector import osm, osm_cut
from geoemf.readers.vector.kind import LayerKind, OsmSelection
from geoemf.readers.vector.layer import OSM_BOUNDARIES, read_layer
from tests.layers import write_osm
from tests.support import shared

BUILDINGS = OsmSelection(points={"building": ()}, areas={"building": (), "building:part": ()})


def both_ways(path, selection, window, monkeypatch):
    kind = LayerKind(columns={"name": ("name",), "use": ("building", "highway", "amenity")}, osm=selection)
    whole = read_layer(path, window, kind)
    monkeypatch.setattr(osm, "_READ_WHOLE_BYTES", 0)
    return whole, read_layer(path, window, kind)


def as_pbf(path, options=""):
    target = path.with_suffix(".pbf")
    with osmium.SimpleWriter(osmium.io.File(str(target), "pbf" + options)) as writer:
        for item in osmium.FileProcessor(path):
            writer.add(item)
    return target


@pytest.mark.parametrize(
    "selection", [BUILDINGS, OsmSelection(lines={"highway": ()}), OsmSelection(points={"amenity": ()})]
)
@pytest.mark.parametrize(("name", "lat", "lon"), [("monaco", 43.735, 7.42), ("Helsinki", 60.17, 24.945)])
def test_the_cut_gives_what_the_whole_file_gives(monkeypatch, selection, name, lat, lon):
    monkeypatch.setattr(osm_cut, "MARGIN_M", 300)
    window = bounds_around(lat, lon, 200)
    whole, cut = both_ways(shared(f"buildings/{name}.osm.pbf"), selection, window, monkeypatch)
    assert len(whole) > 20
    pd.testing.assert_frame_equal(cut[cut.geometry.notna()], whole[whole.geometry.notna()])


@pytest.fixture
def country(tmp_path):
    """A border far from the middle, a house in the middle, and a house far away."""
    corners = {1: (-9000, -9000), 2: (9000, -9000), 3: (0, 9000), 4: (0, 0), 5: (2, 0), 6: (2, 2)}
    nodes = corners | {7: (5000, 0), 8: (5002, 0), 9: (5002, 2)}
    ways = {
        1: ([1, 2, 3, 1], {}),
        2: ([4, 5, 6, 4], {"building": "yes"}),
        3: ([7, 8, 9, 7], {"building": "yes"}),
    }
    return write_osm(tmp_path / "a.osm", nodes, ways, {1: ({1: "outer"}, {"boundary": "administrative"})})


def test_only_the_window_is_copied(country):
    osm_cut.cut(as_pbf(country), country.with_name("cut.pbf"), BUILDINGS, bounds_around(47, 19, 100))
    kept = [f"{item.type_str()}{item.id}" for item in osmium.FileProcessor(country.with_name("cut.pbf"))]
    assert sorted(kept) == ["n4", "n5", "n6", "w2"]


@pytest.mark.parametrize("options", ["", ",pbf_compression=none", ",pbf_dense_nodes=false"])
def test_a_boundary_far_round_the_window_is_kept(country, monkeypatch, options):
    whole, cut = both_ways(as_pbf(country, options), OSM_BOUNDARIES, bounds_around(47, 19, 100), monkeypatch)
    assert cut.geometry.tolist() == whole.geometry.tolist()
    assert cut.geometry["r1"].area == pytest.approx(1.8**2 / 2)


def test_an_extract_that_is_cut_short_or_spoilt_is_refused(country, monkeypatch):
    monkeypatch.setattr(osm, "_READ_WHOLE_BYTES", 0)
    path = as_pbf(country)
    sound = path.read_bytes()
    for damaged in (sound[:-9], sound[:130], sound[:-30] + bytes(8) + sound[-22:], b"PK" + sound):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="not a readable OpenStreetMap extract"):
            read_layer(path, bounds_around(47, 19, 100), LayerKind(osm=BUILDINGS))
