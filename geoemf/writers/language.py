"""A bundle's titles, labels and values in the reader's language."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from geoemf._core.locale.catalogue import in_language, local_digits, phrase
from geoemf._core.plain import plain
from geoemf.writers.bundle import Bundle, RasterLayer, Scene, VectorLayer, Verdict
from geoemf.writers.style import Category, TooltipField

if TYPE_CHECKING:
    from pandas import DataFrame

    from geoemf.writers.style import Style

NO_RESULT = "–"


def site_notice(text: str, language: str) -> str:
    """A site's own notice stays as typed, but that of the bundled sample is ours."""
    sample = phrase("label.sample_notice")
    return in_language(sample if text == sample else text, language)


def shown(value: Any, field: TooltipField, language: str) -> str:
    """A value as a tooltip gives it, with its unit."""
    if isinstance(value, float) and math.isinf(value):
        return "∞" if value > 0 else "-∞"
    value = plain(value)
    if value is None or value == "":
        return "" if field.optional else NO_RESULT
    if isinstance(value, bool):
        return in_language(phrase("label.yes" if value else "label.no"), language)
    if not isinstance(value, int | float):
        text = str(value)
        return in_language(field.labels[text], language) if text in field.labels else text
    if field.decimals is not None:
        grouping = "" if field.unit == "MHz" else ","
        number = f"{value:z{grouping}.{field.decimals}f}"
    else:
        number = f"{value:.4g}" if abs(value) < 1000 else str(round(value))
    gap = " " if field.unit not in ("", "°") else ""
    return local_digits(number, language) + gap + field.unit


def _category_labels(style: Style) -> dict[Any, str]:
    return {entry.value: entry.label for entry in style.classes if isinstance(entry, Category)}


def tooltip_columns(features: DataFrame, style: Style, language: str) -> list[list[str]]:
    """The text of each tooltip line for each feature. A category is given by its label in the legend."""
    columns = []
    for field in style.tooltip:
        values = features[field.column].tolist() if len(features) else []
        known = _category_labels(style) if field.column == style.column else {}
        columns.append(
            [
                (isinstance(value, str) and known.get(value)) or shown(value, field, language)
                for value in values
            ]
        )
    return columns


def names(features: DataFrame, column: str | None) -> list[str]:
    """A column as the user typed it, for titles and labels."""
    if column is None or not len(features):
        return [""] * len(features)
    values = map(plain, features[column].tolist())
    return [
        "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
        for value in values
    ]


def titles(features: DataFrame, style: Style) -> list[str]:
    """What heads each feature's tooltip: its name, or for a layer with no names its category."""
    column = style.title_column or style.label_column or (style.column if style.tooltip else None)
    if column == style.column and column and len(features):
        labels = _category_labels(style)
        return [labels.get(plain(value), "") for value in features[column].tolist()]
    return names(features, column)


def _labelled(items: tuple[Any, ...], language: str) -> tuple[Any, ...]:
    return tuple(replace(item, label=in_language(item.label, language)) for item in items)


def _vector(layer: VectorLayer, language: str) -> VectorLayer:
    style = replace(
        layer.style,
        classes=_labelled(layer.style.classes, language),
        other_label=in_language(layer.style.other_label, language),
        tooltip=_labelled(layer.style.tooltip, language),
    )
    return replace(layer, title=in_language(layer.title, language), style=style)


def _raster(layer: RasterLayer, language: str) -> RasterLayer:
    ramp = replace(layer.ramp, steps=_labelled(layer.ramp.steps, language))
    return replace(layer, title=in_language(layer.title, language), ramp=ramp)


def _scene(scene: Scene, language: str) -> Scene:
    buildings = scene.buildings and _vector(scene.buildings, language)
    return replace(scene, zones=_labelled(scene.zones, language), buildings=buildings)


def _verdict(verdict: Verdict, language: str) -> Verdict:
    details = tuple(in_language(detail, language) for detail in verdict.details)
    return Verdict(verdict.tone, in_language(verdict.headline, language), details)


def translated(bundle: Bundle, language: str) -> Bundle:
    """The bundle with its titles and labels translated. Data, file names and column names stay."""
    if language == "en":
        return bundle
    return replace(
        bundle,
        subtitle=in_language(bundle.subtitle, language),
        verdict=bundle.verdict and _verdict(bundle.verdict, language),
        facts=tuple(
            (in_language(label, language), in_language(value, language)) for label, value in bundle.facts
        ),
        notice=site_notice(bundle.notice, language),
        layers=tuple(_vector(layer, language) for layer in bundle.layers),
        rasters=tuple(_raster(layer, language) for layer in bundle.rasters),
        readouts=_labelled(bundle.readouts, language),
        scene=bundle.scene and _scene(bundle.scene, language),
    )
