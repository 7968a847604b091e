"""CityGML and CityJSON: every part, with its own footprint and height."""

import gzip
import json
import math

import pytest
import shapely

from geoemf._core.geo.geodesy import WGS84, transformer
from geoemf._core.geo.shapes import bounds_around, reproject
from geoemf._core.run.provenance import recording
from geoemf.errors import InputError
from geoemf.readers.buildings.layer import read_buildings
from geoemf.readers.vector.kind import LayerKind
from geoemf.readers.vector.layer import read_layer
from geoemf.site.tables.layer import LayerSource
from tests.city_models import (
    HALL,
    ORIGIN,
    TOWER,
    block,
    citygml,
    cityjson,
    cityjson_sequence,
    faces,
    part,
    polygon,
    solid,
    surfaces,
)
from tests.support import shared

UTM = "EPSG:25832"
LON, LAT = transformer(UTM, WGS84).transform(*ORIGIN[:2])
HALL_AND_TOWER = [(100, 40), (600, 6)]
MEASURED = '<bldg:measuredHeight uom="{1}">{0}</bldg:measuredHeight>'.format


@pytest.fixture
def read(tmp_path):
    def written_and_read(content, name="city.gml", **keys):
        content = json.dumps(content) if isinstance(content, dict) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_buildings(LayerSource(path=tmp_path / name, **keys))

    return written_and_read


def prisms(building):
    """The area and the height of each body that the exposure check gets."""
    bodies = [body[:2] for body in building["bodies"]] or [(building["geometry"], building["height_m"])]
    return sorted((round(reproject(shape, WGS84, UTM).area), height_m) for shape, height_m in bodies)


def linked(box, name):
    """Faces in boundary surfaces, and a solid that links to them."""
    names = [f"{name}{number}" for number in range(6)]
    bounds = (
        f"<bldg:boundedBy><bldg:{kind}Surface>{surfaces([polygon(ring, own)])}</bldg:{kind}Surface></bldg:boundedBy>"
        for kind, ring, own in zip(("Ground", "Roof", *["Wall"] * 4), faces(box), names, strict=True)
    )
    return solid(names, 2) + "".join(bounds)


def written_as(positions):
    return solid(polygon(ring, positions=positions) for ring in faces(TOWER))


TEMPLATE = (
    "<bldg:lod2ImplicitRepresentation><ImplicitGeometry>"
    "<transformationMatrix>10 0 0 0 0 10 0 0 0 0 40 0 0 0 0 1</transformationMatrix><relativeGMLGeometry>"
    + "".join(map(polygon, faces((0, 0, 1, 1, 0, 1), (0, 0, 0))))
    + "</relativeGMLGeometry><referencePoint><gml:Point><gml:pos>400010 5699995 50</gml:pos></gml:Point>"
    "</referencePoint></ImplicitGeometry></bldg:lod2ImplicitRepresentation>"
)
TOWERS = {
    "solid": block(TOWER),
    "linked faces": linked(TOWER, "t"),
    "no floor": surfaces(map(polygon, faces(TOWER)[1:])),
    "walls alone": surfaces(map(polygon, faces(TOWER)[2:])),
    "raised on the hall's level": block((10, -5, 20, 5, 6, 40)),
    "several levels of detail": block((10, -5, 20, 5, 0, 33))
    + block(TOWER, 2)
    + surfaces([polygon(faces(TOWER, (*ORIGIN[:2], 0))[0])], "lod0FootPrint"),
    "a pos for each corner": written_as(
        lambda ring: "".join(f"<gml:pos>{x} {y} {z}</gml:pos>" for x, y, z in ring)
    ),
    "coordinates": written_as(
        lambda ring: f"<gml:coordinates>{' '.join(f'{x},{y},{z}' for x, y, z in ring)}</gml:coordinates>"
    ),
    "open rings": solid(polygon(ring[:-1]) for ring in faces(TOWER)),
    "template": TEMPLATE,
    "plan and stated height": surfaces([polygon([p[:2] for p in faces(TOWER)[0]])], "lod0FootPrint")
    + MEASURED(40, "m"),
}


