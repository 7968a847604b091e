"""Names on a picture, each where it covers no other. Sizes are millimetres."""

import functools
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.ft2font import FT2Font

from geoemf.writers.pdf.document import Label
from geoemf.writers.pdf.drawing import MM_PER_PT
from geoemf.writers.pdf.text import printable

FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
_MOST_LETTERS = 36
_GAP_MM = 0.45
_EDGE_MM = 1.0
# Where a label's middle may go, in halves of its own width and height.
_ON_OR_NEAR = ((0, 0), (0, 1), (0, -1), (0.5, 0), (-0.5, 0), (0, 2.4), (0, -2.4))
_AROUND = ((0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))


@functools.cache
def _font(is_strong: bool) -> FT2Font:
    font = FT2Font(str(FONTS / ("DejaVuSans-Bold.ttf" if is_strong else "DejaVuSans.ttf")))
    font.set_size(100, 72)
    return font


def has_glyph(letter: str) -> bool:
    """In the font that Typst falls back on."""
    return letter.isspace() or _font(False).get_char_index(ord(letter)) > 0


@functools.cache
def _letter_width_em(letter: str, is_strong: bool) -> float:
    font = _font(is_strong)
    glyph = font.get_char_index(ord(letter))
    return font.load_glyph(glyph).linearHoriAdvance / 65536 / 100 if glyph else 1.2


def width_mm(text: str, size_pt: float, is_strong: bool = False) -> float:
    return sum(_letter_width_em(letter, is_strong) for letter in text) * size_pt * MM_PER_PT


class Lettering:
    """The labels of one picture. Those offered first get the best places."""

    def __init__(self, bounds_mm: tuple[float, float, float, float]) -> None:
        self.labels: list[Label] = []
        self._bounds_mm = bounds_mm
        self._taken = np.empty((0, 4))

    def reserve(self, west: float, south: float, east: float, north: float) -> None:
        self._taken = np.vstack([self._taken, [west, south, east, north]])

    def fix(self, label: Label) -> None:
        """Put a label just where it says."""
        self.labels.append(label)
        self.reserve(*_box(label))

    def offer(self, label: Label, clearance_mm: float | None = None) -> bool:
        """Put a label on its point, or beside it if a marker needs clearance. False if there is no room."""
        text = " ".join(printable(label.text).split())
        text = text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 1] + "…"
        if not text:
            return False
        west, south, east, north = _box(Label(text, 0, 0, label.size_pt, label.is_strong))
        steps = _AROUND if clearance_mm else _ON_OR_NEAR
        for right, up in steps:
            x_mm = label.x_mm + right * (east + (clearance_mm or 0))
            y_mm = label.y_mm + up * (north + (clearance_mm or 0))
            if self._is_free(x_mm + west, y_mm + south, x_mm + east, y_mm + north):
                self.fix(Label(text, round(x_mm, 2), round(y_mm, 2), label.size_pt, label.is_strong))
                return True
        return False

    def _is_free(self, west: float, south: float, east: float, north: float) -> bool:
        left, bottom, right, top = self._bounds_mm
        if min(west - left, south - bottom, right - east, top - north) < _EDGE_MM:
            return False
        taken = self._taken
        return not (
            (taken[:, 0] < east) & (taken[:, 2] > west) & (taken[:, 1] < north) & (taken[:, 3] > south)
        ).any()


def _box(label: Label) -> tuple[float, float, float, float]:
    half_width = width_mm(label.text, label.size_pt, label.is_strong) / 2 + _GAP_MM
    half_height = label.size_pt * MM_PER_PT / 2 + _GAP_MM
    return (
        label.x_mm - half_width,
        label.y_mm - half_height,
        label.x_mm + half_width,
        label.y_mm + half_height,
    )
