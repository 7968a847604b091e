"""Charts of the upright sections through a zone."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path as Outline

from geoemf._core.locale.catalogue import in_language, phrase
from geoemf.exposure.outputs.layers import VERDICT_COLOURS, VERDICT_LABELS, zone_look
from geoemf.exposure.zones.section import CrossSection
from geoemf.writers import palette
from geoemf.writers.charts import house_style
from geoemf.writers.language import site_notice

_WIDTH_IN = 9.0
_MARGINS_IN = (0.75, 0.2, 0.55, 0.35)  # left, right, below and above each chart
_LEGEND_IN = 0.5
_GROUND_COLOUR = "#d9d2c3"


def _height_range_m(section: CrossSection) -> tuple[float, float]:
    heights_m = [
        *section.ground_m[np.isfinite(section.ground_m)],
        *(height for antenna in section.antennas for height in (antenna.base_m, antenna.height_m)),
        *(building.top_m for building in section.buildings),
        *(cut.bounds[3] for cut in section.zones.values() if not cut.is_empty),
    ]
    margin_m = 0.08 * (max(heights_m) - min(heights_m)) + 1
    return min(heights_m) - margin_m, max(heights_m) + margin_m


def draw_section(axes: Axes, section: CrossSection, language: str = "en") -> None:
    """Artists carry labels for a legend; a label may come more than once."""
    low_m, high_m = _height_range_m(section)
    for building in section.buildings:
        width_m = building.to_m - building.from_m
        axes.add_patch(
            Rectangle(
                (building.from_m, building.base_m),
                width_m,
                building.roof_m - building.base_m,
                facecolor=VERDICT_COLOURS[building.verdict],
                edgecolor=palette.INK,
                linewidth=0.6,
                hatch="//" if building.is_height_assumed else None,
                label=in_language(
                    phrase("label.height_assumed")
                    if building.is_height_assumed
                    else VERDICT_LABELS[building.verdict],
                    language,
                ),
            )
        )
        over_roof = (building.from_m, building.roof_m), width_m, building.top_m - building.roof_m
        label = in_language(phrase("label.checked_above_the_roof"), language)
        axes.add_patch(Rectangle(*over_roof, fill=False, linestyle=":", linewidth=0.7, label=label))
    for name, cut in section.zones.items():
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(cut)))
        if len(rings):
            outline = Outline.make_compound_path(
                *(Outline(np.array(ring.coords), closed=True) for ring in rings)
            )
            label, colour = zone_look(name)
            axes.add_patch(
                PathPatch(
                    outline, facecolor=(colour, 0.4), edgecolor=colour, label=in_language(label, language)
                )
            )
    axes.fill_between(section.distances_m, section.ground_m, low_m, color=_GROUND_COLOUR, zorder=3)
    axes.plot(section.distances_m, section.ground_m, color=palette.INK, linewidth=0.8, zorder=3)
    for distance_m, base_m, height_m in {(a.distance_m, a.base_m, a.height_m) for a in section.antennas}:
        axes.plot(
            [distance_m] * 2, [base_m, height_m], color=palette.INK, marker="^", markevery=[1], linewidth=1
        )
    axes.set(xlim=section.distances_m[[0, -1]], ylim=(low_m, high_m))
    axes.set_title(
        in_language(phrase("label.section_toward", azimuth_deg=section.azimuth_deg), language),
        fontsize=10,
        loc="left",
        y=1,
    )
    axes.set_xlabel(in_language(phrase("label.distance"), language) + " (m)")
    axes.set_ylabel(in_language(phrase("label.height"), language) + " (m)")


def sections_figure(sections: Sequence[CrossSection], language: str = "en") -> Figure:
    """One below the other, true to scale unless that would make them very flat or tall."""
    left_in, right_in, below_in, above_in = _MARGINS_IN
    chart_in = _WIDTH_IN - left_in - right_in
    shapes = [np.ptp(_height_range_m(s)) / np.ptp(s.distances_m) for s in sections]
    heights_in = [chart_in * min(max(shape, 0.15), 1.2) for shape in shapes]
    total_in = sum(heights_in) + len(sections) * (below_in + above_in) + _LEGEND_IN
    figure, top_in = Figure((_WIDTH_IN, total_in)), total_in
    entries: dict[str, Artist] = {}
    for section, height_in in zip(sections, heights_in, strict=True):
        top_in -= above_in + height_in
        axes = figure.add_axes(
            (left_in / _WIDTH_IN, top_in / total_in, chart_in / _WIDTH_IN, height_in / total_in)
        )
        draw_section(axes, section, language)
        top_in -= below_in
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        figure.legend(entries.values(), list(entries), loc="lower center", ncols=4, frameon=False, fontsize=9)
    return figure


@house_style()
def write_sections(path: Path, sections: Sequence[CrossSection], language: str, notice: str) -> None:
    figure = sections_figure(sections, language)
    note = site_notice(notice, language)
    figure.text(0.98, 0.995, note, ha="right", va="top", fontsize=8, color=palette.GREY, parse_math=False)
    figure.savefig(path, dpi=110)