@pytest.mark.parametrize("tower", TOWERS)
def test_a_tower_in_any_geometry_keeps_its_own_footprint_and_height(read, tower):
    for hall in (block(HALL), part("low", linked(HALL, "h"))):
        (building,) = read(citygml({"hall": hall + part("tower", TOWERS[tower])})).to_dict("records")
        assert (building["id"], building["height_m"], prisms(building)) == ("hall", 40, HALL_AND_TOWER)


@pytest.mark.parametrize(
    ("version", "tower"),
    [
        ("1.0", part("wing", part("tower", block(TOWER)))),
        (
            "2.0",
            part(
                "tower",
                surfaces(map(polygon, faces(TOWER)), "lod2Geometry"),
                "outerBuildingInstallation",
                "BuildingInstallation",
            ),
        ),
        (
            "3.0",
            part(
                "tower",
                linked(TOWER, "t").replace("bldg:boundedBy", "boundary").replace("bldg:", ""),
                "buildingPart",
            ),
        ),
    ],
)
def test_parts_of_each_version(read, version, tower):
    assert prisms(read(citygml({"hall": block(HALL) + tower}, version)).iloc[0]) == HALL_AND_TOWER


def test_faces_that_lie_in_another_part_or_a_later_building(read):
    links = solid([f"t{number}" for number in range(6)])
    found = read(citygml({"a": block(HALL) + part("tower", links), "b": linked(TOWER, "t")})).set_index("id")
    assert prisms(found.loc["a"]) == HALL_AND_TOWER
    found = read(citygml({"a": part("p", linked(TOWER, "t")) + part("q", links)}))
    assert prisms(found.iloc[0]) == [(100, 40)] * 2


@pytest.mark.parametrize(
    "content",
    [
        block(HALL) + part("tower", solid(["gone"])),
        block(HALL) + '<bldg:consistsOfBuildingPart xlink:href="other.gml#tower"/>',
        block(HALL) + part("tower", ""),
        surfaces([polygon(faces(HALL)[1])]),
        surfaces([polygon([(400_000, 5_700_000, 70), (400_009, 5_700_000, 70), (400_009, 5_700_005, 74)])]),
    ],
    ids=["lost faces", "lost part", "empty part", "flat roof alone", "sloping roof alone"],
)
def test_what_the_model_does_not_show_leaves_the_height_open(read, content):
    building = read(citygml({"a": content})).iloc[0]
    assert math.isinf(building["tallest_m"]) or building["has_open_part"]


def test_a_building_with_no_faces_is_kept(read):
    assert read(citygml({"a": block(HALL), "b": ""}))["footprint"].tolist() == ["mapped", "none"]


def test_a_courtyard_stays_open(read):
    yard = faces((30, -5, 40, 5, 0, 6))
    rings = [
        polygon(ring, hole=hole) for ring, hole in zip(faces(HALL), [*yard[:2], *[None] * 4], strict=True)
    ]
    assert prisms(read(citygml({"a": solid(rings)})).iloc[0]) == [(500, 6)]


@pytest.mark.parametrize(
    ("stated", "height_m"),
    [
        (MEASURED(4, "m"), 6),
        (MEASURED(56, "#m"), 6),  # the roof's level
        (MEASURED(9, "urn:adv:uom:m"), 9),  # a ridge above the block
        (MEASURED(30, "ft"), 9.144),
        ('<con:height><con:Height><con:value uom="m">9</con:value></con:Height></con:height>', 9),
    ],
)
def test_a_stated_height_counts_where_it_is_greater(read, stated, height_m):
    assert read(citygml({"a": stated + block(HALL)}))["height_m"].tolist() == [height_m]


def test_attributes_conditions_and_mapped_columns(read):
    own = '<gen:stringAttribute name="Nutzung"><gen:value>{}</gen:value></gen:stringAttribute>'.format
    school = "<bldg:function>school</bldg:function><bldg:storeysAboveGround>2</bldg:storeysAboveGround>"
    model = citygml({"a": school + own("house") + block(HALL), "b": own("garage") + block(TOWER)})
    assert read(model).iloc[0][["category", "levels"]].tolist() == ["sensitive", 2]
    assert read(model, columns={"use": "Nutzung"})["use"].tolist() == ["house", "garage"]
    assert read(model, where="Nutzung = 'garage'")["id"].tolist() == ["b"]


