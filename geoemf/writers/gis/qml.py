"""Styles in the XML of QGIS, as 3.22 and later read it."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from geoemf.writers import palette
from geoemf.writers.bundle import RasterLayer, VectorLayer
from geoemf.writers.markup import add, serialised
from geoemf.writers.style import RASTER_OPACITY, Band, Style, Symbol

QGIS_VERSION = "3.22.0"
DOCTYPE = "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n"
_MM_PER_PX = 25.4 / 96
_SYMBOL_TYPES = {"point": "marker", "line": "line", "polygon": "fill"}
_LABEL_PLACEMENTS = {
    "point": 6,
    "line": 2,
    "polygon": 0,
}  # ordered round the point, parallel, round the centroid


def _rgba(colour: str | None, opacity: float = 1) -> str:
    return (
        "0,0,0,0" if colour is None else ",".join(map(str, (*palette.channels(colour), round(255 * opacity))))
    )


def _quoted(column: str) -> str:
    return '"' + column.replace('"', '""') + '"'


def _literal(value: object) -> str:
    if isinstance(value, str):
        return "'" + value.replace("\\", "\\\\").replace("'", "''") + "'"
    return str(value).lower()


def _add_options(parent: Element, options: Mapping[str, object], **attributes: str) -> None:
    holder = add(parent, "Option", type="Map", **attributes)
    for name, value in options.items():
        if isinstance(value, Mapping):
            _add_options(holder, value, name=name)
        else:
            kind = {bool: "bool", int: "int"}.get(type(value), "QString")
            add(holder, "Option", name=name, type=kind, value=_literal(value) if kind == "bool" else value)


def _add_expressions(parent: Element, tag: str, expressions: Mapping[str, str]) -> None:
    """Properties that QGIS works out for each feature."""
    properties = {name: {"active": True, "expression": text, "type": 3} for name, text in expressions.items()}
    _add_options(add(parent, tag), {"name": "", "properties": properties, "type": "collection"})


def _add_symbol(symbols: Element, name: int, kind: str, symbol: Symbol) -> None:
    width_mm = round(symbol.width_px * _MM_PER_PX, 3)
    line = "no" if not symbol.width_px else "dash" if symbol.dashed else "solid"
    outline = {"outline_color": _rgba(symbol.colour), "outline_width": width_mm, "outline_style": line}
    options: dict[str, object]
    if kind == "line":
        options = {"line_color": _rgba(symbol.colour), "line_width": width_mm, "line_style": line}
    elif kind == "polygon":
        options = {"color": _rgba(symbol.fill, symbol.fill_opacity), **outline}
        options["style"] = "solid" if symbol.fill else "no"
    else:
        options = {"color": _rgba(symbol.fill or symbol.colour, symbol.fill_opacity), **outline}
        options |= {"name": symbol.marker, "size": round(symbol.size_px * _MM_PER_PX, 2)}
    element = add(symbols, "symbol", name=name, type=_SYMBOL_TYPES[kind], alpha=1, clip_to_extent=1)
    part = add(element, "layer", enabled=1, **{"class": "Simple" + _SYMBOL_TYPES[kind].title()})
    _add_options(part, {**options, "joinstyle": "round"})


def _rules(layer: VectorLayer, names: Mapping[str, str]) -> list[tuple[str, str, Symbol]]:
    """The filter, label and symbol of each entry of the legend."""
    style, filters, above = layer.style, [], ""
    column = _quoted(names.get(style.column or "", style.column or ""))
    for entry in style.classes:
        if not isinstance(entry, Band):
            filters.append(f"{column} = {_literal(entry.value)}")
        elif entry.up_to == float("inf"):
            filters.append(f"{above}{column} IS NOT NULL")
        else:
            filters.append(f"{above}{column} <= {float(entry.up_to)}")
            above = f"{column} > {float(entry.up_to)} AND "
    filters.append(f"NOT coalesce(({') OR ('.join(filters)}), false)" if style.classes else "")
    return [(text, *entry) for text, entry in zip(filters, style.legend(layer.features), strict=False)]


def _add_renderer(parent: Element, layer: VectorLayer, names: Mapping[str, str]) -> None:
    renderer = add(parent, "renderer-v2", type="RuleRenderer" if layer.style.classes else "singleSymbol")
    rules = add(renderer, "rules", key="root") if layer.style.classes else None
    symbols = add(renderer, "symbols")
    for index, (condition, label, symbol) in enumerate(_rules(layer, names)):
        _add_symbol(symbols, index, layer.kind, symbol)
        if rules is not None:
            add(rules, "rule", key=f"rule{index}", symbol=index, filter=condition, label=label)


def _add_solids(parent: Element, layer: VectorLayer, names: Mapping[str, str], height: str) -> None:
    rules = add(add(parent, "renderer-3d", type="rulebased", layer=layer.name), "rules", key="root")
    for index, (condition, label, symbol) in enumerate(_rules(layer, names)):
        rule = add(rules, "rule", key=f"solid{index}", filter=condition, description=label)
        solid = add(rule, "symbol", type="polygon", material_type="phong")
        stand = {"alt-clamping": "absolute", "alt-binding": "centroid", "culling-mode": "no-culling"}
        add(solid, "data", height=0, **stand, **{"extrusion-height": 0, "rendered-facade": 3})
        colour = _rgba(symbol.fill or symbol.colour)
        add(solid, "material", diffuse=colour, ambient="70,70,70,255", specular="0,0,0,255", shininess=0)
        _add_expressions(solid, "data-defined-properties", {"extrusionHeight": height})


def _add_labels(parent: Element, kind: str, style: Style, names: Mapping[str, str]) -> None:
    settings = add(add(parent, "labeling", type="simple"), "settings")
    is_marker = kind == "point"
    text = add(
        settings,
        "text-style",
        fieldName=names.get(style.label_column or "", style.label_column),
        isExpression=0,
        allowHtml=0,
        fontFamily="Arial",
        fontSize=9 if is_marker else 8,
        fontSizeUnit="Point",
        fontWeight=50,
        textColor=_rgba(palette.INK),
        textOpacity=1,
    )
    halo = {
        "bufferSize": 0.7,
        "bufferSizeUnits": "MM",
        "bufferColor": _rgba(palette.WHITE),
        "bufferOpacity": 0.85,
    }
    add(text, "text-buffer", bufferDraw=1, bufferJoinStyle=128, **halo)
    add(
        settings,
        "placement",
        placement=_LABEL_PLACEMENTS[kind],
        placementFlags=10,
        priority=9 if is_marker else 5,
        dist=0.6 if is_marker else 0,
        distUnits="MM",
        offsetType=1,
        centroidInside=1,
    )
    add(settings, "rendering", drawLabels=1, obstacle=int(is_marker), obstacleFactor=2, labelPerPart=0)
    if style.label_rank_column and style.label_rank_column in names:
        rank = f"coalesce({_quoted(names[style.label_rank_column])}, 0)"
        _add_expressions(settings, "dd_properties", {"Priority": f"min(8, 1.5 * log10(max({rank}, 1)))"})


def add_vector_style(parent: Element, layer: VectorLayer, names: Mapping[str, str]) -> None:
    """Symbols, labels and the 3D form. `names` gives each column's name in the file."""
    style = layer.style
    parent.set("labelsEnabled", str(int(style.label_column is not None)))
    if style.extrusion:
        base, top = (
            _quoted(names.get(name, name))
            for name in (style.extrusion.base_column, style.extrusion.top_column)
        )
        _add_solids(parent, layer, names, f"{top} - {base}")
    _add_renderer(parent, layer, names)
    if style.label_column:
        _add_labels(parent, layer.kind, style, names)
    if style.title_column and style.title_column in names:
        add(parent, "previewExpression", _quoted(names[style.title_column]))
    add(parent, "layerGeometryType", list(_SYMBOL_TYPES).index(layer.kind))


