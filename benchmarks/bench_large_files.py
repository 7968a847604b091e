"""Reading large files: city models, a country's OpenStreetMap extract, and a table past the limit."""

import json
import sys

import numpy as np
import osmium

from benchmarks.harness import Measurement, run_process

_READ_BUILDINGS = """
import gc, sys
gc.set_threshold(1_000_000)  # as the command does
from geoemf.readers.buildings.layer import read_buildings
window = tuple(map(float, sys.argv[3:])) or None
assert read_buildings(sys.argv[1], window)["id"].nunique() >= int(sys.argv[2])
"""
_REFUSE_TABLE = """
import pathlib, sys
from geoemf.errors import InputError
from geoemf.readers.tables.table import read_table
try:
    read_table(pathlib.Path(sys.argv[1]), {"name": ()})
except InputError as error:
    sys.exit("cells in a table" not in str(error))
sys.exit(1)
"""

# A house of 12 × 8 m with a gabled roof, and a flat annexe as its second part: 13 faces.
_CORNERS = np.array(
    [(x, y, z) for z in (0, 6) for x, y in ((0, 0), (12, 0), (12, 8), (0, 8))]
    + [(0, 4, 9), (12, 4, 9)]
    + [(x, y, z) for z in (0, 3) for x, y in ((12, 0), (16, 0), (16, 5), (12, 5))]
)
_HOUSE = {
    "Ground": [(3, 2, 1, 0)],
    "Wall": [(0, 1, 5, 4), (1, 2, 6, 9, 5), (2, 3, 7, 6), (3, 0, 4, 8, 7)],
    "Roof": [(4, 5, 9, 8), (6, 7, 8, 9)],
}
_ANNEXE = {
    "Ground": [(13, 12, 11, 10)],
    "Wall": [(10, 11, 15, 14), (11, 12, 16, 15), (12, 13, 17, 16), (13, 10, 14, 17)],
    "Roof": [(14, 15, 16, 17)],
}