def tower_in(crs, is_north_first=False, prefix=0):
    def moved(x, y, z):
        east, north = transformer(WGS84, crs).transform(*transformer(UTM, WGS84).transform(x, y))
        return (north, east, z) if is_north_first else (east + prefix, north, z)

    return solid(polygon([moved(*point) for point in ring]) for ring in faces(TOWER))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783", block(TOWER)),
        ("urn:ogc:def:crs,crs:EPSG:6.12:25832,crs:EPSG:6.12:5783", block(TOWER)),
        ("urn:adv:crs:ETRS89_UTM32*DE_DHHN92_NH", tower_in(UTM, prefix=32e6)),
        ("urn:adv:crs:DE_DHDN_3GK3*DE_DHHN92_NH", tower_in("EPSG:31467")),
        ("urn:ogc:def:crs:EPSG::31467", tower_in("EPSG:31467", True)),
        ("urn:ogc:def:crs:EPSG::31467", tower_in("EPSG:31467")),
        ("http://www.opengis.net/def/crs/EPSG/0/4979", tower_in(WGS84, True)),
        ("EPSG:4326", tower_in(WGS84)),
        ("", block(TOWER).replace("<gml:Solid>", f'<gml:Solid srsName="{UTM}">')),
    ],
    ids=lambda value: value[:40] if "<" not in value else "",
)
def test_names_of_systems_and_orders_of_axes(read, name, content):
    found = read(citygml({"a": content}, system=name))
    bounds = reproject(found.geometry[0], WGS84, UTM).bounds
    assert bounds == pytest.approx((400_010, 5_699_995, 400_020, 5_700_005), abs=0.05)
    assert found["height_m"][0] == 40


def test_a_model_with_no_system_two_systems_or_in_feet(read):
    with pytest.raises(InputError, match="which coordinate system"):
        read(citygml({"a": block(TOWER)}, system=""))
    other = block(HALL).replace("<gml:Solid>", '<gml:Solid srsName="EPSG:25833">')
    with pytest.raises(InputError, match="several coordinate systems"):
        read(citygml({"a": block(TOWER), "b": other}))
    in_feet = citygml({"a": solid(map(polygon, faces(TOWER, (990_000, 200_000, 0))))}, system="EPSG:2263")
    with pytest.raises(InputError, match="height_unit"):
        read(in_feet)
    assert read(in_feet, height_unit="ft")["height_m"][0] == 12.192


def test_an_entity_reads_no_other_file(read, tmp_path):
    (tmp_path / "private.txt").write_text("private", encoding="utf-8")
    doctype = f'?>\n<!DOCTYPE CityModel [<!ENTITY x SYSTEM "{(tmp_path / "private.txt").as_uri()}">]>'
    with pytest.raises(InputError, match="XML entities"):
        read(citygml({"a": "<gml:name>&x;</gml:name>" + block(HALL)}).replace("?>", doctype))


def test_tiles_with_one_id_and_a_tile_far_away(tmp_path):
    corners = "<gml:lowerCorner>{0} 5699000 0</gml:lowerCorner><gml:upperCorner>{1} 5701000 99</gml:upperCorner>".format
    two_parts = block(HALL) + part("tower", block(TOWER))
    (tmp_path / "1.gml").write_text(citygml({"a": two_parts}, corners=corners(4e5, 401e3)), encoding="utf-8")
    (tmp_path / "2.xml.gz").write_bytes(
        gzip.compress(citygml({"a": two_parts.replace("4000", "4001")}).encode())
    )
    (tmp_path / "3.gml").write_text(
        citygml({"a": "<unclosed>"}, corners=corners(45e4, 451e3)), encoding="utf-8"
    )
    found = read_buildings(tmp_path, bounds_around(LAT, LON, 500))
    assert found["id"].tolist() == ["a", "a#2"]
    assert [prisms(row) for _, row in found.iterrows()] == [HALL_AND_TOWER] * 2