def add_raster_style(parent: Element, layer: RasterLayer) -> None:
    """The ramp. QGIS closes a class at its top and geoemf at its bottom, so tops are set a hair lower."""
    steps = layer.ramp.steps
    kind = "paletted" if layer.ramp.is_categorical else "singlebandpseudocolor"
    renderer = add(
        add(parent, "pipe"), "rasterrenderer", type=kind, band=1, alphaBand=-1, opacity=RASTER_OPACITY
    )
    if layer.ramp.is_categorical:
        holder, tag = add(renderer, "colorPalette"), "paletteEntry"
        entries = [(step.value, step.label, step.colour) for step in steps]
    else:
        shader = add(renderer, "rastershader")
        holder, tag = add(shader, "colorrampshader", colorRampType="DISCRETE", classificationMode=2), "item"
        tops = [step.value - max(abs(step.value) * 1e-9, 1e-6 * (step.value == 0)) for step in steps]
        labels = [f"< {steps[0].value:g}", *(step.label for step in steps)]
        colours = [None, *(step.colour for step in steps)]
        entries = [
            (top, f"{label} {layer.unit}".strip(), colour)
            for top, label, colour in zip([*tops, float("inf")], labels, colours, strict=True)
            if top > float("-inf")
        ]
    for value, label, colour in entries:
        add(holder, tag, value=value, label=label, color=colour or palette.WHITE, alpha=255 if colour else 0)


def add_grey_style(parent: Element, black: float, white: float) -> None:
    pipe = add(parent, "pipe")
    add(add(pipe, "provider"), "resampling", enabled="false")
    renderer = add(pipe, "rasterrenderer", type="singlebandgray", grayBand=1, alphaBand=-1, opacity=1)
    renderer.set("gradient", "BlackToWhite")
    stretch = add(renderer, "contrastEnhancement")
    add(stretch, "minValue", black)
    add(stretch, "maxValue", white)
    add(stretch, "algorithm", "StretchToMinimumMaximum")
    add(
        pipe,
        "rasterresampler",
        zoomedInResampler="bilinear",
        zoomedOutResampler="bilinear",
        maxOversampling=2,
    )


def _document() -> Element:
    return Element("qgis", version=QGIS_VERSION, styleCategories="Symbology|Symbology3D|Labeling")


def vector_document(layer: VectorLayer, names: Mapping[str, str]) -> str:
    root = _document()
    add_vector_style(root, layer, names)
    return DOCTYPE + serialised(root)


def raster_document(layer: RasterLayer) -> str:
    root = _document()
    add_raster_style(root, layer)
    return DOCTYPE + serialised(root)
