"""A zone as a binary glTF 2.0 file. One mesh needs little of the format, and a library takes long to load."""

import json
import math
import struct
from pathlib import Path

from geoemf.exposure.ground import Ground
from geoemf.exposure.zones.zone import Zone
from geoemf.writers import palette

# glTF has y up and north along -z. The node turns the mesh, whose own vertices stay east, north and up.
_Y_UP = [-math.sqrt(0.5), 0, 0, math.sqrt(0.5)]
_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTEX_BUFFER, _INDEX_BUFFER = 34962, 34963
_OPACITY = 0.5
_GAMMA = 2.2  # its colours are linear


def write_zone_model(path: Path, zone: Zone, ground: Ground, colour: str) -> None:
    """In metres from the ground at the site."""
    vertices = (zone.mesh.vertices_m - (0, 0, ground.site_m)).astype("<f4")
    faces = zone.mesh.faces.astype("<u4")
    origin = {"format": 1, "lat": ground.frame.lat, "lon": ground.frame.lon, "ground_asl_m": ground.site_m}
    tint = [*((channel / 255) ** _GAMMA for channel in palette.channels(colour)), _OPACITY]
    extent = {"min": vertices.min(axis=0).tolist(), "max": vertices.max(axis=0).tolist()}
    document = {
        "asset": {"version": "2.0", "generator": "geoemf"},
        "scene": 0,
        "scenes": [{"nodes": [0], "extras": origin}],
        "nodes": [{"name": zone.name, "mesh": 0, "rotation": _Y_UP}],
        "meshes": [
            {"name": zone.name, "primitives": [{"attributes": {"POSITION": 0}, "indices": 1, "material": 0}]}
        ],
        "materials": [
            {"pbrMetallicRoughness": {"baseColorFactor": tint, "metallicFactor": 0}, "alphaMode": "BLEND"}
        ],
        "accessors": [
            {"bufferView": 0, "componentType": _FLOAT, "type": "VEC3", "count": len(vertices), **extent},
            {"bufferView": 1, "componentType": _UNSIGNED_INT, "type": "SCALAR", "count": faces.size},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": vertices.nbytes, "target": _VERTEX_BUFFER},
            {"buffer": 0, "byteOffset": vertices.nbytes, "byteLength": faces.nbytes, "target": _INDEX_BUFFER},
        ],
        "buffers": [{"byteLength": vertices.nbytes + faces.nbytes}],
    }
    text = json.dumps(document).encode("ascii")
    chunks = ((b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", vertices.tobytes() + faces.tobytes()))
    body = b"".join(struct.pack("<I4s", len(content), kind) + content for kind, content in chunks)
    path.write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body)
