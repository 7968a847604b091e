"""A network's coverage as a bundle for the writers."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoemf._core.geo.geodesy import WGS84, destination, radial_azimuths_deg, transformer
from geoemf._core.geo.grid import Raster
from geoemf._core.locale.catalogue import figures, phrase
from geoemf.coverage.model import find_model
from geoemf.coverage.outlines import outline
from geoemf.coverage.outputs.layers import RADIUS_CLASS, no_result_layer
from geoemf.network.api.coverage import NetworkCoverage
from geoemf.network.outputs.faults import fault_table, with_incomplete_notice
from geoemf.network.outputs.sfn import sfn_rasters, sfn_tables
from geoemf.writers import palette
from geoemf.writers.bundle import Blocks, Bundle, RasterLayer, VectorLayer
from geoemf.writers.style import Band, Ramp, Step, Style, Symbol, TooltipField

_RAMP_STEP_DB = 10
_RIM_POINTS = 180
_PEOPLE_COLUMNS = ("population", "served", "alone", "best", "protected", "unserved", "unknown")
_SERVERS = Ramp(
    (
        Step(0, "0", None),
        *map(Step, (1, 2, 3, 5), ("1", "2", "3 – 4", "≥ 5"), palette.spread(palette.SIGNAL, 4)),
    )
)
_MARGIN = Ramp.stepped(
    (-math.inf, -10, 0, 10, 20), (palette.VERMILION, palette.ORANGE, "#cfe8f6", palette.SKY, palette.BLUE)
)
_STATION_STYLE = Style(
    Symbol(palette.WHITE, palette.INK, marker="triangle", size_px=12),
    label_column="name",
    label_rank_column="erp_dbw",
    title_column="name",
    tooltip=(
        TooltipField("frequency_mhz", phrase("label.frequency"), "MHz"),
        TooltipField("erp_dbw", "ERP", "dBW", 1),
        TooltipField("served_km2", phrase("label.area_served"), "km²", 1),
        TooltipField("served_people", phrase("label.people_served"), decimals=0),
        TooltipField("alone_people", phrase("label.by_one_station_alone"), decimals=0),
        TooltipField("protected_people", phrase("label.above_interference"), decimals=0),
    ),
)


def network_bundle(result: NetworkCoverage) -> Bundle:
    stations = _rounded(result.stations)
    tables = {"stations": pd.DataFrame(stations.drop(columns="geometry"))}
    layers = [VectorLayer("stations", phrase("label.stations"), "point", stations, _STATION_STYLE)]
    rasters = _rasters(result)
    layers += _limit_layers(result, rasters[0].raster)
    if result.settlements is not None and result.station_settlements is not None:
        settlements = _rounded(result.settlements)
        tables["settlements"] = pd.DataFrame(settlements.drop(columns="geometry"))
        tables["station_settlements"] = _rounded(result.station_settlements)
        layers += _settlement_layers(settlements)
    tables |= {name: _rounded(table) for name, table in sfn_tables(result.sfns).items()}
    totals = _rounded(pd.DataFrame([result.totals])).astype(object).iloc[0].dropna().to_dict()
    return Bundle(
        command="network",
        title=result.name,
        subtitle=phrase("label.network_coverage"),
        summary={
            "complete": result.is_complete,
            "faults": result.faults,
            "stations": len(stations),
            "is_cut_off": bool(stations["cut_off"].any()),
            **dict.fromkeys(result.totals),
            **totals,
            "sfns": tables["sfn"].to_dict("records") if result.sfns else [],
            "settings": dataclasses.asdict(result.settings),
        },
        provenance=result.provenance,
        models=tuple(dict.fromkeys((find_model(result.settings.model).edition, find_model("p1546").edition))),
        facts=_facts(result, totals),
        notice=with_incomplete_notice(result.notice, result.faults),
        credits=result.terrain.attributions,
        tables=tables | fault_table(result.faults),
        layers=tuple(layers),
        rasters=rasters,
        terrain=result.terrain,
    )


def _rounded(table: Any) -> Any:
    people = [name for name in table if name in _PEOPLE_COLUMNS or name.endswith("_people")]
    decimals = {
        name: 4 if name.endswith("share") else 2
        for name in table
        if name.endswith(("share", "km2", "dbw", "dbuvm"))
    }
    return table.round(decimals | dict.fromkeys(people, 0)).astype(dict.fromkeys(people, "Int64"))


def _facts(result: NetworkCoverage, totals: dict[str, Any]) -> tuple[tuple[str, str], ...]:
    at_least = "≥ " if result.stations["cut_off"].any() or not result.is_complete else ""
    settings = result.settings
    facts = [
        (phrase("label.stations"), figures("{:,}", len(result.stations))),
        (phrase("label.model"), find_model(settings.model).edition),
        (phrase("label.receiver_height"), figures("{:g} m", settings.rx_height_m)),
        (
            phrase("label.time_locations"),
            figures("{:g} %, {:g} %", settings.time_percent, settings.location_percent),
        ),
        (phrase("label.area_served"), figures("{}{:,.0f} km²", at_least, totals["served_km2"])),
    ]
    if "served_people" in totals:
        facts.append((phrase("label.people_served"), figures("{}{:,}", at_least, totals["served_people"])))
    for sfn in result.sfns[:1]:  # the one that the map shows at first
        for kind in ("served", "self_interference"):
            label = figures("{}: {}", sfn.network.name, phrase(f"label.sfn_{kind}"))
            facts.append((label, figures("{:,.0f} km²", sfn.given.totals[f"{kind}_km2"])))
    return tuple(facts)


def _limit_layers(result: NetworkCoverage, field: Raster) -> list[VectorLayer]:
    """Without these, land that was not calculated would look the same as land that is not served."""
    grid = field.grid
    lat, lon = (result.stations[column].to_numpy()[:, None] for column in ("lat", "lon"))
    rim_lat, rim_lon = destination(lat, lon, radial_azimuths_deg(_RIM_POINTS), result.settings.radius_m)
    rims = np.stack(transformer(WGS84, grid.crs).transform(rim_lon, rim_lat), axis=-1)
    within = shapely.union_all(shapely.polygons(rims))
    edge = gpd.GeoDataFrame({"kind": [RADIUS_CLASS.value]}, geometry=[within.boundary], crs=grid.crs)
    layers = [
        VectorLayer("edge", phrase("label.edge"), "line", edge, Style(column="kind", classes=(RADIUS_CLASS,)))
    ]
    if not result.stations["complete"].all():
        inner = within.buffer(-grid.resolution_m)  # a cell on the rim may fall either way
        is_missing = np.isnan(field.values) & shapely.contains_xy(inner, grid.x_m, grid.y_m[:, None])
        if is_missing.any():
            layers.append(
                no_result_layer(gpd.GeoDataFrame(geometry=[outline(is_missing, grid)], crs=grid.crs))
            )
    return layers


def _settlement_layers(settlements: Any) -> list[VectorLayer]:
    """Polygons and points go in layers of their own."""
    labels = {
        0.0: phrase("label.not_served"),
        0.5: phrase("label.under_half_served"),
        0.95: phrase("label.over_half_served"),
        math.inf: phrase("label.over_95_served"),
    }
    colours = (palette.VERMILION, palette.ORANGE, palette.SKY, palette.BLUE)
    style = Style(
        Symbol(palette.GREY, width_px=0.5),
        column="share",
        classes=tuple(
            Band(up_to, label, Symbol(palette.GREY, colour, 0.55, 0.5))
            for (up_to, label), colour in zip(labels.items(), colours, strict=True)
        ),
        title_column="name",
        tooltip=(
            TooltipField("population", phrase("label.population"), decimals=0),
            TooltipField("served", phrase("label.people_served"), decimals=0),
            TooltipField("alone", phrase("label.by_one_station_alone"), decimals=0),
            TooltipField("unserved", phrase("label.not_served"), decimals=0),
        ),
        hidden=True,
    )
    is_point = settlements.geom_type.str.endswith("Point")
    layers = []
    if not is_point.all():
        layers.append(
            VectorLayer(
                "settlements", phrase("label.settlements"), "polygon", settlements[~is_point], style, False
            )
        )
    if is_point.any():
        name = "settlement_points" if layers else "settlements"
        layers.append(
            VectorLayer(name, phrase("label.settlements"), "point", settlements[is_point], style, False)
        )
    return layers


def _rasters(result: NetworkCoverage) -> tuple[RasterLayer, ...]:
    settings, stations = result.settings, result.stations
    tags = {"MODEL": find_model(settings.model).edition, "RADIUS_KM": f"{settings.radius_km:g}"}
    tags["COMPLETE"] = "YES" if result.is_complete else "NO"

    def layer(name: str, title: str, ramp: Ramp, unit: str = "") -> RasterLayer:
        raster = result.rasters[name]
        return RasterLayer(
            name,
            title,
            raster.overview(),
            ramp,
            unit,
            decimals=1 if unit else 0,
            nodata=None if unit else int(raster.nodata),
            hidden=name != "field" or bool(result.sfns),
            tags=tags,
            blocks=Blocks(raster.grid, raster.blocks),
        )

    return (
        layer(
            "field",
            phrase("label.strongest_field"),
            Ramp.stepped(_field_edges(stations["threshold_dbuvm"])),
            "dB(µV/m)",
        ),
        layer(
            "best_server",
            phrase("label.best_server"),
            Ramp.categorical(dict(zip(stations["number"], stations["name"], strict=True))),
        ),
        layer("servers", phrase("label.number_of_servers"), _SERVERS),
        layer("margin", phrase("label.margin_over_interference"), _MARGIN, "dB"),
        *sfn_rasters(result.sfns, tags),
    )


def _field_edges(thresholds_dbuvm: Sequence[float]) -> list[float]:
    lowest = round(min(thresholds_dbuvm), 1)
    return [lowest, *((round(lowest / _RAMP_STEP_DB) + step) * _RAMP_STEP_DB for step in range(1, 6))]
