import json
import math

import numpy as np
import osmium
import pyogrio
import pytest
import shapely
from shapely import LineString, Point, box

from geoemf._core.geo.geodesy import GEOD
from geoemf._core.run.provenance import recording
from geoemf.readers.buildings.layer import read_buildings
from geoemf.site.tables.building import BuildingSection, ids_found
from geoemf.site.tables.layer import LayerSource
from tests.layers import write_layer, write_osm
from tests.support import shared

HOUSE = box(19, 47, 19.0001, 47.0001)
YES = {"building": "yes"}
# An outer square of 10 steps, and an inner one of 4.
NODES = {1: (0, 0), 2: (10, 0), 3: (10, 10), 4: (0, 10), 5: (3, 3), 6: (7, 3), 7: (7, 7), 8: (3, 7)}
OUTER, INNER = [1, 2, 3, 4, 1], [5, 6, 7, 8, 5]


def houses(folder, **columns):
    count = len(next(iter(columns.values())))
    return read_buildings(write_layer(folder / "a.gpkg", [HOUSE] * count, **columns))


def square_steps(building):
    return round(building.geometry.area / 1e-8, 3)


@pytest.mark.parametrize("name", ["moosburg.geojson", "lorient_epsg2154.geojson"])
def test_no_building_of_a_real_layer_is_lost(name):
    path = shared(f"buildings/{name}")
    buildings = read_buildings(path)
    assert len(buildings) == len(json.loads(path.read_bytes())["features"])
    assert buildings["id"].is_unique
    assert buildings.is_valid.all()


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "name", ["geneva.osm.pbf", "Helsinki.osm.pbf", "monaco.osm.pbf", "brno_vinohrady.osm"]
)
def test_a_real_extract_gives_all_that_gdal_finds_and_what_it_passes_over(name):
    path = shared(f"buildings/{name}")
    buildings = read_buildings(path).set_index("id")
    assert buildings.is_valid.all()
    assert (shapely.area(buildings.geometry.to_numpy()) > 0).all()
    tagged = osmium.FileProcessor(path).with_filter(osmium.filter.KeyFilter("building"))
    ids = {
        f"{item.type_str()}{item.id}" for item in tagged if item.tags["building"] not in ("no", "entrance")
    }
    assert ids <= set(buildings.index)

    peer = pyogrio.read_dataframe(
        path, layer="multipolygons", where="building IS NOT NULL", on_invalid="ignore"
    )
    peer.index = ("r" + peer["osm_id"]).fillna("w" + peer["osm_way_id"])
    assert set(peer.index) <= set(buildings.index)
    both = peer[peer.is_valid].index.intersection(buildings.index[buildings["footprint"] == "mapped"])
    ours, theirs = (shapely.area(frame.geometry[both].to_numpy()) for frame in (buildings, peer))
    assert len(both) > 0.85 * len(peer)
    np.testing.assert_allclose(ours, theirs, rtol=1e-6)


def test_heights_come_from_the_data_or_else_from_levels(tmp_path):
    with recording() as log:
        found = houses(
            tmp_path,
            height=["12 m", "12,5", "40'", None, "tall", "3", None],
            **{"building:levels": ["2", None, None, "3;4", None, "10", None]},
        )
    np.testing.assert_allclose(found["height_m"], [12, 12.5, 12.192, 14, np.nan, 32, np.nan])
    assert found["height_source"].tolist() == ["data"] * 3 + ["levels", "none", "levels", "none"]
    assert "'tall'" in " ".join(log.warnings)


def test_a_height_of_zero_is_unknown(tmp_path):
    assert houses(tmp_path, MAGASSAG=[0.0, -9999.0, math.inf, 7.0])["height_source"].tolist() == [
        "none"
    ] * 3 + ["data"]


@pytest.mark.parametrize(
    ("use", "amenity", "category"),
    [
        *[("apartments", None, "home"), ("Lakóépület", None, "home"), ("retail;apartments", None, "home")],
        *[
            ("yes", None, "unknown"),
            (None, None, "unknown"),
            ("1110", None, "unknown"),
            ("yes", "bank", "unknown"),
        ],
        *[
            ("hospital", None, "sensitive"),
            ("yes", "school", "sensitive"),
            ("civic", "kindergarten", "sensitive"),
        ],
        *[
            ("apartments", "kindergarten", "home"),
            ("warehouse", None, "workplace"),
            ("garage", None, "other"),
        ],
    ],
)
def test_unknown_use_counts_as_a_home(tmp_path, use, amenity, category):
    building = houses(tmp_path, building=[use], amenity=[amenity]).iloc[0]
    assert (building["category"], building["residential"]) == (category, category in ("home", "unknown"))


def test_ids_are_unique_text(tmp_path):
    assert houses(tmp_path, osm_id=["7", "7", None, "7#2"])["id"].tolist() == ["7", "7#2", "3", "7#2#2"]


