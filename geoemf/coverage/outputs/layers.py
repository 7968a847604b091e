"""The vector layers of a coverage result."""

import math
from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.locale.catalogue import figures, phrase
from geoemf.coverage.api.raster import CoverageResult
from geoemf.coverage.areas import ServedArea
from geoemf.coverage.outlines import circle
from geoemf.writers import palette
from geoemf.writers.bundle import VectorLayer
from geoemf.writers.style import Band, Category, Style, Symbol, TooltipField

_ERROR_BANDS = (
    Band(-6, phrase("label.predicted_over_6_db_too_low"), Symbol(fill=palette.BLUE, width_px=1)),
    Band(6, phrase("label.within_6_db"), Symbol(fill=palette.WHITE, width_px=1)),
    Band(math.inf, phrase("label.predicted_over_6_db_too_high"), Symbol(fill=palette.VERMILION, width_px=1)),
)


RADIUS_CLASS = Category(
    "radius", phrase("label.end_of_the_calculation"), Symbol(palette.INK, width_px=1, dashed=True)
)


def area_label(area: ServedArea) -> str:
    return (
        phrase("label.in_line_of_sight")
        if area.threshold_dbuvm is None
        else figures("≥ {:g} dB(µV/m)", area.threshold_dbuvm)
    )


def layers(result: CoverageResult, tables: Mapping[str, pd.DataFrame]) -> tuple[VectorLayer, ...]:
    """From the top down. Attributes come from the `tables`, so that the figures agree."""
    found = [
        _site(result),
        _measurements(tables["measurements"]) if result.comparison else None,
        _edge(result),
        _gap(result) if result.gap else None,
        _settlements(result, tables["settlements"]) if result.areas[0].headcount else None,
        _areas(result, tables["areas"]),
    ]
    return tuple(layer for layer in found if layer)


def _site(result: CoverageResult) -> VectorLayer:
    frame = result.frame
    features = gpd.GeoDataFrame(
        {"name": [result.site.location.name]}, geometry=[shapely.Point(frame.lon, frame.lat)], crs=WGS84
    )
    symbol = Symbol(palette.WHITE, palette.INK, marker="triangle", size_px=14)
    return VectorLayer(
        "site",
        phrase("label.site"),
        "point",
        features,
        Style(symbol, label_column="name", title_column="name"),
    )


def _measurements(table: pd.DataFrame) -> VectorLayer:
    features = gpd.GeoDataFrame(table, geometry=shapely.points(table["lon"], table["lat"]), crs=WGS84)
    tooltip = (
        TooltipField("measured_dbuvm", phrase("label.measured"), "dB(µV/m)", 1),
        TooltipField("predicted_dbuvm", phrase("label.predicted"), "dB(µV/m)", 1),
        TooltipField("error_db", phrase("label.error"), "dB", 1),
    )
    style = Style(Symbol(fill=palette.GREY), "error_db", _ERROR_BANDS, title_column="name", tooltip=tooltip)
    return VectorLayer(
        "measurements", phrase("label.measurements"), "point", features, style, frames_view=False
    )


def _edge(result: CoverageResult) -> VectorLayer:
    lines = {"radius": shapely.MultiLineString([circle(result.settings.radius_m)])}
    classes = [RADIUS_CLASS]
    if result.areas[0].rim_share:
        lines["cut_off"] = result.areas[0].rim_arcs
        classes.append(
            Category(
                "cut_off", phrase("label.cut_off_coverage_goes_on"), Symbol(palette.VERMILION, width_px=4)
            )
        )
    features = gpd.GeoDataFrame(
        {"kind": list(lines)}, geometry=list(lines.values()), crs=result.raster.grid.crs
    )
    return VectorLayer(
        "edge", phrase("label.edge"), "line", features, Style(column="kind", classes=tuple(classes))
    )


def _gap(result: CoverageResult) -> VectorLayer:
    assert result.gap
    features = gpd.GeoDataFrame(
        {"share": [result.gap.share]}, geometry=[result.gap.outline], crs=result.raster.grid.crs
    )
    return no_result_layer(features)


def no_result_layer(features: gpd.GeoDataFrame) -> VectorLayer:
    symbol = Symbol(palette.VERMILION, palette.GREY, fill_opacity=0.55, width_px=1, dashed=True)
    return VectorLayer(
        "no_result", phrase("label.no_result_data_missing"), "polygon", features, Style(symbol)
    )


def _settlements(result: CoverageResult, table: pd.DataFrame) -> VectorLayer:
    """Those of the widest area, whose rows come first in the table."""
    headcount = result.areas[0].headcount
    assert headcount
    shapes = headcount.settlements.geometry.to_numpy()
    are_points = shapely.get_dimensions(shapes) == 0
    if are_points.any():
        shapes = shapely.point_on_surface(shapes)
    features = gpd.GeoDataFrame(table[: len(shapes)], geometry=np.asarray(shapes), crs=WGS84)
    style = Style(
        Symbol(palette.GREY, width_px=0.7, size_px=5),
        label_column="name",
        label_rank_column="population",
        title_column="name",
        tooltip=(
            TooltipField("population", phrase("label.population"), decimals=0),
            TooltipField("served", phrase("label.people_served"), decimals=0),
        ),
    )
    kind = "point" if are_points.any() else "polygon"
    return VectorLayer("settlements", phrase("label.settlements"), kind, features, style, frames_view=False)  # type: ignore[arg-type]


def _areas(result: CoverageResult, table: pd.DataFrame) -> VectorLayer:
    labels = [area_label(area) for area in result.areas]
    outlines = [area.outline for area in result.areas]
    features = gpd.GeoDataFrame(table.assign(name=labels), geometry=outlines, crs=result.raster.grid.crs)
    colours = palette.spread(palette.SIGNAL, len(labels))
    classes = tuple(
        Category(label, label, Symbol(colour, colour, fill_opacity=0.5, width_px=0.5))
        for label, colour in zip(labels, colours, strict=True)
    )
    tooltip = (
        TooltipField("area_km2", phrase("label.area"), "km²", 1),
        TooltipField("population", phrase("label.population"), decimals=0),
    )
    style = Style(column="name", classes=classes, title_column="name", tooltip=tooltip, hidden=True)
    return VectorLayer("areas", phrase("label.served_areas"), "polygon", features, style)
