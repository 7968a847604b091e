"""A search for a frequency as a bundle for the writers."""

import functools
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from geoemf._core.geo.geodesy import WGS84, LocalFrame
from geoemf._core.locale.catalogue import figures, phrase
from geoemf.coverage.model import find_model
from geoemf.frequency_search.api import FrequencySearch
from geoemf.frequency_search.search import ChannelResult
from geoemf.plan.contours.contour import outline
from geoemf.writers import palette
from geoemf.writers.bundle import Bundle, VectorLayer
from geoemf.writers.charts import house_style
from geoemf.writers.style import Category, Style, Symbol, TooltipField

_MAPPED_CHANNELS = 5


def frequencies_bundle(result: FrequencySearch, language: str = "en") -> Bundle:
    """`language` is that of the chart and of the reasons."""
    rows = [channel_figures(channel, language) for channel in result.channels]
    usable = [row for row in rows if row["usable"]]
    facts: list[tuple[str, str]] = [
        (phrase("label.usable_channels"), figures("{} / {}", len(usable), len(rows)))
    ]
    if usable:
        facts.append((phrase("label.best_channel"), channel_label(result.channels[0])))
    frame = LocalFrame(result.station.lat, result.station.lon)
    return Bundle(
        command="frequencies",
        title=result.site.location.name,
        subtitle=phrase("label.frequency_search"),
        summary={
            "service": result.site.plan.service,
            "erp_dbw": round(result.station.erp_dbw, 2),
            "criteria": result.criteria,
            "channels": len(rows),
            "usable": len(usable),
            "undecided": sum(row["usable"] is None for row in rows),
            "best": usable[0] if usable else None,
        },
        provenance=result.provenance,
        models=(find_model("p1546").edition,),
        facts=tuple(facts),
        notice=result.site.data.notice or "",
        credits=result.terrain.attributions if result.terrain else (),
        tables={"frequencies": pd.DataFrame(rows).astype({"population": "Int64"})},
        layers=(_site(result), _contours(result, frame)),
        terrain=result.terrain,
        site=frame,
        files={"band.png": functools.partial(_write_chart, result, language)},
    )


def channel_label(channel: ChannelResult) -> str:
    return figures("{} ({:g} MHz)" if channel.name else "{}{:g} MHz", channel.name, channel.frequency_mhz)


def channel_figures(channel: ChannelResult, language: str) -> dict[str, Any]:
    """A row of frequencies.csv."""
    return {
        "frequency_mhz": channel.frequency_mhz,
        "population": channel.population,
        "usable": channel.usable,
        "reason": " ".join(reason.text(language) for reason in channel.reasons),
        "channel": channel.name,
        "area_km2": channel.area_km2 and round(channel.area_km2, 2),
        "area_share": channel.area_share and round(channel.area_share, 4),
        "harms": channel.harms and channel.harms.name,
        "excess_db": channel.excess_db,
        "suffers_from": channel.suffers_from and channel.suffers_from.name,
        "max_erp_dbw": channel.limits and channel.limits.max_erp_dbw,
        "restrictions": channel.limits and channel.limits.restrictions,
    }


def _site(result: FrequencySearch) -> VectorLayer:
    point = shapely.Point(result.station.lon, result.station.lat)
    features = gpd.GeoDataFrame({"name": [result.site.location.name]}, geometry=[point], crs=WGS84)
    symbol = Symbol(palette.WHITE, palette.INK, marker="triangle", size_px=14)
    style = Style(symbol, label_column="name", title_column="name")
    return VectorLayer("site", phrase("label.site"), "point", features, style)


def _contours(result: FrequencySearch, frame: LocalFrame) -> VectorLayer:
    best = [channel for channel in result.channels[:_MAPPED_CHANNELS] if channel.usable]
    labels = [channel_label(channel) for channel in best]
    columns = {
        "name": pd.Series(labels, dtype=str),
        "frequency_mhz": pd.Series([channel.frequency_mhz for channel in best], dtype=float),
        "population": pd.Series([channel.population for channel in best], dtype="Int64"),
    }
    shapes = [outline(channel.edges_km) for channel in best if channel.edges_km is not None]
    style = Style(
        column="name",
        classes=tuple(
            Category(str(label), label, Symbol(colour, width_px=2))
            for label, colour in zip(labels, palette.distinct(len(best)), strict=True)
        ),
        title_column="name",
        tooltip=(TooltipField("population", phrase("label.people_served"), decimals=0),),
    )
    features = gpd.GeoDataFrame(columns, geometry=shapes, crs=frame.crs)
    return VectorLayer("contours", phrase("label.best_channels_served"), "polygon", features, style)


def _write_chart(result: FrequencySearch, language: str, path: Path) -> None:
    from geoemf.frequency_search.outputs.chart import band_figure

    with house_style():
        band_figure(result.channels, result.site.location.name, language).savefig(path)
