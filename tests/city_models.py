"""Small city models for tests. A box is west, south, east, north, bottom and top, in metres from an origin."""

import json

ORIGIN = (400_000, 5_700_000, 50)
HALL, TOWER = (20, -10, 50, 10, 0, 6), (10, -5, 20, 5, 0, 40)


def faces(box, origin=ORIGIN):
    """Floor, roof and four walls, each a closed ring."""
    west, south, east, north, bottom, top = box
    plan = [(west, south), (east, south), (east, north), (west, north)]
    rings = [[(x, y, bottom) for x, y in plan[::-1]], [(x, y, top) for x, y in plan]]
    rings += [
        [(*a, bottom), (*b, bottom), (*b, top), (*a, top)]
        for a, b in zip(plan, plan[1:] + plan[:1], strict=True)
    ]
    return [
        [tuple(map(sum, zip(point, origin, strict=True))) for point in (*ring, ring[0])] for ring in rings
    ]


def pos_list(ring):
    return f"<gml:posList>{' '.join(str(value) for point in ring for value in point)}</gml:posList>"


def polygon(ring, name="", hole=None, positions=pos_list):
    inner = f"<gml:interior><gml:LinearRing>{positions(hole)}</gml:LinearRing></gml:interior>" if hole else ""
    named = f' gml:id="{name}"' if name else ""
    outer = f"<gml:exterior><gml:LinearRing>{positions(ring)}</gml:LinearRing></gml:exterior>"
    return f"<gml:Polygon{named}>{outer}{inner}</gml:Polygon>"


def members(polygons):
    """A name in place of a polygon is a link to it."""
    return "".join(
        f"<gml:surfaceMember>{each}</gml:surfaceMember>"
        if "<" in each
        else f'<gml:surfaceMember xlink:href="#{each}"/>'
        for each in polygons
    )


def surfaces(polygons, tag="lod2MultiSurface"):
    return f"<bldg:{tag}><gml:MultiSurface>{members(polygons)}</gml:MultiSurface></bldg:{tag}>"


def solid(polygons, lod=1):
    shell = f"<gml:exterior><gml:CompositeSurface>{members(polygons)}</gml:CompositeSurface></gml:exterior>"
    return f"<bldg:lod{lod}Solid><gml:Solid>{shell}</gml:Solid></bldg:lod{lod}Solid>"


def block(box, lod=1):
    return solid(map(polygon, faces(box)), lod)


def part(name, content, tag="consistsOfBuildingPart", kind="BuildingPart"):
    return f'<bldg:{tag}><bldg:{kind} gml:id="{name}">{content}</bldg:{kind}></bldg:{tag}>'


def citygml(buildings, version="2.0", system="EPSG:25832", corners=""):
    """`buildings` gives the content of each by its id."""
    gml = "http://www.opengis.net/gml" + ("/3.2" if version == "3.0" else "")
    named = f' srsName="{system}"' if system else ""
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<CityModel xmlns="http://www.opengis.net/citygml/{version}" '
        f'xmlns:bldg="http://www.opengis.net/citygml/building/{version}" xmlns:gml="{gml}" '
        f'xmlns:gen="http://www.opengis.net/citygml/generics/{version}" xmlns:xlink="http://www.w3.org/1999/xlink" '
        'xmlns:con="http://www.opengis.net/citygml/construction/3.0">\n'
        f"<gml:boundedBy><gml:Envelope{named}>{corners}</gml:Envelope></gml:boundedBy>\n"
        + "".join(
            f'<cityObjectMember><bldg:Building gml:id="{name}">{content}</bldg:Building></cityObjectMember>\n'
            for name, content in buildings.items()
        )
        + "</CityModel>\n"
    )


def cityjson(objects):
    """`objects` are city objects by id, with `boxes` in place of geometry."""
    vertices, built = [], {}
    for name, item in objects.items():
        built[name] = {key: value for key, value in item.items() if key != "boxes"}
        for box in item.get("boxes", ()):
            shell = []
            for ring in faces(box, (0, 0, 0)):
                shell.append([list(range(len(vertices), len(vertices) + 4))])
                vertices += [[100 * value for value in point] for point in ring[:4]]
            built[name].setdefault("geometry", []).append(
                {"type": "Solid", "lod": "1.2", "boundaries": [shell]}
            )
    return {
        "type": "CityJSON",
        "version": "2.0",
        "transform": {"scale": [0.01] * 3, "translate": ORIGIN},
        "metadata": {"referenceSystem": "https://www.opengis.net/def/crs/EPSG/0/25832"},
        "CityObjects": built,
        "vertices": vertices,
    }


def cityjson_sequence(*features):
    lines = [cityjson({})]
    lines += [
        {"type": "CityJSONFeature", **{key: cityjson(each)[key] for key in ("CityObjects", "vertices")}}
        for each in features
    ]
    return "".join(json.dumps(line) + "\n" for line in lines)
