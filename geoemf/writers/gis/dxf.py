"""The layers as one DXF drawing, for CAD."""

import re
from pathlib import Path
from typing import Any

import shapely
from ezdxf import colors, filemanagement, units, zoom
from pyproj import CRS

from geoemf.writers import placement
from geoemf.writers.bundle import Bundle, VectorLayer
from geoemf.writers.style import Category

_MARK_SHARE = 0.004  # of the view's width, for a point's marker and its text
_NOT_IN_NAMES = re.compile(r"[^\w-]+", re.ASCII)


def write_dxf(path: Path, bundle: Bundle, crs: CRS) -> None:
    """A CAD layer for each layer and class. A drawing cannot be in degrees, so it is then in the UTM zone."""
    crs = crs if crs.is_projected else placement.output_crs(placement.centre(bundle), None)
    is_in_metres = crs.axis_info[0].unit_conversion_factor == 1
    drawing = filemanagement.new("R2010", units=units.M if is_in_metres else units.FT)
    drawing.header.custom_vars.append("CRS", ":".join(crs.to_authority() or ()) or crs.name)
    placed = [(layer, shapely.force_2d(placement.geometries_in(layer, crs))) for layer in bundle.layers]
    framed = [shape for layer, shapes in placed if layer.frames_view for shape in shapes]
    west, south, east, north = shapely.total_bounds(framed or [shapely.Point(0, 0)])
    mark = max(_MARK_SHARE * (east - west), 0.2)
    drawing.header["$PDMODE"], drawing.header["$PDSIZE"] = 34, 2 * mark  # a cross in a circle
    for layer, shapes in reversed(placed):
        _add_layer(drawing, layer, shapes, mark)
    zoom.window(
        drawing.modelspace(), (west - 20 * mark, south - 20 * mark), (east + 20 * mark, north + 20 * mark)
    )
    drawing.saveas(path)


def _add_layer(drawing: Any, layer: VectorLayer, shapes: Any, mark: float) -> None:
    style, space = layer.style, drawing.modelspace()
    suffixes = [f"-{each.value}" if isinstance(each, Category) else "" for each in style.classes]
    labels = layer.features[style.label_column].fillna("") if style.label_column else [""] * len(shapes)
    for shape, index, label in zip(shapes, style.symbol_indices(layer.features), labels, strict=True):
        name, symbol = _NOT_IN_NAMES.sub("_", layer.name + [*suffixes, ""][index]), style.symbols[index]
        if name not in drawing.layers:
            drawing.layers.add(
                name, true_color=colors.rgb2int(colors.RGB.from_hex(symbol.fill or symbol.colour))
            )
        attributes = {"layer": name}
        for part in shapely.get_parts(shapely.get_parts(shape)):
            if part.is_empty:
                continue
            if isinstance(part, shapely.Point):
                space.add_point((part.x, part.y), dxfattribs=attributes)
                if label:
                    text = space.add_text(_as_text(label), height=2 * mark, dxfattribs=attributes)
                    text.set_placement((part.x + 2 * mark, part.y))
            elif isinstance(part, shapely.Polygon):
                for ring in shapely.get_rings(part):
                    space.add_lwpolyline(ring.coords[:-1], close=True, dxfattribs=attributes)
            else:
                space.add_lwpolyline(part.coords, dxfattribs=attributes)


def _as_text(label: object) -> str:
    """On one line, and with none of the format's own codes."""
    return re.sub(r"%(?=[%<])|\\(?=[UM]\+)", r"\g<0> ", " ".join(str(label).split())).replace("^", "^ ")