def test_columns_can_be_mapped_and_a_shapefiles_short_names_are_known(tmp_path):
    path = write_layer(
        tmp_path / "a.shp", [HOUSE], hrsz=["12/3"], **{"building_l": [3], "building": ["house"]}
    )
    building = read_buildings(LayerSource(path=path, columns={"id": "hrsz"})).iloc[0]
    assert (building["id"], building["levels"], building["use"]) == ("12/3", 3, "house")


def test_tags_that_gdal_packed_into_one_column(tmp_path):
    found = houses(tmp_path, osm_way_id=["5"], other_tags=['"min_height"=>"3","height"=>"21 m"'])
    assert found["height_m"].tolist() == [21]


def test_points_lines_and_lost_buildings_are_kept_and_reported(tmp_path):
    shapes = [Point(19, 47), LineString(HOUSE.exterior), LineString(HOUSE.exterior.coords[:3]), None]
    with recording() as log:
        found = read_buildings(write_layer(tmp_path / "a.gpkg", shapes, id=list("abcd")))
    assert found["footprint"].tolist() == ["assumed", "repaired", "assumed", "none"]
    assert abs(GEOD.geometry_area_perimeter(found.geometry[0])[0]) == pytest.approx(math.pi * 100, rel=0.03)
    assert found.geometry[1].equals(HOUSE)
    assert found.geometry[2].contains(HOUSE)
    assert any("no usable geometry" in text and "(d)" in text for text in log.warnings)


def test_a_window_with_no_building_is_warned_of(tmp_path):
    with recording() as log:
        assert read_buildings(write_layer(tmp_path / "a.gpkg", [HOUSE]), (47, 19, 48, 20)).empty
    assert "no building" in next(iter(log.warnings))


def test_a_relation_keeps_its_courtyard(tmp_path):
    ways = {1: ([1, 2, 3], {}), 2: ([1, 4, 3], {}), 3: (INNER, {})}
    relations = {9: ({1: "outer", 2: "outer", 3: "inner"}, {"type": "multipolygon", **YES})}
    building = read_buildings(write_osm(tmp_path / "a.osm", NODES, ways, relations)).iloc[0]
    assert (building["id"], building["footprint"], square_steps(building)) == ("r9", "mapped", 84)


def test_what_an_extract_has_cut_is_kept(tmp_path):
    ways = {
        1: ([1, 2, 99, 4, 1], YES),
        2: ([1, 2, 3], {}),
        3: ([97, 98, 99, 97], YES),
        4: (OUTER, {"building": "no"}),
    }
    relations = {8: ({2: "outer", 77: "outer"}, YES), 9: ({4: "outer", 77: "inner"}, YES)}
    found = read_buildings(write_osm(tmp_path / "a.osm", NODES, ways, relations))
    expected = {"w1": "assumed", "w3": "none", "r8": "assumed", "r9": "mapped"}
    assert dict(zip(found["id"], found["footprint"], strict=True)) == expected


def test_a_building_drawn_in_an_editor_and_not_uploaded(tmp_path):
    nodes = {-number: place for number, place in NODES.items()}
    path = write_osm(tmp_path / "a.osm", nodes, {-1: ([-node for node in OUTER], YES)})
    building = read_buildings(path).iloc[0]
    assert (building["footprint"], square_steps(building)) == ("mapped", 100)


@pytest.mark.parametrize(
    ("outline", "height_m"), [({"height": 10}, 60), ({"height": 70}, 70), ({}, math.nan)]
)
def test_a_tower_mapped_as_a_part_raises_its_building(tmp_path, outline, height_m):
    ways = {1: (OUTER, YES | outline), 2: (INNER, {"building:part": "yes", "height": 60})}
    found = read_buildings(write_osm(tmp_path / "a.osm", NODES, ways))
    tallest_m = found["height_m"].max()
    assert found["height_m"][0] == pytest.approx(height_m, nan_ok=True)
    assert tallest_m >= 60


def test_a_nave_does_not_give_its_height_to_a_tower_that_has_none(tmp_path):
    shapes = [HOUSE, box(19, 47, 19.000095, 47.0001), box(19.000095, 47, 19.0001, 47.0001)]
    columns = {"building": ["church", "", ""], "building:part": ["", "yes", "yes"], "height": [None, 8, None]}
    found = read_buildings(write_layer(tmp_path / "a.gpkg", shapes, **columns))
    assert found["height_source"].tolist() == ["none", "data"]


@pytest.mark.parametrize("tags", [{"building:part": "apartments"}, {"building:use": "residential"}])
def test_flats_mapped_as_a_part_make_a_shop_a_home(tmp_path, tags):
    shop = {"building": "retail", "building:levels": 1}
    ways = {1: (OUTER, shop), 2: (INNER, {"building:part": "yes", "building:levels": 9} | tags)}
    found = read_buildings(write_osm(tmp_path / "a.osm", NODES, ways))
    assert found[["category", "residential", "levels"]].to_numpy().tolist() == [["home", True, 9]]


