"""The point layers of a plan: stations, reference points and test points."""

import math

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from geoemf._core.geo.geodesy import WGS84
from geoemf._core.locale.catalogue import phrase
from geoemf.plan.calculation import Plan
from geoemf.writers import palette
from geoemf.writers.bundle import VectorLayer
from geoemf.writers.style import Category, Style, Symbol, TooltipField

FIELD_UNIT = "dB(µV/m)"


def _points(table: pd.DataFrame) -> GeoDataFrame:
    return GeoDataFrame(
        table.copy(), geometry=shapely.points(table[["lon", "lat"]].to_numpy(float)), crs=WGS84
    )


def site_layer(plan: Plan) -> VectorLayer:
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
            phrase("label.planned_station"),
            Symbol(palette.WHITE, palette.VERMILION, marker="triangle", size_px=16),
        ),
        Category(
            "assigned",
            phrase("label.assigned_station"),
            Symbol(palette.INK, palette.WHITE, marker="triangle", size_px=13),
        ),
    )
    tooltip = (
        TooltipField("frequency_mhz", phrase("label.frequency"), "MHz", 3),
        TooltipField("erp_dbw", "ERP", "dBW", 2),
        TooltipField("height_agl_m", phrase("label.above_the_ground"), "m", 1),
    )
    style = Style(column="role", classes=classes[: len(rows)], title_column="name", tooltip=tooltip)
    return VectorLayer("site", phrase("label.site"), "point", _points(table), style)


def reference_layer(table: pd.DataFrame) -> VectorLayer:
    tooltip = (
        TooltipField("lat_dms", phrase("label.latitude")),
        TooltipField("lon_dms", phrase("label.longitude")),
        TooltipField("field_dbuvm", phrase("label.expected_field"), FIELD_UNIT, 1),
        TooltipField("in_sight", phrase("label.in_sight")),
        TooltipField("settlement", phrase("label.settlement")),
    )
    symbol = Symbol(palette.INK, palette.YELLOW, marker="diamond", size_px=12)
    style = Style(symbol, label_column="name", title_column="name", tooltip=tooltip)
    return VectorLayer("reference_points", phrase("label.reference_points"), "point", _points(table), style)


def stations_layer(plan: Plan) -> VectorLayer | None:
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
        TooltipField("frequency_mhz", phrase("label.frequency"), "MHz", 3),
        TooltipField("erp_dbw", "ERP", "dBW", 1),
        TooltipField("radials_limited", phrase("label.radials_that_it_limits"), decimals=0),
        TooltipField("change_db", phrase("label.change_of_its_usable_field"), "dB", 2),
    )
    style = Style(
        Symbol(palette.WHITE, palette.INK, marker="triangle", size_px=11),
        title_column="name",
        tooltip=tooltip,
    )
    return VectorLayer(
        "stations",
        phrase("label.other_stations"),
        "point",
        _points(pd.DataFrame(rows, columns=columns)),
        style,
        frames_view=False,
    )


def comparison_layer(table: pd.DataFrame) -> VectorLayer:
    is_above = table["margin_db"] < 0
    verdicts = np.select(
        [table["margin_db"].isna(), is_above & table["advisory"], is_above],
        ["", "advisory", "broken"],
        "passed",
    )
    classes = (
        Category(
            "passed",
            phrase("label.within_the_assigned_field"),
            Symbol(palette.WHITE, palette.GREEN, width_px=1, size_px=7),
        ),
        Category(
            "advisory",
            phrase("label.above_it_advisory"),
            Symbol(palette.WHITE, palette.ORANGE, width_px=1, size_px=8),
        ),
        Category(
            "broken",
            phrase("label.above_the_assigned_field"),
            Symbol(palette.WHITE, palette.VERMILION, width_px=1, marker="square"),
        ),
    )
    tooltip = (
        TooltipField("azimuth_deg", phrase("label.bearing"), "°", 0),
        TooltipField("distance_km", phrase("label.distance"), "km", 2),
        TooltipField("assigned_dbuvm", phrase("label.assigned_field"), FIELD_UNIT, 2),
        TooltipField("planned_dbuvm", phrase("label.planned_field"), FIELD_UNIT, 2),
        TooltipField("margin_db", phrase("label.margin"), "dB", 2),
    )
    style = Style(
        Symbol(palette.WHITE, palette.GREY, width_px=1, size_px=7),
        column="verdict",
        classes=tuple(entry for entry in classes if entry.value in verdicts),
        other_label=phrase("label.not_compared"),
        tooltip=tooltip,
    )
    return VectorLayer(
        "test_points",
        phrase("label.test_points"),
        "point",
        _points(table.assign(verdict=verdicts)),
        style,
        frames_view=False,
    )
