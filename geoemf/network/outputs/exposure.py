"""The exposure check of a table of antennas as a bundle for the writers."""

from typing import Any

import pandas as pd

from geoemf._core.locale.catalogue import figures, phrase
from geoemf._core.rounding import up
from geoemf.exposure.classes import PUBLIC
from geoemf.exposure.outputs.layers import HEIGHT_FIELDS, VERDICT_COLOURS, VERDICT_LABELS, WHY_UNKNOWN_FIELDS
from geoemf.exposure.outputs.tables import notice_rows, ranked, rounded
from geoemf.exposure.outputs.verdict import PASSED_LABELS, condition_facts
from geoemf.network.api.exposure import NetworkExposure
from geoemf.network.outputs.faults import fault_table, with_incomplete_notice
from geoemf.writers import palette
from geoemf.writers.bundle import Bundle, VectorLayer
from geoemf.writers.style import Category, Style, Symbol, TooltipField

_BUILDING_FIELDS = (
    TooltipField("verdict", phrase("label.verdict"), labels=VERDICT_LABELS),
    TooltipField("quotient", phrase("label.quotient")),
    TooltipField("quotient_bound", phrase("label.upper_bound")),
    TooltipField("main_source", phrase("label.main_source")),
    *HEIGHT_FIELDS,
    *WHY_UNKNOWN_FIELDS,
)
_SITE_FIELDS = (
    TooltipField("antennas", phrase("label.antennas"), decimals=0),
    TooltipField("approach_distance_m", phrase("label.approach_distance"), "m", 2),
    TooltipField("quotient", phrase("label.quotient"), optional=True),
    TooltipField("exceeds", VERDICT_LABELS["exceeds"], decimals=0),
    TooltipField("unknown", VERDICT_LABELS["unknown"], decimals=0),
)


def network_exposure_bundle(result: NetworkExposure) -> Bundle:
    buildings, sites = ranked(rounded(result.buildings)), rounded(result.sites)
    buildings.insert(0, "rank", buildings.index + 1)
    sites["approach_distance_m"] = up(sites["approach_distance_m"], 2)
    counts, limits = result.counts, result.limits.classes[PUBLIC].governing.name
    tables = {"buildings": buildings, "sites": sites}
    return Bundle(
        command="network-exposure",
        title=result.name,
        subtitle=phrase("label.exposure_check"),
        summary=_summary(result, buildings),
        provenance=result.provenance,
        models=(
            "Far field: point sources in free space",
            "Near field: by the antenna's length_m or diameter_m",
        ),
        facts=(
            (phrase("label.result"), PASSED_LABELS[result.passed]),
            (phrase("label.limits"), limits),
            (phrase("label.sites"), figures("{:,}", len(sites))),
            *((label, figures("{:,}", counts[verdict])) for verdict, label in VERDICT_LABELS.items()),
            *condition_facts(result.conditions),
        ),
        notice=with_incomplete_notice(result.notice, result.faults),
        credits=result.terrain.attributions if result.terrain else (),
        tables={name: pd.DataFrame(table.drop(columns="geometry")) for name, table in tables.items()}
        | fault_table(result.faults),
        layers=(_site_layer(sites), _building_layer(buildings)),
        terrain=result.terrain,
    )


def _summary(result: NetworkExposure, buildings: pd.DataFrame) -> dict[str, Any]:
    options = result.options
    return {
        "passed": result.passed,
        "conditions": notice_rows(result.conditions),
        "complete": result.is_complete,
        "faults": result.faults,
        "sites": len(result.sites),
        "antennas": result.sites["antennas"].sum(),
        "buildings": {
            **result.counts,
            "listed": len(buildings),
            "greatest_quotient": buildings["quotient"].max(),
        },
        "checked_within_km": up(result.checked_within_m / 1000, 1),
        "list_above": result.list_above,
        "limits": {name: limits.governing.name for name, limits in result.limits.classes.items()},
        **options.model_dump(
            include={
                "reflection_factor",
                "pattern_method",
                "max_attenuation_db",
                "above_roof_m",
                "uncertainty_db",
            }
        ),
        "ground": "dtm" if result.terrain else "flat",
        "notes": notice_rows(note.notice for note in result.notes),
    }


def _site_layer(sites: Any) -> VectorLayer:
    """Seen from afar a building is too small, so its site takes its colour. The worst are drawn last."""
    worst = (
        pd.Series("clear", sites.index)
        .mask(sites["reaches_ground"] | sites["beyond_layer"], "uncovered")
        .mask(sites["unknown"] > 0, "unknown")
        .mask(sites["exceeds"] > 0, "exceeds")
    )
    labels = {
        "exceeds": phrase("label.a_building_exceeds"),
        "unknown": phrase("label.a_building_is_unknown"),
        "uncovered": phrase("label.zone_not_covered"),
        "clear": phrase("label.other_sites"),
    }
    colours = VERDICT_COLOURS | {"uncovered": palette.GREY}
    classes = tuple(
        Category(verdict, label, Symbol(palette.INK, colours[verdict], width_px=0.8, marker="triangle"))
        for verdict, label in labels.items()
    )
    style = Style(column="worst", classes=classes, title_column="site", tooltip=_SITE_FIELDS)
    return VectorLayer("sites", phrase("label.sites"), "point", sites.assign(worst=worst)[::-1], style)


def _building_layer(buildings: Any) -> VectorLayer:
    classes = tuple(
        Category(verdict, VERDICT_LABELS[verdict], Symbol(fill=colour, fill_opacity=0.75, width_px=0.6))
        for verdict, colour in VERDICT_COLOURS.items()
    )
    style = Style(column="verdict", classes=classes, title_column="id", tooltip=_BUILDING_FIELDS)
    return VectorLayer("buildings", phrase("label.buildings"), "polygon", buildings, style, frames_view=False)
