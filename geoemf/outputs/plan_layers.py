"""The map layers of a plan, from the top down."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from rasterio import features

from geoemf import shapes
from geoemf.broadcast.plan import Plan
from geoemf.broadcast.shadow import Shadow
from geoemf.broadcast.test_points import RING_KM
from geoemf.geodesy import WGS84
from geoemf.outputs import palette
from geoemf.outputs.bundle import VectorLayer
from geoemf.outputs.plan_tables import whole_people
from geoemf.outputs.style import Band, Category, Field, Style, Symbol
from geoemf.terrain.visibility import Sight

_FIELD_UNIT = "dB(µV/m)"
_SMALLEST_SHADOW_CELLS = 12
_SHADOW_COLOUR = "#5e3c99"
_CONTOUR_STYLES = {
    "service": ("Service contour", Symbol(palette.VERMILION, width_px=4)),
    "service_without_image": (
        "Service contour without the image channel",
        Symbol(palette.VERMILION, dashed=True),
    ),
    "emin": ("Emin contour", Symbol(palette.BLUE, width_px=1.6)),
    "urban": ("Urban contour", Symbol(palette.BLUE, dashed=True)),
    "city": ("Large-city contour", Symbol(palette.INK, dashed=True)),
}


def plan_layers(plan: Plan, tables: Mapping[str, pd.DataFrame]) -> tuple[VectorLayer, ...]:
    layers = (
        _site(plan),
        _reference_points(tables["reference_points"]) if plan.reference_points else None,
        _stations(plan),
        _test_points(tables["test_points"]),
        _contours(plan),
        _radials(plan, tables["radials"]),
        None if plan.inputs.target_area is None else _target_area(plan),
        None if plan.inputs.border is None else _border(plan),
        _settlements(plan),
        _shadow(plan.shadow) if plan.shadow else None,
    )
    return tuple(layer for layer in layers if layer)


def _points(table: pd.DataFrame) -> GeoDataFrame:
    return GeoDataFrame(
        table.copy(), geometry=shapely.points(table[["lon", "lat"]].to_numpy(float)), crs=WGS84
    )


def _site(plan: Plan) -> VectorLayer:
    stations = {"planned": plan.station}
    if plan.assignment and not plan.assignment.is_at_planned_site:
        stations["assigned"] = plan.assignment.station
    rows = [
        (s.name, role, s.lat, s.lon, s.frequency_mhz, round(s.erp_dbw, 2), s.height_agl_m)
        for role, s in stations.items()
    ]
    table = pd.DataFrame(
        rows, columns=["name", "role", "lat", "lon", "frequency_mhz", "erp_dbw", "height_agl_m"]
    )
    classes = (
        Category(
            "planned",
            "Planned station",
            Symbol(palette.WHITE, palette.VERMILION, marker="triangle", size_px=16),
        ),
        Category(
            "assigned", "Assigned station", Symbol(palette.INK, palette.WHITE, marker="triangle", size_px=13)
        ),
    )
    tooltip = (
        Field("frequency_mhz", "Frequency", "MHz", 3),
        Field("erp_dbw", "ERP", "dBW", 2),
        Field("height_agl_m", "Above the ground", "m", 1),
    )
    style = Style(column="role", classes=classes[: len(rows)], title_column="name", tooltip=tooltip)
    return VectorLayer("site", "Site", "point", _points(table), style)


def _reference_points(table: pd.DataFrame) -> VectorLayer:
    tooltip = (
        Field("lat_dms", "Latitude"),
        Field("lon_dms", "Longitude"),
        Field("field_dbuvm", "Expected field", _FIELD_UNIT, 1),
        Field("in_sight", "In sight"),
        Field("settlement", "Settlement"),
    )
    symbol = Symbol(palette.INK, palette.YELLOW, marker="diamond", size_px=12)
    style = Style(symbol, label_column="name", title_column="name", tooltip=tooltip)
    return VectorLayer("reference_points", "Reference points", "point", _points(table), style)


def _stations(plan: Plan) -> VectorLayer | None:
    """Those that limit the service, and those that the plan affects."""
    limiting = [station for station in plan.service_area.limiting if station]
    changes_db = {entry.station: round(entry.worst_change_db, 2) + 0.0 for entry in plan.affected or ()}
    rows = [
        (
            s.name,
            s.lat,
            s.lon,
            s.frequency_mhz,
            round(s.erp_dbw, 2),
            limiting.count(s),
            changes_db.get(s, math.nan),
        )
        for s in dict.fromkeys([*limiting, *changes_db])
    ]
    if not rows:
        return None
    columns = ["name", "lat", "lon", "frequency_mhz", "erp_dbw", "radials_limited", "change_db"]
    tooltip = (
        Field("frequency_mhz", "Frequency", "MHz", 3),
        Field("erp_dbw", "ERP", "dBW", 1),
        Field("radials_limited", "Radials that it limits", decimals=0),
        Field("change_db", "Change of its usable field", "dB", 2),
    )
    style = Style(
        Symbol(palette.WHITE, palette.INK, marker="triangle", size_px=11),
        title_column="name",
        tooltip=tooltip,
    )
    return VectorLayer(
        "stations", "Other stations", "point", _points(pd.DataFrame(rows, columns=columns)), style, False
    )


def _test_points(table: pd.DataFrame) -> VectorLayer:
    is_above = table["margin_db"] < 0
    verdicts = np.select(
        [table["margin_db"].isna(), is_above & table["advisory"], is_above],
        ["", "advisory", "broken"],
        "passed",
    )
    classes = (
        Category(
            "passed", "Within the assigned field", Symbol(palette.WHITE, palette.GREEN, width_px=1, size_px=7)
        ),
        Category(
            "advisory", "Above it, advisory", Symbol(palette.WHITE, palette.ORANGE, width_px=1, size_px=8)
        ),
        Category(
            "broken",
            "Above the assigned field",
            Symbol(palette.WHITE, palette.VERMILION, width_px=1, marker="square"),
        ),
    )
    tooltip = (
        Field("azimuth_deg", "Bearing", "°", 0),
        Field("distance_km", "Distance", "km", 2),
        Field("assigned_dbuvm", "Assigned field", _FIELD_UNIT, 2),
        Field("planned_dbuvm", "Planned field", _FIELD_UNIT, 2),
        Field("margin_db", "Margin", "dB", 2),
    )
    style = Style(
        Symbol(palette.WHITE, palette.GREY, width_px=1, size_px=7),
        column="verdict",
        classes=tuple(entry for entry in classes if entry.value in verdicts),
        other_label="Not compared",
        tooltip=tooltip,
    )
    return VectorLayer(
        "test_points", "Test points", "point", _points(table.assign(verdict=verdicts)), style, False
    )


def _contours(plan: Plan) -> VectorLayer:
    """The largest first, so that a click finds the smallest; the thin Emin line lies on an equal service contour."""
    contours = dict(sorted(plan.contours.items(), key=lambda pair: (-pair[1].area_km2, pair[0] == "emin")))
    columns = {
        "contour": list(contours),
        "threshold_dbuvm": [contour.threshold_dbuvm for contour in contours.values()],
        "area_km2": [round(contour.area_km2, 2) for contour in contours.values()],
        "population": pd.array([contour.population for contour in contours.values()], "Int64"),
    }
    table = GeoDataFrame(
        columns, geometry=[contour.polygon for contour in contours.values()], crs=plan.frame.crs
    )
    classes = tuple(
        Category(
            name,
            label
            if name.startswith("service")
            else f"{label}, {contours[name].threshold_dbuvm:g} {_FIELD_UNIT}",
            symbol,
        )
        for name, (label, symbol) in _CONTOUR_STYLES.items()
        if name in contours
    )
    tooltip = (Field("area_km2", "Area", "km²", 1), Field("population", "Population", decimals=0))
    return VectorLayer(
        "contours", "Contours", "polygon", table, Style(column="contour", classes=classes, tooltip=tooltip)
    )


def _radials(plan: Plan, table: pd.DataFrame) -> VectorLayer:
    ends = shapely.get_coordinates(plan.contours["emin"].polygon)[:-1]
    lines = shapely.linestrings(np.stack([np.zeros_like(ends), ends], axis=1))
    tooltip = (
        Field("azimuth_deg", "Bearing", "°", 0),
        Field("coverage_height_m", "Effective height", "m", 0),
        Field("erp_dbw", "ERP", "dBW", 1),
        Field("emin_km", "Emin contour", "km", 1),
        Field("service_km", "Service contour", "km", 1),
        Field("eu_dbuvm", "Usable field", _FIELD_UNIT, 1),
        Field("limiting_interferer", "Limiting interferer"),
    )
    style = Style(Symbol(palette.GREY, width_px=0.8), tooltip=tooltip, hidden=True)
    return VectorLayer(
        "radials", "Radials", "line", GeoDataFrame(table.copy(), geometry=lines, crs=plan.frame.crs), style
    )


def _target_area(plan: Plan) -> VectorLayer:
    area = GeoDataFrame(geometry=[plan.inputs.target_area], crs=WGS84)
    return VectorLayer(
        "target_area",
        "Target area",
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
        "border", "National border", "line", GeoDataFrame(geometry=lines, crs=WGS84), style, False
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
        Band(0, "Not served", symbol(palette.WHITE, 0.1)),
        Band(0.5, "Up to half served", symbol(palette.YELLOW, 0.25)),
        Band(0.9995, "More than half served", symbol(palette.SKY, 0.3)),
        Band(math.inf, "Wholly served", symbol(palette.GREEN, 0.3)),
    )
    tooltip = (
        Field("population", "Population", decimals=0),
        Field("served", "People served", decimals=0),
        Field("served_percent", "Share served", "%", 1),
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
        "settlements", "Settlements", "point" if is_point.any() else "polygon", table, style, False
    )


def _shadow(shadow: Shadow) -> VectorLayer:
    """Specks of a few cells are merged into their surroundings; the share in the summary counts every cell."""
    grid, sight = shadow.sight.grid, shadow.sight.values
    sieved = features.sieve(sight, _SMALLEST_SHADOW_CELLS) if sight.size > _SMALLEST_SHADOW_CELLS else sight
    kinds: dict[Any, str] = {Sight.HIDDEN: "hidden", Sight.UNKNOWN: "unknown"}
    found = list(features.shapes(sieved, np.isin(sieved, list(kinds)), transform=grid.transform))
    polygons = shapely.simplify([shapely.geometry.shape(outline) for outline, _ in found], grid.resolution_m)
    table = GeoDataFrame(
        {"sight": [kinds[int(value)] for _, value in found]}, geometry=polygons, crs=grid.crs
    )
    classes = (
        Category(
            "hidden", "Out of sight of the antenna", Symbol(_SHADOW_COLOUR, _SHADOW_COLOUR, 0.3, width_px=0)
        ),
        Category("unknown", "No terrain data", Symbol(palette.ORANGE, palette.ORANGE, 0.3, width_px=0)),
    )
    style = Style(column="sight", classes=classes if shadow.unknown_share else classes[:1], hidden=True)
    return VectorLayer("shadow", "Terrain shadow", "polygon", table, style, False)
