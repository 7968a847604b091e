"""What maps and charts share: a figure measured in millimetres, and shapes drawn with the bundle's symbols."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from geoemf.writers.style import Symbol

FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
PAGE_WIDTH_MM = 170.0
MM_PER_INCH = 25.4
MM_PER_PT = MM_PER_INCH / 72
PT_PER_PX = 0.6  # a screen's line widths look heavy on paper
MARKER_MM_PER_PX = 0.25

_MARKERS = {"circle": "o", "triangle": "^", "square": "s", "diamond": "D"}


@contextmanager
def house_style(font_size_pt: float = 7.5) -> Iterator[None]:
    """A user's matplotlibrc must not change a report. Text stays text, and equal drawings equal bytes."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(
            {"svg.fonttype": "none", "svg.hashsalt": "geoemf", "font.size": font_size_pt}
        )
        yield


def sheet(width_mm: float, height_mm: float) -> tuple[Figure, Axes]:
    """A figure, and bare axes over all of it whose unit is the millimetre."""
    figure = Figure(figsize=(width_mm / MM_PER_INCH, height_mm / MM_PER_INCH))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width_mm), ylim=(0, height_mm))
    axes.set_axis_off()
    return figure, axes


def as_svg(figure: Figure) -> bytes:
    drawn = io.BytesIO()
    figure.savefig(drawn, format="svg", transparent=True, metadata={"Date": None})
    return drawn.getvalue()


def draw(axes: Axes, geometries: Any, symbol: Symbol) -> None:
    """Points, lines and polygons alike. What is drawn later lies on top."""
    parts = shapely.get_parts(shapely.get_parts(geometries))
    parts = parts[~shapely.is_empty(parts)]
    points, lines, polygons = (parts[shapely.get_dimensions(parts) == dimension] for dimension in range(3))
    fill = to_rgba(symbol.fill, symbol.fill_opacity) if symbol.fill else "none"
    width_pt = symbol.width_px * PT_PER_PX
    pen = {"edgecolor": symbol.colour, "linewidth": width_pt, "joinstyle": "round", "zorder": 1}
    if symbol.dashed:
        pen["linestyle"] = (0, (4, 2))
    if len(polygons):
        rings = shapely.get_rings(shapely.orient_polygons(polygons))
        axes.add_artist(PathPatch(_outline(rings, is_closed=True), facecolor=fill, **pen))
    if len(lines):
        axes.add_artist(PathPatch(_outline(lines, is_closed=False), facecolor="none", **pen))
    if len(points):
        axes.plot(
            *shapely.get_coordinates(points).T,
            linestyle="none",
            marker=_MARKERS[symbol.marker],
            markersize=symbol.size_px * MARKER_MM_PER_PX / MM_PER_PT,
            markerfacecolor=fill,
            markeredgecolor=symbol.colour,
            markeredgewidth=width_pt,
            zorder=1,
        )


def _outline(lines: Any, *, is_closed: bool) -> Outline:
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    codes = np.where(np.diff(line, prepend=-1) > 0, Outline.MOVETO, Outline.LINETO)
    if is_closed:
        codes[np.diff(line, append=len(lines)) > 0] = Outline.CLOSEPOLY
    return Outline(vertices, codes)
