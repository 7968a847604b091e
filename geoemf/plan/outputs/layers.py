"""The map layers of a plan, from the top down."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from rasterio import features

from geoemf._core.geo import shapes
from geoemf._core.geo.geodesy import WGS84, LocalFrame
from geoemf._core.locale.catalogue import figures, phrase
from geoemf.plan.assignment.comparison_points import RING_KM
from geoemf.plan.calculation import Plan
from geoemf.plan.contours.contour import Contour
from geoemf.plan.contours.shadow import Shadow
from geoemf.plan.outputs.point_layers import (
    FIELD_UNIT,
    comparison_layer,
    reference_layer,
    site_layer,
    stations_layer,
)
from geoemf.plan.outputs.tables import whole_people
from geoemf.terrain.visibility import Sight
from geoemf.writers import palette
from geoemf.writers.bundle import VectorLayer
from geoemf.writers.style import Band, Category, Style, Symbol, TooltipField

_SMALLEST_SHADOW_CELLS = 12
_SHADOW_COLOUR = "#5e3c99"
_CONTOUR_STYLES = {
    "service": (phrase("label.service_contour"), Symbol(palette.VERMILION, width_px=4)),
    "service_without_image": (
        phrase("label.service_contour_without_image"),
        Symbol(palette.VERMILION, dashed=True),
    ),
    "emin": (phrase("label.emin_contour"), Symbol(palette.BLUE, width_px=1.6)),
    "urban": (phrase("label.urban_contour"), Symbol(palette.BLUE, dashed=True)),
    "city": (phrase("label.large_city_contour"), Symbol(palette.INK, dashed=True)),
}


def plan_layers(plan: Plan, tables: Mapping[str, pd.DataFrame]) -> tuple[VectorLayer, ...]:
    layers = (
        site_layer(plan),
        reference_layer(tables["reference_points"]) if plan.reference_points else None,
        stations_layer(plan),
        comparison_layer(tables["test_points"]),
        contour_layer(plan.contours, plan.frame),
        _radials(plan, tables["radials"]),
        None if plan.inputs.target_area is None else _target_area(plan),
        None if plan.inputs.border is None else _border(plan),
        _settlements(plan),
        _shadow(plan.shadow, plan.contours["emin"].polygon) if plan.shadow else None,
    )
    return tuple(layer for layer in layers if layer)


def contour_layer(by_name: Mapping[str, Contour], frame: LocalFrame) -> VectorLayer:
    """The largest first, so that a click finds the smallest. A service contour covers an equal Emin contour."""
    contours = dict(sorted(by_name.items(), key=lambda pair: (-pair[1].area_km2, pair[0] != "emin")))
    columns = {
        "contour": list(contours),
        "threshold_dbuvm": [contour.threshold_dbuvm for contour in contours.values()],
        "area_km2": [round(contour.area_km2, 2) for contour in contours.values()],
        "population": pd.array([contour.population for contour in contours.values()], "Int64"),
    }
    table = GeoDataFrame(columns, geometry=[contour.polygon for contour in contours.values()], crs=frame.crs)
    classes = tuple(
        Category(
            name,
            label
            if name.startswith("service")
            else figures("{}, {:g} {}", label, contours[name].threshold_dbuvm, FIELD_UNIT),
            symbol,
        )
        for name, (label, symbol) in _CONTOUR_STYLES.items()
        if name in contours
    )
    tooltip = (
        TooltipField("area_km2", phrase("label.area"), "km²", 1),
        TooltipField("population", phrase("label.population"), decimals=0),
    )
    return VectorLayer(
        "contours",
        phrase("label.contours"),
        "polygon",
        table,
        Style(column="contour", classes=classes, tooltip=tooltip),
    )


def _radials(plan: Plan, table: pd.DataFrame) -> VectorLayer:
    ends = shapely.get_coordinates(plan.contours["emin"].polygon)[:-1]
    lines = shapely.linestrings(np.stack([np.zeros_like(ends), ends], axis=1))
    tooltip = (
        TooltipField("azimuth_deg", phrase("label.bearing"), "°", 0),
        TooltipField("coverage_height_m", phrase("label.effective_height"), "m", 0),
        TooltipField("erp_dbw", "ERP", "dBW", 1),
        TooltipField("emin_km", phrase("label.emin_contour"), "km", 1),
        TooltipField("service_km", phrase("label.service_contour"), "km", 1),
        TooltipField("eu_dbuvm", phrase("label.usable_field"), FIELD_UNIT, 1),
        TooltipField("limiting_interferer", phrase("label.limiting_interferer")),
    )
    style = Style(Symbol(palette.GREY, width_px=0.8), tooltip=tooltip, hidden=True)
    return VectorLayer(
        "radials",
        phrase("label.radials"),
        "line",
        GeoDataFrame(table.copy(), geometry=lines, crs=plan.frame.crs),
        style,
    )


def _target_area(plan: Plan) -> VectorLayer:
    area = GeoDataFrame(geometry=[plan.inputs.target_area], crs=WGS84)
    return VectorLayer(
        "target_area",
        phrase("label.target_area"),
        "polygon",
        area,
        Style(Symbol(palette.PURPLE, width_px=2.5, dashed=True)),
    )


def _border(plan: Plan) -> VectorLayer:
    reach_km = 1.2 * max(RING_KM, plan.contours["emin"].edges_km.max())
    window = shapes.bounds_around(plan.station.lat, plan.station.lon, reach_km * 1000)
    lines = shapely.get_parts(
        [shapely.clip_by_rect(plan.inputs.border.boundary, *turn) for turn in shapes.turns_of(window)]
    )
    style = Style(Symbol(palette.INK, width_px=1.5))
    return VectorLayer(
        "border",
        phrase("label.national_border"),
        "line",
        GeoDataFrame(geometry=lines, crs=WGS84),
        style,
        frames_view=False,
    )


def _settlements(plan: Plan) -> VectorLayer:
    """Those that the Emin or the service contour reaches, coloured by the share that is served."""
    emin, service = plan.contours["emin"].headcount, plan.contours["service"].headcount
    table = GeoDataFrame({"name": [], "population": [], "share": [], "served": []}, geometry=[], crs=WGS84)
    if emin and service:
        served = service.settlements.assign(served=whole_people(service))
        is_reached = emin.settlements.geometry.to_wkb().isin(served.geometry.to_wkb())
        unserved = emin.settlements[~is_reached].assign(share=0.0, served=0)
        table = pd.concat([served, unserved], ignore_index=True)[table.columns]
    table = table.assign(
        population=table["population"].round().astype("Int64"),
        share=table["share"].round(6),
        served=table["served"].astype("Int64").mask(table["population"].isna()),
        served_percent=(100 * table["share"]).round(1),
    )
    is_point = shapely.get_dimensions(table.geometry.to_numpy()) == 0
    if is_point.any() and not is_point.all():  # a layer has one kind of geometry
        table = table.set_geometry(shapely.point_on_surface(table.geometry.to_numpy()), crs=WGS84)

    def symbol(fill: str, opacity: float) -> Symbol:
        return Symbol(palette.GREY, fill, 1.0 if is_point.any() else opacity, width_px=0.7)

    classes = (
        Band(0, phrase("label.not_served"), symbol(palette.WHITE, 0.1)),
        Band(0.5, phrase("label.up_to_half_served"), symbol(palette.YELLOW, 0.25)),
        Band(0.9995, phrase("label.more_than_half_served"), symbol(palette.SKY, 0.3)),
        Band(math.inf, phrase("label.wholly_served"), symbol(palette.GREEN, 0.3)),
    )
    tooltip = (
        TooltipField("population", phrase("label.population"), decimals=0),
        TooltipField("served", phrase("label.people_served"), decimals=0),
        TooltipField("served_percent", phrase("label.share_served"), "%", 1),
    )
    style = Style(
        column="share",
        classes=classes,
        label_column="name",
        label_rank_column="population",
        title_column="name",
        tooltip=tooltip,
    )
    return VectorLayer(
        "settlements",
        phrase("label.settlements"),
        "point" if is_point.any() else "polygon",
        table,
        style,
        frames_view=False,
    )


def _shadow(shadow: Shadow, contour: shapely.Polygon) -> VectorLayer:
    """Specks of a few cells are merged into their surroundings; the share in the summary counts every cell."""
    grid, sight = shadow.sight.grid, shadow.sight.values
    sieved = features.sieve(sight, _SMALLEST_SHADOW_CELLS) if sight.size > _SMALLEST_SHADOW_CELLS else sight
    kinds: dict[Any, str] = {Sight.HIDDEN: "hidden", Sight.UNKNOWN: "unknown"}
    found = list(features.shapes(sieved, np.isin(sieved, list(kinds)), transform=grid.transform))
    outlines = np.array([shapely.geometry.shape(outline) for outline, _ in found], object)
    patches = shapes.mended(shapely.simplify(outlines, grid.resolution_m))
    parts, patch = shapely.get_parts(shapely.intersection(patches, contour), return_index=True)
    table = GeoDataFrame(
        {"sight": [kinds[int(found[row][1])] for row in patch]}, geometry=parts, crs=grid.crs
    )
    table = table[shapely.area(parts) > 0].reset_index(drop=True)
    classes = (
        Category(
            "hidden",
            phrase("label.out_of_sight_of_the_antenna"),
            Symbol(_SHADOW_COLOUR, _SHADOW_COLOUR, 0.3, width_px=0),
        ),
        Category(
            "unknown",
            phrase("label.no_terrain_data"),
            Symbol(palette.ORANGE, palette.ORANGE, 0.3, width_px=0),
        ),
    )
    style = Style(column="sight", classes=classes if shadow.unknown_share else classes[:1], hidden=True)
    return VectorLayer("shadow", phrase("label.terrain_shadow"), "polygon", table, style, frames_view=False)
