"""How a layer looks. One description serves QGIS, the web map, the 3D view, KMZ and printed maps."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from geoemf._core.locale.catalogue import figures, phrase
from geoemf.writers import palette

if TYPE_CHECKING:
    from pandas import DataFrame

RASTER_OPACITY = 0.65
ZONE_OPACITY = 0.35


@dataclass(frozen=True)
class Symbol:
    """`colour` draws lines and outlines; `fill` the inside of polygons and markers. Colours are #rrggbb."""

    colour: str = palette.INK
    fill: str | None = None
    fill_opacity: float = 1.0
    width_px: float = 1.5
    dashed: bool = False
    marker: Literal["circle", "triangle", "square", "diamond"] = "circle"
    size_px: float = 9


@dataclass(frozen=True)
class Category:
    """The features whose value equals `value`."""

    value: str | int | bool
    label: str
    symbol: Symbol


@dataclass(frozen=True)
class Band:
    """The features above the band before, up to and including `up_to`. The last may be math.inf."""

    up_to: float
    label: str
    symbol: Symbol


@dataclass(frozen=True)
class TooltipField:
    """A line of a tooltip. Numbers are rounded to `decimals`; None gives four significant digits.

    `labels` gives words for the codes in the column. A line that is `optional` is left out where it has no value.
    """

    column: str
    label: str
    unit: str = ""
    decimals: int | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    optional: bool = False


@dataclass(frozen=True)
class Extrusion:
    """The columns that hold the bottom and top of a solid, in metres on the terrain model's datum."""

    base_column: str
    top_column: str


@dataclass(frozen=True)
class Style:
    """One symbol for all, or `classes` of the values in `column`.

    With classes, `symbol` draws the features that fit none, and the legend lists it as `other_label`
    if there are any. `label_column` is written on the map, and where labels collide the feature with the
    greater `label_rank_column` wins. `title_column` heads the tooltip.
    """

    symbol: Symbol = Symbol()
    column: str | None = None
    classes: tuple[Category, ...] | tuple[Band, ...] = ()
    other_label: str = phrase("label.no_result")
    label_column: str | None = None
    title_column: str | None = None
    tooltip: tuple[TooltipField, ...] = ()
    hidden: bool = False
    extrusion: Extrusion | None = None
    label_rank_column: str | None = None

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The symbol of each class, then that of the rest."""
        return (*(entry.symbol for entry in self.classes), self.symbol)

    def symbol_indices(self, features: DataFrame) -> NDArray[np.intp]:
        """For each feature, its place in `symbols`."""
        indices = np.full(len(features), len(self.classes))
        for index in reversed(range(len(self.classes) if len(features) else 0)):
            entry, values = self.classes[index], features[self.column]
            if isinstance(entry, Band):
                indices[values.to_numpy(dtype=float, na_value=np.nan) <= entry.up_to] = index
            else:
                indices[values.isin([entry.value]).to_numpy()] = index
        return indices

    def legend(self, features: DataFrame) -> list[tuple[str, Symbol]]:
        """Labels and symbols. A layer of one symbol has one entry with no label."""
        if not self.classes:
            return [("", self.symbol)]
        entries = [(entry.label, entry.symbol) for entry in self.classes]
        has_others = (self.symbol_indices(features) == len(self.classes)).any()
        return [*entries, (self.other_label, self.symbol)] if has_others else entries


@dataclass(frozen=True)
class Step:
    """The cells from `value` up to the next step; in a categorical ramp, those equal to it.

    With no colour they are left clear, but a click still reads them out.
    """

    value: float
    label: str
    colour: str | None


@dataclass(frozen=True)
class Ramp:
    """The colours of a raster, in rising order of value. Cells below the first step are left clear."""

    steps: tuple[Step, ...]
    is_categorical: bool = False

    @classmethod
    def stepped(cls, edges: Sequence[float], colours: tuple[str, ...] = palette.SIGNAL) -> Ramp:
        """A step from each edge to the next, and one above the last. The first edge may be -math.inf."""

        def label(low: float, high: float) -> str:
            if low == -math.inf:
                return figures("< {:g}", high)
            return figures("≥ {:g}", low) if high == math.inf else figures("{:g} – {:g}", low, high)

        spans = zip(edges, [*edges[1:], math.inf], palette.spread(colours, len(edges)), strict=True)
        return cls(tuple(Step(low, label(low, high), colour) for low, high, colour in spans))

    @classmethod
    def categorical(cls, labels: Mapping[int, str]) -> Ramp:
        """A distinct colour for each of the user's numbered names."""
        coloured = zip(sorted(labels), palette.distinct(len(labels)), strict=True)
        return cls(tuple(Step(value, labels[value], colour) for value, colour in coloured), True)

    def step_indices(self, values: NDArray[Any]) -> NDArray[np.intp]:
        """For each value its place in `steps`, or -1."""
        edges = np.array([step.value for step in self.steps], dtype=float)
        indices = np.searchsorted(edges, values, side="right") - 1
        fits = edges[indices] == values if self.is_categorical else ~np.isnan(values)
        return np.where(fits, indices, -1)
