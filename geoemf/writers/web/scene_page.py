"""scene.html: ground, buildings, masts and zones in 3D, drawn by Plotly's script from inside the one file."""

import html
import importlib.resources
import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.grid import Raster
from geoemf._core.geo.shapes import Geometries
from geoemf._core.plain import plain
from geoemf._core.units import FloatArray
from geoemf.writers import placement
from geoemf.writers.bundle import Bundle, Scene, Skin, VectorLayer
from geoemf.writers.style import ZONE_OPACITY
from geoemf.writers.web import page

_GROUND_POINTS = 121  # along each side


def _millimetres(points_m: FloatArray) -> dict[str, Any]:
    return {axis: page.packed(np.rint(values * 1000)) for axis, values in zip("xyz", points_m.T, strict=True)}


def _mesh(vertices_m: FloatArray, faces: NDArray[Any]) -> dict[str, Any]:
    corners = {name: page.packed(values) for name, values in zip("ijk", faces.reshape(-1, 3).T, strict=True)}
    return {**_millimetres(vertices_m.reshape(-1, 3)), **corners}


def _heights_at(ground: Raster, east_m: FloatArray, north_m: FloatArray) -> FloatArray:
    """Bilinear between cell centres; NaN outside the raster."""
    grid = ground.grid

    def along(values: FloatArray, centres_m: FloatArray, at_m: FloatArray) -> FloatArray:
        is_inside = np.abs(at_m - centres_m.mean()) <= (len(centres_m) + 1) * grid.resolution_m / 2
        return np.where(is_inside, [np.interp(at_m, centres_m, line) for line in values], np.nan)

    return along(along(ground.values, grid.x_m, east_m).T, -grid.y_m, -north_m).T


def _ground(scene: Scene) -> dict[str, Any]:
    """Triangles wherever the height is known."""
    count = _GROUND_POINTS if isinstance(scene.ground, Raster) else 2
    axis_m = np.linspace(-scene.radius_m, scene.radius_m, count)
    if isinstance(scene.ground, Raster):
        heights_m = _heights_at(scene.ground, axis_m, axis_m)
    else:
        heights_m = np.full((count, count), float(scene.ground))
    first = np.arange(count**2).reshape(count, count)[:-1, :-1].reshape(-1, 1)
    faces = np.concatenate([first + np.array([0, 1, count + 1]), first + np.array([0, count + 1, count])])
    is_known = np.isfinite(heights_m.ravel())
    lowest_m = heights_m.ravel()[is_known].min() if is_known.any() else 0.0
    vertices_m = np.stack([*np.meshgrid(axis_m, axis_m), np.nan_to_num(heights_m, nan=lowest_m)], axis=-1)
    return {**_mesh(vertices_m, faces[is_known[faces].all(axis=1)]), "known": page.packed(is_known)}


def _prisms(footprints: Geometries, base_m: FloatArray, top_m: FloatArray) -> dict[str, Any]:
    """Roofs as triangles and walls as edges, each with the place of its building."""
    parts, owners = shapely.get_parts(footprints, return_index=True)
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    parts, owners = parts[is_polygon], owners[is_polygon]
    triangles, of_part = shapely.get_parts(shapely.constrained_delaunay_triangles(parts), return_index=True)
    roofs = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3].reshape(-1, 2)
    rings, ring_parts = shapely.get_rings(parts, return_index=True)
    corners, of_ring = shapely.get_coordinates(rings, return_index=True)
    roof_owners, ring_owners = owners[of_part], owners[ring_parts]
    return {
        "roofs": _millimetres(np.column_stack([roofs, top_m[roof_owners].repeat(3)])),
        "roofOwners": page.packed(roof_owners),
        "rings": _millimetres(np.column_stack([corners, top_m[ring_owners[of_ring]]])),
        "ringLengths": page.packed(shapely.get_num_coordinates(rings)),
        "ringOwners": page.packed(ring_owners),
        "bases": page.packed(np.rint(base_m * 1000)),
    }


def _buildings(
    layer: VectorLayer, frame: LocalFrame, radius_m: float, language: str, skin: Skin | None
) -> dict[str, Any] | None:
    extrusion = layer.style.extrusion
    if extrusion is None or not len(layer.features):
        return None
    heights = layer.features[[extrusion.base_column, extrusion.top_column]]
    base_m, top_m = heights.to_numpy(dtype=float, na_value=np.nan).T
    footprints, view = (
        placement.geometries_in(layer, frame.crs),
        shapely.box(-radius_m, -radius_m, radius_m, radius_m),
    )
    is_shown = shapely.intersects(footprints, view) & np.isfinite(base_m + top_m)
    if not is_shown.any():
        return None
    footprints = shapely.intersection(shapely.make_valid(shapely.force_2d(footprints[is_shown])), view)
    return {
        **page.described(replace(layer, features=layer.features[is_shown]), language),
        **_prisms(footprints, base_m[is_shown], top_m[is_shown]),
        "skin": skin and _skin(skin, layer, is_shown, radius_m),
    }


def _skin(skin: Skin, layer: VectorLayer, is_shown: NDArray[np.bool_], radius_m: float) -> dict[str, Any]:
    """Of the buildings that lie wholly in the view. One that is cut keeps its plain faces."""
    is_cut = (np.abs(skin.triangles_m[..., :2]) > radius_m).any(axis=(1, 2))
    is_kept = is_shown[skin.rows] & ~np.isin(skin.rows, skin.rows[is_cut])
    values = pd.DataFrame({layer.style.column: skin.values[is_kept]})
    return {
        "corners": _millimetres(skin.triangles_m[is_kept].reshape(-1, 3)),
        "owners": page.packed((np.cumsum(is_shown) - 1)[skin.rows[is_kept]]),
        "symbolIndices": page.packed(layer.style.symbol_indices(values)),
    }


def write_scene(path: Path, bundle: Bundle, scene: Scene, language: str) -> None:
    path.write_text(scene_html(bundle, scene, language), encoding="utf-8", errors="replace")


def scene_html(bundle: Bundle, scene: Scene, language: str) -> str:
    frame = placement.centre(bundle)
    content = {
        "radius": scene.radius_m,
        "ground": _ground(scene),
        "isFlat": not isinstance(scene.ground, Raster),
        "masts": [plain(asdict(mast)) for mast in scene.masts if math.isfinite(mast.base_m + mast.antenna_m)],
        "zones": [
            {"label": zone.label, "colour": zone.colour, **_mesh(zone.vertices_m, zone.faces)}
            for zone in scene.zones
            if len(zone.faces)
        ],
        "zoneOpacity": ZONE_OPACITY,
        "buildings": scene.buildings
        and _buildings(scene.buildings, frame, scene.radius_m, language, scene.skin),
    }
    plotly = (importlib.resources.files("plotly") / "package_data" / "plotly.min.js").read_text(
        encoding="utf-8"
    )
    scripts = page.asset("page.js", "scene_traces.js", "scene_picking.js", "scene_camera.js", "scene.js")
    return (
        '<!DOCTYPE html>\n<html><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(bundle.title)}</title>{page.head(page.asset('page.css', 'scene.css'))}</head>"
        f'<body><div id="scene"></div><div id="gestures"></div>{page.data_element(bundle, language, content)}'
        f"<script>{plotly}</script><script>{scripts}</script></body></html>\n"
    )
