"""layers.kmz for Google Earth: styled layers, rasters as overlays, and buildings and zones as solids."""

import html
import io
import zipfile
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from affine import Affine
from PIL import Image
from rasterio.warp import Resampling, reproject

from geoemf._core.geo.geodesy import WGS84, LocalFrame
from geoemf._core.geo.grid import Raster
from geoemf._core.locale.catalogue import in_language, phrase
from geoemf.writers import palette, placement
from geoemf.writers.bundle import Bundle, RasterLayer, Scene, VectorLayer
from geoemf.writers.language import titles, tooltip_columns
from geoemf.writers.markup import add, serialised
from geoemf.writers.style import RASTER_OPACITY, ZONE_OPACITY, Symbol

_OVERLAY_PIXELS = 2048  # along a side: the largest texture that every graphics card takes


def _colour(colour: str, opacity: float = 1) -> str:
    return "{:02x}{:02x}{:02x}{:02x}".format(round(255 * opacity), *reversed(palette.channels(colour)))


def _add_style(document: Element, name: str, symbol: Symbol) -> None:
    style = add(document, "Style", id=name)
    add(add(style, "IconStyle"), "color", _colour(symbol.fill or symbol.colour))
    line, area = add(style, "LineStyle"), add(style, "PolyStyle")
    add(line, "color", _colour(symbol.colour))
    add(line, "width", symbol.width_px)
    add(area, "color", _colour(symbol.fill or symbol.colour, symbol.fill_opacity))
    add(area, "fill", int(symbol.fill is not None))
    add(area, "outline", int(symbol.width_px > 0))
    add(add(style, "BalloonStyle"), "text", "$[description]")  # the usual balloon takes the name as markup


def _add_feature(
    parent: Element, tag: str, name: str, hidden: bool = False, description: str = ""
) -> Element:
    feature = add(parent, tag)
    add(feature, "name", name)
    add(feature, "visibility", int(not hidden))
    if description:
        add(feature, "Snippet", maxLines=0)
        add(feature, "description", description)
    return feature


def _balloon(title: str, rows: list[tuple[str, str]]) -> str:
    lines = (
        f"<tr><td>{html.escape(label)}</td><td><b>{html.escape(text)}</b></td></tr>"
        for label, text in rows
        if text
    )
    return f"<h3>{html.escape(title)}</h3><table>{''.join(lines)}</table>".replace("$", "&#36;")


def _coordinates(shape: Any, height_m: float) -> str:
    points = shapely.get_coordinates(shape).tolist()
    return " ".join(f"{(lon + 180) % 360 - 180:.7f},{lat:.7f},{height_m:.2f}" for lon, lat in points)


def _add_shape(parent: Element, shape: Any, mode: str, height_m: float) -> None:
    element = add(parent, shape.geom_type)
    add(element, "extrude", int(mode != "clampToGround"))
    if shape.geom_type != "Point":
        add(element, "tessellate", 1)
    add(element, "altitudeMode", mode)
    if shape.geom_type != "Polygon":
        add(element, "coordinates", _coordinates(shape, height_m))
        return
    for index, ring in enumerate(shapely.get_rings(shapely.orient_polygons(shape))):
        boundary = add(element, "innerBoundaryIs" if index else "outerBoundaryIs")
        add(add(boundary, "LinearRing"), "coordinates", _coordinates(ring, height_m))


def _datum(scene: Scene) -> tuple[str, float]:
    """KML's altitude mode, and the scene's height that is its zero. Flat ground has no true altitude."""
    return ("absolute", 0.0) if isinstance(scene.ground, Raster) else ("relativeToGround", scene.ground)


def _add_layer(document: Element, layer: VectorLayer, bundle: Bundle, language: str) -> None:
    style, features, scene = layer.style, layer.features, bundle.scene
    mode, tops_m = "clampToGround", np.full(len(features), np.nan)
    if scene and scene.buildings and scene.buildings.name == layer.name and style.extrusion and len(features):
        mode, zero_m = _datum(scene)
        tops_m = features[style.extrusion.top_column].to_numpy(dtype=float, na_value=np.nan) - zero_m
    folder = _add_feature(document, "Folder", layer.title, style.hidden)
    names = titles(features, style)
    columns, symbols = tooltip_columns(features, style, language), style.symbol_indices(features)
    for index, geometry in enumerate(placement.geometries_in(layer, WGS84)):
        rows = [(field.label, column[index]) for field, column in zip(style.tooltip, columns, strict=True)]
        balloon = _balloon(names[index] or layer.title, rows)
        mark = _add_feature(folder, "Placemark", names[index], style.hidden, balloon)
        add(mark, "styleUrl", f"#{layer.name}-{symbols[index]}")
        parts = [part for part in shapely.get_parts(geometry) if not part.is_empty]
        holder = add(mark, "MultiGeometry") if len(parts) > 1 else mark
        stand = (mode, tops_m[index]) if np.isfinite(tops_m[index]) else ("clampToGround", 0.0)
        for part in parts:
            _add_shape(holder, part, *stand)


