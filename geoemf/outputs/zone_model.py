"""A zone as a glTF file."""

from pathlib import Path

import numpy as np

from geoemf.exposure.ground import Ground
from geoemf.exposure.zones.zone import Zone
from geoemf.outputs import palette

# glTF has y up and north along -z. The node turns the mesh, whose own vertices stay east, north and up.
_Y_UP = np.array([[1.0, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]])
_OPACITY = 0.5


def write_zone_model(path: Path, zone: Zone, ground: Ground, colour: str) -> None:
    """In metres from the ground at the site."""
    import trimesh

    mesh = trimesh.Trimesh(zone.mesh.vertices_m - (0, 0, ground.site_m), zone.mesh.faces, process=False)
    tint = [*(channel / 255 for channel in palette.channels(colour)), _OPACITY]
    material = trimesh.visual.material.PBRMaterial(
        baseColorFactor=tint, alphaMode="BLEND", metallicFactor=0.0
    )
    mesh.visual = trimesh.visual.TextureVisuals(material=material)
    origin = {"format": 1, "lat": ground.frame.lat, "lon": ground.frame.lon, "ground_asl_m": ground.site_m}
    scene = trimesh.Scene(metadata=origin)
    scene.add_geometry(mesh, geom_name=zone.name, transform=_Y_UP)
    path.write_bytes(scene.export(file_type="glb"))
