"""Polar diagrams of a pattern's cuts, side by side as one of a report's pictures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoemf._core.units import FloatArray
from geoemf.antenna.cut import Cut
from geoemf.writers import palette
from geoemf.writers.pdf.document import Label, LegendEntry, Picture
from geoemf.writers.pdf.drawing import PAGE_WIDTH_MM, Sheet
from geoemf.writers.pdf.text import Text
from geoemf.writers.style import Symbol

_HEIGHT_MM = 86.0
_RADIUS_MM = 33.0
_CENTRE_DB = 40.0
_RINGS_DB = (30, 20, 10, 3, 0)
_SCALE_ANGLES_DEG = np.array([195.0, 165.0, 285.0, 75.0, 15.0])
_ALL_ROUND_DEG = np.linspace(0, 360, 1441)
_MAJOR_LINE = Symbol(palette.GREY, width_px=0.6)
_MINOR_LINE = Symbol("#d5d8dc", width_px=0.4)


@dataclass(frozen=True)
class Diagram:
    """Curves by their labels. Vertical angles are positive below the horizon."""

    plane: Literal["horizontal", "vertical"]
    title: str
    curves: Mapping[str, Cut]


def polar_picture(diagrams: Sequence[Diagram], note: Text) -> Picture:
    """Curves of one label look alike in every diagram. With a single label there is no legend."""
    names = list(dict.fromkeys(name for diagram in diagrams for name in diagram.curves))
    symbols = {
        name: Symbol(colour, None if index else colour, 0.1, width_px=2, dashed=index > 0)
        for index, (name, colour) in enumerate(zip(names, palette.distinct(len(names)), strict=True))
    }
    sheet, labels = Sheet(PAGE_WIDTH_MM, _HEIGHT_MM), []
    for index, diagram in enumerate(diagrams):
        dial = _Dial(diagram, PAGE_WIDTH_MM * (index + 0.5) / len(diagrams), _RADIUS_MM + 7)
        dial.draw(sheet, symbols)
        labels += dial.labels()
    legend = [LegendEntry(name, "line", symbol) for name, symbol in symbols.items() if len(names) > 1]
    return Picture(sheet.svg(), *sheet.size_mm, labels=labels, legend=legend, note=note)


@dataclass(frozen=True)
class _Dial:
    """A diagram, centred at a point of the sheet."""

    diagram: Diagram
    x_mm: float
    y_mm: float

    def _at(self, angle_deg: ArrayLike, attenuation_db: ArrayLike) -> FloatArray:
        """Angles run clockwise: from the top if they are azimuths, and else from the right."""
        angle = np.radians(np.add(angle_deg, 0 if self.diagram.plane == "horizontal" else 90))
        radius_mm = _RADIUS_MM * (1 - np.minimum(attenuation_db, _CENTRE_DB) / _CENTRE_DB)
        return np.stack([self.x_mm + radius_mm * np.sin(angle), self.y_mm + radius_mm * np.cos(angle)], -1)

    def draw(self, sheet: Sheet, symbols: Mapping[str, Symbol]) -> None:
        for angle_deg in range(0, 360, 10):
            spoke = shapely.LineString(self._at(angle_deg, [_CENTRE_DB, 0]))
            sheet.draw(spoke, _MINOR_LINE if angle_deg % 30 else _MAJOR_LINE)
        sheet.draw(
            [shapely.LineString(self._at(_ALL_ROUND_DEG[::8], ring)) for ring in _RINGS_DB], _MAJOR_LINE
        )
        for name, cut in self.diagram.curves.items():
            sheet.draw(shapely.Polygon(self._at(_ALL_ROUND_DEG, cut.at(_ALL_ROUND_DEG))), symbols[name])

    def labels(self) -> list[Label]:
        labels = [Label(self.diagram.title, self.x_mm, _HEIGHT_MM - 3, 8)]
        for angle_deg in range(0, 360, 30):
            shown_deg = (
                angle_deg if self.diagram.plane == "horizontal" else abs((angle_deg - 90) % 360 - 180) - 90
            )
            labels.append(self._label(f"{shown_deg}°", angle_deg, -5.0, 6.5))
        # The scale goes where the curves are weakest, so that it hides the least.
        weakest_db = np.min([cut.at(_SCALE_ANGLES_DEG) for cut in self.diagram.curves.values()], axis=0)
        angle_deg = _SCALE_ANGLES_DEG[np.argmax(weakest_db.round(-1))]
        for ring_db in _RINGS_DB[:-1]:
            unit = " dB" if ring_db == _RINGS_DB[-2] else ""
            labels.append(self._label(f"-{ring_db}{unit}", angle_deg, ring_db, 5.5))
        return labels

    def _label(self, text: str, angle_deg: float, attenuation_db: float, size_pt: float) -> Label:
        x_mm, y_mm = self._at(angle_deg, attenuation_db).round(2).tolist()
        return Label(text.replace("-", "−"), x_mm, y_mm, size_pt)