HALL_OBJECTS = {
    "tower": {"type": "BuildingPart", "parents": ["hall"], "boxes": [(10, -5, 20, 5, 0, 33), TOWER]},
    "hall": {"type": "Building", "attributes": {"function": "school"}, "boxes": [HALL]},
    "tree": {"type": "SolitaryVegetationObject", "boxes": [(0, 0, 1, 1, 0, 90)]},
}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.city.json", json.dumps(cityjson(HALL_OBJECTS), indent=1, sort_keys=True)),
        ("a.json", json.dumps(cityjson(HALL_OBJECTS)).encode("utf-16")),
        ("a.city.jsonl", cityjson_sequence(HALL_OBJECTS)),
        ("a.json.gz", gzip.compress(json.dumps(cityjson(HALL_OBJECTS)).encode())),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_cityjson_in_each_form(read, name, content):
    (building,) = read(content, name).to_dict("records")
    assert (building["id"], building["use"], prisms(building)) == ("hall", "school", HALL_AND_TOWER)


def test_cityjson_with_a_template_a_lone_part_and_a_lost_child(read):
    model = cityjson(
        {
            "hall": {"type": "Building", "children": ["tower"], "boxes": [HALL]},
            "lone": {"type": "BuildingPart", "parents": ["elsewhere"], "boxes": [TOWER]},
            "cut": {"type": "Building", "children": ["elsewhere"], "boxes": [(100, 0, 110, 10, 0, 5)]},
        }
    )
    unit = cityjson({"unit": {"boxes": [(0, 0, 1, 1, 0, 1)]}})
    model["geometry-templates"] = {
        "templates": unit["CityObjects"]["unit"]["geometry"],
        "vertices-templates": unit["vertices"],
    }
    matrix = [0.1, 0, 0, 0, 0, 0.1, 0, 0, 0, 0, 0.4, 0, 0, 0, 0, 1]
    corner = [model["vertices"].index([1000, -500, 0])]
    instance = {
        "type": "GeometryInstance",
        "template": 0,
        "boundaries": corner,
        "transformationMatrix": matrix,
    }
    model["CityObjects"]["tower"] = {"type": "BuildingInstallation", "geometry": [instance]}
    found = read(model, "a.json").set_index("id")
    assert (prisms(found.loc["hall"]), prisms(found.loc["lone"])) == (HALL_AND_TOWER, [(100, 40)])
    assert math.isnan(found.loc["cut", "height_m"])


@pytest.mark.parametrize(
    ("name", "crs", "count", "parts", "tallest_m", "place"),
    [
        ("LoD2_32_280_5657_1_NW.gml", None, 83, 50, 13.13, (51.03, 5.88)),
        ("EssenExample.gml", None, 117, 0, 16.92, (51.49, 6.99)),
        ("zurich-lod2-citygml1.xml", None, 4, 6, 17.92, (47.37, 8.54)),
        ("delft-citygml2.xml", None, 3, 0, 10.07, (52.01, 4.36)),
        ("delft.json", None, 160, 0, 8.29, (52.01, 4.37)),
        ("DH_01_subs.city.json", "EPSG:28992", 4, 8, 9.51, (52.10, 4.27)),
        ("multi_lod.json", "EPSG:28992", 10, 0, 9.28, (51.72, 5.37)),
    ],
)
def test_real_city_models(name, crs, count, parts, tallest_m, place):
    source = LayerSource(path=shared(f"city-models/{name}"), crs=crs)
    with recording() as log:
        buildings = read_buildings(source, bounds_around(*place, 3000))
    assert len(buildings) == count
    assert buildings["part_ids"].map(len).sum() == parts
    assert buildings["height_m"].max() == pytest.approx(tallest_m, abs=0.006)
    assert buildings["footprint"].isin(["mapped", "repaired"]).all()
    assert not [text for text in log.warnings if "stated height" in text]


def test_a_real_footprint_is_that_of_the_files_ground_surfaces():
    """The ground surfaces are picked out here by their name, which the reader does not use."""
    from lxml import etree

    path = shared("city-models/EssenExample.gml")
    found = read_layer(path, None, LayerKind()).to_crs(UTM)
    for building in etree.parse(path).iter("{*}Building"):
        values = list(map(float, building.findtext(".//{*}GroundSurface//{*}posList").split()))
        ground = shapely.Polygon(zip(values[::3], values[1::3], strict=True))
        assert (
            found.geometry[building.get("{http://www.opengis.net/gml}id")].hausdorff_distance(ground) < 0.02
        )