def _corners(number):
    turn = np.radians(number % 90)
    rotation = np.array([[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
    return _CORNERS @ rotation + (400_000 + 30 * (number % 500), 5_700_000 + 30 * (number // 500), 50)


def _gml_part(name, faces):
    """As the German state surveys write it: a solid that links to the faces of the boundary surfaces."""
    kinds = [(kind, ring) for kind, rings in faces.items() for ring in rings]
    links = "".join(f'<gml:surfaceMember xlink:href="#{name}_{n}"/>\n' for n in range(len(kinds)))
    surfaces = "".join(
        f'<bldg:boundedBy><bldg:{kind}Surface gml:id="{name}_s{n}"><creationDate>2020-12-18</creationDate>\n'
        f'<bldg:lod2MultiSurface><gml:MultiSurface><gml:surfaceMember><gml:Polygon gml:id="{name}_{n}">\n'
        '<gml:exterior><gml:LinearRing><gml:posList srsDimension="3">'
        + " ".join(f"{{{corner}}}" for corner in (*ring, ring[0]))
        + "</gml:posList></gml:LinearRing></gml:exterior>\n</gml:Polygon></gml:surfaceMember></gml:MultiSurface>"
        f"</bldg:lod2MultiSurface></bldg:{kind}Surface></bldg:boundedBy>\n"
        for n, (kind, ring) in enumerate(kinds)
    )
    return (
        f'<bldg:consistsOfBuildingPart><bldg:BuildingPart gml:id="{name}"><bldg:lod2Solid><gml:Solid><gml:exterior>'
        f"<gml:CompositeSurface>\n{links}</gml:CompositeSurface></gml:exterior></gml:Solid></bldg:lod2Solid>\n"
        f"{surfaces}</bldg:BuildingPart></bldg:consistsOfBuildingPart>\n"
    )


def write_citygml(path, count):
    member = (
        '<cityObjectMember><bldg:Building gml:id="{id}"><bldg:function>31001_1010</bldg:function>\n'
        f"{_gml_part('{id}_house', _HOUSE)}{_gml_part('{id}_annexe', _ANNEXE)}</bldg:Building></cityObjectMember>\n"
    )
    with path.open("w", encoding="utf-8") as file:
        file.write(
            '<CityModel xmlns="http://www.opengis.net/citygml/2.0" xmlns:gml="http://www.opengis.net/gml" '
            'xmlns:bldg="http://www.opengis.net/citygml/building/2.0" xmlns:xlink="http://www.w3.org/1999/xlink">'
            '<gml:boundedBy><gml:Envelope srsName="EPSG:25832"/></gml:boundedBy>\n'
        )
        for number in range(count):
            corners = (f"{x:.3f} {y:.3f} {z:.3f}" for x, y, z in _corners(number).tolist())
            file.write(member.format(*corners, id=f"B{number:010}"))
        file.write("</CityModel>\n")
    return path


def write_cityjson(path, count):
    def objects(number):
        first, parts = number * len(_CORNERS), {f"B{number}_house": _HOUSE, f"B{number}_annexe": _ANNEXE}
        found = {f"B{number}": {"type": "Building", "children": list(parts)}}
        for name, faces in parts.items():
            shell = [[[first + corner for corner in ring]] for rings in faces.values() for ring in rings]
            solid = {"type": "Solid", "lod": "2", "boundaries": [shell]}
            found[name] = {"type": "BuildingPart", "parents": [f"B{number}"], "geometry": [solid]}
        return json.dumps(found)[1:-1]

    vertices = (json.dumps((_corners(n) * 1000).round().astype(int).tolist())[1:-1] for n in range(count))
    path.write_text(
        '{"type": "CityJSON", "version": "2.0", "metadata": {"referenceSystem": "EPSG:25832"}, '
        '"transform": {"scale": [0.001, 0.001, 0.001], "translate": [0, 0, 0]}, '
        f'"CityObjects": {{{",".join(map(objects, range(count)))}}}, "vertices": [{",".join(vertices)}]}}',
        encoding="utf-8",
    )
    return path


def write_country(path, side):
    """side × side square buildings, 0.002° apart, from 18° E 46° N."""
    with osmium.SimpleWriter(str(path)) as writer:
        for number in range(side**2):
            lon, lat = 18 + number % side * 0.002, 46 + number // side * 0.002
            for corner, (east, north) in enumerate(
                ((0, 0), (1e-4, 0), (1e-4, 1e-4), (0, 1e-4)), 4 * number + 1
            ):
                writer.add_node(osmium.osm.mutable.Node(id=corner, location=(lon + east, lat + north)))
        for number in range(side**2):
            nodes = [4 * number + corner for corner in (1, 2, 3, 4, 1)]
            writer.add_way(osmium.osm.mutable.Way(id=number + 1, nodes=nodes, tags={"building": "house"}))
    return path


def _read(path, count, *window):
    cost = run_process([sys.executable, "-c", _READ_BUILDINGS, path, count, *window])
    path.unlink()
    return cost


def run(scratch):
    for name, write in (("CityGML", write_citygml), ("CityJSON", write_cityjson)):
        small, large = (_read(write(scratch / "city", count), count) for count in (20_000, 200_000))
        yield Measurement(f"20,000 LoD2 buildings read from {name}", small.seconds, "s", at_most=20)
        yield Measurement(f"Peak memory for 20,000 buildings, {name}", small.peak_mb, "MB", at_most=1000)
        yield Measurement(
            f"Ten times as many, {name}", large.seconds / small.seconds, "× as long", at_most=12
        )
        yield Measurement(f"Peak memory for 200,000 buildings, {name}", large.peak_mb, "MB")
    cost = _read(write_country(scratch / "country.osm.pbf", 1000), 600, 19, 47, 19.05, 47.05)
    yield Measurement("A town cut from a million buildings in .osm.pbf", cost.seconds, "s", at_most=10)
    yield Measurement("Peak memory for the cut", cost.peak_mb, "MB", at_most=500)
    table = scratch / "wide.csv"
    table.write_text("name" + ",x" * 99 + "\n" + ("1," * 99 + "1\n") * 510_000, encoding="utf-8")
    cost = run_process([sys.executable, "-c", _REFUSE_TABLE, table])
    yield Measurement("A table of 51 million cells refused", cost.seconds, "s", at_most=2)
    yield Measurement("Peak memory for the refusal", cost.peak_mb, "MB", at_most=300)
