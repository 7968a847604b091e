"""The layers, tables and summary of the rooftop survey."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoemf._core.locale.catalogue import figures, phrase
from geoemf._core.rounding import down, up
from geoemf.exposure.classes import OCCUPATIONAL, PUBLIC
from geoemf.exposure.outputs import tables
from geoemf.exposure.outputs.layers import QUOTIENT_COLOURS, QUOTIENT_EDGES, zone_look
from geoemf.exposure.results import ExposureAssessment
from geoemf.exposure.survey.barriers import ClosedArea
from geoemf.exposure.survey.survey import Survey
from geoemf.writers import palette
from geoemf.writers.bundle import RasterLayer, VectorLayer
from geoemf.writers.style import Category, Ramp, Step, Style, Symbol, TooltipField

BOUNDARY_COLOURS = {PUBLIC: palette.INK, OCCUPATIONAL: zone_look(OCCUPATIONAL)[1]}
SIGN_COLOURS = {PUBLIC: palette.WHITE, OCCUPATIONAL: BOUNDARY_COLOURS[OCCUPATIONAL]}
SURFACE_RAMP = Ramp(
    (
        Step(0, figures("≤ {}", QUOTIENT_EDGES[0]), None),
        *(
            Step(low, figures("{} – {}", low, high), colour)
            for (low, high), colour in zip(pairwise(QUOTIENT_EDGES[:-1]), QUOTIENT_COLOURS[1:-1], strict=True)
        ),
        Step(1.001, "> 1", QUOTIENT_COLOURS[-1]),  # the raster has no value between 1 and this
    )
)


def area_rows(areas: tuple[ClosedArea, ...]) -> pd.DataFrame:
    rows = [
        {
            "place": area.place,
            "kind": "roof" if area.place else "ground",
            "class": area.class_name,
            "area_m2": float(up(area.outline.area, 1)),
            "barrier_m": float(up(area.barrier.length, 1)),
            "signs": len(area.signs.geoms),
            "height_assumed": area.is_assumed,
        }
        for area in areas
    ]
    return pd.DataFrame(
        rows, columns=["place", "kind", "class", "area_m2", "barrier_m", "signs", "height_assumed"]
    )


def survey_layers(assessment: ExposureAssessment) -> list[VectorLayer]:
    """Those that have something to show."""
    areas = assessment.survey.closed_areas if assessment.survey else ()
    tooltip = (
        TooltipField("area_m2", phrase("label.area"), "m²", 1),
        TooltipField("barrier_m", phrase("label.survey.barrier_length"), "m", 1),
    )

    def layer(name: str, kind: Any, shapes: list[Any], symbols: dict[str, Symbol]) -> VectorLayer:
        features = gpd.GeoDataFrame(area_rows(areas), geometry=shapes, crs=assessment.ground.frame.crs)
        features = features[~features.is_empty]
        classes = tuple(
            Category(each, phrase(f"label.survey.{each}"), symbol)
            for each, symbol in symbols.items()
            if each in set(features["class"])
        )
        style = Style(
            column="class", classes=classes, title_column="place", tooltip=tooltip, hidden=name == "signs"
        )
        return VectorLayer(name, phrase(f"label.survey.{name}"), kind, features, style)

    if not areas:
        return []
    signs = {name: Symbol(fill=colour, marker="diamond", size_px=7) for name, colour in SIGN_COLOURS.items()}
    lines = {name: Symbol(colour, width_px=3) for name, colour in BOUNDARY_COLOURS.items()}
    outlines = {name: Symbol(colour, dashed=True) for name, colour in BOUNDARY_COLOURS.items()}
    layers = [
        layer("signs", "point", [area.signs for area in areas], signs),
        layer("barriers", "line", [area.barrier for area in areas], lines),
        layer("boundaries", "polygon", [area.outline for area in areas], outlines),
    ]
    layers[0] = replace(layers[0], features=layers[0].features.explode(ignore_index=True))
    return [each for each in layers if len(each.features)]


def surface_layer(survey: Survey) -> RasterLayer:
    return RasterLayer(
        "surface", phrase("label.survey.surface"), survey.surface, SURFACE_RAMP, "", 3, hidden=True
    )


def survey_tables(survey: Survey) -> dict[str, pd.DataFrame | None]:
    power_down = tables.rounded(survey.power_down)
    found = {
        "floors": survey.floors,
        "sensitive_places": survey.sensitive_places,
        "workers": survey.workers,
    }
    sheets = {name: None if table is None else tables.rounded(table) for name, table in found.items()}
    if (places := sheets["sensitive_places"]) is not None:
        sheets["sensitive_places"] = (
            places.assign(distance_m=down(places["distance_m"], 1)) if len(places) else None
        )
    return sheets | {
        "barriers": area_rows(survey.closed_areas) if survey.closed_areas else None,
        "power_down": power_down if len(power_down) else None,
        "worksheets": None if survey.worksheets is None else _rounded_worksheets(survey.worksheets),
    }


def _rounded_worksheets(sheets: pd.DataFrame) -> pd.DataFrame:
    lengths_and_angles = sheets.filter(regex="_(m|deg|db)$").round(3) + 0.0
    powers = sheets[["eirp_w", "factor", "limit_wm2"]].map(lambda value: float(f"{value:.6g}"))
    return tables.rounded(sheets.assign(**lengths_and_angles, **powers, share=np.round(sheets["share"], 4)))


def survey_summary(survey: Survey | None) -> dict[str, Any]:
    if survey is None:
        return {}
    return {
        "workers_verdict": survey.workers_verdict,
        "surface_cell_m": survey.surface.grid.resolution_m,
        "closed_areas": area_rows(survey.closed_areas).to_dict("records"),
    }
