"""A printed map's window on the ground, with its scale bar, north arrow and graticule."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geoemf._core.geo.geodesy import LocalFrame
from geoemf._core.geo.shapes import Bounds
from geoemf.writers import palette
from geoemf.writers.pdf.document import Label
from geoemf.writers.pdf.drawing import PAGE_WIDTH_MM, Sheet
from geoemf.writers.pdf.labels import Lettering, width_mm
from geoemf.writers.pdf.translation import Wording
from geoemf.writers.placement import near_meridian
from geoemf.writers.style import Symbol

_ROUND_SCALES = (1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5, 6, 7.5, 10)
_MARGIN_MM = 6.0
_LONGEST_BAR_MM = 45.0
_GRATICULE_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 18000, 36000, 108000)
_MOST_GRATICULE_LINES = 4
_TEXT_PT = 6.0
_PANEL = Symbol(palette.GREY, palette.WHITE, 0.9, width_px=0.4)
_SOLID = Symbol(palette.INK, palette.INK, width_px=0.6)
_HOLLOW = Symbol(palette.INK, palette.WHITE, width_px=0.6)


@dataclass(frozen=True)
class MapExtent:
    """`bounds_m` of a local frame, shown at 1 : `scale` across the page."""

    frame: LocalFrame
    bounds_m: Bounds
    scale: float

    @classmethod
    def holding(cls, frame: LocalFrame, wanted_m: Bounds, height_mm: float) -> "MapExtent":
        """At the largest round scale that leaves a margin."""
        west, south, east, north = wanted_m
        least = 1000 * max(
            (east - west) / (PAGE_WIDTH_MM - 2 * _MARGIN_MM), (north - south) / (height_mm - 2 * _MARGIN_MM)
        )
        decade = 10 ** math.floor(math.log10(least))
        scale = next(step * decade for step in _ROUND_SCALES if step * decade >= least)
        x_m, y_m = (west + east) / 2, (south + north) / 2
        half_x_m, half_y_m = PAGE_WIDTH_MM * scale / 2000, height_mm * scale / 2000
        return cls(frame, (x_m - half_x_m, y_m - half_y_m, x_m + half_x_m, y_m + half_y_m), scale)

    @property
    def size_mm(self) -> tuple[float, float]:
        return PAGE_WIDTH_MM, (self.bounds_m[3] - self.bounds_m[1]) * 1000 / self.scale

    def on_paper(self, geometries: Any) -> Any:
        """From the frame's metres to millimetres from the map's lower left corner."""
        return shapely.transform(geometries, lambda metres: (metres - self.bounds_m[:2]) * 1000 / self.scale)


def letter_margins(sheet: Sheet, lettering: Lettering, window: MapExtent, say: Wording) -> None:
    """Draw these last, so that they lie on top, but before names are placed."""
    _scale_bar(sheet, lettering, window, say)
    _north_arrow(sheet, lettering, window, say)
    _graticule(sheet, lettering, window)
    sheet.draw(shapely.box(0.15, 0.15, *np.subtract(window.size_mm, 0.15)), Symbol(palette.INK, width_px=1.4))


def _scale_bar(sheet: Sheet, lettering: Lettering, window: MapExtent, say: Wording) -> None:
    longest_m = _LONGEST_BAR_MM * window.scale / 1000
    decade = 10 ** math.floor(math.log10(longest_m))
    length_m = max(step * decade for step in (1, 2, 4, 5) if step * decade <= longest_m)
    unit, unit_m = ("km", 1000) if length_m >= 1000 else ("m", 1)
    left_mm, length_mm = 5.0, length_m * 1000 / window.scale
    last = say.short(length_m / unit_m, unit)
    panel_mm = (2, 2, left_mm + length_mm + width_mm(last, _TEXT_PT) / 2 + 1.5, 9)
    sheet.draw(shapely.box(*panel_mm), _PANEL)
    lettering.reserve(*panel_mm)
    for part in range(4):
        start_mm = left_mm + part * length_mm / 4
        sheet.draw(shapely.box(start_mm, 3.4, start_mm + length_mm / 4, 4.6), _HOLLOW if part % 2 else _SOLID)
    for share, text in ((0, "0"), (0.5, say.short(length_m / unit_m / 2)), (1, last)):
        lettering.fix(Label(text, left_mm + share * length_mm, 6.7, _TEXT_PT))


def _north_arrow(sheet: Sheet, lettering: Lettering, window: MapExtent, say: Wording) -> None:
    x_mm, y_mm = window.size_mm[0] - 6, window.size_mm[1] - 14.5
    panel_mm = (x_mm - 4, y_mm - 1.5, x_mm + 4, y_mm + 12.5)
    sheet.draw(shapely.box(*panel_mm), _PANEL)
    lettering.reserve(*panel_mm)
    for side_mm, symbol in ((-2.2, _SOLID), (2.2, _HOLLOW)):
        sheet.draw(shapely.Polygon([(x_mm, y_mm + 8), (x_mm + side_mm, y_mm), (x_mm, y_mm + 2)]), symbol)
    lettering.fix(Label(say.bare("north"), x_mm, y_mm + 10.2, 7.5, is_strong=True))


def _graticule(sheet: Sheet, lettering: Lettering, window: MapExtent) -> None:
    """Ticks of longitude along the top edge, and of latitude along the left one."""
    (west, south, east, north), (across_mm, up_mm) = window.bounds_m, window.size_mm
    share = np.linspace(0, 1, 50)
    lon = window.frame.to_lat_lon(west + share * (east - west), north)[1]
    lat = window.frame.to_lat_lon(west, south + share * (north - south))[0]
    for text, along in _ticks(near_meridian(lon, window.frame.lon), share):
        x_mm = along * across_mm
        if lettering.offer(Label(text, x_mm, up_mm - 3.4, _TEXT_PT)):
            sheet.draw(shapely.LineString([(x_mm, up_mm), (x_mm, up_mm - 1.8)]), _SOLID)
    for text, along in _ticks(lat, share):
        y_mm = along * up_mm
        if lettering.offer(Label(text, 2.4 + width_mm(text, _TEXT_PT) / 2, y_mm, _TEXT_PT)):
            sheet.draw(shapely.LineString([(0, y_mm), (1.8, y_mm)]), _SOLID)


def _ticks(angles_deg: Any, share: Any) -> list[tuple[str, float]]:
    """Round angles, and how far along the edge each lies. Next to a pole there are none."""
    seconds = angles_deg * 3600
    step = next((s for s in _GRATICULE_STEPS_S if np.ptp(seconds) / s <= _MOST_GRATICULE_LINES), None)
    if step is None or (np.diff(seconds) <= 0).any():
        return []
    ticks = []
    for tick in range(math.ceil(seconds[0] / step) * step, math.floor(seconds[-1]) + 1, step):
        signed = 648_000 - (648_000 - tick) % 1_296_000  # up to and including +180°
        minutes, rest = divmod(abs(signed), 60)
        text = f"{'−' * (signed < 0)}{minutes // 60}°{minutes % 60:02}′" + (
            f"{rest:02}″" if step < 60 else ""
        )
        ticks.append((text, float(np.interp(tick, seconds, share))))
    return ticks
