"""A bundle's layers as a printed map, in the styles that QGIS and the web map show."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from geoemf._core.geo.grid import Raster
from geoemf._core.geo.shapes import Bounds
from geoemf.writers import language, placement
from geoemf.writers.bundle import Bundle, VectorLayer
from geoemf.writers.pdf.document import Label, LegendEntry, Picture
from geoemf.writers.pdf.drawing import MARKER_MM_PER_PX, Sheet
from geoemf.writers.pdf.labels import Lettering
from geoemf.writers.pdf.map_frame import MapExtent, letter_margins
from geoemf.writers.pdf.map_relief import relief_jpeg
from geoemf.writers.pdf.text import joined
from geoemf.writers.pdf.translation import Wording

_MOST_CREDIT_LETTERS = 330  # three lines under the map
_FINEST_MM = 0.04
_MOST_LABELS_OFFERED = 400  # for each layer
_LEAST_LABELLED_MM2 = 2.0
_MOST_TOWNS = 5  # set in bold, if they have this share of the largest one's people
_TOWN_SHARE = 0.12


@dataclass(frozen=True)
class _Printed:
    """The features of a layer that reach into the window, in millimetres."""

    layer: VectorLayer
    features: Any
    geometries: Any

    @property
    def symbol_indices(self) -> Any:
        return self.layer.style.symbol_indices(self.features)


class Atlas:
    """Maps of one window, which holds `bounds_m` in the frame of the bundle's site."""

    def __init__(self, bundle: Bundle, bounds_m: Bounds, height_mm: float, *, has_relief: bool) -> None:
        self._bundle = bundle
        self._window = MapExtent.holding(placement.centre(bundle), bounds_m, height_mm)
        self._relief = None
        if has_relief and isinstance(bundle.terrain, Raster):
            self._relief = relief_jpeg(self._window, bundle.terrain)

    def map(self, layers: Iterable[VectorLayer | None], say: Wording) -> Picture:
        """Layers are listed from the top down."""
        window = self._window
        printed = [_in_window(layer, window) for layer in layers if layer]
        lettering = Lettering((0, 0, *window.size_mm))
        sheet = Sheet(*window.size_mm)
        for entry in reversed(printed):
            indices = entry.symbol_indices
            for index in np.unique(indices):
                sheet.draw(entry.geometries[indices == index], entry.layer.style.symbols[index])
        letter_margins(sheet, lettering, window, say)
        _letter(lettering, printed, shapely.box(0, 0, *window.size_mm))
        scale = say("map_scale", scale=say.number(window.scale))
        credits = say.credits(self._bundle.credits)
        return Picture(
            sheet.svg(),
            *window.size_mm,
            backdrop_jpeg=self._relief,
            labels=lettering.labels,
            legend=_legend(printed),
            note=joined(
                [
                    scale,
                    self._bundle.notice,
                    credits if len(credits) <= _MOST_CREDIT_LETTERS else say("credited_in_text"),
                ],
                " ",
            ),
        )


def layer_named(bundle: Bundle, name: str) -> VectorLayer | None:
    return next((layer for layer in bundle.layers if layer.name == name), None)


def restyled(layer: VectorLayer | None, **changes: Any) -> VectorLayer | None:
    return layer and replace(layer, style=replace(layer.style, **changes))


def selected(layer: VectorLayer | None, column: str, values: Iterable[Any]) -> VectorLayer | None:
    return layer and replace(layer, features=layer.features[layer.features[column].isin(values)])


def _in_window(layer: VectorLayer, window: MapExtent) -> _Printed:
    geometries = window.on_paper(placement.geometries_in(layer, window.frame.crs))
    west, south, east, north = shapely.bounds(geometries).reshape(-1, 4).T
    across_mm, up_mm = window.size_mm
    rows = np.flatnonzero((east >= 0) & (west <= across_mm) & (north >= 0) & (south <= up_mm))
    geometries = shapely.simplify(geometries[rows], _FINEST_MM)
    if layer.kind == "polygon":
        geometries = shapely.make_valid(geometries, method="structure")
    # Cut beyond the neat line, where the cut's own outline does not show.
    geometries = shapely.intersection(geometries, shapely.box(-2, -2, across_mm + 2, up_mm + 2))
    is_seen = ~shapely.is_empty(geometries)
    return _Printed(layer, layer.features.iloc[rows[is_seen]], geometries[is_seen])


def _letter(lettering: Lettering, printed: Sequence[_Printed], paper: Any) -> None:
    """No name covers a marker, but for a village's. Upper layers choose first, and in them the higher ranks."""
    for entry in printed:
        style = entry.layer.style
        if entry.layer.kind == "point" and not style.label_rank_column:
            radius_mm = max(symbol.size_px for symbol in style.symbols) * MARKER_MM_PER_PX / 2
            for x_mm, y_mm in shapely.get_coordinates(entry.geometries)[:_MOST_LABELS_OFFERED]:
                lettering.reserve(x_mm - radius_mm, y_mm - radius_mm, x_mm + radius_mm, y_mm + radius_mm)
    for entry in printed:
        for label, clearance_mm in _labels(entry, paper) if entry.layer.style.label_column else ():
            lettering.offer(label, clearance_mm)


def _labels(entry: _Printed, paper: Any) -> Iterator[tuple[Label, float | None]]:
    style = entry.layer.style
    names, ranks = language.names(entry.features, style.label_column), np.ones(len(entry.features))
    if style.label_rank_column:
        ranks = np.nan_to_num(entry.features[style.label_rank_column].to_numpy(float, na_value=np.nan))
    radius_mm = max(symbol.size_px for symbol in style.symbols) * MARKER_MM_PER_PX / 2
    named = [row for row in np.argsort(-ranks, kind="stable") if names[row]]
    for place, row in enumerate(named[:_MOST_LABELS_OFFERED]):
        seen = entry.geometries[row].intersection(paper)
        if seen.is_empty or 0 < seen.area < _LEAST_LABELLED_MM2:
            continue
        anchor = seen.centroid if seen.contains(seen.centroid) else seen.representative_point()
        is_town = place < _MOST_TOWNS and ranks[row] > _TOWN_SHARE * ranks[named[0]]
        is_strong = bool(is_town or not style.label_rank_column)
        label = Label(names[row], anchor.x, anchor.y, 7.0 if is_strong else 6.0, is_strong)
        yield label, None if seen.area else radius_mm + 0.1


def _legend(printed: Sequence[_Printed]) -> list[LegendEntry]:
    """Only what the map shows. A label that two layers use is told apart by their titles."""
    shown = []
    for entry in printed:
        layer, style = entry.layer, entry.layer.style
        other_label = style.other_label if style.classes else layer.title
        labels = [*(member.label for member in style.classes), other_label]
        shown += [(layer, labels[index], style.symbols[index]) for index in np.unique(entry.symbol_indices)]
    uses = Counter(label for _, label, _ in shown)
    return [
        LegendEntry(f"{layer.title}: {label}" if uses[label] > 1 else label, layer.kind, symbol)
        for layer, label, symbol in shown
    ]