@pytest.mark.parametrize(
    ("tags", "heights_m"),
    [
        ({}, [14, 22]),
        ({"roof:height": "6 m"}, [18, 22]),
        ({"roof:height": "0.5"}, [14, 18]),
        ({"roof:levels": "2"}, [20, 26]),
        ({"building": "church"}, [14, math.inf]),
        ({"height": "15"}, [15, 15]),
    ],
)
def test_four_levels_are_a_range_of_heights(tmp_path, tags, heights_m):
    found = houses(tmp_path, **{name: [value] for name, value in ({"building:levels": "4"} | tags).items()})
    assert found.loc[0, ["height_m", "tallest_m"]].tolist() == heights_m


@pytest.mark.parametrize(
    ("stated", "height_m", "is_open"),
    [
        ([], 12, True),
        ([{"id": "way/2", "height_m": 23}], 23, False),
        ([{"id": "w1", "height_m": 9}], 9, False),
    ],
)
def test_a_part_with_no_height_leaves_its_building_open_until_one_is_stated(
    tmp_path, stated, height_m, is_open
):
    ways = {1: (OUTER, YES | {"height": 12}), 2: (INNER, {"building:part": "yes"})}
    stated = [BuildingSection(**entry) for entry in stated]
    found = read_buildings(write_osm(tmp_path / "a.osm", NODES, ways), stated=stated)
    assert found[["height_m", "has_open_part"]].to_numpy().tolist() == [[height_m, is_open]]
    assert ids_found(found, stated) == {entry.id for entry in stated}


def test_stated_levels_and_use_prevail_over_the_layer(tmp_path):
    path = write_layer(tmp_path / "a.gpkg", [HOUSE], id=[7], building=["shed"], height=[3])
    found = read_buildings(path, stated=[BuildingSection(id=7, levels=2, use="house")])
    assert found.loc[0, ["height_m", "tallest_m", "height_source", "category"]].tolist() == [
        8,
        14,
        "levels",
        "home",
    ]


def test_the_parts_of_a_city_model_stay_with_their_building(tmp_path):
    shapes = [HOUSE, box(19, 47, 19.00008, 47.0001), box(19.00008, 47, 19.0001, 47.0001)]
    columns = {"id": ["a", "nave", "tower"], "parent": ["", "a", "a"], "height": [30, 8, 30]}
    found = read_buildings(write_layer(tmp_path / "a.gpkg", shapes, **columns))
    assert found["id"].tolist() == ["a"]
    assert [body[1] for body in found.loc[0, "bodies"]] == [8, 30]


def test_an_overpass_answer_with_places_on_its_ways(tmp_path):
    corners = "".join(
        f'<nd ref="{x}{y}" lat="47.000{y}" lon="19.000{x}"/>' for x, y in ("11", "31", "33", "11")
    )
    text = f'<osm version="0.6"><way id="1">{corners}<tag k="building" v="yes"/></way></osm>'
    (tmp_path / "interpreter").write_text(text, encoding="utf-8")
    assert square_steps(read_buildings(tmp_path / "interpreter").iloc[0]) == 2


def test_a_solid_of_a_city_model_gives_its_footprint(tmp_path):
    west, south, east, _ = HOUSE.bounds
    wall = shapely.Polygon([(west, south, 0), (east, south, 0), (east, south, 9), (west, south, 9)])
    solid = shapely.MultiPolygon([shapely.force_3d(HOUSE, 0), wall, shapely.force_3d(HOUSE, 9)])
    (tmp_path / "a.csv").write_text(
        f'id,WKT\n1,"{solid.wkt.replace("MULTIPOLYGON", "POLYHEDRALSURFACE")}"\n', encoding="utf-8"
    )
    assert read_buildings(LayerSource(path=tmp_path / "a.csv", crs="EPSG:4326")).geometry[0].equals(HOUSE)


def test_a_field_of_lists(tmp_path):
    feature = {"type": "Feature", "properties": {"height": [3, 9]}, "geometry": HOUSE.__geo_interface__}
    (tmp_path / "a.geojson").write_text(json.dumps(feature), encoding="utf-8")
    assert read_buildings(tmp_path / "a.geojson")["height_m"].tolist() == [9]


def test_an_extract_in_a_folder_with_accents_is_read_on_windows(tmp_path, monkeypatch):
    monkeypatch.setattr("platform.system", lambda: "Windows")
    path, nodes = tmp_path / "Épületek.osm", {1: (0, 0), 2: (9, 0), 3: (9, 9)}
    write_osm(path, nodes, {1: ([1, 2, 3, 1], {"building": "yes"})})
    assert read_buildings(path).geometry.is_valid.tolist() == [True]