def _add_solids(document: Element, scene: Scene, frame: LocalFrame, language: str) -> None:
    mode, zero_m = _datum(scene)
    for index, zone in enumerate(scene.zones):
        lat, lon = frame.to_lat_lon(zone.vertices_m[:, 0], zone.vertices_m[:, 1])
        points = np.column_stack([lon, lat, zone.vertices_m[:, 2] - zero_m]).tolist()
        corners = ["{:.8f},{:.8f},{:.3f}".format(*point) for point in points]
        mark = _add_feature(document, "Placemark", zone.label)
        add(mark, "styleUrl", f"#solid-{index}")
        solid = add(mark, "MultiGeometry")
        for a, b, c in zone.faces.tolist():
            face = add(solid, "Polygon")
            add(face, "altitudeMode", mode)
            ring = add(add(face, "outerBoundaryIs"), "LinearRing")
            add(ring, "coordinates", f"{corners[a]} {corners[b]} {corners[c]} {corners[a]}")
    folder = _add_feature(document, "Folder", in_language(phrase("label.masts"), language))
    for mast in scene.masts:
        lat, lon = frame.to_lat_lon(mast.east_m, mast.north_m)
        mark = _add_feature(folder, "Placemark", mast.name, description=_balloon(mast.name, []))
        add(mark, "styleUrl", "#mast")
        _add_shape(mark, shapely.Point(lon, lat), mode, mast.antenna_m - zero_m)


def _add_overlay(document: Element, layer: RasterLayer, meridian: float) -> bytes:
    """The raster's picture. Google Earth stretches it evenly over degrees, so it is warped to them."""
    grid, values = layer.raster.grid, layer.raster.values
    west, south, east, north = placement.bounds_near(grid.bounds, grid.crs, meridian)
    classes = np.where(values == layer.nodata, 0, layer.ramp.step_indices(values) + 1).astype(np.int32)
    side = min(2 * max(grid.shape), _OVERLAY_PIXELS)
    warped = np.zeros((side, side), np.int32)
    reproject(
        classes,
        warped,
        src_transform=grid.transform,
        src_crs=grid.crs,
        dst_transform=Affine((east - west) / side, 0, west, 0, (south - north) / side, north),
        dst_crs=WGS84,
        resampling=Resampling.nearest,
    )
    colours = [
        (*palette.channels(step.colour), 255) if step.colour else (0,) * 4 for step in layer.ramp.steps
    ]
    picture = io.BytesIO()
    Image.fromarray(np.array([(0,) * 4, *colours], np.uint8)[warped]).save(picture, "PNG", compress_level=3)

    key = "".join(
        f'<tr><td bgcolor="{step.colour}" width="20"></td><td>{html.escape(step.label)} {layer.unit}</td></tr>'
        for step in layer.ramp.steps
        if step.colour
    )
    overlay = _add_feature(document, "GroundOverlay", layer.title, layer.hidden, f"<table>{key}</table>")
    add(overlay, "color", _colour(palette.WHITE, RASTER_OPACITY))
    add(add(overlay, "Icon"), "href", f"files/{layer.name}.png")
    box = add(overlay, "LatLonBox")
    for edge, value in {"north": north, "south": south, "east": east, "west": west}.items():
        add(box, edge, value)
    return picture.getvalue()


def write_kmz(path: Path, bundle: Bundle, language: str) -> None:
    frame, root = placement.centre(bundle), Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", bundle.title)
    add(
        document, "description", "<br>".join(map(html.escape, filter(None, [bundle.notice, *bundle.credits])))
    )
    for layer in bundle.layers:
        for index, symbol in enumerate(layer.style.symbols):
            _add_style(document, f"{layer.name}-{index}", symbol)
    if bundle.scene:
        _add_style(document, "mast", Symbol(palette.WHITE, width_px=3))
        for index, zone in enumerate(bundle.scene.zones):
            _add_style(document, f"solid-{index}", Symbol(zone.colour, zone.colour, ZONE_OPACITY, width_px=0))
        _add_solids(document, bundle.scene, frame, language)
    for layer in bundle.layers:
        _add_layer(document, layer, bundle, language)
    pictures = {raster.name: _add_overlay(document, raster, frame.lon) for raster in bundle.rasters}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr("doc.kml", '<?xml version="1.0" encoding="UTF-8"?>\n' + serialised(root))
        for name, picture in pictures.items():
            archive.writestr(f"files/{name}.png", picture)
