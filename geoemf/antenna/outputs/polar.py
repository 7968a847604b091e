"""Polar charts of a pattern's cuts. Every word on them comes from the caller, and is shown as typed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from geoemf.antenna.cut import Cut, signed_deg
from geoemf.writers import palette

_SIZE_IN = 4.6
_CENTRE_DB = 40.0
_RINGS_DB = (30, 20, 10, 3, 0)
_SPOKES_DEG = np.arange(0, 360, 30)
_DASHES = ("-", "--", "-.", ":")


@dataclass(frozen=True)
class PolarChart:
    """Curves by their labels; one curve gets no legend. Vertical angles are labelled positive downward."""

    plane: Literal["horizontal", "vertical"]
    title: str
    curves: Mapping[str, Cut]


def polar_figure(*charts: PolarChart, title: str = "") -> Figure:
    """The charts side by side. Save it with `savefig`."""
    figure = Figure(figsize=(_SIZE_IN * len(charts), _SIZE_IN + 0.6), dpi=130)
    figure.set_layout_engine("constrained", wspace=0.06, w_pad=0.1, h_pad=0.08)
    if title:
        figure.suptitle(title, color=palette.INK, fontsize=11, fontweight="bold", parse_math=False)
    for index, chart in enumerate(charts, 1):
        axes = cast(PolarAxes, figure.add_subplot(1, len(charts), index, projection="polar"))
        _draw_grid(axes, chart)
        _draw_curves(axes, chart.curves)
    return figure


def _draw_grid(axes: PolarAxes, chart: PolarChart) -> None:
    axes.set_theta_direction(-1)
    axes.set_theta_zero_location("N" if chart.plane == "horizontal" else "E")
    shown_deg = (
        _SPOKES_DEG if chart.plane == "horizontal" else np.degrees(np.arcsin(np.sin(np.radians(_SPOKES_DEG))))
    )
    axes.set_thetagrids(_SPOKES_DEG, [f"{angle:z.0f}°".replace("-", "−") for angle in shown_deg])
    axes.set_xticks(np.radians(np.arange(0, 360, 10)), minor=True)
    axes.set_ylim(-_CENTRE_DB, 1)
    axes.set_yticks([-ring for ring in _RINGS_DB], [])
    axes.grid(color=palette.GREY, linewidth=0.5, alpha=0.7)
    axes.grid(which="minor", axis="x", color=palette.GREY, linewidth=0.3, alpha=0.3)
    axes.spines["polar"].set_visible(False)
    axes.tick_params(labelsize=8, colors=palette.INK, pad=1)
    axes.set_title(chart.title, color=palette.INK, fontsize=9.5, pad=8, parse_math=False)

    # The scale goes on the side where the curves are weakest, so that it hides the least.
    sides_deg = np.array([195.0, 165.0, 285.0, 75.0, 15.0])
    weakest = np.min([cut.at(sides_deg) for cut in chart.curves.values()], axis=0).round(-1)
    box = {"facecolor": palette.WHITE, "edgecolor": "none", "alpha": 0.75, "pad": 0.6}
    for ring in _RINGS_DB[:-1]:
        label = f"−{ring} dB" if ring == _RINGS_DB[-2] else f"−{ring}"
        angle = np.radians(sides_deg[np.argmax(weakest)])
        axes.text(angle, -ring, label, color=palette.INK, fontsize=7, ha="center", va="center", bbox=box)


def _draw_curves(axes: PolarAxes, curves: Mapping[str, Cut]) -> None:
    lines = []
    for index, (cut, colour) in enumerate(zip(curves.values(), palette.distinct(len(curves)), strict=True)):
        first_deg = float(signed_deg(cut.angles_deg[0]))
        span_deg = 360.0 if cut.is_closed else float(np.ptp(cut.angles_deg))
        angles_deg = first_deg + np.linspace(0, span_deg, round(span_deg * 10) + 1)
        angles, levels = np.radians(angles_deg), -np.minimum(cut.at(angles_deg), _CENTRE_DB)
        lines += axes.plot(
            angles, levels, color=colour, linewidth=1.5, linestyle=_DASHES[index % len(_DASHES)]
        )
        if index == 0:
            axes.fill_between(angles, -_CENTRE_DB, levels, color=colour, alpha=0.1, linewidth=0)
    if len(curves) > 1:
        legend = axes.legend(
            lines,
            list(curves),
            loc="upper center",
            bbox_to_anchor=(0.5, -0.05),
            ncols=3,
            frameon=False,
            fontsize=8,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
